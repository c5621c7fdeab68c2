"""PrivUnit shrunk towards 0, which wins where the error is a large part of the radius.

The numbered steps are those of docs/proofs/privunit_shrunk.md.
"""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.channels.privunit import CHANNEL
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.symbols import beta, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.vector.cap_moments import cap_values, unit_weights
from hetldp_bounds.theorems.vector.privunit_variance import define_parts, squared_error_parts


def _claim(case: Case, choice: Choice) -> Claim:
    sample, cap = case.sample, CHANNEL.sample_cap(case.sample, case.dim)
    if (weight := unit_weights(case, cap)) is None:
        return Claim(-math.inf)
    # Step 1: the moments of the unbiased estimate's error.
    mean, pairs, alone = squared_error_parts(sample, case.dim, cap, weight)
    along = sample.high(weight**2 * cap.along)

    def squared_error(odds: Array) -> Array:
        # Step 2: the variance of the squared error, and step 3: Cantelli's inequality.
        variance = 2 * pairs**2 + 4 * (math.sqrt(alone) + odds * math.sqrt(along)) ** 2
        return (mean + odds**2 + np.sqrt(variance * (1 - case.beta) / case.beta)) / (1 + odds) ** 2

    planned = choice.get("shrink")  # A stored plan has fixed it.
    odds = 1 / planned - 1 if planned else lowest(squared_error, 1e-12, 1e6, 6)[0]
    error, shrink = math.sqrt(squared_error(np.array(odds))), 1 / (1 + odds)
    return Claim(
        np.log(case.t / error) - 2 * ROUNDING,
        {"shrink": shrink},
        lambda: Values(error, s=odds, u=alone, **cap_values(cap)),
    )


def _derive() -> Derivation:
    let = Proof()
    mean, pairs, w, along = define_parts(let)
    s = let("s", "the estimate is the unbiased one over 1 + s; any s of 0 or more is valid")
    alone = let("u", "what the users add to its variance one by one", over_tiers(w**4 * along))
    linear = sp.sqrt(alone) + s * sp.sqrt(over_tiers(w**2 * along))
    variance = let("v", "a bound on its variance, times (1 + s)⁴", 2 * pairs**2 + 4 * linear**2)
    squared = mean + s**2 + sp.sqrt(variance * (1 - beta) / beta)
    statement = no.at_most(t, r * sp.sqrt(squared) / (1 + s))

    let.step("Shrinking adds a bias, and a term that is linear in the reports.", variance)
    return let.conclude("By Cantelli's inequality,", statement)


BOUND = sharp_bound(
    name="privunit_shrunk",
    title="PrivUnit, shrunk towards 0",
    task="vector",
    side="upper",
    channel=CHANNEL,
    estimator="minimax",
    derive=_derive,
    judge=_claim,
    examples=({"users": "12:9", "dim": 40},),
    tiers=256,
)
