"""The verdict on each bound, and the frozen result of `validate`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from hetldp_bounds.core.json_data import internal
from hetldp_bounds.core.result import Result
from hetldp_bounds.core.words import rounded
from hetldp_bounds.planning.answers import echo
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.users.privacy import Privacy
from hetldp_bounds.validation.running import Simulation
from hetldp_bounds.validation.scheduling import PlannedCheck
from hetldp_bounds.validation.tally import clopper_pearson

# The most chance that a run refutes any true bound.
LEVEL = 1e-6
# Trials that should show fewer misses than this at the chance claimed are too few.
_ENOUGH = 5


@dataclass(frozen=True, kw_only=True)
class Check:
    """One bound's claim, of an `error` and a chance `beta`, tried on one distribution.

    Attributes
    ----------
    bound_status : str
        The status of that claim, whereas `status` is that of `miss_rate`.
    method : {"plain", "tilted"} or None
        None where nothing was simulated, as when the proved bounds decide.
    trials, misses : int
        Under a tilt, `misses` are those counted towards `interval`, not a share of `trials`.
    miss_rate, standard_error : float or None
        The estimate of the chance of an error of `error` or more.
    interval : pair of float, or None
        Limits for that chance, at the run's level.
    quantile, slack : float or None
        For an upper bound: the (1 − β)-quantile of the error, and `error` over it.
    claim : {"miss", "size", "type II error"}
        What `beta` is the chance of.
    verdict : {"consistent", "refuted", "inconclusive"}
    """

    bound: str | None
    side: str
    mechanism: str | None
    distribution: str | None = None
    error: float
    beta: float
    bound_status: str = "proved"
    status: str = "simulated"
    method: str | None = None
    trials: int = 0
    misses: int = 0
    miss_rate: float | None = None
    standard_error: float | None = None
    interval: tuple[float, float] | None = None
    quantile: float | None = None
    slack: float | None = None
    verdict: str = "inconclusive"
    reason: str | None = None
    claim: str = "miss"


def all_hold(checks: Iterable[Check]) -> bool | None:
    """Return whether no check is refuted; or None if none is conclusive."""
    verdicts = {check.verdict for check in checks}
    return False if "refuted" in verdicts else "consistent" in verdicts or None


def verdict_on(planned: PlannedCheck, question: Question, level: float) -> Check:
    """Return the verdict on a claim. A true one is refuted with a chance of `level` or less."""
    finding = planned.finding
    assert finding.error is not None and finding.beta
    blank = Check(
        bound=finding.bound,
        side=finding.side,
        mechanism=finding.mechanism,
        error=finding.error,
        beta=finding.beta,
        bound_status=finding.status,
        reason=planned.reason,
        claim=planned.claim,
    )
    if planned.reason:
        return blank
    if not planned.parts:
        return _without_data(blank, question)
    parts = [_measured(blank, *part, question.unit, level) for part in planned.parts]
    for part in parts:
        if part.interval is None:
            return part
    check = max(parts, key=lambda part: part.miss_rate or 0)
    low, high = map(max, zip(*(part.interval or () for part in parts), strict=True))
    check, upper = replace(check, interval=(low, high)), check.side == "upper"
    if low > check.beta if upper else high < check.beta:
        return replace(check, verdict="refuted", reason=None)
    if high <= check.beta if upper else low >= check.beta:
        return replace(check, verdict="consistent", reason=None)
    return check if check.reason else replace(check, verdict="consistent")


def _without_data(blank: Check, question: Question) -> Check:
    """Check an upper bound with no mechanism: its answer is the middle of what is possible."""
    worst = question.no_data_error
    rate = float(worst >= blank.error)
    return replace(
        blank,
        distribution="the farthest",
        status="exact",
        miss_rate=rate,
        interval=(rate, rate),
        quantile=worst,
        slack=blank.error / worst if worst else None,
        verdict="refuted" if rate else "consistent",
    )


def _measured(blank: Check, simulation: Simulation, index: int, unit: float, level: float) -> Check:
    """Return what one simulation saw, with a reason if its trials were few."""
    experiment, tally, trials = simulation.experiment, simulation.tally, simulation.tally.trials
    check = replace(blank, mechanism=experiment.mechanism, distribution=experiment.distribution)
    if not trials:
        return replace(check, reason=simulation.reason)
    cap = math.exp(experiment.log_cap(simulation.thresholds[index]))
    misses, mean = int(tally.misses[index]), float(tally.shares[index]) / trials
    low, high = clopper_pearson(misses, trials, level)
    # A lower bound can be refuted only once seeing no miss at all would do it.
    needed = (_ENOUGH if blank.side == "upper" else -math.log(level)) * cap / blank.beta
    quantile = reason = None
    if trials < needed:
        reason = (
            f"too few trials to tell at this β, which takes --trials {rounded(math.ceil(needed))}"
        )
    elif blank.side == "upper" and blank.claim == "miss":
        quantile = tally.quantile(blank.beta) * unit
    return replace(
        check,
        method="tilted" if experiment.tilted else "plain",
        trials=trials,
        misses=misses,
        miss_rate=min(cap * mean, 1.0),
        standard_error=cap * math.sqrt(max(tally.squares[index] / trials - mean**2, 0) / trials),
        interval=(min(cap * low, 1.0), min(cap * high, 1.0)),
        quantile=quantile,
        slack=blank.error / quantile if quantile else None,
        reason=reason,
    )


@dataclass(frozen=True, repr=False, kw_only=True)
class Validation(Result):
    """Whether simulation agrees with each bound.

    Attributes
    ----------
    trials : int
        The most that any check ran; each has its own count.
    holds : bool or None
        Whether no check is refuted. It is None if no check is conclusive.
    level : float
        The most chance that the run refutes any true bound.
    interrupted : bool
        Whether Ctrl-C or a failure of the machines cut the run short. `warnings` names a failure.
    skipped : tuple of Finding
        The bounds that give no number here, each with its reason.
    """

    question: Question
    users: Privacy = internal()
    seed: int
    trials: int
    holds: bool | None
    level: float
    interrupted: bool
    checks: tuple[Check, ...]
    skipped: tuple[Finding, ...] = ()
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    screen = "validation"

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "question": echo(self.question, self.users)}

    @property
    def exit_status(self) -> int:
        """1 if one is refuted; else 130 after Ctrl-C, or 2 if machines were lost or nothing ran."""
        if self.holds is False:
            return 1
        if self.interrupted:
            return 2 if self.warnings else 130
        return 0 if self.holds or self.trials else 2

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each check."""
        return [dict(vars(check)) for check in self.checks]


@dataclass(frozen=True, repr=False, kw_only=True)
class PlanValidation(Validation):
    """Whether simulation agrees with a stored plan, or with the rows of `trust`.

    For a budget, the `claim` of a check names its metric. Of like metrics, the first stands for
    all.
    """

    plan: str

    screen = "plan_validation"

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "question": {"plan": self.plan}}
