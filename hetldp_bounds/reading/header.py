"""Finds the header, and with it the separator or the sheet, by the columns that are needed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product, takewhile, zip_longest
from typing import TYPE_CHECKING, NamedTuple

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading.cells import is_empty, is_number
from hetldp_bounds.reading.names import IDS, WEIGHTS, name_key
from hetldp_bounds.reading.options import FileOptions, advice, as_argument

if TYPE_CHECKING:
    from hetldp_bounds.reading.grids import Grid

_MOST_TITLES = 100
_SPELLED_EPS = re.compile(r"\+?inf(inity)?|∞|[a-z]+ *\([\d.][^()]*\)|\d+/\d+|ln ?[\d.]+", re.I)
# A record's index in its grid, and its cells.
Record = tuple[int, list[str]]


def is_eps(cell: str) -> bool:
    """Return whether a cell is written like an ε or a design, valid or not."""
    return is_number(cell) or _SPELLED_EPS.fullmatch(cell.strip()[:100]) is not None


class Need(NamedTuple):
    """A column that a reader needs: its names or its number, and whether a cell is its data."""

    names: frozenset[str]
    holds: Callable[[str], bool] = is_number
    number: int | None = None
    is_given: bool = False

    def or_given(self, *wanted: object) -> Need:
        """Return the need for the column that a flag gives, if it gives one."""
        if wanted[-1] is None:
            return self
        if re.fullmatch("[0-9]{1,6}", str(wanted[-1])):
            return Need(frozenset(), self.holds, int(str(wanted[-1])))
        keys = frozenset(name_key(str(name)) for name in wanted) - {""}
        return Need(keys, self.holds, is_given=True)

    def column_in(self, cells: list[str], below: list[str]) -> int | None:
        """Return the index of the cell that names this column. A "yes" does so above a count."""
        for index, cell in enumerate(cells):
            is_name = name_key(cell) in self.names and (self.is_given or not is_number(cell))
            if is_name and (not self.holds(cell) or is_number(cell_at(below, index))):
                return index
        return None


class Header(NamedTuple):
    """Where a table stands in a grid.

    Attributes
    ----------
    rows : list of list of str
        The header's rows, each as wide as the table. A table with no header has one blank row.
    start : int
        The index of the record below them.
    titles : int
        The records above them that are not blank.
    """

    grid: Grid
    rows: list[list[str]]
    start: int
    titles: int


def cell_at(cells: list[str], index: int) -> str:
    """Return a record's cell, which is blank if the record is too short."""
    return cells[index] if index < len(cells) else ""


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def _records(grid: Grid, options: FileOptions) -> list[Record]:
    """Return the first records that are neither blank nor ignored."""
    return [
        (index, cells)
        for index, cells in enumerate(grid.head)
        if any(map(str.strip, cells)) and not options.ignores(index + (not grid.has_names))
    ]


def _filled_grids(
    name: str, grids: list[Grid], options: FileOptions
) -> list[tuple[Grid, list[Record]]]:
    if not (filled := [(grid, records) for grid in grids if (records := _records(grid, options))]):
        raise InputError(f"{name}: the file is empty")
    return filled


def is_comment(cells: list[str]) -> bool:
    """Return whether a record starts with "# "."""
    return cells[0] == "#" or cells[0].startswith("# ")


def _uncommented(cells: list[str], separator: str) -> list[str]:
    """Return a header without the "# " that numpy writes before it."""
    if separator == " " and cells[0] == "#":
        return cells[1:]
    return [cells[0].removeprefix("# "), *cells[1:]]


