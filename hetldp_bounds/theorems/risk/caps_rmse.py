"""The worst mean squared error of a cap mechanism: unbiased, or shrunk towards 0.

The numbered steps are those of docs/proofs/caps_rmse.md.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import sympy as sp

from hetldp_bounds.channels import duchi, privunit
from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.symbols import r, t
from hetldp_bounds.theorems.records import channel_bound
from hetldp_bounds.theorems.risk.common import risk_at_most
from hetldp_bounds.theorems.vector.cap_moments import cap_values, define_cap


def _claim(case: Case, choice: Choice, *, channel: CapChannel, shrunk: bool) -> Claim:
    sample, cap = case.sample, channel.sample_cap(case.sample, case.dim)
    if not (total := sample.low(cap.radius**-2.0)) > 0:
        return Claim(-math.inf)
    # Step 1: the risk at the mean 0, and how far it falls by the ball's surface.
    variance = 1 / total
    fall = max(sample.low(cap.radius**-4.0), 0) / sample.high(cap.radius**-2.0) ** 2
    if not shrunk:
        return risk_at_most(case, variance, lambda: cap_values(cap))
    # Step 2: these odds (1 − c)/c are the best.
    odds = max(math.sqrt(fall), variance - fall)
    if choice.get("shrink"):  # A stored plan has fixed it.
        odds = 1 / choice["shrink"] - 1
    shrink = 1 / (1 + odds)
    risk = shrink**2 * (variance + max(odds**2 - fall, 0))

    def symbols() -> dict[str, Any]:
        return {"c": shrink, **cap_values(cap)}

    return risk_at_most(case, risk, symbols, {"shrink": float(shrink)})


def _derive(channel: CapChannel, shrunk: bool) -> Derivation:
    let = Proof()
    radius = define_cap(let, channel).radius
    risk = v = let("v", "the unbiased estimate's risk at the mean 0", 1 / over_tiers(radius**-2))
    if shrunk:
        fall = let("w", "the sum of the squared weights", v**2 * over_tiers(radius**-4))
        c = let("c", "the factor by which the estimate is shrunk; any is valid")
        risk = c**2 * v + no.most((1 - c) ** 2 - c**2 * fall, 0)
    statement = no.at_most(t, r * sp.sqrt(risk))
    let.step("Every report has the norm B, and the weight v/B².", v)
    return let.conclude(
        "The risk is linear in the mean's squared norm, which is from 0 to 1.", statement
    )


def _bound(channel: CapChannel, *, shrunk: bool) -> Bound:
    return channel_bound(
        channel,
        "shrunk_rmse" if shrunk else "rmse",
        "shrunk towards 0" if shrunk else "by its variance",
        page="caps_rmse",
        side="upper",
        loss="rmse",
        estimator="minimax" if shrunk else "unbiased",
        derive=partial(_derive, channel, shrunk),
        judge=partial(_claim, channel=channel, shrunk=shrunk),
        examples=({"users": "1:200", "dim": 20}, {"users": "3:30", "dim": 1}),
        tiers=256,
    )


BOUNDS = tuple(
    _bound(module.CHANNEL, shrunk=shrunk)
    for shrunk in (False, True)
    for module in (privunit, duchi)
)
