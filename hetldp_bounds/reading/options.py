"""The options that settle what a file leaves in doubt, and how a refusal spells them."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Number
from typing import Any

from hetldp_bounds.core.errors import InputError, quoted, with_value
from hetldp_bounds.options.estimating import AnswerOptions
from hetldp_bounds.options.files import Labels
from hetldp_bounds.reading.cells import label_key

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True, kw_only=True)
class FileOptions(AnswerOptions):
    """The keywords of the readers. `usual_eps` serves if there is no `eps` and no column of ε."""

    usual_eps: str | None = None
    # The same options, checked. A keyword may be an iterator, so each is read once.
    mark: str | None = field(init=False)
    missing_codes: tuple[str, ...] = field(init=False)
    ignored_columns: tuple[str, ...] = field(init=False)
    ignored_rows: tuple[range, ...] = field(init=False)
    conditions: tuple[str, ...] = field(init=False)

    def __post_init__(self) -> None:
        mark = _MARKS.get(str(self.decimal).lower())
        if self.decimal is not None and mark is None:
            raise InputError(f"‹decimal›: {quoted(self.decimal)} must be point or comma")
        try:
            "eps".encode("ascii" if self.encoding is None else self.encoding)
        except (LookupError, ValueError, TypeError):
            raise InputError(
                f"‹encoding›: {quoted(self.encoding)} is not a known encoding, such as utf-8 or "
                "cp1251"
            ) from None
        only = self.only
        if isinstance(only, Mapping):
            only = [f"{name}={each}" for name in only for each in as_texts(only[name], "‹only›")]
        vars(self).update(
            mark=mark,
            missing_codes=as_texts(self.missing, "‹missing›"),
            ignored_columns=as_texts(self.ignore_column, "‹ignore_column›"),
            ignored_rows=() if self.ignore_rows is None else _spans(self.ignore_rows),
            conditions=as_texts(only, "‹only›"),
        )

    @cached_property
    def missing_keys(self) -> frozenset[str]:
        """The codes for no value, in the form in which cells are compared with them."""
        return frozenset(map(label_key, self.missing_codes))

    @property
    def has_no_counts(self) -> bool:
        """Whether the user said that no column holds counts."""
        return self.count_column is not None and str(self.count_column).lower() == "none"

    def ignores(self, row: int) -> bool:
        """Return whether the user asked to leave this row out."""
        return any(row in span for span in self.ignored_rows)

    def rows_text(self, *more: int) -> str:
        """Return the rows left out, and some more, as ``--ignore-rows`` takes them."""
        spans = [f"{s.start}-{s[-1]}" if len(s) > 1 else str(s.start) for s in self.ignored_rows]
        return ",".join([*spans, *map(str, more)])

    def ignoring(self, *rows: int) -> str:
        """Return the flag that leaves out these rows, as well as those already left out."""
        return f"‹ignore_rows={self.rows_text(*rows)}›"


def as_texts(given: Labels, flag: str) -> tuple[str, ...]:
    """Return the values of a flag that may be repeated.

    >>> as_texts(-99, "--missing"), as_texts(["same", 1], "--yes"), as_texts(None, "--no")
    (('-99',), ('same', '1'), ())
    """
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    values = list(given) if several else [given]  # type: ignore[arg-type]
    for value in values:
        if not isinstance(value, str | Number) and str(value) not in ("True", "False"):
            raise InputError(f"{flag}: {quoted(value)} must be text or a number")
    return tuple(map(str, values))


def as_list(given: Any) -> list[Any]:
    """Return the columns of a flag that may be repeated, each of them once.

    >>> as_list(None), as_list("age"), as_list(["age", 3, "age"])
    ([], ['age'], ['age', 3])
    """
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return [] if given is None else list(dict.fromkeys(given)) if several else [given]


def as_argument(text: str) -> str:
    """Return a name or a label in quotation marks, so that advice can be pasted into a shell.

    >>> print(as_argument("Don't\\nknow"), as_argument(""))
    "Don't know" ''
    """
    text = " ".join(text.split())
    shown = quoted(text, 300)
    needs_escapes = "\\" in shown or (shown[0] == '"' and re.search("[$`!]", text))
    return shlex.quote(text) if needs_escapes and text.isprintable() and len(text) <= 300 else shown


def repeated(flag: str, values: Iterable[str]) -> str:
    """Return a flag once for each of these values."""
    return " ".join(with_value(flag, as_argument(value)) for value in values)


def or_missing(problem: str, cell: str) -> InputError:
    """Return the refusal of a cell that may stand for no value."""
    flag = f"‹missing={as_argument(cell)}›"
    return InputError(f"{problem}; mend it, or leave out such rows with {flag}")


def advice(readings: Mapping[str, str]) -> str:
    """Return a sentence that gives the flags for each reading of a file.

    >>> advice({"it is a total": "‹ignore_rows=4›", "it is data": "‹keep_totals›"})
    'If it is a total, use ‹ignore_rows=4›; if it is data, use ‹keep_totals›.'
    """
    return "If " + "; if ".join(f"{case}, use {flags}" for case, flags in readings.items()) + "."


def _spans(rows: str | int | Iterable[int]) -> tuple[range, ...]:
    parts = rows.split(",") if isinstance(rows, str) else rows
    spans = []
    for part in parts if isinstance(parts, Iterable) else [parts]:
        match = re.fullmatch(r" *([0-9]{1,12}) *(?:[-–] *([0-9]{1,12}) *)?", str(part))
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span.start < 1:
            raise InputError(
                f"‹ignore_rows›: {quoted(part)} must be row numbers from 1, as in 1-3,12"
            )
        spans.append(span)
    return tuple(spans)
