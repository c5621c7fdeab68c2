"""The options that settle what a file leaves in doubt, and how advice spells them."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Number

from hetldp_bounds.core.errors import InputError, quoted

# One label, code or column, or several.
Labels = str | float | Iterable[str | float] | None

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Options:
    """The file flags, checked. `decimal` is the mark itself, and `ignored` holds row numbers."""

    column: str | None
    count_column: str | None
    id_column: str | None
    ignored_columns: tuple[str, ...]
    missing: tuple[str, ...]
    decimal: str | None
    sheet: str | None
    encoding: str | None
    ignored: tuple[range, ...]
    keep_totals: bool

    def ignores(self, row: int) -> bool:
        """Return whether the user asked to leave this row out."""
        return bool(self.ignored) and any(row in span for span in self.ignored)

    def ignores_any(self, rows: range) -> bool:
        """Return whether the user asked to leave out any of these rows."""
        return any(span.start < rows.stop and rows.start < span.stop for span in self.ignored)

    def ignored_text(self) -> str:
        """Return the rows that the user left out, as ``--ignore-rows`` takes them."""
        return ",".join(f"{s.start}-{s[-1]}" if len(s) > 1 else str(s.start) for s in self.ignored)

    def ignoring(self, *rows: int) -> str:
        """Return the flag that leaves out these rows, as well as those already left out."""
        return "--ignore-rows " + ",".join(filter(None, [self.ignored_text(), *map(str, rows)]))


def check_options(
    *,
    column: str | int | None = None,
    count_column: str | int | None = None,
    id_column: str | int | None = None,
    ignore_column: Labels = None,
    missing: Labels = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    ignore_rows: str | int | Iterable[int] | None = None,
    keep_totals: bool = False,
) -> Options:
    """Return the keywords that every reader takes as `Options`. docs/input.md explains each."""
    if decimal is not None and str(decimal).lower() not in _MARKS:
        raise InputError(f"--decimal: {quoted(decimal)} must be point or comma")
    if encoding is not None:
        try:
            "eps".encode(encoding)
        except (LookupError, ValueError, TypeError):
            raise InputError(
                f"--encoding: {quoted(encoding)} is not a known encoding, such as utf-8 or cp1251"
            ) from None
    return Options(
        column=None if column is None else str(column),
        count_column=None if count_column is None else str(count_column),
        id_column=None if id_column is None else str(id_column),
        ignored_columns=as_texts(ignore_column, "--ignore-column"),
        missing=as_texts(missing, "--missing"),
        decimal=None if decimal is None else _MARKS[decimal.lower()],
        sheet=None if sheet is None else str(sheet),
        encoding=encoding,
        ignored=() if ignore_rows is None else _spans(ignore_rows),
        keep_totals=keep_totals,
    )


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


def as_argument(text: str) -> str:
    """Return a name or a label in quotation marks, so that advice can be pasted into a shell.

    >>> print(as_argument("Don't\\nknow"), as_argument(""))
    "Don't know" ''
    """
    text = " ".join(text.split())
    shown = quoted(text, 300)
    needs_escapes = "\\" in shown or (shown[0] == '"' and re.search("[$`!]", text))
    return shlex.quote(text) if needs_escapes and text.isprintable() and len(text) <= 300 else shown


def _spans(rows: str | int | Iterable[int]) -> tuple[range, ...]:
    parts = rows.split(",") if isinstance(rows, str) else rows
    spans = []
    for part in parts if isinstance(parts, Iterable) else [parts]:
        match = re.fullmatch(r" *([0-9]{1,12}) *(?:[-–] *([0-9]{1,12}) *)?", str(part))
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span.start < 1:
            raise InputError(
                f"--ignore-rows: {quoted(part)} must be row numbers from 1, as in 1-3,12"
            )
        spans.append(span)
    return tuple(spans)
