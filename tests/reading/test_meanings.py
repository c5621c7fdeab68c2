"""Files whose cells mean something other than they seem to: units, codes and comments."""

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hetldp_bounds as hb
from hetldp_bounds.reading import sums
from hetldp_bounds.reading.answers import read_answers
from hetldp_bounds.reading.matrices import read_matrix
from hetldp_bounds.reading.metric_counts import read_metric_counts
from hetldp_bounds.reading.metrics import read_metrics
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.reading.tiers import read_tiers
from tests.common import refused


def metrics(path, **options):
    return read_metrics(path, FileOptions(**options)).rows


def budget_counts(path, **options):
    return read_metric_counts(path, FileOptions(**options))[0]


def numbers(path, **options):
    return sums.read_sums(path, sums.NUMBERS, **options)


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read_answers, "eps,Yes (%),N\n1,45,120\n"),
        (read_answers, "eps,Yes (%),No (%)\n1,45,55\n"),
        (read_answers, "eps,report,n (weighted)\n1,1,45\n"),
        (read_tiers, "eps,Users (thousands)\n0.5,60\n1,45\n"),
        (numbers, "eps,sum (k),users\n1,4,90\n"),
        (metrics, "name,task,Margin of error (%)\na,proportion,0.5\n"),
        (budget_counts, "metric,group,count (%),users\na,0,5,9\n"),
    ],
)
def test_a_remark_that_may_be_a_unit_is_refused(save, reader, text):
    with refused("may give a unit|no column is plainly the counts"):
        reader(save(text))


def test_a_remark_that_is_no_unit(save):
    assert read_answers(save("ε (per user),Yes (n),No (n)\n1,4,5\n")).counts.tolist() == [[5, 4]]
    assert read_answers(save("eps,Yes (1),No (#)\n1,4,5\n")).counts.tolist() == [[5, 4]]
    for name in ("Users (in %)", "Users (percent)", "Share (of 2024)"):
        assert read_tiers(save(f"eps,{name}\n1,60\n2,40\n")).shares
    with refused(r"--count-column 'n \(2024\)'"):
        read_tiers(path := save("eps,n (2024)\n1,60\n"))
    assert read_tiers(path, count_column="n (2024)").amounts.tolist() == [60]


def test_thousands_show_the_decimal_mark(save):
    text = "eps;coordinate;sum;users\n2;east;1.510,2;5000\n2;north;-2.035;5000\n"
    assert sums.read_sums(save(text), sums.VECTORS).counts.tolist() == [[1510.2, -2035]]
    with refused("has a decimal comma, but other rows have a point"):
        sums.read_sums(save(text.replace("2;north", "0.5;north")), sums.VECTORS)
    text = "eps;sum;users\n2;1,250,000;9\n3;1,500;9\n4;2'500;9\n"
    assert numbers(save(text)).counts.ravel().tolist() == [1_250_000, 1500, 2500]


@pytest.mark.parametrize("before", [0, 1500])
def test_a_point_that_may_mark_thousands_is_refused(save, before):
    rows = "".join(f"1;1;{100 + row % 700}\n" for row in range(before))
    path = save(f"eps;report;size\n{rows}1;0;12.500\n1;1;950\n")
    with refused("'12.500' may be 12500 or 12.5"):
        read_answers(path, weight_column="size")
    assert read_answers(path, weight_column="size", decimal="comma").weights.max() == 12_500
    with refused("'5.000' may be 5000 or 5"):
        metrics(save("name;task;error;low;high\nincome;mean;1;0;5.000\n"))
    assert numbers(save("eps,report\n1,1.250\n")).counts.tolist() == [[1.25]]


