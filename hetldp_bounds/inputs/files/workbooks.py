"""Excel workbooks, through openpyxl."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from functools import partial
from typing import Any, BinaryIO

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import cell_text, number_text
from hetldp_bounds.inputs.files.grid import Grid, Row, row_grid
from hetldp_bounds.inputs.files.headers import same_name
from hetldp_bounds.inputs.files.options import Options

MAX_UNPACKED_BYTES = 5 * 10**8
_LAST_ROW = 2**20


def workbook_grids(stream: BinaryIO, name: str, options: Options, stack: ExitStack) -> list[Grid]:
    """Return the grid of the sheet asked for, or of each visible sheet."""
    import zipfile

    import openpyxl

    # openpyxl warns of styles and extensions that it drops, none of which holds a value.
    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="openpyxl")
    with _damage(name):
        with zipfile.ZipFile(stream) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name}: too large; the limit for a workbook is "
                f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked, so save it as CSV"
            )
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    stack.callback(book.close)
    if options.sheet is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [sheet for sheet in book.worksheets if same_name(sheet.title, options.sheet)]
        sheets = sheets or [s for n, s in enumerate(book.worksheets, 1) if str(n) == options.sheet]
    if not sheets:
        titles = quoted(", ".join(book.sheetnames), 120)
        raise InputError(f"{name}: --sheet must name one of the sheets {titles}")
    return [row_grid(partial(_rows, sheet, name), options, sheet.title) for sheet in sheets]


@contextmanager
def _damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # A bad archive raises whatever zipfile, zlib or the XML parser does.
        raise InputError(
            f"{name}: this is a damaged workbook, or an archive that is not xlsx; "
            "save it as CSV or xlsx"
        ) from None


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    # Some programs record the wrong extent, which would cut rows off unseen.
    sheet.reset_dimensions()
    with _damage(name):
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > _LAST_ROW:
                raise InputError(f"{name}: a sheet has over {_LAST_ROW:,} rows; save it as CSV")
            yield number, list(map(_text, cells))


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) in (int, float) and cell.number_format.endswith(("0%", "0 %", "0\\ %")):
        return number_text(f"{Decimal(str(cell.value)).scaleb(2):f}") + "%"
    return cell_text(cell.value)
