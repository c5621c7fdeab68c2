"""Tries to refute each bound on the root mean squared error by simulation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from scipy.special import ndtri

from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.validation import scheduling
from hetldp_bounds.validation.running import Simulation
from hetldp_bounds.validation.scheduling import PlannedCheck
from hetldp_bounds.validation.verdicts import Validation

# A normal limit is trusted from this many trials on, if their errors took this many values.
_FEWEST_TRIALS, _FEWEST_VALUES = 1000, 20
# A tally knows each error to this relative precision.
_BIN = 2.0**-11


@dataclass(frozen=True, kw_only=True)
class RiskCheck:
    """One bound's claim of a root mean squared `error`, tried on one distribution.

    A lower bound is tried against our best mechanism, on the data where that does worst.

    Attributes
    ----------
    rmse, standard_error : float or None
        The root of the trials' mean squared error, in the data's units.
    interval : pair of float, or None
        Limits for it at the run's level, by the normal approximation.
    """

    bound: str | None
    side: str
    mechanism: str | None
    distribution: str | None = None
    error: float
    bound_status: str = "proved"
    status: str = "simulated"
    trials: int = 0
    rmse: float | None = None
    standard_error: float | None = None
    interval: tuple[float, float] | None = None
    verdict: str = "inconclusive"
    reason: str | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class RiskValidation(Validation):
    """Whether simulation agrees with each bound on the root mean squared error."""

    checks: tuple[RiskCheck, ...]  # type: ignore[assignment]

    screen = "risk_validation"


class Measured(NamedTuple):
    """A simulated root mean squared error, and its standard error, in standard form."""

    rmse: float
    standard_error: float

    @classmethod
    def of(cls, simulation: Simulation) -> Measured:
        tally = simulation.tally
        squares = tally.errors() ** 2
        mean = float(tally.masses @ squares) / tally.trials
        spread = math.sqrt(float(tally.masses @ (squares - mean) ** 2)) / tally.trials
        return cls(math.sqrt(mean), spread / (2 * math.sqrt(mean)) if mean else 0.0)

    def limits(self, level: float, unit: float) -> tuple[float, float]:
        """Return limits in the data's units, each of which is wrong with about that chance."""
        reach = -float(ndtri(level)) * self.standard_error / (self.rmse or 1) + _BIN
        return self.rmse * unit * math.exp(-reach), self.rmse * unit * math.exp(reach)


def planned_checks(comparison: Comparison, bounds: Sequence[Bound]) -> list[PlannedCheck]:
    """Return the checks planned for these bounds, each of which must give a number."""
    on_worst_data = cache(lambda bound: scheduling.planned_checks(comparison, [bound]))
    planned: list[PlannedCheck] = []
    for bound in bounds:
        if bound.side == "upper":
            planned += on_worst_data(bound)
        elif best := comparison.upper.theorem:
            parts = tuple(part for check in on_worst_data(best) for part in check.parts)
            planned.append(
                PlannedCheck(comparison.findings[bound], parts, on_worst_data(best)[0].reason)
            )
        else:
            reason = "no upper bound in use gives a mechanism to run"
            planned.append(PlannedCheck(comparison.findings[bound], reason=reason))
    return planned


def verdict_on(planned: PlannedCheck, question: Question, level: float) -> RiskCheck:
    """Return the verdict on a claim. A true one is refuted with a chance of about `level`."""
    finding, simulations = planned.finding, [simulation for simulation, _ in planned.parts]
    assert finding.error is not None
    check = RiskCheck(
        bound=finding.bound,
        side=finding.side,
        mechanism=finding.mechanism,
        error=finding.error,
        bound_status=finding.status,
        reason=planned.reason,
    )
    for simulation in (each for each in simulations if not each.tally.trials):
        return replace(check, reason=simulation.reason)
    if planned.reason:
        return check
    if simulations:
        check = _measured(check, simulations, question.unit, level)
    else:  # With no mechanism, the answer is the middle of what is possible.
        worst = question.no_data_error
        exact = {"status": "exact", "rmse": worst, "interval": (worst, worst)}
        check = replace(check, distribution="the farthest", **exact)  # type: ignore[arg-type]
    assert check.interval
    low, high = check.interval
    is_against = low > check.error if check.side == "upper" else high < check.error
    if check.reason and (is_against or check.trials < _FEWEST_TRIALS):
        return check
    return replace(check, verdict="refuted" if is_against else "consistent", reason=None)


def _measured(
    check: RiskCheck, simulations: Sequence[Simulation], unit: float, level: float
) -> RiskCheck:
    """Return what the worst simulation saw, with a reason if it cannot refute a claim."""
    measured = {simulation: Measured.of(simulation) for simulation in simulations}
    worst = max(measured, key=measured.__getitem__)
    low, high = map(
        max, zip(*(each.limits(level, unit) for each in measured.values()), strict=True)
    )
    reason = None
    if worst.tally.trials < _FEWEST_TRIALS:
        reason = f"too few trials to tell, which takes --trials {_FEWEST_TRIALS}"
    elif len(worst.tally.bins) < _FEWEST_VALUES:
        reason = "the errors took too few values for a normal limit"
    return replace(
        check,
        mechanism=worst.experiment.mechanism,
        distribution=worst.experiment.distribution,
        trials=worst.tally.trials,
        rmse=measured[worst].rmse * unit,
        standard_error=measured[worst].standard_error * unit,
        interval=(low, high),
        reason=reason,
    )
