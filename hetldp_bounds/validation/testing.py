"""Checks the size and the power of a test by simulation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hetldp_bounds.channels import rr
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.significance.deciding import Criterion, decide
from hetldp_bounds.estimation.significance.unconditional import Group
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.mechanisms import RandomizedResponse
from hetldp_bounds.options.planning import DetectionOptions
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.power import client_rows, compare, power_case, prepare_power
from hetldp_bounds.planning.unknowns import POWER
from hetldp_bounds.statements.hard_families import TierAlternative
from hetldp_bounds.users.privacy import Users
from hetldp_bounds.validation import scheduling
from hetldp_bounds.validation.experiments import Draws, Experiment
from hetldp_bounds.validation.running import Simulation
from hetldp_bounds.validation.scheduling import PlannedCheck
from hetldp_bounds.validation.verdicts import Validation

_TRIALS = 4000
# The work of one test, in random numbers.
_COST = 20_000.0


class SimulatedTest(Experiment):
    """The test that `estimate` runs, on reports drawn at a true frequency in each group.

    A group's frequency is one number, or one for each tier.

    A trial's "error" is 1 if the test errs, and 0 if not. With `null_holds` it errs by rejecting,
    and otherwise by failing to.
    """

    mechanism, cost = "rr", _COST

    def __init__(
        self, case: PowerCase, truth: Sequence[Any], name: str, *, null_holds: bool
    ) -> None:
        self.distribution, self._null_holds = name, null_holds
        self._counts = case.sample.most.astype(np.int64)
        run = RandomizedResponse(case.sample.eps, low=0, high=1, **rr.CHANNEL.keywords(case.sample))
        # If yes and no were swapped, the case's frequencies are of no, and so are its counts.
        by_tier = np.array([np.broadcast_to(frequency, run.n) for frequency in truth])
        counted, values = (-1, 1 - by_tier) if case.swapped else (1, by_tier)
        reports = np.full(run.n, counted)
        self._chances = np.exp([run.log_density(reports, f) for f in values])
        null = (case.frequencies[0], case.complements[0]) if case.groups == 1 else None
        self._test = Criterion(case.level, ("up",), null)
        self._own_means = case.equal_weights
        coins = case.coins.equally_weighted() if case.equal_weights else case.coins
        self._studies = [
            Study(Coins(**{name: x[row > 0] for name, x in vars(coins).items()}), row[row > 0])
            for row in self._counts
        ]

    def _rejects(self, outcome: Array) -> bool:
        rows = zip(self._studies, outcome, self._counts, strict=True)
        groups = [Group(study, heads[counts > 0], self._own_means) for study, heads, counts in rows]
        level = self._test.level
        quick = decide(self._test, groups, summing=False).p_value
        # Summing the p-value is slow, so in a large study it is left out far from the level.
        users = self._counts.sum()
        reach = (
            1.5 * level if users > 2000 else 8 * level if self._null_holds and users > 200 else 1
        )
        return quick <= level or (quick <= reach and decide(self._test, groups).p_value <= level)

    def draw(self, trials: int, rng: np.random.Generator) -> Draws:
        drawn = rng.binomial(self._counts, self._chances.clip(0, 1), (trials, *self._counts.shape))
        outcomes, places = np.unique(drawn, axis=0, return_inverse=True)
        rejects = np.array([self._rejects(outcome) for outcome in outcomes])[places.ravel()]
        return Draws(1.0 * (rejects == self._null_holds))


@dataclass(frozen=True, repr=False, kw_only=True)
class PowerValidation(Validation):
    """Whether simulation agrees with a test's level, and with the bounds on its power."""

    screen = "power_validation"

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        return {**fields, "question": {**fields["question"], "power": None}}


def planned_test(users: Users | None, n: int | None, asked: DetectionOptions) -> Comparison:
    """Return the power of the test that `power` plans, at the sufficient value of its unknown."""
    privacy, question, unknown = prepare_power(users, n, asked)
    if unknown is not POWER:
        best = compare(privacy, question, unknown).upper
        if not best.bound:
            raise InputError(
                f"there is no test to simulate, as {best.reason}: give ‹n› and ‹alternative›"
            )
        solved = replace(asked, alternative=best.alternative, power=None)
        privacy, question, unknown = prepare_power(users, best.n, solved)
    scheduling.refuse_if_too_large(privacy.n or 0, question)
    return compare(privacy, question, unknown)


def planned_checks(comparison: Comparison) -> Iterator[PlannedCheck]:
    """Yield a check of the size at each of a few nulls, and one of each bound on the power."""
    question, test = comparison.question, comparison.question.detection
    n = comparison.solver.privacy.n or 0
    case = power_case(question, client_rows(comparison), n, growing=False)

    def as_a_miss(finding: Finding) -> Finding:
        """Return a finding with its type II error as the chance of a miss, which is checked."""
        chance = comparison.solver.solve(finding.theorem).value if finding.theorem else 1.0
        return replace(finding, error=test.size, beta=chance)

    best = as_a_miss(comparison.upper)
    if not case.sample.most.any(axis=1).all():
        raise InputError("there is no test to simulate, as a group has no user with ε above 0")
    assert question.range
    low, high = question.range[:: test.sign]

    def simulation(truth: Sequence[Any], *, null_holds: bool) -> tuple[tuple[Simulation, int]]:
        name = " and ".join(
            "tiers that differ" if np.ndim(f) else f"{low + f * (high - low):.6g}" for f in truth
        )
        experiment = SimulatedTest(case, truth, name, null_holds=null_holds)
        return ((Simulation(experiment, (0.5,), _TRIALS), 0),)

    baseline, alternative = case.frequencies.tolist()
    # Two groups must keep the level at every common value, and not just at the baseline.
    for common in dict.fromkeys([baseline, 0.5, 0.02][: 2 * case.groups - 1]):
        size = replace(best, bound=None, beta=test.level, mechanism="rr")
        yield PlannedCheck(size, simulation([common] * case.groups, null_holds=True), claim="size")
    parts = simulation([baseline, alternative][-case.groups :], null_holds=False)
    if best.bound:
        yield PlannedCheck(best, parts, claim="type II error")
    if (limit := comparison.lower_for_design or comparison.lower).theorem:
        family = limit.theorem.family and limit.theorem.family(case, limit.parameters)
        if isinstance(family, TierAlternative):
            parts = simulation([baseline, family.frequencies][-case.groups :], null_holds=False)
        yield PlannedCheck(as_a_miss(limit), parts, claim="type II error")
