"""The worst mean squared ℓ₂ error of each histogram mechanism.

The numbered steps are those of docs/proofs/items_rmse.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels.base import Channel, Settings
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import d, t
from hetldp_bounds.theorems.histogram.item_coins import coin_values, define_chances, independent
from hetldp_bounds.theorems.records import channel_bound
from hetldp_bounds.theorems.risk.common import risk_at_most


def _precision(case: Case, channel: ItemChannel, settings: Settings) -> float:
    """Return Σ 1/R over the users, where R is the worst risk of one user's own estimate."""
    sample = case.sample
    coins = channel.coins(sample.eps, case.dim, settings, sample.designs)
    return float(sample.low(coins.weight * coins.lift)) / case.dim


def _best_settings(case: Case, channel: ItemChannel) -> Choice:
    tried = [replace(each, weights="rmse") for each in channel.candidates(case)]
    precision = partial(_precision, case, channel)
    best = max(tried, key=precision)
    return max([best, *channel.neighbours(case, best)], key=precision).chosen()


def _claim(case: Case, choice: Choice, channel: ItemChannel) -> Claim:
    settings = channel.settings({**choice, "weights": "rmse"})
    if not (precision := _precision(case, channel, settings)) > 0:
        return Claim(-math.inf)

    symbols = partial(coin_values, case, channel, settings)
    return risk_at_most(case, np.float64(1) / precision, symbols, settings.chosen())


def own_risk_formula(let: Proof, channel: ItemChannel) -> Any:
    """Return R in tier j: the worst risk of one user's own estimate."""
    p, q = define_chances(let, channel)
    lift = p[j] - q[j]
    h = let("h", "the chance that it supports an item, if all are as common", q[j] + lift / d, by=j)
    return d * h[j] * (1 - h[j]) / lift**2


def _derive(channel: ItemChannel) -> Derivation:
    let = Proof()
    risk = let(
        "R", "the worst risk of one user's own estimate", own_risk_formula(let, channel), by=j
    )
    statement = no.at_most(t, 1 / sp.sqrt(over_tiers(1 / risk[j])))
    let.step("The items' variances sum to the most at the uniform histogram.", risk)
    return let.conclude("Weight each user by 1/R.", statement)


def _bound(channel: ItemChannel) -> Bound:
    return channel_bound(
        channel,
        "rmse",
        "by its variance",
        page="items_rmse",
        side="upper",
        loss="rmse",
        needs=(DIM_ABOVE_ONE,),
        derive=partial(_derive, channel),
        judge=partial(_claim, channel=channel),
        tune=partial(_best_settings, channel=channel),
        tiers=256,
    )


def bounds_for(channels: Iterable[Channel]) -> tuple[Bound, ...]:
    """Return the bound for each histogram mechanism whose users report independently."""
    return tuple(map(_bound, independent(channels)))


BOUNDS = bounds_for(CHANNELS.values())
