"""The power of the weighted count of yes, against a known value.

The numbered steps are those of docs/proofs/one_group_upper.md.
"""

import math
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.theorems.lemmas.coin_sums import CoinSum, define_sum_tail
from hetldp_bounds.theorems.power import statistics
from hetldp_bounds.theorems.power.notation import define_critical_value, define_test, failure_values
from hetldp_bounds.theorems.power.statistics import (
    BY_A_TEST,
    NUDGE,
    ONE_GROUP,
    PLANNING_MARGIN,
    weighted_count,
)
from hetldp_bounds.theorems.records import sharp_bound


def _claim(case: PowerCase, _: Choice) -> Claim:
    coins, least, most = case.coins, case.sample.least[0], case.sample.most[0]
    weight = statistics.one_group_weights(coins, case.frequencies[0])
    heads, tails = statistics.nudged_chances(case)
    null, alternative = (weighted_count(weight, heads[i], tails[i], least, most) for i in (0, 1))
    # Step 1: the test rejects from z standard deviations above the null's mean on.
    deviation = math.sqrt(null.least_variance) / null.weight
    critical = statistics.planned_critical_value(case.level, deviation, null.skew + PLANNING_MARGIN)
    # Step 2: it fails only if the count falls this far short of its mean under the alternative.
    effect = case.t / 2 - NUDGE
    gap = effect * (weight * coins.lift) @ least - critical.z * math.sqrt(null.most_variance)
    if not effect > 0:
        return Claim(-math.inf)
    failure = float(alternative.tail(gap))

    def values() -> Values:

        sizes = {"a": null.weight, "k_null": null.skew, "k_1": alternative.skew}
        parts = failure_values(case, critical, gap, alternative)
        return Values(failure, w=weight, **sizes, **parts)

    return Claim(miss_at_most(np.log(failure), case.beta), {"z": critical.z}, values)


def _derive() -> Derivation:
    let = Proof()
    test = define_test(let)
    end = sp.Rational(str(statistics.NEAREST_END))
    chance = test.chance(no.nearest(test.baseline, end, 1 - end))
    w = let("w", "the weight of a yes", test.lift / (chance * (1 - chance)), by=j)[j]
    a = let("a", "the largest weight")

    def moments(frequency: Any, number: str, name: str, skew: str) -> CoinSum:
        meaning = f"the chance of a yes under the {name}"
        m = let(f"m_{number}", meaning, test.chance(frequency), by=j)[j]
        variance, cubes = over_tiers(w**2 * m * (1 - m)), w**3 * m * (1 - m)
        v = let(f"v_{number}", "the weighted count's variance there", variance)
        k = let(skew, "its skew", over_tiers(cubes * abs(1 - 2 * m)) / over_tiers(cubes))
        return CoinSum(v, v, a, k)

    null = moments(test.baseline, "0", "null", "k_null")
    z = define_critical_value(let, test.level, sp.sqrt(null.most_variance) / a, null.skew)
    alternative = moments(test.alternative, "1", "alternative", "k_1")
    rise = over_tiers(w * test.lift) * (test.alternative - test.baseline)
    x = let(
        "x",
        "how far the threshold is below the alternative's mean",
        rise - z * sp.sqrt(null.most_variance),
    )
    statement = no.at_most(no.miss, define_sum_tail(let, x, alternative))
    let.step(
        "Reject when the weighted count of yes is z standard deviations above its mean under "
        "the null.",
        z,
    )
    let.step("The test fails only if the count falls x short of its mean under the alternative.", x)
    return let.conclude("Bound that tail by the same lemma.", statement)


BOUND = sharp_bound(
    name="one_group_upper",
    title="the weighted count of yes, against a known value",
    derive=_derive,
    judge=_claim,
    needs=(ONE_GROUP,),
    examples=(
        {"users": "inf:40,3:20", "baseline": 0.001, "alternative": 0.1, "n": 60},
        {"users": "2:30,3:20", "baseline": 0.998, "alternative": 0.7, "n": 50},
        {"users": "2:300,3:200", "baseline": 0.3, "alternative": 0.32, "n": 500},
        {"users": "2:30,3:20", "baseline": 0.45, "alternative": 0.8, "n": 25, "alpha": 0.3},
    ),
    tiers=256,
    **BY_A_TEST,
)
