"""Workbooks as programs other than openpyxl write them, made by rewriting a sheet's XML."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import workbooks
from hetldp_bounds.reading.answers import read_answers
from hetldp_bounds.reading.tiers import read_tiers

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
    ],
)
def test_formulas_that_leave_no_doubt(save, rows, calculated, counts):
    tiers = read_tiers(save(rewritten(rows, calculated=calculated)))
    assert tiers.amounts.tolist() == counts


def test_an_uncalculated_answer_is_not_a_missing_one(save):
    path = save(xlsx(Data=[["id", "answer"], [1, 1], [2, "=B2"]]))
    with pytest.raises(InputError, match=r"row 3.*recalculate"):
        read_answers(path, eps=1)


def test_an_uncalculated_total_can_be_left_out(save):
    path = save(rewritten([cell() + cell("", "SUM(B1:B2)")]))
    with pytest.raises(InputError, match="row 3"):
        read_tiers(path)
    assert read_tiers(path, ignore_rows=3).amounts.tolist() == [100]


def test_an_empty_cell_in_the_last_column_does_not_widen_the_table(save):
    path = save(rewritten([cell(1) + cell(7) + f'<c r="XFD{n}"/>' for n in range(3, 303)]))
    assert read_tiers(path).amounts.sum() == 2200


def test_merged_cells_are_filled(tmp_path):
    table = {"site": list("aabb"), "eps": [1, 2] * 2, "yes": [4, 5, 6, 7], "n": [10, 11, 12, 14]}
    pd.DataFrame(table).groupby(["site", "eps"]).sum().to_excel(path := tmp_path / "sites.xlsx")
    answers = read_answers(path, by="site")
    assert [group.counts.sum() for group in answers.groups.values()] == [21, 26]
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("D2:D3")
    book.save(path)
    with pytest.raises(InputError, match=r"row 3, column 'n'.*merged"):
        read_answers(path, by="site")


@pytest.mark.parametrize("ranges", [("C1:C2", "C4:C5"), ("C4:C5", "C1:C2")])
def test_a_merged_count_is_refused_below_a_merged_title_too(save, ranges):
    rows = [["Wave 2", "", "draft"], [], ["site", "eps", "n"], ["a", 1, 70], ["b", 2]]
    with zipfile.ZipFile(io.BytesIO(xlsx(Data=rows))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    merged = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    sheet, end = "xl/worksheets/sheet2.xml", "</sheetData>"
    parts[sheet] = parts[sheet].replace(end, f"{end}<mergeCells>{merged}</mergeCells>")
    with pytest.raises(InputError, match=r"row 5, column 'n'.*merged"):
        read_tiers(path := save(zipped(parts)))
    assert read_tiers(path, ignore_rows=5).amounts.tolist() == [70]


@pytest.mark.parametrize(
    ("form", "is_share"),
    [
        ("0%_)", True),
        ("0.0\\ %;[Red]-0.0\\ %", True),
        ("%0", True),
        ('0"%"', False),
        ("0_%", False),
    ],
)
def test_a_percentage_is_known_in_any_format(tmp_path, form, is_share):
    book = openpyxl.Workbook()
    book.active.append(["eps", "users"])
    book.active.append([2, 1])
    book.active["B2"].number_format = form
    book.save(path := tmp_path / "users.xlsx")
    assert read_tiers(path).shares == is_share


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_STYLE_BYTES", "MAX_SHEETS"])
def test_limits(save, monkeypatch, limit):
    monkeypatch.setattr(workbooks, limit, 1)
    with pytest.raises(InputError, match=r"limit for a workbook|name one"):
        read_tiers(save(xlsx(Data=HEADER)))
