"""A stretch of one column, held as strings, as spans of a file's bytes, or as an array."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.inputs.files.floats import Floats, bulk_floats

Indices = NDArray[np.intp]

# The text of a stored null or NaN, and of a workbook's formula that was never calculated.
MISSING = "(missing)"
UNCOMPUTED = "(formula with no value)"
# The text of a list or an object inside a cell.
NESTED = "[…]"
THREE_DECIMALS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")

_WORD = 8
_WORD_MASKS = np.array([256**size - 1 for size in range(_WORD + 1)], dtype=np.uint64)
_LONGEST_NUMBER = 40
_LONGEST_EXACT_WHOLE = 15
_LONGEST_HASHED = 128
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Column(Protocol):
    """Cells that can be listed as text, and perhaps converted in bulk."""

    def labels(self) -> tuple[list[str], Indices]:
        """Return the distinct texts, and each cell's index among them."""

    def numbers(self, mark: str | None) -> Floats | None:
        """Return the cells as floats, or None if some are not plain or `labels` is faster.

        `mark` is the decimal mark, or None for whole numbers only.
        """

    def take(self, indices: Indices) -> "Column":
        """Return some of the cells."""

    def hashes(self) -> NDArray[np.uint64]:
        """Return a number for each cell: the same for equal cells, and 0 for an empty one."""


def number_text(text: str) -> str:
    """Spell a stored number so that no decimal option can take its point for thousands.

    >>> number_text("1.125"), number_text("12.0")
    ('1.1250', '12')
    """
    return text + "0" if THREE_DECIMALS.fullmatch(text) else text.removesuffix(".0")


def cell_text(value: object) -> str:
    """Return a stored value as the text that a CSV file would hold."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    if isinstance(value, list | dict):
        return NESTED
    text = str(value)
    return MISSING if text in ("None", "nan", "<NA>", "NaT", "--") else number_text(text)


def _longest(mark: str | None) -> int:
    return _LONGEST_EXACT_WHOLE if mark is None else _LONGEST_NUMBER


def _factorize(cells: Sequence[Any]) -> tuple[list[Any], Indices]:
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    return list(codes), np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))


def _windows(data: bytes) -> NDArray[np.uint64]:
    """Return the eight bytes from each position on, as one integer."""
    return np.ndarray(len(data), "<u8", data + bytes(_WORD), strides=(1,))


def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Scramble integers one to one, and leave 0 as it is."""
    words = words * _ODD_MULTIPLIER
    return (words ^ (words >> np.uint64(32))) * _ODD_MULTIPLIER


def _hash_spans(data: bytes, starts: Indices, sizes: Indices) -> NDArray[np.uint64]:
    """Hash the first 128 bytes of each span, eight at a time."""
    windows = _windows(data)
    hashes = _mixed(windows[starts] & _WORD_MASKS[np.minimum(sizes, _WORD)])
    for done in range(_WORD, min(sizes.max(), _LONGEST_HASHED), _WORD):
        longer = np.flatnonzero(sizes > done)
        masks = _WORD_MASKS[np.minimum(sizes[longer] - done, _WORD)]
        hashes[longer] = _mixed(hashes[longer] ^ (windows[starts[longer] + done] & masks))
    return hashes


@dataclass
class TextColumn:
    """Cells as Python strings."""

    cells: Sequence[str]

    def labels(self) -> tuple[list[str], Indices]:
        return _factorize(self.cells)

    def numbers(self, mark: str | None) -> Floats | None:
        if max(map(len, self.cells)) > _longest(mark):
            return None
        joined = "\n".join(self.cells) + "\n"
        return bulk_floats(joined.encode("ascii", "replace"), len(self.cells), mark)

    def take(self, indices: Indices) -> Column:
        return TextColumn([self.cells[index] for index in indices])

    def hashes(self) -> NDArray[np.uint64]:
        cells = [cell.strip(" ").encode(errors="replace")[:_LONGEST_HASHED] for cell in self.cells]
        sizes = np.fromiter(map(len, cells), np.intp, len(cells))
        return _hash_spans(b"".join(cells) + b"\n", np.cumsum(sizes) - sizes, sizes)


