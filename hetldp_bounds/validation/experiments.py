"""Experiments: studies that can be repeated at will, here or in another process."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from hetldp_bounds.core.sample import Array
from hetldp_bounds.mechanisms import Mechanism, finite
from hetldp_bounds.planning.targets.base import Target

# What one call of `simulate` costs before it draws anything, in random numbers.
CALL_COST = 20_000


class Draws(NamedTuple):
    """Each trial's error, in standard form; and under a tilt, the logarithm of its weight."""

    errors: Array
    log_weights: Array | None = None


class Experiment(ABC):
    """A protocol run on some data.

    Attributes
    ----------
    mechanism, distribution : str
        The names of the protocol and of the data.
    cost : float
        The work of one trial, in random numbers.
    tilted : bool
        Whether trials come from a law under which misses are common, and carry weights.
    """

    mechanism: str
    distribution: str
    cost: float
    tilted = False

    @abstractmethod
    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        """Run independent trials."""

    def log_cap(self, t: float) -> float:
        """Return the logarithm of the most that a trial with an error of t or more can weigh."""
        return 0.0


class MechanismRun(Experiment):
    """A mechanism on one distribution of data, whose estimand has the value `truth`."""

    def __init__(
        self, mechanism: Mechanism, data: finite.Distribution, name: str, target: Target, truth: Any
    ) -> None:
        self.mechanism, self.distribution = mechanism.name, name
        self.cost = mechanism.cost(data)
        self._run, self._data, self._target, self._truth = mechanism, data, target, truth

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        estimates = self._run.simulate(self._data, trials, rng=rng).reshape(trials, -1)
        return Draws(self._target.loss(estimates - self._truth))


class Directions:
    """The law of G/‖G‖, for G normal with identity covariance and the mean `pull`·e₁."""

    def __init__(self, dim: int, pull: float | Array = 0.0) -> None:
        self.dim, self.pull = dim, pull

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        points = rng.standard_normal((size, self.dim))
        points[:, 0] += self.pull
        points /= np.sqrt(np.einsum("ud,ud->u", points, points))[:, None]
        return points
