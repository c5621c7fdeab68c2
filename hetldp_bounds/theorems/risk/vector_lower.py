"""Lower bounds on the mean squared error of a vector: by van Trees, and the paper's by Assouad.

The numbered steps are those of docs/proofs/vector_rmse_lower.md.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof, Step
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.statements.scope import SEQUENTIAL
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import d, r, t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.reductions import ONE_AXIS, reduced
from hetldp_bounds.theorems.risk import mean_lower
from hetldp_bounds.theorems.risk.common import risk_at_least
from hetldp_bounds.theorems.vector.assouad_lower import hypercube_risk
from hetldp_bounds.theorems.vector.van_trees_lower import (
    define_largest_score,
    largest_score,
    slope_at_zero,
    slope_at_zero_formula,
)


def _claim(case: Case, _: Choice) -> Claim:
    sample, dim = case.sample, case.dim
    score = sample.keep("largest score", lambda: largest_score(sample.eps))
    # Step 1: the reports' information.
    reports = sample.high(np.minimum(score**2, dim))
    # Steps 2 and 3: the van Trees inequality, at the best normal prior.
    error = dim * slope_at_zero(dim) / (math.sqrt(reports) + math.sqrt(dim))
    return risk_at_least(case, error**2, lambda: {"g": score})


def _derive() -> Derivation:
    let = Proof()
    most = over_tiers(no.least(define_largest_score(let) ** 2, d))
    reports = let("I_reports", "the most Fisher information of the reports", most)
    h = let("h", "the slope of the mean against the centre, at 0", slope_at_zero_formula())
    statement = no.at_least(t, r * d * h / (sp.sqrt(reports) + sp.sqrt(d)))
    let.step(
        "Let each user hold r·G/‖G‖, where G is normal about an unknown centre. An ε-LDP "
        "report's score has a norm of at most g.",
        reports,
    )
    let.step("Take a normal prior on the centre. The mean's slope averages simply.", h)
    return let.conclude("By the van Trees inequality, at the prior's best variance,", statement)


def _derive_assouad() -> Derivation:
    loss = hypercube_risk(sp.S.Half).loss
    error = sp.sqrt(loss.expression)
    step = Step("The worst risk is at least that.", no.at_least(t, error))
    return replace(loss, expression=error, steps=(*loss.steps, step))


BOUNDS = (
    Bound(
        name="assouad_rmse_lower",
        title="a hypercube, by Assouad's method",
        source=paper("the proof of thm:highDimLB", "erratum E8"),
        task="vector",
        side="lower",
        loss="rmse",
        scope=SEQUENTIAL,
        grade="explicit",
        derive=_derive_assouad,
    ),
    sharp_bound(
        name="vector_rmse_lower",
        title="van Trees, on a projected normal",
        task="vector",
        side="lower",
        loss="rmse",
        scope=SEQUENTIAL,
        derive=_derive,
        judge=_claim,
        examples=({"users": "1:40,30:10", "dim": 3},),
        tiers=512,
    ),
    reduced(mean_lower.BOUND, "axis_van_trees_rmse_lower", ONE_AXIS),
)
