"""The two ways to weight the tiers: which one leads, and how the other stands beside it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.estimation.estimators.base import estimator_of
from hetldp_bounds.estimation.planned import UnseenTierError
from hetldp_bounds.estimation.protocol import SURVEY, Protocol
from hetldp_bounds.estimation.records import (
    Agreement,
    Figures,
    HypothesisTest,
    Interval,
    Item,
    ItemValue,
    OtherWeights,
)
from hetldp_bounds.estimation.results import Estimate

Part = TypeVar("Part", bound=Figures)
# At this p-value for the tiers' agreement, a plan's optimal weights give way to the population's.
SWITCHING_LEVEL = 0.01
EITHER_WAY = "either_weights"


def has_several_tiers(answers: Answers) -> bool:
    """Return whether the weights of the tiers matter, in the answers or in any of their groups."""
    return any(len(part.informative.eps) > 1 for part in answers.groups.values() or [answers])


def for_weights(protocol: Protocol, answers: Answers) -> Answers:
    """Return the answers as the protocol's weights take them.

    Unless the weights are optimal, users at ε = 0 are missing. Under a plan, population weights
    give each tier its planned share of all the users, and a user keeps that weight in their group.
    """
    if protocol.question.weights == "optimal":
        return answers
    users_by_row = partial(estimator_of(protocol.channel).users_by_row, protocol)

    def without_silent(part: Answers) -> Answers:
        if not part.silent:
            return part
        lost = int(users_by_row(part.rows(slice(part.silent))).sum())
        return replace(part.informative, missing=part.missing + lost)

    whole, plan = without_silent(answers), protocol.plan
    by_tier = None
    if plan and protocol.question.weights != SURVEY:
        by_tier = plan.weights_for_shares(whole, users_by_row(whole))

    def weighted(part: Answers) -> Answers:
        if plan is None or by_tier is None:
            return part
        return replace(part, weights=by_tier[plan.tiers_of(part)])

    groups = {name: weighted(without_silent(part)) for name, part in answers.groups.items()}
    return replace(weighted(whole), groups=groups)


def under_both_weights(
    figures: Callable[[Protocol, Answers], Estimate],
    protocol: Protocol,
    answers: Answers,
    agreement: Agreement,
    *,
    may_switch: bool,
) -> Estimate:
    """Return the `figures` with the protocol's weights, and those with the other weights beside.

    If it `may_switch`, and the tiers disagree, population weights lead instead of optimal ones.
    """

    def weighted(rule: str) -> Estimate:
        chosen = protocol.weighted(rule)
        return figures(chosen, for_weights(chosen, answers))

    lead = weighted(protocol.question.weights)
    if protocol.question.weights == SURVEY or not has_several_tiers(answers):
        return lead
    if protocol.question.weights == "population":
        return _beside(lead, weighted("optimal"), "with_optimal_weights")
    if may_switch and agreement.is_below(SWITCHING_LEVEL):
        return _beside(_either_way(weighted("population"), lead), lead, "with_optimal_weights")
    try:
        return _beside(lead, weighted("population"), "with_population_weights")
    except UnseenTierError:
        return lead


def _beside(lead: Estimate, other: Estimate, key: str) -> Estimate:
    """Return `lead`, with the figures of `other` under `key`, in the whole and in each group."""

    def joined(part: Part, beside: Figures, **more: object) -> Part:
        items = [ItemValue(item.item, item.estimate, item.interval) for item in beside.items or ()]
        figures = OtherWeights(beside.estimate, beside.interval, tuple(items) or None)
        return replace(part, **{key: replace(figures, **more)})  # type: ignore[arg-type]

    if lead.groups and other.groups:
        pairs = zip(lead.groups, other.groups, strict=True)
        groups = (joined(own, beside) if len(own.tiers) > 1 else own for own, beside in pairs)
        lead = replace(lead, groups=tuple(groups))
    return joined(lead, other, error=other.error, difference=other.difference, test=other.test)


def _either_way(population: Estimate, optimal: Estimate) -> Estimate:
    """Return the population's figures, with intervals and a test that hold under both weights."""

    hull = partial(Interval.hull, method=EITHER_WAY)

    def item(own: Item, other: Item) -> Item:
        return replace(own, interval=hull(own.interval, other.interval))

    def widened(own: Part, other: Figures) -> Part:
        return replace(
            own,
            interval=own.interval and other.interval and hull(own.interval, other.interval),
            items=own.items and tuple(map(item, own.items, other.items or ())),
            unnamed=own.unnamed and other.unnamed and item(own.unnamed, other.unnamed),
        )

    difference, test, error = population.difference, population.test, population.error
    if difference and optimal.difference:
        interval = hull(difference.interval, optimal.difference.interval)
        difference = replace(difference, interval=interval)
    if test and optimal.test:
        test = _weaker(test, optimal.test)
    if error and optimal.error and population.question.radius:
        # The ball about the population's estimate grows to hold the other ball.
        own, other = ([each.estimate for each in one.items or ()] for one in (population, optimal))
        reach = (math.dist(own, other) + optimal.error.value) * (1 + 1e-12)
        error = replace(error, value=max(error.value, reach), bound=EITHER_WAY)
    else:
        error = None
    groups = population.groups and tuple(map(widened, population.groups, optimal.groups or ()))
    whole = widened(population, optimal)
    return replace(whole, groups=groups, difference=difference, test=test, error=error)


def _weaker(own: HypothesisTest, other: HypothesisTest) -> HypothesisTest:
    """Return the test that rejects only where both do, and in the same direction."""
    p_value = max(own.p_value, other.p_value) if own.direction == other.direction else 1.0
    return replace(own, p_value=p_value, rejects=p_value <= own.alpha, method=EITHER_WAY)
