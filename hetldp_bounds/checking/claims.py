"""Claimed: what someone says of the error, from text, sympy, a derivation or a bound."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hetldp_bounds import symbols as sym
from hetldp_bounds.checking.points import NAMES, Point, has_bare_eps
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.statements.arithmetic import OverUsers
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import RELATIONS, Derivation, Hypothesis
from hetldp_bounds.statements.sources import label_in
from hetldp_bounds.statements.typed import Reader, as_text
from hetldp_bounds.theorems.catalog import catalog

_NAMES = {"t": sym.t, "mse": sym.mse, **NAMES, "c": sym.c}
_EXAMPLE = "such as t**2 <= c*log(1/beta)/S"
QUANTILE, RMSE = "quantile", "rmse"


@dataclass(frozen=True, kw_only=True)
class Claimed:
    """A claim that the error, to some `power`, is at most or at least its right side.

    Attributes
    ----------
    text : str
        The claim, for people.
    side : {"upper", "lower"} or None
        None for an expression alone, which can be drawn but not checked.
    right : sympy expression or None
        None if `bound` gives the number.
    bound : Bound or None
        The bound that it came from, which has its task and mechanism.
    """

    text: str
    side: str | None
    power: int = 1
    loss: str = QUANTILE
    right: Any = None
    bound: Bound | None = None
    derivation: Derivation | None = None
    hypotheses: tuple[Hypothesis, ...] = ()

    @property
    def has_c(self) -> bool:
        """Whether it has an open constant. If not, c is a factor on the right side."""
        return self.uses(sym.c)

    @property
    def is_about_one_tier(self) -> bool:
        return self.right is not None and has_bare_eps(self.right)

    def uses(self, symbol: Any) -> bool:
        return self.right is not None and symbol in self.right.free_symbols

    def right_side(self, point: Point) -> Callable[[float], float]:
        """Return the right side at a point for each c. It is NaN where it is not real."""
        value = point.function_of_c(self.right)
        return value if self.has_c else lambda c: c * value(1.0)

    def error(self, right_side: float) -> float:
        """Return the error that a value of the right side stands for. One below 0 counts as 0."""
        return math.pow(right_side, 1 / self.power) if right_side > 0 else 0.0

    def for_task(self, task: str) -> Claimed:
        """Return the claim with its derivation as a bound for that task, if it needs to be one."""
        if self.right is not None or self.bound is not None:
            return self
        derivation = self.derivation
        assert derivation is not None
        bound = Bound(
            name="derivation",
            title=self.text,
            source="the caller's derivation",
            task=task,
            side=self.side or "upper",
            grade="explicit",
            derive=lambda: derivation,
        )
        return replace(self, bound=bound)


def read_claim(written: Any, place: str = "the claim") -> Claimed:
    """Return a claim, or an expression for the error, from any form that a user may give."""
    if isinstance(written, str) and (bound := bound_named(written.strip(), place)):
        written = bound
    if isinstance(written, Bound):
        return _of_bound(written, place)
    if isinstance(written, Derivation):
        return _of_derivation(written, written.side, place)
    reader = Reader(written, _NAMES, place)
    relations = reader.read()
    if not isinstance(relations, list):
        if relations.free_symbols & {sym.t, sym.mse}:
            reader.refuse(f"must be an inequality, {_EXAMPLE}")
        return Claimed(text=as_text(written), side=None, right=relations)
    if len(relations) > 1 or relations[0].operator == "==":
        reader.refuse(f"must be one inequality, {_EXAMPLE}")
    for left, operator, right in (relations[0], relations[0].mirrored()):
        power = 2 if left == sym.mse or (left.is_Pow and left.args == (sym.t, 2)) else 1
        if (power == 2 or left == sym.t) and not right.free_symbols & {sym.t, sym.mse}:
            if left == sym.mse and sym.beta in right.free_symbols:
                reader.refuse("may not use beta, as a mean squared error does not depend on it")
            return Claimed(
                text=as_text(written),
                side="upper" if operator.startswith("<") else "lower",
                power=power,
                loss=RMSE if left == sym.mse else QUANTILE,
                right=right,
            )
    reader.refuse("must have t, t**2 or mse alone on one side, and not on the other")


def bound_named(name: str, place: str) -> Bound | None:
    """Return the bound of that name, or the theorem that the paper prints under that label."""
    if name in catalog:
        return catalog[name]
    for bound in catalog.values():
        if bound.grade == "rate" and (label_in(bound.source) or "").lower() == name.lower():
            return bound
    if re.fullmatch(r"[A-Za-z]\w+[:_][\w.]+", name) and name not in _NAMES:
        raise InputError(
            f"{place} is {quoted(name)}, but no bound on an error has that name or label: "
            "`hetldp formula` lists them"
        )
    return None


def _of_bound(bound: Bound, place: str) -> Claimed:
    if bound.side == "approximate":
        raise InputError(f"{place} is {bound.name}, but that is an approximation, not a bound")
    if bound.grade == "rate" or (bound.judge is None and bound.expression.has(sym.c)):
        printed = bound.steps[-1].statement if bound.grade == "rate" and bound.steps else None
        is_printed = getattr(printed, "lhs", None) in (sym.t, sym.t**2)
        if printed is not None and is_printed and printed.has(sym.c) and not bound.derivation.sums:
            claim = read_claim(printed, place)
        else:
            claim = _of_derivation(bound.derivation, bound.side, place)
        return replace(
            claim, side=bound.side, bound=bound, derivation=None, hypotheses=bound.hypotheses
        )
    text = as_text(bound.statement) if bound.judge is None else bound.title
    return Claimed(
        text=text, side=bound.side, loss=bound.loss, bound=bound, hypotheses=bound.hypotheses
    )


def _of_derivation(derivation: Derivation, side: str | None, place: str) -> Claimed:
    expression = derivation.expression
    if expression.is_Relational:
        raise InputError(f"{place} is a derivation with no closed form: give its bound")
    claim = Claimed(
        text=as_text(derivation.statement(RELATIONS[side]) if side else expression),
        side=side,
        derivation=derivation,
        hypotheses=derivation.hypotheses,
    )
    if not expression.has(sym.c):
        return claim
    sums = {total: OverUsers(term) for total, term in derivation.summands.items()}
    return replace(claim, right=Reader(expression.xreplace(sums), _NAMES, place).read())
