"""The normal approximation for randomized response. It proves nothing."""

from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.notation import equal
from hetldp_bounds.symbols import T, beta, t


def normal_claim(case: Case, variance: Any, z: Any) -> Claim:
    """Return the claim that z standard errors are within t. A tie counts as met."""
    return Claim(float(np.log(case.t / (z * np.sqrt(variance)))) + 1e-13)


def _claim(case: Case, _: Choice) -> Claim:
    sample, least = case.sample, case.magnitudes[0]
    if case.equal_weights:
        variance = sample.power(-2).mean
    else:
        total = sample.power(2).mean
        variance = (1 - least**2 * sample.power(4).mean / total) / total
    return normal_claim(case, variance / sample.n, -ndtri(case.beta / 2))


def _derive() -> Derivation:
    error = sp.sqrt(2 / T) * sp.erfcinv(beta)
    step = Step("The variance is largest at the mean 0, where it is 1/T.", equal(t, error))
    return Derivation(error, (step,))


BOUND = Bound(
    name="rr_normal",
    title="randomized response, if its error were normal",
    source="the central limit theorem",
    task="mean",
    side="approximate",
    grade="sharp",
    status="approximate",
    mechanism="rr",
    equal_weights=True,
    derive=_derive,
    judge=_claim,
    precision=1e-12,
)
