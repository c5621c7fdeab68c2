"""The tail of a weighted count of coins, for every frequency in a cell.

The numbered steps are those of docs/proofs/tails.md.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array, Sample, Total
from hetldp_bounds.core.special import discounted_half, excess, normal_gap, rising_root
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.notation import j


@dataclass(frozen=True)
class Tail:
    """A bound on a tail for each cell, ready for any number of users.

    The weights are divided by `largest_weight`, and the other fields are for those weights. In the
    proof's terms, `tilt` is s, `threshold` is x/n, `exponent` is K − sx, `drift` is D − x,
    `variance` is v and `third` is ρ.
    """

    largest_weight: float
    tilt: Array
    threshold: Array
    exponent: Total
    drift: Total
    variance: Total
    third: Total

    def log_at(self, n: float) -> Array:
        """Step 4: return the logarithm of the bound for each cell."""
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
    Each end is one number for a cell, or one for each of its tiers. `gap` is one positive number,
    or one for each cell. The coins and the shares of a whole sample may have a row for each cell.
    """
    largest = coins.weight.max()
    cells = _Cells(coins.weight / largest, *coins.chances(low), *coins.chances(high))
    each_threshold = np.reshape(gap, (-1, 1)) * cells.weight * coins.lift
    threshold = np.vecdot(each_threshold, sample.shares)
    with np.errstate(all="ignore"):
        tilt = _best_tilt(cells, sample.shares, threshold, sample.steepest_tilt)
        variance, third = cells.tilted_moments(tilt)
        return Tail(
            largest,
            tilt,
            threshold,
            sample.total(cells.log_mgf(tilt) - tilt[:, None] * each_threshold),
            sample.total(cells.shift(tilt)[0] - each_threshold),
            sample.total(variance),
            sample.total(third),
        )


def lower_tail(coins: Coins, sample: Sample, low: Array, high: Array, gap: Any) -> Tail:
    """Bound the chance that the estimate falls short of its mean by `gap` or more."""
    return upper_tail(coins.flipped(), sample, 1 - high, 1 - low, gap)


class Tails(NamedTuple):
    """The bounds on the two `sides` of a miss, for the cells of the frequency between `edges`.

    The upper tail is first. It stands alone if the lower one is its mirror image.
    """

    edges: Array
    sides: Sequence[Tail]

    def log_at(self, n: float) -> Array:
        """Return the logarithm of the sum of the two tails, for each cell."""
        return np.logaddexp(self.sides[0].log_at(n), self.sides[-1].log_at(n))

    def values(self, cells: Sequence[int], n: float) -> dict[str, Any]:
        """Return the values for `define_tails`: each of the `cells` in turn, with each side."""
        signed = list(zip((1, -1), self.sides, strict=False))
        rows = [(cell, sign, tail) for cell in cells for sign, tail in signed]
        return {
            "sigma": [sign for _, sign, _ in rows],
            "f_lo": [self.edges[cell] for cell, _, _ in rows],
            "f_hi": [self.edges[cell + 1] for cell, _, _ in rows],
            "s": [tail.tilt[cell] / tail.largest_weight for cell, _, tail in rows],
            "D": [n * t.largest_weight * (t.drift.mean + t.threshold)[cell] for cell, _, t in rows],
            "G": [np.exp(tail.log_at(n)[cell]) for cell, _, tail in rows],
        }


def both_tails(coins: Coins, sample: Sample, edges: Array, gap: float, shift: float = 0.0) -> Tails:
    """Bound the chances that the estimate less `shift` is `gap` too high, and `gap` too low."""
    low, high = edges[:-1], edges[1:]
    above = upper_tail(coins, sample, low, high, gap + shift)
    return Tails(edges, (above, lower_tail(coins, sample, low, high, gap - shift)))


class _Cells(NamedTuple):
    """Each tier's weight, and its chances of heads and of tails at the two ends of each cell.

    A method takes one tilt for each cell, and returns one user's term, by cell and tier.
    """

    weight: Array
    low_heads: Array
    low_tails: Array
    high_heads: Array
    high_tails: Array

    def nearest(self, heads: Array) -> tuple[Array, Array]:
        """Return the chances in the cell that are nearest to `heads`, which is at most ½."""
        return (
            np.clip(heads, self.low_heads, self.high_heads),
            np.clip(1 - heads, self.high_tails, self.low_tails),
        )

    def log_mgf(self, tilt: Array) -> Array:
        """Step 1: return the largest term of the log moment generating function."""
        u = tilt[:, None] * self.weight
        heads, tails = self.nearest(np.where(u > 1e-100, excess(u) / (u * np.expm1(u)), 0.5))
        return np.log1p(heads * excess(tails * u) + tails * excess(-heads * u))

    def shift(self, tilt: Array) -> tuple[Array, Array]:
        """Step 2: return the most that the tilt moves a term's mean, and the slope of that."""
        grown = np.expm1(tilt[:, None] * self.weight)
        heads, tails = self.nearest(1 / (1 + np.sqrt(1 + grown)))
        norm = 1 + heads * grown
        moved = self.weight * heads * tails / norm
        return moved * grown, moved * self.weight * ((1 + grown) / norm)

    def tilted_moments(self, tilt: Array) -> tuple[Array, Array]:
        """Step 3: return a term's least variance, and its largest third moment, under the tilt."""
        grown = np.expm1(tilt[:, None] * self.weight)

        def variance(heads: Array, tails: Array) -> tuple[Array, Array]:
            """Return a coin's variance under the tilt, and whether heads is then the likelier."""
            norm = 1 + heads * grown
            tilted = heads * (1 + grown) / norm
            return tilted * (tails / norm), tilted >= 0.5

        low, low_is_over = variance(self.low_heads, self.low_tails)
        high, high_is_over = variance(self.high_heads, self.high_tails)
        largest = np.where(low_is_over == high_is_over, np.maximum(low, high), 0.25)
        return self.weight**2 * np.minimum(low, high), self.weight**3 * largest * (1 - 2 * largest)


