"""`compare`: the ratio of two bounds' errors, in sympy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from hetldp_bounds import symbols as sym
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.keywords import public
from hetldp_bounds.core.result import Result
from hetldp_bounds.planning.preparation import lookup
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.definitions import name_of
from hetldp_bounds.statements.derivation import Derivation, Hypothesis
from hetldp_bounds.statements.expansion import Expansion
from hetldp_bounds.statements.printing import text


@dataclass(frozen=True, repr=False, kw_only=True)
class Ratio(Result):
    """The error of the bound `first` over that of `second`, for n users who all have the same ε.

    Attributes
    ----------
    first, second : str
    ratio : sympy expression
    conditions : tuple of Hypothesis
        Where both bounds hold. Each has its `text`, and a sympy `relation` if one can say it.
    limit : sympy expression or None
        The ratio's limit as n grows. It is None if no closed form was found.
    limit_conditions : tuple of Hypothesis
        `conditions`, and how large n must be before the terms that give the limit take over.
    constants : tuple of sympy symbols
        The open constants and the free parameters. One that both bounds have gets the suffix _1
        for the first and _2 for the second.
    """

    first: str
    second: str
    ratio: Any
    conditions: tuple[Hypothesis, ...]
    limit: Any
    limit_conditions: tuple[Hypothesis, ...]
    constants: tuple[Any, ...]

    screen = "ratio"

    def to_dict(self) -> dict[str, Any]:
        return {
            "first": self.first,
            "second": self.second,
            "ratio": text(self.ratio),
            "conditions": [each.text for each in self.conditions],
            "limit": None if self.limit is None else text(self.limit),
            "limit_conditions": [each.text for each in self.limit_conditions],
            "constants": [text(each) for each in self.constants],
            "warnings": [],
        }

    def rows(self) -> list[dict[str, Any]]:
        """Return one row, with the ratio and its limit."""
        return [{name: getattr(self, name) for name in ("first", "second", "ratio", "limit")}]


class _Side(NamedTuple):
    """One of the two bounds, with its error at equal ε and the symbols that are its own."""

    name: str
    derivation: Derivation
    hypotheses: tuple[Hypothesis, ...]
    error: Any
    own: set[Any]


@public
def compare(first: str | Bound | Derivation, second: str | Bound | Derivation) -> Ratio:
    """Return the ratio of two bounds' errors at equal ε, and its limit as n grows.

    Each is a bound, its name, or a Derivation from `hb.tools`. It must have a closed form for the
    error, which may hold free parameters.

    Examples
    --------
    >>> compare("rr_rate", "mean_lower_rate").limit
    sqrt(c_1)/sqrt(c_2)
    """
    given = [b if isinstance(b, Bound | Derivation) else lookup(b) for b in (first, second)]
    if len(tasks := dict.fromkeys(b.task for b in given if isinstance(b, Bound))) > 1:
        raise InputError(f"the bounds are for the tasks {' and '.join(tasks)}, but must share one")
    sides = [_side(given[0], "the first bound"), _side(given[1], "the second bound")]
    shared = sides[0].own & sides[1].own
    renamed = [{symbol: _suffixed(symbol, number) for symbol in shared} for number in (1, 2)]
    pairs = list(zip(sides, renamed, strict=True))
    top, bottom = (side.error.xreplace(names) for side, names in pairs)
    conditions = tuple(each for side, names in pairs for each in _conditions(side, names))
    limit, regime = _limit(pairs)
    constants = {names.get(symbol, symbol) for side, names in pairs for symbol in side.own}
    return Ratio(
        first=sides[0].name,
        second=sides[1].name,
        ratio=top / bottom,
        conditions=conditions,
        limit=limit,
        limit_conditions=conditions + regime,
        constants=tuple(sorted(constants, key=str)),
    )


def _side(given: Bound | Derivation, place: str) -> _Side:
    name, derivation = (
        (given.name, given.derivation) if isinstance(given, Bound) else (place, given)
    )
    try:
        error = derivation.error_at_equal_eps()
    except InputError as reason:
        raise InputError(f"{name} cannot be compared: {reason.problem}") from None
    # A symbol of the problem, such as a known σ, means the same in both bounds.
    searched = {each.name for each in derivation.definitions if each.formula is None}
    symbols = error.atoms(sp.Indexed) | error.free_symbols
    symbols -= {each.base.label for each in symbols if each.is_Indexed}
    own = {symbol for symbol in symbols if symbol == sym.c or name_of(symbol) in searched}
    return _Side(name, derivation, given.hypotheses, error, own)


def _suffixed(symbol: Any, number: int) -> Any:
    name = f"{name_of(symbol)}_{number}"
    if symbol.is_Indexed:
        return sp.IndexedBase(name)[symbol.indices]
    return sp.Symbol(name, **symbol.assumptions0)


def _conditions(side: _Side, names: Mapping[Any, Any]) -> list[Hypothesis]:
    """Return a bound's hypotheses at equal ε, and what its own symbols stand for."""
    expand = Expansion({sym.eps: sym.n}, side.derivation.definitions)
    conditions = []
    for each in side.hypotheses:
        relation = expand(each.relation) if isinstance(each.relation, sp.Basic) else None
        relation = None if relation is None else relation.xreplace(names)
        conditions.append(Hypothesis(f"{side.name} needs {each.text}.", relation, each.test))
    defined = {each.name: each for each in side.derivation.definitions}
    for symbol in sorted(side.own, key=str):
        shown = text(names.get(symbol, symbol))
        if (own := defined.get(name_of(symbol))) is None:
            conditions.append(Hypothesis(f"{shown} is the constant that {side.name} leaves open."))
            continue
        meaning, relation = f"In {side.name}, {shown} is {own.meaning}", own.such_that
        if relation is not None:
            at = dict(zip(own.indices, getattr(symbol, "indices", ()), strict=True))
            relation = expand(relation, at).xreplace(names)
            meaning += f", with {text(relation)}"
        conditions.append(Hypothesis(f"{meaning}.", relation))
    return conditions


def _limit(pairs: list[tuple[_Side, dict[Any, Any]]]) -> tuple[Any, tuple[Hypothesis, ...]]:
    """Return the limit of the ratio, or None; and the conditions that it adds."""
    try:
        terms = [(side.derivation.leading(), names) for side, names in pairs]
    except InputError:
        return None, ()
    top, bottom = (term.coefficient.xreplace(names) for term, names in terms)
    power = terms[0][0].power - terms[1][0].power
    limit = top / bottom if power == 0 else sp.oo if power > 0 else sp.S.Zero
    regime = dict.fromkeys(r.xreplace(names) for term, names in terms for r in term.regime)
    conditions = [Hypothesis("Every symbol but n stays fixed.")]
    conditions += [
        Hypothesis(
            f"In {side.name}, {chosen[0]} is at its largest, {chosen[1]}, which is then best."
        )
        for (side, _), (term, _) in zip(pairs, terms, strict=True)
        if (chosen := side.derivation.choose) and not term.coefficient.has(chosen[0])
    ]
    conditions += [Hypothesis(f"n is large enough that {text(each)}.", each) for each in regime]
    return limit, tuple(conditions)
