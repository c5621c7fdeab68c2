"""The normal refinement of Birgé's bound, on spikes."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import log_ndtr, ndtr

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import BERRY_ESSEEN, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice
from hetldp_bounds.statements.derivation import Step
from hetldp_bounds.symbols import beta, d
from hetldp_bounds.theorems.histogram.birge_lower import binary_divergence
from hetldp_bounds.theorems.histogram.spikes import entropy_gap, ratio_range, spike_bound

_GRID = np.geomspace(1 / 8, 32, 2400)


@lru_cache(maxsize=256)
def _least_information(eps: float, items: int, height: float, miss: float) -> tuple[float, Choice]:
    moves = height * np.array(
        [ratio_range(eps, items, 1)[0], -ratio_range(eps, items, items - 1)[1]]
    )
    logs, gaps = np.log1p(moves), entropy_gap(moves)
    most, least = logs**2 * (1 + moves) / gaps * [1 + 1e-12, 1 - 1e-12] - [0, gaps.max()]
    if not least > 0:
        return 0.0, {}
    variance = 2 * max(binary_divergence(miss, items), 0.01) * _GRID
    left, deviation = np.append(0, variance), np.sqrt(variance)

    def solve(leak: Array) -> tuple[Array, Array]:
        """For each e^γ·β/d, return the mean variance that success needs, and 1/λ."""
        gamma = (np.log(leak * items) - math.log(miss))[:, None]
        z = (variance / least - gamma) / deviation
        gain = ndtr(z) - np.exp(gamma - variance / least + variance / 2 + log_ndtr(z - deviation))
        gain += BERRY_ESSEEN * (logs[0] - logs[1]) / deviation + 1e-12
        gain = np.append(gain, np.ones((len(leak), 1)), axis=1)
        # A variance below V_j is below every later V too.
        short = (1 - miss - leak)[:, None] - np.minimum.accumulate(gain[:, ::-1], axis=1)[:, ::-1]
        rows, low, high = np.arange(len(leak)), np.full(len(leak), -6.0), np.full(len(leak), 12.0)
        for _ in range(16):  # The need is concave in 1/λ, with the slope `short`.
            slope = np.exp((low + high) / 2)
            need = left + short * slope[:, None]
            binding = need.argmin(axis=1)
            rising = short[rows, binding] > 0
            low, high = np.where(rising, np.log(slope), low), np.where(rising, high, np.log(slope))
        return need[rows, binding], slope

    leak, _ = lowest(lambda x: -solve(x)[0], 1e-3 * (1 - miss), 1 - miss, zooms=2)
    need, slope = solve(np.array([leak]))
    gamma = math.log(leak * items) - math.log(miss)
    return float(need[0] / most), {"gamma": gamma, "lambda": float(1 / slope[0])}


def _needed(case: Case, items: int, height: float) -> tuple[float, Choice]:
    return _least_information(case.sample.eps_max, items, height, case.beta)


def _steps(information: Any) -> tuple[Step, ...]:
    gamma, lam, least, most, spread, top, big = no.named("gamma lambda c_lo c_hi Delta_y M V")
    ratio, gain = sp.Symbol("L", real=True), sp.Function("H")(big)
    target = 1 - beta - sp.exp(gamma) * beta / d
    z = (big / least - gamma) / sp.sqrt(big)
    normal = no.Phi(z) - sp.exp(gamma - big / least + big / 2) * no.Phi(z - sp.sqrt(big))
    return (
        Step(
            "With L the log-likelihood ratio of P_v to U, success needs, on average over v,",
            no.at_most(target, no.Mean(sp.Max(0, 1 - sp.exp(gamma - ratio)))),
        ),
        Step(
            "L's variance is c_lo to c_hi times its mean, and its terms span Δy. By Berry–Esseen, "
            "a v whose variance is at most V gives at most",
            no.equal(gain, normal + no.berry_esseen * spread / sp.sqrt(big)),
        ),
        Step("Put a line above H, on cells of V.", no.at_most(gain, top + lam * big)),
        Step("Search γ and λ.", no.at_least(information, (target - top) / (lam * most))),
    )


BOUND = spike_bound("refined_lower", "spikes, by a normal refinement of Birgé", _needed, _steps)
