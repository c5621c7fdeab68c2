"""The worst mean squared ℓ₂ error of each histogram mechanism.

The numbered steps are those of docs/proofs/items_rmse.md.
"""

from __future__ import annotations

import math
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
from hetldp_bounds.theorems.histogram.item_coins import coin_values, define_chances
from hetldp_bounds.theorems.risk.common import risk_at_most, risk_bound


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

    def symbols() -> dict[str, Any]:
        return coin_values(case, channel, settings)

    return risk_at_most(case, np.float64(1) / precision, symbols, settings.chosen())


def _derive(channel: ItemChannel) -> Derivation:
    let = Proof()
    p, q = define_chances(let, channel)
    lift = p[j] - q[j]
    h = let("h", "the chance that it supports an item, if all are as common", q[j] + lift / d, by=j)
    risk = let(
        "R", "the worst risk of one user's own estimate", d * h[j] * (1 - h[j]) / lift**2, by=j
    )
    statement = no.at_most(t, 1 / sp.sqrt(over_tiers(1 / risk[j])))
    let.step("The items' variances sum to the most at the uniform histogram.", risk)
    return let.conclude("Weight each user by 1/R.", statement)


def bounds_for(channel: Channel) -> tuple[Bound, ...]:
    """Return the bound for a histogram mechanism whose users report independently."""
    if not (isinstance(channel, ItemChannel) and channel.independent_users):
        return ()
    bound = risk_bound(
        "items_rmse",
        name=f"{channel.name}_rmse",
        title=f"{channel.title}, by its variance",
        task="histogram",
        side="upper",
        channel=channel,
        takes=channel.takes,
        needs=(DIM_ABOVE_ONE,),
        derive=partial(_derive, channel),
        judge=partial(_claim, channel=channel),
        tune=partial(_best_settings, channel=channel),
        tiers=256,
    )
    return (bound,)


BOUNDS = tuple(bound for channel in CHANNELS.values() for bound in bounds_for(channel))
