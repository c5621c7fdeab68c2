"""The moment generating function of a cap mechanism's error along a random direction.

The numbered steps are those of docs/proofs/sphere.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.special import ndtr

from hetldp_bounds.channels.caps import Cap, CapChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import excess, lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import d
from hetldp_bounds.theorems.records import channel_bound
from hetldp_bounds.theorems.vector.cap_moments import cap_values, define_moments, relative_weights

CAP_CHANNELS = [channel for channel in CHANNELS.values() if isinstance(channel, CapChannel)]
# E|G|^k / k! for a standard normal G, highest power first, from the third on.
_MOMENTS = [2 ** (-k / 2) / math.gamma(k / 2 + 1) if k > 2 else 0 for k in range(32, -1, -1)]
_RARITIES = (4, 10, 20)
_TERMS = np.arange(600.0)
# Covers the rounding in a cap's moments.
INFLATE = 1 + 1e-9


def log_sum(logs: Array) -> Array:
    """Return the logarithm of each row's sum, from the logarithms of its terms."""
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


def _remainders(reach: Array, dim: int, cap: Cap) -> tuple[Array, Array, list[tuple[Array, Array]]]:
    """Step 4: return each bound on the moments from the third on, where s·w·B is `reach`.

    The first is from the report's norm, and the second from a normal's moments. The rest split the
    reports at a cosine x, and come with x².
    """
    by_norm = _cubic(reach)
    sigma = reach / math.sqrt(dim)
    closed = 2 * np.exp(sigma**2 / 2) * ndtr(sigma) - 1 - sigma * math.sqrt(2 / math.pi)
    series = np.where(sigma < 1, np.polyval(_MOMENTS, sigma), closed - sigma**2 / 2)
    by_splitting = []
    for rarity in _RARITIES if dim > 1 else ():
        # A report is further along u than the root of this with chance e^−rarity/2 or less.
        square = -np.expm1(-2 * (np.log(cap.density) + rarity) / (dim - 1))
        usual = cap.along / cap.radius**2 * _cubic(reach * np.sqrt(square)) / square
        by_splitting.append((usual + by_norm * math.exp(-rarity) / 2, square))
    return by_norm, cap.density / 2 * series, by_splitting


def _remainder(reach: Array, dim: int, cap: Cap) -> Array:
    """Step 4: return R, the least of those bounds."""
    by_norm, by_normal, by_splitting = _remainders(reach, dim, cap)
    return reduce(np.fmin, [bound for bound, _ in by_splitting], np.fmin(by_normal, by_norm))


@dataclass(frozen=True)
class WeightedCaps:
    """The users of a case under one cap mechanism, with weights that do not sum to 1."""

    case: Case
    cap: Cap
    weight: Array


class Symbols(NamedTuple):
    """The symbols that the two methods share. The last four are for tier j."""

    s: Any
    mgf: Any
    weight: Any
    radius: Any
    along: Any
    across: Any


class Method(NamedTuple):
    """A way from the moment generating function to a miss chance.

    Attributes
    ----------
    log_factor : callable
        ``log_factor(users, product, s)`` returns the logarithm of the factor that does it, for each
        s·t in `product`. `s` is the same tilt, on the weights as they stand. It also returns a
        function that gives the values of its own symbols, at the first tilt.
    derive : callable
        ``derive(let, symbols)`` adds the steps of the proof, and returns its Derivation.
    """

    log_factor: Callable[[WeightedCaps, Array, Array], tuple[Array, Callable[[], dict[str, Any]]]]
    derive: Callable[[Proof, Symbols], Derivation]


def log_mgf(sample: Sample, dim: int, cap: Cap, weight: Array) -> Callable[[Array], Array]:
    """Return a bound on the log moment generating function of a weighted sum, at each tilt."""
    across = sample.high(weight**2 * cap.across)
    extra = sample.high(weight**2 * np.maximum(cap.along - cap.across, 0))

    def at(s: Array) -> Array:
        # Step 2: each user's second moment across their direction, and the remainder.
        rest = sample.high(_remainder(s[:, None] * weight * cap.radius, dim, cap))
        # Step 3: what their own direction adds.
        return s**2 * across / 2 + rest + log_kummer_above(dim / 2, s**2 * extra / 2)

    return at


