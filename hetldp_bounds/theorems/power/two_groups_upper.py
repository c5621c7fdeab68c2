"""The power of the comparison of two groups within their tiers, given each tier's total.

The numbered steps are those of docs/proofs/two_groups_upper.md.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import J, j, n_j
from hetldp_bounds.symbols import beta
from hetldp_bounds.theorems.lemmas.coin_sums import CoinSum, define_sum_tail
from hetldp_bounds.theorems.power import statistics
from hetldp_bounds.theorems.power.notation import define_critical_value, define_test, failure_values
from hetldp_bounds.theorems.power.statistics import (
    BY_A_TEST,
    PLANNING_MARGIN,
    TWO_GROUPS,
    effective_size,
)
from hetldp_bounds.theorems.records import sharp_bound

# The share of β that pays for totals which lie far from their means.
_STRAY_SHARE = 1e-3


class _Tiers(NamedTuple):
    """Each tier's weight, and the two ends of what its counts may make of the other fields."""

    weight: Array
    size: Array  # n₁n₂/(n₁ + n₂)
    share: Array  # of the second group
    pooled: Array  # the chance of yes among both groups together
    not_pooled: Array
    variances: Array  # of one report, in each group


def _tiers(case: PowerCase) -> _Tiers:
    least, most = case.sample.least, case.sample.most
    share = np.array([least[1] / (most[0] + least[1]), most[1] / (least[0] + most[1])])
    share = np.nan_to_num(share, nan=0.5)
    heads, tails = case.chances()
    return _Tiers(
        statistics.two_group_weights(case.coins),
        np.array([effective_size(least), effective_size(most)]),
        share,
        heads[0] * (1 - share) + heads[1] * share,
        tails[0] * (1 - share) + tails[1] * share,
        heads * tails,
    )


def _least_deviation(case: PowerCase, tiers: _Tiers, stray: float) -> tuple[float, Array]:
    """Step 3: bound the conditional deviation from below, except with the chance `stray`.

    Also return how near each tier's share of yes then comes to 0 or 1.
    """
    users, rarity = case.sample.least.sum(axis=0), math.log(2 * len(tiers.weight) / stray)
    reach = np.sqrt(2 * tiers.variances.max(axis=0) * rarity / users) + rarity / (3 * users)
    end = np.fmax(np.minimum(tiers.pooled[0], tiers.not_pooled[1]) - reach, 0)
    return math.sqrt((tiers.weight**2 * end * (1 - end)) @ tiers.size[0]), end


def _shortfall(case: PowerCase, tiers: _Tiers, z: float, offset: float) -> tuple[float, CoinSum]:
    """Steps 4 and 5: D is below z conditional deviations plus `offset` only if a sum of coins falls
    short of its mean. Return by how much, and that sum."""
    weight, (small, large), (first, second) = tiers.weight, tiers.size, tiers.variances
    users = np.maximum(case.sample.least.sum(axis=0), 2)
    inflated = weight**2 * users / (users - 1)
    straddles = (tiers.pooled[0] < 0.5) & (tiers.not_pooled[1] < 0.5)
    widest = np.where(straddles, 0.25, (tiers.pooled * tiers.not_pooled).max(axis=0))
    typical = math.sqrt((inflated * widest) @ large)
    # Step 4: the deviation lies below a tangent line in the totals, with at most these slopes.
    slope = z * inflated * np.abs(tiers.not_pooled - tiers.pooled).max(axis=0) / (8 * typical)
    # Step 5: D less that line is one sum of independent coins.
    mixed = weight**2 * (second * (1 - tiers.share) + first * tiers.share)
    cross = 2 * slope * weight * large * np.abs(first - second)
    of_the_line = slope**2 * (case.sample.most * tiers.variances).sum(0)
    total = CoinSum(
        np.maximum(mixed.min(axis=0) * small - cross, 0).sum(),
        (mixed.max(axis=0) * large + cross + of_the_line).sum(),
        np.max(weight * np.maximum(tiers.share[1], 1 - tiers.share[0]) + slope),
    )
    return case.t / 2 * (weight * case.coins.lift) @ small - z * typical - offset, total


def _claim(case: PowerCase, _: Choice) -> Claim:
    least, most = case.sample.least, case.sample.most
    shared = statistics.shared_information(case.coins.lift, least, most)
    if shared < statistics.LEAST_SHARED * (1 + PLANNING_MARGIN):
        return Claim(-math.inf)
    tiers = _tiers(case)
    largest, stray = float(tiers.weight.max()), _STRAY_SHARE * case.beta
    # Step 2: the critical value, at a deviation that the totals are all but sure to give.
    least_deviation, nearest_end = _least_deviation(case, tiers, stray)

    skew = float(np.abs(1 - 2 * tiers.share).max()) + PLANNING_MARGIN
    critical = statistics.planned_critical_value(case.level, least_deviation / largest, skew)
    gap, total = _shortfall(case, tiers, critical.z, 0)
    by_deviation = total.tail(gap) + stray
    # Bernstein's threshold needs no least deviation, and so serves where events are few.
    rarity = -math.log(case.level * (1 - PLANNING_MARGIN))
    wide_gap, wide_total = _shortfall(case, tiers, math.sqrt(2 * rarity), rarity * largest / 3)
    by_bernstein = wide_total.tail(wide_gap)
    failure = float(np.fmin(by_deviation, by_bernstein))

    def values() -> Values:
        used = by_deviation <= by_bernstein
        x, sizes = (gap, total) if used else (wide_gap, wide_total)
        return Values(
            failure,
            **{"n_1": least[0], "n_2": least[1], "w": tiers.weight, "a": largest, "k_null": skew},
            **{"u": int(used), "x": x, "b": sizes.weight, "L": rarity},
            **{"v_lo": sizes.least_variance, "v_hi": sizes.most_variance},
            sigma_lo=least_deviation,
            m_lo=nearest_end,
            **failure_values(case, critical if used else None, x, sizes),
        )

    return Claim(miss_at_most(np.log(failure), case.beta), values=values)


