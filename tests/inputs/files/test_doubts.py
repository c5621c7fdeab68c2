"""The rule for doubt, and the advice that comes with each warning and refusal."""

import csv
import io
import re

import numpy as np
import pytest

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files import delimited, read_answers
from hetldp_bounds.inputs.files.doubts import ids

from .cases import CLEAN, REFUSED, WARNED, people, read, users

QUOTED = r"""(?:'[^']*'|"[^"]*")+"""
VALUE = rf"{QUOTED}|-?\d(?:[\d.,-]*\d)?|point|comma|grr"
FLAG = rf"--keep-totals|--exact-items|--[a-z-]+ (?:{VALUE})"


def each(cases):
    return pytest.mark.parametrize("case", cases.values(), ids=list(cases))


def messages(command, path):
    try:
        return list(read(command, path).warnings)
    except InputError as error:
        return [str(error)]


def suggestions(message):
    """Return each run of flags that a message spells out in full."""
    return re.findall(rf"(?:{FLAG})(?: (?:{FLAG}))*", message)


def ends_cleanly(command, path, steps):
    """Return whether following the first advice of each message leads to a clean reading."""
    found = messages(command, path)
    if not found or not steps:
        return not found
    return any(ends_cleanly(f"{command} {s}", path, steps - 1) for s in suggestions(found[0])[:1])


@each(CLEAN)
def test_a_clean_file_gets_no_warning(save, case):
    found = read(case.command, save(case.text))
    assert (users(found), found.warnings) == (case.users, ())


@each(WARNED)
def test_a_likely_second_reading_gets_one_warning(save, case):
    path = save(case.text)
    [warning] = read(case.command, path).warnings
    assert not case.fix or case.fix in suggestions(warning)
    assert users(read(f"{case.command} {case.fix}", path)) == case.users


@each(REFUSED)
def test_an_unlikely_first_reading_is_refused(save, case):
    path = save(case.text)
    with pytest.raises(InputError) as refusal:
        read(case.command, path)
    if case.fix:
        assert case.fix in suggestions(str(refusal.value))
        assert users(read(f"{case.command} {case.fix}", path)) == case.users


@each({**WARNED, **REFUSED})
def test_every_suggestion_works_when_it_is_followed(save, case):
    path = save(case.text)
    [message] = messages(case.command, path)
    assert message.isprintable() and suggestions(message)
    for suggestion in suggestions(message):
        command = f"{case.command} {suggestion}"
        assert message not in messages(command, path)
        # A file may have a second fault, and that has advice of its own.
        assert ends_cleanly(command, path, steps=1), (suggestion, messages(command, path))


def resaved(text, separator, change_case, title, encoding):
    rows = csv.reader(io.StringIO(change_case(text)), delimiter=";" if ";" in text else ",")
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows(rows)
    return (title + out.getvalue()).encode(encoding)


def outcome(command, path):
    try:
        found = read(command, path)
    except InputError:
        return "refused"
    amounts = found.counts if hasattr(found, "counts") else found.amounts
    return (
        found.eps.tolist(),
        np.sort(amounts, axis=None).tolist() if amounts is not None else None,
        len(found.warnings),
    )


@pytest.mark.parametrize(
    "saving",
    [
        (";", str.upper, "", "utf-8-sig"),
        ("\t", str.lower, "Survey of 2024, second wave\n\n", "utf-16"),
        (",", str, "Answers\nExported; do not edit\n", "utf-8"),
        ("|", str.upper, "Privacy budget\n", "utf-32"),
    ],
    ids=lambda saving: saving[3],
)
def test_another_saving_gives_the_same_outcome(save, saving):
    for name, case in {**CLEAN, **WARNED, **REFUSED}.items():
        has_header = not re.match(r"[\d{]|a1", case.text)
        if has_header and "--ignore-rows" not in case.command and name != "look-alikes":
            expected = outcome(case.command, save(case.text))
            assert outcome(case.command, save(resaved(case.text, *saving))) == expected, name


def test_ids_are_compared_alike_on_every_route(save, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 40)
    names = [f"person-{'x' * (i % 20)}-{i}" for i in range(50)]
    rows = [f"{n},1,1,\n" for n in names] + [f' {n},1,0,"a,b"\n' for n in names[:25]]
    text = "user_id,eps,report,note\n" + "".join(rows + [f"{n} ,1,0,\n" for n in names[25:]])
    assert "100 rows have only 50 different" in read_answers(save(text)).warnings[0]
    frame = {"id": np.array([0, 1, 0, np.nan, np.nan]), "eps": [1] * 5, "report": [1] * 5}
    assert "3 rows have only 2 different" in read_answers(frame).warnings[0]


def test_a_long_file_is_watched_through_a_sample_of_its_ids(save, monkeypatch):
    monkeypatch.setattr(ids, "_MOST_HASHES", 1000)
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 2000)
    assert not read_answers(save(people("id,eps,report", 9000))).warnings
    [warning] = read_answers(save(people("id,eps,report", 9000, id=lambda i: i % 3000))).warnings
    rows, different = (int(n.replace(",", "")) for n in re.findall(r"about ([\d,]+)", warning))
    assert rows == pytest.approx(9000, rel=0.2) and different == pytest.approx(3000, rel=0.2)


def test_the_first_answer_of_each_id_counts(save):
    text = "id,eps,report\na,1,\na,2,1\nb,1,0\na,1,0\n,1,1\n,1,1\n"
    found = read_answers(save(text), id_column="id")
    assert (found.counts.tolist(), found.missing) == ([[1, 2], [0, 1]], 1)
    assert "1 later row of the same ids left out" in found.source
