"""The van Trees inequality for quantiles, for a vector mean.

The numbered steps are those of docs/proofs/vector_van_trees_lower.md.
"""

import math
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from scipy.special import erfcx

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import ProjectedNormal
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.statements.scope import SEQUENTIAL
from hetldp_bounds.symbols import d, r, t
from hetldp_bounds.theorems.lemmas.least_information import (
    define_least_information,
    least_information,
    prior_information,
    well_values,
)
from hetldp_bounds.theorems.records import sharp_bound

_TERMS = np.arange(41.0)


def largest_score(eps: Array) -> Array:
    """Step 1: return g(ε), rounded up: the most that an ε-LDP report can move a normal's mean."""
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
    """Step 4: return h′(ρ), rounded down.

    ₁F₁(3/2; b; −y) is the mean of e^(−yX) for a beta variable X. So Jensen's inequality bounds
    it from below, and so does each partial sum that ends on a negative term.
    """
    y, b = radius**2 / 2, dim / 2 + 1
    terms = np.cumprod(-y[:, None] * (_TERMS + 1.5) / ((_TERMS + b) * (_TERMS + 1)), axis=1)
    partial = 1 + np.cumsum(terms - 1e-13 * np.abs(terms), axis=1)[:, ::2]
    return slope_at_zero(dim) * np.fmax(partial.max(axis=1), np.exp(-1.5 * y / b))


def _claim(case: Case, _: Choice) -> Claim:
    sample, dim = case.sample, case.dim
    # Step 1: the reports' information.
    score = largest_score(sample.eps)
    reports = sample.high(np.minimum(score**2, dim))

    def log_cost(radius: Array) -> Array:
        # Step 2: the prior's information.
        information = reports + prior_information(dim) / radius**2
        # Step 4: from the normal's centre to the mean.
        return np.log(information) / 2 - np.log(least_slope(dim, radius))

    radius, cost = lowest(log_cost, 1e-9 * math.sqrt(dim), 3 * math.sqrt(dim))
    # Step 3: the van Trees inequality for quantiles.
    log_error = np.log(least_information(dim, case.beta)) / 2 - cost

    def values() -> Values:
        zero, well = math.sqrt(prior_information(dim)) / 2, well_values(dim, case.beta)
        return Values(np.exp(log_error), g=score, rho=radius, z=zero, **well)

    return Claim(log_error - math.log(case.t) - ROUNDING, {"rho": radius}, values)


def define_largest_score(let: Proof) -> Any:
    """Define g(ε) for tier j in sympy."""
    g = let("g", "the largest norm of a report's score", by=j)[j]
    shortfall = sp.exp(-(g**2) / 2) / sp.sqrt(2 * sp.pi) - g * no.Phi(-g)
    let.such_that(g, no.equal((sp.exp(eps_j) - 1) * shortfall, g))
    return g


def slope_at_zero_formula() -> Any:
    """Return `slope_at_zero` in sympy."""
    return sp.gamma((d + 1) / 2) / (sp.sqrt(2) * sp.gamma(d / 2 + 1))


def _derive() -> Derivation:
    let = Proof()
    g = define_largest_score(let)
    most = over_tiers(no.least(g**2, d))
    reports = let("I_reports", "the most Fisher information of the reports", most)
    rho = let("rho", "the radius of the prior on the normal's centre, which is searched")
    zero = let("z", "the first positive zero of a Bessel function")
    let.such_that(zero, no.equal(sp.besselj(d / 2 - 1, zero), 0))
    prior = let("I_prior", "the Fisher information of the prior", 4 * zero**2 / rho**2)
    least = sp.sqrt(define_least_information(let, d) / (reports + prior))
    centre = let("t_centre", "the least error in the normal's centre", least)
    slope = slope_at_zero_formula() * sp.hyper([sp.Rational(3, 2)], [d / 2 + 1], -(rho**2) / 2)
    h = let("h", "the least slope of the mean, in the unit ball, against the centre", slope)
    statement = no.at_least(t, r * h * centre)
    let.step(
        "Let each user hold r·G/‖G‖, where G is normal about an unknown centre. An ε-LDP "
        "report's score has a norm of at most g.",
        reports,
    )
    let.step("Take the prior of least information on a ball of centres.", prior)
    let.step("Apply the van Trees inequality for quantiles.", centre)
    return let.conclude(
        "An estimate of the mean gives one of the centre, so success needs", statement
    )


BOUND = sharp_bound(
    name="vector_van_trees_lower",
    title="van Trees for quantiles, on a projected normal",
    task="vector",
    side="lower",
    derive=_derive,
    judge=_claim,
    scope=SEQUENTIAL,
    family=lambda case, chosen: ProjectedNormal(case.t, case.dim, chosen["rho"]),
    tiers=512,
)