def find_header(
    name: str, grids: list[Grid], needs: Sequence[Need], options: FileOptions
) -> Header:
    """Return the header: the first record that names the most of the needed columns."""
    if grids[0].has_names:
        return _with_rows(grids[0], list(enumerate(grids[0].head)), 0)
    filled = _filled_grids(name, grids, options)
    named = [
        (best, grid, records)
        for grid, records in filled
        if (best := max(_ranks(grid, records, needs), default=None))
    ]
    named.sort(key=lambda candidate: candidate[0], reverse=True)
    sheets = [grid for rank, grid, _ in named if rank[0] == named[0][0][0]] or dict(filled)
    if len(sheets) > 1 and grids[0].sheet:
        first, second, *_ = (grid.sheet for grid in sheets)
        raise InputError(
            f"{name}: the sheets {quoted(first)} and {quoted(second)} may each hold the table; "
            f"pick one with ‹sheet={as_argument(first)}› or ‹sheet={as_argument(second)}›"
        )
    if not named:
        return _unnamed(name, *split_evenly(name, grids, options), needs, options)
    (*_, position), grid, records = named[0]
    cells = records[-position][1]
    titles = records[: _merged_span(grid, records, -position).start]
    for need in needs:
        column = need.column_in(cells, ["0"] * len(cells))
        for index, above in titles:
            is_data = column is not None and need.holds(cell_at(above, column))
            if is_data and _filled(above) >= _filled(cells):
                readings = {
                    "it is a title": options.ignoring(index + 1),
                    "there is no header": options.ignoring(records[-position][0] + 1),
                }
                raise InputError(
                    f"{name}: row {index + 1} holds data above the header. {advice(readings)}"
                )
    return _with_rows(grid, records, -position)


def _ranks(
    grid: Grid, records: list[Record], needs: Sequence[Need]
) -> Iterator[tuple[int, bool, bool, int]]:
    """Yield a rank for each record that names a needed column. A title splits at spaces too."""

    def is_name(cell: str) -> bool:
        return any(need.column_in([cell], []) is not None for need in needs)

    for position, (_, written) in enumerate(records[:_MOST_TITLES]):
        cells = _uncommented(written, grid.separator)
        below = next((row for _, row in records[position + 1 :] if not is_comment(row)), cells)
        hits = sum(need.column_in(cells, below) is not None for need in needs)
        if len(below) == 1 == _filled(cells) and is_name(below[0]) and below is not cells:
            continue  # This is the title of a single column.
        if grid.merged and any(is_name(x) and x == y for x, y in zip(cells, below, strict=True)):
            continue  # The header is merged down to the next row, which has the closer names.
        if hits and (grid.separator != " " or _filled(below) >= _filled(cells)):
            has_columns = _filled(cells) > 1 or (grid.starts_quoted and len(below) > len(cells))
            yield hits, grid.separator != " " or len(cells) == 1, has_columns, -position
            if hits == len(needs) and _filled(cells) > 1 and _filled(below) <= len(cells) + 1:
                return


def split_evenly(name: str, grids: list[Grid], options: FileOptions) -> tuple[Grid, list[Record]]:
    """Return the first grid in which all records, or else most, have one width above 1."""
    filled = _filled_grids(name, grids, options)
    for least, (grid, records) in product((1, 0.5), filled):
        widths = Counter(len(cells) for _, cells in records if not is_comment(cells))
        width, rows = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
        if width > 1 and rows >= least * widths.total() and grid.separator != options.mark:
            return grid, records
    return filled[0]


def _unnamed(
    name: str, grid: Grid, records: list[Record], needs: Sequence[Need], options: FileOptions
) -> Header:
    """Return the header of a table that names no needed column, and that may have no header."""

    def is_data(position: int) -> bool:
        cells = records[position][1]
        if numbered := [(need.number - 1, need) for need in needs if need.number]:
            below = [cells for _, cells in records[position + 1 :]]
            return not _heads_numbers(cells, below) and any(
                need.holds(cell := cell_at(cells, index))
                or (cell != "" and any(cell == cell_at(other, index) for other in below))
                for index, need in numbered
            )
        tests = [is_number, is_empty, *(need.holds for need in needs)]
        return any(test(cell) for cell in cells if cell.strip() for test in tests)

    width = Counter(len(cells) for _, cells in records[::-1]).most_common(1)[0][0]
    is_wide = 2 * sum(_filled(cells) > 1 for _, cells in records) > len(records)
    for position, (index, cells) in enumerate(records):
        if is_comment(cells):
            continue
        if is_data(position):
            if any(need.number for need in needs) and (before := _numbered_after(cells)):
                raise InputError(
                    f"{name}: row {index + 1} may be data, or a header that numbers its columns. "
                    f"If it is a header, use {options.ignoring(index + 1)}, and give the column "
                    f"named 1 as {before + 1}, and so on; if it is data, put a header above it."
                )
            first = index if grid.separator or grid.sheet else 0
            used = (i for _, row in records[position:] for i, cell in enumerate(row) if cell)
            return Header(grid, [[""] * (max(used) + 1)], first, position)
        if not is_wide or (_filled(cells) > 1 and len(cells) >= width - 1):
            return _with_rows(grid, records, position)
    return _with_rows(grid, records, 0)


