"""A bound as mathematics: its expression, its hypotheses and the steps that lead to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp

from hetldp_bounds import symbols as sym
from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.core.words import as_markdown
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definition, Definitions
from hetldp_bounds.users.privacy import as_privacy

if TYPE_CHECKING:
    from hetldp_bounds.statements.asymptotics import Leading
    from hetldp_bounds.statements.branches import Branch

_DIGITS = 30
# Stands for a sum of 0, so that a formula takes its limit and never divides by zero.
_NOTHING = "1e-2000"
# How the error stands to the expression of a bound on each side.
RELATIONS = {"upper": "<=", "lower": ">=", "approximate": "="}


class Step(NamedTuple):
    """One line of a derivation: why it holds, and what it says."""

    text: str
    statement: Any


@dataclass(frozen=True)
class Hypothesis:
    """A condition of a bound: a sympy `relation`, or a `test` where no symbol can say it.

    One with neither is kept by the bound itself, as when it chooses a whole k.
    """

    text: str
    relation: Any = None
    test: Callable[[Any], bool] | None = None

    @cached_property
    def compiled(self) -> Callable[[Mapping[Any, Any]], Any]:
        return compiled(self.relation)

    def holds(self, case: Case) -> bool:
        if self.test is not None:
            return self.test(case)
        return self.relation is None or bool(self.compiled(known_values(case)))

    def __repr__(self) -> str:
        return self.text


SMALL_EPS = Hypothesis("every ε ≤ 1", sym.eps_max <= 1)
DIM_ABOVE_ONE = Hypothesis("d ≥ 2", test=lambda case: case.dim >= 2)
BETA_BELOW_HALF = Hypothesis("β < 1/2", sym.beta < sp.Rational(1, 2))


@dataclass(frozen=True, repr=False)
class Derivation:
    """An expression with its proof.

    Attributes
    ----------
    expression : sympy expression
        For a closed form, the error t (not squared). For a sharp bound, its inequality.
    steps : tuple of Step
    hypotheses : tuple of Hypothesis
    sums : mapping
        What one user adds to each sum in `expression`, other than T, S and A.
    choose : tuple or None
        ``(k, most)``: a lower bound that holds for each whole k from 1 to `most`.
    where : iterable of Definition
        The symbols that are not those of `hb.symbols`, with their meanings and formulas.
    general : sympy expression or None
        The error for every question, if `expression` is only for the usual ones.
    schematic : str
        What the statement leaves out, if the bound's number cannot be worked out from it.
    side : {"upper", "lower", "approximate"} or None
        By default it is read from the last step, if that is an inequality for t.
    """

    expression: Any
    steps: tuple[Step, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    sums: Mapping[Any, Any] = field(default_factory=dict)
    choose: tuple[Any, Any] | None = None
    where: Iterable[Definition] = ()
    general: Any = None
    schematic: str = ""
    side: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.expression, sp.Basic):
            object.__setattr__(self, "expression", no.symbolic(self.expression, "the expression"))
        object.__setattr__(self, "where", tuple(self.where))
        last = self.steps[-1].statement if self.steps else None
        if self.side is None and getattr(last, "lhs", None) == sym.t:
            sides = {relation: side for side, relation in RELATIONS.items()}
            object.__setattr__(self, "side", sides.get(getattr(last, "rel_op", "")))

    @cached_property
    def summands(self) -> dict[Any, Any]:
        """What one user adds to each sum in the expression."""
        parts = [self.expression, self.general, *(each.formula for each in self.where)]
        present = set().union(*(part.free_symbols for part in parts if part is not None))
        return {s: term for s, term in {**sym.SUMMANDS, **self.sums}.items() if s in present}

    @cached_property
    def definitions(self) -> tuple[Definition, ...]:
        """`where`, after a definition for each of the sums and for the whole k that is chosen."""
        own = {each.name: each for each in self.where}
        found = []
        for symbol, term in self.summands.items():
            said = own.pop(symbol.name, Definition(symbol, "a sum over the users"))
            found.append(said._replace(formula=no.over_tiers(term.xreplace({sym.eps: no.eps_j}))))
        if self.choose:
            chosen = self.choose[0]
            said = own.pop(chosen.name, Definition(chosen, "a whole number, which is searched"))
            found.append(said._replace(such_that=no.at_most(*self.choose)))
        return (*found, *own.values())

    def at_tiers(self, tiers: Mapping[Any, Any]) -> Any:
        """Return the expression for ``{ε₁: n₁, ε₂: n₂, …}``, in symbols or in numbers.

        Each symbol that has a formula is written out. Raises InputError if a hypothesis fails.
        """
        from hetldp_bounds.statements.expansion import Expansion, decided

        expand = Expansion(tiers, self.definitions)
        for hypothesis in self.hypotheses:
            relation = hypothesis.relation
            if isinstance(relation, sp.Basic) and decided(expand(relation)) is sp.false:
                raise InputError(f"this bound does not hold for these tiers: it needs {hypothesis}")
        return expand(self.expression)

    def at_equal_eps(self) -> Any:
        """Return the expression for n users who all have the same ε."""
        return self.at_tiers({sym.eps: sym.n})

    def smooth(
        self, tiers: Mapping[Any, Any] | None = None, *, at: Mapping[Any, Any] | None = None
    ) -> Any:
        """Return the error in a form on which sympy's `limit`, `series` and `diff` all work.

        The sums are written out, for n users at one ε or for the `tiers`. Each Min and Max gives
        way to its branch for many users, or to the one that counts `at` these values.
        """
        return self.branch(tiers, at=at).expression

    def branch(
        self, tiers: Mapping[Any, Any] | None = None, *, at: Mapping[Any, Any] | None = None
    ) -> Branch:
        """Return what `smooth` does, with the `regime` in which it equals the bound."""
        from hetldp_bounds.statements.branches import branch

        tiers = {sym.eps: sym.n} if tiers is None else tiers
        return branch(self.error_at(tiers), tiers, at, self.choose)

    def solve_for_n(self) -> Any:
        """Return the n, as a real number, from which the expression at equal ε is t or less."""
        from hetldp_bounds.statements.asymptotics import least_n

        if self.expression.is_Relational:
            raise InputError("a sharp bound has no closed form to solve for n: call plan")
        return least_n(self.at_equal_eps(), sym.t)

    def leading_term(self) -> Any:
        """Return the leading term of the error at equal ε, as n grows and all else stays fixed."""
        return self.leading().term

    def leading(self) -> Leading:
        from hetldp_bounds.statements.asymptotics import leading

        found = leading(self.error_at_equal_eps())
        # Of the whole numbers that may be chosen, the largest is best if the term rises with it.
        if self.choose and sp.simplify(sp.log(found.term).diff(self.choose[0])).is_positive:
            best = dict([self.choose])
            regime = tuple(relation.xreplace(best) for relation in found.regime)
            return found._replace(coefficient=found.coefficient.xreplace(best), regime=regime)
        return found

    def error_at_equal_eps(self) -> Any:
        return self.error_at({sym.eps: sym.n})

    def error_at(self, tiers: Mapping[Any, Any]) -> Any:
        """Return the error t, from a closed form or from an inequality that has t on its left."""
        statement = self.expression
        if not statement.is_Relational:
            return self.at_tiers(tiers)
        if not statement.lhs.has(sym.t):
            raise InputError(
                f"this bound is about {statement.lhs}, and has no closed form for the error: "
                "call bounds for its numbers"
            )
        return self.at_tiers(tiers).rhs * sym.t / statement.lhs

    def latex(self) -> str:
        """Return the expression, and the sums in it, as LaTeX."""
        return r",\quad ".join(
            latex(line) for line in self.lines(RELATIONS.get(self.side or "", "="))
        )

    def lines(self, relation: str) -> list[Any]:
        """Return the statement ``t relation expression``, and the lines that define its symbols."""
        heads = [_about_t(self.expression, relation)]
        heads += [] if self.general is None else [self.statement(relation)]
        sums = [no.equal(s, over_users(term)) for s, term in self.summands.items()]
        chosen = [no.at_most(*self.choose)] if self.choose else []
        defined = [line for each in self.where for line in each.lines()]
        return [*heads, *sums, *chosen, *defined]

    def statement(self, relation: str) -> Any:
        return _about_t(self.expression if self.general is None else self.general, relation)

    def evaluate(self, users: Any, *, beta: float = 0.05, **values: float) -> float:
        """Return the expression's value for `users`; other symbols are given by name.

        Raises InputError outside the hypotheses.
        """
        privacy = as_privacy(users)
        if privacy.n is None:
            raise InputError("the users are shares, but a count is needed: call resized(n)")
        if self.expression.is_Relational:
            raise InputError("a sharp bound has no closed form to evaluate: call bounds")
        sample = privacy.sample_of(privacy.n)
        known = {
            sym.beta: checks.miss_chance(beta, None, "beta"),
            sym.eps_max: sample.eps_max,
            sym.n: sample.n,
        }
        parts = [self.expression, *(self.choose or ()), *(h.relation for h in self.hypotheses)]
        parts += self.summands.values()
        needed = set().union(*(part.free_symbols for part in parts if isinstance(part, sp.Basic)))
        needed -= {sym.eps} - self.expression.free_symbols
        needed -= {*known, *self.summands, *(self.choose or ())[:1]}
        if set(values) != (names := {symbol.name for symbol in needed}):
            wanted = ", ".join(sorted(names)) or "none"
            raise InputError(
                f"values are given for {quoted(sorted(values))}, but it takes {wanted}"
            )
        for symbol in needed:
            check = checks.positive if symbol.is_positive else checks.real
            known[symbol] = check(values[symbol.name], symbol.name)
        for hypothesis in self.hypotheses:
            if hypothesis.relation is not None and not hypothesis.compiled(known):
                raise InputError(f"this bound gives no number: it needs {hypothesis.text}")
        try:
            found = self.value(sample, known, most=True)[0]
        except (TypeError, ZeroDivisionError):  # A complex number cannot be compared or returned.
            found = math.nan
        if math.isnan(found):
            raise InputError(
                "this bound gives no number: its expression is not real at these values"
            )
        return found

    def value(
        self, sample: Sample, known: Mapping[Any, Any], *, most: bool
    ) -> tuple[float, dict[str, int]]:
        """Return the value, with each sum at its `most` or its least, and the k that was chosen."""
        values = dict(known)
        for symbol, (others, term) in self._terms.items():
            numbers = tuple(known[other] for other in others)
            total = sample.summed((self.summands[symbol], numbers), partial(term, numbers))
            amount = float(total.high(sample.n) if most else total.low(sample.n))
            values[symbol] = amount if amount > 0 else _NOTHING if amount <= 0 else "inf"
        if self.choose is None:
            return float(self.compiled(values)), {}
        k = self.choose[0]
        low, high = 1, int(sp.S(self.choose[1]).xreplace(values))
        while low < high:  # Any k is valid, so climbing to one peak is enough.
            middle = (low + high) // 2
            here, there = (self.compiled({**values, k: j}) for j in (middle, middle + 1))
            low, high = (middle + 1, high) if there > here else (low, middle)
        return float(self.compiled({**values, k: low})), {k.name: low}

    def sums_for(self, sample: Sample, known: Mapping[Any, Any]) -> dict[str, float]:
        """Return each sum over the users of a whole sample, by name."""
        return {
            symbol.name: sample.high(term([known[other] for other in others], sample.eps))
            for symbol, (others, term) in self._terms.items()
        }

    @cached_property
    def compiled(self) -> Callable[[Mapping[Any, Any]], Any]:
        return compiled(self.expression)

    @cached_property
    def _terms(self) -> dict[Any, tuple[list[Any], Callable[[Any, Any], Any]]]:
        return {symbol: _in_numpy(term) for symbol, term in self.summands.items()}

    def __repr__(self) -> str:
        return "\n".join(f"{step.text}\n    {step.statement}" for step in self.steps) or str(
            self.expression
        )

    def _repr_markdown_(self) -> str:
        steps = [f"{as_markdown(step.text)}\n\n$${latex(step.statement)}$$" for step in self.steps]
        needs = [as_markdown("It needs " + "; ".join(map(repr, self.hypotheses)) + ".")] * bool(
            self.hypotheses
        )
        lines = self.lines("=")[bool(steps) :]
        return "\n\n".join([*steps, *(f"$${latex(line)}$$" for line in lines), *needs])


class Proof(Definitions):
    """Collects the symbols of one statement and the steps that lead to it.

    >>> let = Proof()
    >>> v = let("v", "the estimate's largest variance", 1 / sym.T)
    >>> let.step("The users are independent.", v)
    >>> let.conclude("By Chebyshev's inequality,", no.at_most(no.miss, v / sym.t**2))
    The users are independent.
        Eq(v, 1/T)
    By Chebyshev's inequality,
        P_miss <= v/t**2
    """

    def __init__(self) -> None:
        super().__init__()
        self._steps: list[Step] = []

    def step(self, text: str, shown: Any) -> None:
        """Add a step. It shows a relation; or for a symbol or its name, its defining line."""
        self._steps.append(Step(text, shown if isinstance(shown, sp.Rel) else self.equation(shown)))

    def derivation(self, expression: Any, **fields: Any) -> Derivation:
        """Return the Derivation of `expression` by the steps so far, with any other `fields`."""
        return Derivation(expression, tuple(self._steps), where=self, **fields)

    def conclude(self, text: str, statement: Any, **fields: Any) -> Derivation:
        """Return the Derivation whose last step shows its `statement`."""
        self.step(text, statement)
        return self.derivation(statement, **fields)


def _in_numpy(term: Any) -> tuple[list[Any], Callable[[Any, Any], Any]]:
    """Return a summand's symbols other than ε, and it as a function of their values and the ε."""
    # Naming the functions spares the slow `from numpy import *` of modules="numpy".
    names = {name: getattr(np, name) for name in ("tanh", "exp", "expm1", "log", "sqrt")}
    simple = all(type(f).__name__ in names for f in term.atoms(sp.Function, sp.Min, sp.Max))
    others = list(term.free_symbols - {sym.eps})
    function = sp.lambdify([sym.eps, *others], term, [names] if simple else "numpy")

    def at(numbers: Any, eps: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.broadcast_to(function(eps, *numbers), eps.shape)

    return others, at


def _about_t(expression: Any, relation: str) -> Any:
    if expression.is_Relational:
        return expression
    return sp.Rel(sym.t, expression, "==" if relation == "=" else relation, evaluate=False)


def known_values(case: Case) -> dict[Any, float]:
    """Return the value of each symbol that a Case settles, other than the sums."""
    sample = case.sample
    return {sym.beta: case.beta, sym.d: case.dim, sym.r: 1, sym.eps_max: sample.eps_max}


def over_users(term: Any, *per_user: Any) -> Any:
    """Return the sum of `term` over the users, for display; ε and `per_user` get an index."""
    i = sp.Symbol("i")
    indexed = {symbol: sp.Symbol(f"{symbol.name}_i") for symbol in (sym.eps, *per_user)}
    return sp.Sum(term.xreplace(indexed), (i, 1, sym.n))


def latex(statement: Any) -> str:
    """Return LaTeX for a sympy object, as a paper would set it."""
    from hetldp_bounds.statements.typesetting import PaperPrinter

    return str(PaperPrinter({"ln_notation": True}).doprint(statement))


def compiled(expression: Any) -> Callable[[Mapping[Any, Any]], Any]:
    """Return `expression` as a function of its symbols' values, at enough digits not to cancel."""
    expression = sp.S(expression)
    symbols = list(expression.free_symbols)
    function = sp.lambdify(symbols, expression, "mpmath")

    def at(values: Mapping[Any, Any]) -> Any:
        with mpmath.workdps(_DIGITS):
            return function(*(mpmath.mpf(values[symbol]) for symbol in symbols))

    return at
