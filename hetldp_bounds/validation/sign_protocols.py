"""Our best protocol for the hard family of several metrics."""

from __future__ import annotations

import numpy as np

from hetldp_bounds.core.sample import Sample
from hetldp_bounds.mechanisms import Bundle, Finite
from hetldp_bounds.statements.hard_families import SignLattice
from hetldp_bounds.validation.experiments import Draws, Experiment


class OnSignLattice(Experiment):
    """Bundled reports. Each estimate is moved to just within t of the lattice's ends.

    With `between`, one mean lies between two points of the lattice. The estimate is not rounded to
    the lattice, as it would then miss there.
    """

    mechanism = Bundle.name

    def __init__(self, family: SignLattice, sample: Sample, between: bool) -> None:
        self._family, self._between = family, between
        self._run = Bundle(sample.eps, counts=sample.counts, dim=family.metrics)
        self._run.variance()  # This refuses a rota that leaves some metric without a user.
        self.cost = self._run.cost(Finite(np.zeros((1, family.metrics)), [1]))
        self.distribution = f"{'between points of ' * between}a lattice on each mean"

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        family = self._family
        means = rng.choice(family.values, (trials, family.metrics), p=family.prior)
        if self._between:
            weights = np.array(family.weights) / sum(family.weights)
            which = rng.integers(family.metrics, size=trials)
            means[np.arange(trials), which] = rng.choice(family.middles, trials, p=weights)
        estimates = self._run.simulate_independent(means.clip(-1, 1), rng=rng)
        low, high = family.values[0] + 0.999 * family.t, family.values[-1] - 0.999 * family.t
        return Draws(np.abs(estimates.clip(low, high) - means).max(axis=1))
