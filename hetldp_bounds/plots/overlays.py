"""A user's own claims as lines beside the band, and the view of every line over the lower bound."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hetldp_bounds.checking.as_bounds import as_bounds, read_claims
from hetldp_bounds.checking.claims import Claimed
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.words import one_line
from hetldp_bounds.options.plots import Overlaid
from hetldp_bounds.planning.question import Question
from hetldp_bounds.plots.records import PlotData, Point
from hetldp_bounds.statements.bound import Bound

_SIGNS = {
    **{r"\*\*2\b(?!\.)": "²", r"\*\*": "^", r"\s*\*\s*": "·", "<=": "≤", ">=": "≥"},
    **{r"\bbeta\b": "β", r"\beps": "ε", r"\bsqrt\b": "√", r"\blog\b": "ln", r"\bSum\b": "Σ"},
    **{r"\bMin\b": "min", r"\bMax\b": "max", r"\bpi\b": "π"},
}


def claimed_lines(asked: Overlaid, question: Question) -> list[tuple[Bound, str, str | None]]:
    """Return each claim as a bound, with its label and its side."""
    claims = read_claims(asked.claim)
    keys = asked.claim if isinstance(asked.claim, Mapping) else []
    labels = keys if asked.label is None else asked.label
    labels = [labels] if isinstance(labels, str) else labels
    if not (isinstance(labels, list | tuple | Mapping) and all(isinstance(x, str) for x in labels)):
        raise InputError(f"‹label› is {quoted(labels)}, but it must be text, or a list of texts")
    if labels and len(labels) != len(claims):
        raise InputError(
            f"‹label› gives {len(labels)}, but there must be one for each of the {len(claims)} "
            "claims"
        )
    is_factor = not any(claim.has_c for claim in claims)
    written = [_label(claim, asked.constant, is_factor=is_factor) for claim in claims]
    bounds = as_bounds(claims, asked.constant, question)
    return [
        (bound, one_line(label), claim.side)
        for bound, label, claim in zip(bounds, labels or written, claims, strict=True)
    ]


def _label(claim: Claimed, constant: float | None, *, is_factor: bool) -> str:
    """Write a claim in the signs of mathematics, or name its bound in words."""
    label = claim.bound.title if claim.bound and claim.right is None else claim.text
    for code, sign in _SIGNS.items() if claim.right is not None or not claim.bound else ():
        label = re.sub(code, sign, label)
    if constant and claim.has_c:
        return f"{label}, c = {constant:.4g}"
    return f"{label}, times {constant:.4g}" if constant not in (None, 1) and is_factor else label


def over_lower(data: PlotData, quantity: str) -> PlotData:
    """Return the figure with each number divided by the lower bound at the same x."""
    if "lower" not in [series.name for series in data.series]:
        raise InputError(
            "‹over_lower› needs the band, but ‹bound› draws only the bounds named: give them as "
            "‹claim›"
        )

    def divided(point: Point, lower: Point) -> Point:
        def share(value: Any) -> float | None:
            return value / lower.y if value is not None and lower.y else None

        reason = point.reason if lower.y else "there is no lower bound to divide by"
        return replace(
            point, y=share(point.y), low=share(point.low), high=share(point.high), reason=reason
        )

    lowest = data["lower"].points
    return replace(
        data,
        y_label=f"{quantity} ÷ lower bound",
        series=tuple(replace(s, points=tuple(map(divided, s.points, lowest))) for s in data.series),
        y_mark=None,
        vacuous_from=None,
    )
