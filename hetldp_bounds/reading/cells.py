"""The value of a cell: a label, or a number in the file's notation."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from unicodedata import normalize

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.text.numbers import parse_count, parse_exact, parse_number, tidy

MAX_USERS = 10**18
NO_VALUE = ("", "na", "n/a", "nan", "null", ".")
SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
# The text of a workbook's formula that has no saved value.
UNCALCULATED = "\ufffeformula"

_THREE_DECIMALS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER = re.compile(r"[+-]?(?:[0-9]*([.,])[0-9]+|[0-9]+\.?)(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"(-?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，", "0123456789.,")


def as_text(value: object) -> str:
    """Return a stored value as the text that a CSV file would hold.

    >>> as_text(float("nan")), as_text(1.125), as_text(3.0)
    ('', '1.1250', '3')
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    if (text := str(value)) in ("None", "nan", "<NA>", "NaT", "--"):
        return ""
    # A stored 1.125 is never 1,125, whatever the decimal mark.
    return text + "0" if _THREE_DECIMALS.fullmatch(text) else text.removesuffix(".0")


def label_key(cell: str) -> str:
    """Return the form in which labels are compared: case, spaces and a number's spelling aside.

    >>> label_key(" Don't  KNOW"), label_key("−99,0"), label_key("1.0e+00")
    ("don't know", '-99', '1')
    """
    if len(text := spelling_key(cell)) < 28 and _NUMBER.fullmatch(text):
        return f"{Decimal(text).normalize() + 0:f}"
    return text


def spelling_key(cell: str) -> str:
    """Return the form in which names are compared. The version 1.10 is not 1.1, but 2.0 is 2."""
    text = " ".join(tidy(normalize("NFKC", cell)).casefold().split())
    if _NUMBER.fullmatch(text):
        text += "0" if _THREE_DECIMALS.fullmatch(text) else ""  # `as_text` writes it so.
        return re.sub(r"(?<=[0-9])\.0+$", "", text.replace(",", "."))
    return text.replace("’", "'")


def one_line(name: str) -> str:
    """Return the name of an item or a group, with any line break spelled out."""
    return "\\n".join(normalize("NFC", name.strip()).splitlines())


def is_empty(cell: str) -> bool:
    """Return whether a cell is blank, or holds one of the usual words for no value."""
    return cell.strip().casefold() in NO_VALUE


def is_number(cell: str) -> bool:
    """Return whether a cell is a number in some notation, or a percentage."""
    text = tidy(cell[:100]).rstrip("% ")
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def filled(cell: str) -> str:
    """Return a cell's tidy text, and refuse an empty one."""
    if not (text := tidy(cell)):
        raise InputError(": the cell is empty")
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def _mark_of(cell: str) -> str | None:
    """Return the decimal mark that a cell shows, by its decimals or by its thousands.

    >>> [_mark_of(cell) for cell in ("0,5", "1.510,2", "1,250,000", "1.250", "7")]
    [',', ',', '.', None, None]
    """
    if _THREE_DECIMALS.fullmatch(text := tidy(cell).rstrip("% ")):
        return None
    if match := _GROUPED.fullmatch(text):
        return text[match.end(1)] if match[3] else {".": ",", ",": "."}.get(match[2])
    return match[1] if (match := _NUMBER.fullmatch(text)) else None


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers. An error's message lacks its place, which the caller adds.

    `mark` is the decimal mark, if it is known. The user gave it if it is `stated`. If it is not
    known, a point is taken for it in a small number such as ε; with `points_are_usual`, in any.
    """

    mark: str | None
    stated: bool
    points_are_usual: bool = False

    @classmethod
    def shown_by(cls, cells: Iterable[str], *, points_are_usual: bool = False) -> "Notation":
        """Return the notation of those cells that can be read in only one way."""
        marks = set(map(_mark_of, cells))
        return cls("." if "." in marks else "," if "," in marks else None, False, points_are_usual)

    def plain(self, cell: str, *, large: bool = False, whole: bool = False) -> str:
        """Return a cell with a decimal point, and no separators if it may be `large`."""
        text = filled(cell)
        if text.endswith("%") and is_number(text):
            return self.plain(text.rstrip("% ")) + "%"
        if _THREE_DECIMALS.fullmatch(text):
            mark = text[-4]
            as_decimal, as_thousands = text.replace(",", ".") + "0", text.replace(mark, "")
            if self.stated:
                return as_decimal if mark == self.mark else as_thousands
            usual = "." if self.points_are_usual or not large else None
            if not whole and mark == (self.mark or usual):
                return as_decimal
            only_thousands_is_whole = mark == "," and not text.endswith("000")
            if large and mark != self.mark and (self.mark or (whole and only_thousands_is_whole)):
                return as_thousands
            raise InputError(
                f": {quoted(text)} may be {as_thousands} or {float(as_decimal):g}; say which mark "
                "is the decimal one with ‹decimal=point› or ‹decimal=comma›"
            )
        if "," in text and self.mark == "." and not self.stated and _mark_of(text) == ",":
            raise InputError(
                f": {quoted(text)} has a decimal comma, but other rows have a point; "
                "‹decimal=comma› reads both"
            )
        if (match := _GROUPED.fullmatch(text)) and (large or match[3]):
            return match[1].replace(match[2], "") + (f".{match[3]}e0" if match[3] else "")
        return text.replace(",", ".") if _NUMBER.fullmatch(text) else text

    def number(self, cell: str) -> float:
        """Return a cell's number, which may be a percentage."""
        text = self.plain(cell, large=True)
        if len(text) < 40 and not text.endswith("%") and _NUMBER.fullmatch(text):
            return float(text) + 0.0  # This is many times faster than exact fractions.
        return parse_number(text, "")

    def count(self, cell: str) -> int:
        """Return a cell's whole number."""
        is_plain = len(cell) < 19 and cell.isdecimal()
        count = int(cell) if is_plain else parse_count(self.plain(cell, large=True, whole=True), "")
        if count > MAX_USERS:
            raise InputError(f": {quoted(cell)} is too large; the limit is {MAX_USERS:.0e}")
        return count

    def share(self, cell: str) -> tuple[Fraction, bool]:
        """Return a cell's exact value, and whether it has a percent sign."""
        text = self.plain(cell)
        if not 0 <= (value := parse_exact(text, "")) <= 100:
            raise InputError(f": a share must be from 0% to 100%, not {quoted(text)}")
        return value, text.endswith("%")


def floats(cells: Iterable[str]) -> list[float]:
    """Return the numbers among some cells. Unless they show otherwise, a point is decimal."""
    texts, values = list(filter(is_number, cells)), []
    notation = Notation(Notation.shown_by(texts).mark or ".", stated=True)
    for text in texts:
        with suppress(InputError):
            values.append(notation.number(text))
    return values
