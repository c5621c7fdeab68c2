"""The normal refinement of Birgé's bound, on spikes.

The numbered steps are those of docs/proofs/refined_lower.md.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.special import log_ndtr, ndtr

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import BERRY_ESSEEN, binary_divergence, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.symbols import beta, eps_max
from hetldp_bounds.theorems.histogram.spikes import (
    Need,
    Symbols,
    entropy_formula,
    entropy_gap,
    ratio_formula,
    ratio_range,
    spike_bound,
)

_GRID = np.geomspace(1 / 8, 32, 2400)


class _Terms(NamedTuple):
    """The `span` of L's terms, and the `least` and the `most` ratio of L's variance to its mean."""

    span: float
    least: float
    most: float


def _terms(eps: float, items: int, height: float) -> _Terms:
    """Step 4: bound L's terms and its variance, at the largest ε."""
    up, down = ratio_range(eps, items, 1)[0], ratio_range(eps, items, items - 1)[1]
    moves = height * np.array([up, -down])
    logs, gaps = np.log1p(moves), entropy_gap(moves)
    most, least = logs**2 * (1 + moves) / gaps * [1 + 1e-12, 1 - 1e-12] - [0, gaps.max()]
    return _Terms(logs[0] - logs[1], least, most)


def _gain(terms: _Terms, gamma: Array, variance: Array) -> Array:
    """Step 5: return H, for each γ in a row and each variance in a column."""
    deviation, mean = np.sqrt(variance), variance / terms.least
    z = (mean - gamma) / deviation
    normal = ndtr(z) - np.exp(gamma - mean + variance / 2 + log_ndtr(z - deviation))
    return normal + (BERRY_ESSEEN * terms.span / deviation + 1e-12)


def _best_line(starts: Array, short: Array) -> tuple[Array, Array, Array]:
    """Step 6: return the mean variance that success needs, with its 1/λ and the cell that binds.

    The cells of the variance begin at `starts`. On each, H is `short` of τ, with a row for each γ.
    """
    rows, low, high = np.arange(len(short)), np.full(len(short), -6.0), np.full(len(short), 12.0)
    for _ in range(16):  # The need is concave in 1/λ, with the slope `short`.
        slope = np.exp((low + high) / 2)
        need = starts + short * slope[:, None]
        binding = need.argmin(axis=1)
        rising = short[rows, binding] > 0
        low, high = np.where(rising, np.log(slope), low), np.where(rising, high, np.log(slope))
    return need[rows, binding], slope, binding


@lru_cache(maxsize=256)
def _least_information(eps: float, items: int, height: float, miss: float) -> Need:
    terms = _terms(eps, items, height)
    if not terms.least > 0:
        return Need(0.0)
    variance = 2 * max(binary_divergence(miss, items), 0.01) * _GRID
    starts = np.append(0, variance)

    def gains(leak: Array) -> Array:
        """Return H at the end of each cell, for each e^γ·β/m. On the last cell it is 1."""
        gamma = (np.log(leak * items) - math.log(miss))[:, None]
        return np.append(_gain(terms, gamma, variance), np.ones((len(leak), 1)), axis=1)

    def line(leak: Array) -> tuple[Array, Array, Array]:
        # A variance in one cell is below the end of every later cell too.
        least = np.minimum.accumulate(gains(leak)[:, ::-1], axis=1)[:, ::-1]
        # Step 3: success needs a mean gain of τ = 1 − β − e^γ·β/m.
        return _best_line(starts, (1 - miss - leak)[:, None] - least)

    leak, _ = lowest(lambda x: -line(x)[0], 1e-3 * (1 - miss), 1 - miss, zooms=2)
    gain = gains(np.array([leak]))[0]
    (need,), (slope,), (cell,) = line(np.array([leak]))
    chosen = {"gamma": math.log(leak * items) - math.log(miss), "lambda": float(1 / slope)}
    end = np.append(variance, np.inf)[cell + gain[cell:].argmin()]
    symbols = {**chosen, "V_0": starts[cell], "V": end, "c_lo": terms.least, "c_hi": terms.most}
    return Need(float(need / terms.most), chosen, symbols)


def _needed(case: Case, items: int, height: float) -> Need:
    return _least_information(case.sample.eps_max, items, height, case.beta)


def _steps(let: Proof, family: Symbols) -> Derivation:
    items, alpha, information = family
    gamma = let("gamma", "a threshold for the log-likelihood ratio L, which is searched")
    target = 1 - beta - sp.exp(gamma) * beta / items
    tau = let("tau", "the mean of max(0, 1 − exp(gamma − L)) that success needs", target)

    up, down = ratio_formula(eps_max, items, 1)[0], ratio_formula(eps_max, items, items - 1)[1]
    high = let("x_hi", "the largest likelihood ratio of one report", 1 + alpha * up)
    low = let("x_lo", "the least likelihood ratio of one report", 1 - alpha * down)
    F_hi = let("F_hi", "the divergence that goes with x_hi", entropy_formula(high))
    F_lo = let("F_lo", "the divergence that goes with x_lo", entropy_formula(low))
    most = let(
        "c_hi", "the largest ratio of L's variance to its mean", high * sp.log(high) ** 2 / F_hi
    )
    ratio = low * sp.log(low) ** 2 / F_lo - no.most(F_hi, F_lo)
    least = let("c_lo", "the least such ratio", ratio)

    slope = let("lambda", "the slope of a line above H, which is searched")
    start = let("V_0", "the start of the cell of variances at which that line touches H")
    V = let("V", "a variance at or past the end of that cell")
    z = let(
        "z",
        "how many standard deviations L's mean is above gamma",
        (V / least - gamma) / sp.sqrt(V),
    )
    normal = no.Phi(z) - sp.exp(gamma - V / least + V / 2) * no.Phi(z - sp.sqrt(V))
    bound = no.least(1, normal + no.berry_esseen * sp.log(high / low) / sp.sqrt(V))
    gain = let("H", "the most that a spike adds to that mean, if L's variance is at most V", bound)
    let.step(
        "Let L be the log-likelihood ratio of a spike to the uniform. On average over the "
        "spikes, success needs L to pass gamma.",
        tau,
    )
    let.step("L's terms are bounded, so its variance follows its mean.", least)
    let.step("Berry–Esseen bounds what one spike adds.", gain)
    return let.conclude(
        "Put a line above H, and average it over the spikes. Success needs",
        no.at_least(information, (start + (tau - gain) / slope) / most),
    )


BOUND = spike_bound("refined_lower", "spikes, by a normal refinement of Birgé", _needed, _steps)
