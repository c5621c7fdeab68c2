"""Sums reports into a matrix of ε by item, in little memory."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.eps import RowEps
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.grouping import distinct, places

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

    def extend_compactly(self, values: NDArray[Any]) -> None:
        """Add whole numbers from 0 up, and move to a wider type only if they need one."""
        wider = np.promote_types(self._dtype, np.min_scalar_type(-int(values.max(initial=0)) - 1))
        if wider != self._dtype:
            held, self._dtype, self._bytes = self.array(), wider, bytearray()
            for start in range(0, len(held), _PIECE):
                self.extend(held[start : start + _PIECE])
        self.extend(values)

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
        self._eps, self._items = GrowingArray(np.float64), GrowingArray(np.int8)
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
                self._counts = GrowingArray(np.int8)
                self._counts.extend(np.ones(len(self._items.array()), np.int8))
        self._eps.extend(values)
        self._items.extend_compactly(items)
        if self._counts is not None:
            self._counts.extend_compactly(
                np.ones(len(items), np.int8) if counts is None else counts
            )

    def matrix(self, columns: Indices) -> tuple[Floats, Counts]:
        """Return the distinct ε that have reports, and their counts. This empties the counter.

        Item i goes into the column ``columns[i]``.
        """
        eps, items = self._eps.array(), self._items.array()
        counts = None if self._counts is None else self._counts.array()
        self._clear()
        tiers = distinct(eps.copy())
        self.check_size(len(tiers), len(columns))
        sums = np.zeros(len(tiers) * len(columns), np.int64)
        for rows, at in places(eps, tiers):
            cells = at * len(columns) + columns[items[rows]]
            np.add.at(sums, cells, 1 if counts is None else counts[rows].astype(np.int64))
        return tiers, sums.reshape(len(tiers), len(columns))
