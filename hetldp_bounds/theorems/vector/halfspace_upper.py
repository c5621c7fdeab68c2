"""Berry–Esseen after tilting, along a random direction, for the cap mechanisms.

The numbered steps are those of docs/proofs/halfspace.md.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels.caps import cap_moment
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.symbols import r, t
from hetldp_bounds.theorems.vector.cap_moments import cap_mass
from hetldp_bounds.theorems.vector.directions import Method, Symbols, WeightedCaps, cap_bounds

_SHARES = np.linspace(0.4, 1.05, 27)


def _cosines(dim: int, product: Array) -> tuple[Array, Array]:
    """Step 1: return some cosines c for each s·t, and the logarithm of m·e^(sct) for each."""
    # Any c will do. The best is a little below where the tilted sphere has its peak.
    peak = 2 * product / (np.hypot(dim - 1, 2 * product) + dim - 1)
    cosine = np.minimum(peak[:, None] * _SHARES, 1 - (1 - peak[:, None]) / 2)
    mass = cap_moment(dim, -np.log1p(-(cosine**2)), 0) * (1 - 1e-8)
    return cosine, product[:, None] * cosine + np.log(np.where(mass > 1e-290, mass, 0))


def _tilted_moments(users: WeightedCaps, s: Array) -> tuple[Array, Array]:
    """Step 3: return the least variance and the largest third moments, in any direction."""
    sample, cap, weight = users.case.sample, users.cap, users.weight
    distortion = np.exp(2 * s[:, None] * weight * cap.radius)
    least = np.maximum(np.minimum(cap.across, cap.along - 1) - 1e-9 * cap.along, 0)
    variance = sample.low(weight**2 * least / distortion)
    return variance, sample.high(2 * weight**3 * cap.radius * cap.along * distortion)


def _log_factor(
    users: WeightedCaps, product: Array, s: Array
) -> tuple[Array, Callable[[], dict[str, Any]]]:
    cosine, log_gain = _cosines(users.case.dim, product)
    # Step 2: the factor that Berry–Esseen gains on Chernoff's bound.
    variance, third = _tilted_moments(users, s)
    factor = 1 / (s * np.sqrt(2 * math.pi * variance)) + normal_gap(variance, third)
    # Step 4: the best cosine.
    log_factor = np.log(np.fmin(factor, 1)) - np.max(log_gain, axis=1)
    return log_factor, lambda: {"c": cosine[0, log_gain[0].argmax()], "F": factor[0]}


def _steps(let: Proof, shared: Symbols) -> Derivation:
    s, mgf, w, radius, along, across = shared
    c = let("c", "a cosine, which is searched; any from 0 to below 1 is valid")
    mass = let("m", "the share of the directions within that cosine of the error", cap_mass(c))
    distortion = sp.exp(2 * s * w * radius)
    variance = over_tiers(w**2 * no.least(across, along - 1) / distortion)
    v = let("v", "the error's least tilted variance, along any direction", variance)
    third = over_tiers(2 * w**3 * radius * along * distortion)
    rho = let("rho", "the largest sum of the terms' tilted third moments", third)
    normal = 1 / (s * sp.sqrt(2 * sp.pi * v)) + no.normal_gap(v, rho)
    factor = let("F", "the factor that Berry–Esseen gains on Chernoff's bound", normal)
    let.step("A miss is an error of ct or more along a share m of the directions.", mass)
    let.step("Along one direction, tilt by s and apply Berry–Esseen.", factor)
    let.step("The tilt changes a user's law by a bounded factor, whatever the direction.", v)
    return let.conclude(
        "So only the moment generating function is left to average over the directions.",
        no.at_most(no.miss, mgf * sp.exp(-s * c * t / r) * no.least(1, factor) / mass),
    )


BOUNDS = cap_bounds(
    "halfspace",
    "by Berry–Esseen along a random direction",
    Method(_log_factor, _steps),
    needs=(DIM_ABOVE_ONE,),
)