def _best_tilt(cells: _Cells, shares: Array, threshold: Array, steepest: float) -> Array:
    """Return the tilt that moves the count's mean to its threshold. Any tilt is valid."""

    def imbalance(log_tilt: Array) -> tuple[Array, Array]:
        tilt = np.exp(log_tilt)
        moved, slope = (np.vecdot(part, shares) for part in cells.shift(tilt))
        return np.log(moved / threshold), tilt * slope / moved

    at_zero = np.vecdot(cells.shift(np.zeros(len(cells.low_heads)))[1], shares)
    start = np.log(np.log1p(threshold / at_zero))
    return np.exp(rising_root(imbalance, start, -200.0, np.log(steepest), 1e-8))


def define_tails(
    let: Definitions,
    p: Any,
    q: Any,
    a: Any,
    gap: Callable[[Any], Any],
    coins: Any = no.n_j,
    in_tier: Callable[[Any, Any], tuple[Any, Any]] = lambda low, high: (low, high),
) -> Any:
    """Define the bounds G[l] on some tails in sympy. Return G. `Tails.values` fills them in.

    A coin of tier j has the chance q[j] + (p[j] − q[j])·f and the weight a[j]. ``gap(sigma)`` is
    the error in f, for an upper tail if sigma is 1 and a lower one if it is −1. Tier j has
    that many `coins`, and ``in_tier(f_lo, f_hi)`` are the ends of its own frequency.
    """
    over_tiers = partial(no.over_tiers, users=coins)
    tail = let.index("l", "a tail: an upper one if l is odd, and a lower one if l is even")
    each, half = (tail, j), sp.S.Half
    sign = let("sigma", "1 for an upper tail, and −1 for a lower one", by=tail)[tail]
    f_lo = let("f_lo", "the least frequency in the tail's cell", by=tail)[tail]
    f_hi = let("f_hi", "the largest frequency in that cell", by=tail)[tail]
    s = let("s", "the tilt, which is searched; any s ≥ 0 is valid", by=tail)[tail]
    lift, (f_lo, f_hi) = p[j] - q[j], in_tier(f_lo, f_hi)
    x = let("x", "the weighted count's threshold", gap(sign) * over_tiers(a[j] * lift), by=tail)
    u = let("u", "the tilt on one coin", sign * s * a[j], by=each)[each]
    low = let("m_lo", "a coin's least chance in the cell", q[j] + lift * f_lo, by=each)[each]
    high = let("m_hi", "its largest chance there", q[j] + lift * f_hi, by=each)[each]

    def tilted(chance: Any) -> Any:
        return chance * sp.exp(u) / (1 - chance + chance * sp.exp(u))

    # Step 1
    peak = no.nearest(1 / u - 1 / (sp.exp(u) - 1), low, high)
    m = let("m_K", "the chance in the cell that makes K largest", peak, by=each)[each]
    log_mgf = over_tiers(sp.log(1 - m + m * sp.exp(u)) - u * m)
    K = let("K", "the count's largest log moment generating function", log_mgf, by=tail)
    # Step 2
    peak = no.nearest(1 / (1 + sp.exp(u / 2)), low, high)
    m = let("m_D", "the chance in the cell that makes D largest", peak, by=each)[each]
    shift = sign * over_tiers(a[j] * (tilted(m) - m))
    D = let("D", "the most that the tilt moves the count's mean", shift, by=tail)
    mu = let("mu", "how far that can pass the threshold", no.most(D[tail] - x[tail], 0), by=tail)
    # Step 3
    low = let("z_lo", "a coin's least chance under the tilt", tilted(low), by=each)[each]
    high = let("z_hi", "its largest chance under the tilt", tilted(high), by=each)[each]
    z = let("z", "the tilted chance nearest to ½", no.nearest(half, low, high), by=each)[each]
    variance = over_tiers(a[j] ** 2 * no.least(low * (1 - low), high * (1 - high)))
    v = let("v", "the count's least variance under the tilt", variance, by=tail)[tail]
    third = over_tiers(a[j] ** 3 * z * (1 - z) * (1 - 2 * z * (1 - z)))
    rho = let("rho", "the largest sum of the third moments under the tilt", third, by=tail)
    # Step 4
    y = let("y", "the rate at which the tail falls", (s * v - mu[tail]) / sp.sqrt(v), by=tail)
    factor = no.least(1, no.discounted_half(y[tail]) + no.normal_gap(v, rho[tail]))
    return let("G", "the bound on the tail", sp.exp(K[tail] - s * x[tail]) * factor, by=tail)
