"""What the cells in a column of reports stand for: yes, no, an item, or no answer."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.cells import NO_VALUE, label_key
from hetldp_bounds.inputs.files.columns import MISSING, Indices
from hetldp_bounds.inputs.files.doubts.codes import (
    blanks_beside_yes,
    look_alike_items,
    missing_among_items,
)
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.options import as_argument
from hetldp_bounds.inputs.files.table import SourceTable

# A report is coded as its item's number from 0, or as one of these.
NO, YES, NO_ANSWER = 0, 1, -1

_YES = ("1", "yes", "y", "true", "t", "checked")
_NO = ("0", "-1", "no", "n", "false", "f", "unchecked")
_SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
_MOST_LABELS = 6


class YesNoLabels:
    """The labels of yes, no and no answer. Those given for yes or no replace the usual ones."""

    def __init__(self, yes: tuple[str, ...], no: tuple[str, ...], missing: tuple[str, ...]) -> None:
        self.yes, self.no, self.missing = yes, no, missing
        given: dict[str, tuple[int, str]] = {}
        sides = ("--yes", YES, yes), ("--no", NO, no), ("--missing", NO_ANSWER, missing)
        for flag, code, labels in sides:
            for label in labels:
                other = given.setdefault(label_key(label), (code, flag))[1]
                if other != flag:
                    raise InputError(f"{quoted(label)} is given to both {other} and {flag}")
        # Naming the blank as a no adds to the usual labels, as a tick box has no other.
        self._codes = {
            **dict.fromkeys(NO_VALUE, NO_ANSWER),
            **dict.fromkeys(() if any(yes) else _YES, YES),
            **dict.fromkeys(() if any(no) else _NO, NO),
            **{key: code for key, (code, _) in given.items()},
        }
        self._guesses_minus_one = "-1" not in given
        self._first_rows: dict[str, int] = {}
        self._blanks = self._answers = 0

    def is_answer(self, cell: str) -> bool:
        """Return whether a cell is a yes or a no."""
        return bool(cell) and self._codes.get(label_key(cell), NO_ANSWER) >= 0

    def read(self, table: SourceTable, block: RowBlock, column: int) -> Indices:
        """Return the code of each row's report."""

        def known(cell: str) -> str:
            if (key := label_key(cell)) not in self._codes:
                raise InputError(self._refusal(table, column, cell))
            return key

        keys, indices = table.parse(block, column, known)
        for index, key in enumerate(keys):
            if self._codes[key] >= 0 and self._first_rows.get(key, np.inf) > block.rows[0]:
                row = block.rows[int(np.argmax(indices == index))]
                self._first_rows[key] = min(row, self._first_rows.get(key, row))
        reports = np.array([self._codes[key] for key in keys], np.intp)[indices]
        self._blanks += "" in keys and self._codes[""] == NO_ANSWER
        self._answers += int(np.count_nonzero(reports >= 0))
        return reports

    def doubts(self, table: SourceTable, column: int) -> Iterator[Doubt]:
        """Yield the doubts about the labels that were read."""
        rows = self._first_rows
        if self._blanks and self._answers >= 5 and all(self._codes[key] == YES for key in rows):
            yield from blanks_beside_yes(table, column)
        if self._guesses_minus_one and "-1" in rows and (others := rows.keys() - {"1", "-1"}):
            # Beside 0 or words, -1 may be no answer, or a database's "true".
            other = min(others, key=rows.__getitem__)
            finding = (
                f"in row {rows['-1']} of {table.layout.describe(column)}, -1 is ambiguous, as row "
                f"{rows[other]} has {quoted(other)}"
            )
            readings = {"it is no answer": "--missing -1"}
            for flag, code in (("yes", YES), ("no", NO)):
                same = [key for key in rows if key != "-1" and self._codes[key] == code]
                readings[f"it is a {flag}"] = _flags(f"--{flag}", ["-1", *same])
            yield Doubt(finding, readings, unlikely=True)

    def _refusal(self, table: SourceTable, column: int, cell: str) -> str:
        """Return why a cell is no yes or no, and the flags for the column's likely codings."""
        cells = [*table.preview[column].filled, cell]
        spelled = {label_key(each): each for each in reversed(cells)}
        often = Counter(key for key in map(label_key, cells) if self._codes.get(key, YES) >= 0)
        named = " or ".join(map(quoted, self.yes + self.no)) if self.yes and self.no else ""
        hint = "" if cell.isascii() else table.layout.encoding_hint()
        said = f": {quoted(cell.strip())} is not {named or 'a known label for yes or no'}{hint}"
        if len(cell) > 40 and often[label_key(cell)] <= 2 < table.preview.rows:
            return said  # A question's text or a remark is no label, so its row should go.
        if len(often) > _MOST_LABELS:
            return (
                f"{said}, and the column has {len(often)} or more different values. Name another "
                "with --report-column; for items, use --mechanism grr."
            )
        return str(Doubt(said, self._codings([spelled[key] for key, _ in often.most_common()])))

    def _codings(self, labels: list[str]) -> dict[str, str]:
        """Return the likely meanings of a column's labels, which come with the commonest first."""
        codes = [self._codes.get(label_key(label)) for label in labels]
        unknown = [label for label, code in zip(labels, codes, strict=True) if code is None]
        listed = " and ".join(map(quoted, unknown))
        as_missing = {
            f"{listed} {'is' if len(unknown) == 1 else 'are'} no answer": _flags(
                "--missing", unknown
            )
        }
        if {YES, NO} <= set(codes) or (self.yes and self.no):
            return as_missing
        if self.yes or self.no or len(labels) == 1:
            return {**_coding({"no" if self.yes else "yes": unknown[0]}, unknown[1:]), **as_missing}
        if all(label_key(label).lstrip("-").isdecimal() for label in labels):
            # Codes for no answer are negative, or larger than those of answers.
            labels = sorted(
                labels, key=lambda label: (label_key(label)[0] == "-", len(label), label)
            )
        first, second = sorted(labels[:2])
        return {
            **_coding({"yes": first, "no": second}, labels[2:]),
            **_coding({"yes": second, "no": first}, labels[2:]),
        }


