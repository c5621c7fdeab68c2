"""The estimates of several questions, as one result with an item for each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from hetldp_bounds.core.errors import quoted
from hetldp_bounds.estimation.records import Figures, Item, ItemValue, OtherWeights
from hetldp_bounds.estimation.results import FIGURES, Estimate

Part = TypeVar("Part", bound=Figures)
_OTHER_WEIGHTS = ("with_optimal_weights", "with_population_weights")


def together(questions: Mapping[str, Estimate]) -> Estimate:
    """Return one result. The intervals of the `questions` must already share their β."""
    results = list(questions.values())
    whole = _joined(questions)
    groups = None
    if whole.groups is not None:
        by_group: dict[str, dict[str, Any]] = {}
        for name, result in questions.items():
            for group in result.groups or ():
                by_group.setdefault(group.group, {})[name] = group
        groups = tuple(map(_joined, by_group.values()))
    errors = [result.error for result in results if result.error]
    return replace(
        whole,
        groups=groups,
        source=_read(questions),
        error=max(errors, key=lambda error: error.value) if len(errors) == len(results) else None,
        notes=remarks_of(questions, "notes"),
        warnings=remarks_of(questions, "warnings"),
        assumptions=tuple(dict.fromkeys(each for result in results for each in result.assumptions)),
    )


def remarks_of(results: Mapping[str, Estimate], kind: str) -> tuple[str, ...]:
    """Return each different note or warning once, with the names of the results that have it."""
    having: dict[str, list[str]] = {}
    for name, result in results.items():
        for remark in getattr(result, kind):
            having.setdefault(remark, []).append(quoted(name))
    lead = "For" if kind == "notes" else "for"
    return tuple(
        remark if len(names) == len(results) else f"{lead} {', '.join(names)}: {remark}"
        for remark, names in having.items()
    )


def _read(questions: Mapping[str, Estimate]) -> str:
    first, *others = questions
    rest = ", ".join(map(quoted, others))
    return f"{questions[first].source}. That was for {quoted(first)}; then likewise for {rest}"


def _joined(parts: Mapping[str, Part]) -> Part:
    """Return the figures of one sample. Its tiers are those of the question that agrees least."""
    worst = min(parts, key=lambda name: parts[name].tiers_agree.p_value or 2)
    lead, items = parts[worst], []
    for name, part in parts.items():
        if part.interval and part.estimate is not None and part.clipped is not None:
            by_tier = {(tier.eps, tier.design): tier.estimate for tier in part.tiers}
            own = tuple(by_tier.get((tier.eps, tier.design)) for tier in lead.tiers)
            figures = part.estimate, part.clipped, part.standard_error or 0.0, part.interval
            items.append(Item(name, part.n, *figures, own))
    changes: dict[str, Any] = dict.fromkeys(FIGURES)
    for key in _OTHER_WEIGHTS:
        others = ((name, getattr(part, key)) for name, part in parts.items())
        values = tuple(
            ItemValue(name, x.estimate, x.interval) for name, x in others if x and x.interval
        )
        changes[key] = OtherWeights(None, None, values) if values else None
    return replace(
        lead,
        missing=sum(part.missing for part in parts.values()),
        items=tuple(items) or None,
        tiers=tuple(replace(tier, estimate=None) for tier in lead.tiers),
        tiers_agree=replace(lead.tiers_agree, item=worst if lead.tiers_agree.p_value else None),
        **changes,
    )
