"""The upper tail of a weighted sum of coins, from its variance and its largest weight alone.

The coins' own chances need not be known, so the lemma also serves for hypergeometric counts. The
proof is in docs/proofs/coin_sums.md, whose steps are named here. Lengths are in units of the
largest weight, so the `deviation` is the standard deviation over that weight.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.special import ndtr

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import BERRY_ESSEEN, bennett_rate, bisect, discounted_half, excess
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions

# A critical value is computed at these deviations only, so that it cannot rise with the users.
_LEVELS = 2.0 ** np.concatenate(
    [np.arange(-64, 0, 0.25), np.arange(0, 8, 1 / 64), np.arange(8, 24)]
)


class CoinSum(NamedTuple):
    """What is known of a centred sum of independent coins, whose weights may have either sign.

    Attributes
    ----------
    least_variance, most_variance : float
    weight : float
        No weight is larger than this in size.
    skew : float
        The third cumulant is at most this, times the weight and the variance, in size.
    """

    least_variance: Any
    most_variance: Any
    weight: Any
    skew: Any = 1.0

    def tail(self, x: Any) -> Array:
        """Bound the chance that the sum is x or more."""
        with np.errstate(all="ignore"):
            # Bennett's bound is 0/0 for a sum that is certain, so its variance is taken as tiny.
            least = np.sqrt(self.least_variance)
            most = np.maximum(np.sqrt(self.most_variance), 1e-60 * self.weight)
            z = x / np.where(x > 0, most, least)
            return np.fmin(
                standard_tail(z, least / self.weight, self.skew), _bennett(z, most / self.weight)
            )


def standard_tail(z: Any, deviation: Any, skew: Any) -> Array:
    """Bound the chance of z standard deviations or more, for this deviation or any larger one."""
    with np.errstate(all="ignore"):
        return np.fmin(_parts(z, deviation, skew)["F"] * (1 + 1e-9), _bennett(z, deviation))


def _parts(z: Any, deviation: Any, skew: Any) -> dict[str, Any]:
    """Return the bound F of steps 1 to 4, and its parts, by their names in the statement."""
    # Step 1: tilt by s, and bound the cumulants by their Taylor series.
    tilt, variance = np.maximum(z, 0) / deviation, deviation**2
    third, fourth = tilt**3 / 6 * np.exp(tilt), tilt**4 / 24 * np.exp(tilt)
    exponent = variance * (skew * tilt**3 / 6 + fourth - tilt**2 / 2)
    drift = variance * (skew * tilt**2 / 2 + third)
    tilted = np.sqrt(variance * np.maximum(1 - skew * tilt - excess(tilt), np.exp(-tilt)))
    # Step 2: what a normal sum would give under the tilt.
    rate = tilt * tilted - drift / tilted
    normal = np.where(z > 0, discounted_half(rate), ndtr(-z))
    # Step 3: a band-limited majorant adds this much area.
    cut = np.minimum(np.sqrt(2 * np.log1p(200 * tilted**2)) / tilted, math.pi)
    spacing = 2 * math.pi / (2 * math.pi - cut)
    area = spacing * (1 / 2 + tilt * np.exp(tilt) * spacing / 12)
    # Step 4: within the band, the characteristic function is near the normal one.
    sine, root = np.sin(cut / 2) ** 2, math.sqrt(math.pi)
    damping = (2 * tilted**2 - 1 / 2) * sine / cut**2
    near = root / 24 * damping**-1.5 + (1 / 64 + area / 12) * damping**-2.0
    near = near + 3 * root * area / 256 * damping**-2.5
    far = 4 * (1 / cut + area) * np.exp(-2 * tilted**2 * sine)
    departure = area / (tilted * math.sqrt(2 * math.pi)) + tilted**2 * near / math.pi + far
    esseen = np.where(z > 0, 2, 1) * BERRY_ESSEEN / tilted
    bound = np.exp(exponent) * np.fmin(normal + np.fmin(departure, esseen), 1)
    parts = {"K": exponent, "mu": drift, "rho": tilted, "M": normal, "U": cut, "e": area}
    return {**parts, "I_near": near, "I_far": far, "E_band": departure, "E_BE": esseen, "F": bound}


def _bennett(z: Any, deviation: Any) -> Array:
    """Step 5: Bennett's inequality, which needs only an upper bound on the variance."""
    rate = bennett_rate(z / deviation)
    return np.where(z > 0, np.fmin(np.exp(-(deviation**2) * rate * (1 - 1e-9)), 1), 1.0)


class CriticalValue(NamedTuple):
    """A number of standard deviations `z`, and the listed deviation and skew that it is for."""

    z: float
    deviation: float
    skew: float


def critical_value(
    level: float, deviation: float, skew: float, *, every_level: bool
) -> CriticalValue:
    """Return a z whose tail is at most `level`, for this deviation or any larger one.

    A plan takes the nearest listed deviation below its own. The test that is run takes the best of
    `every_level` below its own, so its critical value is never above the plan's.
    """
    below = int(np.searchsorted(_LEVELS, deviation, side="right")) if deviation > 0 else 0
    if not below:
        return CriticalValue(math.inf, 0.0, 1.0)
    skew = math.ceil(64 * min(skew, 1)) / 64
    z = _least_z(level, 0 if every_level else below - 1, below, skew)
    return CriticalValue(z, float(_LEVELS[below - 1]), skew)


