"""PrivUnit by the variance of its squared error, which wins at a large ε and a usual β.

The numbered steps are those of docs/proofs/privunit_variance.md.
"""

import math
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels.caps import Cap
from hetldp_bounds.channels.privunit import CHANNEL
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.symbols import beta, d, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.vector.cap_moments import cap_values, define_moments, unit_weights


def squared_error_parts(sample: Sample, dim: int, cap: Cap, weight: Array) -> tuple[Any, Any, Any]:
    """Return the squared error's mean, and the two sums that make its variance."""
    # Step 1: the mean of the squared error.
    mean = sample.high((weight * cap.radius) ** 2)
    # Step 2: its variance, from the pairs of users and from each alone.
    pairs = sample.high(weight**2 * np.hypot(cap.along, math.sqrt(dim - 1) * cap.across))
    return mean, pairs, sample.high(weight**4 * cap.along)


def _claim(case: Case, _: Choice) -> Claim:
    cap = CHANNEL.sample_cap(case.sample, case.dim)
    if (weight := unit_weights(case, cap)) is None:
        return Claim(-math.inf)
    mean, pairs, alone = squared_error_parts(case.sample, case.dim, cap, weight)
    variance = 2 * pairs**2 + 4 * alone
    # Step 3: Cantelli's inequality.
    error = math.sqrt(mean + math.sqrt(variance * (1 - case.beta)) / math.sqrt(case.beta))
    return Claim(
        np.log(case.t / error) - 2 * ROUNDING,
        values=lambda: Values(error, mu=mean, v=variance, **cap_values(cap)),
    )


def define_parts(let: Proof) -> tuple[Any, ...]:
    """Steps 1 and 2 in sympy: return the mean, the sum for the pairs, a weight and its V_par."""
    cap, along, across, w = define_moments(let, CHANNEL)
    mean = let("mu", "a bound on the squared error's mean", over_tiers(w**2 * cap.radius**2))
    let.step("Every report has the norm B.", mean)
    return mean, over_tiers(w**2 * sp.sqrt(along**2 + (d - 1) * across**2)), w, along


def _derive() -> Derivation:
    let = Proof()
    mean, pairs, w, along = define_parts(let)
    variance = let("v", "a bound on its variance", 2 * pairs**2 + 4 * over_tiers(w**4 * along))
    statement = no.at_most(t, r * sp.sqrt(mean + sp.sqrt(variance * (1 - beta) / beta)))
    let.step("The squared error is a sum of uncorrelated terms.", variance)
    return let.conclude("By Cantelli's inequality,", statement)


BOUND = sharp_bound(
    name="privunit_variance",
    title="PrivUnit, by the variance of the squared error",
    task="vector",
    side="upper",
    channel=CHANNEL,
    derive=_derive,
    judge=_claim,
    examples=({"users": "12:9", "dim": 40},),
    tiers=256,
)
