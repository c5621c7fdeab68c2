"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import IO, Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading.cells import UNCALCULATED, as_text
from hetldp_bounds.reading.frames import rows_grid
from hetldp_bounds.reading.grids import Grid
from hetldp_bounds.reading.names import same_name
from hetldp_bounds.reading.options import as_argument

MAX_UNPACKED_BYTES = 200_000_000
# openpyxl streams the cells, but holds the formats in memory at some 30 times their size.
MAX_STYLE_BYTES = 30_000_000
MAX_SHEETS = 1000
_LAST_ROW = 2**20


def workbook_grids(stream: IO[bytes], name: str, wanted: str | int | None) -> list[Grid]:
    """Return the grid of the sheet asked for, or of each visible sheet."""
    archive = zipfile.ZipFile(stream)
    sizes = {member.filename: member.file_size for member in archive.infolist()}
    if sum(sizes.values()) > MAX_UNPACKED_BYTES or sizes.get("xl/styles.xml", 0) > MAX_STYLE_BYTES:
        raise InputError(
            f"{name}: too large; the limit for a workbook is {MAX_UNPACKED_BYTES // 10**6} MB "
            f"unpacked, of which {MAX_STYLE_BYTES // 10**6} MB are formats, so save it as CSV"
        )
    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it drops, none of which holds a value.
        warnings.filterwarnings("ignore", module="openpyxl")
        values, formulas = (
            ExcelReader(stream, True, False, saved, False) for saved in (True, False)
        )
        values.read()
        parts = {sheet.name: relation.target for sheet, relation in values.parser.find_sheets()}
        # openpyxl reports this attribute as set when a workbook leaves it out.
        book = archive.read(values.parser.workbook_part_name)
        is_stale = re.search(rb"fullCalcOnLoad=.(?:1|true)", book) is not None
        grids = []
        for sheet in _chosen(values.wb.worksheets, name, wanted):
            xml = archive.read(parts[sheet.title])
            rows = [list(map(_text, cells)) for cells in _stored(sheet, name)]
            if re.search(rb"<(?:\w+:)?f[ >/]", xml):
                if not hasattr(formulas, "wb"):
                    formulas.read()
                _mark_uncalculated(rows, sheet, formulas.wb[sheet.title], name, is_stale)
            merged = _fill_merged(rows, re.findall(rb"mergeCell ref=.([A-Z0-9:]+)", xml))
            grids.append(rows_grid(rows, name))
            grids[-1].sheet, grids[-1].merged = sheet.title, merged
    return grids


def _chosen(sheets: list[Any], name: str, wanted: str | int | None) -> list[Any]:
    if wanted is None:
        chosen = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        chosen = [sheet for sheet in sheets if same_name(sheet.title, str(wanted))]
        chosen = chosen or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == str(wanted)]
    if not chosen or len(chosen) > MAX_SHEETS:
        titles = [sheet.title for sheet in sheets]
        raise InputError(
            f"{name}: its sheets are {quoted(', '.join(titles), 120)}; name one, as in "
            f"‹sheet={as_argument(titles[0])}›"
        )
    return chosen


def _stored(sheet: Any, name: str) -> Iterator[list[Any]]:
    """Yield each row's cells, up to the last that holds something."""
    sheet.reset_dimensions()  # Some programs save a wrong size.
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > _LAST_ROW:
            raise InputError(f"{name}: a sheet has over {_LAST_ROW:,} rows; save it as CSV")
        end = len(cells)
        while end and cells[end - 1].value is None:
            end -= 1
        yield cells[:end]


def _text(cell: Any) -> str:
    # A percent sign in quotes, or after a backslash or an underscore, does not scale the number.
    is_number = type(cell.value) in (int, float)
    if is_number and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format):
        return as_text(Decimal(f"{Decimal(str(cell.value)).scaleb(2):f}")) + "%"
    return as_text(cell.value).strip()


def _mark_uncalculated(
    rows: list[list[str]], values: Any, formulas: Any, name: str, is_stale: bool
) -> None:
    """Mark the formulas that have no saved value, or that all have the 0 of a placeholder."""
    results = [
        (cell.row - 1, cell.column - 1, saved[cell.column - 1])
        for saved, cells in zip(values.iter_rows(), _stored(formulas, name), strict=True)
        for cell in cells
        if cell.data_type == "f"
    ]
    zeros_are_placeholders = is_stale and not any(saved.value for *_, saved in results)
    for row, column, saved in results:
        # A formula whose result is empty text has the type "str", and no value.
        if saved.data_type != "str" and (saved.value is None or zeros_are_placeholders):
            _put(rows[row], column, UNCALCULATED)


def _fill_merged(rows: list[list[str]], ranges: list[bytes]) -> dict[int, list[int]]:
    """Give each row of a merged cell its value, and return those rows of each column."""
    merged: dict[int, list[int]] = {}
    for column, top, _, bottom in (range_boundaries(cells.decode()) for cells in ranges):
        if top < min(bottom, len(rows)) and column <= len(rows[top - 1]):
            merged.setdefault(column - 1, []).extend(range(top + 1, min(bottom, len(rows)) + 1))
            for row in rows[top:bottom]:
                _put(row, column - 1, rows[top - 1][column - 1])
    return merged


def _put(row: list[str], column: int, text: str) -> None:
    row.extend([""] * (column + 1 - len(row)))
    row[column] = text
