"""The frozen result of `estimate`, and how it reads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hetldp_bounds.display.blocks import Block, Table
from hetldp_bounds.display.result import Result
from hetldp_bounds.display.words import assumes, eps_span, rounded
from hetldp_bounds.estimation.comparison_screen import decision_text, groups_table
from hetldp_bounds.estimation.records import (
    NOT_TESTED,
    Agreement,
    Difference,
    ErrorBound,
    GroupEstimate,
    HypothesisTest,
    Interval,
    Item,
    TierEstimate,
)
from hetldp_bounds.planning.question import Question

_MOST_ITEMS_SHOWN = 30


@dataclass(frozen=True, repr=False, kw_only=True)
class Estimate(Result):
    """What collected answers say.

    Attributes
    ----------
    source : str
        What was read.
    n, missing : int
        The answers that were used, and the users who were left out for lack of an answer, an ε, a
        group or a weight.
    estimate, clipped : float or None
        The unbiased estimate, and the nearest point of the range. None for a histogram or a vector,
        and for groups that are not pooled: more than two, or two that share people.
    standard_error : float or None
        Approximate: the exact standard deviation if the truth were `clipped`.
    interval : Interval or None
        It holds the truth with probability at least 1 − ``question.beta``.
    items : tuple of Item, or None
        For a histogram, the items that were reported; for a vector, its coordinates; or the
        metrics of a plan. Their intervals hold all at once.
    unnamed : Item or None
        What holds for each of the other items, when `dim` counts some that nobody reported.
    tiers : tuple of TierEstimate
        By rising ε; at most 50 bins.
    groups : tuple of GroupEstimate, or None
        With `by`, in the order of their first rows.
    difference : Difference or None
        For two groups of different people, the second's value less the first's.
    test : HypothesisTest or None
        Of that difference, or of the whole against a value.
    horizon : int or None
        With `anytime`, the number of users at which the intervals were tuned to be narrow.
    error : ErrorBound or None
        With a plan, and wherever the intervals are a band: the error that is proved for these
        users. For a vector, it is the radius of a ball that holds the mean.
    settings : mapping
        The mechanism's settings, where they differ from the defaults of its class.
    """

    question: Question
    source: str
    n: int
    missing: int = 0
    estimate: float | None = None
    clipped: float | None = None
    standard_error: float | None = None
    interval: Interval | None = None
    items: tuple[Item, ...] | None = None
    unnamed: Item | None = None
    tiers: tuple[TierEstimate, ...] = ()
    tiers_agree: Agreement = NOT_TESTED
    groups: tuple[GroupEstimate, ...] | None = None
    difference: Difference | None = None
    test: HypothesisTest | None = None
    horizon: int | None = None
    error: ErrorBound | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...]

    def _of_one(self, whole: Item) -> Estimate:
        """Return this result with the figures of the one thing that it estimates."""
        own = zip(self.tiers, whole.by_tier, strict=True)
        figures = ("estimate", "clipped", "standard_error", "interval")
        tiers = tuple(replace(tier, estimate=estimate) for tier, estimate in own)
        return replace(self, tiers=tiers, **{name: getattr(whole, name) for name in figures})

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        fields = super().to_dict()
        fields["question"]["read"] = fields.pop("source")
        return fields

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [self._heading()]
        if self.groups is None:
            title = f"{self._noun.capitalize()}s"
            blocks.append(self._summary() if self.items is None else self._items(self, title))
        elif self.question.dim:
            blocks += [
                self._items(g, f"Group {g.group}, with {g.n:,} reports") for g in self.groups
            ]
        else:
            blocks.append(groups_table(self.groups, self.difference))
        if error := self.error:
            planned = f" The plan's is {error.planned:.6g}." if error.planned else ""
            blocks.append(
                f"The {self.question.error_kind()} is below {rounded(error.value, 'upper')} "
                f"({error.status}, by {error.bound}), with that same chance of a miss.{planned}"
            )
        if self.test:
            blocks.append(decision_text(self.test, self.groups))
        if self.groups is None:
            blocks.append(self._tiers())
            if (p_value := self.tiers_agree.p_value) is not None:
                shown, status = rounded(p_value, "upper", 2), self.tiers_agree.status
                status += " for one look" * bool(self.horizon)
                blocks.append(f"Test that the tiers agree: p ≤ {shown} ({status}).")
        return [*blocks, assumes(self.assumptions)]

    @property
    def _noun(self) -> str:
        """What one of `items` is."""
        return "coordinate" if self.question.radius else "item" if self.question.dim else "metric"

    def _heading(self) -> str:
        question = self.question
        a_miss = "any interval misses" if self.items else "the interval misses"
        if self.groups is not None:
            a_miss = (
                "any of one group's intervals misses" if question.dim else "a given interval misses"
            )
        tuned = f" It is tuned to {self.horizon:,} users." if self.horizon else ""
        were = "answer was" if self.missing == 1 else "answers were"
        left_out = f"{self.missing:,} missing {were} left out.\n" if self.missing else ""
        settings = dict(self.settings)
        weights = settings.pop("weights", question.weights)
        others = "".join(f", {name} {value:.6g}" for name, value in settings.items())
        return (
            f"Estimate of {question.subject()}, from {self.n:,} report{'s' * (self.n != 1)} by "
            f"{question.mechanism} with {weights} weights{others}.\n{left_out}"
            f"The chance that {a_miss}{' at any look' * bool(self.horizon)} is at most "
            f"{question.beta:.15g}.{tuned}\nRead {self.source}"
        )

    def _summary(self) -> Table:
        assert self.interval
        digits = self.interval._digits
        rows = [["estimate", rounded(self.estimate, digits=digits), "unbiased"]]
        if self.clipped != self.estimate:
            rows.append(["clipped", rounded(self.clipped, digits=digits), "biased"])
        rows.append(["standard error", rounded(self.standard_error), "approximate"])
        rows.append(["interval", self.interval._span, f"proved, by {self.interval.method}"])
        return Table("", ["", ">value", "status"], rows)

    def _items(self, part: Estimate | GroupEstimate, title: str) -> Table:
        items = part.items or ()
        shown, noun, is_vector = list(items), self._noun, self.question.radius is not None
        if len(items) > _MOST_ITEMS_SHOWN:
            lead = "The" if part is self else f"{title}: the"
            which = f"{'most frequent' if noun == 'item' else 'largest'} of {len(items):,} {noun}s"
            title = f"{lead} {_MOST_ITEMS_SHOWN} {which} (all in --json)"
            shown.sort(key=lambda item: -abs(item.estimate) if is_vector else -item.estimate)
            del shown[_MOST_ITEMS_SHOWN:]
        others = f"(any other: {(self.question.dim or 0) - len(items):,})"
        rows = [
            [
                others if item.item is None else item.item,
                f"{item.reports:,}",
                rounded(item.estimate, digits=item.interval._digits),
                rounded(item.clipped) if item.clipped != item.estimate else "",
                rounded(item.standard_error),
                item.interval._span,
            ]
            for item in shown + ([part.unnamed] if part.unnamed else [])
        ]
        columns = [noun, ">reports", ">estimate", ">clipped", ">standard error (approx.)"]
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
        if self.items and self.tiers_agree.item is None:
            columns, rows = columns[:-1], [row[:-1] for row in rows]
        if any(tier.design for tier in self.tiers):
            columns.append("design")
            rows = [
                [*row, t.design or "symmetric"] for row, t in zip(rows, self.tiers, strict=True)
            ]
        return Table(title, columns, rows)