@lru_cache(maxsize=1024)
def _least_z(level: float, start: int, stop: int, skew: float) -> float:
    deviations = _LEVELS[start:stop]

    def fails(log_z: Array) -> Array:
        return ~(standard_tail(np.exp(log_z), deviations, skew) <= level)

    # Bisection on a fixed grid gives a result that cannot fall as the skew rises.
    return float(np.exp(bisect(fails, np.full(len(deviations), -20.0), 60.0, 22)[1].min()))


def define_tail(
    let: Definitions, z: Any, deviation: Any, skew: Any, of: str, *, above: bool
) -> Any:
    """Define the bound of `standard_tail` in sympy. Each symbol's name ends in `of`.

    With `above`, z is known to be above 0.
    """

    def by_sign(otherwise: Any, positive: Any) -> Any:
        return positive if above else no.either(otherwise, no.at_most(z, 0), positive)

    def own(name: str, meaning: str, formula: Any = None) -> Any:
        return let(f"{name}_{of}", meaning, formula)

    s, variance = own("s", "the tilt", by_sign(0, z) / deviation), deviation**2
    exponent = variance * (skew * s**3 / 6 + s**4 * sp.exp(s) / 24 - s**2 / 2)
    K = own("K", "the exponent of Chernoff's bound", exponent)
    drift = variance * (skew * s**2 / 2 + s**3 * sp.exp(s) / 6)
    mu = own("mu", "the most by which the tilted mean passes the threshold", drift)
    spread = no.most(2 + (1 - skew) * s - sp.exp(s), sp.exp(-s))
    rho = own("rho", "the least tilted deviation", deviation * sp.sqrt(spread))
    normal = by_sign(no.Phi(-z), no.discounted_half(s * rho - mu / rho))
    M = own("M", "what a normal sum would give", normal)
    U = own("U", "where the characteristic function is split; any value up to π is valid")
    spacing = 2 * sp.pi / (2 * sp.pi - U)
    e = own("e", "the area that the majorant adds", spacing / 2 + s * sp.exp(s) * spacing**2 / 12)
    c = (2 * rho**2 - sp.S.Half) * sp.sin(U / 2) ** 2 / U**2
    terms = (
        sp.sqrt(sp.pi / c**3) / 24
        + (3 + 16 * e) / (192 * c**2)
        + 3 * e * sp.sqrt(sp.pi / c**5) / 256
    )
    near = own("I_near", "the integral of the departure from a normal law, up to U", terms)
    beyond = 4 * (1 / U + e) * sp.exp(-2 * rho**2 * sp.sin(U / 2) ** 2)
    far = own("I_far", "the same beyond U", beyond)
    departure = e / (rho * sp.sqrt(2 * sp.pi)) + rho**2 * near / sp.pi + far
    band = own("E_band", "the most that the sum does worse than a normal one", departure)
    esseen = own("E_BE", "the same by Berry–Esseen", by_sign(1, 2) * no.berry_esseen / rho)
    F = own("F", "the tail, by tilting", sp.exp(K) * no.least(M + no.least(band, esseen), 1))
    return no.least(F, define_bennett(let, z, deviation, f"B_{of}"))


def define_bennett(let: Definitions, z: Any, deviation: Any, name: str) -> Any:
    """Define Bennett's bound in sympy."""
    ratio = no.most(z, 0) / deviation
    exponent = deviation**2 * (ratio - (1 + ratio) * sp.log(1 + ratio))
    return let(name, "the tail, by Bennett's inequality", sp.exp(exponent))


def tail_values(z: float, deviation: float, skew: float, of: str) -> dict[str, Any]:
    """Return the values for `define_tail`."""
    parts = {**_parts(np.float64(z), np.float64(deviation), skew), "B": _bennett(z, deviation)}
    # Near the least float, a value has too few digits to be checked.
    return {f"{name}_{of}": x for name, x in parts.items() if not 0 <= x < 1e-290 or name == "U"}


def define_sum_tail(let: Definitions, x: Any, sizes: CoinSum) -> Any:
    """Define `CoinSum.tail` in sympy, for a sum whose `sizes` are symbols. Its names end in 1."""
    least, most = sp.sqrt(sizes.least_variance), sp.sqrt(sizes.most_variance)
    standard = x / no.either(least, no.at_most(x, 0), most)
    z = let("z_1", "that distance, in standard deviations", standard)
    tail = define_tail(let, z, least / sizes.weight, sizes.skew, "1", above=False)
    if least == most:
        return tail
    return no.least(tail, define_bennett(let, z, most / sizes.weight, "B_1_wide"))


def sum_tail_values(x: float, sizes: CoinSum) -> dict[str, Any]:
    """Return the values for `define_sum_tail`."""
    least, most = np.sqrt(sizes.least_variance), np.sqrt(sizes.most_variance)
    z = x / (most if x > 0 else least)
    wide = {} if least == most else {"B_1_wide": _bennett(z, most / sizes.weight)}
    return {**tail_values(z, least / sizes.weight, sizes.skew, "1"), **wide, "z_1": z}
