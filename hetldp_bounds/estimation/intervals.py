"""Intervals that invert a bound on each tail at the observed value.

The proof is in docs/proofs/intervals.md.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hetldp_bounds.core.binomial import MOST_EXACT, log_tail
from hetldp_bounds.core.lattice import MOST_WORK, binomial_windows, fits_a_lattice, summed_tail
from hetldp_bounds.core.roots import edge
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import bisect
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.theorems.lemmas.tails import upper_tail

_MOST_SEARCHED_TIERS = 2048
_MOST_SEARCHED_ITEMS = 256
_BATCH = 2**16
_LATTICE_ITEMS = 64


class Ends(NamedTuple):
    """Each item's interval, within [0, 1], and the sharpest method that set an end."""

    low: Array
    high: Array
    method: str


def intervals(study: Study, heads: Array, level: float, *, own_means: bool = False) -> Ends:
    """Return intervals in which each end is wrong with a chance of at most `level`.

    With `own_means`, users may differ in their frequencies, and the target is the weighted mean.
    """
    level *= 1 - 1e-7
    sides = (study, heads), (study.flipped(), study.users - heads)
    if len(study.users) == 1 and study.users[0] <= MOST_EXACT:
        method, ends = "clopper_pearson", [_exact_ends(*side, level) for side in sides]
    else:
        method, ends = "tilted", [_tilted_ends(*side, level, own_means) for side in sides]
        if fits_a_lattice(study.users) and len(heads) <= _LATTICE_ITEMS and not own_means:
            raised = [_raised(*side, level, end) for side, end in zip(sides, ends, strict=True)]
            if not np.array_equal(raised, ends):
                method, ends = "lattice", raised
    high = 1 - ends[1]  # exact up to ½
    return Ends(ends[0], np.where(high < 0.5, high, np.nextafter(high, 1)), method)


def _exact_ends(study: Study, heads: Array, level: float) -> Array:
    """Return the lower ends for one tier: Clopper and Pearson's, through the channel."""
    counts, where = np.unique(heads[:, 0], return_inverse=True)

    def excluded(f: Array) -> Array:
        return log_tail(counts, study.users, study.coins.chances(f)[0][:, 0]) <= math.log(level)

    return bisect(excluded, np.zeros(len(counts)), np.ones(len(counts)))[0][where]


def _tilted_ends(study: Study, heads: Array, level: float, own_means: bool) -> Array:
    """Return the lower ends by the tilted bound. A smaller observed value is on the safe side."""
    seen = study.estimates(heads)
    seen -= 2e-14 * (np.abs(seen) + 2 * abs(study.estimates(np.zeros((1, 1)))[0]))
    if len(seen) > _MOST_SEARCHED_ITEMS:
        step = max(study.standard_errors(np.array([0.0, 1.0])).min() / 500, 1e-18)
        seen = np.minimum(np.floor(seen / step) * step, seen)
    seen, where = np.unique(seen, return_inverse=True)

    def excluded(users: Study, values: Array, f: Array) -> Array:
        return _log_tails(users, values - f, f, own_means) <= math.log(level)

    rough = study
    if len(study.users) > _MOST_SEARCHED_TIERS:
        bins = np.floor(100 * np.log(study.coins.lift))
        rough = study.merged(np.flatnonzero(np.diff(bins, prepend=-np.inf)))
    low = bisect(lambda f: excluded(rough, seen, f), np.zeros(len(seen)), np.ones(len(seen)))[0]
    # Merged tiers only suggest an end. It moves outward until it is seen to hold for the users.
    doubted, nudge = np.flatnonzero((low > 0) & (rough is not study)), 2e-4
    while doubted.size:
        low[doubted] = np.maximum(low[doubted] - nudge * (seen - low)[doubted], 0)
        doubted = doubted[~excluded(study, seen[doubted], low[doubted]) & (low[doubted] > 0)]
        nudge *= 4
    return low[where]


def _log_tails(study: Study, gaps: Array, f: Array, own_means: bool) -> Array:
    """Bound the log chance, at each f, that the estimate exceeds it by its gap or more."""
    n = float(study.users.sum())
    # The bound reads only the shares from a sample; the coins stand for its ε.
    sample = Sample(study.coins.lift, study.users / n, n)
    low, high = (np.zeros(len(f)), np.ones(len(f))) if own_means else (f, f)
    found, wanted = np.zeros(len(f)), np.flatnonzero(gaps > 0)
    size = max(_BATCH // len(study.users), 1)
    for some in (wanted[start : start + size] for start in range(0, len(wanted), size)):
        found[some] = upper_tail(study.coins, sample, low[some], high[some], gaps[some]).log_at(n)
    return found


def lattice_tail(study: Study, heads: Array, f: float, left_out: float, most_work: float) -> float:
    """Bound the chance at frequency f of a weighted count at least that of `heads`, one row.

    Counts with a total chance of `left_out` are not summed, and that chance is added.
    """
    up, down = (chances[0] for chances in study.coins.chances(np.array([f])))
    return (
        summed_tail(
            binomial_windows(study.users, study.coins.weight, up, down, left_out), heads, most_work
        )
        + left_out
    )


def _raised(study: Study, heads: Array, level: float, proved: Array) -> Array:
    """Return the lower ends `proved`, each raised as far as the lattice allows."""
    work = MOST_WORK / max(len(heads) / 4, 1)

    def end(row: Array, low: float, top: float) -> float:
        def frequency(x: float) -> float:
            return min(low + (x - 1) * (top - low), 1.0)

        def margin(x: float) -> float:
            return math.log(level / lattice_tail(study, row, frequency(x), 1e-5 * level, work))

        found = top > low and edge(margin, 1.0, 1.0, 2.0, holds_above=False, precision=2e-4)
        return frequency(found) if found else low

    tops = np.minimum(study.estimates(heads), 1)
    return np.array([end(*each) for each in zip(heads, proved, tops, strict=True)])
