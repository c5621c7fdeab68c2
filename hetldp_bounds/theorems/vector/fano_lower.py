"""Fano's inequality on a sphere of means, for an error that is a large share of the radius."""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import excess, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Step, over_users
from hetldp_bounds.statements.hard_families import BlurredDirection
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import beta, d, eps, r, t
from hetldp_bounds.theorems.vector.van_trees_lower import slope_at_zero

_TERMS = np.arange(128.0)
# The search is over ρ²/(1 − ρ²), up to this.
_MOST_ODDS = 1e6


def capacity(eps: Array) -> Array:
    """Return C(ε): the most information, in nats, that an ε-LDP report can carry."""
    exact = excess(np.log(eps / -np.expm1(-eps)))
    return np.where(eps < 1e-3, eps**2 / 8, np.where(eps > 1e9, eps, exact))


def mean_norm(dim: int, rho: Array) -> Array:
    """Return m(ρ), rounded down by a partial sum of its positive series."""
    ratios = rho[:, None] ** 2 * (_TERMS + 0.5) ** 2 / ((_TERMS + dim / 2 + 1) * (_TERMS + 1))
    series = 1 + np.cumprod(ratios, axis=1).sum(axis=1)
    return dim * slope_at_zero(dim) ** 2 * rho * series * (1 - 1e-12)


def _needed(case: Case, rho: Array) -> Array:
    """Return kl(1 − β, p), rounded down: the information that the target takes."""
    dim, miss = case.dim, case.beta
    sine = case.t / mean_norm(dim, rho)
    edge = math.sqrt(2 * math.pi) * dim * slope_at_zero(dim) * np.sqrt((1 - sine) * (1 + sine))
    log_guess = np.minimum((dim - 1) * np.log(sine) - np.log(edge), -math.log(2))
    gain = math.log1p(-miss) - log_guess
    divergence = (1 - miss) * gain + miss * (math.log(miss) - np.log1p(-np.exp(log_guess)))
    return np.where((sine < 1) & (gain > 0), np.maximum(divergence - 1e-13, 0), 0)


def _claim(case: Case, _: Choice) -> Claim:
    if case.t >= 1:
        return Claim(-math.inf)
    capacities = capacity(case.sample.eps)

    def correlation(odds: Array | float) -> Array:
        return np.asarray(np.sqrt(odds / (1 + odds)))

    def cost(odds: Array) -> Array:
        rho = correlation(odds)
        square = rho[:, None] ** 2
        each = np.minimum(square * capacities, -case.dim / 2 * np.log1p(-square))
        return np.log(case.sample.high(each)) - np.log(_needed(case, rho))

    odds, least = lowest(cost, case.t**2, _MOST_ODDS, zooms=6)
    return Claim(-least - ROUNDING, {"rho": float(correlation(odds))})


def _derive() -> Derivation:
    (norm, guess, most, x), rho, half = no.named("m p C x"), no.rho, sp.Rational(1, 2)
    ratio = sp.gamma((d + 1) / 2) / sp.gamma(d / 2)
    series = sp.hyper([half, half], [d / 2 + 1], rho**2)
    sine = t / (r * norm)
    cap = sine ** (d - 1) / (2 * sp.sqrt(sp.pi) * ratio * sp.sqrt(1 - sine**2))
    told = over_users(sp.Min(rho**2 * most, -d * sp.log(1 - rho**2) / 2), most)
    needed = (1 - beta) * sp.log((1 - beta) / guess) + beta * sp.log(beta / (1 - guess))
    statement = no.at_least(told, needed)
    steps = (
        Step(
            "Take a uniform direction. Each user draws a normal vector along it, and holds the "
            "direction of another with the correlation ρ. The mean then has the norm rm.",
            no.equal(norm, 2 * ratio**2 * rho * series / d),
        ),
        Step(
            "For t < rm, an answer that ignores the reports is right with a chance of at most",
            no.equal(guess, sp.Min(half, cap)),
        ),
        Step("Let", no.equal(x, eps / (1 - sp.exp(-eps)))),
        Step("A report tells at most this of the user's value.", no.equal(most, x - 1 - sp.log(x))),
        Step(
            "By the logarithmic Sobolev inequality, it tells at most ρ² times that of the "
            "direction. So by Fano's inequality, where p < 1 − β, success needs",
            statement,
        ),
    )
    return Derivation(statement, steps)


BOUND = Bound(
    name="vector_fano_lower",
    title="Fano's inequality, on a sphere of means",
    source=proof("vector_fano_lower"),
    task="vector",
    side="lower",
    grade="sharp",
    needs=(DIM_ABOVE_ONE,),
    derive=_derive,
    judge=_claim,
    family=lambda case, chosen: BlurredDirection(case.t, case.dim, chosen["rho"]),
    tiers=512,
)
