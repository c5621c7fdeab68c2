"""The difference of two groups, and the tests whose power `power` plans."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, marked
from hetldp_bounds.estimation import anytime
from hetldp_bounds.estimation.anytime import Looks
from hetldp_bounds.estimation.one_sample import study_of
from hetldp_bounds.estimation.records import Difference, GroupEstimate, HypothesisTest, Interval
from hetldp_bounds.estimation.significance.conditional import Strata
from hetldp_bounds.estimation.significance.deciding import (
    Criterion,
    Decision,
    decide,
    shared_strata,
)
from hetldp_bounds.estimation.significance.unconditional import Group, least_difference
from hetldp_bounds.options.estimating import EstimateOptions, TestOptions
from hetldp_bounds.options.surveys import USUAL_ALPHA
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.targets.detection import level_and_sides, within_range

MAX_TESTED_TIERS = 1_000_000


@dataclass(frozen=True)
class AskedTest:
    """A test's options, checked. `is_explicit` says whether the user gave any of them."""

    criterion: Criterion
    against: float | None
    alpha: float
    is_explicit: bool

    def outcome(self, found: Decision) -> HypothesisTest:
        """Return the test as it is reported."""
        return HypothesisTest(
            p_value=found.p_value,
            rejects=found.p_value <= self.alpha,
            direction=found.direction,
            against=self.against,
            alpha=self.alpha,
            sides=len(self.criterion.directions),
            method=found.method,
        )


def ask_test(asked: EstimateOptions, question: Question) -> AskedTest:
    """Check the options of a test, and fill in their defaults."""
    against, alpha, sides, direction = asked.against, asked.alpha, asked.sides, asked.direction
    given, has_groups = list(map(marked, asked.given(TestOptions))), bool(asked.by)
    if given and question.dim:
        raise InputError(f"{given[0]} is for a mean or a proportion, but these reports are items")
    if given and against is None and not has_groups:
        raise InputError(f"{given[0]} is for a test, which needs ‹against› or ‹by›")
    if against is not None and has_groups:
        raise InputError("‹against› tests one group and ‹by› compares two: give one of them")
    alpha, sides = level_and_sides(
        USUAL_ALPHA if alpha is None else alpha, 2 if sides is None else sides
    )
    if sides == 2 and direction:
        raise InputError("‹direction› is for ‹sides=1›, as a two-sided test looks both ways")
    directions = ("up", "down") if sides == 2 else (direction or "up",)
    null = None
    if against is not None:
        against = within_range(against, "‹against›", question.range)
        low, high, value = map(checks.as_written, (*(question.range or ()), against))
        null = float((value - low) / (high - low)), float((high - value) / (high - low))
    return AskedTest(Criterion(alpha / sides, directions, null), against, alpha, bool(given))


def against_a_value(
    question: Question, answers: Answers, test: AskedTest, looks: Looks | None
) -> HypothesisTest:
    """Test all the answers against the null."""
    if looks is None:
        return test.outcome(decide(test.criterion, [_in_memory(question, answers)]))
    assert test.criterion.null
    evidence = looks.evidence(question, answers)
    gap = evidence.estimate - test.criterion.null[0]
    return test.outcome(_at_any_time(test, gap, float(evidence.log_at(np.array(abs(gap))))))


def compare(
    question: Question,
    samples: Sequence[Answers],
    groups: Sequence[GroupEstimate],
    test: AskedTest,
    looks: Looks | None,
) -> tuple[Difference, HypothesisTest]:
    """Return the second group's value less the first's, and the test of that same quantity."""
    first, second = (group.estimate or 0.0 for group in groups)
    spread = math.hypot(*(group.standard_error or 0.0 for group in groups))
    if looks:
        one, two = (looks.evidence(question, answers) for answers in samples)
        gap, reach = two.estimate - one.estimate, anytime.reach_of_pair(one, two, question.beta)
        decision = _at_any_time(test, gap, anytime.log_evidence_of_pair(one, two, abs(gap)))
        interval = _in_the_datas_units(question, gap - reach, gap + reach, anytime.METHOD)
        return Difference(second - first, spread, interval), test.outcome(decision)

    pair = [_in_memory(question, answers) for answers in samples]
    decision, strata = decide(test.criterion, pair), shared_strata(*pair)
    within_tiers = strata is not None and not _weight_tiers_alike(strata)
    if strata and within_tiers:
        pair = [Group(*each) for each in strata.weighted_alike()]
        least, most = question.range or (0.0, 1.0)
        first, second = ((most - least) * group.estimate for group in pair)
        errors = (group.study.standard_errors(np.clip(group.estimate, 0, 1)) for group in pair)
        spread = (most - least) * math.hypot(*errors)
    low = least_difference(pair[0], pair[1], question.beta / 2)
    high = -least_difference(pair[0].flipped(), pair[1].flipped(), question.beta / 2)
    interval = _in_the_datas_units(question, low, high, "unconditional")
    return Difference(second - first, spread, interval, within_tiers), test.outcome(decision)


def _weight_tiers_alike(strata: Strata) -> bool:
    """Return whether the two groups have the same tiers, in the same proportions."""
    first, second = strata.users / strata.users.sum(axis=1, keepdims=True)
    return np.allclose(first, second, rtol=1e-12, atol=0)


def _in_memory(question: Question, answers: Answers) -> Group:
    study = study_of(question, answers)
    if study.shape[1] > MAX_TESTED_TIERS:
        raise InputError(
            f"a test takes at most {MAX_TESTED_TIERS:,} distinct ε and weights in a group, but "
            f"there are {study.shape[1]:,}"
        )
    everyone = slice(None)
    return Group(study.tiers(everyone), study.heads(everyone)[0], study.own_means)


def _at_any_time(test: AskedTest, gap: float, log_evidence: float) -> Decision:
    """Return the p-value of an estimate that lies `gap` above the null, given the evidence."""
    direction, directions = "up" if gap > 0 else "down", test.criterion.directions
    if direction not in directions:
        return Decision(1.0, directions[0], anytime.METHOD)
    return Decision(max(math.exp(-max(log_evidence, 0)), 1e-300), direction, anytime.METHOD)


def _in_the_datas_units(question: Question, low: float, high: float, method: str) -> Interval:
    """Return the interval for a difference, given the ends for that of two frequencies."""
    least, most = question.range or (0.0, 1.0)
    width = most - least
    slack = 4 * math.ulp(max(-least, most))
    ends = np.clip([width * low - slack, width * high + slack], -width, width).tolist()
    return Interval(ends[0], ends[1], method)
