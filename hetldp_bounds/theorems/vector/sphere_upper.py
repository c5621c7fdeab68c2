"""Chernoff's bound, averaged over the directions of the sphere, for the cap mechanisms."""

import math
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import gammaln

from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Step
from hetldp_bounds.symbols import d, t
from hetldp_bounds.theorems.vector.directions import WeightedCaps, cap_bounds, log_sum


def log_bessel_below(b: float, x: Array) -> Array:
    """Bound log ₀F₁(; b; x²/4) from below, by the terms around the largest."""
    peak = x**2 / (2 * (np.hypot(b, x) + b))
    half = int(min(7 * math.sqrt(peak.max()) + 12, 400))
    k = np.maximum(np.floor(peak) - half, 0)[:, None] + np.arange(2 * half)
    logs = 2 * k * np.log(x / 2)[:, None] - gammaln(k + 1) - gammaln(b + k) + gammaln(b)
    return log_sum(logs) - 1e-14 * np.abs(gammaln(b + k[:, -1]))


def _conversion(users: WeightedCaps, product: Array, _: Array) -> Array:
    return -log_bessel_below(users.case.dim / 2, product)


def _steps(moments: Any) -> tuple[Step, ...]:
    sphere = sp.hyper([], [d / 2], no.s**2 * t**2 / 4)
    text = "For an error of norm t or more, the mean over u is at least this ₀F₁. So by Markov,"
    return (Step(text, no.at_most(no.miss, moments / sphere)),)


BOUNDS = cap_bounds("sphere", "by Chernoff over the sphere", _conversion, _steps)
