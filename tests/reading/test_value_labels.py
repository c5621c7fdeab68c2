"""Stata and SPSS files, in which a value has both a code and a label."""

import pandas as pd
import pyreadstat
import pytest

import hetldp_bounds as hb
from hetldp_bounds.reading.answers import read_answers
from tests.common import refused


@pytest.fixture(params=["dta", "sav"])
def labelled(request, tmp_path):
    def saved(columns, **labels):
        frame, path = pd.DataFrame(columns), tmp_path / "survey"
        if request.param == "dta":
            frame.to_stata(path, write_index=False, value_labels=labels, version=118)
        else:
            pyreadstat.write_sav(frame, str(path), variable_value_labels=labels)
        return path

    return saved


@pytest.mark.parametrize(("yes", "no", "missing"), [(1, 2, [8, 9]), ("Sí", "No", "No sé")])
def test_a_flag_takes_a_code_or_its_label(labelled, yes, no, missing):
    path = labelled(
        {"eps": [1, 1, 2, 2, 2], "q": [1, 2, 2, 8, 9], "arm": [1, 2, 1, 2, 1]},
        q={1: "Sí", 2: "No", 8: "No sé", 9: "No sé"},
        arm={1: "old", 2: "new"},
    )
    options = {"report_column": "q", "missing": missing, "count_column": "none"}
    found = read_answers(path, yes=yes, no=no, by="arm", **options)
    assert (found.eps.tolist(), found.counts.tolist()) == ([1, 2], [[1, 1], [1, 0]])
    assert list(found.groups) == ["old", "new"]
    for only in ("arm=1", "arm=old"):
        items = read_answers(path, categorical=True, only=only, **options)
        assert (items.items, items.counts.sum(), items.missing) == (("No", "Sí"), 2, 1)
    assert hb.estimate(path, yes=yes, no=no, **options).scores["arm"][0] == "old"


def test_a_label_comes_before_another_values_code(labelled):
    columns = {"report": [1, 1, 1, 2, 2], "wave": [1, 1, 2, 2, 3]}
    path = labelled(columns, report={1: "0", 2: "1"}, wave={1: "2", 2: "3", 3: "4"})
    assert read_answers(path, eps=1, yes=1, no=0).counts.tolist() == [[3, 2]]
    assert read_answers(path, eps=1, only="wave=2").counts.tolist() == [[2, 0]]


def test_a_label_that_is_an_eps_or_a_design_is_the_value(labelled):
    columns = {"design": [1] * 10, "report": [0] * 6 + [1] * 4}
    found = hb.estimate(labelled(columns, design={1: "warner(0.3)"}))
    assert found.estimate == pytest.approx(0.75)
    path = labelled({"eps": [0, 0, 1]}, eps={0: "0.5", 1: "3"})
    assert str(hb.Privacy.read(path)) == "0.5:2,3:1"


def test_whole_numbers_with_words_may_only_code_the_eps(labelled):
    columns = {"eps": [1, 3, 3, 9], "report": [1, 0, 9, 1]}
    path = labelled(columns, eps={1: "strict", 3: "usual", 9: "open"})
    with refused(r"labels 1 as 'strict', 3 as 'usual', 9 as 'open'.*--column 'eps\(eps\)'"):
        read_answers(path, missing=9)
    assert read_answers(path, missing=9, column="eps(eps)").eps.tolist() == [1, 3, 9]
    path = labelled({"eps": [0.5, 2, 99]}, eps={99: "refused"})
    assert str(hb.Privacy.read(path, missing="refused")) == "0.5:1,2:1"


def test_a_code_for_no_answer_removes_no_labelled_group(labelled):
    columns = {"region": [1, 2, 3, 4, 1], "report": [1, 2, 1, 2, 3]}
    regions = dict(enumerate("NESW", 1))
    path = labelled(columns, region=regions, report={1: "Yes", 2: "No", 3: "Refused"})
    found = read_answers(path, eps=1, by="region", missing=3)
    assert ("".join(found.groups), found.missing) == ("NESW", 1)


def test_weights_with_a_label_are_not_passed_over(labelled):
    path = labelled({"report": [1, 0, 1], "weight": [1.5, 2, 99]}, weight={99: "missing"})
    with refused("named like survey weights"):
        read_answers(path, eps=1)


def test_a_number_with_a_word_for_its_label_is_never_taken_unasked(labelled):
    columns = {"eps": [0.5, 0.5, 8], "report": [1, 0, 1]}
    path = labelled(columns, eps={8: "Refused"})
    with refused("labels 8 as 'Refused'.*--missing 'Refused'"):
        read_answers(path)
    assert read_answers(path, missing="Refused").missing == 1
    path = labelled({"size": [420, 510, 999], "report": [1, 0, 1]}, size={999: "Unknown"})
    with refused("--missing 'Unknown'"):
        read_answers(path, eps=1, weight_column="size", missing=999)
    assert read_answers(path, eps=1, weight_column="size", missing="Unknown").missing == 1
    with refused("row 2, column 'n'"):
        hb.Privacy.read(labelled({"eps": [0.5, 2], "n": [600, 9999]}, n={9999: "Not available"}))


def test_a_label_that_only_looks_like_a_design(labelled):
    path = labelled({"eps": [1, 2]}, eps={1: "Strict (1)", 2: "Loose (2)"})
    assert str(hb.Privacy.read(path, column="eps(eps)")) == "1:1,2:1"
