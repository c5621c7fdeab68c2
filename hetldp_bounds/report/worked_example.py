"""A worked example on the screen: its values, and what they show."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from hetldp_bounds.core.limits import MOST_ROWS
from hetldp_bounds.core.words import rounded
from hetldp_bounds.planning.worked import DIGITS, Worked, written
from hetldp_bounds.report.blocks import Table
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import CLAIMED
from hetldp_bounds.statements.printing import text

# The most rows of a table that is not by tier.
_SHOWN = 12


def tables(worked: Worked) -> Iterator[Table]:
    """Yield the values of the plain symbols, then those of each set of indices."""
    groups: dict[tuple[Any, ...], list[Any]] = {}
    for symbol in worked.values:
        groups.setdefault(tuple(getattr(symbol, "indices", ())), []).append(symbol)
    rows = [[text(symbol), written(worked.values[symbol][()])] for symbol in groups.pop(())]
    yield Table(f"Values, to {DIGITS} digits", ["symbol", ">value"], rows)
    for indices, symbols in sorted(groups.items(), key=lambda group: len(group[0])):
        places = sorted({place for symbol in symbols for place in worked.values[symbol]})
        shown = places[: MOST_ROWS if indices == (no.j,) else _SHOWN]
        title = f"By {', '.join(map(str, indices))}"
        if shown != places:
            title += f": the first {len(shown)} rows of {len(places):,}"
        for start in range(0, len(symbols), 5):
            some = symbols[start : start + 5]
            rows = [
                [*map(str, place), *(written(worked.values[s].get(place)) for s in some)]
                for place in shown
            ]
            headings = [f">{text(each)}" for each in (*indices, *some)]
            yield Table("" if start else title, headings, rows)


def conclusion(worked: Worked) -> list[str]:
    """Return the sentences that say what the numbers show."""
    example, bound = worked.example, worked.example.bound
    digits = _digits_to_order(example.number, bound.side, worked.left)
    own = f"{rounded(example.number, bound.side, digits)} ({bound.status})"
    if math.isnan(worked.right):
        lines = [f"The statement cannot be worked out here. The bound's own number is {own}."]
    else:
        right = rounded(worked.right, bound.side, digits)
        lines = [f"The right side is {right}. The bound's own number for it is {own}."]
    if worked.borrowed:
        lines.append(
            f"The values of {', '.join(worked.borrowed)} are the bound's own: here the formula "
            "has too many terms, or holds only as a limit."
        )
    left = bound.statement.lhs
    name = "β" if left == no.miss else text(left)
    order = "above" if example.number > worked.left else "not above"
    lines.append(f"That is {order} {name} = {worked.left:.{digits}g}. {_verdict(worked)}")
    return [*lines, *_answer(worked)]


def _verdict(worked: Worked) -> str:
    bound, proved = worked.example.bound, worked.example.proved
    users = f"with n = {rounded(int(worked.example.case.sample.n))}"
    if bound.side == "approximate":
        return f"By this approximation, the target is {'met' if proved else 'missed'} {users}."
    if not proved:
        return "So the bound proves nothing here."
    so = "So, if the claim holds," if bound.status == CLAIMED else "So"
    if bound.side == "upper":
        return f"{so} the target is met {users}."
    return f"{so} no {bound.scope.protocols} meets the target {users}."


def _answer(worked: Worked) -> list[str]:
    """Say what a plan or `bounds` reports, if the example is the claim that decided it."""
    example, side = worked.example, worked.example.bound.side
    if (finding := example.finding) is None:
        return []
    if not example.is_plan:
        unknown = example.question.target.size_unknown
        size = f"{rounded(unknown.of(finding), side)} ({finding.status})"
        return [f"The {unknown.noun} that this bound gives is {size}, in the data's units."]
    role = {"lower": "necessary", "upper": "sufficient"}.get(side, side)
    lines = [f"The {role} n by this bound is {rounded(finding.n, side)} ({finding.status})."]
    if side == "upper" and finding.every_larger_n and finding.mechanism and example.bound.judge:
        lines.append("A plan covers every larger n too, so a slightly smaller n may also pass.")
    return lines


def _digits_to_order(number: float, side: str, other: float) -> int:
    """Return enough digits that two numbers, as they are written, are in their true order."""
    for digits in range(DIGITS, 17):
        shown, other_shown = float(rounded(number, side, digits)), float(f"{other:.{digits}g}")
        if (shown > other_shown) == (number > other):
            return digits
    return 17
