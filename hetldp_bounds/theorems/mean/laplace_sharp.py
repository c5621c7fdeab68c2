"""Laplace noise with the weights of least variance: the better of Chernoff and Berry–Esseen.

The numbered steps are those of docs/proofs/laplace_sharp.md.
"""

import numpy as np
import sympy as sp
from scipy.special import ndtr

from hetldp_bounds.channels.laplace import weights
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import lowest, normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.records import sharp_bound

_CELLS = 64


def _chernoff(sample: Sample, weight: Array, noise: Array, gap: float) -> tuple[float, float]:
    """Step 1: return the best tilt, and the logarithm of the bound on one tail.

    `noise` is the scale of each tier's weighted noise, and `gap` is t times the sum of the weights.
    """

    def exponent(tilt: Array) -> Array:
        s = tilt[:, None]
        return sample.high((s * weight) ** 2 / 2 - np.log1p(-((s * noise) ** 2))) - tilt * gap

    steepest = min(gap / sample.high(weight**2 + 2 * noise**2), (1 - 1e-9) / noise.max())
    return lowest(exponent, steepest / 64, steepest)


def _berry_esseen(sample: Sample, weight: Array, noise: Array, gap: float, edges: Array) -> Array:
    """Return the bound on the miss chance for each cell of the data's variance."""
    # Step 2: one user's moments.
    variance, top = edges[:, None] * weight**2 + 2 * noise**2, edges[1:, None]
    third = (np.minimum(1, 2 * top) * weight + 3 * top * noise) * weight**2 + 6 * noise**3
    # Step 3: each term takes its worse end of the cell.
    normal = 2 * ndtr(-gap / np.sqrt(sample.high(variance[1:])))
    return normal + normal_gap(sample.low(variance[:-1]), sample.high(third))


def log_miss_for_weights(sample: Sample, weight: Array, gap: float) -> float:
    """Bound the log chance of an error of `gap`, for any weights and a law for each user."""
    weight, gap = weight / weight.max(), gap / weight.max()
    noise = 2 * weight / sample.eps
    whatever_the_variance = _berry_esseen(sample, weight, noise, gap, np.arange(2.0))[0]
    exponent = _chernoff(sample, weight, noise, gap)[1]
    return float(np.fmin(np.log(2) + exponent, np.log(whatever_the_variance))) + 1e-9


def _claim(case: Case, _: Choice) -> Claim:
    sample = case.sample
    scale, weight = 2 / sample.eps, weights(sample.eps)
    weight = weight / weight[0]
    noise, gap = weight * scale, case.t * sample.low(weight)
    if not gap > 0:
        return Claim(-np.inf)
    tilt, exponent = _chernoff(sample, weight, noise, gap)
    edges = np.linspace(0, 1 - case.magnitudes[0] ** 2, _CELLS + 1)
    by_cell = _berry_esseen(sample, weight, noise, gap, edges)
    # Step 4: the smaller of the two bounds.
    log_miss = np.fmin(np.log(2) + exponent, np.log(np.max(by_cell)))
    s = tilt * gap / case.t

    def values() -> Values:
        worst = np.argmax(by_cell)
        cell = {"u_lo": edges[worst], "u_hi": edges[worst + 1]}
        return Values(np.exp(log_miss), s=s, C=2 * np.exp(exponent), N=by_cell[worst], **cell)

    return Claim(miss_at_most(log_miss, case.beta), {"s": s}, values)


def _derive() -> Derivation:
    let = Proof()
    b = let("b", "the scale of the noise", 2 / eps_j, by=j)[j]
    total = let("W", "the sum of the weights before they are scaled", over_tiers(weights(eps_j)))
    w = let("w", "a user's weight", weights(eps_j) / total, by=j)[j]
    s = let("s", "the tilt, which is searched; any s with s·w·b < 1 in each tier is valid")
    exponent = over_tiers((s * w) ** 2 / 2 - sp.log(1 - (s * w * b) ** 2)) - s * t
    chernoff = let("C", "Chernoff's bound", 2 * sp.exp(exponent))

    low = let("u_lo", f"the data's least variance, in the worst of {_CELLS} cells")
    high = let("u_hi", "their largest variance in that cell")
    least = let("v_lo", "the error's least variance", over_tiers(w**2 * (low + 2 * b**2)))
    most = let("v_hi", "its largest variance", over_tiers(w**2 * (high + 2 * b**2)))
    third = over_tiers(w**3 * (no.least(1, 2 * high) + 3 * b * high + 6 * b**3))
    rho = let("rho", "the largest sum of the terms' third moments", third)
    normal = sp.erfc(t / sp.sqrt(2 * most)) + no.normal_gap(least, rho)
    esseen = let("N", "the Berry–Esseen bound", normal)

    statement = no.at_most(no.miss, no.least(chernoff, esseen))
    let.step("Chernoff's bound holds for any data.", chernoff)
    let.step("The data's variance bounds the third moments.", rho)
    let.step("Berry–Esseen holds on each cell of that variance.", esseen)
    return let.conclude("Take the worst cell, or Chernoff's bound if that is less.", statement)


BOUND = sharp_bound(
    name="laplace_sharp",
    title="Laplace noise, by Chernoff or Berry–Esseen",
    task="mean",
    side="upper",
    mechanism="laplace",
    derive=_derive,
    judge=_claim,
    examples=({"users": "8:500", "mean_within": (0.8, 0.9)},),
    tiers=256,
)
