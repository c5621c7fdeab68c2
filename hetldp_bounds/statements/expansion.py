"""Writes a statement out for given tiers, with every defined symbol replaced by its formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from hetldp_bounds import symbols as sym
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definition, name_of


class Expansion:
    """Writes expressions out for `tiers`, a mapping from each ε to its number of users."""

    def __init__(self, tiers: Any, definitions: Iterable[Definition]) -> None:
        given = _checked(tiers)
        # As in a Sample, users at ε = 0 count in n and are in no tier.
        told = [(eps, count) for eps, count in given if not eps.is_zero]
        self._known = {
            sym.n: sp.Add(*(count for _, count in given)),
            sym.eps_max: sp.Max(*(eps for eps, _ in given)),
            no.J: sp.Integer(len(told)),
        }
        for tier, (eps, count) in enumerate(told, 1):
            self._known |= {no.eps_j.base[tier]: eps, no.n_j.base[tier]: count}
        self._formulas = {
            (each.name, each.symbol.is_Indexed): each
            for each in definitions
            if each.formula is not None
        }

    def __call__(self, expression: Any, at: Mapping[Any, Any] | None = None) -> Any:
        """Return `expression` written out. `at` gives the values of its indices."""
        at = at or {}
        if expression in at:
            return at[expression]
        if expression.is_Indexed:
            return self._symbol(expression.base[tuple(self(i, at) for i in expression.indices)])
        if expression.is_Symbol:
            return self._symbol(expression)
        if isinstance(expression, sp.Sum | sp.Product):
            return self._repeated(expression, at)
        if isinstance(expression, sp.Piecewise):
            return self._cases(expression, at)
        if not expression.args:
            return expression
        parts = [self(part, at) for part in expression.args]
        if isinstance(expression, sp.Min | sp.Max) and not self._is_long(parts):
            return expression.func(*parts)
        return no.rebuilt(expression, parts)

    @staticmethod
    def _is_long(parts: list[Any]) -> bool:
        """Whether sympy would take too long to compare these, as it does for a sharp bound's."""
        return any(part.has(sp.Indexed, sp.nan, sp.zoo) for part in parts)

    def _symbol(self, symbol: Any) -> Any:
        if symbol not in self._known:
            if (found := self._formulas.get((name_of(symbol), symbol.is_Indexed))) is None:
                return symbol
            indices = zip(found.indices, getattr(symbol, "indices", ()), strict=True)
            self._known[symbol] = self(found.formula, dict(indices))
        return self._known[symbol]

    def _repeated(self, expression: Any, at: Mapping[Any, Any]) -> Any:
        """Write a sum or a product over the tiers term by term, and keep any other."""
        *inner, (index, first, last) = expression.limits
        term = expression.func(expression.function, *inner) if inner else expression.function
        if last == no.J:
            tiers = range(int(self(first, at)), int(self._known[no.J]) + 1)
            terms = [self(term, {**at, index: sp.Integer(tier)}) for tier in tiers]
            return (sp.Add if isinstance(expression, sp.Sum) else sp.Mul)(*terms)
        # A sum inside another sum over the same index needs a new name for its own.
        taken, own = set().union(*(value.free_symbols for value in at.values())), index
        while own in taken:
            own = sp.Symbol(f"{own.name}'", integer=True)
        return expression.func(
            self(term, {**at, index: own}), (own, self(first, at), self(last, at))
        )

    def _cases(self, expression: Any, at: Mapping[Any, Any]) -> Any:
        """Keep only the cases that can occur. That also ends a formula that refers to itself."""
        cases = []
        for value, condition in expression.args:
            if (test := decided(self(condition, at))) is not sp.false:
                cases.append((self(value, at), test))
            if test is sp.true:
                break
        return cases[0][0] if len(cases) == 1 else sp.Piecewise(*cases, evaluate=False)


def decided(condition: Any) -> Any:
    """Return sympy's true or false for a comparison of numbers, and any other as it is."""
    if condition.is_Relational and all(side.is_comparable for side in condition.args):
        return condition.func(*condition.args)
    return condition


def _checked(tiers: Any) -> list[tuple[Any, Any]]:
    if not isinstance(tiers, Mapping) or not tiers:
        raise InputError(f"tiers is {quoted(tiers)}, but it must map each ε to its number of users")
    found = [(no.symbolic(eps, "an ε"), no.symbolic(n, "a count")) for eps, n in tiers.items()]
    for eps, count in found:
        if eps.is_extended_nonnegative is False:
            raise InputError(f"an ε is {eps}, but it must be 0 or more")
        if count.is_positive is False:
            raise InputError(
                f"the count at ε = {eps} is {count}, but it must be finite and above 0"
            )
    return found
