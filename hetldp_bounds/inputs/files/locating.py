"""Finds a table among a source's first rows: its sheet or separator, its titles and its header."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from statistics import mode
from typing import NamedTuple

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.cells import is_empty
from hetldp_bounds.inputs.files.columns import UNCOMPUTED
from hetldp_bounds.inputs.files.grid import MAX_COLUMNS, Grid, Row, cell_at
from hetldp_bounds.inputs.files.headers import is_value, names_eps, same_name
from hetldp_bounds.inputs.files.layout import Layout, is_comment, is_remark
from hetldp_bounds.inputs.files.options import Options, as_argument

# A word of two letters or more, which is no part of a code such as R_2Yp.
_WORD = re.compile(r"(?<![\w-])[^\W\d_]{2,}(?:[-_][^\W\d_]+)*(?![\w-])")


class Landmark(NamedTuple):
    """A column that a reader expects, by which the header is told from titles and data.

    Attributes
    ----------
    may_name, names : callable
        Whether a cell may be its name, and whether it plainly is.
    holds : callable or None
        Whether a cell looks like one of its values; None if any text may be.
    common_word : bool
        Whether its name may also be a title or an answer. It then marks a header only in a full
        row of names, with its values below.
    """

    may_name: Callable[[str], object]
    names: Callable[[str], object]
    holds: Callable[[str], object] | None
    common_word: bool = False


def find_layout(
    name: str, grids: list[Grid], options: Options, landmarks: Sequence[Landmark]
) -> Layout:
    """Return the table in the likeliest grid.

    The header is the row that names the first of the `landmarks` to be found. If none is, it is
    the first row that is no title, provided that it holds names and not values.
    """
    grid, header = _choose(name, grids, landmarks)
    if grid.sheet is not None:
        name += f", sheet {quoted(grid.sheet)}"
    rows = _filled(grid)
    if header is None:
        top = _count_titles(rows)
        header = top if top < len(rows) and _holds_names(rows[top], landmarks) else None
    if header is None:
        start, names = top, [""] * len(_trim(rows[top][1]) if top < len(rows) else ())
    else:
        top, start = _header_span(rows, header, landmarks)
        names = _column_names(rows[header][1], rows[start:], grid.separator)
        if top < header:  # Under SurveyMonkey's questions, every column is named "Response".
            above, repeats = rows[top][1], Counter(names)
            names = [
                name if name and repeats[name] == 1 else cell_at(above, index) or name
                for index, name in enumerate(names)
            ]
    if start == len(rows):
        below = "" if header is None else f" below {quoted(', '.join(rows[header][1]))}"
        raise InputError(f"{name}: there are no rows of data{below}")
    if len(names) > MAX_COLUMNS:
        raise InputError(f"{name}: there are over {MAX_COLUMNS:,} columns, the limit")
    more_headers = [rows[i] for i in range(top, start) if i != header]
    layout = Layout(name, grid, names, rows[:top], more_headers, rows[start:])
    for wanted in options.ignored_columns:
        if not layout.named(wanted):
            layout.find(wanted, None, "", "--ignore-column")
        layout.ignored.update(layout.named(wanted))
    return layout


class _Fit(NamedTuple):
    """How much a row looks like the header. Earlier fields weigh more."""

    has_values_below: bool
    plainly_named: bool
    holds_no_values: bool
    as_wide_as_below: bool
    width: int
    has_values_directly_below: bool


def _choose(name: str, grids: list[Grid], landmarks: Sequence[Landmark]) -> tuple[Grid, int | None]:
    """Return the grid that holds the table, and the index of its header if a landmark shows it."""
    headed: list[tuple[Grid, int, _Fit]] = []
    for landmark in landmarks:
        found = ((grid, _header(_filled(grid), landmark)) for grid in grids)
        if headed := [(grid, *header) for grid, header in found if header]:
            break
    if grids[0].sheet is not None:
        sheets = [grid for grid, _, fit in headed if fit.has_values_below or fit.plainly_named]
        sheets = sheets or [grid for grid in grids if _has_values(grid)]
        if len(sheets) > 1:
            first, second = (as_argument(str(sheet.sheet)) for sheet in sheets[:2])
            raise InputError(
                f"{name}: sheets {first} and {second} may each hold the table; pick one with "
                f"--sheet {first} or --sheet {second}"
            )
        grids = sheets or grids
        headed = [each for each in headed if each[0] is grids[0]]
    if not headed:
        return grids[0], None

    def merit(each: tuple[Grid, int, _Fit]) -> tuple[object, ...]:
        # Spaces split names too, so they come last. A lone column is not split at commas.
        grid, _, fit = each
        return fit[:4], grid.separator != " ", fit[4:], grid.separator == "\t"

    return max(headed, key=merit)[:2]


def _header(rows: list[Row], landmark: Landmark) -> tuple[int, _Fit] | None:
    """Return the index of the row most like a header with the landmark's name, and its fit."""
    best = None
    for index, (number, cells) in enumerate(rows):
        columns = [i for i, cell in enumerate(cells) if cell and landmark.may_name(cell)]
        if not columns and number > 0:
            continue
        below = [row for _, row in rows[index + 1 : index + 4]]
        held = [any((landmark.holds or bool)(cell_at(row, i)) for i in columns) for row in below]
        fit = _Fit(
            any(held),
            any(landmark.names(cells[i]) for i in columns),
            not any(map(is_value, filter(None, cells))),
            any(len(row) == len(cells) for row in below),
            len(cells),
            any(held[:1]),
        )
        if number == 0:
            return index, fit
        if landmark.common_word:
            is_full = all(len(_trim(row)) <= len(_trim(cells)) for row in below)
            if not (fit.has_values_below and fit.holds_no_values and is_full):
                continue
        elif not fit.has_values_below and not fit.holds_no_values and index > 0:
            continue  # A row of data in which someone wrote the word.
        if best is None or fit > best[1]:
            best = index, fit
        if fit.holds_no_values and fit.has_values_directly_below:
            break
    return best


