"""The symbols of a statement: what each means, and the formula or the search that gives it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import sympy as sp

from hetldp_bounds.statements.notation import equal


class Definition(NamedTuple):
    """One symbol of a statement.

    Attributes
    ----------
    symbol : sympy Symbol or Indexed
        Such as ``s``, or ``p[j]`` for one value in each tier.
    meaning : str
        What it stands for, in words.
    formula : sympy expression or None
        None if the bound's search gives the value, or if the symbol is only notation.
    such_that : sympy relation or None
        What a value from the search must satisfy.
    """

    symbol: Any
    meaning: str
    formula: Any = None
    such_that: Any = None

    @property
    def name(self) -> str:
        return name_of(self.symbol)

    @property
    def indices(self) -> tuple[Any, ...]:
        return tuple(getattr(self.symbol, "indices", ()))

    def lines(self) -> list[Any]:
        """Return the symbol's formula as an equation, and what it must satisfy, if it has them."""
        equation = None if self.formula is None else equal(self.symbol, self.formula)
        return [line for line in (equation, self.such_that) if line is not None]


def name_of(symbol: Any) -> str:
    """Return a symbol's name, without any indices. A name stands for itself."""
    return symbol if isinstance(symbol, str) else str(getattr(symbol, "base", symbol).name)


class Definitions:
    """Makes the symbols of one statement, and collects their definitions.

    >>> from hetldp_bounds.statements.notation import eps_j, j, over_tiers
    >>> let = Definitions()
    >>> s = let("s", "the tilt, which is searched")
    >>> w = let("w", "a user's weight", sp.tanh(eps_j / 2), by=j)
    >>> K = let("K", "the exponent", over_tiers(s * w[j]))
    >>> let.equation(K)
    Eq(K, Sum(s*n[j]*w[j], (j, 1, J)))
    """

    def __init__(self) -> None:
        self._found: dict[str, Definition] = {}

    def __call__(self, name: str, meaning: str, formula: Any = None, *, by: Any = ()) -> Any:
        """Return a new symbol. With `by`, an index or several, it takes those indices."""
        if indices := by if isinstance(by, tuple) else (by,):
            base = sp.IndexedBase(name)
            self.add(base[indices], meaning, formula)
            return base
        return self.add(sp.Symbol(name, real=True), meaning, formula)

    def index(self, name: str, meaning: str) -> Any:
        """Return a new whole-number index. The values from a search are numbered from 1."""
        return self.add(sp.Symbol(name, integer=True), meaning, None)

    def such_that(self, symbol: Any, relation: Any) -> None:
        """Record what the value that the search gives to `symbol` must satisfy."""
        self._found[name_of(symbol)] = self._found[name_of(symbol)]._replace(such_that=relation)

    def equation(self, symbol: Any) -> Any:
        """Return the line that defines `symbol`, for a step of the proof to show."""
        return self._found[name_of(symbol)].lines()[0]

    def add(self, symbol: Any, meaning: str, formula: Any) -> Any:
        if (name := name_of(symbol)) in self._found:
            raise ValueError(f"the symbol {name} is defined twice")
        self._found[name] = Definition(symbol, meaning, None if formula is None else sp.S(formula))
        return symbol

    def include(
        self, definitions: Iterable[Definition], changes: Mapping[Any, Any], **formulas: Any
    ) -> None:
        """Take over the `definitions` of another statement, with `changes` made in their lines.

        A symbol that is named in `formulas` gets that formula in place of its own.
        """
        for each in definitions:
            lines = formulas.get(each.name, each.formula), each.such_that
            formula, relation = (None if line is None else line.xreplace(changes) for line in lines)
            self.such_that(self.add(each.symbol, each.meaning, formula), relation)

    def __iter__(self) -> Iterator[Definition]:
        return iter(self._found.values())
