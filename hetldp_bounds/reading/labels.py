"""What the cells in a column of reports or groups stand for: yes, no, a name, or nothing."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection
from unicodedata import normalize

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading.cells import NO_VALUE, SHEET_ERRORS, label_key, one_line
from hetldp_bounds.reading.codes import USUAL_CODES, stands_out
from hetldp_bounds.reading.names import same_name
from hetldp_bounds.reading.options import FileOptions, advice, as_argument, or_missing, repeated
from hetldp_bounds.reading.rows import Field
from hetldp_bounds.reading.table import Table

# A report is coded as its item's number from 0, or as one of these.
NO, YES, NO_ANSWER = 0, 1, math.nan
MAX_ITEMS = 1_000_000

_YES = ("1", "yes", "y", "true", "t", "checked")
_NO = ("0", "-1", "no", "n", "false", "f", "unchecked")
# Punctuation alone, an abbreviation such as n.a., or one of the usual words.
_LIKE_NO_ANSWER = re.compile(
    r"[-–—?.*_/]+|[a-z]\. ?[a-z]\."
    r"|(?i:[<(]?(?:n/?a|[kn]\.a\.|nan|null|missing|no answer|refused)[>)]?)"
)
_MOST_LABELS = 6


class YesNoLabels:
    """The labels of yes, no and no answer. Those given for yes or no replace the usual ones."""

    def __init__(self, yes: tuple[str, ...], no: tuple[str, ...], missing: tuple[str, ...]) -> None:
        self.yes, self.no, self.missing = yes, no, missing
        self._given: dict[str, tuple[float, str]] = {}
        sides = ("‹yes›", YES, yes), ("‹no›", NO, no), ("‹missing›", NO_ANSWER, missing)
        for flag, code, labels in sides:
            for label in labels:
                if (other := self._given.setdefault(label_key(label), (code, flag))[1]) != flag:
                    raise InputError(f"{quoted(label)} is given to both {other} and {flag}")
        # Naming the blank as a no adds to the usual labels, as a tick box has no other.
        self._codes = {
            **dict.fromkeys(NO_VALUE, NO_ANSWER),
            **dict.fromkeys(() if any(yes) else _YES, YES),
            **dict.fromkeys(() if any(no) else _NO, NO),
            **{key: code for key, (code, _) in self._given.items()},
        }
        self._seen: set[str] = set()

    def is_answer(self, cell: str) -> bool:
        """Return whether a cell is a yes or a no."""
        return bool(cell) and self._codes.get(label_key(cell), NO_ANSWER) >= 0

    def field(self, table: Table, column: int) -> Field:
        """Return the field of a column of reports."""

        def code(cell: str) -> float:
            if (key := label_key(cell)) not in self._codes:
                raise InputError(self._unknown(cell, table.sample[column]))
            self._seen.add(key)
            return self._codes[key]

        self._column = column
        return Field(column, code, np.float32, codes=self._given)

    def in_order(self, codes: Array) -> tuple[None, Array]:
        """Return no names, and the codes as whole numbers."""
        return None, codes.astype(np.int8)

    def check(self, table: Table, answers: int) -> None:
        """Refuse labels that can be read in two ways. `answers` is the number of them."""
        yeses, noes = (sorted(k for k in self._seen if self._codes[k] == c) for c in (YES, NO))
        where, is_ticked = table.describe(self._column), answers >= 5 and not noes
        blank_counts = self._codes[""] is not NO_ANSWER or (is_ticked and "" not in self._given)
        others = (
            cells
            for index, cells in enumerate(table.sample)
            if index != self._column and (index in table.roles or len(set(cells)) > 1)
        )
        if blank_counts and table.blank_rows and not any(map(all, others)):
            raise InputError(
                f"{table.name}: some rows are blank, and may be respondents who did not tick "
                f"{where}; remove them, or add a column that each respondent fills, such as an id"
            )
        if "" in self._seen - self._given.keys() and is_ticked:
            raise table.doubt(
                f"every answer in {where} is yes or blank, as a tick box gives",
                {"a blank means no": "‹no=''›", "it is no answer": "‹missing=''›"},
            )
        beside = sorted({*yeses, *noes} - {"1", "-1"})
        if "-1" in self._seen - self._given.keys() and beside:
            raise table.doubt(
                f"in {where}, -1 is ambiguous beside {quoted(beside[0])}",
                {
                    "it is no answer": "‹missing=-1›",
                    "it is a yes": repeated("‹yes›", ["-1", *yeses]),
                    "it is a no": repeated("‹no›", noes),
                },
            )

    def _unknown(self, cell: str, sample: list[str]) -> str:
        """Return why a cell is no yes or no, and the flags for the column's likely codings."""
        spelled = {label_key(each): each.strip() for each in [cell, *reversed(sample)]}
        keys = map(label_key, [*sample, cell])
        often = Counter(key for key in keys if self._codes.get(key) is not NO_ANSWER)
        problem = f": {quoted(cell.strip())} is not a known label for yes or no"
        if len(cell) > 40:  # A question's text or a remark is no label, so its row should go.
            return problem
        if len(often) > _MOST_LABELS:
            return (
                f"{problem}, and the column has {len(often)} or more different values. Name "
                "another with ‹report_column›; for items, use ‹mechanism=grr›."
            )
        labels = [spelled[key] for key, _ in often.most_common()]
        unknown = [label for label in labels if label_key(label) not in self._codes]
        codings: list[dict[str, str]] = [{}]
        if {YES, NO} <= set(map(self._codes.get, often)) or (self.yes and self.no):
            labels = unknown
        elif self.yes or self.no or len(labels) == 1:
            codings, labels = [{"no" if self.yes else "yes": unknown[0]}, {}], unknown
        else:
            if all(re.fullmatch(r"-?\d+", key) for key in often):
                # Codes for no answer are negative, or larger than those of answers.
                labels.sort(key=lambda label: (label_key(label)[0] == "-", len(label), label))
            first, second = sorted(labels[:2])
            codings = [{"yes": first, "no": second}, {"yes": second, "no": first}]
        readings = {}
        for coding in codings:
            rest = [label for label in labels if label not in coding.values()]
            meanings = [f"{quoted(label)} is {side}" for side, label in coding.items()]
            meanings += [f"{quoted(label)} is no answer" for label in rest]
            flags = [f"‹{side}={as_argument(label)}›" for side, label in coding.items()]
            readings[" and ".join(meanings)] = " ".join(
                [*flags, repeated("‹missing›", rest)]
            ).strip()
        return f"{problem}. {advice(readings)}"


