"""The parts of the result of `estimate`."""

from __future__ import annotations

import math
from dataclasses import dataclass

from hetldp_bounds.display.words import rounded


@dataclass(frozen=True)
class Interval:
    """An interval within the range. docs/estimate.md describes each `method`."""

    low: float
    high: float
    method: str
    status: str = "proved"

    @property
    def _digits(self) -> int:
        """Enough significant digits to tell the ends apart."""
        size, width = max(-self.low, self.high), self.high - self.low
        return min(max(math.ceil(math.log10(size / width)) + 2, 4), 15) if width > 0 else 4

    @property
    def _span(self) -> str:
        low, high, digits = self.low, self.high, self._digits
        return f"{rounded(low, 'lower', digits)} to {rounded(high, 'upper', digits)}"


@dataclass(frozen=True)
class Item:
    """An item's frequency, or a coordinate. `by_tier` has each tier's own, in their order."""

    item: str | None
    reports: int
    estimate: float
    clipped: float
    standard_error: float
    interval: Interval
    by_tier: tuple[float | None, ...]


@dataclass(frozen=True)
class TierEstimate:
    """The users from `eps` to `eps_to`: their own estimate, and their share of the whole one."""

    eps: float
    eps_to: float
    count: int
    estimate: float | None
    weight: float
    design: str | None = None


@dataclass(frozen=True)
class ErrorBound:
    """An error, in the task's own distance, that `bound` proves for the users who answered."""

    value: float
    bound: str
    planned: float | None
    status: str = "proved"


@dataclass(frozen=True)
class Agreement:
    """The test that one value fits every tier; `item` is the one that fits worst."""

    p_value: float | None
    item: str | None = None
    status: str = "proved"


NOT_TESTED = Agreement(None)


@dataclass(frozen=True)
class GroupEstimate:
    """One group's figures, which mean what the whole's do. A group with no estimate has None."""

    group: str
    n: int
    missing: int
    estimate: float | None = None
    clipped: float | None = None
    standard_error: float | None = None
    interval: Interval | None = None
    items: tuple[Item, ...] | None = None
    unnamed: Item | None = None
    tiers: tuple[TierEstimate, ...] = ()
    tiers_agree: Agreement = NOT_TESTED


@dataclass(frozen=True)
class Difference:
    """The second group's value less the first's. The standard error is approximate."""

    estimate: float
    standard_error: float
    interval: Interval


@dataclass(frozen=True)
class HypothesisTest:
    """A test against the value `against` or, if that is None, between two groups.

    `direction` is "up" or "down": the side of the null for which the p-value speaks.
    """

    p_value: float
    rejects: bool
    direction: str
    against: float | None
    alpha: float
    sides: int
    method: str
    status: str = "proved"