def _header_span(rows: list[Row], header: int, landmarks: Sequence[Landmark]) -> tuple[int, int]:
    """Return the index of the header's first row, and that of the first row of data."""
    names = rows[header][1]
    above = rows[header - 1][1] if header else []
    is_full = 2 * sum(map(bool, above)) > max(len(names), 2) and len(above) <= len(names)
    top = header - (is_full and not is_remark(above) and _holds_names((1, above), landmarks))
    for last in range(header + 1, min(header + 3, len(rows))):
        if _holds_import_ids(rows[last][1]):
            return top, last + 1
    below = [cells for _, cells in rows[header + 2 : header + 22]]
    continues = below and _continues_header(names, rows[header + 1][1], below, landmarks)
    return top, header + 1 + bool(continues)


def _holds_import_ids(cells: list[str]) -> bool:
    """Return whether a row is the last of a Qualtrics header."""
    filled = [cell.strip().casefold() for cell in cells if cell.strip()]
    return 2 * sum(cell.startswith("{") and "importid" in cell for cell in filled) >= len(filled)


def _continues_header(
    names: list[str], cells: list[str], below: list[list[str]], landmarks: Sequence[Landmark]
) -> bool:
    """Return whether the row under a header holds more names, such as the questions' text.

    It must have words above the columns of numbers, codes and dates, or repeat a name. One such
    word is not enough, as it may be a faulty cell in a row of data.
    """
    if not _holds_names((1, cells), landmarks):
        return False
    if sum(same_name(cell, "Response") for cell in cells) > bool(cells[0].strip()):
        return True  # SurveyMonkey's second row, which also lists the choices.
    signs = set()
    for index, cell in enumerate(cells[: len(names)]):
        filled = [row[index] for row in below if not is_empty(cell_at(row, index))]
        if cell.strip() in filled:
            return False
        numeric = filled and all(any(map(str.isdigit, each)) for each in filled)
        if numeric and not is_empty(cell):
            if not _WORD.search(cell):
                return False
            signs.add(cell)
        if cell.strip() and same_name(cell, names[index]):
            signs |= {cell, ""}
    return len(signs) > 1


def _column_names(header: list[str], rows: list[Row], separator: str) -> list[str]:
    names = [name.replace(UNCOMPUTED, "") for name in _trim(header) or header]
    # R's write.table leaves the column of row names out of the header.
    numbered = all(
        len(cells) == len(names) + 1 and cells[-1] and cells[0] == str(number)
        for number, (_, cells) in enumerate(rows, 1)
    )
    return ["", *names] if numbered and len(rows) > 2 and separator != "," else names


def _filled(grid: Grid) -> list[Row]:
    """Return the first rows that are not blank."""
    rows = [(number, cells) for number, cells in grid.head if number == 0 or "".join(cells).strip()]
    # numpy.savetxt writes "# eps count" above columns that are split at spaces.
    if len(rows) > 1:
        (number, cells), (_, below) = rows[:2]
        if cells[:1] == ["#"] and len(cells) == len(below) + 1 and any(map(names_eps, cells)):
            rows[0] = number, cells[1:]
    return rows


def _has_values(grid: Grid) -> bool:
    return any("".join(cells).replace(UNCOMPUTED, "").strip() for _, cells in grid.head)


def _count_titles(rows: list[Row]) -> int:
    """Return how many of the first rows are comments, or lines of text above a wider table."""
    width = mode([len(_trim(cells)) for _, cells in reversed(rows)] or [0])

    def is_title(cells: list[str]) -> bool:
        if width < 2 or is_value(cells[0]):
            return is_comment(cells)
        narrow = len(_trim(cells)) == 1 or len(cells) < width - 1
        return is_remark(cells) or (narrow and not any(map(is_value, cells)))

    return next((i for i, (_, cells) in enumerate(rows) if not is_title(cells)), len(rows))


def _holds_names(row: Row, landmarks: Sequence[Landmark]) -> bool:
    """Return whether a row holds names, rather than values or a value that is missing."""
    number, cells = row[0], [cell.strip() for cell in _trim(row[1])]
    if number == 0:
        return True
    if len(cells) == 1 and (is_empty(cells[0]) or cells[0].upper() == "#N/A"):
        return False
    return cells != [UNCOMPUTED] and not any(
        is_value(cell)
        or (cell[0].isdigit() and not _WORD.search(cell))
        or any(mark.holds and mark.holds(cell) for mark in landmarks[:1])
        for cell in filter(None, cells)
    )


def _trim(cells: list[str]) -> list[str]:
    """Return a row without the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
