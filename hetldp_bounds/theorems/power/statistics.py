"""The test statistics. `power` plans with these definitions, and `estimate` runs the same ones.

They are described in docs/proofs/one_group_upper.md and docs/proofs/two_groups_upper.md.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.theorems.lemmas.coin_sums import CoinSum, CriticalValue, critical_value

# One group's weights are those of the score test, at a baseline no nearer an end than this.
NEAREST_END = 0.005
# A test of two groups is not told the baseline, so its weights are the best for this one.
TYPICAL_FREQUENCY = 0.25
# The null's edge moves up by this much, so that direct answers have a variance at a baseline of 0.
NUDGE = 1e-15
# Two groups are compared within their tiers if that keeps this share of the information.
LEAST_SHARED = 0.5
# A plan asks this much more of a test than the test asks of itself, to cover their rounding.
PLANNING_MARGIN = 1e-6
# The same for an exact test, whose p-value is raised by a relative 1e-6 when it is run.
EXACT_MARGIN = 3e-6
# The share of the level that a summed p-value may leave out of its sum, and add to it.
LEFT_OUT = 1e-4

# The tests use each tier's two chances of a yes, whatever its design.
ANY_DESIGN = (Given.EPS, Given.YES_NO)
# The fields of an upper bound on the chance that one of these tests fails.
BY_A_TEST: dict[str, Any] = {
    "task": "power",
    "side": "upper",
    "mechanism": "rr",
    "takes": ANY_DESIGN,
}
ONE_GROUP = Hypothesis("one group", test=lambda case: case.groups == 1)
TWO_GROUPS = Hypothesis("two groups", test=lambda case: case.groups == 2)


def is_summed_finely(users: Array) -> bool:
    """Return whether tiers of this many users get a p-value from the finest lattice."""
    return len(users) <= 6 and users.sum() <= 2000


def one_group_weights(coins: Coins, baseline: float) -> Array:
    """Return each tier's weight in the count of yes."""
    heads, tails = coins.chances(np.clip([baseline], NEAREST_END, 1 - NEAREST_END))
    return coins.lift / (heads[0] * tails[0])


def nudged_chances(case: PowerCase) -> tuple[Array, Array]:
    """Return the chances of yes and of no, at the null's nudged edge and at the alternative."""
    nudge = np.array([NUDGE, 0])
    return case.coins.chances(case.frequencies + nudge, case.complements - nudge)


def two_group_weights(coins: Coins) -> Array:
    """Return each tier's weight in the comparison. Swapping yes and no does not change it."""
    heads, tails = coins.chances(np.array([TYPICAL_FREQUENCY, 1 - TYPICAL_FREQUENCY]))
    return coins.lift / (heads * tails).mean(axis=0)


def weighted_count(weight: Array, heads: Array, tails: Array, least: Array, most: Array) -> CoinSum:
    """Describe Σ weight·(yes − its mean), for users who number from `least` to `most` by tier."""
    variance = weight**2 * heads * tails
    cubes = weight * variance
    with np.errstate(all="ignore"):
        skew = np.fmin((cubes * np.abs(tails - heads)) @ most / (cubes @ least), 1)
    return CoinSum(variance @ least, variance @ most, weight[most > 0].max(initial=0), skew)


def planned_critical_value(level: float, deviation: float, skew: float) -> CriticalValue:
    """Return the critical value that a plan counts on. The test's own is never larger."""
    kept = 1 - PLANNING_MARGIN
    return critical_value(level * kept, deviation * kept, skew, every_level=False)


def own_means_p_value(estimate: CoinSum, excess: float, level: float) -> float:
    """Return a p-value for an `estimate` that is `excess` above the null, with any tier's value.

    It is at most `level` wherever a plan with population weights counts on a rejection.
    """
    p_value = float(np.max(estimate.tail(excess)))
    deviation = float(np.min(np.sqrt(estimate.least_variance))) / estimate.weight
    z = critical_value(level, deviation, 1, every_level=True).z
    return min(p_value, level) if excess >= z * np.max(np.sqrt(estimate.most_variance)) else p_value


def shared_information(lift: Array, least: Array, most: Array) -> float:
    """Bound the share of the information on two groups that comparing like tiers keeps."""
    first, second = most @ lift**2
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(effective_size(least) @ lift**2 * (1 / first + 1 / second)))


def effective_size(counts: Array) -> Array:
    """Return n₁n₂/(n₁ + n₂) for each tier. It rises with both counts."""
    return counts[0] * counts[1] / np.maximum(counts[0] + counts[1], 1e-300)