class NameLabels:
    """The names of items or of groups. `numbers` counts them from 0, as they first appear."""

    def __init__(self, options: FileOptions, noun: str, most: int = MAX_ITEMS) -> None:
        self._exact, self._noun, self._most = options.exact_items, noun, most
        self._key = one_line if self._exact else label_key
        self.numbers: dict[str, int] = {}

    def field(self, table: Table, column: int, missing: Collection[str] | None = None) -> Field:
        """Return the field of a column of names. Some `missing` keys may replace all the codes."""
        self._column, codes = column, table.options.missing_codes
        codes = tuple(code for code in codes if missing is None or label_key(code) in missing)
        self._missing = set(map(self._key, codes))
        return Field(column, self._number, np.float32, codes=set(map(label_key, codes)))

    def _number(self, cell: str) -> float:
        name = one_line(cell)
        if not name or (self._missing and self._key(cell) in self._missing):
            return NO_ANSWER
        if name.upper() in SHEET_ERRORS:
            raise or_missing(f": {quoted(name)} is a spreadsheet's error, not a name", name)
        if (number := self.numbers.setdefault(name, len(self.numbers))) == self._most:
            raise InputError(
                f": there are over {self._most:,} {self._noun}s, the limit; merge some, or pick "
                "rows with ‹only›"
            )
        return number

    def in_order(self, numbers: Array) -> tuple[tuple[str, ...], Array]:
        """Return the names, with whole numbers first by value, and the place of each number."""
        names = sorted(self.numbers, key=lambda n: (0, len(n), n) if n.isdigit() else (1, 0, n))
        places = np.argsort([self.numbers[name] for name in names]).astype(np.int32)
        return tuple(names), places[numbers.astype(np.int32)]

    def check(self, table: Table, answers: int = 0) -> None:
        """Refuse a name that may stand for no answer, and two spellings of one name."""
        if self._exact:
            return
        noun, column, where = self._noun, self._column, table.describe(self._column)
        values = {name: int(name) for name in self.numbers if re.fullmatch(r"-?[0-9]{1,12}", name)}
        ordinary = {value for value in values.values() if value >= 0} - USUAL_CODES
        top, negatives = max(ordinary, default=0), sum(value < 0 for value in values.values())

        def is_suspect(name: str) -> bool:
            if (value := values.get(name)) is None:
                return bool(_LIKE_NO_ANSWER.fullmatch(name)) or same_name(name, table.names[column])
            if value < 0:  # A scale from −2 to 2 has no code.
                return negatives <= 3 and -value not in ordinary
            beyond_a_scale = value in USUAL_CODES and len(ordinary) >= top and value > top + 2
            return beyond_a_scale or stands_out(value, top)

        suspects = list(filter(is_suspect, self.numbers))
        if 0 < len(suspects) < min(len(self.numbers), 10):
            raise table.doubt(
                f"{' and '.join(map(quoted, suspects))} in {where} may stand for a missing answer",
                {"so": repeated("‹missing›", suspects), f"it is a real {noun}": "‹exact_items›"},
            )
        spellings: dict[str, str] = {}
        for name in sorted(self.numbers):
            key = " ".join(normalize("NFKC", name).casefold().split())
            if (other := spellings.setdefault(key.removesuffix(".0").rstrip("."), name)) != name:
                raise table.doubt(
                    f"{quoted(other)} and {quoted(name)} in {where} may be one {noun}, which must "
                    "then be spelled alike",
                    {f"they are two {noun}s": "‹exact_items›"},
                )
