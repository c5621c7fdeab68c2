"""The meanings of the symbols and functions that any statement may use."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy as sp

from hetldp_bounds import symbols as sym
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definition, name_of

UNEXPLAINED = "a symbol that this bound does not explain"

_SYMBOLS = {
    no.miss: "the chance of a miss, which is an error of t or more",
    sym.t: "the error, not squared",
    sym.beta: "the chance of a miss that is allowed",
    sym.n: "the number of users",
    sym.d: "the dimension, or the number of items or of metrics",
    sym.r: "the most that the norm of a user's vector can be",
    sym.c: "a constant that the paper leaves open",
    sym.eps: "one user's ε",
    sym.eps_max: "the largest ε",
    sp.Symbol("i"): "a user",
    sp.Symbol(f"{sym.eps}_i"): "the ε of user i",
    no.J: "the number of tiers with ε above 0",
    no.j: "a tier: the users who share one ε",
    no.n_j: "the number of users in tier j",
    no.eps_j: "the ε of tier j",
}
_FUNCTIONS = {
    "Pr(A)": "the chance of the event A",
    "E(X)": "the mean of X",
    "Sum(x, (i, a, b))": "the sum of x over the whole numbers i from a to b",
    "Product(x, (i, a, b))": "the product of x over the whole numbers i from a to b",
    "Piecewise((x, A), (y, True))": "x where A holds, and y elsewhere; Eq(a, b) says that a = b",
    "Min(x, y)": "the least of its arguments that is defined",
    "Max(x, y)": "the largest of its arguments that is defined",
    "Abs(x)": "the absolute value",
    "floor(x)": "x rounded down to a whole number",
    "ceiling(x)": "x rounded up to a whole number",
    "exp(x)": "e to the power x",
    "expm1(x)": "exp(x) − 1",
    "log(x)": "the natural logarithm",
    "sin(x)": "the sine",
    "cos(x)": "the cosine",
    "tan(x)": "the tangent",
    "tanh(x)": "the hyperbolic tangent",
    "erf(x)": "the error function",
    "erfc(x)": "1 − erf(x); a standard normal variable exceeds x with chance erfc(x/√2)/2",
    "erfcinv(x)": "the inverse of erfc, so that √2·erfcinv(0.05) is 1.96",
    "binomial(n, k)": "the number of ways to choose k of n",
    "gamma(x)": "the gamma function",
    "loggamma(x)": "the logarithm of the gamma function",
    "uppergamma(a, x)": "the integral of u^(a − 1)·exp(−u) over u above x",
    "betainc_regularized(a, b, x, y)": "the chance that a beta(a, b) variable is from x to y",
    "harmonic(k)": "the sum of 1/i, for i from 1 to k",
    "besselj(nu, x)": "the Bessel function of the first kind",
    "besselk(nu, x)": "the modified Bessel function of the second kind",
    "hyper(a, b, x)": "the hypergeometric series with the upper parameters a and the lower ones b",
}


def meanings(lines: Iterable[Any], own: Iterable[Definition]) -> list[tuple[Any, str]]:
    """Return each symbol in `lines` with its meaning, and then each function, written as text."""
    parts = {part for line in lines for part in line.atoms(sp.Symbol, sp.Indexed, *_APPLIED)}
    # The name of an indexed symbol is itself a symbol, which is not shown apart.
    parts -= {part.base.label for part in parts if part.is_Indexed}
    shown = {_key(part): part for part in parts if part.is_Symbol or part.is_Indexed}
    said = {_key(each.symbol): (each.symbol, each.meaning) for each in own}
    shared = {_key(s): (s, text) for s, text in _SYMBOLS.items() if _key(s) not in said}
    known = {**shared, **said}
    symbols = [entry for key, entry in known.items() if key in shown]
    symbols += [(shown[key], UNEXPLAINED) for key in sorted(shown.keys() - known.keys())]

    applied = {type(part).__name__ for part in parts if isinstance(part, _APPLIED)}
    calls = {call.split("(")[0]: (call, text) for call, text in _FUNCTIONS.items()}
    functions = [entry for name, entry in calls.items() if name in applied]
    functions += [(name, UNEXPLAINED) for name in sorted(applied - calls.keys())]
    return [*symbols, *functions]


_APPLIED = (sp.Function, sp.Sum, sp.Product, sp.Min, sp.Max)


def _key(symbol: Any) -> tuple[str, bool]:
    return name_of(symbol), bool(symbol.is_Indexed)
