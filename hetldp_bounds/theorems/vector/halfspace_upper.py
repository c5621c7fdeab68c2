"""Berry–Esseen after tilting, along a random direction, for the cap mechanisms."""

import math
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels.caps import cap_moment
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Step
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.vector.directions import WeightedCaps, cap_bounds

_SHARES = np.linspace(0.4, 1.05, 27)


def _conversion(users: WeightedCaps, product: Array, s: Array) -> Array:
    sample, dim, cap, weight = users.case.sample, users.case.dim, users.cap, users.weight
    # Any γ will do. The best is a little below where the tilted sphere has its peak.
    peak = 2 * product / (np.hypot(dim - 1, 2 * product) + dim - 1)
    gamma = peak[:, None] * _SHARES
    gamma = np.minimum(gamma, 1 - (1 - peak[:, None]) / 2)
    mass = cap_moment(dim, -np.log1p(-(gamma**2)), 0) * (1 - 1e-8)
    reach = np.max(product[:, None] * gamma + np.log(np.where(mass > 1e-290, mass, 0)), axis=1)

    distortion = np.exp(2 * s[:, None] * weight * cap.radius)
    least = np.maximum(np.minimum(cap.across, cap.along - 1) - 1e-9 * cap.along, 0)
    variance = sample.low(weight**2 * least / distortion)
    third = sample.high(2 * weight**3 * cap.radius * cap.along * distortion)
    factor = 1 / (s * np.sqrt(2 * math.pi * variance)) + normal_gap(variance, third)
    return np.log(np.fmin(factor, 1)) - reach


def _steps(moments: Any) -> tuple[Step, ...]:
    (gamma, mass, projection), s, v = no.named("gamma m_gamma Z_u"), no.s, no.v
    tail = no.Pr(no.at_least(projection, gamma * t))
    factor = 1 / (s * sp.sqrt(2 * sp.pi * v)) + no.normal_gap(v, no.rho)
    return (
        Step(
            "An error of norm t or more has Z_u ≥ γt for a cap of directions, of mass m_γ.",
            no.at_most(no.miss, tail / mass),
        ),
        Step(
            "Tilt by s. Berry–Esseen, with the least variance v and the largest third moments ρ "
            "in any direction, gains a factor on Chernoff. Search s and γ.",
            no.at_most(no.miss, moments * sp.exp(-s * gamma * t) * factor / mass),
        ),
    )


BOUNDS = cap_bounds(
    "halfspace",
    "by Berry–Esseen along a random direction",
    _conversion,
    _steps,
    needs=(DIM_ABOVE_ONE,),
)
