"""What every format is turned into: numbered rows of cells, served in blocks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.inputs.files.columns import (
    UNCOMPUTED,
    ArrayColumn,
    Column,
    TextColumn,
    cell_text,
)
from hetldp_bounds.inputs.files.options import Options

Row = tuple[int, list[str]]

MAX_COLUMNS = 100_000
# The first rows, from which the header and the kind of each column are judged.
HEAD_ROWS = 200
_LEAST_HEAD_ROWS = 8
# The most cells and characters that the first rows, or a block, hold together.
BLOCK_SIZE = 2_000_000
_BLOCK_ROWS = 50_000

TOTAL_WORDS = ("total", "sum", "gesamt")
_TOTAL = re.compile(r"\W*(?:(?:grand |sub[- ]?)?totals?\b.*|(?:sum|summe|gesamt(?:summe)?)\W*)")
_MOST_TOTAL_LABELS = 10_000


@dataclass
class RowBlock:
    """Some rows that are not blank: their numbers, and a function that gives each column."""

    rows: Sequence[int]
    column: Callable[[int], Column]

    def where(self, wanted: NDArray[np.bool_]) -> RowBlock:
        """Return the block of the wanted rows, which may be none."""
        if wanted.all():
            return self
        indices = np.flatnonzero(wanted)
        rows = [self.rows[index] for index in indices.tolist()]
        return RowBlock(rows, lambda index: self.column(index).take(indices))


class TotalLabel(NamedTuple):
    """A cell that starts with a word such as "Total"."""

    row: int
    column: int
    text: str


@dataclass
class Body:
    """The part of a table below its header, and what was noticed while reading it.

    Attributes
    ----------
    first : int
        The number of its first row.
    width : int
        The number of columns.
    key : int
        The main column, which is filled in most rows.
    blank : int
        The blank rows that were skipped so far.
    """

    name: str
    options: Options
    first: int
    width: int
    key: int
    blank: int = 0
    total_labels: list[TotalLabel] = field(default_factory=list)

    def note_total_labels(self, cells: Iterable[tuple[int, int, str]]) -> None:
        """Note the cells that may label a totals row. Each is given with its row and column."""
        if not self.options.keep_totals and len(self.total_labels) < _MOST_TOTAL_LABELS:
            self.total_labels += [
                TotalLabel(row, column, cell.strip()[:80])
                for row, column, cell in cells
                if _TOTAL.fullmatch(cell.lower())
            ]

    def block(self, rows: Iterable[Row]) -> Iterator[RowBlock]:
        """Yield the rows as one block, unless all are blank."""
        numbers, kept = [], []
        for number, cells in rows:
            text = "".join(cells)
            if UNCOMPUTED in text and cell_at(cells, self.key) != UNCOMPUTED:
                text = text.replace(UNCOMPUTED, "")
            if not (text := text.strip().lower()):
                self.blank += 1
                continue
            if any(map(text.__contains__, TOTAL_WORDS)):
                self.note_total_labels((number, i, cell) for i, cell in enumerate(cells) if cell)
            numbers.append(number)
            kept.append(cells)
        if kept:
            yield RowBlock(numbers, lambda i: TextColumn([cell_at(cells, i) for cells in kept]))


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
    guessed_encoding : bool
        Whether the text is not Unicode, and its code page was guessed.
    """

    head: list[Row]
    blocks: Callable[[Body], Iterator[RowBlock]]
    sheet: str | None = None
    separator: str = "\t"
    notes: list[str] = field(default_factory=list)
    guessed_encoding: bool = False


def cell_at(cells: list[str], index: int) -> str:
    """Return a row's cell, which is empty if the row stops short of it."""
    return cells[index] if index < len(cells) else ""


def limited(rows: Iterable[Row], most: int = HEAD_ROWS, size: int = BLOCK_SIZE) -> Iterator[Row]:
    """Yield up to `most` rows, and fewer if they are so wide that they would exceed `size`."""
    for count, (number, cells) in enumerate(rows, 1):
        yield number, cells[: MAX_COLUMNS + 1] if len(cells) > MAX_COLUMNS else cells
        size -= len(cells) + len("".join(cells))
        if count == most or (size < 0 and count >= _LEAST_HEAD_ROWS):
            return


def row_grid(
    rows: Callable[[int], Iterable[Row]],
    options: Options,
    sheet: str | None = None,
    head_size: int = BLOCK_SIZE,
) -> Grid:
    """Return the grid of a source that lists its rows afresh at each call.

    `rows` is told how many columns are wanted, and may leave out the others.
    """

    def wanted(first: int, width: int) -> Iterator[Row]:
        return (row for row in rows(width) if row[0] >= first and not options.ignores(row[0]))

    def blocks(body: Body) -> Iterator[RowBlock]:
        remaining = wanted(body.first, body.width)
        while batch := list(limited(remaining, _BLOCK_ROWS)):
            yield from body.block(batch)

    return Grid(list(limited(wanted(0, MAX_COLUMNS), size=head_size)), blocks, sheet)


def array_grid(names: list[str] | None, arrays: list[NDArray[Any]], options: Options) -> Grid:
    """Return the grid of columns of one length, whose rows count from 1."""
    length = len(arrays[0])

    def wanted(first: int) -> Iterator[NDArray[np.intp]]:
        for start in range(first, length + 1, _BLOCK_ROWS):
            rows = np.arange(start, min(start + _BLOCK_ROWS, length + 1))
            for span in options.ignored:
                rows = rows[(rows < span.start) | (rows >= span.stop)]
            if len(rows):
                yield rows

    def texts(rows: NDArray[np.intp], index: int) -> list[str]:
        return list(map(cell_text, arrays[index][rows - 1].tolist()))

    def column(rows: NDArray[np.intp], index: int) -> Column:
        numeric = arrays[index].dtype.kind in "fiub"
        return ArrayColumn(arrays[index][rows - 1]) if numeric else TextColumn(texts(rows, index))

    def blocks(body: Body) -> Iterator[RowBlock]:
        for rows in wanted(body.first):
            numbers = rows.tolist()
            for index in (i for i, array in enumerate(arrays) if array.dtype.kind in "OSUT"):
                cells = texts(rows, index)
                if any(map("".join(cells).lower().__contains__, TOTAL_WORDS)):
                    body.note_total_labels(zip(numbers, [index] * len(cells), cells, strict=True))
            yield RowBlock(numbers, partial(column, rows))

    first_rows = next(wanted(1), np.arange(0))[:HEAD_ROWS].tolist()
    head = limited((row, [cell_text(array[row - 1]) for array in arrays]) for row in first_rows)
    return Grid([*([] if names is None else [(0, names)]), *head], blocks)
