"""Text whose cells are split by a separator. pandas parses it, in chunks."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import IO, Any

import numpy as np
import pandas as pd

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import grids
from hetldp_bounds.reading.grids import HEAD_ROWS, Chunk, Grid, check_shape

SEPARATORS = "\t;,| "
MAX_LINE = 2**20
_ESCAPE, _COMMENT, _EMPTY = '\\"', "\n#", '""'
_TOO_LONG = ": the row has more cells than the header"
_TOO_SHORT = ": the row has fewer cells than the header, and spaces do not show which is empty"
_CHUNK_CELLS = 2**22
_AS_WRITTEN: dict[str, Any] = {
    "header": None,
    "index_col": False,
    "na_filter": False,
    "skip_blank_lines": False,
    "low_memory": False,
}
# Before version 3.1, pandas rounds a float correctly only when it is asked to.
if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
    _AS_WRITTEN["float_precision"] = "round_trip"


def text_grids(text: IO[str], name: str) -> list[Grid]:
    """Return the text as each separator splits it, once it is known to be within the limits."""
    lines, marks, end = 0, set[str](), "\n"
    while piece := text.read(MAX_LINE):
        if "\0" in piece:
            raise InputError(
                f"{name}: this is a binary file, or text in another encoding; save it as CSV or "
                "xlsx, or name the encoding, "
                "as in ‹encoding='utf-16-le'› or ‹encoding='utf-16-be'›"
            )
        if len(piece) == MAX_LINE and "\n" not in piece:
            raise InputError(f"{name}: a line is over {MAX_LINE:,} characters, the limit")
        lines += piece.count("\n")
        possible = (mark for mark in (_ESCAPE, _COMMENT, _EMPTY) if mark[-1] in piece)
        marks.update(mark for mark in possible if mark in end + piece)
        end = piece[-1]
        check_shape(name, lines - HEAD_ROWS, 0)
    lines += end != "\n"
    return [TextGrid(text, name, separator, lines, marks) for separator in SEPARATORS]


class TextGrid(Grid):
    """Text, as one separator splits it. A record is one row, however many lines it takes."""

    def __init__(
        self, text: IO[str], name: str, separator: str, lines: int, marks: set[str]
    ) -> None:
        self._text, self._name, self.size, self.separator = text, name, lines, separator
        self._dialect: dict[str, Any] = {"delimiter": separator, "skipinitialspace": True}
        self.merged, self.labels, self.notes, self.head = {}, {}, [], []
        self._may_comment, self._may_quote_empty = _COMMENT in marks, _EMPTY in marks
        # R writes \" inside quotes. Other programs write "", and a backslash is then text.
        if _ESCAPE in marks and (separator == " " or self._broken_row()):
            self._dialect["escapechar"] = "\\"
        text.seek(0)
        opening = io.StringIO(text.read(2 * MAX_LINE) + text.readline())
        with suppress(csv.Error):  # A cell is too long if this is not the separator.
            self.head.extend(islice(csv.reader(opening, **self._dialect), HEAD_ROWS))
        self.starts_quoted = 2 * opening.getvalue().count('\n"') >= len(self.head)

    def _reader(self, strict: bool = False) -> Iterator[list[str]]:
        self._text.seek(0)
        return csv.reader(iter(self._text.readline, ""), strict=strict, **self._dialect)

    def records(self) -> Iterator[list[str]]:
        try:
            yield from self._reader()
        except csv.Error:
            raise self._unclosed(self._broken_row()) from None

    def _broken_row(self) -> int:
        """Return the first row with a quotation mark out of place, or 0."""
        rows = 0
        try:
            for _ in self._reader(strict=True):
                rows += 1
        except csv.Error:
            return rows + 1
        return 0

    def _unclosed(self, row: int) -> InputError:
        return InputError(
            f"{self._name}, row {row}: a quotation mark is not closed at the end of its cell, or "
            f"the cell is over {csv.field_size_limit():,} characters; mend it"
        )

    def chunks(
        self, start: int, width: int, wanted: Collection[int], numeric: Collection[int], mark: str
    ) -> Iterator[Chunk]:
        columns = max(width, *map(len, self.head[start:]), 0) + 1  # One shows a row too long.
        texts = {*wanted, *([0] if self._may_comment else [])} - set(numeric)
        ending_empty = np.array(self._ending_empty() if self.separator == " " else [], int)
        records = min(start, len(self.head))
        try:
            for cells in self._cells(start, columns, texts, numeric, mark):
                blank = _is_blank(cells[0])
                for column in cells[1:] if blank.any() else ():
                    blank[blank] = _is_blank(column[blank])
                fits = np.logical_and.reduce([_is_blank(column) for column in cells[width:]])
                misfits, comments = {_TOO_LONG: ~fits}, self._comments(cells[0])
                if self.separator == " ":
                    is_whole = np.isin(records + np.arange(len(blank)), ending_empty)
                    misfits[_TOO_SHORT] = _is_blank(cells[width - 1]) & ~(blank | is_whole)
                if (split := comments & fits & (self.separator != " ")).any():
                    split[split] = ~np.all([_is_blank(column[split]) for column in cells[1:]], 0)
                yield Chunk({i: cells[i] for i in wanted}, blank, comments, split, misfits)
                records += len(blank)
        except pd.errors.ParserError:
            rows = enumerate(islice(self.records(), start, None), start + 1)
            if row := next((row for row, cells in rows if len(cells) > columns), 0):
                raise InputError(f"{self._name}, row {row}{_TOO_LONG}; mend it") from None
            raise self._unclosed(self._broken_row()) from None
        # A stray quotation mark swallows the rows below it, so cells of several lines are checked.
        if records < self.size and (row := self._broken_row()):
            raise self._unclosed(row)

    def _cells(
        self, start: int, columns: int, texts: set[int], numeric: Collection[int], mark: str
    ) -> Iterator[list[Any]]:
        """Yield each chunk's columns. Of an unused cell, one byte is enough to show a blank.

        Making a string of every cell takes longer than parsing it. So short `texts` are read as
        bytes, and the file is read again if a cell turns out to be longer.
        """
        long = {i for row in self.head[start:] for i, x in enumerate(row) if len(x.encode()) > 7}
        size, done = min(grids.CHUNK_ROWS, _CHUNK_CELLS // columns), 0
        layout = {"names": range(columns), "decimal": mark, **self._dialect, **_AS_WRITTEN}
        for short in (texts - long, set()):
            types = {i: "S1" for i in range(columns) if i not in numeric}
            types |= {i: "S8" if i in short else "object" for i in texts}
            self._text.seek(0)
            list(islice(self.records(), start))
            with pd.read_csv(self._text, chunksize=size, dtype=types, **layout) as frames:
                for frame in islice(frames, done, None):
                    cells = [frame[index].to_numpy() for index in range(columns)]
                    cells = [_decoded(x) if i in short else x for i, x in enumerate(cells)]
                    if any(column is None for column in cells):
                        break
                    yield cells
                    done += 1
                else:
                    return

    def _ending_empty(self) -> list[int]:
        """Return the records that end in an empty cell in quotation marks, as R writes one."""
        if not self._may_quote_empty:
            return []
        self._text.seek(0)
        lines = {at for at, line in enumerate(self._text, 1) if line.rstrip().endswith(_EMPTY)}
        reader: Any = self._reader()
        with suppress(csv.Error):  # Reading the rows will say where the fault is.
            return [index for index, _ in enumerate(reader) if reader.line_num in lines]
        return []

    def _comments(self, first_cells: Any) -> Any:
        """Return which rows start as a comment does."""
        if self._may_comment and first_cells.dtype.kind == "O":
            return np.isin(first_cells.astype("U2"), ["#", "# "])
        return np.zeros(len(first_cells), bool)


def _decoded(column: Any) -> Any:
    """Return cells of up to 8 bytes as categories of text, or None if one may have been cut."""
    codes, words = pd.factorize(np.ascontiguousarray(column, "S8").view(np.uint64))
    if max(map(len, cells := words.view("S8").tolist()), default=0) == 8:
        return None
    texts = pd.Index([cell.decode() for cell in cells], dtype="object")
    return pd.Categorical.from_codes(codes, texts)


def _is_blank(column: Any) -> Any:
    if column.dtype.kind == "O":  # Older pandas gives bytes as objects.
        return column == (b"" if len(column) and isinstance(column[0], bytes) else "")
    return column == b"" if column.dtype.kind == "S" else np.zeros(len(column), bool)
