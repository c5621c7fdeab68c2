"""Frames, Series, and the files of statistical programs."""

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import hetldp_bounds as hb
from hetldp_bounds.reading import sources
from hetldp_bounds.reading.answers import read_answers
from hetldp_bounds.users.privacy import as_privacy

EPS = pd.Series([0.1] * 6 + [0.5] * 3 + [1], name="eps")
SAID = ["yes", "no", "no", None, "yes", "no"]
CODED = pd.DataFrame({"eps": np.float32([0.1] * 5), "q": [1, 2, 2, 1, np.nan]})
LABELS = {"q": {1: "Yes", 2: "No"}}


@pytest.mark.parametrize(
    "users",
    [
        EPS,
        EPS.rename(None),
        EPS.value_counts(),
        EPS.to_frame(),
        EPS.to_frame().groupby("eps").size().to_frame("n"),
        pl.Series(EPS),
        pl.Series(EPS).value_counts(),
    ],
    ids=range(7),
)
def test_users_in_a_series_or_a_frame(users):
    assert str(as_privacy(users)) == "0.1:6,0.5:3,1:1"


def test_a_series_of_shares():
    assert str(as_privacy(EPS.value_counts(normalize=True))) == "0.1:60%,0.5:30%,1:10%"


@pytest.mark.parametrize(
    "counts", [EPS.groupby(EPS).size().rename(None), pd.Series({1: 60, 2: 40})]
)
def test_a_series_that_may_hold_counts_is_refused(counts):
    with pytest.raises(hb.InputError, match="from_counts"):
        hb.plan(counts, error=0.1)
    assert hb.Privacy.from_counts(counts).n == counts.sum()


@pytest.mark.parametrize(
    "answers",
    [
        pd.Series(SAID),
        pd.Series(SAID, index=list("abcdef"), name="Q7", dtype="category"),
        pd.Series([True, False, False, None, True, False], dtype="boolean"),
        pd.Series(SAID, name="Q7").value_counts(dropna=False),
        pl.Series(SAID),
        pl.DataFrame({"id": range(6), "answer": [1, 0, 0, None, 1, 0]}),
        pl.DataFrame({"answer": SAID}, schema={"answer": pl.Categorical}),
    ],
    ids=range(7),
)
def test_answers_in_a_series_or_a_frame(answers):
    found = hb.estimate(answers, eps="inf")
    assert (found.estimate, found.n, found.missing) == (pytest.approx(0.4), 5, 1)


def test_an_unnamed_series_of_counts_is_not_taken_for_items():
    counts = pd.DataFrame({"town": list("aab")}).groupby("town").size()
    with pytest.raises(hb.InputError, match="rename"):
        read_answers(counts, eps=1, categorical=True)
    assert read_answers(counts.rename("count"), eps=1, categorical=True).counts.tolist() == [[2, 1]]


def test_series_are_paired_by_their_index():
    eps, report = pd.Series([1, 2], list("ab")), pd.Series([1, 0], list("ba"))
    assert read_answers({"eps": eps, "report": report}).counts.tolist() == [[1, 0], [0, 1]]
    with pytest.raises(hb.InputError, match="different indexes"):
        read_answers({"eps": eps, "report": report.set_axis(list("bc"))})


@pytest.mark.parametrize("kind", ["pandas", "polars", "parquet", "csv"])
def test_long_ids_stay_exact_beside_a_missing_one(kind, tmp_path):
    ids = pd.array([*range(10**16 + 1, 10**16 + 301), None], "Int64")
    frame = pd.DataFrame({"key": ids, "answer": [0, 1] * 150 + [1]})
    source = pl.from_pandas(frame) if kind == "polars" else frame
    if kind in ("parquet", "csv"):
        getattr(frame, f"to_{kind}")(source := tmp_path / "answers", index=False)
    assert read_answers(source, eps=1, id_column="key").counts.sum() == 301
    with pytest.raises(hb.InputError, match="too long to be exact"):
        read_answers(frame.astype(float), eps=1, id_column="key")


def stata(path, version):
    CODED.to_stata(path, write_index=False, value_labels=LABELS, version=version)


SAVERS = {
    "stata 114": lambda path: stata(path, 114),
    "stata 118": lambda path: stata(path, 118),
    "spss": lambda path: pyreadstat.write_sav(
        CODED.assign(eps=0.1), str(path), variable_value_labels=LABELS
    ),
    "parquet": CODED.assign(q=CODED["q"].map(LABELS["q"]).astype("category")).to_parquet,
}


@pytest.mark.parametrize("kind", SAVERS)
def test_value_labels_are_read(tmp_path, kind):
    SAVERS[kind](path := tmp_path / "survey")
    found = read_answers(path, report_column="q")
    assert (found.eps.tolist(), found.counts.tolist(), found.missing) == ([0.1], [[2, 2]], 1)
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(hb.InputError, match="damaged"):
        read_answers(path, report_column="q")


@pytest.mark.parametrize("kind", ["spss", "parquet"])
def test_a_packed_format_has_a_limit_and_names_its_extra(tmp_path, monkeypatch, kind):
    SAVERS[kind](path := tmp_path / "survey")
    monkeypatch.setattr(sources, "MAX_PACKED_CELLS", 9)
    with pytest.raises(hb.InputError, match="over 9 cells"):
        read_answers(path, report_column="q")
    monkeypatch.setattr(sources, "find_spec", lambda package: None)
    with pytest.raises(hb.InputError, match=r"hetldp-bounds\[formats\]"):
        read_answers(path, report_column="q")
