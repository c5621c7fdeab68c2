"""A worked example: each symbol's value, and the two sides of the statement."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy as sp

from hetldp_bounds import symbols as sym
from hetldp_bounds.core.json_data import plain
from hetldp_bounds.planning.examples import Example
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import name_of
from hetldp_bounds.statements.printing import text, with_numbers
from hetldp_bounds.statements.worksheet import Place, TooManyTerms, Worksheet

DIGITS = 8
# The most rows of a table in JSON.
_KEPT = 1000


@dataclass(frozen=True)
class Worked:
    """An example's statement, worked out in mpmath.

    Attributes
    ----------
    values : dict
        For each symbol, its value at each tuple of indices. A plain symbol has the one tuple ().
    left, right : float
        The two sides of the statement. `right` is NaN if it could not be worked out.
    borrowed : list of str
        The symbols whose values are the bound's own, as their formulas could not be worked out.
    """

    example: Example
    values: dict[Any, dict[Place, Any]]
    left: float
    right: float
    borrowed: list[str]

    @classmethod
    def of(cls, example: Example) -> Worked:
        bound, sheet = example.bound, example.worksheet(may_borrow=True)
        sides = [math.nan, math.nan]
        with suppress(TooManyTerms):
            sides[0] = float(sheet.value(bound.statement.lhs))
            if not bound.derivation.schematic:
                sides[1] = float(sheet.value(bound.statement.rhs))
        # A searched value is shown even if no formula came to need it.
        for name, each in sheet.definitions.items():
            if name in sheet.supplied and each.formula is None and not each.indices:
                sheet.value(each.symbol)
        own = {sheet.definitions[name].symbol: by_place for name, by_place in sheet.table.items()}
        values = {
            symbol: {place: _number(by_place[place]) for place in sorted(by_place)}
            for symbol, by_place in {**_question_values(example, sheet), **own}.items()
            if by_place
        }
        return cls(example, values, sides[0], sides[1], sorted(sheet.borrowed))

    def statement(self) -> Any:
        """Return the statement, with the numbers in place on its right side."""
        statement, by_name = self.example.bound.statement, {}
        for symbol, by_place in self.values.items():
            by_name[name_of(symbol), symbol.is_Indexed] = by_place
        numbers = {}
        for symbol in statement.rhs.atoms(sp.Symbol, sp.Indexed):
            by_place = by_name.get((name_of(symbol), symbol.is_Indexed), {})
            if (place := tuple(getattr(symbol, "indices", ()))) in by_place:
                numbers[symbol] = written(by_place[place])
        return no.rebuilt(statement, [statement.lhs, with_numbers(statement.rhs, numbers)])

    def to_dict(self) -> dict[str, Any]:
        example, case = self.example, self.example.case

        def entries(values: dict[Place, Any]) -> Any:
            if () in values:
                return _finite(values[()])
            rows = list(values.items())[:_KEPT]
            return [{"at": list(place), "value": _finite(value)} for place, value in rows]

        return {
            "n": int(case.sample.n),
            "t": case.t * example.radius,
            "beta": case.beta if example.question.target.chance_unknown else None,
            "values": {text(symbol): entries(values) for symbol, values in self.values.items()},
            "statement": text(self.statement()),
            "left": _finite(self.left),
            "right": _finite(self.right),
            "number": _finite(example.number),
            "status": example.bound.status,
            "holds": bool(example.proved),
            "borrowed": self.borrowed,
            "finding": plain(example.finding),
        }


def _question_values(example: Example, sheet: Worksheet) -> dict[Any, dict[Place, Any]]:
    """Return the values of the question's symbols that the statement has."""
    lines = example.bound.lines()
    asked = {sym.n, sym.t, sym.beta} if example.question.target.chance_unknown else {sym.n, sym.t}
    used = asked.union(*(line.free_symbols for line in lines)) - {no.miss}
    values: dict[Any, dict[Place, Any]]
    values = {s: {(): sheet.value(s)} for s in sheet.known if s in used and not s.is_Indexed}
    tiers = range(1, min(len(example.case.sample.eps), _KEPT) + 1)
    for symbol in (no.eps_j, no.n_j):
        values[symbol] = {(tier,): sheet.value(symbol, {no.j.name: tier}) for tier in tiers}
    return values


def _number(value: Any) -> int | float:
    number = float(value)
    return int(value) if number.is_integer() and abs(number) < 1e15 else number


def written(value: float | None) -> str:
    if value is None or value != value:
        return "–"
    return str(value) if isinstance(value, int) else f"{value:.{DIGITS}g}"


def _finite(value: float) -> Any:
    """Return a number for JSON, which has null for one that is undefined."""
    return plain(value) if value == value else None
