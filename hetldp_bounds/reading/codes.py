"""The numbers that surveys use for no value, and the columns in which ``--missing`` means one."""

import math
from collections.abc import Callable

from hetldp_bounds.reading.cells import floats
from hetldp_bounds.reading.table import Table

# 9, 55, 77, 96 to 99, 888, 998, 999.9 and so on.
USUAL_CODES = frozenset(
    {9}
    | {int(digit * length) for digit in "56789" for length in range(2, 11)}
    | {10**length - less for length in range(2, 11) for less in range(1, 5)}
    | {float("9" * length + end) for length in range(2, 7) for end in (".9", ".99")}
)
# Answers are coded from 0 to this, so such a code for no answer may be a value in another column.
SMALL = 50


def stands_out(value: float, largest: float) -> bool:
    """Return whether a value is a usual code for a missing one, far above the `largest` other."""
    return value in USUAL_CODES and value > (5 if value < 10 else 3) * largest


def missing_in(table: Table, column: int, reach: Callable[[float], float]) -> frozenset[str]:
    """Return the codes of ``--missing`` that cannot be real values in a column beside the answers.

    Given the largest of its first values, `reach` says how large a real one may be.
    """
    if not (codes := table.options.missing_keys):
        return codes
    values, given = set(table.numbers(column)), {x: key for key in codes for x in floats([key])}
    largest, real = max(values - USUAL_CODES - given.keys(), default=-math.inf), set()
    for code in sorted(given):
        if 0 <= code <= reach(largest) and not stands_out(code, largest):
            real.add(given[code])
            largest = max(largest, code) if code in values else largest
    return codes - real
