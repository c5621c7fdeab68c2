"""Sums reports into a matrix of ε by item, in little memory."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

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


class Matrix(NamedTuple):
    """Counts with a row for each tier and a column for each item, and each tier's ε and weight."""

    eps: Floats
    counts: Counts
    weights: Floats | None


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
        self._groups, self._weights = GrowingArray(np.int8), GrowingArray(np.float64)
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

    def add(
        self,
        eps: RowEps,
        items: Indices,
        counts: Counts | None = None,
        groups: Indices | None = None,
        weights: Floats | None = None,
    ) -> None:
        """Add some rows: each one's ε and item, and perhaps its count, group and survey weight."""
        self.users += len(items) if counts is None else counts.sum(dtype=np.float64)
        width = int(items.max(initial=0)) + 1
        is_plain = counts is None and groups is None and weights is None
        if eps.indices is not None and is_plain and 2 * len(eps.values) * width < len(items):
            sums = np.bincount(eps.indices * width + items)
            cells = np.flatnonzero(sums)
            (tiers, items), counts = np.divmod(cells, width), sums[cells].astype(np.int64)
            eps = RowEps(eps.values, tiers)
        held = slice(None) if counts is None else counts > 0
        items = items[held]
        if counts is not None and self._counts is None:
            self._counts = GrowingArray(np.int8)
            self._counts.extend(np.ones(len(self._items.array()), np.int8))
        self._eps.extend(eps.per_row()[held])
        self._items.extend_compactly(items)
        if self._counts is not None:
            self._counts.extend_compactly(
                np.ones(len(items), np.int8) if counts is None else counts[held]
            )
        if groups is not None:
            self._groups.extend_compactly(groups[held])
        if weights is not None:
            self._weights.extend(weights[held])

    def matrices(self, columns: Indices, groups: Sequence[int] = ()) -> list[Matrix]:
        """Return the matrix of all the reports, and then of each of these groups.

        Item i goes into the column ``columns[i]``. This empties the counter.
        """
        eps, items, members = self._eps.array(), self._items.array(), self._groups.array()
        counts = None if self._counts is None else self._counts.array()
        weights = self._weights.array() if len(self._weights.array()) else None
        self._clear()
        found: list[Matrix] = []
        for rows in chain([slice(None)], (members == group for group in groups)):
            # Complex numbers sort by their real part first, so the tiers go by ε and then weight.
            keys = eps[rows] if weights is None else _pairs(eps[rows], weights[rows])
            tiers = distinct(keys.copy()) if len(keys) else keys
            self.check_size(len(tiers) + sum(len(each.eps) for each in found), len(columns))
            sums, own_items = np.zeros(len(tiers) * len(columns), np.int64), items[rows]
            own_counts = None if counts is None else counts[rows]
            for some, at in places(keys, tiers):
                cells = at * len(columns) + columns[own_items[some]]
                np.add.at(
                    sums, cells, 1 if own_counts is None else own_counts[some].astype(np.int64)
                )
            own_weights = None if weights is None else tiers.imag.copy()
            matrix = sums.reshape(len(tiers), len(columns))
            found.append(Matrix(np.ascontiguousarray(tiers.real), matrix, own_weights))
        return found


def _pairs(first: Floats, second: Floats) -> NDArray[Any]:
    """Return complex numbers with these two parts, which may be infinite."""
    return np.column_stack([first, second]).view(np.complex128).ravel()
