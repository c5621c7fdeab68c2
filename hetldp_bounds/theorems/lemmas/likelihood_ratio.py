"""The log-likelihood ratio of randomized responses at two means: its moments, and its law.

The moments are those of docs/proofs/chain_lower.md. The law is that of
docs/proofs/chain_lattice.md, whose steps are named here.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import discounted_half, excess, log_binomial, normal_gap

_LATTICE_POINTS = 700


def hellinger(rise: Array, first: Iterable[Array], second: Iterable[Array]) -> Array:
    """Return one report's squared Hellinger distance, in a form that does not cancel.

    `first` and `second` hold each law's chances of the two answers, which differ by `rise`.
    """
    roots = (np.sqrt(x) + np.sqrt(y) for x, y in zip(first, second, strict=True))
    yes, no = (rise / np.maximum(root, 1e-300) for root in roots)
    return (yes**2 + no**2) / 2


class LogRatio(NamedTuple):
    """Each pair's log-likelihood ratio L, which is a sum over the users.

    Under the pair's lower mean, a user adds `up` with the chance `heads`, and `down` with the
    chance `tails`. The mean of that term is −`divergence`.
    """

    counts: Array
    heads: Array
    tails: Array
    up: Array
    down: Array
    divergence: Array

    @classmethod
    def of(cls, counts: Array, heads: Array, tails: Array, rise: Array) -> LogRatio:
        up, down = np.log1p(rise / heads), np.log1p(-rise / tails)
        return cls(counts, heads, tails, up, down, heads * excess(up) + tails * excess(down))

    def log_mgf(self, tilt: Array) -> Array:
        """Return K, in the form of the proof's note on cancellation."""
        s, (counts, heads, tails, up, down, divergence) = tilt[:, None], self
        return np.log1p(heads * excess(s * up) + tails * excess(s * down) - s * divergence) @ counts

    def tilted_moments(self, tilt: Array) -> tuple[Array, Array, Array]:
        """Return L's mean and variance under the tilt, and the variance of each tier's coin."""
        s, (counts, heads, tails, up, down, divergence) = tilt[:, None], self
        gain, loss = np.expm1(s * up), np.expm1(s * down)
        norm = heads * (1 + gain) + tails * (1 + loss)
        coin = heads * tails * (1 + gain) * (1 + loss) / norm**2
        mean = ((heads * up * gain + tails * down * loss - divergence) / norm) @ counts
        return mean, (coin * (up - down) ** 2) @ counts, coin

    def third_moments(self, coin: Array) -> Array:
        """Return the sum of the terms' third absolute moments, given each coin's variance."""
        return (coin * (1 - 2 * coin) * np.abs(self.up - self.down) ** 3) @ self.counts

    def overlap_factor(self, tilt: Array, variance: Array, coin: Array) -> Array:
        """Return the normal value of the tilted overlap, less the Berry–Esseen term."""
        deviation = np.sqrt(variance)
        normal = discounted_half(tilt * deviation) + discounted_half((1 - tilt) * deviation)
        return normal - normal_gap(variance, self.third_moments(coin))


class Window(NamedTuple):
    """One tier's counts of the report +1 that are kept, for one pair of means.

    `ratio` is the log-likelihood ratio of each count, and `chance` its chance under the first mean.
    """

    counts: Array
    ratio: Array
    chance: Array


def window(users: float, heads: Array, tails: Array, tilt: float = 0.5) -> Window:
    """Keep the counts that both means can give, around a point `tilt` of the way between them."""
    yes, no = (chances[0] ** (1 - tilt) * chances[1] ** tilt for chances in (heads, tails))
    middle = yes / (yes + no + 1e-300)
    half = 6 * math.sqrt(users * middle * (1 - middle)) + 6
    k = np.arange(max(int(users * middle - half), 0), int(min(users * middle + half, users)) + 1)
    first, second = log_binomial(k, int(users), heads[:, None], tails[:, None])
    shared = first + second > -1e200
    return Window(k[shared], (second - first)[shared], np.exp(first[shared]))


def lattice_step(windows: list[Window], points: int = _LATTICE_POINTS) -> float:
    span = sum(np.ptp(window.ratio) for window in windows if window.ratio.size)
    return min(max(span / points, 1e-6), 50.0)


def ratio_law(windows: list[Window], points: int = _LATTICE_POINTS) -> tuple[Array, Array]:
    """Return the values of a pair's log-likelihood ratio, and their chances at its first mean."""
    if not all(window.ratio.size for window in windows):
        return np.zeros(1), np.zeros(1)
    if len(windows) == 1:
        return windows[0].ratio, windows[0].chance
    step, origin, law = lattice_step(windows, points), 0.0, np.ones(1)
    for _, ratio, chance in windows:
        origin += ratio.min()
        # Step 3: split each value between two lattice points, keeping its chance under both means.
        place, rest = np.divmod(ratio - ratio.min(), step)
        up, place = np.expm1(rest) / math.expm1(step), place.astype(int)
        spots, parts = np.append(place, place + 1), np.append(chance * (1 - up), chance * up)
        # Step 4: the tiers' terms add, so their laws are convolved.
        law = np.convolve(law, np.bincount(spots, parts))
    return origin + step * np.arange(len(law)), law
