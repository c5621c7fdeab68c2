"""Chernoff's bound, averaged over the directions of the sphere, for the cap mechanisms.

The numbered steps are those of docs/proofs/sphere.md.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import gammaln

from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.limits import LEAST_BETA
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.symbols import d, r, t
from hetldp_bounds.theorems.vector.directions import (
    INFLATE,
    Method,
    Symbols,
    WeightedCaps,
    cap_bounds,
    log_mgf,
    log_sum,
)


def log_bessel_below(b: float, x: Array) -> Array:
    """Bound log ₀F₁(; b; x²/4) from below, by the terms around the largest."""
    peak = x**2 / (2 * (np.hypot(b, x) + b))
    half = int(min(7 * math.sqrt(peak.max()) + 12, 400))
    k = np.maximum(np.floor(peak) - half, 0)[:, None] + np.arange(2 * half)
    logs = 2 * k * np.log(x / 2)[:, None] - gammaln(k + 1) - gammaln(b + k) + gammaln(b)
    return log_sum(logs) - 1e-14 * np.abs(gammaln(b + k[:, -1]))


def _log_factor(
    users: WeightedCaps, product: Array, _: Array
) -> tuple[Array, Callable[[], dict[str, Any]]]:
    """Step 1: Markov's inequality divides by ₀F₁."""
    return -log_bessel_below(users.case.dim / 2, product), dict


def log_miss_for_weights(
    channel: CapChannel, sample: Sample, dim: int, weight: Array, gap: float
) -> float:
    """Bound the log chance of an error of `gap`, for any weights and a law for each user."""
    along_a_direction = log_mgf(sample, dim, channel.sample_cap(sample, dim), weight)

    def log_miss(product: Array) -> Array:
        return along_a_direction(product * INFLATE / gap) - log_bessel_below(dim / 2, product)

    return lowest(log_miss, 1e-2, 3 * (dim + 30) - 3 * math.log(LEAST_BETA))[1]


def _steps(let: Proof, shared: Symbols) -> Derivation:
    series = sp.hyper([], [d / 2], (shared.s * t / r) ** 2 / 4)
    least = let("F", "the least mean over the directions of exp(s·error/r), given a miss", series)
    let.step("Average exp(s·error/r) over the directions. A miss makes that F or more.", least)
    let.step(
        "Along one direction, a user adds a second moment and a remainder to the exponent.",
        "R",
    )
    let.step(
        "By Jensen's inequality, the worst data give every user the same direction.", shared.mgf
    )
    return let.conclude(
        "Take the least of three bounds on the remainder. By Markov's inequality,",
        no.at_most(no.miss, shared.mgf / least),
    )


BOUNDS = cap_bounds("sphere", "by Chernoff over the sphere", Method(_log_factor, _steps))
