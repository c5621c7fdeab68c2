"""The upper tail of a small study's weighted count, summed on a lattice."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import log_binomial

# The most tiers and users for a lattice, and the most multiplications for one tail.
_MOST_TIERS, _MOST_USERS, MOST_WORK = 300, 10**7, 6e7
# Covers the rounding in the logarithms of the factorials.
_ROUNDING = 1 + 1e-6
# Rounding moves the count by at most its standard deviation over one of these.
FINENESS = (200, 25)
# A law with a chance at one place in this many is convolved whole, and a sparser one by places.
_DENSE = 8


class Windows(NamedTuple):
    """For each tier: the counts that are summed, their weight, their variance and their law.

    ``chances(tier, counts)`` gives the chance of each count. The largest weight is 1.
    """

    first: Array
    last: Array
    weight: Array
    variances: Array
    chances: Callable[[int, Array], Array]

    @property
    def deviation(self) -> float:
        """The weighted count's standard deviation, or a tenth if that is more."""
        return max(math.sqrt(self.variances @ self.weight**2), 0.1)


def fits_a_lattice(users: Array) -> bool:
    """Return whether tiers of this many users are small enough for a tail to be summed."""
    return len(users) <= _MOST_TIERS and users.sum() <= _MOST_USERS


def bernstein_reach(variances: Array, left_out: float) -> Array:
    """Return how far each count may be from its mean, except with the chance `left_out` in all."""
    rarity = math.log(2 * len(variances)) - math.log(left_out)
    return np.sqrt(2 * variances * rarity) + 2 * rarity / 3 + 1


def binomial_windows(
    users: Array, weight: Array, up: Array, down: Array, left_out: float
) -> Windows:
    """Return the likely counts of yes, given the chances `up` of a yes and `down` of a no."""
    variances = users * up * down
    reach = bernstein_reach(variances, left_out)

    def chances(tier: int, counts: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.exp(log_binomial(counts, int(users[tier]), up[tier], down[tier]))

    first = np.maximum(np.floor(users * up - reach), 0).astype(np.int64)
    last = np.minimum(np.ceil(users * up + reach), users).astype(np.int64)
    return Windows(first, last, weight / weight.max(), variances, chances)


def summed_tail(windows: Windows, heads: Array, most_work: float) -> float:
    """Bound the chance of counts within `windows` whose weighted sum is at least that of `heads`.

    The bound is 1 if the sum would take more than `most_work` multiplications.
    """
    first, last, weight, _, chances = windows
    if len(weight) == 1:
        counts = np.arange(first[0], last[0] + 1)
        return float(chances(0, counts) @ (counts >= heads[0])) * _ROUNDING
    order = np.argsort(weight * (last - first))
    for fineness in FINENESS:
        step = windows.deviation / (fineness * len(weight))
        spans = weight * (last - first) / step + 1
        costs = np.minimum(last - first + 1, spans / _DENSE)
        if costs[order] @ np.cumsum(spans[order]) <= most_work:
            # The observed count is at place 0 in every tier, so a tie is never rounded away.
            law, origin = lattice_law(windows, heads, step)
            return float(law[max(-origin, 0) :].sum()) * _ROUNDING
    return 1.0


def lattice_law(windows: Windows, zero: Array, step: float) -> tuple[Array, int]:
    """Return the law of Σ⌈weight·(count − zero)/step⌉, and the first value that it is for."""
    first, last, weight, _, chances = windows
    law, origin = np.ones(1), 0
    for tier in np.argsort(weight * (last - first)):
        counts = np.arange(first[tier], last[tier] + 1)
        places = np.ceil(weight[tier] * (counts - zero[tier]) / step).astype(np.int64)
        law = _convolved(law, np.bincount(places - places[0], chances(tier, counts)))
        origin += int(places[0])
    return law, origin


def _convolved(law: Array, other: Array) -> Array:
    """Convolve directly: with no negative terms, even a tiny tail keeps its digits."""
    held = np.flatnonzero(other)
    if len(held) * _DENSE >= len(other):
        return np.convolve(law, other)
    total = np.zeros(len(law) + len(other) - 1)
    for place in held:
        total[place : place + len(law)] += other[place] * law
    return total
