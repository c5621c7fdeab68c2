"""The least Fisher information of a density with the mass 1 − β in a unit ball.

Its root is the ground state of a finite spherical well. The numbered steps are those of
docs/proofs/least_information.md, whose κ is called k here.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import k0e, k1e

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect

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
    """Step 2: return k² and q² for a grid of wells, and the square of J_ν's first zero."""
    q = np.geomspace(1e-3, 1e6 * dim, 1200)
    with np.errstate(all="ignore"):
        outer = np.append(_outer_ratio(dim, q), np.inf)
        past_zero = np.full_like(outer, dim / 2 + 2 * dim ** (1 / 3) + 1)
        low, high = bisect(lambda k: _inner_ratio(dim, k) < outer, 0.0, past_zero)
    return low[:-1] ** 2 * (1 - 1e-12), q**2, float(high[-1] ** 2 * (1 + 1e-12))


def inner_wells(dim: int) -> tuple[Array, Array]:
    """Return a grid of k below J_ν's first zero, and k·J_{ν+1}(k)/J_ν(k) at each, rounded up."""
    bend = np.sqrt(_wells(dim)[0])
    # Near the zero the ratio is steep, so it is the argument that is rounded.
    return bend, _inner_ratio(dim, bend * (1 + 1e-13))


def best_well(dim: int, beta: float) -> tuple[float, float, float]:
    """Step 3: return K_d(β), rounded down, and the κ and q of the well that gives it."""
    inner, outer, _ = _wells(dim)
    quarter = inner * (1 - beta) - outer * beta
    best = np.argmax(quarter)
    return max(4 * float(quarter[best]), 0.0), np.sqrt(inner[best]), np.sqrt(outer[best])


def least_information(dim: int, beta: float) -> float:
    """Return K_d(β), rounded down."""
    return best_well(dim, beta)[0]


def prior_information(dim: int) -> float:
    """Return the least Fisher information of a prior on the unit ball, rounded up."""
    return 4 * _wells(dim)[2]
