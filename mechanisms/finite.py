"""Distributions of users' data, for simulation."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, MechanismError, Seed


class Distribution(Protocol):
    """Anything that draws independent data, one row a user."""

    def sample(self, size: int, rng: np.random.Generator) -> ArrayLike: ...


class Finite:
    """A distribution on finitely many scalars, vectors or item indices.

    Parameters
    ----------
    values : array_like
        One number, or one row, for each point.
    probabilities : array_like
        The chance of each point. They sum to 1.

    Examples
    --------
    >>> Finite([0, 2], [0.25, 0.75]).mean
    1.5
    >>> Finite([0, 2], [0.25, 0.75]).frequencies(3).tolist()
    [0.25, 0.0, 0.75]
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike) -> None:
        self.values = checks.numbers(values, "values").copy()
        if self.values.ndim not in (1, 2) or not self.values.size:
            raise MechanismError(
                f"values has shape {self.values.shape}; it must be one number or one row a point"
            )
        checks.require(np.isfinite(self.values), self.values, "values", "finite")
        chances = checks.within(probabilities, "probabilities", 0, 1)
        checks.shaped(chances, "probabilities", (len(self.values),), "one for each value")
        if abs(chances.sum() - 1) > 1e-9:
            raise MechanismError(f"probabilities sum to {chances.sum():.12g}; they must sum to 1")
        self.probabilities = chances / chances.sum()
        edges = np.cumsum(self.probabilities)
        self._edges = edges[:-1] / edges[-1]

    def __repr__(self) -> str:
        return f"Finite({self.values!r}, {self.probabilities!r})"

    @property
    def mean(self) -> float | Array:
        """The mean: a float for scalars, an array for vectors."""
        mean = self.probabilities @ self.values
        return mean if mean.ndim else float(mean)

    def frequencies(self, dim: int) -> Array:
        """Return the chance of each of the items 0 to ``dim`` − 1."""
        dim = checks.whole(dim, "dim", 1, checks.MOST_NUMBERS)
        items = checks.wholes(self.values, "values", 0, dim - 1)
        checks.shaped(items, "values", (None,), "one item a point")
        return np.bincount(items, self.probabilities, dim)

    def sample(self, size: int, rng: Seed = None) -> Array:
        """Draw ``size`` independent points."""
        uniform = checks.generator(rng).random(checks.whole(size, "size", 0, checks.MOST_NUMBERS))
        if len(self._edges) > 16:
            return self.values.take(np.searchsorted(self._edges, uniform, side="right"), axis=0)
        # On a few points, counting the edges passed is quicker than a binary search.
        index = np.zeros(len(uniform), np.uint8)
        for edge in self._edges:
            index += uniform >= edge
        return self.values.take(index, axis=0)
