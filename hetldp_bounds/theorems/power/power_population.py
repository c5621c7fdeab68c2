"""The power of the test that gives every user the same weight, when the tiers' values may differ.

The numbered steps are those of docs/proofs/power_population.md.
"""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import J, j
from hetldp_bounds.theorems.lemmas.coin_sums import CoinSum, define_sum_tail
from hetldp_bounds.theorems.lemmas.population import weighted_alike
from hetldp_bounds.theorems.power.notation import (
    define_critical_value,
    define_groups,
    define_test,
    failure_values,
)
from hetldp_bounds.theorems.power.statistics import (
    BY_A_TEST,
    PLANNING_MARGIN,
    planned_critical_value,
)
from hetldp_bounds.theorems.records import sharp_bound


def _estimate(case: PowerCase) -> CoinSum:
    """Step 1: describe the estimate, or the difference of two, whatever each tier's frequency."""
    coins, least, most = case.coins, case.sample.least, case.sample.most
    nearest_half = np.clip(0.5, coins.q, coins.p)
    widest = nearest_half * np.clip(0.5, coins.not_p, coins.not_q)
    narrowest = np.minimum(coins.q * coins.not_q, coins.p * coins.not_p)
    smallest, largest = least.sum(axis=1), most.sum(axis=1)
    return CoinSum(
        least @ (narrowest / coins.lift**2) @ largest**-2.0,
        most @ (widest / coins.lift**2) @ smallest**-2.0,
        np.max((most > 0) / np.outer(smallest, coins.lift)),
    )


def _claim(case: PowerCase, _: Choice) -> Claim:
    if not case.sample.least.any(axis=1).all():
        return Claim(-math.inf)
    estimate = _estimate(case)
    # Step 2: the test rejects from z of its largest standard deviations on.
    level, widest = case.level * (1 - PLANNING_MARGIN), math.sqrt(estimate.most_variance)
    deviation = math.sqrt(estimate.least_variance) / estimate.weight
    critical = planned_critical_value(case.level, deviation, 1)
    # Bernstein's threshold needs no least variance, and so serves where answers may be certain.
    rarity = -math.log(level)
    by_bernstein = math.sqrt(2 * rarity) * widest + rarity * estimate.weight / 3
    uses_z = critical.z * widest <= by_bernstein
    # Step 3: it fails only if the estimate falls this far short of its mean.
    gap = case.t / 2 - case.share_gap - (critical.z * widest if uses_z else by_bernstein)
    failure = float(estimate.tail(gap))

    def values() -> Values:
        parts = failure_values(case, critical if uses_z else None, gap, estimate)
        own = {"G": case.groups, "N": case.sample.most, "a": estimate.weight}
        own |= {"u": int(uses_z), "L": rarity}
        return Values(failure, Delta=case.share_gap, **own, **parts)

    return Claim(miss_at_most(np.log(failure), case.beta), values=values)


def _derive() -> Derivation:
    let = Proof()
    test = define_test(let)
    groups, g, users = define_groups(let)
    size = let("N_all", "all the users of group g", sp.Sum(users, (j, 1, J)), by=g)[g]
    without, with_trait = test.chance(0), test.chance(1)
    nearest = no.nearest(sp.S.Half, without, with_trait)
    m = let("m", "the chance of a yes that is nearest to ½, at any frequency", nearest, by=j)[j]

    def variance(name: str, meaning: str, of_a_report: sp.Expr) -> sp.Expr:
        term = users * of_a_report / (size * test.lift) ** 2
        return let(name, meaning, sp.Sum(term, (j, 1, J), (g, 1, groups)))

    narrowest = no.least(without * (1 - without), with_trait * (1 - with_trait))
    least = variance("v_lo", "the estimate's least variance", narrowest)
    most = variance("v_hi", "its largest variance", m * (1 - m))
    a = let("a", "the most that one yes adds to the estimate")
    z = define_critical_value(let, test.level, sp.sqrt(least) / a, sp.S.One)
    L = let("L", "the exponent of Bernstein's threshold")
    let.such_that(L, no.at_least(L, -sp.log(test.level)))
    u = let("u", "1 if the critical value z is used, and 0 if Bernstein's threshold is")
    threshold = no.either(z * sp.sqrt(most), no.equal(u, 1), sp.sqrt(2 * L * most) + L * a / 3)
    h = let("h", "how far above the null the test is sure to reject", threshold)
    bias = let("Delta", "½Σ|count/size − share of the population|, added over the groups")
    rise = test.alternative - test.baseline - bias
    x = let("x", "how far the threshold is below the estimate's mean", rise - h)
    tail = define_sum_tail(let, x, CoinSum(least, most, a, sp.S.One))
    statement = no.at_most(no.miss, tail)
    let.step(
        "The estimate is a sum of coins. Bound its variance over each tier's frequencies.", most
    )
    let.step("Reject from a critical value on, or from Bernstein's threshold.", h)
    return let.conclude("The test fails only if the estimate falls x short of its mean.", statement)


_EXAMPLE = {"baseline": 0.3, "alternative": 0.4, "weights": "population"}

BOUND = sharp_bound(
    name="power_population",
    title="one group or two, each user weighted alike",
    derive=_derive,
    judge=_claim,
    examples=(
        {**_EXAMPLE, "users": "1:60%,2:40%", "groups": 2, "n": 3001},
        {**_EXAMPLE, "users": "triangular(0.7):1,1:2", "n": 2000},
        {**_EXAMPLE, "users": "channel(0.4, 0.1):1,1:2", "n": 500},
        {**_EXAMPLE, "users": "9:1,12:2", "n": 300},
    ),
    tiers=256,
    **weighted_alike(),
    **BY_A_TEST,
)
