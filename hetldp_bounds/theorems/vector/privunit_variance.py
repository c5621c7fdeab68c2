"""PrivUnit by the variance of its squared error, which wins at a large ε and a usual β.

The numbered steps are those of docs/proofs/privunit_variance.md.
"""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.channels.privunit import CHANNEL
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.symbols import beta, d, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.vector.cap_moments import (
    cap_values,
    define_cap,
    define_second_moments,
    define_weights,
    unit_weights,
)


def _claim(case: Case, _: Choice) -> Claim:
    sample, cap = case.sample, CHANNEL.sample_cap(case.sample, case.dim)
    if (weight := unit_weights(case, cap)) is None:
        return Claim(-math.inf)
    # Step 1: the mean of the squared error.
    mean = sample.high((weight * cap.radius) ** 2)
    # Step 2: its variance, from the pairs of users and from each alone.
    pairs = sample.high(weight**2 * np.hypot(cap.along, math.sqrt(case.dim - 1) * cap.across))
    variance = 2 * pairs**2 + 4 * sample.high(weight**4 * cap.along)
    # Step 3: Cantelli's inequality.
    error = math.sqrt(mean + math.sqrt(variance * (1 - case.beta)) / math.sqrt(case.beta))
    return Claim(
        np.log(case.t / error) - 2 * ROUNDING,
        values=lambda: Values(error, mu=mean, v=variance, **cap_values(cap)),
    )


def _derive() -> Derivation:
    let = Proof()
    cap = define_cap(let, CHANNEL)
    (along, across), w = define_second_moments(let, cap), define_weights(let, cap)
    mean = let("mu", "a bound on the squared error's mean", over_tiers(w**2 * cap.radius**2))
    pairs = over_tiers(w**2 * sp.sqrt(along**2 + (d - 1) * across**2))
    variance = let("v", "a bound on its variance", 2 * pairs**2 + 4 * over_tiers(w**4 * along))
    statement = no.at_most(t, r * sp.sqrt(mean + sp.sqrt(variance * (1 - beta) / beta)))
    let.step("Every report has the norm B.", mean)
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