def _claim(case: Case, channel: CapChannel, method: Method) -> Claim:
    sample, dim = case.sample, case.dim
    cap = channel.sample_cap(sample, dim)
    weight = relative_weights(case, cap)
    users, gap = WeightedCaps(case, cap, weight), case.t * sample.low(weight) / INFLATE
    if not gap > 0:
        return Claim(-np.inf)
    along_a_direction = log_mgf(sample, dim, cap, weight)

    def log_miss(product: Array) -> Array:
        s = product / gap
        return along_a_direction(s) + method.log_factor(users, product, s)[0]

    product, exponent = lowest(log_miss, 1e-2, 3 * (dim + 30) - 3 * math.log(case.beta))

    def values() -> Values:
        own = method.log_factor(users, np.array([product]), np.array([product / gap]))[1]()
        shared = _mgf_values(product / gap * weight * cap.radius, dim, cap)
        return Values(np.exp(exponent), s=product / case.t, **shared, **own)

    return Claim(miss_at_most(exponent, case.beta), {"s": product / case.t}, values)


def _mgf_values(reach: Array, dim: int, cap: Cap) -> dict[str, Any]:
    """Return the values for `_define_mgf`, where s·w·B is `reach`."""
    _, by_normal, by_splitting = _remainders(reach, dim, cap)
    found = {**cap_values(cap), "V_par": cap.along, "V_perp": cap.across, "R_2": by_normal}
    found |= {"R": _remainder(reach, dim, cap), "x": np.ones(len(reach))}
    if by_splitting:
        bounds, squares = np.transpose(by_splitting, (1, 0, 2))
        found["x"] = np.sqrt(np.choose(np.nan_to_num(bounds, nan=np.inf).argmin(0), squares))
    return found


def _define_mgf(let: Proof, channel: CapChannel) -> Symbols:
    """Define N, the bound on the moment generating function along a random direction."""
    cap, along, across, w = define_moments(let, channel)
    radius = cap.radius
    s = let("s", "the tilt, which is searched; any s above 0 is valid")

    def cubic(x: Any) -> Any:
        return sp.exp(x) - 1 - x - x**2 / 2

    reach = let("lambda", "the largest size of a tilted term", s * w * radius, by=j)[j]
    first = let("R_1", "the bound on R from the report's norm", cubic(reach), by=j)[j]
    sigma = let("sigma", "the usual size of a tilted term", reach / sp.sqrt(d), by=j)[j]
    normal = 2 * no.discounted_half(-sigma) - 1 - sigma * sp.sqrt(2 / sp.pi) - sigma**2 / 2
    second = let("R_2", "the bound on R from a normal's moments", cap.density * normal / 2, by=j)[j]
    x = let("x", "a cosine, which is searched; any in (0, 1] is valid", by=j)[j]
    rare = cap.density * (1 - x**2) ** ((d - 1) / 2) / 2
    split = along * cubic(reach * x) / (radius * x) ** 2 + first * rare
    third = let("R_3", "the bound on R from splitting the reports at the cosine x", split, by=j)[j]
    meaning = "a bound on a tilted term's moments from the third on"
    rest = let("R", meaning, no.least(first, second, third), by=j)[j]

    extra = s**2 * over_tiers(w**2 * (along - across)) / 2
    own_direction = sp.hyper([sp.S.Half], [d / 2], extra)
    bound = sp.exp(over_tiers(s**2 * w**2 * across / 2 + rest)) * own_direction
    meaning = "a bound on the error's moment generating function along a random direction, at s/r"
    return Symbols(s, let("N", meaning, bound), w, radius, along, across)


def _derive(channel: CapChannel, method: Method) -> Derivation:
    let = Proof()
    return method.derive(let, _define_mgf(let, channel))


def cap_bounds(name: str, title: str, method: Method, **more: Any) -> tuple[Bound, ...]:
    """Return the bound by one `method` for each of the cap mechanisms."""

    def bound(channel: CapChannel) -> Bound:
        return channel_bound(
            channel,
            f"{name}",
            f"{title}",
            page=name,
            side="upper",
            derive=lambda: _derive(channel, method),
            judge=lambda case, _: _claim(case, channel, method),
            examples=({"users": "12:300", "dim": 400}, {"users": "3:40", "dim": 2}),
            tiers=256,
            **more,
        )

    return tuple(map(bound, CAP_CHANNELS))
