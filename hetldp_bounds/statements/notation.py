"""Notation for statements and for the steps of a proof. It keeps each line as it is written."""

from __future__ import annotations

import math
import numbers
from typing import Any

import sympy as sp

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.special import BERRY_ESSEEN
from hetldp_bounds.symbols import eps, n

miss = sp.Symbol("P_miss", positive=True)
berry_esseen = sp.Rational(str(BERRY_ESSEEN))
# An upright letter keeps this apart from any symbol of the same name.
Mean = sp.Function("E")

# The users with ε above 0 are in the tiers j = 1, …, J. Tier j has n_j users, whose ε is eps_j.
j, J = sp.symbols("j J", integer=True)
n_j, eps_j = sp.IndexedBase(n.name)[j], sp.IndexedBase(eps.name)[j]


def named(names: str) -> Any:
    """Return positive symbols that only one proof uses."""
    return sp.symbols(names, positive=True)


def symbolic(value: Any, place: str) -> Any:
    """Return a number or a sympy expression as sympy. Text is refused, and never evaluated."""
    if isinstance(value, sp.Expr) and not value.has(sp.nan):
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and value == value:
        number = float(value)
        return sp.Rational(repr(number)) if math.isfinite(number) else sp.oo * int(sp.sign(number))
    raise InputError(f"{place} is {quoted(value)}, but it must be a number or a sympy expression")


def over_tiers(term: Any, users: Any = n_j) -> Any:
    """Return the sum over the users of `term`, which is written for one user of tier j."""
    return sp.Sum(users * term, (j, 1, J))


def at_most(left: Any, right: Any) -> Any:
    return sp.Le(left, right, evaluate=False)


def at_least(left: Any, right: Any) -> Any:
    return sp.Ge(left, right, evaluate=False)


def equal(left: Any, right: Any) -> Any:
    return sp.Eq(left, right, evaluate=False)


def least(*values: Any) -> Any:
    """Return the least of `values`. One that is undefined, such as 0/0, is passed over."""
    return sp.Min(*values, evaluate=False)


def most(*values: Any) -> Any:
    """Return the largest of `values`. One that is undefined is passed over."""
    return sp.Max(*values, evaluate=False)


def nearest(value: Any, low: Any, high: Any) -> Any:
    """Return the point of [low, high] that is nearest to `value`."""
    return least(most(value, low), high)


def either(value: Any, condition: Any, otherwise: Any) -> Any:
    """Return `value` where `condition` holds, and `otherwise` elsewhere."""
    return sp.Piecewise((value, condition), (otherwise, True), evaluate=False)


def rebuilt(expression: Any, arguments: Any) -> Any:
    """Return `expression` with other arguments, without deciding its comparisons."""
    if expression.is_Relational or isinstance(expression, sp.Min | sp.Max | sp.Piecewise | sp.erfc):
        return expression.func(*arguments, evaluate=False)
    return expression.func(*arguments)


def binomial_chance(count: Any, users: Any, chance: Any) -> Any:
    """Return the chance that exactly `count` of `users` coins show heads."""
    return sp.binomial(users, count) * chance**count * (1 - chance) ** (users - count)


def Phi(x: Any) -> Any:
    """Return the standard normal distribution function."""
    return sp.erfc(-x / sp.sqrt(2), evaluate=False) / 2


def discounted_half(rate: Any) -> Any:
    """Return M(rate) = E[e^(−rate·G); G ≥ 0] for a standard normal G."""
    return sp.exp(rate**2 / 2) * Phi(-rate)


def normal_gap(variance: Any, third: Any) -> Any:
    """Return the Berry–Esseen term for a function of total variation 2."""
    return 2 * berry_esseen * third / variance ** sp.Rational(3, 2)


def sine_prior(place: Any, points: Any) -> Any:
    """Return the mass of the sin² prior at one of so many `points`."""
    return 2 * sp.sin(sp.pi * place / (points + 1)) ** 2 / (points + 1)
