"""Cells in rows and columns, before any of them has a meaning."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading.cells import as_text

MAX_ROWS = 50_000_000
MAX_COLUMNS = 20_000
# The header is sought, and the columns' content is checked, in this many rows.
HEAD_ROWS = 1000
CHUNK_ROWS = 2**18


class Chunk(NamedTuple):
    """Some records: the columns asked for, and which rows are blank, comments or `misfits`.

    A comment that is split into the table's cells, as "# of rooms,40" is, is also `like_data`. The
    misfits stand under the problem that they have.
    """

    columns: dict[int, NDArray[Any]]
    blank: NDArray[np.bool_]
    comments: NDArray[np.bool_] | bool = False
    like_data: NDArray[np.bool_] | bool = False
    misfits: Mapping[str, NDArray[np.bool_]] = {}


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is past the limits."""
    if rows > MAX_ROWS:
        raise InputError(f"{name}: there are over {MAX_ROWS:,} rows, the limit; give counts")
    if columns > MAX_COLUMNS:
        raise InputError(f"{name}: there are over {MAX_COLUMNS:,} columns, the limit")


class Grid:
    """A table that is held in memory, as columns.

    Attributes
    ----------
    head : list of list of str
        The first records, as text.
    size : int
        The most rows that there can be below any names.
    has_names : bool
        Whether the first record is known to name the columns. It is then row 0, and else row 1.
    sheet, separator : str
        A sheet's title, and what stands between the cells of text; otherwise empty.
    starts_quoted : bool
        Whether the first rows of text nearly all start with a quotation mark, as R's do.
    merged : dict of int to list of int
        For each column, the rows whose cells were filled from a merged one.
    labels : dict of int to dict
        For each column with value labels, that of each code. Only `head` has the labels in place.
    notes : list of str
        What the summary should say.
    """

    sheet = separator = ""
    has_names = starts_quoted = False

    def __init__(self, columns: Sequence[Any], names: Sequence[str] | None = None) -> None:
        self._columns, self._names, self.has_names = columns, names, names is not None
        self.size = len(columns[0]) if columns else 0
        self.merged: dict[int, list[int]] = {}
        self.labels: dict[int, dict[str, str]] = {}
        self.notes: list[str] = []
        self.head = list(islice(self.records(), HEAD_ROWS))

    def labelled(self, labels: Mapping[str, Mapping[Any, Any]]) -> Grid:
        """Return this grid, once the columns with these names have their value labels."""
        for index, name in enumerate(self._names or ()):
            if own := {as_text(code): as_text(x) for code, x in labels.get(name, {}).items()}:
                self.labels[index] = own
                for record in self.head[1:]:
                    record[index] = own.get(record[index], record[index])
        return self

    def records(self) -> Iterator[list[str]]:
        """Yield every record as text, the header's among them."""
        if self._names is not None:
            yield list(self._names)
        for start in range(0, self.size, HEAD_ROWS):
            pieces = (_cells(column[start : start + HEAD_ROWS]) for column in self._columns)
            for record in zip(*(piece.tolist() for piece in pieces), strict=True):
                yield list(map(as_text, record))

    def chunks(
        self, start: int, width: int, wanted: Collection[int], numeric: Collection[int], mark: str
    ) -> Iterator[Chunk]:
        """Yield the `wanted` columns of the records from index `start` on, as numbers or as text.

        Text in the `numeric` columns may be converted in bulk, with this decimal mark.
        """
        for first in range(start - self.has_names, self.size, CHUNK_ROWS):
            span = slice(first, min(first + CHUNK_ROWS, self.size))
            blank = np.full(span.stop - first, bool(self.sheet))
            for column in self._columns if self.sheet else ():
                blank &= column[span] == ""
            yield Chunk({index: _cells(self._columns[index][span]) for index in wanted}, blank)


def _cells(values: Any) -> NDArray[Any]:
    """Return part of an array or of a pandas column, as exact numbers or else as text."""
    if isinstance(values, pd.arrays.NumpyExtensionArray) and values.dtype.kind in "iufb":
        values = values.to_numpy()
    if isinstance(values, np.ndarray) and values.dtype.kind in "iufb":
        if values.dtype.kind == "f" and values.itemsize < 8:
            # A float32 of 0.1 stands for 0.1, and not for 0.10000000149.
            short, at = np.unique(values, return_inverse=True)
            return short.astype(str).astype(float)[at]
        return values.astype(values.dtype.newbyteorder("="), copy=False)
    if isinstance(values, np.ndarray) and values.dtype == "M8[ns]":
        values = pd.array(values)  # numpy would turn these dates into whole numbers.
    cells = np.asarray(values.astype(object))
    kind = pd.api.types.infer_dtype(cells, skipna=False)
    if kind == "floating" and all(isinstance(cell, float) for cell in cells):
        return cells.astype(float)
    return cells if kind == "string" else np.array(list(map(as_text, cells)), object)
