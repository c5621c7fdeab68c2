"""Le Cam's two points for the mean squared error, which win where users are few.

The numbered steps are those of docs/proofs/two_point_rmse_lower.md.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.notation import J, j, n_j
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.symbols import r, t
from hetldp_bounds.theorems.lemmas.likelihood_ratio import hellinger
from hetldp_bounds.theorems.lemmas.randomized_response import define_eta
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.risk.common import risk_at_least


def _claim(case: Case, _: Choice, *, stretch: float) -> Claim:
    sample, (low, high) = case.sample, case.within
    if not high > low:
        return Claim(-math.inf)

    def centre(half: Any) -> Any:
        return np.clip(0, low + half, high - half)

    def cost(half: Array) -> Array:
        means = np.clip([centre(half) - half, centre(half) + half], low, high)
        first, second = (sample.coins.chances((1 + each) / 2, (1 - each) / 2) for each in means)
        # Step 1: one report's squared Hellinger distance.
        distance = hellinger(sample.coins.lift * half[:, None], first, second)
        return sample.high(-np.log1p(-np.minimum(distance * (1 + 1e-14), 1))) - np.log(half)

    half, least = lowest(cost, min(case.t, (high - low) / 4), (high - low) / 2)
    # Step 2: the Bayes risk of the two points.
    risk = (stretch * math.exp(-least)) ** 2
    return risk_at_least(case, risk, lambda: {"m": centre(half), "delta": half}, {"half_gap": half})


def _derive(scale: Any) -> Derivation:
    let = Proof()
    eta = define_eta(let)
    m = let("m", "the middle of two means of ±1 data, as near 0 as it may be")
    delta = let("delta", "half their distance, which is searched")
    each = sum(sp.sqrt((1 + sign * eta * m) ** 2 - (eta * delta) ** 2) for sign in (1, -1)) / 2
    affinity = let(
        "H", "the Hellinger affinity of all the reports", sp.Product(each**n_j, (j, 1, J))
    )
    statement = no.at_least(t, scale * delta * affinity)
    let.step("On two values, no report tells more than randomized response.", affinity)
    return let.conclude(
        "By the Cauchy–Schwarz inequality, the Bayes risk of the two gives", statement
    )


def _bound(name: str, task: str, place: str, scale: Any, **more: Any) -> Bound:
    return sharp_bound(
        name=f"{name}_rmse_lower",
        title=f"two points{place}",
        page="two_point_rmse_lower",
        task=task,
        side="lower",
        loss="rmse",
        scope=ANY,
        derive=partial(_derive, scale),
        judge=partial(_claim, stretch=float(scale.subs(r, 1))),
        tiers=128,
        **more,
    )


BOUNDS = (
    _bound("two_point", "mean", "", sp.S.One),
    _bound("axis", "vector", ", on one axis", r),
    _bound("pair", "histogram", ", on two items", 1 / sp.sqrt(2), needs=(DIM_ABOVE_ONE,)),
)
