"""The moment generating function of a cap mechanism's error along a random direction."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtr

from hetldp_bounds.channels.caps import Cap, CapChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import excess, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Step, over_users
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import d

CAP_CHANNELS = [channel for channel in CHANNELS.values() if isinstance(channel, CapChannel)]
# E|G|^k / k! for a standard normal G, highest power first, from the third on.
_MOMENTS = [2 ** (-k / 2) / math.gamma(k / 2 + 1) if k > 2 else 0 for k in range(32, -1, -1)]
_RARITIES = (4, 10, 20)
_TERMS = np.arange(600.0)
# Covers the rounding in a cap's moments.
_INFLATE = 1 + 1e-9


def log_sum(logs: Array) -> Array:
    top = logs.max(axis=1)
    return top + np.log(np.exp(logs - top[:, None]).sum(axis=1))


def log_kummer_above(b: float, y: Array) -> Array:
    """Bound log ₁F₁(½; b; y) from above, for y ≥ 0: a partial sum and a geometric rest."""
    logs = np.cumsum(np.log(y)[:, None] + np.log((_TERMS + 0.5) / (_TERMS + 1) / (_TERMS + b)), 1)
    logs[:, -1] -= np.log1p(-y / (b + len(_TERMS)))
    return np.fmin(np.logaddexp(0, log_sum(logs)), y)


def _cubic(x: Array) -> Array:
    """Return e^x − 1 − x − x²/2, rounded up, for x ≥ 0."""
    return np.where(x < 0.01, x**3 / 6 * np.exp(x / 3), excess(x) - x**2 / 2)


def _remainder(reach: Array, dim: int, cap: Cap) -> Array:
    """Bound the moments from the third on, where s·w·B is `reach`."""
    sigma = reach / math.sqrt(dim)
    closed = 2 * np.exp(sigma**2 / 2) * ndtr(sigma) - 1 - sigma * math.sqrt(2 / math.pi)
    series = np.where(sigma < 1, np.polyval(_MOMENTS, sigma), closed - sigma**2 / 2)
    whole = _cubic(reach)
    least = np.fmin(cap.density / 2 * series, whole)
    for rarity in _RARITIES if dim > 1 else ():
        # A report is further along u than the root of this with chance e^−rarity/2 or less.
        square = -np.expm1(-2 * (np.log(cap.density) + rarity) / (dim - 1))
        usual = cap.along / cap.radius**2 * _cubic(reach * np.sqrt(square)) / square
        least = np.fmin(least, usual + whole * math.exp(-rarity) / 2)
    return least


@dataclass(frozen=True)
class WeightedCaps:
    """The users of a case under one cap mechanism, with weights that are not normalised."""

    case: Case
    cap: Cap
    weight: Array


# For each s·t, and the same tilt on the weights as they stand: the logarithm of what turns the
# moment generating function into a miss chance.
Conversion = Callable[[WeightedCaps, Array, Array], Array]


def _claim(case: Case, channel: CapChannel, conversion: Conversion) -> Claim:
    sample, dim = case.sample, case.dim
    cap = channel.sample_cap(sample, dim)
    weight = (cap.radius.min() / cap.radius) ** 2
    gap = case.t * sample.low(weight) / _INFLATE
    if not gap > 0:
        return Claim(-np.inf)
    across = sample.high(weight**2 * cap.across)
    extra = sample.high(weight**2 * np.maximum(cap.along - cap.across, 0))

    def log_miss(product: Array) -> Array:
        s = product / gap
        rest = sample.high(_remainder(s[:, None] * weight * cap.radius, dim, cap))
        moments = s**2 * across / 2 + rest + log_kummer_above(dim / 2, s**2 * extra / 2)
        return moments + conversion(WeightedCaps(case, cap, weight), product, s)

    product, exponent = lowest(log_miss, 1e-2, 3 * (dim + 30) - 3 * math.log(case.beta))
    return Claim(miss_at_most(exponent, case.beta), {"s": product / case.t})


def _derive(last: Callable[[Any], tuple[Step, ...]]) -> Derivation:
    s, w = no.s, no.w
    along, across, rest, radius, projection = no.named("V_par V_perp R B Z_u")
    anisotropy = s**2 * over_users(w**2 * (along - across), w, along, across) / 2
    moments = sp.exp(over_users(s**2 * w**2 * across / 2 + rest, w, across, rest))
    moments *= sp.hyper([sp.S.Half], [d / 2], anisotropy)
    reach = s * w * radius
    steps = (
        Step(
            "R covers a report's moments from the third on. Two finer bounds are used if less.",
            no.at_most(rest, sp.exp(reach) - 1 - reach - reach**2 / 2),
        ),
        Step(
            "Let Z_u be the error's part along a uniform direction u. A report has the second "
            "moments V_par along its user's direction and V_perp across. By Jensen, one direction "
            "for all users is the worst.",
            no.at_most(no.Mean(sp.exp(s * projection)), moments),
        ),
        *last(moments),
    )
    return Derivation(steps[-1].statement, steps)


def cap_bounds(
    method: str,
    title: str,
    conversion: Conversion,
    steps: Callable[[Any], tuple[Step, ...]],
    **more: Any,
) -> tuple[Bound, ...]:
    """Return the bound by one `method` for each of the cap mechanisms."""

    def bound(channel: CapChannel) -> Bound:
        return Bound(
            name=f"{channel.name}_{method}",
            title=f"{channel.title}, {title}",
            source=proof(method),
            task="vector",
            side="upper",
            grade="sharp",
            channel=channel,
            derive=lambda: _derive(steps),
            judge=lambda case, _: _claim(case, channel, conversion),
            tiers=256,
            **more,
        )

    return tuple(map(bound, CAP_CHANNELS))
