"""Our best protocol for each hard family of histograms."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr

from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import log_binomial
from hetldp_bounds.mechanisms import GRR, OUE, Finite, SubsetSelection, histogram
from hetldp_bounds.statements.hard_families import ItemLattice, Spikes
from hetldp_bounds.validation.experiments import CALL_COST, Draws, Experiment

# A mechanism that costs more than this a trial gives way to a cheaper one of more variance.
_CHEAP = 20_000


def _least_noisy(
    sample: Sample, data: Finite, items: int, frequency: float
) -> histogram.HistogramMechanism:
    """Return the affordable mechanism of least variance, for an item of this frequency."""
    options: list[histogram.HistogramMechanism] = [
        kind(sample.eps, counts=sample.counts, dim=items) for kind in (GRR, OUE, SubsetSelection)
    ]
    most = max(_CHEAP, options[1].cost(data))
    cheap = [option for option in options if option.cost(data) <= most]
    return min(cheap, key=lambda option: option.variance(frequency))


class OnSpikes(Experiment):
    """The answer is a spike on the item that seems commonest, if it stands out; else uniform.

    The mechanisms treat every item alike, so the spike is put on the first.
    """

    def __init__(self, family: Spikes, sample: Sample, spiked: bool) -> None:
        items, height = int(family.items), min(family.height, 1.0)
        self._spiked, self._height, self._gap = spiked, height, height * (1 - 1 / items)
        chances = np.full(items, (1 - height * spiked) / items)
        chances[0] += height * spiked
        self._data = Finite(np.arange(items), chances)
        self._run = _least_noisy(sample, self._data, items, 1 / items)
        self.mechanism, self.distribution = self._run.name, f"spikes on {items:,} items"
        self.cost = self._run.cost(self._data)
        # The bar at which a false spike and a missed one are about as likely.
        flat, raised = (math.sqrt(self._run.variance(1 / items + x)) for x in (0, self._gap))
        bars = np.linspace(0, self._gap, 512)
        false = math.log(items) + log_ndtr(-bars / max(flat, 1e-100))
        missed = log_ndtr((bars - self._gap) / max(raised, 1e-100))
        self._bar = 1 / items + bars[np.argmin(np.maximum(false, missed))]

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        estimates = self._run.simulate(self._data, trials, rng=rng)
        seen = estimates.max(axis=1) > self._bar
        if not self._spiked:
            return Draws(seen * self._gap)
        # A tie for the top goes against the first item, which must get no favour.
        wrong = estimates[:, 0] <= estimates[:, 1:].max(axis=1)
        return Draws(np.where(seen, wrong * self._height, self._gap))


class OnItemLattice(Experiment):
    """Each moving item's estimate, kept within the frequencies that the family can give it.

    With `between`, one item lies between two points of the lattice. The estimate is not rounded to
    the lattice, as it would then miss there.
    """

    def __init__(self, family: ItemLattice, sample: Sample, between: bool) -> None:
        self._family, self._between, items = family, between, family.items
        even = Finite(np.arange(items), np.full(items, 1 / items))
        typical = 1 / items if family.chained else float(np.mean(family.values))
        self._run = _least_noisy(sample, even, items, typical)
        self.mechanism, self.cost = self._run.name, self._run.cost(even) + CALL_COST + 9 * items
        self.distribution = f"{'between points of ' * between}a lattice on {items:,} items"
        # An answer within t of an end of the lattice is never the reason for a miss there.
        low, high = family.values[0], family.values[-1]
        self._limits = (
            (0, 1) if family.chained else (low + 0.999 * family.t, high - 0.999 * family.t)
        )

    def _values(self, size: int, taken: int, rng: np.random.Generator) -> Array:
        family = self._family
        if family.most_raised is None:
            return rng.choice(family.values, size, p=family.prior)
        counts = np.arange(min(family.most_raised - taken, size) + 1)
        logs = log_binomial(counts, size, *np.array(family.prior[::-1]))
        chances = np.exp(logs - logs.max())
        raised = rng.choice(counts, p=chances / chances.sum())
        return np.where(rng.permutation(size) < raised, family.values[-1], family.values[0])

    def _histogram(self, rng: np.random.Generator) -> Array:
        family, items, moving = self._family, self._family.items, self._family.moving
        values = self._values(moving - self._between, self._between, rng)
        if self._between:
            weights = np.array([middle.weight for middle in family.middles])
            middle = family.middles[rng.choice(len(weights), p=weights / weights.sum())]
            # A chained family lists the lower half of its middle points, and is symmetric.
            value = middle.value * (rng.choice([-1, 1]) if family.chained else 1)
            values = np.insert(values, rng.integers(middle.first - 1, middle.last), value)
        if not family.chained:
            return np.append(values, np.full(items - moving, (1 - values.sum()) / (items - moving)))
        moves = np.pad(values, (0, items - moving))
        losses = np.cumsum(moves[:-1] / np.arange(items - 1, 0, -1))
        return 1 / items + moves - np.append(0, losses)

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        errors, moving = np.empty(trials), self._family.moving
        for trial in range(trials):
            truth = self._histogram(rng).clip(0)
            estimate = self._run.simulate(Finite(np.arange(len(truth)), truth), 1, rng=rng)[0]
            errors[trial] = np.abs(estimate.clip(*self._limits) - truth)[:moving].max()
        return Draws(errors)
