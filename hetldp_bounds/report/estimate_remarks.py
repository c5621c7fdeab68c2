"""What an estimate rests on, and what a reader might otherwise take wrongly from it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import quoted
from hetldp_bounds.core.words import rounded
from hetldp_bounds.estimation.agreement import USUAL_LEVEL
from hetldp_bounds.estimation.estimators.base import estimator_of
from hetldp_bounds.estimation.protocol import SURVEY, Protocol
from hetldp_bounds.estimation.records import Figures
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.report.notes import about_compliance
from hetldp_bounds.statements.bound import MINIMAX


def remarked(
    result: Estimate, protocol: Protocol, answers: Answers, *, chose_weights: bool
) -> Estimate:
    """Return a result with its notes, its warnings and its assumptions."""
    return replace(
        result,
        notes=(*result.notes, *_about_groups(result, answers), *notes(result, protocol)),
        warnings=tuple(warnings(result, protocol, chose_weights=chose_weights)),
        assumptions=tuple(assumptions(result, protocol, answers)),
    )


def _about_groups(result: Estimate, answers: Answers) -> Iterator[str]:
    if result.not_compared and len(answers.groups) <= 2:
        yield f"The groups are not compared, as {result.not_compared}"
    if empty := [name for name, part in answers.groups.items() if not part.is_informative]:
        others = f", and {len(empty) - 1:,} more like it," if len(empty) > 1 else ""
        yield (
            f"For the group {quoted(empty[0])}{others} there is no answer with an ε above 0, and "
            "so no estimate."
        )


def notes(result: Estimate, protocol: Protocol) -> Iterator[str]:
    """Yield a sentence on each thing in the figures that may surprise."""
    parts: list[Figures] = [result, *(result.groups or ())]
    values = [value for part in parts for value in part.items or [part]]
    if any(value.estimate != value.clipped for value in values):
        subject = "The estimate" if len(values) == 1 else "An estimate"
        yield (
            f"{subject} is outside the range, as taking out the noise on average can overshoot. "
            "The clipped value is nearer the truth, but biased: average or pool the unclipped one."
        )
    promise = protocol.plan and protocol.plan.promise
    if any(value.unbiased is not None for value in values):
        yield (
            "The estimate is the minimax estimator's, as planned. To average or pool it with "
            "others, use the unbiased one, which the standard error is about."
        )
    elif promise and promise.bound.estimator == MINIMAX:
        cause = "that is not proved for these answers and options"
        if result.error and result.error.planned:
            cause = "so many users answered that the planned error needs no bias"
        yield (
            f"The plan is for the minimax estimator, but {cause}. So the estimate is the unbiased "
            "one."
        )
    if result.question.weights != protocol.question.weights:
        yield (
            f"{_disagreement(result)}, which the plan took them not to. So the estimate has "
            "population weights, and each interval holds under either weights."
        )
    elif result.question.weights == "population" and result.tiers_agree.is_below(USUAL_LEVEL):
        yield (
            f"{_disagreement(result)}. If their users differ, population weights allow for that, "
            "and optimal ones do not."
        )
    if result.tiers_agree.is_below(USUAL_LEVEL) and estimator_of(protocol.channel).takes_tests:
        yield (
            "Designs also disagree when some respondents say no whatever they are told. Population "
            "weights do not cure that, but --always-no allows for a known share of them."
        )
    if protocol.plan and protocol.plan.inflation:
        yield (
            "The plan has a design effect, so the respondents are not independent and nothing here "
            f"is proved. The variance is multiplied by {protocol.plan.inflation:.3g}, as the plan "
            "expected, and no test is run. To allow for the clusters themselves, give --scores to "
            "a survey package."
        )
    if result.difference and result.difference.within_tiers:
        yield (
            "The groups have different mixes of ε. So the difference compares them within each "
            "tier, as the test does, and is not the one row less the other."
        )


def _disagreement(result: Estimate) -> str:
    item = result.tiers_agree.item
    return "The tiers disagree" + ("" if item is None else f" on {quoted(item)}")


def warnings(result: Estimate, protocol: Protocol, *, chose_weights: bool) -> Iterator[str]:
    """Warn where the answers contradict the weights that were chosen, or fall short of a plan."""
    question, plan, error = result.question, protocol.plan, result.rmse or result.error
    if chose_weights and question.weights == "optimal" and result.tiers_agree.is_below(USUAL_LEVEL):
        yield (
            f"{_disagreement(result).replace('The', 'the', 1)}, so ε may be related to the answer, "
            "which optimal weights assume it is not. Use --weights population."
        )
    if (
        not plan
        or plan.inflation
        or result.groups
        or result.horizon
        or question.weights != plan.question.weights
    ):
        return
    window = question.mean_within
    values = [
        (part.clipped or 0) if part.unbiased is None else part.unbiased
        for part in result.items or [result]
    ]
    is_outside = window and not window[0] <= min(values) <= max(values) <= window[1]
    if window and is_outside and not error and question.weights == "optimal":
        yield (
            f"the answers put a mean outside {window[0]:g} to {window[1]:g}, where the plan took "
            "it to lie. The plan's error does not apply, so the interval may be wider."
        )
    elif (rmse := result.rmse) and rmse.planned and rmse.value > rmse.planned:
        yield (
            f"these {result.n:,} users prove a root mean squared error of "
            f"{rounded(rmse.value, 'upper')}, and not the {rmse.planned:.6g} that was planned for "
            f"{plan.n:,}."
        )
    elif error and error.planned and error.value > error.planned:
        yield (
            f"these {result.n:,} users prove an error of {rounded(error.value, 'upper')} at β = "
            f"{question.beta:g}, and not the {error.planned:.6g} that was planned for "
            f"{plan.n:,} at β = {plan.question.beta:g}."
        )


def assumptions(result: Estimate, protocol: Protocol, answers: Answers) -> Iterator[str]:
    """Yield what the intervals rest on."""
    question, channel = result.question, protocol.channel
    if question.weights == SURVEY:
        yield "users answer independently, with no clusters"
        yield (
            "the weights were fixed without regard to the reports, and the target is the weighted "
            "mean of the populations from which users are drawn, as in a stratified sample"
        )
    else:
        whose = "a population" if result.groups is None else "each group's population"
        how = "in clusters" if protocol.plan and protocol.plan.inflation else "independently"
        yield f"users are drawn {how} from {whose}, which is the target"
        if question.weights == "optimal":
            yield "ε is public and unrelated to the data"
        else:
            where = "the plan" if protocol.plan else "the answers"
            yield f"ε is public, and each tier's share of the population is its share in {where}"
    if answers.designs or protocol.matrix:
        yield f"each report follows {'the matrix' if protocol.matrix else 'its stated design'}"
    else:
        items = f" on {question.dim:,} items" if question.dim and not question.radius else ""
        yield f"each client ran {channel.title}{items} at its stated ε"
    yield from channel.settings(result.settings).assumptions()
    if (
        (result.error or result.rmse)
        and (window := question.mean_within)
        and window != question.range
    ):
        yield f"the mean lies from {window[0]:g} to {window[1]:g}, as the plan took it to"
    yield (
        "one report each in a group"
        if result.groups and not result.difference
        else "one report each"
    )
    if not result.horizon:
        yield "the number of users did not depend on their reports"
    else:
        yield "every look has all the reports so far and the same options"
        yield "the truth does not drift"
    if result.horizon and result.difference:
        yield "the group of the next user to arrive does not depend on that user's report"
    yield from about_compliance(question)
    if result.missing:
        yield "whether an answer is missing is unrelated to the truth and to the report"
