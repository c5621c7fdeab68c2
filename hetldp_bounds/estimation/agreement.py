"""Tests whether one frequency fits every tier. The proof is in docs/proofs/intervals.md."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtrc

from hetldp_bounds.core.binomial import log_tail
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.piecewise import PIECE, PiecewiseStudy
from hetldp_bounds.estimation.significance import unconditional

_MOST_ITEMS = 32
_GRID = np.linspace(0, 1, 9)
_ZOOMS = 20
WARNING_LEVEL = 0.05


def p_values(study: PiecewiseStudy, starts: Array, named: int | None = None) -> Array:
    """Return a p-value for each item, which is never too small, however few the users.

    Two tiers are compared as two groups are, if there are few items. Otherwise the tiers are pooled
    into bins that begin at `starts`. Of the first `named` items, only those that fit their
    estimates worst are then tested, and the others get 1.
    """
    if study.shape[1] == len(starts) == 2 and study.shape[0] <= _MOST_ITEMS:
        return _two_tiers(study)[:named]
    bins = study.merged(starts)
    counts = study.sums(lambda _, piece: study.heads(piece), starts)[:named]
    # A count of unlike coins has tails within one step of those of their mean coin.
    mixed = np.diff(starts, append=study.shape[1]) > 1

    def statistic(seen: Array, low: Array, high: Array) -> Array:
        """Return a lower bound on Fisher's statistic for the frequencies from `low` to `high`."""
        above = log_tail(seen - mixed, bins.users, bins.coins.chances(high)[0])
        below = log_tail(bins.users - seen - mixed, bins.users, bins.coins.chances(low)[1])
        return -2 * np.minimum(np.log(2) + np.minimum(above, below), 0).sum(axis=1)

    pooled, parts = np.clip(study.estimates[:named], 0, 1), counts.size // PIECE + 1
    batches = zip(np.array_split(counts, parts), np.array_split(pooled, parts), strict=True)
    misfits = np.concatenate([statistic(seen, f, f) for seen, f in batches])
    tested = np.argsort(-misfits, kind="stable")[:_MOST_ITEMS]
    low, high, rows = np.zeros(len(tested)), np.ones(len(tested)), np.arange(len(tested))
    repeated = np.repeat(counts[tested], len(_GRID), axis=0)
    for _ in range(_ZOOMS):  # The statistic is convex, so its least value stays in the cell.
        grid = np.minimum(low[:, None] + (high - low)[:, None] * _GRID, 1)
        best = statistic(repeated, grid.ravel(), grid.ravel()).reshape(grid.shape).argmin(axis=1)
        low, high = (grid[rows, np.clip(best + side, 0, len(_GRID) - 1)] for side in (-1, 1))
    found = np.ones(len(counts))
    tails = chdtrc(2 * len(starts), statistic(counts[tested], low, high))
    found[tested] = np.clip(tails * (1 + 1e-7), 1e-300, 1)
    return found


def _two_tiers(study: PiecewiseStudy) -> Array:
    """Return each item's two-sided p-value for a difference between the two tiers."""
    tiers = [study.tiers(slice(at, at + 1)) for at in (0, 1)]

    def p_value(heads: Array) -> float:
        groups = [unconditional.Group(tier, heads[at : at + 1]) for at, tier in enumerate(tiers)]
        # The other direction's p-value could be the smaller only where both are large.
        if groups[1].estimate < groups[0].estimate:
            groups = [group.flipped() for group in groups]
        return 2 * unconditional.p_value_above(groups, WARNING_LEVEL / 2)

    return np.clip([p_value(heads) for heads in study.heads(slice(None))], 1e-300, 1)
