"""Sums reports into a matrix of ε by item, in little memory."""

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.floats import Floats

MAX_CELLS = 50_000_000
MAX_ITEMS = 1_000_000
Counts = NDArray[np.int64]


class ReportCounter:
    """Reports, added a block at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.users = 0.0
        self.all_positive = True
        self._eps: list[Floats] = []
        self._entries: list[tuple[NDArray[np.int32] | None, NDArray[np.int32], Counts | None]] = []

    def check_size(self, tiers: int, items: int) -> None:
        """Refuse a matrix that would be too large."""
        if items > MAX_ITEMS:
            raise InputError(f"{self.name}: there are over {MAX_ITEMS:,} distinct items, the limit")
        if tiers * items > MAX_CELLS:
            raise InputError(
                f"{self.name}: {tiers:,} distinct ε times {items:,} items is over the limit of "
                f"{MAX_CELLS:,}; check the column of reports, or merge rare items"
            )

    def add(
        self, eps: Floats, tiers: Indices | None, items: Indices, counts: Counts | None
    ) -> None:
        """Add rows. `tiers` indexes `eps`, or is None for an ε a row; `counts` defaults to 1."""
        self.users += len(items) if counts is None else counts.sum(dtype=np.float64)
        self.all_positive &= counts is None
        width = int(items.max()) + 1
        if tiers is not None and counts is None and len(eps) * width < len(items):
            sums = np.bincount(tiers * width + items)
            cells = np.flatnonzero(sums)
            (tiers, items), counts = np.divmod(cells, width), sums[cells].astype(np.int64)
        self._eps.append(eps)
        compact = None if tiers is None else tiers.astype(np.int32)
        self._entries.append((compact, items.astype(np.int32), counts))

    def matrix(self, columns: Indices) -> tuple[Floats, Counts]:
        """Return the distinct ε and their counts, with item i in column ``columns[i]``."""
        if len(columns) == 2 and all(counts is None for _, _, counts in self._entries):
            return self._binary_matrix(columns)
        sizes = [len(eps) for eps in self._eps]
        eps = np.concatenate(self._eps)
        self._eps.clear()
        # numpy.unique would do, but it holds several more arrays of this length at once.
        order = np.argsort(eps)
        eps = eps[order]
        new = _starts_of_runs(eps)
        eps = eps[new]
        self.check_size(len(eps), len(columns))
        ranks = np.empty(len(order), np.int32)
        ranks[order] = np.cumsum(new, dtype=np.int32) - 1
        del order
        sums = np.zeros(len(eps) * len(columns), np.int64)
        blocks = np.split(ranks, np.cumsum(sizes)[:-1])
        for rows, (tiers, items, counts) in zip(blocks, self._entries, strict=True):
            cells = (rows if tiers is None else rows[tiers]) * len(columns) + columns[items]
            np.add.at(sums, cells, 1 if counts is None else counts)
        return eps, sums.reshape(len(eps), len(columns))

    def _binary_matrix(self, columns: Indices) -> tuple[Floats, Counts]:
        """Count single reports of two items with a plain sort, several times faster than argsort.

        Floats from 0 up sort as their bits do, and the unused sign bit makes room for the report.
        """
        keys = np.concatenate(
            [
                (eps if tiers is None else eps[tiers]).view(np.uint64) << 1
                | columns[items].astype(np.uint64)
                for eps, (tiers, items, _) in zip(self._eps, self._entries, strict=True)
            ]
        )
        self._eps.clear()
        keys.sort()
        reports = keys.astype(np.uint8) & 1
        keys >>= 1
        new = _starts_of_runs(keys.view(np.float64))
        eps = keys.view(np.float64)[new]
        self.check_size(len(eps), 2)
        cells = np.cumsum(new, out=keys.view(np.int64))
        cells *= 2
        cells += reports
        sums = np.bincount(cells, minlength=2 * len(eps) + 2)[2:]
        return eps, sums.astype(np.int64, copy=False).reshape(len(eps), 2)


def _starts_of_runs(eps: Floats) -> NDArray[np.bool_]:
    return np.concatenate(([True], eps[1:] != eps[:-1]))
