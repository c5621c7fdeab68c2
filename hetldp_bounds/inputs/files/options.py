"""The options that settle what a file leaves ambiguous."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from hetldp_bounds.core.errors import InputError, quoted

_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Options:
    """Checked options. `decimal` is the mark itself, and `ignored` holds row numbers."""

    column: str | None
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


def check_options(
    column: str | int | None,
    decimal: str | None,
    sheet: str | int | None,
    encoding: str | None,
    ignore_rows: str | int | Iterable[int] | None,
    keep_totals: bool,
) -> Options:
    """Return the readers' shared keywords as `Options`, or refuse them."""
    if decimal is not None and str(decimal).lower() not in _MARKS:
        raise InputError(f"--decimal: {quoted(decimal)} must be point or comma")
    if encoding is not None:
        try:
            "eps".encode(encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding: {quoted(encoding)} is not a known encoding, such as utf-8 or cp1251"
            ) from None
    return Options(
        column=None if column is None else str(column),
        decimal=None if decimal is None else _MARKS[decimal.lower()],
        sheet=None if sheet is None else str(sheet),
        encoding=encoding,
        ignored=() if ignore_rows is None else _spans(ignore_rows),
        keep_totals=keep_totals,
    )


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
