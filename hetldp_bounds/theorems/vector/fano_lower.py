"""Fano's inequality on a sphere of means, for an error that is a large share of the radius.

The numbered steps are those of docs/proofs/vector_fano_lower.md.
"""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import excess, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.hard_families import BlurredDirection
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import beta, d, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.vector.van_trees_lower import slope_at_zero

_TERMS = np.arange(128.0)
# The search is over ρ²/(1 − ρ²), up to this.
_MOST_ODDS = 1e6


def capacity(eps: Array) -> Array:
    """Step 2: return C(ε): the most information, in nats, that an ε-LDP report can carry."""
    exact = excess(np.log(eps / -np.expm1(-eps)))
    return np.where(eps < 1e-3, eps**2 / 8, np.where(eps > 1e9, eps, exact))


def mean_norm(dim: int, rho: Array) -> Array:
    """Step 1: return m(ρ), rounded down by a partial sum of its positive series."""
    ratios = rho[:, None] ** 2 * (_TERMS + 0.5) ** 2 / ((_TERMS + dim / 2 + 1) * (_TERMS + 1))
    series = 1 + np.cumprod(ratios, axis=1).sum(axis=1)
    return dim * slope_at_zero(dim) ** 2 * rho * series * (1 - 1e-12)


def _log_guess(dim: int, sine: Array) -> Array:
    """Step 4: return ln p, where p bounds the chance that a guess is right."""
    edge = math.sqrt(2 * math.pi) * dim * slope_at_zero(dim) * np.sqrt((1 - sine) * (1 + sine))
    return np.minimum((dim - 1) * np.log(sine) - np.log(edge), -math.log(2))


def _needed(case: Case, rho: Array) -> Array:
    """Step 5: return kl(1 − β, p), rounded down: the information that success needs."""
    miss, sine = case.beta, case.t / mean_norm(case.dim, rho)
    log_guess = _log_guess(case.dim, sine)
    gain = math.log1p(-miss) - log_guess
    divergence = (1 - miss) * gain + miss * (math.log(miss) - np.log1p(-np.exp(log_guess)))
    return np.where((sine < 1) & (gain > 0), np.maximum(divergence - 1e-13, 0), 0)


def _claim(case: Case, _: Choice) -> Claim:
    if case.t >= 1:
        return Claim(-math.inf)
    capacities = capacity(case.sample.eps)

    def correlation(odds: Array | float) -> Array:
        return np.asarray(np.sqrt(odds / (1 + odds)))

    def information(rho: Array) -> Array:
        """Step 3: return the most that all the reports tell of the direction."""
        square = rho[:, None] ** 2
        return case.sample.high(np.minimum(square * capacities, -case.dim / 2 * np.log1p(-square)))

    def log_ratio(odds: Array) -> Array:
        rho = correlation(odds)
        return np.log(information(rho)) - np.log(_needed(case, rho))

    odds, least = lowest(log_ratio, case.t**2, _MOST_ODDS, zooms=6)
    rho = correlation(odds).reshape(1)

    def values() -> Values:
        return Values(_needed(case, rho)[0], rho=rho[0], C=capacities, I=information(rho)[0])

    return Claim(-least - ROUNDING, {"rho": float(rho[0])}, values if least < math.inf else None)


def _derive() -> Derivation:
    let, half = Proof(), sp.S.Half
    rho = let("rho", "the correlation of two normal vectors, which is searched")
    ratio = sp.gamma((d + 1) / 2) / sp.gamma(d / 2)
    series = sp.hyper([half, half], [d / 2 + 1], rho**2)
    norm = let("m", "the norm of the mean, as a share of r", 2 * ratio**2 * rho * series / d)
    x = let("x", "a step towards C", eps_j / (1 - sp.exp(-eps_j)), by=j)[j]
    most = let("C", "the most information that any ε-LDP report carries", x - 1 - sp.log(x), by=j)
    each = no.least(rho**2 * most[j], -d * sp.log(1 - rho**2) / 2)
    told = let("I", "the most that the reports tell of the mean's direction", over_tiers(each))
    sine = let("s", "the sine of the angle that the error t allows", t / (r * norm))
    cap = sine ** (d - 1) / (2 * sp.sqrt(sp.pi) * ratio * sp.sqrt(1 - sine**2))
    guess = let("p", "the most chance that a guess is right", no.least(half, cap))
    let.such_that(rho, sp.And(sp.Lt(sine, 1), sp.Lt(guess, 1 - beta), evaluate=False))
    needed = (1 - beta) * sp.log((1 - beta) / guess) + beta * sp.log(beta / (1 - guess))
    statement = no.at_least(told, needed)
    let.step(
        "Take a uniform direction. Each user draws a normal vector along it, and holds the "
        "direction of another normal vector, which has the correlation rho with the first.",
        norm,
    )
    let.step("A report tells at most C of its user's value.", most)
    let.step(
        "By the logarithmic Sobolev inequality, it tells at most rho² times that of the direction.",
        told,
    )
    let.step("An answer that ignores the reports is seldom right.", guess)
    return let.conclude("So by Fano's inequality, success needs", statement)


BOUND = sharp_bound(
    name="vector_fano_lower",
    title="Fano's inequality, on a sphere of means",
    task="vector",
    side="lower",
    needs=(DIM_ABOVE_ONE,),
    derive=_derive,
    judge=_claim,
    family=lambda case, chosen: BlurredDirection(case.t, case.dim, chosen["rho"]),
    examples=({"users": "1:9,30:1", "n": 10, "error": 0.3, "dim": 3},),
    tiers=512,
)
