"""What every format is turned into: numbered rows of cells, served in blocks."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import ArrayColumn, Column, TextColumn, cell_text
from hetldp_bounds.inputs.files.options import Options

Row = tuple[int, list[str]]

HEAD_ROWS = 200
BLOCK_ROWS = 50_000
TOTAL_WORDS = ("total", "sum", "gesamt")
_TOTAL = re.compile(r"\W*(?:(?:grand |sub[- ]?)?totals?\b.*|(?:sum|summe|gesamt(?:summe)?)\W*)")


@dataclass
class RowBlock:
    """Rows that are not blank: their numbers, and their columns by index."""

    rows: Sequence[int]
    column: Callable[[int], Column]


@dataclass
class Body:
    """Where a table's data lie, and a tally of the rows left out of them."""

    name: str
    options: Options
    first: int
    width: int
    eps_column: int
    blank: int = 0

    def refuse_totals(self, cells: Iterable[tuple[int, str]]) -> None:
        """Refuse a row with a cell such as "Total", which would count its users twice."""
        for row, cell in () if self.options.keep_totals else cells:
            if _TOTAL.fullmatch(cell.lower()):
                raise InputError(
                    f"{self.name}, row {row}: {quoted(cell.strip())} marks a totals row; leave it "
                    f"out with --ignore-rows {row}, or read it as data with --keep-totals"
                )

    def block(self, rows: Iterable[Row]) -> Iterator[RowBlock]:
        """Yield the rows as one block, unless all are blank."""
        numbers, kept = [], []
        for number, cells in rows:
            text = "".join(cells).strip().lower()
            if not text:
                self.blank += 1
                continue
            if any(map(text.__contains__, TOTAL_WORDS)):
                self.refuse_totals((number, cell) for cell in cells)
            numbers.append(number)
            kept.append(cells + [""] * (self.width - len(cells)))
        if kept:
            yield RowBlock(numbers, lambda index: TextColumn([cells[index] for cells in kept]))


@dataclass
class Grid:
    """One way to see a source as a table: a sheet, or text split at one separator.

    Attributes
    ----------
    head : list of (int, list of str)
        The first rows with their numbers, less those ignored. Row 0 holds stored column names.
    blocks : callable
        Yields the blocks of a `Body`.
    sheet : str or None
        The name of the sheet, in a workbook.
    separator : str
        The separator, in text.
    notes : list of str
        What the user should be told of how it was read.
    """

    head: list[Row]
    blocks: Callable[[Body], Iterator[RowBlock]]
    sheet: str | None = None
    separator: str = "\t"
    notes: list[str] = field(default_factory=list)


def row_grid(rows: Callable[[], Iterable[Row]], options: Options, sheet: str | None = None) -> Grid:
    """Return the grid of a source that lists its rows afresh at each call."""

    def wanted(first: int) -> Iterator[Row]:
        return (row for row in rows() if row[0] >= first and not options.ignores(row[0]))

    def blocks(body: Body) -> Iterator[RowBlock]:
        remaining = wanted(body.first)
        while batch := list(islice(remaining, BLOCK_ROWS)):
            yield from body.block(batch)

    return Grid(list(islice(wanted(0), HEAD_ROWS)), blocks, sheet)


def array_grid(names: list[str] | None, arrays: list[NDArray[Any]], options: Options) -> Grid:
    """Return the grid of columns of one length, whose rows count from 1."""
    length = len(arrays[0])

    def wanted(first: int) -> Iterator[NDArray[np.intp]]:
        for start in range(first, length + 1, BLOCK_ROWS):
            rows = np.arange(start, min(start + BLOCK_ROWS, length + 1))
            for span in options.ignored:
                rows = rows[(rows < span.start) | (rows >= span.stop)]
            if len(rows):
                yield rows

    def blocks(body: Body) -> Iterator[RowBlock]:
        for rows in wanted(body.first):
            numbers = rows.tolist()
            columns: list[Column] = []
            for array in arrays:
                if array.dtype.kind in "fiub":
                    columns.append(ArrayColumn(array[rows - 1]))
                    continue
                cells = list(map(cell_text, array[rows - 1].tolist()))
                if any(map("".join(cells).lower().__contains__, TOTAL_WORDS)):
                    body.refuse_totals(zip(numbers, cells, strict=True))
                columns.append(TextColumn(cells))
            yield RowBlock(numbers, columns.__getitem__)

    head: list[Row] = [] if names is None else [(0, names)]
    for row in next(wanted(1), np.arange(0))[:HEAD_ROWS].tolist():
        head.append((row, [cell_text(array[row - 1]) for array in arrays]))
    return Grid(head, blocks)
