"""Sums reports into a matrix of ε by item, in little memory."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.eps import RowEps
from hetldp_bounds.inputs.files.floats import Floats

MAX_CELLS = 50_000_000
MAX_ITEMS = 1_000_000
_PIECE = 2**20
Counts = NDArray[np.int64]


class GrowingArray:
    """An array that grows in place. Joining a list of pieces would hold it in memory twice."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype, self._bytes = np.dtype(dtype), bytearray()

    def extend(self, values: NDArray[Any]) -> None:
        """Add values at the end."""
        self._bytes += np.ascontiguousarray(values, self._dtype).data

    def array(self) -> NDArray[Any]:
        """Return a view of the values. None may be added while it is in use."""
        return np.frombuffer(self._bytes, self._dtype)


class ReportCounter:
    """Reports, added a block at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.users = 0.0
        self._clear()

    def _clear(self) -> None:
        self._eps, self._items = GrowingArray(np.float64), GrowingArray(np.int32)
        self._counts: GrowingArray | None = None  # None while every entry is one report.

    def check_size(self, tiers: int, items: int) -> None:
        """Refuse a matrix that would be too large."""
        if items > MAX_ITEMS:
            raise InputError(f"{self.name}: there are over {MAX_ITEMS:,} distinct items, the limit")
        if tiers * items > MAX_CELLS:
            raise InputError(
                f"{self.name}: {tiers:,} distinct ε times {items:,} items is over the limit of "
                f"{MAX_CELLS:,}; round the ε, merge rare items, or check the column of reports"
            )

    def add(self, eps: RowEps, items: Indices, counts: Counts | None = None) -> None:
        """Add some rows: each one's ε, its item, and its count, which is 1 by default."""
        self.users += len(items) if counts is None else counts.sum(dtype=np.float64)
        width = int(items.max(initial=0)) + 1
        if eps.indices is not None and counts is None and 2 * len(eps.values) * width < len(items):
            sums = np.bincount(eps.indices * width + items)
            cells = np.flatnonzero(sums)
            (tiers, items), counts = np.divmod(cells, width), sums[cells].astype(np.int64)
            eps = RowEps(eps.values, tiers)
        values = eps.per_row()
        if counts is not None:
            held = counts > 0
            values, items, counts = values[held], items[held], counts[held]
            if self._counts is None:
                self._counts = GrowingArray(np.int64)
                for start in range(0, rows := len(self._items.array()), _PIECE):
                    self._counts.extend(np.ones(min(_PIECE, rows - start), np.int64))
        self._eps.extend(values)
        self._items.extend(items)
        if self._counts is not None:
            self._counts.extend(np.ones(len(items), np.int64) if counts is None else counts)

    def matrix(self, columns: Indices) -> tuple[Floats, Counts]:
        """Return the distinct ε that have reports, and their counts. This empties the counter.

        Item i goes into the column ``columns[i]``.
        """
        eps, items = self._eps.array(), self._items.array()
        counts = None if self._counts is None else self._counts.array()
        self._clear()
        distinct = np.sort(eps)
        is_first = np.append(True, distinct[1:] != distinct[:-1])
        self.check_size(int(np.count_nonzero(is_first)), len(columns))
        distinct = distinct[is_first]
        sums = np.zeros(len(distinct) * len(columns), np.int64)
        for start in range(0, len(eps), _PIECE):
            # Looking values up in rising order is several times faster.
            order = start + np.argsort(eps[start : start + _PIECE])
            cells = distinct.searchsorted(eps[order]) * len(columns) + columns[items[order]]
            np.add.at(sums, cells, 1 if counts is None else counts[order])
        return distinct, sums.reshape(len(distinct), len(columns))
