"""What an answer rests on, and what a reader might otherwise take wrongly from it."""

from __future__ import annotations

from collections.abc import Iterator

from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.planning import deployment
from hetldp_bounds.planning.answers import Study
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import ERROR
from hetldp_bounds.report.questions import in_bins
from hetldp_bounds.statements.bound import CLAIMED
from hetldp_bounds.statements.scope import SCOPES


def about_eps(question: Question) -> str:
    """Return what the question's weights assume of ε."""
    if question.weights == "population":
        return "ε is public, and the tiers' shares are those of the population"
    return "ε is public and unrelated to the data"


def about_compliance(question: Question) -> list[str]:
    """Return what is assumed of any respondents who do not follow the design."""
    if not (share := question.always_no):
        return []
    return [f"{100 * share:.6g}% of respondents always say no, whatever their trait and their ε"]


def assumptions(
    question: Question, lower: Finding | None = None, upper: Finding | None = None
) -> tuple[str, ...]:
    """Return what an answer rests on, given its best bound on each side."""
    if question.test:
        return tuple(_of_a_test(question))
    scope = lower.theorem.scope if lower and lower.theorem else SCOPES[question.interaction]
    return (
        question.estimand.target_text,
        about_eps(question),
        "the data are the worst possible",
        *about_compliance(question),
        *scope.assumptions,
        *(upper.settings.assumptions() if upper and upper.mechanism else ()),
    )


def _of_a_test(question: Question) -> Iterator[str]:
    test = question.detection
    whose = "a population" if test.groups == 1 else "each group's population"
    yield f"users are drawn independently from {whose}"
    yield about_eps(question)
    yield "the data are the worst possible"
    yield from about_compliance(question)
    yield "each user sends our test one report, by randomized response"
    if test.groups == 2:
        yield "both groups have the tiers in the same proportions, and the sizes shown"
    if test.sides == 2:
        yield "the limit for every protocol is for tests that give each direction half the level"


def main_assumptions(answer: Study) -> list[str]:
    """Return what a first screen must say: the likeliest to be false, and any from a setting."""
    question, best = answer.question, answer.best
    main = about_eps(question) if len(answer.users.eps) > 1 else question.estimand.target_text
    return [
        main,
        *about_compliance(question),
        *(best.settings.assumptions() if best.mechanism else ()),
    ]


def notes(comparison: Comparison) -> Iterator[str]:
    """Yield a sentence for each way in which the options shaped the answer."""
    question, best = comparison.question, comparison.upper
    window = question.mean_within
    if window and window != question.range and (question.error or 0) > question.no_data_error:
        yield (
            f"--mean-within alone meets the target: its middle, {sum(window) / 2:.6g}, is within "
            f"{question.no_data_error:.6g} of every value in it, so no users are needed."
        )
    if comparison.over_max_bits and not any(
        finding.mechanism for finding in comparison.ranked("upper")
    ):
        yield (
            f"--max-bits {question.max_bits:,} has ruled out every mechanism in use. "
            "Without it, --all shows how many bits each one sends."
        )
    limits = {"--mechanism": question.mechanism, "--max-bits": question.max_bits}
    if (flags := [flag for flag, value in limits.items() if value]) and comparison.lower.bound:
        name = "The lower bound" if comparison.unknown is ERROR else "The necessary figure"
        yield f"{name} is for every protocol, so it ignores {' and '.join(flags)}."
    users = comparison.solver.privacy
    if users.has_designs and users.given is Given.EPS and question.dim:
        yield "A survey design asks for a yes or a no, so only its ε is used here."
    if question.test and question.test.size == 0:
        yield "The alternative is the baseline itself, so no test has more power than its level."
    if question.test and not (users.eps >= LEAST_EPS).any():
        yield "Every ε is 0, so the reports say nothing, and no test has more power than its level."
    if bins := deployment.bins(comparison.solver, best):
        yield f"{in_bins(bins)} --json lists every bin."
    least, most = comparison.unknown.of(comparison.lower), comparison.unknown.of(best)
    if CLAIMED in (comparison.lower.status, best.status):
        yield "A claimed bound is your own, or rests on your own mechanism. Nothing here checks it."
        if least and most is not None and least > most:
            yield "The two bounds contradict each other, so a claim is false."
    if best.vacuous and not question.test:
        yield "The upper bound is vacuous: it says no more than the data's range does."
