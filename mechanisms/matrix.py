"""Any channel from items to finitely many reports, given as a matrix."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .base import Mechanism, Tier
from .checks import Array, MechanismError
from .finite import Finite
from .histogram import bin_sums


class Matrix(Mechanism):
    """Each user draws a report, numbered from 0, from their item's row of a matrix.

    Every user runs the same matrix, and has the same weight. The estimate is the unbiased linear
    one of least variance when the items are equally frequent.

    Parameters
    ----------
    eps : float or array_like
        The users' ε, none of which may be below the matrix's own.
    chances : array_like
        A row of chances for each item, and a column for each report.
    dim : int, optional
        The number of items, which must be the number of rows.

    Examples
    --------
    >>> mechanism = Matrix(np.log(3), chances=[[0.75, 0.25], [0.25, 0.75]])
    >>> mechanism.estimate([0, 0, 0, 0, 0, 1, 1, 1]).round(6).tolist()
    [0.75, 0.25]
    """

    name = "matrix"

    def __init__(
        self,
        eps: ArrayLike,
        *,
        chances: ArrayLike,
        dim: int | None = None,
        counts: ArrayLike | None = None,
    ) -> None:
        super().__init__(eps, counts=counts)
        chances = checks.within(chances, "chances", 0, 1)
        checks.shaped(chances, "chances", (dim, None), "a row an item, and a column a report")
        sums = chances.sum(axis=1)
        checks.require(np.abs(sums - 1) <= 1e-9, sums, "the sum of chances", "1")
        if not chances.size:
            raise MechanismError("chances is empty; it must have a row an item")
        self.matrix, self.dim = chances / sums[:, None], len(chances)
        self._shape = (self.dim,)
        possible = self.matrix[:, self.matrix.any(axis=0)]
        least_ratio = (possible.min(axis=0) / possible.max(axis=0)).min()
        checks.within_eps(1, least_ratio, self.eps, "matrix")
        # One search serves all users: item i has the stretch from i to i + 1.
        edges = np.cumsum(self.matrix, axis=1)
        self._edges = (edges / edges[:, -1:] + np.arange(self.dim)[:, None]).ravel()
        self._weigh("population")

    @cached_property
    def scores(self) -> Array:
        """What each report adds to its user's unbiased estimate, with a row for each item."""
        root = np.sqrt(self.matrix.mean(axis=0))
        root[root == 0] = 1
        scores = np.linalg.pinv((self.matrix / root).T) / root
        if np.abs(scores @ self.matrix.T - np.eye(self.dim)).max() > 1e-6:
            raise MechanismError(
                "chances cannot tell the items apart; the rows must be independent"
            )
        return scores

    def variance(self, frequency: ArrayLike | None = None) -> Array:
        """Return the variance of each item's estimate at a histogram; by default, the uniform."""
        f = np.full(self.dim, 1 / self.dim) if frequency is None else frequency
        f = checks.shaped(checks.within(f, "frequency", 0, 1), "frequency", self._shape, "whole")
        return (self.scores**2 @ (f @ self.matrix) - f**2) * self._squares().sum()

    def _rule(self, rule: str) -> Array:
        return np.ones(len(self.eps))

    def _data(self, data: object, name: str) -> Array:
        items = checks.wholes(data, name, 0, self.dim - 1)
        return checks.shaped(items, name, (None,), "one item a user")

    def _reports(self, reports: object) -> Array:
        columns = checks.wholes(reports, "reports", 0, self.matrix.shape[1] - 1)
        return checks.shaped(columns, "reports", (None,), "one column of the matrix a user")

    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        points = np.minimum(data + rng.random(len(data)), np.nextafter(data + 1.0, 0))
        return np.searchsorted(self._edges, points, side="right") - data * self.matrix.shape[1]

    def _total(self, reports: Array, tier: Tier, trials: int) -> Array:
        return bin_sums(reports, self.weights[tier], self.matrix.shape[1], trials) @ self.scores.T

    def _tally(self, reports: Array, tier: int) -> Array:
        return np.bincount(reports, minlength=self.matrix.shape[1])

    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        return np.log(self.matrix[data, reports])

    def _sum_draws(self, distribution: Finite) -> int:
        return self.matrix.shape[1]

    def _draw_sums(
        self, distribution: Finite, tiers: slice, trials: int, rng: np.random.Generator
    ) -> Array:
        chances, counts = distribution.frequencies(self.dim) @ self.matrix, self.counts[tiers]
        reported = rng.multinomial(counts, chances / chances.sum(), (trials, len(counts)))
        return self.weights[tiers] @ reported @ self.scores.T
