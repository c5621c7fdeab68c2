"""The normal approximation for each histogram mechanism. It proves nothing."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.channels import subset
from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import beta, d, t
from hetldp_bounds.theorems.histogram.item_coins import coin_values, define_coins
from hetldp_bounds.theorems.mean.rr_normal import normal_claim
from hetldp_bounds.theorems.records import channel_bound


def _claim(case: Case, channel: ItemChannel) -> Claim:
    sample = case.sample
    coins = channel.coins(sample.eps, case.dim, None, sample.designs)
    held = np.unique(np.round(np.geomspace(2, case.dim, 24)))
    heads, tails = coins.chances(1 / held)
    variance = (coins.weight**2 * heads * tails) @ sample.shares
    variance /= sample.n * ((coins.weight * coins.lift) @ sample.shares) ** 2
    # Two frequencies that sum to 1 miss together.
    z = -ndtri(case.beta / (2 * held if case.dim > 2 or not channel.sums_to_one else np.full(1, 2)))
    worst = np.argmax(z**2 * variance)

    def symbols() -> dict[str, Any]:
        return {"K": held[worst], **coin_values(case, channel, channel.settings_type())}

    return normal_claim(case, variance[worst], z[worst], symbols)


def _derive(channel: ItemChannel) -> Derivation:
    let = Proof()
    p, q, a = define_coins(let, channel)
    held = let("K", "the number of items that share the users evenly; the worst is searched")
    lift = p[j] - q[j]
    z = let("z", "the chance that a report supports one of them", q[j] + lift / held, by=j)[j]
    variance = over_tiers(a[j] ** 2 * z * (1 - z)) / over_tiers(a[j] * lift) ** 2
    v = let("v", "the variance of its estimate", variance)
    each = no.either(beta, no.equal(d, 2), beta / held) if channel.sums_to_one else beta / held
    statement = no.equal(t, sp.sqrt(2 * v) * sp.erfcinv(each))
    text = "Let K items share the users evenly, and give each an equal share of β."
    return let.conclude(text, statement)


def _bound(channel: ItemChannel) -> Bound:
    return channel_bound(
        channel,
        "normal",
        "if each item's error were normal",
        side="approximate",
        needs=(DIM_ABOVE_ONE,),
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        tiers=128,
    )


def bounds_for(channels: Iterable[Channel]) -> tuple[Bound, ...]:
    """Return the approximation for each histogram mechanism."""
    return tuple(_bound(each) for each in channels if isinstance(each, ItemChannel))


# The first approximation starts every search, so it is that of the mechanism that usually wins.
BOUNDS = bounds_for(dict.fromkeys([subset.CHANNEL, *CHANNELS.values()]))
