"""The bounds for the cap mechanisms with every user weighted alike, when the tiers' means differ.

The numbered steps are those of docs/proofs/caps_population.md.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import n, r, t
from hetldp_bounds.theorems.lemmas.population import define_share_gap, weighted_alike
from hetldp_bounds.theorems.vector import (
    fourier_upper,
    halfspace_upper,
    privunit_mixture,
    privunit_variance,
    sphere_upper,
)


def _claim(case: Case, choice: Choice, inner: Bound) -> Claim:
    # Step 1: whole counts miss the shares, and the bias from that comes out of the error.
    bias = 2 * case.share_gap
    if not case.t > bias:
        return Claim(-np.inf)
    # Step 2: the bound itself, which takes equal weights from the case.
    return inner.evaluator.claim(replace(case, t=case.t - bias), choice).carried(
        lambda: {"Delta": case.share_gap},
        lambda number: number + bias if inner.expression.lhs == t else number,
    )


def _derive(inner: Bound) -> Derivation:
    let = Proof()
    bias = let("t_bias", "the most bias from the whole counts", 2 * r * define_share_gap(let))

    changes = {t: t - bias}
    let.include((each for each in inner.derivation.where if each.name != "W"), changes, w=1 / n)

    left, right = inner.expression.args
    statement = no.at_most(left, right + bias if left == t else right.xreplace(changes))
    let.step("Whole counts miss the shares, and that bias comes out of t.", bias)
    return let.conclude(
        f"The proof of {inner.name} holds for any weights, and unlike users.", statement
    )


def _bound(inner: Bound) -> Bound:
    example = {"users": "1:60%,3:40%", "n": 9001, "dim": 3, "radius": 2, "weights": "population"}
    return replace(
        inner,
        name=f"{inner.name}_population",
        title=f"{inner.title}, each user weighted alike",
        source=proof("caps_population"),
        derive=lambda: _derive(inner),
        judge=lambda case, choice: _claim(case, choice, inner),
        examples=(example,),
        **weighted_alike(*inner.needs),
    )


BOUNDS = tuple(
    _bound(inner)
    for inner in (
        *sphere_upper.BOUNDS,
        *halfspace_upper.BOUNDS,
        *fourier_upper.BOUNDS,
        privunit_variance.BOUND,
        privunit_mixture.BOUND,
    )
)
