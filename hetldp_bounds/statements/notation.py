"""Notation for the steps of a proof: symbols that stand for no number of the question."""

from __future__ import annotations

from typing import Any

import sympy as sp

from hetldp_bounds.core.special import BERRY_ESSEEN

miss = sp.Symbol("P_miss", positive=True)
error = sp.Symbol("Z", real=True)
s, v, rho, w = sp.symbols("s v rho w", positive=True)
berry_esseen = sp.Rational(str(BERRY_ESSEEN))
# Upright letters keep these apart from any symbol of the same name.
Pr, Mean = sp.Function("Pr"), sp.Function("E")
Phi = sp.Function("Phi")


def named(names: str) -> Any:
    """Return positive symbols that only one proof uses."""
    return sp.symbols(names, positive=True)


def at_most(left: Any, right: Any) -> Any:
    return sp.Le(left, right, evaluate=False)


def at_least(left: Any, right: Any) -> Any:
    return sp.Ge(left, right, evaluate=False)


def equal(left: Any, right: Any) -> Any:
    return sp.Eq(left, right, evaluate=False)


def discounted_half(rate: Any) -> Any:
    """Return E[e^(−rate·G); G ≥ 0] for a standard normal G."""
    return sp.exp(rate**2 / 2) * sp.erfc(rate / sp.sqrt(2)) / 2


def normal_gap(variance: Any, third: Any) -> Any:
    """Return the Berry–Esseen term for a test of total variation 2."""
    return 2 * berry_esseen * third / variance ** sp.Rational(3, 2)
