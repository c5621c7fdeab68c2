"""The least Fisher information of a density with mass 1 − β in a unit ball.

It comes from the ground state of a finite spherical well; see docs/proofs/van_trees_lower.md.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import sympy as sp
from scipy.special import k0e, k1e

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Step
from hetldp_bounds.symbols import beta, t

_LONGEST_RECURRENCE = 1000


def _outer_ratio(dim: int, q: Array) -> Array:
    """Return q·K_{ν+1}(q)/K_ν(q), or for a large order a lower bound on it."""
    order = dim / 2 - 1
    if order > _LONGEST_RECURRENCE:
        return order + np.hypot(order, q)
    start, ratio = (-0.5, q) if dim % 2 else (0.0, q * k1e(q) / k0e(q))
    for nu in np.arange(start + 1, order + 0.25):
        ratio = 2 * nu + q * q / ratio
    return ratio


def _inner_ratio(dim: int, k: Array) -> Array:
    """Return k·J_{ν+1}(k)/J_ν(k) by its continued fraction; infinite from the first zero on."""
    order, square = dim / 2 - 1, k * k
    ratio = np.zeros_like(k)
    for term in range(30 + int(14 * dim ** (1 / 3)), 0, -1):
        ratio = square / np.maximum(2 * (order + term) - ratio, 0)
    return ratio


@lru_cache(maxsize=256)
def _wells(dim: int) -> tuple[Array, Array, float]:
    """Return k² and q² for a grid of wells, and the square of J_ν's first zero."""
    q = np.geomspace(1e-3, 1e6 * dim, 1200)
    with np.errstate(all="ignore"):
        outer = np.append(_outer_ratio(dim, q), np.inf)
        past_zero = np.full_like(outer, dim / 2 + 2 * dim ** (1 / 3) + 1)
        low, high = bisect(lambda k: _inner_ratio(dim, k) < outer, 0.0, past_zero)
    return low[:-1] ** 2 * (1 - 1e-12), q**2, float(high[-1] ** 2 * (1 + 1e-12))


def least_information(dim: int, beta: float) -> float:
    """Return K_d(β), rounded down."""
    inner, outer, _ = _wells(dim)
    return max(4 * float(np.max(inner * (1 - beta) - outer * beta)), 0.0)


def prior_information(dim: int) -> float:
    """Return the least Fisher information of a prior on the unit ball, rounded up."""
    return 4 * _wells(dim)[2]


def van_trees_steps() -> tuple[Step, ...]:
    """Return the steps that lead to t²·J ≥ K_d(β)."""
    inner, outer, least, information, nu = no.named("kappa q K_d J nu")
    matched = no.equal(
        outer * sp.besselk(nu + 1, outer) / sp.besselk(nu, outer),
        inner * sp.besselj(nu + 1, inner) / sp.besselj(nu, inner),
    )
    return (
        Step("With ν = d/2 − 1, a spherical well has its ground state where", matched),
        Step(
            "So a density with mass 1 − β in a unit ball has at least this Fisher information.",
            no.equal(least, 4 * (inner**2 * (1 - beta) - outer**2 * beta)),
        ),
        Step(
            "The posterior's information is on average J, that of the reports and the prior.",
            no.at_least(t**2 * information, least),
        ),
    )
