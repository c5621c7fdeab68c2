"""The normal approximation for randomized response. It proves nothing."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import eps_j, equal, over_tiers
from hetldp_bounds.symbols import T, beta, eps, n, t
from hetldp_bounds.theorems.records import sharp_bound


def normal_claim(
    case: Case, variance: Any, z: Any, symbols: Callable[[], dict[str, Any]] = dict
) -> Claim:
    """Return the claim that z standard errors are within t. A tie counts as met.

    `symbols` returns the values for the statement, which must give the error t.
    """
    error = z * np.sqrt(variance)
    return Claim(float(np.log(case.t / error)) + 1e-13, values=lambda: Values(error, **symbols()))


def define_least_mean(let: Proof) -> Any:
    """Define the mean at which an estimate's variance is largest."""
    return let("theta", "the least size that the mean can have: 0, unless --mean-within says more")


def _claim(case: Case, _: Choice) -> Claim:
    sample, least = case.sample, case.magnitudes[0]
    if case.equal_weights:
        variance = sample.power(-2).mean
    else:
        total = sample.power(2).mean
        variance = (1 - least**2 * sample.power(4).mean / total) / total
    z = -ndtri(case.beta / 2)
    return normal_claim(
        case, variance / sample.n, z, lambda: {"theta": least, "e": case.equal_weights}
    )


def _derive() -> Derivation:
    let, fourth, eta = Proof(), no.named("T_4"), sp.tanh(eps / 2)
    theta = define_least_mean(let)
    equally = let("e", "1 if every user must have the same weight, and otherwise 0")
    by_tier = over_tiers(sp.tanh(eps_j / 2) ** -2) / n**2
    variance = no.either(by_tier, no.equal(equally, 1), 1 / T - theta**2 * fourth / T**2)
    v = let("v", "the estimate's largest variance", variance)
    general = sp.sqrt(2 * v) * sp.erfcinv(beta)
    usual = general.xreplace({v: variance.subs({equally: 0, theta: 0})})
    let.step("The variance is largest at the mean 0, where it is 1/T.", equal(t, usual))
    return let.derivation(usual, sums={fourth: eta**4}, general=general)


BOUND = sharp_bound(
    name="rr_normal",
    title="randomized response, if its error were normal",
    task="mean",
    side="approximate",
    mechanism="rr",
    equal_weights=True,
    derive=_derive,
    judge=_claim,
    examples=({"users": "0.5:600,2:400", "weights": "population"},),
    precision=1e-12,
)
