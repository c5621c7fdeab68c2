"""Optimised unary encoding."""

import numpy as np
from scipy.special import expit, log_expit

from .base import Tier
from .checks import Array
from .finite import Finite
from .histogram import SetMechanism


class OUE(SetMechanism):
    """Each user sets their own item's bit with chance ½, and each other with 1/(e^ε + 1).

    Examples
    --------
    >>> round(OUE(1.0, dim=32).variance(), 2)
    3.68
    """

    name = "oue"

    def _prepare(self) -> tuple[Array, Array]:
        return expit(-self.eps), np.tanh(self.eps / 2) / 2

    def _user_cost(self) -> float:
        return self.dim

    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        uniform = rng.random((len(data), self.dim))
        reports = uniform < self.q[tier, None]
        own = np.arange(0, uniform.size, self.dim) + data
        reports.ravel()[own] = uniform.take(own) < 0.5
        return reports

    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        others = reports.sum(axis=1) - reports[np.arange(len(data)), data]
        eps = self.eps[tier]
        with np.errstate(over="ignore"):
            return np.log(0.5) + (self.dim - 1) * log_expit(eps) - others * np.where(others, eps, 0)

    def _sum_draws(self, distribution: Finite) -> int:
        return 3 * self.dim

    def _draw_sums(
        self, distribution: Finite, tiers: slice, trials: int, rng: np.random.Generator
    ) -> Array:
        counts = self.counts[tiers]
        frequencies = np.minimum(distribution.frequencies(self.dim), 1)
        holders = rng.multinomial(counts, frequencies, (trials, len(counts)))
        others = rng.binomial(counts[:, None] - holders, self.q[tiers, None])
        return self._from_counts(rng.binomial(holders, 0.5) + others, tiers)
