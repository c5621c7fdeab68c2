"""Rare misses of a scalar mean, by exponential tilting.

The error Z of randomized response or Laplace on ±1 data is a weighted sum of binomial and gamma
variables. Tilting by s multiplies its density by exp(sZ − K(s)), and leaves each in its family.
Trials come from an equal mixture of a few tilts, so a trial's weight depends on Z alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit, logit, logsumexp, ndtri

from hetldp_bounds.core.sample import Array
from hetldp_bounds.mechanisms import Laplace, Mechanism, RandomizedResponse
from hetldp_bounds.validation.experiments import Draws, Experiment


class ScalarSums(Experiment):
    """Randomized response or Laplace, on ±1 data with one of `means` in each tier.

    With `claims`, pairs of an error and its chance, trials are tilted towards each error and
    towards the quantile at each chance.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        means: Array,
        name: str,
        claims: Sequence[tuple[float, float]] = (),
    ) -> None:
        self.mechanism, self.distribution, self.tilted = mechanism.name, name, bool(claims)
        self.counts_at, weights = mechanism.counts, mechanism.weights
        if isinstance(mechanism, Laplace):
            kept, self._noise = np.ones(len(weights)), weights * mechanism.scale
            self._chance = (1 + means) / 2
        else:
            assert isinstance(mechanism, RandomizedResponse)
            kept, self._noise = mechanism.eta, np.zeros(len(weights))
            self._chance = np.clip((1 + mechanism.lean + kept * means) / 2, 0, 1)
        self._step = 2 * weights / kept
        # The target counts every user alike, so other weights are biased where means differ.
        self._bias = float((self.counts_at * (weights - 1 / mechanism.n)) @ (means - means[0]))
        self._tilts = np.array([0.0, *self._ladder(claims, 1), *self._ladder(claims, -1)])
        self._logs = np.array([self._cumulants(s)[0] for s in self._tilts])
        draws = 3 if self._noise.any() else 1
        self.cost = 6.0 * draws * len(weights) + 3 * len(self._tilts)

    def _cumulants(self, s: float) -> tuple[float, float]:
        """Return K(s), the log moment generating function of the error, and K′(s)."""
        p, x, y = self._chance, s * self._step, s * self._noise
        with np.errstate(divide="ignore"):
            small = np.log1p(p * np.expm1(np.clip(x, -1, 1)))
            coins = np.where(np.abs(x) < 1, small, np.logaddexp(np.log1p(-p), np.log(p) + x))
        value = coins - p * x - np.log1p(-y * y)
        slope = self._step * (expit(logit(p) + x) - p) + 2 * self._noise * y / (1 - y * y)
        return s * self._bias + self.counts_at @ value, self._bias + self.counts_at @ slope

    def _ladder(self, claims: Sequence[tuple[float, float]], side: int) -> list[float]:
        """Return the tilts to one side. Any are valid; these make the misses common."""
        most = 700 / self._step.max()
        if self._noise.any():
            most = min(most, (1 - 1e-6) / self._noise.max())

        def solve(measure: Callable[[float], float], target: float) -> float:
            low, high = most * 1e-15, most
            for _ in range(24):
                middle = math.sqrt(low) * math.sqrt(high)
                low, high = (middle, high) if measure(side * middle) < target else (low, middle)
            return high

        def centre(s: float) -> float:
            return side * self._cumulants(s)[1]

        def exponent(s: float) -> float:
            value, slope = self._cumulants(s)
            return s * slope - value

        sizes = {solve(centre, t) for t, _ in claims}
        sizes |= {solve(exponent, ndtri(beta / 2) ** 2 / 2) for beta in {b for _, b in claims}}
        kept: list[float] = []
        for size in sorted(sizes):
            # Two tilts whose laws overlap well do the work of one.
            if not kept or (size - kept[-1]) * (centre(side * size) - centre(side * kept[-1])) > 1:
                kept.append(size)
        return [side * size for size in kept]

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        pick = rng.integers(len(self._tilts), size=trials)
        # The order of trials does not matter, and numpy is quicker on runs of one law.
        pick.sort()
        tilts = self._tilts[:, None]
        ones = rng.binomial(self.counts_at, expit(logit(self._chance) + tilts * self._step)[pick])
        errors = self._bias + (ones - self.counts_at * self._chance) @ self._step
        if self._noise.any():
            y = (tilts * self._noise)[pick]
            up, down = rng.standard_gamma(self.counts_at, (2, *ones.shape))
            errors += (up / (1 - y) - down / (1 + y)) @ self._noise
        return Draws(np.abs(errors), self._log_weights(errors) if self.tilted else None)

    def _log_weights(self, errors: Array) -> Array:
        ratios = self._tilts[:, None] * errors - self._logs[:, None]
        return math.log(len(self._tilts)) - np.logaddexp.reduce(ratios, axis=0)

    def log_cap(self, t: float) -> float:
        if not self.tilted:
            return 0.0
        # Beyond t on one side, the density of each tilt to that side only grows.
        ratios = np.abs(self._tilts) * t - self._logs
        least = min(logsumexp(ratios[side * self._tilts >= 0]) for side in (1, -1))
        return max(math.log(len(self._tilts)) - float(least), -700.0)