def _derive() -> Derivation:
    let = Proof()
    test = define_test(let)

    def by_tier(name: str, meaning: str, formula: Any = None) -> Any:
        return let(name, meaning, formula, by=j)[j]

    def summed(term: Any) -> Any:
        return sp.Sum(term, (j, 1, J))

    first, second = (by_tier(f"n_{g}", f"the users of tier j in group {g}") for g in "12")
    c = by_tier("c", "the effective size of the tier", first * second / n_j)
    typical = sp.Rational(str(statistics.TYPICAL_FREQUENCY))
    variances = [chance * (1 - chance) for chance in map(test.chance, (typical, 1 - typical))]
    w = by_tier("w", "its weight", 2 * test.lift / sum(variances))
    a = let("a", "the largest weight")
    skew = let("k_null", "the largest |n_1 − n_2|/n over the tiers")
    m0 = by_tier("m_0", "the chance of a yes in group 1", test.chance(test.baseline))
    m1 = by_tier("m_1", "the chance of a yes in group 2", test.chance(test.alternative))
    m = by_tier("m", "the pooled chance", (first * m0 + second * m1) / n_j)
    y0, y1 = m0 * (1 - m0), m1 * (1 - m1)

    stray = beta * sp.Rational(str(_STRAY_SHARE))
    rarity = sp.log(2 * J / stray) / n_j
    reach = sp.sqrt(2 * no.most(y0, y1) * rarity) + rarity / 3
    end = by_tier(
        "m_lo",
        "the nearest that the pooled share comes to 0 or 1",
        no.most(no.least(m, 1 - m) - reach, 0),
    )
    lowest = let(
        "sigma_lo", "the least conditional deviation", sp.sqrt(summed(w**2 * c * end * (1 - end)))
    )
    z = define_critical_value(let, test.level, lowest / a, skew)
    L = let("L", "the exponent of Bernstein's threshold")
    let.such_that(L, no.at_least(L, -sp.log(test.level)))
    u = let(
        "u", "1 if the critical value z is used, and 0 if Bernstein's threshold is; either is valid"
    )
    factor = no.either(z, no.equal(u, 1), sp.sqrt(2 * L))
    factor = let("h", "the threshold, in conditional deviations", factor)

    inflated = w**2 * n_j / (n_j - 1)
    sigma = let(
        "sigma",
        "the conditional deviation at the mean totals",
        sp.sqrt(summed(inflated * c * m * (1 - m))),
    )
    slope = by_tier(
        "g",
        "the most that one yes adds to the threshold",
        factor * inflated * abs(1 - 2 * m) / (8 * sigma),
    )
    plain, cross = w**2 * c * (first * y1 + second * y0) / n_j, 2 * slope * w * c * abs(y0 - y1)
    least = let(
        "v_lo", "the least variance of the statistic less its threshold", summed(plain - cross)
    )
    most = let("v_hi", "its most", summed(plain + cross + slope**2 * (first * y0 + second * y1)))
    b = let("b", "the largest weight of one report in that difference")
    rise = summed(w * c * test.lift) * (test.alternative - test.baseline)
    x = let("x", "the mean of that difference", rise - factor * sigma - (1 - u) * L * a / 3)
    tail = define_sum_tail(let, x, CoinSum(least, most, b, sp.S.One))
    statement = no.at_most(no.miss, tail + u * stray)
    let.step(
        "Given each tier's total, the second group's count is a sum of independent coins, "
        "whatever the common value.",
        c,
    )
    let.step("Reject from z conditional standard deviations on.", z)
    let.step("The totals are all but sure to give at least this deviation.", lowest)
    let.step("The deviation is concave in the totals, so it lies below its tangent.", slope)
    return let.conclude(
        "The statistic less that tangent is one sum of coins, so the test fails with chance",
        statement,
    )


BOUND = sharp_bound(
    name="two_groups_upper",
    title="two groups, compared within each tier",
    derive=_derive,
    judge=_claim,
    needs=(TWO_GROUPS,),
    examples=(
        {"users": "inf:1,3:1", "baseline": 0.001, "alternative": 0.3, "groups": 2, "n": 120},
        {"users": "inf:1,3:1", "baseline": 0.6, "alternative": 0.62, "groups": 2, "n": 900},
        {"users": "inf:1,3:1", "baseline": 0.6, "alternative": 0.9, "groups": 2, "n": 700},
        {"users": "triangular(0.3),1", "baseline": 0.3, "alternative": 0.2, "groups": 2, "n": 2000},
    ),
    tiers=64,
    **BY_A_TEST,
)
