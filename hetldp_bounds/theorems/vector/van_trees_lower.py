"""The van Trees inequality for quantiles, for a vector mean."""

import math
from functools import lru_cache

import mpmath
import numpy as np
import sympy as sp
from scipy.special import erfcx

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Step, over_users
from hetldp_bounds.statements.hard_families import ProjectedNormal
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import d, eps, r, t
from hetldp_bounds.theorems.lemmas.least_information import (
    least_information,
    prior_information,
    van_trees_steps,
)

_TERMS = np.arange(41.0)


def largest_score(eps: Array) -> Array:
    """Return g(ε), rounded up: the most that an ε-LDP report can move a normal's mean."""
    log_gain = eps + np.log(-np.expm1(-eps))

    def below(g: Array) -> Array:
        # E(G − g)₊ is the normal density at g times this.
        shortfall = 1 - g * math.sqrt(math.pi / 2) * erfcx(g / math.sqrt(2))
        return log_gain - g * g / 2 + np.log(shortfall / (g * math.sqrt(2 * math.pi))) > 0

    top = np.minimum(np.expm1(eps) / math.sqrt(2 * math.pi), np.sqrt(2 * eps) + 1)
    return np.where(eps > 1e3, top, bisect(below, 0.0, top)[1])


@lru_cache(maxsize=256)
def slope_at_zero(dim: int) -> float:
    """Return h′(0) = Γ((d + 1)/2)/(√2·Γ(d/2 + 1))."""
    with mpmath.workdps(30):
        return float(1 / (mpmath.sqrt(2) * mpmath.rf((dim + 1) / 2, 0.5)))


def least_slope(dim: int, radius: Array) -> Array:
    """Return h′(ρ), rounded down.

    ₁F₁(3/2; b; −y) is the mean of e^(−yX) for a beta variable X. So Jensen's inequality bounds
    it from below, and so does each partial sum that ends on a negative term.
    """
    y, b = radius**2 / 2, dim / 2 + 1
    terms = np.cumprod(-y[:, None] * (_TERMS + 1.5) / ((_TERMS + b) * (_TERMS + 1)), axis=1)
    partial = 1 + np.cumsum(terms - 1e-13 * np.abs(terms), axis=1)[:, ::2]
    return slope_at_zero(dim) * np.fmax(partial.max(axis=1), np.exp(-1.5 * y / b))


def _claim(case: Case, _: Choice) -> Claim:
    sample, dim = case.sample, case.dim
    reports = sample.high(np.minimum(largest_score(sample.eps) ** 2, dim))

    def cost(radius: Array) -> Array:
        return np.log(reports + prior_information(dim) / radius**2) / 2 - np.log(
            least_slope(dim, radius)
        )

    radius, least = lowest(cost, 1e-9 * math.sqrt(dim), 3 * math.sqrt(dim))
    margin = np.log(least_information(dim, case.beta)) / 2 - least - math.log(case.t) - ROUNDING
    return Claim(margin, {"rho": radius})


def _derive() -> Derivation:
    (score, zero, least, information, slope), rho = no.named("g j K_d J h"), no.rho
    shortfall = (
        sp.exp(-(score**2) / 2) / sp.sqrt(2 * sp.pi) - score * sp.erfc(score / sp.sqrt(2)) / 2
    )
    total = over_users(sp.Min(score**2, d), score) + 4 * zero**2 / rho**2
    at_zero = sp.gamma((d + 1) / 2) / (sp.sqrt(2) * sp.gamma(d / 2 + 1))
    formula = at_zero * sp.hyper([sp.Rational(3, 2)], [d / 2 + 1], -(rho**2) / 2)
    statement = no.at_least(t, r * formula * sp.sqrt(least / total))
    steps = (
        *van_trees_steps(),
        Step(
            "Let X = rG/‖G‖ with G normal about an unknown centre. A report's score is at most g.",
            no.equal((sp.exp(eps) - 1) * shortfall, score),
        ),
        Step(
            "Take the smoothest prior on a ball of radius ρ; j is the first zero of J_ν.",
            no.at_most(information, total),
        ),
        Step(
            "There the mean of X moves at least rh times as far as the centre.",
            no.equal(slope, formula),
        ),
        Step("So an estimate of the mean gives one of the centre. Search ρ.", statement),
    )
    return Derivation(statement, steps)


BOUND = Bound(
    name="vector_van_trees_lower",
    title="van Trees for quantiles, on a projected normal",
    source=proof("vector_van_trees_lower"),
    task="vector",
    side="lower",
    grade="sharp",
    derive=_derive,
    judge=_claim,
    family=lambda case, chosen: ProjectedNormal(case.t, case.dim, chosen["rho"]),
    tiers=512,
)