def _numbered_after(cells: list[str]) -> int:
    """Return how many words stand before a record's cells 1, 2 and so on, or else 0."""
    words = len(list(takewhile(lambda cell: not is_eps(cell), cells)))
    return words if [cell.strip() for cell in cells[words : words + 2]] == ["1", "2"] else 0


def _heads_numbers(cells: list[str], below: list[list[str]]) -> bool:
    """Return whether a record has a word above a column of numbers, or is pandas' own ",0"."""
    words = (i for i, cell in enumerate(cells) if not (is_eps(cell) or is_empty(cell)))
    is_above = any(all(is_number(cell_at(row, i)) for row in below) for i in words)
    return len(below) > 1 and (is_above or cells == ["", "0"])


def _with_rows(grid: Grid, records: list[Record], position: int) -> Header:
    """Return the header that includes this record, with the further rows that an export adds."""
    cells = [cells for _, cells in records]
    first = position - (position > 0 and _continues(*cells[position - 1 : position + 2]))
    end = first + 1
    while end < min(first + 3, len(cells)) and _continues(*cells[end - 1 : end + 2]):
        end += 1
    rows = [_uncommented(cells[first], grid.separator), *cells[first + 1 : end]]
    if len(span := _merged_span(grid, records, position)) > 1:
        first, end = span.start, span.stop
        rows = [cells[position], *(cells[other] for other in span if other != position)]
        # A column that is only checked keeps its name, whichever row has that.
        columns = zip_longest(*rows, fillvalue="")
        rows[0] = [min(each, key=lambda x: name_key(x) not in WEIGHTS | IDS) for each in columns]
    if grid.separator and _has_row_names(len(rows[0]), cells[end:], grid):
        rows = [["", *row] for row in rows]
    if grid.separator == " " and not rows[0][-1]:  # The line ends in a space.
        rows[0] = rows[0][:-1]
    width = max(map(len, rows))
    rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
    return Header(grid, rows, records[end - 1][0] + 1, first)


def _merged_span(grid: Grid, records: list[Record], position: int) -> range:
    """Return the positions of the rows of words that a header's first cell is merged across."""
    column = next((index for index, cell in enumerate(records[position][1]) if cell), 0)
    filled = set(grid.merged.get(column, ()))

    def are_joined(upper: int) -> bool:
        if not (filled and 0 <= upper < len(records) - 1):
            return False
        index, below = records[upper + 1]
        return index + 1 in filled and not any(map(is_number, [*records[upper][1], *below]))

    first, last = position, position
    while are_joined(first - 1):
        first -= 1
    while are_joined(last):
        last += 1
    # A cell that reaches the last row stands beside the data, and not above them.
    return range(first, (position if last == len(records) - 1 else last) + 1)


def _continues(upper: list[str], lower: list[str], following: Sequence[str] = ()) -> bool:
    """Return whether two records are both rows of a header from Qualtrics or SurveyMonkey."""
    if any(cell.startswith('{"ImportId"') for cell in upper):
        return False
    if any(cell.startswith('{"ImportId"') for cell in [*lower, *following]):
        return _filled(upper) > 1
    top, below = ([name_key(cell).replace(" ", "") for cell in row[:20]] for row in (upper, lower))
    if top[0] == "respondentid":
        return not below[0] and ("collectorid" in top or "response" in below)
    # Qualtrics' second row has words where the rows below have a date or an id.
    is_qualtrics = (top[0] == "startdate" and "responseid" in top) or top[:3] == ["v1", "v2", "v3"]
    has_words = all(not is_empty(cell) and not re.search(r"\d", cell) for cell in below[:3])
    return is_qualtrics and has_words and any(map(str.isdigit, "".join(following[:1])))


def _has_row_names(width: int, rows: list[list[str]], grid: Grid) -> bool:
    """Return whether R wrote a name before each row, and none for that column in the header."""
    if not rows or any(len(row) != width + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    # Without quotes, 1,5 under a comma's header is as likely a decimal comma.
    is_counted = all(row[0] == str(number) for number, row in enumerate(rows, 1))
    return grid.starts_quoted or (is_counted and grid.separator != ",")
