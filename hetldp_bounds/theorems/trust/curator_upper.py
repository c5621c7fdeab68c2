"""A trusted curator's weighted mean, with one draw of Laplace noise.

The numbered steps are those of docs/proofs/curator_upper.md.
"""

from __future__ import annotations

import numpy as np
import sympy as sp
from scipy.special import erfcx, log_ndtr, ndtr

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.population import define_share_gap
from hetldp_bounds.theorems.records import sharp_bound

_CELLS = 32
_TILTS = 1 - 0.75 ** np.arange(1, 21)
_LARGEST_CAP = 1e3


def _normal_with_laplace(gap: float, deviation: Array, scale: float) -> Array:
    """Return the chance that a normal and a Laplace variable together pass `gap`, either way."""
    z, ratio = gap / deviation, deviation / scale
    near = np.exp(-(z**2) / 2) * erfcx(np.abs(ratio - z) / np.sqrt(2)) / 2
    above = np.where(z > ratio, np.exp(ratio * (ratio / 2 - z) + log_ndtr(z - ratio)), near)
    return 2 * ndtr(-z) + above - np.exp(-(z**2) / 2) * erfcx((ratio + z) / np.sqrt(2)) / 2


def _claim(case: Case, choice: Choice) -> Claim:
    sample = case.sample
    cap = min(float(sample.eps[-1]) if case.equal_weights else choice.get("cap", 1.0), _LARGEST_CAP)
    # Step 1: before the weights are scaled to sum to 1, the noise has the scale 2.
    weight = np.minimum(sample.eps, cap)
    total, squares = sample.low(weight), sample.total(weight**2)
    if not (gap := (case.t - 2 * case.share_gap) * total) > 0 or not total > 0:
        return Claim(-np.inf)
    nearest = max(case.magnitudes[0] - 2 * case.share_gap, 0)  # The mean of the whole counts.
    edges = np.linspace(0, max(1 - nearest**2, 1e-9), _CELLS + 1)
    least, most = edges[:-1] * squares.low(sample.n), edges[1:] * squares.high(sample.n)
    # Step 2: Chernoff's bound, at a few tilts for each cell of the data's variance.
    tilts = np.minimum(gap / most, 0.5)[:, None] * _TILTS
    x = tilts[:, :, None] * weight
    terms = np.minimum(x**2 / 2, edges[1:, None, None] * (np.expm1(2 * x) - 2 * x + 4e-16 * x) / 4)
    exponents = sample.high(terms) - np.log1p(-4 * tilts**2) - tilts * gap
    log_chernoff = np.log(2) + exponents.min(axis=1)
    # Step 3: Berry–Esseen for the data, with the noise as it is.
    third = np.minimum(1, 2 * edges[1:]) * sample.high(weight**3)
    esseen = _normal_with_laplace(gap, np.sqrt(most), 2) + normal_gap(np.maximum(least, 0), third)
    # Step 4: the worst cell.
    by_cell = np.fmin(log_chernoff, np.log(esseen))
    at = int(np.argmax(by_cell))

    def values() -> Values:
        return Values(
            np.exp(by_cell[at]),
            kappa=cap,
            Delta=case.share_gap,
            s=tilts[at, exponents[at].argmin()] * total,
            u_lo=edges[at],
            u_hi=edges[at + 1],
            C=np.exp(log_chernoff[at]),
            N=esseen[at],
        )

    return Claim(miss_at_most(by_cell[at], case.beta), {"cap": cap}, values)


def _tune(case: Case) -> Choice:
    low, high = np.minimum(case.sample.eps[[-1, 0]], _LARGEST_CAP)
    best = low
    for _ in range(3):
        caps = np.unique([float(f"{cap:.3g}") for cap in np.geomspace(low, high, 9)])
        at = int(np.argmax([_claim(case, {"cap": cap}).margin for cap in caps]))
        best, low, high = caps[at], caps[max(at - 1, 0)], caps[min(at + 1, len(caps) - 1)]
    return {"cap": float(best)}


def _derive() -> Derivation:
    let = Proof()
    cap = let("kappa", "the cap on ε, which is searched; with population weights, the least ε")
    total = let(
        "W", "the sum of the weights before they are scaled", over_tiers(no.least(eps_j, cap))
    )
    w = let("w", "a user's weight", no.least(eps_j, cap) / total, by=j)[j]
    b = let("b", "the scale of the noise", 2 / total)
    gap = let("g", "the error that can be a miss", t - 2 * define_share_gap(let))
    low = let("u_lo", f"the data's least variance, in the worst of {_CELLS} cells")
    high = let("u_hi", "their largest variance in that cell")
    s = let("s", "the tilt, which is searched; any s with s·b < 1 is valid")
    term = no.least((s * w) ** 2 / 2, high * (sp.exp(2 * s * w) - 1 - 2 * s * w) / 4)
    chernoff = let(
        "C", "Chernoff's bound", 2 * sp.exp(over_tiers(term) - s * gap) / (1 - (s * b) ** 2)
    )
    most = let("v", "the largest variance of the weighted mean", high * over_tiers(w**2))

    def tail(x: sp.Expr) -> sp.Expr:
        return sp.erfc(x / sp.sqrt(2 * most))

    both_ways = sp.exp(-gap / b) * tail(most / b - gap) - sp.exp(gap / b) * tail(most / b + gap)
    normal = let(
        "G",
        "the miss chance if that mean were normal",
        tail(gap) + sp.exp(most / (2 * b**2)) * both_ways / 2,
    )
    third = no.least(1, 2 * high) * over_tiers(w**3)
    esseen = let(
        "N", "the Berry–Esseen bound", normal + no.normal_gap(low * over_tiers(w**2), third)
    )
    statement = no.at_most(no.miss, no.least(chernoff, esseen))
    let.step("Noise of this scale keeps each user's ε, as no weight is above ε/W.", b)
    let.step("Chernoff's bound holds on each cell of the data's variance.", chernoff)
    let.step("So does Berry–Esseen, with the noise as it is.", esseen)
    return let.conclude("Take the smaller of the two, in the worst cell.", statement)


BOUND = sharp_bound(
    name="curator_upper",
    title="a trusted curator, who adds Laplace noise to a weighted mean",
    task="mean",
    side="upper",
    trust="curator",
    derive=_derive,
    judge=_claim,
    tune=_tune,
    needs=(Hypothesis("a user with ε above 0", test=lambda case: not case.sample.uninformative),),
    examples=(
        {"users": "0.5:60%,2:40%", "n": 5001, "weights": "population"},
        {"users": "0.05:700,1:300", "beta": 1e-6, "mean_within": (0.9, 1)},
        {"users": "0.02:90000", "beta": 0.2, "mean_within": (0.8, 0.9)},
        {"users": "0.3:800", "beta": 1e-6},
    ),
    tiers=64,
    precision=1e-5,
)