@given(st.integers(-(10**9), 10**9), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_sum_with_thousands_and_cents_is_read_in_any_notation(save, cents, marks):
    cell = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert numbers(save(f"eps;sum;users\n1;{cell};9\n")).counts.tolist() == [[cents / 100]]


def test_spaces_cannot_show_an_empty_cell(save):
    with refused("row 3: the row has fewer cells"):
        read_answers(save("id q1 q2\n1 0 1\n2  1\n3 0 0\n"), eps=1, report_column="q1")
    from_r = '"q1" "note"\n"1" 0 ""\n"2" 1 "late"\n'
    unnumbered = '"id" "q1" "note"\n1 0 ""\n2 1 "two\nlines"\n3 NA ""\n'
    for text in (from_r, unnumbered, "id q1 \n1 1 \n2 0 \n", "id q1\n# wave1\n1 1\n2 0\n"):
        assert read_answers(save(text), eps=1, report_column="q1").counts.tolist() == [[1, 1]]
    for text in ('"id" "q1" "q2"\n"a" 0 1\n"b"  1\n', "id q1 q2 \n1 0 1 \n2  1 \n"):
        with refused("row 3: the row has fewer cells"):
            read_answers(save(text), eps=1, report_column="q1", count_column="none")


@pytest.mark.parametrize(
    ("only", "users"),
    [("v=1.10", [2]), ("v=1.1", [1]), ("v=01", [4]), ("v=1", [8]), ("v=0,50", [16])],
)
def test_only_tells_two_spellings_of_a_number_apart(save, only, users):
    path = save("v,eps,n\n1.1,1,1\n1.10,1,2\n01,1,4\n1.0,1,8\n0.50,1,16\n")
    assert read_tiers(path, only=only).amounts.tolist() == users


def test_only_takes_an_eps_by_its_value(save):
    assert read_answers(save("eps,report\n0.5,1\n0.50,0\n1,0\n"), only="eps=0.5").counts.sum() == 2
    table = {"dose": [1.099, 1.099, 2], "report": [1, 0, 1]}
    assert read_answers(table, eps=1, only="dose=1.099").counts.sum() == 2


def test_a_first_row_that_may_number_the_questions_is_refused(save):
    path = save("when,1,2\nMon,Yes,No\nTue,Yes,No\nWed,Yes,No\n")
    with refused("--ignore-rows 1, and give the column named 1 as 2"):
        read_answers(path, eps=1, report_column="2")
    assert read_answers(path, eps=1, report_column=3, ignore_rows=1).counts.tolist() == [[3, 0]]


def test_questions_that_are_named_by_numbers(save):
    path = save("id,1.1,1.2\nA,1,0\nB,1,0\n")
    assert read_answers(path, eps=1, report_column="1.2").counts.tolist() == [[2, 0]]
    path = save("id,1,2,3\n101,1,0,0\n102,1,0,1\n103,1,0,1\n")
    assert read_answers(path, eps=1, report_column="2").counts.tolist() == [[3, 0]]
    path = save(pd.Series([1, 1, 0]).to_csv())
    assert read_answers(path, eps=1, report_column=2).counts.tolist() == [[1, 2]]


@pytest.mark.parametrize("separator", ",;\t ")
def test_a_comment_below_the_header_is_no_data(save, separator):
    text = "tier,eps,count\n# wave 1\nstrict,0.5,600\n# open\nmid,1,170\n# exported\n"
    tiers = read_tiers(save(text.replace(",", separator)))
    assert tiers.amounts.tolist() == [600, 170] and "comments" in tiers.source
    assert read_answers(save("item\n#1\n# é\n"), eps=1, categorical=True).items == ("#1",)


def test_a_row_that_may_be_a_comment_or_data(save):
    path = save("item,count\n# of rooms,40\nprice,30\nsize,25\n")
    with refused("row 2 starts with '# '.*--ignore-rows 2.*--keep-totals"):
        read_answers(path, eps=1, categorical=True)
    assert read_answers(path, eps=1, categorical=True, keep_totals=True).counts.sum() == 95
    assert read_answers(path, eps=1, categorical=True, ignore_rows=2).counts.sum() == 55
    path = save("id,eps,report,note\n# 1,1,1,\n# 2,1,0,\n# 3,1,1,late\n")
    assert read_answers(path, keep_totals=True).counts.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("weights", "code", "kept"),
    [([1, 2, 9999], 9999, 2), ([1, 2, 3], 3, 3), ([80, 120, 99], 99, 3)],
)
def test_a_code_for_no_value_among_weights(weights, code, kept):
    table = {"w": weights, "report": [1, 0, 1]}
    assert read_answers(table, eps=1, weight_column="each(w)", missing=code).counts.sum() == kept


@pytest.mark.parametrize(("cell", "missing"), [(-99, -99), (9999, 9999), ("#N/A", None)])
def test_rows_with_a_code_for_no_id_are_different_people(cell, missing):
    table = {"id": np.array([1, 2, cell, cell, cell]), "report": [1] * 5}
    assert read_answers(table, eps=1, id_column="id", missing=missing).counts.sum() == 5