@dataclass
class ByteColumn:
    """Cells as spans of UTF-8 bytes with no NUL. At least one byte follows each span."""

    data: bytes
    starts: Indices
    sizes: Indices

    def _words(self, count: int | None = None) -> NDArray[np.uint64]:
        """Return each of the first cells, of at most eight bytes, as one integer."""
        return _windows(self.data)[self.starts[:count]] & _WORD_MASKS[self.sizes[:count]]

    def labels(self) -> tuple[list[str], Indices]:
        if self.sizes.max() > _WORD:
            spans = zip(self.starts.tolist(), (self.starts + self.sizes).tolist(), strict=True)
            cells, codes = _factorize([self.data[start:end] for start, end in spans])
        else:
            words, codes = np.unique(self._words(), return_inverse=True)
            cells = words.astype("<u8").view("S8").tolist()
        return [cell.decode() for cell in cells], codes

    def numbers(self, mark: str | None) -> Floats | None:
        longest = self.sizes.max()
        if longest > _longest(mark):
            return None
        if longest <= _WORD and len(set(self._words(512).tolist())) < 256:
            return None
        ends = self.starts + self.sizes
        if self.sizes.sum() + len(ends) == len(self.data):
            return bulk_floats(self.data, len(ends), mark)
        runs = np.empty(2 * len(ends), np.intp)
        runs[0], runs[2::2], runs[1::2] = (
            self.starts[0],
            self.starts[1:] - ends[:-1] - 1,
            self.sizes + 1,
        )
        inside = np.repeat(np.tile([False, True], len(ends)), runs)
        cells = np.frombuffer(self.data, np.uint8, len(inside))[inside]
        cells[np.cumsum(self.sizes + 1) - 1] = ord("\n")
        return bulk_floats(cells.tobytes(), len(ends), mark)

    def take(self, indices: Indices) -> Column:
        return ByteColumn(self.data, self.starts[indices], self.sizes[indices])

    def hashes(self) -> NDArray[np.uint64]:
        if b" " in self.data:
            codes = np.frombuffer(self.data, np.uint8)
            if ord(" ") in codes[self.starts] or ord(" ") in codes[self.starts + self.sizes - 1]:
                labels, indices = self.labels()
                return TextColumn(labels).hashes()[indices]
        return _hash_spans(self.data, self.starts, self.sizes)


@dataclass
class ArrayColumn:
    """Cells as an array of floats, integers or booleans."""

    values: NDArray[Any]

    def labels(self) -> tuple[list[str], Indices]:
        distinct, codes = np.unique(self.values, return_inverse=True)
        return [cell_text(value) for value in distinct], codes

    def numbers(self, mark: str | None) -> Floats | None:
        kind = self.values.dtype.kind
        if kind == "b" or (kind == "f" and self.values.itemsize > 8):
            return None
        if kind == "f" and self.values.itemsize < 8:
            # A float32 0.1 means 0.1, not the 0.10000000149 that widening gives.
            distinct, codes = np.unique(self.values, return_inverse=True)
            values = distinct.astype(str).astype(np.float64)[codes]
        else:
            values = self.values.astype(np.float64)
        if mark is None:
            in_range = ((values >= 0) & (values < 10**_LONGEST_EXACT_WHOLE)).all()
            return values if in_range and (values == np.floor(values)).all() else None
        return values

    def take(self, indices: Indices) -> Column:
        return ArrayColumn(self.values[indices])

    def hashes(self) -> NDArray[np.uint64]:
        wide = self.values.astype(np.float64 if self.values.dtype.kind == "f" else np.int64)
        return np.where(np.isnan(wide), 0, _mixed(wide.view(np.uint64) ^ _ODD_MULTIPLIER))
