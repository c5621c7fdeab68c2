"""From answers that fit their protocol to the figures of the result."""

from __future__ import annotations

from dataclasses import replace

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.estimation import misfits, promised
from hetldp_bounds.estimation.anytime import Looks
from hetldp_bounds.estimation.comparing import AskedTest, against_a_value
from hetldp_bounds.estimation.estimators.base import estimator_of
from hetldp_bounds.estimation.groups import by_group
from hetldp_bounds.estimation.one_sample import agreements, figures, study_of
from hetldp_bounds.estimation.protocol import SURVEY, Protocol
from hetldp_bounds.estimation.records import NOT_TESTED, Agreement
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.estimation.weighting import has_several_tiers, under_both_weights


def analyse(
    protocol: Protocol,
    answers: Answers,
    test: AskedTest | None,
    looks: Looks | None,
    *,
    may_switch: bool,
    among: int = 1,
) -> Estimate:
    """Return what the answers say. `under_both_weights` explains `may_switch`.

    With no `test`, two groups are not compared. If this is one `among` several studies, the tests
    of its reports allow for their number.
    """
    if not answers.is_informative:
        raise InputError("every ε is 0, so the reports say nothing; an estimate needs ε above 0")
    estimator = estimator_of(protocol.channel)
    samples = [answers, *(part for part in answers.groups.values() if part.is_informative)]
    for sample in samples:
        estimator.refuse_impossible(protocol, sample, misfits.LEVEL / (among * len(samples)))

    def with_weights(chosen: Protocol, weighted: Answers) -> Estimate:
        question = chosen.question
        if weighted.groups:
            return by_group(chosen, weighted, test, looks)
        if looks:
            ends = looks.evidence(question, weighted).interval(question.beta)
            whole = figures(question, weighted, study_of(question, weighted), ends)
        else:
            whole = promised.figures(estimator, chosen, weighted)
        if not test or test.against is None:
            return whole
        return replace(whole, test=against_a_value(question, weighted, test, looks))

    overall, within_groups = _agreement(protocol, answers)
    if overall.p_value is not None:
        overall = Agreement.at_most(overall.p_value * among, overall.item)
    result = under_both_weights(with_weights, protocol, answers, overall, may_switch=may_switch)
    if result.groups and within_groups:
        pairs = zip(result.groups, within_groups, strict=True)
        result = replace(result, groups=tuple(replace(g, tiers_agree=own) for g, own in pairs))
    return replace(result, tiers_agree=overall, horizon=looks.horizon if looks else None)


def _agreement(protocol: Protocol, answers: Answers) -> tuple[Agreement, list[Agreement]]:
    """Test whether the tiers agree: in all the answers, or else in every group and in each."""
    # Survey weights say that the users differ, so a difference between tiers would be no news.
    if protocol.question.weights == SURVEY or not has_several_tiers(answers):
        return NOT_TESTED, []
    if not answers.groups:
        return estimator_of(protocol.channel).agreement(protocol, answers), []
    each = agreements(protocol.question, list(answers.groups.values()))
    p_values = [test.p_value for test in each if test.p_value is not None]
    return Agreement.at_most(min(p_values) * len(p_values)) if p_values else NOT_TESTED, each
