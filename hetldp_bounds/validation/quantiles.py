"""The simulated quantile, or root mean square, of the best mechanism's error, for a figure."""

from __future__ import annotations

import math
from typing import NamedTuple

from hetldp_bounds.core import checks
from hetldp_bounds.core.limits import MOST_TRIALS
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.validation import scheduling
from hetldp_bounds.validation.machines import Machines
from hetldp_bounds.validation.risks import Measured
from hetldp_bounds.validation.running import run

# Work, in random numbers: of one point by default, of a reserve for the points that need more, and
# the most for one point.
_WORK, _RESERVE, _MOST_WORK = 1.5e7, 1.5e8, 4e8
# By default a point aims to see the most misses, and is left out if it cannot see the fewest.
_MOST_MISSES, _FEWEST_MISSES = 1000, 8
# The trials for a mean squared error: the fewest, and by default the most.
_FEWEST_FOR_A_MEAN, _MOST_FOR_A_MEAN = 100, 20_000


class Simulated(NamedTuple):
    """An error `y` on the worst known distribution, in the data's units, with a 95% interval.

    The interval is from order statistics for a quantile, and else by the normal approximation.
    """

    y: float
    low: float
    high: float
    trials: int


class Simulator:
    """Simulates the points of one figure. `trials` is None for the default, and 0 for none."""

    def __init__(self, trials: int | None) -> None:
        self.trials = None if trials is None else checks.whole(trials, "‹trials›", 0, MOST_TRIALS)
        self._reserve = _RESERVE

    def error(self, comparison: Comparison, seed: int) -> Simulated | None:
        """Return the error of the mechanism that attains the best upper bound.

        It is None where there is none, where the trials are too costly, and where they are too few
        (for a quantile, under 3.7/β) to close the interval.
        """
        best, question, unit = comparison.upper, comparison.question, comparison.question.unit
        if not (best.theorem and best.n) or scheduling.is_too_large(best.n, question):
            return None
        planned = scheduling.planned_checks(comparison, [best.theorem], tilt=False)
        if not (cost := sum(simulation.cost for simulation in scheduling.allot(planned, 1))):
            return None
        trials = self.trials or self._affordable(question, cost)
        fewest = 1 if question.target.chance_unknown else _FEWEST_FOR_A_MEAN
        if trials < fewest or trials * cost > _MOST_WORK:
            return None
        simulations = scheduling.allot(planned, trials)
        if not run(simulations, seed, Machines()):
            raise KeyboardInterrupt
        if (beta := best.beta) is None:
            worst = max(map(Measured.of, simulations))
            return Simulated(worst.rmse * unit, *worst.limits(0.025, unit), trials)
        each = [(s.tally.quantile(beta), *s.tally.quantile_interval(beta)) for s in simulations]
        quantile, low, high = (max(column) * unit for column in zip(*each, strict=True))
        return Simulated(quantile, low, high, trials) if high < math.inf else None

    def _affordable(self, question: Question, cost: float) -> int:
        """Return the default trials, each of which takes that much work; 0 if too few would fit."""
        if not question.target.chance_unknown:
            return min(int(_WORK / cost), _MOST_FOR_A_MEAN)
        fewest = math.ceil(_FEWEST_MISSES / min(question.beta, 1 - question.beta))
        if fewest <= _WORK / cost:
            return max(fewest, int(min(_MOST_MISSES / question.beta, _WORK / cost)))
        if fewest > self._reserve / cost:
            return 0
        self._reserve -= fewest * cost
        return fewest
