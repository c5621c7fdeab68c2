"""A doubt is a refusal, and its advice leads to the right number."""

import csv
import io
import re

import numpy as np
import pytest

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import grids
from hetldp_bounds.reading.answers import read_answers
from tests.common import with_flags

from .cases import CLEAN, REFUSED, people, read, users

QUOTED = r"""(?:'[^']*'|"[^"]*")+"""
VALUE = rf"{QUOTED}|-?\d(?:[\d.,-]*\d)?|point|comma|grr"
FLAG = rf"--keep-totals|--exact-items|--[a-z-]+ (?:{VALUE})"


def each(cases):
    return pytest.mark.parametrize("case", cases.values(), ids=list(cases))


def refusal(command, path):
    try:
        read(command, path)
    except InputError as error:
        return with_flags(error)
    return None


def suggestions(message):
    """Return each run of flags that a message spells out in full."""
    return re.findall(rf"(?:{FLAG})(?: (?:{FLAG}))*", message)


def reachable(command, path, steps=2):
    """Return each number of users to which the advice leads, as a file may have more faults."""
    if not (message := refusal(command, path)):
        return {users(read(command, path))}
    commands = [f"{command} {flags}" for flags in suggestions(message)] if steps else []
    return {number for each in commands for number in reachable(each, path, steps - 1)}


@each(CLEAN)
def test_an_ordinary_file_is_read(save, case):
    assert users(read(case.command, save(case.text))) == case.users


@each(REFUSED)
def test_a_doubt_is_refused_and_the_advice_leads_to_the_right_number(save, case):
    message = refusal(case.command, path := save(case.text))
    assert message and message.isprintable()
    assert not case.fix or case.fix in suggestions(message)
    assert case.users in reachable(f"{case.command} {case.fix}", path)


@each(REFUSED)
def test_every_suggestion_settles_its_doubt(save, case):
    message = refusal(case.command, path := save(case.text))
    for flags in suggestions(message):
        command = f"{case.command} {flags}"
        assert refusal(command, path) != message
        assert reachable(command, path), (flags, refusal(command, path))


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
    )


@pytest.mark.slow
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
    for name, case in {**CLEAN, **REFUSED}.items():
        has_header = not re.match(r"[\d{]|a1|```", case.text)
        if has_header and "--ignore-rows" not in case.command and name != "look-alikes":
            expected = outcome(case.command, save(case.text))
            assert outcome(case.command, save(resaved(case.text, *saving))) == expected, name


def test_ids_are_compared_alike_in_every_chunk(save, monkeypatch):
    monkeypatch.setattr(grids, "CHUNK_ROWS", 70)
    text = people("user_id,eps,report", 300, user_id="id") + "guest,1,1\n 7 ,1,0\n"
    with pytest.raises(InputError, match="302 rows have only 301 different"):
        read_answers(save(text))
    frame = {"id": np.array([0, 1, 0, np.nan, np.nan]), "eps": [1] * 5, "report": [1] * 5}
    with pytest.raises(InputError, match="3 rows have only 2 different"):
        read_answers(frame)


def test_the_first_answer_of_each_id_counts(save):
    text = "id,eps,report\na,1,\na,2,1\nb,1,0\na,1,0\n,1,1\n,1,1\n"
    found = read_answers(save(text), id_column="id")
    assert (found.counts.tolist(), found.missing) == ([[1, 2], [0, 1]], 1)
    assert "1 later row of the same ids left out" in found.source