def _coding(answers: dict[str, str], missing: list[str]) -> dict[str, str]:
    """Return one way to code a column, in words and as flags."""
    case = " and ".join(f"{quoted(label)} is {side}" for side, label in answers.items())
    flags = [_flags(f"--{side}", [label]) for side, label in answers.items()]
    if missing:
        return {
            f"{case}, and the rest are no answer": " ".join([*flags, _flags("--missing", missing)])
        }
    return {case: " ".join(flags)}


class ItemLabels:
    """The items that users reported, numbered as they first appear."""

    def __init__(self, missing: tuple[str, ...], *, exact: bool, noun: str = "item") -> None:
        self._exact, self._noun = exact, noun
        self._missing = set(map(self._key, missing))
        self.numbers: dict[str, int] = {}

    def _key(self, label: str) -> str:
        return unicodedata.normalize("NFC", label.strip()) if self._exact else label_key(label)

    def read(self, table: SourceTable, block: RowBlock, column: int) -> Indices:
        """Return the code of each row's report."""
        codes, indices = table.parse(block, column, self._code)
        return np.array(codes, np.intp)[indices]

    def _code(self, cell: str) -> int:
        name = unicodedata.normalize("NFC", cell.strip())
        if name in ("", MISSING) or (self._missing and self._key(name) in self._missing):
            return NO_ANSWER
        if name.upper() in _SHEET_ERRORS:
            raise InputError(
                f": {quoted(name)} is a spreadsheet's error, not a name; mend it, or leave out "
                f"such rows with --missing {as_argument(name)}"
            )
        return self.numbers.setdefault(name, len(self.numbers))

    def in_order(self) -> list[str]:
        """Return the items' names: whole numbers by value, and then the rest."""
        return sorted(
            self.numbers,
            key=lambda name: (not name.isdigit(), len(name) if name.isdigit() else 0, name),
        )

    def doubts(self, table: SourceTable, column: int) -> Iterator[Doubt]:
        """Yield the doubts about the items that were read."""
        if not self._exact:
            yield from missing_among_items(table, column, self.in_order(), self._noun)
            yield from look_alike_items(table, column, self.numbers, self._noun)


def _flags(flag: str, labels: Iterable[str]) -> str:
    return " ".join(f"{flag} {as_argument(label)}" for label in labels)
