"""Workbooks as programs other than openpyxl write them, made by rewriting a sheet's XML."""

import io
import re
import zipfile

import pytest

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files import read_answers, read_tiers, workbooks

from .test_sources import xlsx, zipped

HEADER = [["eps", "count", "note"], [2, 100]]


def rewritten(rows, *, calculated=False):
    """Return a workbook with the rows of HEADER, and then these rows of XML."""
    with zipfile.ZipFile(io.BytesIO(xlsx(Data=HEADER))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    xml = "".join(f'<row r="{number}">{row}</row>' for number, row in enumerate(rows, 3))
    parts[sheet] = parts[sheet].replace("</sheetData>", xml + "</sheetData>")
    if calculated:
        parts["xl/workbook.xml"] = re.sub(' fullCalcOnLoad="1"', "", parts["xl/workbook.xml"])
    return zipped(parts)


def cell(value="", formula=None, kind="n"):
    return f'<c t="{kind}">{"" if formula is None else f"<f>{formula}</f>"}<v>{value}</v></c>'


@pytest.mark.parametrize(
    "row",
    [
        cell(0.1) + cell(0, "B2*9"),
        cell(0.1) + cell("", "B2*9"),
        cell(0.1) + cell(0, ""),
        cell("", "LN(3)") + cell("", "B2/2"),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(save, row):
    with pytest.raises(InputError, match=r"row 3.*recalculate"):
        read_tiers(save(rewritten([row, cell(1) + cell(5)])))


@pytest.mark.parametrize(
    ("rows", "calculated", "counts"),
    [
        ([cell(0.1) + cell(900, "B2*9")], False, [100, 900]),
        ([cell(0.1) + cell(0, "B2*0")], True, [100, 0]),
        ([cell(0.1) + cell(0, "B2*0"), cell(1) + cell(900, "B2*9")], False, [100, 0, 900]),
        ([cell(0.1) + cell(9) + cell("", "A3*B3")], False, [100, 9]),
        ([cell("", '""', "str") + cell("", '""', "str")], True, [100]),
        ([cell() + cell("", "SUM(B1:B2)")], False, [100]),
    ],
)
def test_formulas_that_leave_no_doubt(save, rows, calculated, counts):
    tiers = read_tiers(save(rewritten(rows, calculated=calculated)))
    assert (tiers.amounts.tolist(), tiers.warnings) == (counts, ())


def test_an_uncalculated_answer_is_not_a_missing_one(save):
    path = save(xlsx(Data=[["id", "answer"], [1, 1], [2, "=B2"]]))
    with pytest.raises(InputError, match=r"row 3.*recalculate"):
        read_answers(path, eps=1)


def test_an_empty_cell_in_the_last_column_does_not_widen_its_row(save, monkeypatch):
    widths, rows = [], workbooks._Sheet.rows

    def watched(sheet, width):
        for number, cells in rows(sheet, width):
            widths.append(len(cells))
            yield number, cells

    monkeypatch.setattr(workbooks._Sheet, "rows", watched)
    path = save(rewritten([cell(1) + cell(7) + f'<c r="XFD{n}"/>' for n in range(3, 303)]))
    assert read_tiers(path).amounts.sum() == 2200 and max(widths) == 3


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_HELD_TAGS", "MAX_SHEETS"])
def test_limits(save, monkeypatch, limit):
    monkeypatch.setattr(workbooks, limit, 1)
    with pytest.raises(InputError, match=r"limit for a workbook|over 1 sheets"):
        read_tiers(save(xlsx(Data=HEADER)))
