import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hetldp_bounds as hb
from hetldp_bounds.reading import counting, sums
from hetldp_bounds.reading.answers import read_answers
from tests.common import refused


@pytest.mark.parametrize(
    "text",
    [
        "eps,yes,total\n2,1,1\n0.5,1,2\n0.5,0,1\n3,0,0\n",
        "Epsilon;No;Yes\n0,5;2;1\n2;0;1\n",
        "eps,report\n0.5,1\n0.5,0\n2,1.0\n0.5,0\n",
        "eps,report\n0.5,+1\n0.5,−1\n2,1\n0.5,-1\n",
        "id,answer,ε\n1,Yes,0.5\n2,no,0.5\n3,TRUE,2\n4,False,0.5\n",
        "eps,report,count\n0.5,yes,1\n0.5,no,2\n2,yes,1\n",
    ],
)
def test_binary_forms(save, text):
    answers = read_answers(save(text))
    assert (answers.eps.tolist(), answers.counts.tolist()) == ([0.5, 2], [[2, 1], [0, 1]])
    assert answers.items is None


@pytest.mark.parametrize(
    "text",
    [
        "eps,yes,total\nwarner(0.25),2,3\nln(3),1,1\n",
        "design,report\n" + "crosswise(0.25),1\n" * 2 + "warner(0.25),0\nwarner(0.75),1\n",
    ],
)
def test_reversed_designs_are_flipped(save, text):
    answers = read_answers(save(text))
    assert answers.eps.tolist() == [math.log(3)] * 2 and answers.designs is None
    directions = [bool(design and design.reversed) for design in answers.written]
    assert dict(zip(directions, answers.counts.tolist(), strict=True)) == {
        True: [2, 1],
        False: [0, 1],
    }
    assert "swapped" in answers.source


def test_items(save):
    answers = read_answers(save("eps,item,count\n1,b,3\n2,10,4\n1,9,0\n1, b,1\n"), categorical=True)
    assert answers.items == ("9", "10", "b")
    assert answers.counts.tolist() == [[0, 0, 4], [0, 4, 0]]


def test_look_alike_items():
    data = {"eps": [1, 1], "report": ["Bern", "BERN"]}
    with refused(r"'BERN' and 'Bern'.*--exact-items"):
        read_answers(data, categorical=True)
    assert read_answers(data, categorical=True, exact_items=True).items == ("BERN", "Bern")


@pytest.mark.parametrize(
    ("text", "categorical", "cause"),
    [
        ("eps,report\n1,0\n1,-1\n", False, "-1 is ambiguous beside '0'"),
        ("eps,report\n1,-1\n1,yes\n", False, "-1 is ambiguous beside 'yes'"),
        ("eps,report\n1,2\n", False, "row 2.*'2' is not a known label"),
        ("eps,report\n1,0.5\n", False, "row 2.*is not a known label"),
        ("eps,report\n1,\n", True, "every answer is missing"),
        ("eps,yes,total\n1,5,4\n", False, "row 2.*5 yes is more than the total of 4"),
        ("eps,yes\n1,5\n", False, "--count-column"),
        ("eps,yes,total\n1,0,0\n", False, "no users"),
        ("eps,report,answer\n1,1,0\n", False, "--report-column"),
        ("eps,report,share\n1,1,1\n", False, "needs counts"),
        ("eps,yes,total\n1,1,2\n", True, "eps,item,count"),
        ("eps,report\nwarner(0.7),a\n", True, "design for yes or no"),
    ],
)
def test_refusals(save, text, categorical, cause):
    with refused(cause):
        read_answers(save(text), categorical=categorical)


def test_too_many_cells(monkeypatch):
    monkeypatch.setattr(counting, "MAX_CELLS", 99)
    with refused("10 distinct ε times 10 items"):
        read_answers({"eps": range(10), "report": range(10)}, categorical=True)


def test_data_frames():
    frame = pd.DataFrame({"eps": [1.0, 2.0, 1.0], "said": [True, False, True]}, index=[7, 3, 5])
    assert read_answers(frame, report_column="said").counts.tolist() == [[0, 2], [1, 0]]
    for missing in (pd.array([1, None, 0], "Int64"), ["a", None, "b"], [1, np.nan, 0]):
        answers = read_answers(frame.assign(report=missing), categorical=True)
        assert (answers.counts.tolist(), answers.missing) == ([[1, 1]], 1)


@given(
    st.sampled_from(["ab", "abc"]).flatmap(
        lambda items: st.lists(
            st.tuples(st.floats(min_value=0) | st.just(1.0), st.sampled_from(items)), min_size=1
        )
    ),
    st.booleans(),
)
def test_tallies_match_a_counter(save, rows, in_memory):
    data = dict(zip(["eps", "report"], zip(*rows, strict=True), strict=True))
    text = "eps,report\n" + "".join(f"{eps},{item}\n" for eps, item in rows)
    answers = read_answers(data if in_memory else save(text), categorical=True, missing="none")
    found = {(answers.eps[i], answers.items[j]): n for (i, j), n in np.ndenumerate(answers.counts)}
    assert +Counter(found) == Counter(rows)
    assert (np.diff(answers.eps) > 0).all()


