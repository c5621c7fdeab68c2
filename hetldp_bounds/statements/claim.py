"""What a bound decides about one Case, and the margins by which it says so."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

# The values that a search gave to a proof's free parameters. Any values give a true bound.
Choice = Mapping[str, Any]
NO_CHOICE: Choice = MappingProxyType({})
# What a numeric bound gives away, in the logarithm, to cover floating-point error.
ROUNDING = 1e-9


class Values:
    """The numbers with which a bound decided a claim, in the terms of its statement.

    `number` is the bound's own value for the statement's right side, in standard form. Each keyword
    names a symbol, and gives a number or an array with one axis for each index. A symbol that has
    no formula needs one. For a symbol that has a formula, the value is only checked against it.
    """

    def __init__(self, number: Any, /, **symbols: Any) -> None:
        self.number, self.symbols = number, symbols


class Claim(NamedTuple):
    """Whether a bound proves its claim about a Case. It does when `margin` is above 0.

    An upper bound claims that its mechanism misses by t with a chance of β or less. A lower bound
    claims that every protocol misses more often than β. The solver is fastest when the margin is
    nearly linear in the logarithms of n and t.

    `values` is called only for a worked example, so it costs an answer nothing.
    """

    margin: float
    parameters: Choice = NO_CHOICE
    values: Callable[[], Values] | None = None

    def carried(
        self, symbols: Callable[[], Mapping[str, Any]], number: Callable[[Any], Any] = float
    ) -> Claim:
        """Return this claim as that of a bound which rests on it.

        That bound's statement has further `symbols`, and `number` makes its right side from ours.
        """
        if (own_values := self.values) is None:
            return self

        def values() -> Values:
            own = own_values()
            return Values(number(own.number), **own.symbols, **symbols())

        return self._replace(values=values)


def miss_at_most(log_miss: float, beta: float, ceiling: float = 2.0) -> float:
    """Return the margin of an upper bound whose miss chance is at most exp(`log_miss`)."""
    log_miss = max(log_miss, -1e300)
    gain = math.log(beta) - log_miss - ROUNDING * (1 + abs(log_miss))
    return float(np.log1p(max(gain / math.log(ceiling / beta), -1.0)))


def miss_at_least(miss: float, beta: float) -> float:
    """Return the margin of a lower bound whose miss chance is at least `miss`."""
    if not miss > 0:
        return -math.inf
    gain = math.log(miss / beta) - ROUNDING * (1 + abs(math.log(miss)))
    return -math.log1p(-gain / math.log(2 / beta))
