"""Intervals that invert a bound on each tail at the observed value.

The proof is in docs/proofs/intervals.md.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hetldp_bounds.core.binomial import MOST_EXACT, log_tail
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.lattice import MOST_WORK, binomial_windows, fits_a_lattice, summed_tail
from hetldp_bounds.core.roots import edge
from hetldp_bounds.core.sample import Array, Sample, Total
from hetldp_bounds.core.special import bisect
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.theorems.lemmas.tails import Tail, _Cells, upper_tail

_MOST_SEARCHED_TIERS = 2048
_MOST_SEARCHED_ITEMS = 256
_BATCH = 2**16
_ALL = slice(None)
_LATTICE_ITEMS = 64


class Ends(NamedTuple):
    """Each item's interval, within [0, 1], and the sharpest method that set an end."""

    low: Array
    high: Array
    method: str


def intervals(study: Study, heads: Array, level: float, *, own_means: bool = False) -> Ends:
    """Return `piecewise_intervals` for a study that is in memory."""
    return piecewise_intervals(PiecewiseStudy.of(study, heads), level, own_means=own_means)


def piecewise_intervals(study: PiecewiseStudy, level: float, *, own_means: bool = False) -> Ends:
    """Return intervals in which each end is wrong with a chance of at most `level`.

    With `own_means`, users may differ in their frequencies, and the target is the weighted mean.
    """
    level *= 1 - 1e-7
    # An upper end is 1 less the lower end for the tails.
    sides, (items, tiers) = (study, study.flipped()), study.shape
    if tiers == 1 and study.tiers(_ALL).users[0] <= MOST_EXACT:
        method, ends = "clopper_pearson", [_exact_ends(side, level) for side in sides]
    else:
        method, ends = "tilted", [_tilted_ends(side, level, own_means) for side in sides]
        is_small = tiers <= _MOST_SEARCHED_TIERS and fits_a_lattice(study.tiers(_ALL).users)
        if is_small and items <= _LATTICE_ITEMS and not own_means:
            raised = [_raised(side, level, end) for side, end in zip(sides, ends, strict=True)]
            if not np.array_equal(raised, ends):
                method, ends = "lattice", raised
    high = 1 - ends[1]  # This is exact up to ½, and is rounded up above that.
    return Ends(ends[0], np.where(high < 0.5, high, np.nextafter(high, 1)), method)


def _exact_ends(study: PiecewiseStudy, level: float) -> Array:
    """Return the lower ends for one tier: Clopper and Pearson's, for the chance of heads."""
    tier = study.tiers(_ALL)
    counts, where = np.unique(study.heads(_ALL)[:, 0], return_inverse=True)

    def excluded(f: Array) -> Array:
        return log_tail(counts, tier.users, tier.coins.chances(f)[0][:, 0]) <= math.log(level)

    return bisect(excluded, np.zeros(len(counts)), np.ones(len(counts)))[0][where]


def _tilted_ends(study: PiecewiseStudy, level: float, own_means: bool) -> Array:
    """Return the lower ends by the tilted bound. A smaller observed value is on the safe side."""
    seen = study.estimates - study.rounding_errors
    if len(seen) > _MOST_SEARCHED_ITEMS:  # Items with nearly one estimate share their search.
        step = max(study.standard_errors(np.array([0.0, 1.0])).min() / 500, 1e-18)
        seen = np.minimum(np.floor(seen / step) * step, seen)
    seen, where = np.unique(seen, return_inverse=True)
    is_merged = study.shape[1] > _MOST_SEARCHED_TIERS
    searched = _like_tiers_merged(study) if is_merged else study.tiers(_ALL)

    def excluded(values: Array, f: Array, whole: PiecewiseStudy | None = None) -> Array:
        return _log_tails(searched, whole, values - f, f, own_means) <= math.log(level)

    low = bisect(lambda f: excluded(seen, f), np.zeros(len(seen)), np.ones(len(seen)))[0]
    # Merged tiers only suggest an end. It moves outward until it is seen to hold for the users.
    unproved, nudge = np.flatnonzero((low > 0) & is_merged), 2e-4
    while unproved.size:
        low[unproved] = np.maximum(low[unproved] - nudge * (seen - low)[unproved], 0)
        unproved = unproved[~excluded(seen[unproved], low[unproved], study) & (low[unproved] > 0)]
        nudge *= 4
    return low[where]


