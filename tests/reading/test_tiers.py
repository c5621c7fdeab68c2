import csv
import io
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hetldp_bounds.reading.tiers import read_tiers
from tests.common import refused

EPS, COUNTS = [0.1, 1.25], [6000, 12]


def contents(tiers):
    return tiers.eps.tolist(), None if tiers.amounts is None else list(tiers.amounts)


@pytest.mark.parametrize(
    "text",
    [
        "eps,count\n0.1,6000\n1.25,12",
        "Epsilon;Number of users\r\n0,1;6.000\r\n1,250;12\r\n;\r\n",
        "n\tprivacy budget\r6 000\t0,1\r\r12\t1,25\r",
        '"ε","users"\n"0.1","6,000"\n"1.25","12.0"\n',
        'eps,n\n"0,1",6000\n"1,25",12\n',
        "Privacy budgets; by tier\nRows:,2\n\nnote,eps,count,\na,0.1,6e3,\nb,1.25,12,\n",
        'note, eps, count\n"two\nlines, here", 0.1, 6000\nsummer, 1.25, 12\n',
        "sep=;\neps;count\n0.1;6000\n1.25;12\n",
        "# eps count\n1.000000000000000056e-01 6.0e+03\n1.25   12\n",
        "eps|count\n0.1|6'000\n1.25|12\n",
        "tier,eps,users,share\na,0.1,6000,99.8%\nb,1.25,12,0.2%\n",
        "eps,n,users\n0.1,6000,6000.0\n1.25,12,12\n",
        "tier name\teps\tcount\nvery strict\t0.1\t6000\nlax\t1.25\t12\n",
    ],
)
def test_savings_of_counts(save, text):
    assert contents(read_tiers(save(text))) == (EPS, COUNTS)


@pytest.mark.parametrize(
    "text",
    [
        "0.1\n1.25\n",
        "# made on Monday, by us\n0.1\n \n1.25 \n",
        "eps\n0,1\n1,25\n",
        "user_id,eps\n7,0.1\n8,1.25\n",
        ",eps,town\n0,0.1,Bern\n1,5/4,Chur\n",
        "Privacy budget survey\nPrivacy budget (ε)\n0.1\n1.25\n",
    ],
)
def test_savings_of_one_user_a_row(save, text):
    assert contents(read_tiers(save(text))) == (EPS, None)


@pytest.mark.parametrize(
    "text",
    [
        "eps,share\n0.1,0.625\n1.25,0.375\n",
        "eps;users\n0,1;62,5 %\n1,25;37,5 %\n",
        "eps,percent\n0.1,62.5\n1.25,37.5\n",
    ],
)
def test_savings_of_shares(save, text):
    tiers = read_tiers(save(text))
    assert tiers.shares and contents(tiers) == (EPS, [Fraction(5, 8), Fraction(3, 8)])


def test_shares_saved_as_floats_are_rescaled_openly(save):
    tiers = read_tiers(save("eps,proportion\n" + f"1,{1 / 3}\n" * 3))
    assert tiers.amounts == [Fraction(1, 3)] * 3 and "rescaled" in tiers.source


def test_edges_and_designs(save):
    tiers = read_tiers(save('eps\n-0\nInf\nwarner(0.25)\n"forced(2/3,1/6,1/6)"\n'))
    assert tiers.eps.tolist() == [0, math.inf, math.log(3), math.log(5)]
    assert math.copysign(1, tiers.eps[0]) == 1
    assert [design.reversed for design in tiers.written] == [True, False]
    assert not read_tiers(save("eps\nln(3)\n")).written


