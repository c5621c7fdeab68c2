"""Unary encoding: a report has one bit for each item, and the bits are drawn independently."""

from abc import abstractmethod

import numpy as np

from .base import Tier
from .checks import Array
from .finite import Finite
from .histogram import SetMechanism


class UnaryMechanism(SetMechanism):
    """Each user sets their own item's bit with chance p, and each other bit with chance q."""

    @abstractmethod
    def _log_chances(self) -> tuple[Array, Array, Array, Array]:
        """The logarithms of p, 1 − p, q and 1 − q, for each tier."""

    def _user_cost(self) -> float:
        return self.dim

    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        uniform = rng.random((len(data), self.dim))
        reports = uniform < self.q[tier, None]
        own = np.arange(0, uniform.size, self.dim) + data
        reports.ravel()[own] = uniform.take(own) < self.p[tier]
        return reports

    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        own_set, own_clear, other_set, other_clear = (logs[tier] for logs in self._log_chances())
        own = reports[np.arange(len(data)), data]
        ones = reports.sum(axis=1) - own
        zeros = self.dim - 1 - ones
        with np.errstate(over="ignore"):
            others = ones * np.where(ones, other_set, 0) + zeros * np.where(zeros, other_clear, 0)
            return np.where(own, own_set, own_clear) + others

    def _sum_draws(self, distribution: Finite) -> int:
        return 3 * self.dim

    def _draw_sums(
        self, distribution: Finite, tiers: slice, trials: int, rng: np.random.Generator
    ) -> Array:
        counts = self.counts[tiers]
        frequencies = np.minimum(distribution.frequencies(self.dim), 1)
        holders = rng.multinomial(counts, frequencies, (trials, len(counts)))
        others = rng.binomial(counts[:, None] - holders, self.q[tiers, None])
        return self._from_counts(rng.binomial(holders, self.p[tiers, None]) + others, tiers)
