"""Converts many plain numbers at once, each to the float that `float` would give.

Plain decimals have a path of their own, as the reading benchmarks miss their target if every number
goes through `numpy.loadtxt`.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_HAS_64_BIT_MANTISSA = np.finfo(np.longdouble).nmant == 63
# The powers of ten that such a mantissa holds exactly: 5**27 is below 2**64.
_POWERS_OF_TEN = np.cumprod(np.array([1] + [10] * 27, np.longdouble))


def bulk_floats(cells: bytes, count: int, mark: str | None) -> Floats | None:
    """Convert `count` cells, each ended by a line feed, or return None if any is not plain.

    `mark` is the decimal mark, or None for whole numbers only.

    >>> bulk_floats(b"0,5\\n1e2\\n", 2, ",").tolist(), bulk_floats(b"0.5\\nnan\\n", 2, ".")
    ([0.5, 100.0], None)
    """
    others = cells.translate(None, b"0123456789")
    allowed = b" \n" + (b"" if mark is None else b"eE+-infINF" + mark.encode())
    if others.translate(None, allowed) or len(cells) <= count or others.count(b"\n") != count:
        return None
    if _HAS_64_BIT_MANTISSA and mark and others == f"{mark}\n".encode() * count:
        return _decimals(cells, count, mark.encode())
    line = cells[:-1].translate(bytes.maketrans(b",\n", b".,")).decode("ascii")
    try:
        # One long line spares loadtxt a Python string for each row.
        return np.loadtxt([line], delimiter=",", comments=None, ndmin=1)
    except ValueError:
        return None


def _decimals(cells: bytes, count: int, mark: bytes) -> Floats | None:
    """Convert cells that each hold only digits and one mark, as an integer over a power of ten.

    Both are exact in extended precision, so the quotient is rounded once, to 64 bits. Rounding
    that to 53 bits can differ from rounding the true quotient only if it lies exactly halfway
    between two floats. Those cells, and overlong ones, are converted one by one.
    """
    breaks = np.flatnonzero(np.frombuffer(cells, np.uint8) < ord("0"))
    marks, ends = breaks[::2], breaks[1::2]
    starts = np.concatenate(([0], ends[:-1] + 1))
    if (ends - starts).min() < 2:
        return None
    integers = np.fromstring(cells.replace(mark, b""), np.int64, count, sep="\n")
    places = ends - marks - 1
    extended = integers.astype(np.longdouble) / _POWERS_OF_TEN.take(places, mode="clip")
    values = extended.astype(np.float64)
    reflected = values + 2 * (extended - values)
    halfway = (extended != values) & (reflected == reflected.astype(np.float64))
    # An integer too large for 64 bits is read as the largest that fits.
    overlong = (integers >= 10**18) | (places >= len(_POWERS_OF_TEN))
    for index in np.flatnonzero(halfway | overlong).tolist():
        values[index] = float(cells[starts[index] : ends[index]].replace(mark, b"."))
    return values