@pytest.mark.parametrize(
    ("text", "cause", "options", "settled"),
    [
        ("eps,epsilon\n1,2\n", "'eps' and column 'epsilon'.*--column", {"column": 2}, ([2], None)),
        ("log_eps\n1\n", "no column is plainly ε.*--column", {"column": "LOG_EPS"}, ([1], None)),
        ("0,5\n1,5\n", "'0,5'.*--decimal comma", {"decimal": "comma"}, ([0.5, 1.5], None)),
        ("0,5\n1,5\n", "--count-column 2", {"column": 1, "count_column": 2}, ([0, 1], [5, 5])),
        ("eps;n\n1;1,000\n", "row 2.*1000 or 1;.*--decimal", {"decimal": "point"}, ([1], [1000])),
        ("eps;n\n1;1.000\n", "row 2.*1000 or 1;.*--decimal", {"decimal": "comma"}, ([1], [1000])),
        ("eps;n\n1,250;3\n", "row 2.*1250 or 1.25", {"decimal": "comma"}, ([1.25], [3])),
        ("eps\n0.5\n1,5\n", "row 3.*--decimal comma", {"decimal": ","}, ([0.5, 1.5], None)),
        ("id,eps\n1,\n2,3\n", "row 2.*empty.*--missing ''", {"missing": ""}, ([3], None)),
        ("n/a\n1\n", "row 1.*'n/a'", {"ignore_rows": "1"}, ([1], None)),
        ("a,eps\nx,1\nTotal,1\n", "row 3.*totals row", {"ignore_rows": "3-9"}, ([1], None)),
        ("a,eps\nx,1\nSum,2\n", "--keep-totals", {"keep_totals": True}, ([1, 2], None)),
        ("1\neps\n2\n", "row 1.*above the header", {"ignore_rows": 2}, ([1, 2], None)),
        ("eps,n,%\n1,5,100\n2,5,0\n", "--count-column", {"count_column": "n"}, ([1, 2], [5, 5])),
        ("eps,users\n1,ann\n", "row 2.*'ann'", {"count_column": "none"}, ([1], None)),
    ],
)
def test_ambiguity_is_refused_and_a_flag_settles_it(save, text, cause, options, settled):
    with refused(cause):
        read_tiers(save(text))
    assert contents(read_tiers(save(text), **options)) == settled


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("eps\n1\n-2\n", "row 3, column 'eps': ε must be 0 or more"),
        ("1\nnan\n", "row 2, column 1: 'nan' is not a number"),
        ("1\n1e999\n", "row 2.*too large"),
        ("eps,n\n0,5,100\n", "row 2.*more cells than the header"),
        ('a,eps\n"x,1\n"y",2\n', "row 2.*quotation mark"),
        ('a,eps\nx,1\n"y,2\nz,3\n', "row 3.*quotation mark"),
        ("eps,n\n1,2.5\n", "row 2, column 'n'.*whole number"),
        ("eps,n\n1,0\n", "no users"),
        ("eps,count\n" + "1,1e18\n" * 10, "sum to over"),
        ("eps,share\n1,60%\n2,30%\n", "sum to 90%"),
        ("eps,share\n1,60%\n2,0.4\n", "% sign"),
        ("eps\n", "no rows of data"),
    ],
)
def test_refusals(save, text, cause):
    with refused(cause):
        read_tiers(save(text))


@pytest.mark.parametrize(
    "options",
    [
        {"decimal": "x"},
        {"encoding": "hex"},
        {"ignore_rows": "3-1"},
        {"column": "x"},
        {"sheet": 1},
        {"only": "eps"},
        {"only": "x=1"},
        {"only": ["eps=1", "eps=3"]},
    ],
)
def test_bad_options_are_named(save, options):
    with refused("--" + next(iter(options)).replace("_", "-")):
        read_tiers(save("eps\n1\n"), **options)


def test_source_accounts_for_every_row(save):
    path = save("Title\n\nid\x1b,eps,n\n1,1,5\n\n2,x,5\n")
    assert read_tiers(path, ignore_rows=6).source.partition("users.csv': ")[2] == (
        "ε from column 'eps', counts from column 'n'; not used: column 'id\\x1b'; "
        "1 title row skipped; 2 blank rows skipped; rows ignored as asked: 6"
    )


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(
            st.text("ab ,;\t\"'\né1", max_size=5), st.floats(min_value=0), st.integers(1, 10**17)
        ),
        min_size=1,
        max_size=5,
    ),
    order=st.permutations(range(3)),
    delimiter=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
    title=st.sampled_from(["", "Epsilon by tier, 2024\n\n"]),
)
def test_any_table_round_trips(save, rows, order, delimiter, quoting, line_end, encoding, title):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=line_end)
    writer.writerows([row[i] for i in order] for row in [("note", "eps", "count"), *rows])
    path = save((title + text.getvalue()).encode(encoding))
    tiers = read_tiers(path, missing="none", keep_totals=True)
    assert contents(tiers) == ([row[1] for row in rows], [row[2] for row in rows])


@pytest.mark.parametrize(
    ("only", "counts"),
    [
        ("wave=2", [30, 5]),
        (["Wave=2.0", "used (choice=yes)=X"], [30]),
        (["wave=1", "wave=3"], [60, 9]),
        ({"wave": [1, 3]}, [60, 9]),
    ],
)
def test_only_some_rows(save, only, counts):
    path = save("wave,Used (choice=Yes),eps,n\n1,x,1,60\n2,x,1,30\n2,,2,5\n3,,2,9\n")
    tiers = read_tiers(path, only=only)
    assert tiers.amounts.tolist() == counts and f"left out {4 - len(counts)} rows" in tiers.source
