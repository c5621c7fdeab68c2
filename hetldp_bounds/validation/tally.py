"""What is kept of many trials, in bounded memory, and the intervals that follow from it."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betainccinv, betaincinv

from hetldp_bounds.core.sample import Array
from hetldp_bounds.validation.experiments import Experiment

# Errors are binned by their leading bits, into bins 2⁻¹¹ of their size or narrower.
_DROPPED_BITS = 41


def threshold(t: float) -> float:
    """Return the least computed error that is a miss: an error of t is one, however it rounds."""
    return t * (1 - 1e-12)


def at_least(count: Any, trials: int, chance: Any) -> Array:
    """Return the binomial chance of `count` or more."""
    inside = np.clip(count, 1, trials)
    tail = betainc(inside, trials - inside + 1, chance)
    return np.where(count < 1, 1, np.where(count > trials, 0, tail))


def clopper_pearson(count: int, trials: int, level: float) -> tuple[float, float]:
    """Return limits for a binomial chance, each of which is wrong with a chance of `level` or less.

    >>> [round(limit, 4) for limit in clopper_pearson(5, 20, 0.025)]
    [0.0866, 0.491]
    """
    low = betaincinv(count, trials - count + 1, level) if count else 0.0
    high = betainccinv(count + 1, trials - count, level) if count < trials else 1.0
    return float(low), float(high)


@dataclass(frozen=True)
class Tally:
    """The outcome of `trials` trials, at each of some errors t.

    A miss has a share: its weight over the most that it could be, and so 1 without a tilt. It is
    counted in `misses` with that chance, which makes `misses` exactly binomial.

    Attributes
    ----------
    misses, shares, squares : ndarray
        For each t: the misses counted, and the sums of their shares and squared shares.
    bins, masses : ndarray
        The bins of the errors seen, rising, and the weight in each.
    """

    trials: int
    misses: Array
    shares: Array
    squares: Array
    bins: Array
    masses: Array

    @classmethod
    def empty(cls, size: int) -> Tally:
        zeros = np.zeros(size)
        return cls(0, zeros.astype(np.int64), zeros, zeros, np.zeros(0, np.int64), np.zeros(0))

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.trials + other.trials,
            self.misses + other.misses,
            self.shares + other.shares,
            self.squares + other.squares,
            *_merged(np.append(self.bins, other.bins), np.append(self.masses, other.masses)),
        )

    def errors(self) -> Array:
        """Return the error in the middle of each bin."""
        middles = (self.bins << _DROPPED_BITS) + 2 ** (_DROPPED_BITS - 1)
        return np.where(self.bins > 0, middles.view(float), 0.0)

    def error_exceeded_by(self, mass: float, place: float = 0.5) -> float:
        """Return the least error with no more than this weight above it, at `place` in its bin."""
        passed = int(np.searchsorted(np.cumsum(self.masses[::-1]), mass, side="right"))
        held = self.bins[max(len(self.bins) - 1 - passed, 0)]
        bits = np.array((held << _DROPPED_BITS) + int(place * (2**_DROPPED_BITS - 1)))
        return float(bits.view(float)) if held else 0.0

    def quantile(self, beta: float) -> float:
        """Return the (1 − β)-quantile of the error."""
        return self.error_exceeded_by(beta * self.trials)

    def quantile_interval(self, beta: float) -> tuple[float, float]:
        """Return order statistics that hold the quantile with 95% confidence; not for a tilt."""
        fewest, most = (_binomial_quantile(self.trials, beta, p) for p in (0.025, 0.975))
        low = self.error_exceeded_by(most, 0) if most < self.trials else 0.0
        return low, self.error_exceeded_by(fewest - 1, 1) if fewest else math.inf


def run_batch(
    experiment: Experiment, thresholds: tuple[float, ...], trials: int, seed: np.random.SeedSequence
) -> Tally:
    """Run one batch of trials. Its outcome depends on these arguments alone."""
    rng = np.random.default_rng(seed)
    errors, logs = experiment.draw(trials, rng)
    if np.isnan(errors).any():
        raise FloatingPointError(f"{experiment.mechanism} gave an estimate that is not a number")
    bins = errors.view(np.int64) >> _DROPPED_BITS
    if logs is None:
        misses = np.array([np.count_nonzero(errors >= t) for t in thresholds])
        bins, counts = np.unique(bins, return_counts=True)
        return Tally(trials, misses, 1.0 * misses, 1.0 * misses, bins, 1.0 * counts)
    shares = [np.exp(logs[errors >= t] - experiment.log_cap(t)) for t in thresholds]
    return Tally(
        trials,
        np.array([np.count_nonzero(rng.random(len(share)) < share) for share in shares]),
        np.array([share.sum() for share in shares]),
        np.array([(share**2).sum() for share in shares]),
        *_merged(bins, np.exp(logs)),
    )


def _merged(bins: Array, masses: Array) -> tuple[Array, Array]:
    order = np.argsort(bins, kind="stable")
    bins = bins[order]
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    return bins[starts], np.add.reduceat(masses[order], starts)


def _binomial_quantile(trials: int, chance: float, level: float) -> int:
    """Return the least k at which the binomial distribution function reaches `level`."""
    return bisect_left(
        range(trials), level, key=lambda k: float(1 - at_least(k + 1, trials, chance))
    )
