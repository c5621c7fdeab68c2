"""Excel workbooks, through openpyxl."""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from functools import cached_property
from typing import Any, BinaryIO

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import UNCOMPUTED, cell_text, number_text
from hetldp_bounds.inputs.files.grid import BLOCK_SIZE, Grid, Row, row_grid
from hetldp_bounds.inputs.files.headers import same_name
from hetldp_bounds.inputs.files.options import Options, as_argument

MAX_UNPACKED_BYTES = 5 * 10**8
MAX_SHEETS = 1000
MAX_TEXTS = 8_000_000
# openpyxl streams rows and shared texts, and holds everything else in memory, such as styles.
MAX_HELD_TAGS = 1_500_000
_LAST_ROW = 2**20
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_COLUMN_SUMMARY = re.compile(r"(?:SUM|AVERAGE|COUNTA?)\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)", re.I)


def workbook_grids(stream: BinaryIO, name: str, options: Options, stack: ExitStack) -> list[Grid]:
    """Return the grid of the sheet asked for, or of each visible sheet."""
    import openpyxl

    # openpyxl warns of styles and extensions that it drops, none of which holds a value.
    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="openpyxl")
    with _damage(name):
        never_calculated = _inspect(stream, name)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    stack.callback(book.close)
    if options.sheet is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [sheet for sheet in book.worksheets if same_name(sheet.title, options.sheet)]
        sheets = sheets or [s for n, s in enumerate(book.worksheets, 1) if str(n) == options.sheet]
    if not sheets:
        titles = [sheet.title for sheet in book.worksheets]
        example = f"; name one, as in --sheet {as_argument(titles[0])}" if titles else ""
        raise InputError(f"{name}: its sheets are {quoted(', '.join(titles), 120)}{example}")
    if len(sheets) > MAX_SHEETS:
        raise InputError(f"{name}: it has over {MAX_SHEETS:,} sheets; pick one, as in --sheet 1")
    head_size = min(BLOCK_SIZE, 10 * BLOCK_SIZE // len(sheets))
    return [
        row_grid(_Sheet(sheet, name, never_calculated).rows, options, sheet.title, head_size)
        for sheet in sheets
    ]


def _inspect(stream: BinaryIO, name: str) -> bool:
    """Refuse a workbook that is too large, and return whether it asks to be calculated.

    openpyxl cannot say, as it reports `fullCalcOnLoad` as set when the workbook leaves it out.
    """
    import zipfile

    def check(amount: int, limit: int, what: str) -> None:
        if amount > limit:
            raise InputError(
                f"{name}: too large; the limit for a workbook is {what}, so save it as CSV"
            )

    asks, texts = False, 0
    with zipfile.ZipFile(stream) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check(unpacked, MAX_UNPACKED_BYTES, f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked")
        for member in archive.infolist():
            if re.search("/(?:media|drawings|pivotCache)/|calcChain|comments", member.filename):
                continue  # These are never opened.
            part, held = archive.open(member), 0
            while chunk := part.read(2**20):
                streamed = b"row>" in chunk or b"si>" in chunk
                held = 0 if streamed else held + chunk.count(b"<")
                texts += chunk.count(b"si>") // 2
                check(held, MAX_HELD_TAGS, f"{MAX_HELD_TAGS:,} XML tags of formats, or in one row")
                check(texts, MAX_TEXTS, f"{MAX_TEXTS:,} different texts")
                asks |= "workbook" in member.filename and bool(_RECALCULATE.search(chunk))
    return asks


@contextmanager
def _damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:  # A bad archive raises whatever zipfile, zlib or the XML parser does.
        raise InputError(
            f"{name}: this is a damaged workbook, or an archive of several files; "
            "save it as CSV or xlsx"
        ) from None


class _Sheet:
    """The cells of one sheet, as text."""

    def __init__(self, sheet: Any, name: str, never_calculated: bool) -> None:
        self._sheet, self._name, self._never_calculated = sheet, name, never_calculated

    def rows(self, width: int) -> Iterator[Row]:
        """Yield every row, up to its last filled cell among the first `width`."""
        last = 0
        for number, stored in self._stored_rows():
            if number > _LAST_ROW:
                raise InputError(
                    f"{self._name}: a sheet has over {_LAST_ROW:,} rows; save it as CSV"
                )
            yield from ((skipped, []) for skipped in range(last + 1, number))
            with _damage(self._name):
                if number <= last:
                    raise ValueError("the rows are out of order")
                texts = {c["column"]: self._text(c) for c in stored if c["column"] <= width}
            cells = [""] * max((column for column, text in texts.items() if text), default=0)
            for column, text in texts.items():
                if text:
                    cells[column - 1] = text
            last = number
            yield number, cells

    def _stored_rows(self) -> Iterator[tuple[int, list[dict[str, Any]]]]:
        """Yield the cells that the file stores, each with its value and its formula.

        This uses the parser behind openpyxl's `iter_rows`, which itself gives a value or a formula
        but never both, and pads a row to column XFD if that holds so much as a border.
        """
        from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

        class Parser(WorkSheetParser):
            def parse_cell(self, element: Any) -> dict[str, Any]:
                return {**super().parse_cell(element), "formula": element.findtext(FORMULA_TAG)}

        sheet, book = self._sheet, self._sheet.parent
        with _damage(self._name), sheet._get_source() as source:
            parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
            for row in parser.parse():
                parser.row_dimensions.clear()
                yield row

    @cached_property
    def _zeros_are_placeholders(self) -> bool:
        """Whether the program that wrote the sheet saved 0 for each formula, uncalculated."""
        return self._never_calculated and not any(
            cell["formula"] is not None and cell["value"]
            for _, cells in self._stored_rows()
            for cell in cells
        )

    def _text(self, cell: dict[str, Any]) -> str:
        value, formula = cell["value"], cell["formula"]
        if formula is not None and not value:
            # A formula whose result is empty text has the type "str", and no value.
            if value is None and cell["data_type"] != "str":
                return "" if _COLUMN_SUMMARY.fullmatch(formula) else UNCOMPUTED
            if value is not None and self._zeros_are_placeholders:
                return UNCOMPUTED
        if value is None:
            return ""
        if type(value) in (int, float) and cell["style_id"] in self._percent_styles:
            return number_text(f"{Decimal(str(value)).scaleb(2):f}") + "%"
        return cell_text(value)

    @cached_property
    def _percent_styles(self) -> set[int]:
        from openpyxl.cell.read_only import ReadOnlyCell

        styles = range(len(self._sheet.parent._cell_styles))
        formats = (ReadOnlyCell(self._sheet, 1, 1, 0, style_id=i).number_format for i in styles)
        return {i for i, text in enumerate(formats) if text.endswith(("0%", "0 %", "0\\ %"))}
