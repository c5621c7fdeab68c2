"""Separate reports: each user splits their ε evenly among a few metrics."""

import numpy as np
from scipy.special import expit, log_expit

from . import checks
from .checks import Array
from .rota import RotaMechanism

# The ε for one report at which tanh²(ε/2)/ε is largest.
_BEST_PART = 2.1773


class Split(RotaMechanism):
    """A user answers `size` metrics, each by its own randomized response at ε/size.

    The answers are independent, so they may be sent at different times. The radius is always 0.
    """

    name = "split"

    def _best_forms(self, eps: Array) -> tuple[Array, Array]:
        fewer = np.floor(np.clip(eps / _BEST_PART, 1, self.dim)).astype(np.int64)
        more = np.minimum(fewer + 1, self.dim)
        gain = more * np.tanh(eps / more / 2) ** 2 - fewer * np.tanh(eps / fewer / 2) ** 2
        return np.where(gain > 0, more, fewer), np.zeros(len(eps), np.int64)

    def _prepare(self) -> None:
        checks.require(self.radius == 0, self.radius, "radius", "0, as each sign is sent alone")
        self._part = self.eps / self.size
        self.eta = np.tanh(self._part / 2)

    def _flips(self, tiers: Array, rng: np.random.Generator) -> Array:
        return rng.random((len(tiers), self.size[tiers[0]])) < expit(-self._part[tiers, None])

    def _flip_counts(self, users: Array, tier: int, rng: np.random.Generator) -> Array:
        shape = (*users.shape, self.size[tier])
        return rng.binomial(users[..., None], expit(-self._part[tier]), shape)

    def _log_chance(self, differs: Array, tiers: Array) -> Array:
        signal = np.log((1 - differs) * self.eta[tiers, None])
        return np.logaddexp(log_expit(-self._part[tiers, None]), signal).sum(axis=1)
