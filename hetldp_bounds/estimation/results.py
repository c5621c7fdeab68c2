"""The frozen result of `estimate`, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from hetldp_bounds.display.blocks import Block, Table
from hetldp_bounds.display.result import Result
from hetldp_bounds.display.words import assumes, eps_span, rounded
from hetldp_bounds.planning.question import Question

_MOST_ITEMS_SHOWN = 30


@dataclass(frozen=True)
class Interval:
    """An interval within the range. `method` is ``clopper_pearson``, ``lattice`` or ``tilted``."""

    low: float
    high: float
    method: str
    status: str = "proved"


@dataclass(frozen=True)
class Item:
    """One item's frequency. `by_tier` holds each tier's own estimate, in the order of `tiers`."""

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


@dataclass(frozen=True)
class Agreement:
    """The test that one value fits every tier; `item` is the one that fits worst."""

    p_value: float | None
    item: str | None = None
    status: str = "proved"


@dataclass(frozen=True, repr=False, kw_only=True)
class Estimate(Result):
    """What collected answers say.

    Attributes
    ----------
    source : str
        What was read.
    n, missing : int
        The answers that were used, and the users who were left out for lack of an answer or an ε.
    estimate, clipped : float or None
        The unbiased estimate, and the nearest point of the range. None for a histogram.
    standard_error : float or None
        Approximate: the exact standard deviation if the truth were `clipped`.
    interval : Interval or None
        It holds the truth with probability at least 1 − ``question.beta``.
    items : tuple of Item, or None
        For a histogram, the items that were reported. Their intervals hold all at once.
    unnamed : Item or None
        What holds for each of the other items, when `dim` counts some that nobody reported.
    tiers : tuple of TierEstimate
        By rising ε; at most 50 bins.
    """

    question: Question
    source: str
    n: int
    missing: int = 0
    estimate: float | None
    clipped: float | None
    standard_error: float | None
    interval: Interval | None
    items: tuple[Item, ...] | None
    unnamed: Item | None
    tiers: tuple[TierEstimate, ...]
    tiers_agree: Agreement
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        fields = super().to_dict()
        fields["question"]["read"] = fields.pop("source")
        return fields

    def _blocks(self) -> list[Block]:
        question, p_value = self.question, self.tiers_agree.p_value
        a_miss = "the interval misses" if self.items is None else "any interval misses"
        were = "answer was" if self.missing == 1 else "answers were"
        left_out = f"{self.missing:,} missing {were} left out.\n" if self.missing else ""
        blocks: list[Block] = [
            f"Estimate of {question.subject()}, from {self.n:,} report{'s' * (self.n != 1)} by "
            f"{question.mechanism} with {question.weights} weights.\n{left_out}"
            f"The chance that {a_miss} is at most {question.beta:.15g}.\nRead {self.source}",
            self._summary() if self.items is None else self._items(self.items),
        ]
        blocks.append(self._tiers())
        if p_value is not None:
            shown = rounded(p_value, "upper", 2)
            blocks.append(f"Test that the tiers agree: p ≤ {shown} ({self.tiers_agree.status}).")
        return [*blocks, assumes(self.assumptions)]

    def _summary(self) -> Table:
        assert self.interval
        digits = _digits(self.interval)
        rows = [["estimate", rounded(self.estimate, digits=digits), "unbiased"]]
        if self.clipped != self.estimate:
            rows.append(["clipped", rounded(self.clipped, digits=digits), "biased"])
        rows.append(["standard error", rounded(self.standard_error), "approximate"])
        rows.append(["interval", _span(self.interval), f"proved, by {self.interval.method}"])
        return Table("", ["", ">value", "status"], rows)

    def _items(self, items: tuple[Item, ...]) -> Table:
        title, shown = "Items", list(items)
        if len(items) > _MOST_ITEMS_SHOWN:
            title = f"The {_MOST_ITEMS_SHOWN} most frequent of {len(items):,} items (all in --json)"
            shown = sorted(items, key=lambda item: -item.estimate)[:_MOST_ITEMS_SHOWN]
        others = f"(any other: {(self.question.dim or 0) - len(items):,})"
        rows = [
            [
                others if item.item is None else item.item,
                f"{item.reports:,}",
                rounded(item.estimate, digits=_digits(item.interval)),
                rounded(item.clipped) if item.clipped != item.estimate else "",
                rounded(item.standard_error),
                _span(item.interval),
            ]
            for item in shown + ([self.unnamed] if self.unnamed else [])
        ]
        columns = ["item", ">reports", ">estimate", ">clipped", ">standard error (approx.)"]
        return Table(title, [*columns, ">interval (proved)"], rows)

    def _tiers(self) -> Table:
        title, own = "Tiers", [tier.estimate for tier in self.tiers]
        for item in self.items or ():
            if item.item == self.tiers_agree.item:
                title = f"Tiers, on the item where they agree least: {item.item}"
                own = list(item.by_tier)
        rows = [
            [
                eps_span(t.eps, t.eps_to),
                f"{t.count:,}",
                f"{t.count / self.n:.1%}",
                f"{t.weight:.1%}",
                rounded(estimate),
            ]
            for t, estimate in zip(self.tiers, own, strict=True)
        ]
        columns = ["ε", ">users", ">share of users", ">share of estimate", ">own estimate"]
        return Table(title, columns, rows)


def _digits(interval: Interval) -> int:
    """Return enough significant digits to tell the interval's ends apart."""
    size, width = max(-interval.low, interval.high), interval.high - interval.low
    return min(max(math.ceil(math.log10(size / width)) + 2, 4), 15) if width > 0 else 4


def _span(interval: Interval) -> str:
    digits = _digits(interval)
    return f"{rounded(interval.low, 'lower', digits)} to {rounded(interval.high, 'upper', digits)}"
