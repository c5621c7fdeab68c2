"""The upper tail of a weighted sum of coins, for every frequency in a cell.

The proof is in docs/proofs/tails.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array, Sample, Total
from hetldp_bounds.core.special import discounted_half, excess, normal_gap, rising_root
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Step

_STEEPEST = 300.0


@dataclass(frozen=True)
class Tail:
    """A bound on a tail for each cell, ready for any number of users."""

    tilt: Array
    exponent: Total
    drift: Total
    variance: Total
    third: Total

    def log_at(self, n: float) -> Array:
        """Return the logarithm of the bound for each cell."""
        with np.errstate(all="ignore"):
            variance = self.variance.low(n)
            rate = (self.tilt * variance - np.maximum(self.drift.high(n), 0)) / np.sqrt(variance)
            factor = discounted_half(rate) + normal_gap(variance, self.third.high(n))
            factor = np.where((variance > 0) & (rate >= 0) & (factor < 1), factor, 1.0)
            exponent = self.exponent.high(n)
            return np.where(exponent <= 0, exponent + np.log(factor), 0.0)


def upper_tail(coins: Coins, sample: Sample, low: Array, high: Array, gap: Any) -> Tail:
    """Bound the chance that the estimate exceeds its mean by `gap` or more.

    The bound for a cell holds while each user's frequency is in [low, high]; they may differ.
    `gap` is one positive number, or one for each cell.
    """
    weight = coins.weight / coins.weight.max()
    (heads0, tails0), (heads1, tails1) = coins.chances(low), coins.chances(high)
    cost = np.reshape(gap, (-1, 1)) * weight * coins.lift
    target = cost @ sample.shares

    def nearest(heads: Array) -> tuple[Array, Array]:
        """Return the chances in the cell nearest to `heads`, which is at most ½."""
        return np.clip(heads, heads0, heads1), np.clip(1 - heads, tails1, tails0)

    def pull(tilt: Array) -> tuple[Array, Array]:
        """Return the most that the tilt moves a user's mean, and its slope."""
        grown = np.expm1(tilt[:, None] * weight)
        heads, tails = nearest(1 / (1 + np.sqrt(1 + grown)))
        norm = 1 + heads * grown
        moved = weight * heads * tails / norm
        return moved * grown, moved * weight * ((1 + grown) / norm)

    def imbalance(log_tilt: Array) -> tuple[Array, Array]:
        tilt = np.exp(log_tilt)
        moved, slope = (part @ sample.shares for part in pull(tilt))
        return np.log(moved / target), tilt * slope / moved

    def spread(heads: Array, tails: Array) -> tuple[Array, Array]:
        """Return a coin's variance under the tilt, and whether heads is then the likelier."""
        norm = 1 + heads * grown
        tilted = heads * (1 + grown) / norm
        return tilted * (tails / norm), tilted >= 0.5

    with np.errstate(all="ignore"):
        start = np.log(np.log1p(target / (pull(np.zeros(len(low)))[1] @ sample.shares)))
        tilt = np.exp(rising_root(imbalance, start, -200.0, np.log(_STEEPEST), 1e-8))
        u = tilt[:, None] * weight
        grown = np.expm1(u)
        heads, tails = nearest(np.where(u > 1e-100, excess(u) / (u * grown), 0.5))
        log_mgf = np.log1p(heads * excess(tails * u) + tails * excess(-heads * u))
        (first, over0), (last, over1) = spread(heads0, tails0), spread(heads1, tails1)
        widest = np.where(over0 == over1, np.maximum(first, last), 0.25)
        return Tail(
            tilt,
            sample.total(log_mgf - tilt[:, None] * cost),
            sample.total(pull(tilt)[0] - cost),
            sample.total(weight**2 * np.minimum(first, last)),
            sample.total(weight**3 * widest * (1 - 2 * widest)),
        )


def lower_tail(coins: Coins, sample: Sample, low: Array, high: Array, gap: Any) -> Tail:
    """Bound the chance that the estimate falls short of its mean by `gap` or more."""
    return upper_tail(coins.flipped(), sample, 1 - high, 1 - low, gap)


def tail_steps() -> tuple[Step, ...]:
    """Return the bound on one tail, in sympy. The last step states it."""
    tail, gap, drift = no.named("P_tail x mu")
    cumulant, s, v = sp.Function("K")(no.s), no.s, no.v
    chernoff = sp.exp(cumulant - s * gap)
    factor = no.discounted_half((s * v - drift) / sp.sqrt(v)) + no.normal_gap(v, no.rho)
    weighted = no.Mean(sp.exp(-s * no.named("W")))
    return (
        Step(
            "Tilt the error by any s ≥ 0. K is its log moment generating function, and the mean "
            "is over the part of the tilted law on which W, the error less x, is 0 or more.",
            no.equal(tail, chernoff * weighted),
        ),
        Step(
            "Over a cell of frequencies, take each user's worst K, the least tilted variance v, "
            "the largest third moment ρ, and a μ ≥ 0 with",
            no.at_least(drift, cumulant.diff(s) - gap),
        ),
        Step(
            "Berry–Esseen bounds that mean.",
            no.at_most(tail, chernoff * sp.Min(1, factor, evaluate=False)),
        ),
    )
