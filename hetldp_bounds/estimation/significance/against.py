"""The test of one group against a known value, whose power `power` plans."""

from __future__ import annotations

import math

import numpy as np

from hetldp_bounds.core.binomial import log_tail
from hetldp_bounds.core.lattice import (
    MOST_WORK,
    binomial_windows,
    fits_a_lattice,
    summed_tail,
)
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.theorems.lemmas.coin_sums import critical_value
from hetldp_bounds.theorems.power.statistics import (
    LEFT_OUT,
    NUDGE,
    is_summed_finely,
    one_group_weights,
    weighted_count,
)


def p_value_above(
    study: Study, heads: Array, null: tuple[float, float], level: float, *, summing: bool = True
) -> float:
    """Return a p-value for the null that the frequency is `null[0]` or less.

    `null[1]` is 1 less that. The p-value is at most `level` wherever a plan at that level counts on
    a rejection. Without `summing`, the slower and closer bounds are left out.
    """
    coins, users = study.coins, study.users.astype(float)
    weight = one_group_weights(coins, null[0])
    nudge = min(NUDGE, null[1])
    yes, no = (
        row[0] for row in coins.chances(np.array([null[0] + nudge]), np.array([null[1] - nudge]))
    )
    count = weighted_count(weight, yes, no, users, users)
    # Counting the rarer outcome keeps the excess from cancelling.
    excess = weight @ np.where(yes < no, heads - users * yes, users * no - (users - heads))
    found = float(count.tail(excess - 1e-15 * weight @ (users * np.minimum(yes, no))))
    deviation = math.sqrt(count.least_variance)
    critical = critical_value(level, deviation / count.weight, count.skew, every_level=True)
    if deviation and excess >= critical.z * deviation:
        found = min(found, level)
    if len(users) == 1:
        chance = coins.chances(np.array(null[:1]), np.array(null[1:]))[0][0]
        return min(found, float(np.exp(log_tail(heads, users, chance))[0]))
    if not (summing and found > 1e-200 and fits_a_lattice(users)):
        return found
    left_out = LEFT_OUT * min(found, level)
    windows = binomial_windows(study.users, weight, yes, no, left_out)
    # A plan for so small a study counts on the finest lattice.
    work = math.inf if is_summed_finely(users) else MOST_WORK
    return min(found, summed_tail(windows, heads, work) + left_out)
