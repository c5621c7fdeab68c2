"""The upper tail of a small study's weighted count, summed on a lattice."""

from __future__ import annotations

import math

import numpy as np

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import log_binomial
from hetldp_bounds.estimation.study import Study

# Rounding moves the count by at most its standard deviation over one of these.
_FINENESS = (200, 25)
# A law with a chance at one place in this many is convolved whole, and a sparser one by places.
_DENSE = 8


def lattice_tail(study: Study, heads: Array, f: float, left_out: float, most_work: float) -> float:
    """Bound the chance at frequency f of a weighted count at least that of `heads`, one row.

    Counts with a total chance of `left_out` are not summed, and that chance is added. The bound
    is 1 if the sum would take more than `most_work` multiplications.
    """
    users, weight = study.users, study.coins.weight / study.coins.weight.max()
    up, down = (chances[0] for chances in study.coins.chances(np.array([f])))
    variances = users * up * down
    rarity = math.log(2 * len(users)) - math.log(left_out)
    reach = np.sqrt(2 * variances * rarity) + 2 * rarity / 3 + 1  # Bernstein's inequality
    first = np.maximum(np.floor(users * up - reach), 0).astype(np.int64)
    last = np.minimum(np.ceil(users * up + reach), users).astype(np.int64)
    deviation = max(math.sqrt(variances @ weight**2), 0.1)
    order = np.argsort(weight * (last - first))
    for fineness in _FINENESS:
        step = deviation / (fineness * len(users))
        spans = weight * (last - first) / step + 1
        costs = np.minimum(last - first + 1, spans / _DENSE)
        if costs[order] @ np.cumsum(spans[order]) <= most_work:
            break
    else:
        return 1.0

    law, origin = np.ones(1), 0
    for tier in order:
        counts = np.arange(first[tier], last[tier] + 1)
        # The observed count is at place 0 in every tier, so a tie is never rounded away.
        places = np.ceil(weight[tier] * (counts - heads[tier]) / step).astype(np.int64)
        with np.errstate(divide="ignore"):
            chances = np.exp(log_binomial(counts, int(users[tier]), up[tier], down[tier]))
        law = _convolved(law, np.bincount(places - places[0], chances))
        origin += int(places[0])
    return float(law[max(-origin, 0) :].sum()) * (1 + 1e-6) + left_out


def _convolved(law: Array, other: Array) -> Array:
    """Convolve directly: with no negative terms, even a tiny tail keeps its digits."""
    held = np.flatnonzero(other)
    if len(held) * _DENSE >= len(other):
        return np.convolve(law, other)
    total = np.zeros(len(law) + len(other) - 1)
    for place in held:
        total[place : place + len(law)] += other[place] * law
    return total
