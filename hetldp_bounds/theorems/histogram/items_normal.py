"""The normal approximation for each histogram mechanism. It proves nothing."""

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
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Step
from hetldp_bounds.symbols import beta, k, t
from hetldp_bounds.theorems.mean.rr_normal import normal_claim


def _claim(case: Case, channel: ItemChannel) -> Claim:
    sample = case.sample
    coins = channel.coins(sample.eps, case.dim)
    held = np.unique(np.round(np.geomspace(2, case.dim, 24)))
    heads, tails = coins.chances(1 / held)
    variance = (coins.weight**2 * heads * tails) @ sample.shares
    variance /= sample.n * ((coins.weight * coins.lift) @ sample.shares) ** 2
    # Two frequencies that sum to 1 miss together.
    z = -ndtri(case.beta / (2 * held if case.dim > 2 or not channel.sums_to_one else np.full(1, 2)))
    worst = np.argmax(z**2 * variance)
    return normal_claim(case, variance[worst], z[worst])


def _derive() -> Derivation:
    statement = no.equal(t, sp.sqrt(2 * no.v) * sp.erfcinv(beta / k))
    text = "Let k items share the users evenly, each with the variance v, and take the worst k."
    return Derivation(statement, (Step(text, statement),))


def bounds_for(channel: Channel) -> tuple[Bound, ...]:
    """Return the approximation for a histogram mechanism."""
    if not isinstance(channel, ItemChannel):
        return ()
    bound = Bound(
        name=f"{channel.name}_normal",
        title=f"{channel.title}, if each item's error were normal",
        source="the central limit theorem",
        task="histogram",
        side="approximate",
        grade="sharp",
        status="approximate",
        channel=channel,
        needs=(DIM_ABOVE_ONE,),
        derive=_derive,
        judge=lambda case, _: _claim(case, channel),
        tiers=128,
    )
    return (bound,)


# The first approximation starts every search, so it is that of the mechanism that usually wins.
_CHANNELS = dict.fromkeys([subset.CHANNEL, *CHANNELS.values()])
BOUNDS = tuple(bound for channel in _CHANNELS for bound in bounds_for(channel))
