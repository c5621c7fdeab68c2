"""Subset selection (Ye and Barg)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from . import checks
from .base import Tier
from .checks import Array
from .histogram import SetMechanism


class SubsetSelection(SetMechanism):
    """Each user reports k items, a set with their own e^ε times likelier than one without.

    k is the whole number nearest dim·balance/(balance + e^ε), from 1 to dim − 1.

    Attributes
    ----------
    k : ndarray
        The size of each tier's sets.

    Examples
    --------
    >>> SubsetSelection([0.1, 1, 10], dim=32).k.tolist()
    [15, 9, 1]
    """

    name = "subset"

    def __init__(
        self,
        eps: ArrayLike,
        *,
        dim: int,
        counts: ArrayLike | None = None,
        weights: str | ArrayLike = "optimal",
        shift: float | None = None,
        balance: float = 1.0,
    ) -> None:
        self.balance = checks.number(balance, "balance", 1 / checks.MOST_SCALE, checks.MOST_SCALE)
        super().__init__(eps, dim=dim, counts=counts, weights=weights, shift=shift)

    def _prepare(self) -> tuple[Array, Array]:
        d, c = self.dim, self.balance
        nearest = np.floor(d * c / (c + np.exp(np.minimum(self.eps, 700))) + 0.5)
        self.k = k = np.clip(nearest.astype(np.int64), 1, max(d - 1, 1))
        if d == 1:
            return np.zeros(len(k)), np.ones(len(k))
        against = (d - k) * np.exp(-self.eps)
        p, missed = k / (k + against), against / (k + against)
        return (k - 1 + missed) / (d - 1), -np.expm1(-self.eps) * p * (d - k) / (d - 1)

    def _block_size(self) -> int:
        return max(1, min(2**13, 2**21 // self.dim))

    def _user_cost(self) -> float:
        return 1 + float(self.counts @ self.k.astype(float)) / self.n + self.dim / 8

    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        users, last = len(data), self.dim - 1
        own = rng.random(users) < self.p[tier]
        others = self.k[tier] - own
        most, least = int(others.max()), int(others.min())
        if self.dim <= 64:
            return self._draw_in_words(data, own, others, rng)
        reports = np.zeros((users, self.dim), bool)
        flat, starts = reports.ravel(), np.arange(0, reports.size, self.dim)
        # Choose the others among the first d − 1 places, then swap the last with the user's own.
        if users < most // 4:
            for row, size in zip(reports, others, strict=True):
                row[rng.choice(last, size, replace=False, shuffle=False)] = True
        else:
            # Floyd's algorithm, for all users at once: a place taken already gives way to the top.
            for left in range(most, 0, -1):
                top = last - left
                places = rng.integers(top + 1, size=users)
                places += starts
                reports[:, top] = flat.take(places)
                flat[places] = True if left <= least else others >= left
        places = starts + data
        reports[:, last] = flat.take(places)
        flat[places] = own
        return reports

    def _draw_in_words(
        self, data: Array, own: Array, others: Array, rng: np.random.Generator
    ) -> Array:
        """Floyd's algorithm again, where a set fits in the bits of one integer."""
        word, least = np.dtype("<u4" if self.dim <= 32 else "<u8"), others.min()
        sets = np.zeros(len(data), word)
        for left in range(int(others.max()), 0, -1):
            top = self.dim - 1 - left
            places = rng.integers(top + 1, size=len(data), dtype=np.uint16).astype(word)
            added = 1 << places | (sets >> places & 1) << top
            sets |= added if left <= least else added * (others >= left)
        # The others move up to make room for the user's own item.
        places = data.astype(word)
        upper = sets >> places << places
        sets = ((sets ^ upper) | upper << 1 | own.astype(word) << places).astype(word)
        octets = sets.view(np.uint8).reshape(len(data), -1)
        return np.unpackbits(octets, axis=1, count=self.dim, bitorder="little").view(bool)

    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        k = self.k[tier]
        sets_with_own = gammaln(self.dim) - gammaln(k) - gammaln(self.dim - k + 1)
        penalty = np.where(reports[np.arange(len(data)), data], 0, self.eps[tier])
        density = np.log(self.p[tier]) - sets_with_own - penalty
        return np.where(reports.sum(axis=1) == k, density, -np.inf)