@pytest.mark.parametrize(("last", "groups"), [(3, "123"), (9, "12"), (-1, "12")])
def test_a_code_for_no_answer_removes_no_ordinary_group(last, groups):
    table = {"arm": [1, 2, last, 1], "report": [1, 2, 1, last]}
    found = read_answers(table, eps=1, yes=1, no=2, missing=last, by="arm")
    assert "".join(found.groups) == groups


@pytest.mark.parametrize(
    ("arms", "missing", "groups"),
    [
        ([4, 5, 7, 8, 9], [7, 8, 9], [4, 5]),
        ([5, 6, 7, 8, 9], [7, 8, 9], [5, 6, 7, 8, 9]),
        ([76, 77, 88, 95, 99], [77, 88, 99], [76, 77, 88, 95]),
    ],
)
def test_several_codes_for_no_answer_among_groups(arms, missing, groups):
    found = read_answers({"arm": arms, "report": [1] * 5}, eps=1, by="arm", missing=missing)
    assert list(map(int, found.groups)) == groups


def test_weights_with_thousands_show_that_a_code_may_be_real(save):
    path = save('w,report\n"1,250.5",1\n999,0\n"2,300.5",1\n')
    assert 999 in read_answers(path, eps=1, weight_column="w", missing=999).weights


def test_one_code_for_no_answer_does_not_make_another_stand_out():
    table = {"eps": [3, 9, 9], "report": [1, 0, 9]}
    assert read_answers(table, missing=[3, 9]).eps.tolist() == [3, 9]


def test_blank_rows_may_be_respondents_who_ticked_nothing(save):
    for text, no in (
        ("q1,q2\nx,\n,x\n,\n", ""),
        ("q1,q2\nx,x\n,x\n,\n", ""),
        ("q1\n" + "x\n\n" * 6, None),
    ):
        with refused("may be respondents who did not tick"):
            read_answers(save(text), eps=1, report_column="q1", yes="x", no=no)
    found = read_answers(save("id,q1\n1,x\n,\n2,\n"), eps=1, report_column="q1", yes="x", no="")
    assert found.counts.tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("reader", "text", "column"),
    [
        (numbers, "eps,question,report\n1,a,.5\n1,b,-.5\n", "question"),
        (numbers, "eps,weight,report\n1,2,.5\n1,3,-.5\n", "weight"),
        (budget_counts, "arm,metric,group,count,users\nA,m,0,5,9\nB,m,0,2,9\n", "arm"),
        (budget_counts, "weight,metric,eps,count,users\n2,total,1,5,9\n3,total,2,2,9\n", "weight"),
    ],
)
def test_no_kind_of_table_passes_over_a_column_that_bears_on_it(save, reader, text, column):
    with refused(f"^(?!.*--by|.*--weight-column).*--ignore-column '{column}'"):
        reader(save(text))
    assert reader(save(text), ignore_column=column)


def test_a_series_keeps_its_name_and_its_index():
    frame = pd.DataFrame({"id": range(5), "town": list("aabbb"), "eps": [1, 1, 2, 2, 2]})
    for name in ("id", "answer"):
        counts = frame.assign(answer=1).groupby("town")[name].count()
        with refused("rename"):
            read_answers(counts, eps=1, categorical=True)
        assert read_answers(counts.rename("count"), eps=1, categorical=True).counts.sum() == 5
        assert read_answers(counts.to_frame("report"), eps=1, categorical=True).counts.sum() == 2
    with refused("rename"):
        hb.Privacy.read(frame.groupby("eps")["eps"].count())
    assert str(hb.Privacy.read(frame.groupby("eps")["eps"].count().rename("count"))) == "1:2,2:3"
    with refused("'3' is given for every row"):
        read_answers(frame.assign(q=1).set_index("eps")["q"], eps=3)
    for series in (frame["eps"], frame["eps"].value_counts(), pl.Series(frame["eps"])):
        assert str(hb.Privacy.read(series)) == "1:2,2:3"


def test_frames_with_unusual_columns():
    days = np.array(["2024-01-01", "2024-01-02"], "M8[ns]")
    frame = pl.DataFrame({"day": days, "answer": [1, 0], "extra": [{"a": 1, "b": 2}] * 2})
    frame = frame.with_columns(big=pl.col("answer").cast(pl.Int128))
    groups = read_answers(frame, eps=1, by="day", count_column="none").groups
    assert [name[:10] for name in groups] == ["2024-01-01", "2024-01-02"]
    index = pd.MultiIndex.from_arrays([["a", "b"], ["c", "d"]], names=["site", "site"])
    assert read_answers(pd.DataFrame({"answer": [1, 0]}, index), eps=1).counts.sum() == 2


