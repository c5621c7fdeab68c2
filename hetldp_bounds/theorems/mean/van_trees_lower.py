"""The van Trees inequality for quantiles, for a scalar mean."""

from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Step, over_users
from hetldp_bounds.statements.hard_families import CosinePrior
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import eps, t
from hetldp_bounds.theorems.lemmas.least_information import (
    least_information,
    prior_information,
    van_trees_steps,
)


def _claim(case: Case, _: Choice) -> Claim:
    sample, (low, high) = case.sample, case.within

    def centre(radius: Any) -> Any:
        return np.clip(0, low + radius, high - radius)

    def information(radius: Array) -> Array:
        signal = sample.eta * (np.abs(centre(radius)) + radius)[:, None]
        each = sample.eta**2 / np.maximum(1 - signal**2 - 1e-15, 0)
        return sample.high(each) + prior_information(1) / radius**2

    # The difference of the ends may have lost its digits; `steps_across` has not.
    widest = min((high - low) / 2, float(case.steps_across) * case.t)
    if not widest > 0:
        return Claim(-np.inf)
    radius, total = lowest(information, min(case.t, widest / 2), widest)
    margin = np.log(least_information(1, case.beta) / (total * case.t**2)) / 2 - ROUNDING
    return Claim(margin, {"rho": radius, "centre": float(centre(radius))})


def _derive() -> Derivation:
    eta, (least, information) = sp.tanh(eps / 2), no.named("K_d J")
    total = over_users(eta**2 / (1 - eta**2 * no.rho**2)) + sp.pi**2 / no.rho**2
    statement = no.at_least(t, sp.sqrt(least / total))
    steps = (
        *van_trees_steps(),
        Step(
            "On ±1 data, no report tells more than randomized response. Take a cos² prior on "
            "[−ρ, ρ].",
            no.at_most(information, total),
        ),
        Step("Search ρ.", statement),
    )
    return Derivation(statement, steps)


BOUND = Bound(
    name="van_trees_lower",
    title="van Trees for quantiles",
    source=proof("van_trees_lower"),
    task="mean",
    side="lower",
    grade="sharp",
    derive=_derive,
    judge=_claim,
    family=lambda case, chosen: CosinePrior(case.t, chosen["centre"], chosen["rho"]),
    tiers=512,
)
