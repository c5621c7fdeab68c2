"""The van Trees inequality for quantiles, for a scalar mean.

The numbered steps are those of docs/proofs/van_trees_lower.md.
"""

from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import CosinePrior
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.least_information import (
    define_least_information,
    least_information,
    prior_information,
    well_values,
)
from hetldp_bounds.theorems.lemmas.randomized_response import define_eta
from hetldp_bounds.theorems.records import sharp_bound


def _claim(case: Case, _: Choice) -> Claim:
    sample, (low, high) = case.sample, case.within

    def centre(radius: Any) -> Any:
        return np.clip(0, low + radius, high - radius)

    def information(radius: Array) -> Array:
        # Step 1: the reports' information, at the prior's end that is farther from 0.
        signal = sample.eta * (np.abs(centre(radius)) + radius)[:, None]
        each = sample.eta**2 / np.maximum(1 - signal**2 - 1e-15, 0)
        # Step 2: the prior's own information.
        return sample.high(each) + prior_information(1) / radius**2

    # The difference of the ends may have lost its digits; `steps_across` has not.
    widest = min((high - low) / 2, float(case.steps_across) * case.t)
    if not widest > 0:
        return Claim(-np.inf)
    radius, total = lowest(information, min(case.t, widest / 2), widest)
    # Step 3: the van Trees inequality for quantiles.
    least, middle = least_information(1, case.beta), float(centre(radius))
    return Claim(
        np.log(least / (total * case.t**2)) / 2 - ROUNDING,
        {"rho": radius, "centre": middle},
        lambda: Values(np.sqrt(least / total), rho=radius, m=middle, **well_values(1, case.beta)),
    )


def _derive() -> Derivation:
    let = Proof()
    eta = define_eta(let)
    centre = let("m", "the centre of the prior on the mean, as near 0 as it may be")
    rho = let("rho", "the prior's half-width, which is searched")
    each = eta**2 / (1 - eta**2 * (abs(centre) + rho) ** 2)
    reports = let("I_reports", "the most Fisher information of the reports", over_tiers(each))
    prior = let("I_prior", "the Fisher information of the prior", sp.pi**2 / rho**2)
    statement = no.at_least(t, sp.sqrt(define_least_information(let, 1) / (reports + prior)))
    let.step("On data ±1, no report tells more than randomized response.", reports)
    let.step("Take a cos² prior on the means from m − rho to m + rho.", prior)
    return let.conclude("By the van Trees inequality for quantiles, success needs", statement)


BOUND = sharp_bound(
    name="van_trees_lower",
    title="van Trees for quantiles",
    task="mean",
    side="lower",
    scope=ANY,
    derive=_derive,
    judge=_claim,
    family=lambda case, chosen: CosinePrior(case.t, chosen["centre"], chosen["rho"]),
    tiers=512,
)