@pytest.fixture
def merged(tmp_path):
    def saved(rows, *ranges):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in ranges:
            book.active.merge_cells(cells)
        book.save(tmp_path / "answers.xlsx")
        return tmp_path / "answers.xlsx"

    return saved


def test_a_header_that_is_merged_down_two_rows(merged):
    below = [[None, "yes", "no"], [1, 40, 30]]
    assert read_answers(merged([["eps", "Answers"], *below], "A1:A2", "B1:C1")).counts.sum() == 70
    assert read_answers(merged([["eps", "Cheated? (Q3)"], *below], "A1:A2")).counts.sum() == 70
    for heading in ("Answers (%)", "% of respondents", "Answers, in thousands"):
        with refused("may give a unit"):
            read_answers(merged([["eps", heading], *below], "A1:A2", "B1:C1"))
    rows = [["eps", "report", "weight"], [None, None, "(raked)"], [1, 1, 0.5], [1, 0, 1.5]]
    with refused("named like survey weights"):
        read_answers(merged(rows, "A1:A2", "B1:B2"))
    path = merged([["eps", "yes", "no"], [], [1, 40, 30]], "A1:A2", "B1:B2", "C1:C2")
    assert read_answers(path).counts.tolist() == [[30, 40]]
    rows = [["id", "Q1", "eps"], [None, "Did you cheat?"], [1, "yes", 1], [2, "no", 1]]
    assert read_answers(merged(rows, "A1:A2", "C1:C2"), report_column="Q1").counts.sum() == 2


def test_a_merged_note_beside_the_table_takes_no_row_from_it(merged):
    path = merged([["report", None, "Collected in May"], ["yes"], ["no"], ["no"]], "C1:C3")
    assert read_answers(path, eps=1).counts.tolist() == [[2, 1]]
    path = merged([["Site", "report"], [None, "yes"], [None, "no"]], "A1:A3")
    assert read_answers(path, eps=1).counts.tolist() == [[1, 1]]


CHANCES = [[0.9, 0.1], [0.3, 0.7]]


@pytest.mark.parametrize(
    ("header", "reports"),
    [("0,1", "0 1"), (",1,0", "1 0"), ("truth,0,1", "0 1"), (",-1,1", "-1 1")],
)
def test_a_small_matrix_with_numbered_reports(save, header, reports):
    rows = ["0,0.9,0.1", "1,0.3,0.7"] if header.count(",") == 2 else ["0.9,0.1", "0.3,0.7"]
    matrix = read_matrix(save("\n".join([header, *rows])))
    assert (matrix.chances.tolist(), matrix.reports) == (CHANCES, tuple(reports.split()))
    assert read_matrix(save("0,1\n0.3,0.7\n")).chances[0].tolist() == [0, 1]


def test_a_frame_of_chances_keeps_its_names():
    channel = pd.DataFrame(CHANCES, index=["has", "has not"], columns=[1, 0])
    found = hb.estimate({"report": [1, 0], "count": [420, 580]}, channel=channel)
    assert {i.item: round(i.estimate, 9) for i in found.items} == {"has": 0.2, "has not": 0.8}
    assert read_matrix(pd.DataFrame(CHANCES)).reports is None
    assert read_matrix(pl.DataFrame({"y": [0.9, 0.3], "n": [0.1, 0.7]})).reports == ("y", "n")


def test_the_items_of_a_matrix_as_r_and_pandas_write_them(save):
    matrix = read_matrix(save('"y" "n"\n"a" 0.9 0.1\n"b" 0.3 0.7\n'))
    assert (matrix.items, matrix.reports) == (("a", "b"), ("y", "n"))
    frame = pd.DataFrame({"truth": ["a", "b"], "y": [0.9, 0.3], "n": [0.1, 0.7]})
    assert read_matrix(frame.sort_values("y")).items == ("b", "a")
    ratios = pd.DataFrame([["2/3", "1/3"], ["1/4", "3/4"]], index=[1, 0])
    assert read_matrix(ratios).items == ("1", "0")
