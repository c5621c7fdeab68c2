"""The value of a cell: a label, or a number in the file's notation."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from unicodedata import normalize

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import MISSING, THREE_DECIMALS
from hetldp_bounds.inputs.text.designs import DesignCodes, is_design, parse_design
from hetldp_bounds.inputs.text.numbers import parse_count, parse_exact, parse_number, tidy
from hetldp_bounds.inputs.text.tiers import parse_eps

MAX_USERS = 10**18
NO_VALUE = ("", "na", "n/a", "nan", "null", ".")

_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，", "0123456789.,")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(?:[eE][+-]?[0-9]+)?")
_LABEL_NUMBER = re.compile(r"[+-]?[0-9]+(?:[.,][0-9]*)?(?:e[+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_SETTLE = "say which mark is the decimal one with --decimal point or --decimal comma"


def filled(cell: str) -> str:
    """Return a cell's tidy text, and refuse an empty one."""
    text = tidy(cell)
    if text in ("", MISSING):
        raise InputError(": the cell is empty" + ", null or NaN" * bool(text))
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def label_key(cell: str) -> str:
    """Return the form in which labels are compared: case, spaces and a number's spelling aside.

    >>> label_key(" Don't  KNOW"), label_key("−99,0"), label_key("1.0e+00")
    ("don't know", '-99', '1')
    """
    text = "" if cell == MISSING else " ".join(tidy(normalize("NFKC", cell)).casefold().split())
    if len(text) < 28 and _LABEL_NUMBER.fullmatch(text):
        return f"{Decimal(text.replace(',', '.')).normalize() + 0:f}"
    return text.replace("’", "'")


def is_empty(cell: str) -> bool:
    """Return whether a cell is blank, or holds one of the usual words for no value."""
    return cell.strip().casefold() in NO_VALUE or cell == MISSING


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers. An error's message lacks its place, which the caller adds.

    Attributes
    ----------
    mark : str or None
        The decimal mark, if it is known.
    stated : bool
        Whether the user gave the mark; otherwise the first rows showed it.
    """

    mark: str | None
    stated: bool

    @classmethod
    def infer(cls, cells: Iterable[str]) -> "Notation":
        """Return the notation shown by cells that can be read in only one way."""
        numbers = (tidy(cell).rstrip("% ") for cell in cells)
        matches = (_DECIMAL.fullmatch(n) for n in numbers if not THREE_DECIMALS.fullmatch(n))
        marks = {match[1] for match in matches if match}
        return cls("." if "." in marks else "," if marks else None, stated=False)

    def _plain(self, text: str, whole: bool = False) -> str:
        """Return a number with a decimal point and no thousands separators."""
        if THREE_DECIMALS.fullmatch(text):
            mark = text[-4]
            as_decimal, as_thousands = text.replace(",", "."), text.replace(mark, "")
            if self.stated:
                return as_decimal if mark == self.mark else as_thousands
            if not whole and mark == (self.mark or "."):
                return as_decimal
            only_thousands_is_whole = mark == "," and not text.endswith("000")
            if whole and mark != self.mark and (self.mark or only_thousands_is_whole):
                return as_thousands
            raise InputError(
                f": {quoted(text)} may be {as_thousands} or {float(as_decimal):g}; {_SETTLE}"
            )
        if whole and (match := _GROUPED.fullmatch(text)):
            return match[1].replace(match[2], "") + (f".{match[3]}e0" if match[3] else "")
        if "," in text and _DECIMAL.fullmatch(text):
            if self.mark == "." and not self.stated:
                raise InputError(
                    f": {quoted(text)} has a decimal comma, but other rows have a point; "
                    "--decimal comma reads both"
                )
            return text.replace(",", ".")
        return text

    def eps(self, cell: str, codes: DesignCodes) -> float:
        """Return a cell's ε, or the number that `codes` gives to its design."""
        return parse_eps(self._plain(filled(cell)), "", codes)

    def number(self, cell: str) -> float:
        """Return a cell's number, which may be a percentage."""
        text = filled(cell)
        percent = "%" * text.endswith("%")
        return parse_number(self._plain(text.removesuffix("%").strip()) + percent, "")

    def count(self, cell: str) -> int:
        """Return a cell's whole number."""
        text = self._plain(filled(cell), whole=True)
        count = parse_count(text + "0" if THREE_DECIMALS.fullmatch(text) else text, "")
        if count > MAX_USERS:
            raise InputError(f": {quoted(text)} is too large; the limit is {MAX_USERS:.0e}")
        return count

    def share(self, cell: str) -> tuple[Fraction, bool]:
        """Return a cell's exact value, and whether it has a percent sign."""
        text = filled(cell)
        percent = text.endswith("%")
        value = parse_exact(self._plain(text.removesuffix("%").strip()) + "%" * percent, "")
        if not 0 <= value <= 100:
            raise InputError(f": a share must be from 0% to 100%, not {quoted(text)}")
        return value, percent


def reverses(cell: str) -> bool:
    """Return whether a valid ε cell is a design in which yes is evidence for no."""
    return is_design(cell) and parse_design(filled(cell), "").reversed
