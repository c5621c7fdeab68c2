"""The worst mean squared error when every user has the same weight, and tiers may differ.

The numbered steps are those of docs/proofs/population_rmse.md.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels import duchi, privunit, rr
from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import n, r, t
from hetldp_bounds.theorems.histogram.item_coins import coin_values, independent
from hetldp_bounds.theorems.lemmas.population import define_share_gap, weighted_alike
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins, side_values
from hetldp_bounds.theorems.records import channel_bound
from hetldp_bounds.theorems.risk.common import risk_at_most
from hetldp_bounds.theorems.risk.items_rmse import own_risk_formula
from hetldp_bounds.theorems.vector.cap_moments import cap_values, define_cap

# The worst risk of one user's own estimate, in each tier, and the values for its statement.
OwnRisk = Callable[[Case, Any], tuple[Array, dict[str, Any]]]


def _bound(
    channel: Channel,
    own_risk: OwnRisk,
    formula: Callable[[Proof, Any], Any],
    squared_diameter: int,
    scale: Any = 1,
    needs: tuple[Hypothesis, ...] = (),
    **question: Any,
) -> Bound:
    def judge(case: Case, _: Choice) -> Claim:
        each, symbols = own_risk(case, channel)
        risk = case.sample.high(each) / case.sample.n**2 + squared_diameter * case.share_gap**2
        return risk_at_most(case, risk, lambda: {"Delta": case.share_gap, **symbols})

    def derive() -> Derivation:
        let = Proof()
        each = let("R", "the worst risk of one user's own estimate", formula(let, channel), by=j)[j]
        bias = squared_diameter * define_share_gap(let) ** 2
        statement = no.at_most(t, scale * sp.sqrt(over_tiers(each) / n**2 + bias))
        let.step("Each user's own estimate is unbiased for their tier.", each)
        return let.conclude(
            "The variances add. Whole counts miss the shares, which is a bias.", statement
        )

    return channel_bound(
        channel,
        "population_rmse",
        "each user weighted alike",
        page="population_rmse",
        side="upper",
        loss="rmse",
        derive=derive,
        judge=judge,
        examples=({"users": "2:60%,3:40%", "n": 7, "weights": "population", **question},),
        tiers=256,
        **weighted_alike(*needs),
    )


def _coin_risk(case: Case, _: Channel) -> tuple[Array, dict[str, Any]]:
    coins = case.sample.coins
    spread = np.where(coins.q > 0.5, coins.q * coins.not_q, 0.25)
    spread = np.where(coins.p < 0.5, coins.p * coins.not_p, spread)
    symbols = {"h": np.clip(0.5, coins.q, coins.p), **side_values(case.sample)}
    return 4 * spread / coins.lift**2, symbols


def _coin_formula(let: Proof, _: Channel) -> Any:
    eta, p, q = define_coins(let, design=True)
    nearest = no.nearest(sp.S.Half, q[j], p[j])
    h = let("h", "the chance of a yes at which the variance is largest", nearest, by=j)[j]
    return 4 * h * (1 - h) / eta**2


def _cap_risk(case: Case, channel: CapChannel) -> tuple[Array, dict[str, Any]]:
    cap = channel.sample_cap(case.sample, case.dim)
    return cap.radius**2, cap_values(cap)


def _cap_formula(let: Proof, channel: CapChannel) -> Any:
    return define_cap(let, channel).radius ** 2


def _item_risk(case: Case, channel: ItemChannel) -> tuple[Array, dict[str, Any]]:
    settings = channel.settings_type(weights="rmse")
    coins = channel.coins(case.sample.eps, case.dim, settings, case.sample.designs)
    return case.dim / (coins.weight * coins.lift), coin_values(case, channel, settings)


def bounds_for(channels: Iterable[Channel]) -> tuple[Bound, ...]:
    """Return the bound for each histogram mechanism whose users report independently."""
    return tuple(
        _bound(channel, _item_risk, own_risk_formula, 2, needs=(DIM_ABOVE_ONE,), dim=5)
        for channel in independent(channels)
    )


BOUNDS = (
    _bound(rr.CHANNEL, _coin_risk, _coin_formula, 4),
    _bound(privunit.CHANNEL, _cap_risk, _cap_formula, 4, r, dim=3),
    _bound(duchi.CHANNEL, _cap_risk, _cap_formula, 4, r, dim=3),
    *bounds_for(CHANNELS.values()),
)
