import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files import read_answers, tally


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
    assert (answers.eps.tolist(), answers.counts.tolist()) == ([math.log(3)], [[2, 2]])
    assert "swapped" in answers.source


def test_items(save):
    answers = read_answers(save("eps,item,count\n1,b,3\n2,10,4\n1,9,0\n1, b,1\n"), categorical=True)
    assert answers.items == ("9", "10", "b")
    assert answers.counts.tolist() == [[0, 0, 4], [0, 4, 0]]


def test_look_alike_items():
    data = {"eps": [1, 1], "report": ["Bern", "BERN"]}
    with pytest.raises(InputError, match=r"'BERN' and 'Bern'.*--exact-items"):
        read_answers(data, categorical=True)
    assert read_answers(data, categorical=True, exact_items=True).items == ("BERN", "Bern")


@pytest.mark.parametrize(
    ("text", "categorical", "cause"),
    [
        ("eps,report\n1,0\n1,-1\n", False, "row 3 .*-1 is ambiguous, as row 2"),
        ("eps,report\n1,-1\n1,yes\n", False, "row 2.*-1 is ambiguous"),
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
    with pytest.raises(InputError, match=cause):
        read_answers(save(text), categorical=categorical)


def test_too_many_cells(monkeypatch):
    monkeypatch.setattr(tally, "MAX_CELLS", 99)
    with pytest.raises(InputError, match="10 distinct ε times 10 items"):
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
    answers = read_answers(data if in_memory else save(text), categorical=True)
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