def test_many_blocks(save):
    rng = np.random.default_rng(0)
    tiers, reports = rng.integers(3, size=150_000), rng.integers(2, size=150_000)
    rows = "".join(map("{},{}\n".format, tiers.tolist(), reports.tolist()))
    expected = np.bincount(2 * tiers + reports).reshape(3, 2).tolist()
    assert read_answers(save("eps,report\n" + rows)).counts.tolist() == expected
    assert read_answers({"eps": tiers, "report": reports}).counts.tolist() == expected


def test_two_designs_with_one_eps_stay_apart_and_may_be_the_groups(save):
    path = save("p,yes,total\n0.2,70,100\n0.8,45,100\n0.20,5,10\n")
    answers = read_answers(path, column="crosswise(p)")
    rows = {d.spec: row for d, row in zip(answers.written, answers.counts.tolist(), strict=True)}
    assert rows == {"crosswise(0.2)": [75, 35], "crosswise(0.8)": [55, 45]}
    groups = read_answers(path, column="crosswise(p)", by="p", ignore_rows=4).groups
    assert [group.counts.tolist() for group in groups.values()] == [[[70, 30]], [[55, 45]]]
    assert [group.written[0].reversed for group in groups.values()] == [True, False]


def test_each_row_keeps_its_design_through_weights_and_groups():
    table = {
        "design": ["triangular(0.25)", 0, 1, "warner(0.7)", "triangular(0.25)"],
        "yes": [1, 2, 3, 4, 5],
        "total": [10] * 5,
        "w": [1, 1, 1, 1, 2],
        "g": list("abbaa"),
    }
    answers = read_answers(table, by="g", weight_column="each(w)")
    assert answers.counts[:, 1].tolist() == [2, 4, 3, 1, 5] and answers.eps[0] == 0
    assert answers.designs.specs.tolist() == [None] * 3 + ["triangular(0.25)"] * 2
    assert [bool(design) for design in answers.written] == [False, True, False, True, True]
    assert answers.groups["a"].weights.tolist() == [1, 1, 2]
    assert answers.groups["b"].written is None and answers.groups["b"].designs is None


def test_rappor_on_one_yes_or_no_is_the_design_of_one_bit():
    table = {"yes": [560], "total": [1000]}
    bit, plain = (hb.estimate(table, eps=e) for e in ("rappor(0.5,0.25,0.75)", "warner(0.625)"))
    assert bit.estimate == pytest.approx(0.74) and bit.interval == plain.interval
    assert hb.estimate(table, eps="rappor(0.5,0.5,0.75)").estimate == pytest.approx(-0.02)


@pytest.mark.parametrize("hashes", [1, 2])
def test_hashed_rappor_is_described_but_never_planned_or_estimated(hashes, run):
    design, items = (
        f"rappor(0.5,0.5,0.75,{hashes})",
        {"item": [0, 1], "count": [5, 6], "users": [9, 9]},
    )
    with refused("only one-hot RAPPOR"):
        hb.plan(design, task="histogram", dim=5, error=0.1)
    with refused("only one-hot RAPPOR"):
        hb.estimate(items, eps=design, mechanism="rappor")
    with refused("only one-hot RAPPOR"):
        hb.estimate({"yes": [5], "total": [9]}, eps=design)
    assert run("design", design)[0] == 0


def test_a_rate_of_noise_is_the_chance_of_a_coin():
    table = {"rate": [0.4] * 10, "said": [1] * 6 + [0] * 4}
    estimate = hb.estimate(table, column="noise(rate)", report_column="said").estimate
    assert estimate == pytest.approx((0.6 - 0.2) / 0.6)


def test_an_inclusion_chance_weighs_its_inverse():
    table = {"pi": [0.1, 0.1, 0.5, 1, None], "answer": [1, 0, 1, 0, 1]}
    found = hb.estimate(table, eps="inf", weight_column="1/pi")
    assert (found.estimate, found.missing) == (pytest.approx(12 / 23), 1)
    with refused(r"row 2.*the chance '4'"):
        read_answers({"pi": [1, 4], "answer": [1, 0]}, eps=1, weight_column="1/pi")


def test_a_line_break_in_a_name_forges_no_line():
    table = {"g": ["a\nWarning: x", "b"], "eps": [1, 1], "item": ["c\u2028d", "e\r\nf"]}
    answers = read_answers(table, categorical=True, by="g")
    assert [*answers.groups, *answers.items] == ["a\\nWarning: x", "b", "c\\nd", "e\\nf"]


def test_a_thousand_groups_each_get_their_own_rows():
    yes = np.random.default_rng(0).integers(1, 500, 3000)
    table = {"g": np.tile(np.arange(1000), 3), "eps": np.repeat([0.5, 1, 2], 1000), "yes": yes}
    groups = read_answers({**table, "total": yes + 7}, by="g", exact_items=True).groups
    assert [g.counts[:, 1].tolist() for g in groups.values()] == yes.reshape(3, -1).T.tolist()


@pytest.mark.parametrize("cell", ["-1234.5", "-1,234.5", "-1.234,5", "−1 234,5"])
def test_a_sum_in_any_notation(save, cell):
    answers = sums.read_sums(save(f"eps;sum;users\n2;{cell};3000\n"), sums.NUMBERS)
    assert (answers.counts.tolist(), answers.users.tolist()) == ([[-1234.5]], [3000])