def _like_tiers_merged(study: PiecewiseStudy) -> Study:
    """Return a study of few tiers that behaves nearly as this one does."""
    merged = study.merged(_bins_of_like_tiers(study))
    if len(merged.users) <= _MOST_SEARCHED_TIERS:
        return merged
    # Where survey weights vary beside ε, like tiers are not neighbours until they are sorted.
    bins = np.floor(20 * np.log([merged.coins.weight, merged.coins.lift]))
    order = np.lexsort(bins)
    coins = Coins(**{name: values[order] for name, values in vars(merged.coins).items()})
    starts = np.flatnonzero(np.diff(bins[:, order], prepend=-np.inf).any(axis=0))
    return PiecewiseStudy.of(Study(coins, merged.users[order]), order[None]).merged(starts)


def _bins_of_like_tiers(study: PiecewiseStudy) -> Array:
    """Return where each bin of tiers starts, so that p − q and the weight vary by 1% in a bin."""
    starts, previous = [], np.full((2, 1), -np.inf)
    for piece in study.pieces():
        coins = study.tiers(piece).coins
        bins = np.floor(100 * np.log([coins.lift, coins.weight]))
        starts.append(piece.start + np.flatnonzero(np.diff(bins, prepend=previous).any(axis=0)))
        previous = bins[:, -1:]
    return np.concatenate(starts)


def _log_tails(
    tiers: Study, whole: PiecewiseStudy | None, gaps: Array, f: Array, own_means: bool
) -> Array:
    """Bound the log chance, at each f, that the estimate exceeds it by its gap or more.

    If `tiers` are merged from the `whole` study, they only choose the tilt.
    """
    n = float(tiers.users.sum())
    # The bound reads only the shares from a sample; the coins stand for its ε.
    sample = Sample(tiers.coins.lift, tiers.users / n, n)
    low, high = (np.zeros(len(f)), np.ones(len(f))) if own_means else (f, f)
    found, wanted = np.zeros(len(f)), np.flatnonzero(gaps > 0)
    size = max(_BATCH // len(tiers.users), 1)
    for some in (wanted[start : start + size] for start in range(0, len(wanted), size)):
        tail = upper_tail(tiers.coins, sample, low[some], high[some], gaps[some])
        if whole is not None:
            tail = _summed_over(whole, n, tail, low[some], high[some], gaps[some])
        found[some] = tail.log_at(n)
    return found


def _summed_over(
    study: PiecewiseStudy, n: float, tail: Tail, low: Array, high: Array, gaps: Array
) -> Tail:
    """Return the bound at the tilt of `tail`, with its sums over the study's own n users."""

    def terms(tiers: Study, _: slice) -> Array:
        coins = tiers.coins
        weight = coins.weight / tail.largest_weight
        cells = _Cells(weight, *coins.chances(low), *coins.chances(high))
        threshold = gaps[:, None] * weight * coins.lift
        exponent = cells.log_mgf(tail.tilt) - tail.tilt[:, None] * threshold
        drift = cells.shift(tail.tilt)[0] - threshold
        return np.array([exponent, drift, *cells.tilted_moments(tail.tilt)]) * (tiers.users / n)

    with np.errstate(all="ignore"):
        exponent, drift, variance, third = (Total(mean, 0.0, 0.0) for mean in study.total(terms))
    return replace(tail, exponent=exponent, drift=drift, variance=variance, third=third)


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


def _raised(study: PiecewiseStudy, level: float, proved: Array) -> Array:
    """Return the lower ends `proved`, each raised as far as the lattice allows."""
    tiers, heads = study.tiers(_ALL), study.heads(_ALL)
    work = MOST_WORK / max(len(heads) / 4, 1)

    def end(row: Array, low: float, top: float) -> float:
        def frequency(x: float) -> float:
            return min(low + (x - 1) * (top - low), 1.0)

        def margin(x: float) -> float:
            return math.log(level / lattice_tail(tiers, row, frequency(x), 1e-5 * level, work))

        found = top > low and edge(margin, 1.0, 1.0, 2.0, holds_above=False, precision=2e-4)
        return frequency(found) if found else low

    tops = np.minimum(study.estimates, 1)
    return np.array([end(*each) for each in zip(heads, proved, tops, strict=True)])
