"""Files in the shapes that survey programs save. Each has 2 yeses, 3 noes and 2 missing."""

import csv
import gzip
import io
import json

import pandas as pd
import pytest

from hetldp_bounds.reading.answers import read_answers
from tests.common import refused

from .cases import people, read
from .test_sources import xlsx, zipped

QUESTION = 'Roll the die.\nOn 1, say "yes"; on 6, say "no". Did you cheat in the last 12 months?'
PATTERN = [2, 2, 0, 1, 0, 1, 1]


def answers(yes, no, missing=""):
    return [(yes, no, missing)[index] for index in PATTERN]


def text(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def qualtrics(yes, no, more=0):
    names = ["StartDate", "Status", "Duration (in seconds)", "ResponseId", "Q1", "Q2"]
    labels = ["Startdatum", "Antworttyp", "Dauer (in Sekunden)", "Antwort-ID", QUESTION, "Design?"]
    names += [f"Q3_{i}" for i in range(more)]
    labels += [f"How far do you agree?\n\n{'Please think it over. ' * 9}- {i}" for i in range(more)]
    imports = [json.dumps({"ImportId": name, "timeZone": "Z"}) for name in names]
    rows = [
        [f"2024-01-0{i + 1} 10:00:00", 0, 300 + 7 * i, f"R_{i}xY", answer, "Total\nmess; design"]
        + [i % 5] * more
        for i, answer in enumerate(answers(yes, no))
    ]
    return [names, labels, imports, *rows]


def legacy_qualtrics():
    rows = qualtrics(1, 2)
    return [["V1", "V2", "V3", "V4", "Q1", "Q2", ""], *([*row, ""] for row in rows[1:2] + rows[3:])]


def table(header, values, first=lambda i: i + 1, last=lambda i: 2):
    return [header, *([first(i), value, last(i)] for i, value in enumerate(values))]


def r_file(separator, header):
    ages = [f"3{i}{',' if separator == ';' else '.'}5" for i in range(7)]
    rows = zip(range(1, 8), answers("TRUE", "FALSE", "NA"), ages, strict=True)
    return "\n".join(
        separator.join(row) for row in [header, *([f'"{i}"', a, b] for i, a, b in rows)]
    )


FORMS = table(
    ["Timestamp", "1. " + QUESTION, "Any comments?"],
    answers("Yes", "No"),
    lambda i: f"2024/03/0{i + 1} 9:15:02 AM GMT+1",
    lambda i: ["", "a;b;c", "answer"][i % 3],
)
MONKEY = table(["RespondentID", QUESTION, "Age"], answers("Yes", "No"), lambda i: 32900 - 7 * i)
CODES, Q1 = "--report-column Q1 --yes 1 --no 2", "--report-column q1"
EXPORTS = {
    "qualtrics": (text(qualtrics("Yes", "No")), Q1),
    "qualtrics codes": (text(qualtrics(1, 2)), CODES),
    "qualtrics by question": (text(qualtrics("Yes", "No")), f"--report-column '{QUESTION}'"),
    "qualtrics by number": (text(qualtrics("Yes", "No")), "--report-column 5"),
    "qualtrics tsv": (text(qualtrics(1, 2), delimiter="\t").encode("utf-16"), CODES),
    "qualtrics wide": (text(qualtrics(1, 2, more=600)), CODES),
    "qualtrics zip": (zipped({"survey.csv": text(qualtrics(1, 2))}), CODES),
    "qualtrics xlsx": (xlsx(Sheet0=[r for i, r in enumerate(qualtrics(1, 2)) if i != 2]), CODES),
    "qualtrics legacy": (text(legacy_qualtrics()).encode("utf-8-sig"), CODES),
    "crosswise": (text(qualtrics("Same", "Different")), f"{Q1} --yes same --no DIFFERENT"),
    "redcap": (text(table(["record_id", "q1", "form_complete"], answers(1, 0))), Q1),
    "redcap labels": (
        text(
            table(["Record ID", "Used (choice=Yes)", "Complete?"], answers("Checked", "Unchecked"))
        ),
        "--report-column 'Used (choice=Yes)'",
    ),
    "google forms": (text(FORMS, quoting=csv.QUOTE_ALL), f"--report-column '1. {QUESTION}'"),
    "google forms by number": (text(FORMS), "--report-column 2"),
    "surveymonkey": (
        text([MONKEY[0], ["", "Response", "Response"], *MONKEY[1:]]),
        "--report-column 2",
    ),
    "surveymonkey by question": (
        text([MONKEY[0], ["", "Response", "Years"], *MONKEY[1:]]),
        f"--report-column '{QUESTION}'",
    ),
    "semicolons in every comment": (
        text(table(["id", "q1", "note"], answers(1, 0), last=lambda i: "a; b")),
        "--report-column 2",
    ),
    "write.csv": (r_file(",", ['""', '"q1"', '"age"']), Q1),
    "write.csv2": (r_file(";", ['""', '"q1"', '"age"']), Q1),
    "write.table": (r_file(" ", ['"q1"', '"age"']), Q1),
    "write.table with commas": (r_file(",", ['"q1"', '"age"']), Q1),
    "write.table with escapes": (
        '"note" "q1"\n'
        + "".join(f'"{i}" "5\\" or \\"so\\"" {a}\n' for i, a in enumerate(answers(1, 0, "NA"))),
        Q1,
    ),
    "a backslash before a closing quote": (
        text(
            table(["id", "q1", "path"], answers(1, 0), last=lambda i: "C:\\"), quoting=csv.QUOTE_ALL
        ),
        Q1,
    ),
    "surveymonkey with tick boxes": (
        text(
            [
                ["Respondent ID", "Collector ID", "Q1", "Ages at home", "", "Agree?", ""],
                ["", "", "Response", "0-17", "18", "Yes", "No"],
                *([900 + i, 7, a, "", "18", "Yes", ""] for i, a in enumerate(answers("Yes", "No"))),
            ]
        ),
        Q1,
    ),
    "gzip": (gzip.compress(r_file(",", ['""', '"q1"', '"age"']).encode()), Q1),
    "stata": (text(table(["id", "q1", "x"], answers("1.0", "0.0", "."))), Q1),
    "spss codes": (text(table(["id", "q1", "x"], answers(1, 0, "-99,0"))), f"{Q1} --missing -99"),
    "cp1251": (
        text(table(["номер", "ответ", "x"], answers("Да", "Нет"))).encode("cp1251"),
        "--report-column ОТВЕТ --yes да --no нет --encoding cp1251",
    ),
    "one bare column": ("\n".join(answers("yes", "no", "NA")), ""),
    "json": (json.dumps([{"q1": answer} for answer in answers(True, False, None)]), Q1),
    "counts": ("answer,n\nyes,2\nno,3\nNA,2\n", ""),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_as_it_was_saved(save, name):
    content, flags = EXPORTS[name]
    found = read(f"estimate --eps 'forced(2/3)' {flags}", save(content))
    assert (found.counts.tolist(), found.missing) == ([[3, 2]], 2)


def test_a_data_frame_that_kept_the_rows_of_the_header():
    frame = pd.read_csv(io.StringIO(text(qualtrics(1, 2))))
    found = read_answers(frame, eps=1, report_column="Q1", yes=1, no=2)
    assert (found.counts.tolist(), found.missing) == ([[3, 2]], 2)


def test_a_reversed_design_for_every_row(save):
    found = read_answers(save("answer\n1\n1\n0\n"), eps="crosswise(1/4)")
    assert found.counts.tolist() == [[2, 1]] and "swapped" in found.source


def test_a_faulty_first_row_is_not_taken_for_a_header(save):
    for row in ("North,unknown,unknown", "North,O.5,6OO", "North,high,600"):
        with refused("row 2"):
            read("plan", save(f"region,eps,count\n{row}\nSouth,1,400\n"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--eps 1 --column 1", "give one of them"),
        ("--eps 0.1:60%,1:40%", "one ε or design for every row"),
        ("--eps -1", "0 or more"),
        ("--eps warner(0.7) --mechanism grr", "design for yes or no"),
        ("--yes 1 --mechanism grr", "are items"),
        ("--yes 1 --missing 1.0", "both --yes and --missing"),
        ("--ignore-column z", "--ignore-column has 'z', which is not a column"),
        ("--id-column 1 --count-column 4", "cannot go with counts"),
        ("--missing 1 --missing 0 --ignore-column x", "every answer is missing"),
    ],
)
def test_flags_that_do_not_fit(save, flags, cause):
    with refused(cause):
        read(f"estimate {flags}", save("id,eps,report,x\n1,1,1,1\n2,1,0,1\n"))


@pytest.mark.parametrize("flags", ["--ignore-rows 4-5", "--only Status=0"])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(save, flags):
    rows = qualtrics("Yes", "No")
    rows[3:3] = [["2024-01-01 09:00:00", 1, 5, f"R_{i}", "Yes", ""] for i in "ab"]
    found = read(f"estimate --eps 1 {Q1} {flags}", save(text(rows)))
    assert (found.counts.tolist(), found.missing) == ([[3, 2]], 2)


@pytest.mark.parametrize("rows", [8, 40, 1500])
@pytest.mark.parametrize("seed", range(5))
def test_an_ordinary_export_needs_only_two_flags(save, rows, seed):
    kinds = {"site_id": "small", "interviewer_id": "age", "mood": "scaled", "Q7": "report"}
    header = "site_id,interviewer_id,time,age,seconds,mood,region,item,Q7,score,kg,small"
    found = read_answers(save(people(header, rows, seed, **kinds)), eps=1, report_column="Q7")
    assert found.counts.sum() == rows
