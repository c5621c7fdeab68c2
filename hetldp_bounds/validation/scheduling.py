"""Decides what to simulate for each bound, and with how many trials."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.mechanisms import MechanismError
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.hard_families import Family
from hetldp_bounds.validation.protocols import best_protocol
from hetldp_bounds.validation.running import Simulation
from hetldp_bounds.validation.tally import threshold
from hetldp_bounds.validation.worst import RARE, worst_cases

# numpy's binomial sampler is sound up to here.
MOST_USERS = 10**14
MOST_DIMENSIONS = 10**6
# Work, in random numbers: of a whole run by default, and the most for one trial and simulation.
_DEFAULT_WORK, _MOST_A_TRIAL, _MOST_A_SIMULATION = 4e8, 1e9, 1e12
# By default a simulation aims to see this many misses, in no more trials than these, unless that
# would show fewer misses than the last.
_MISSES, _USUAL_TRIALS, _FEW_MISSES = 5000, 200_000, 50
_FEWEST_TRIALS, _TRIALS_FOR_A_MEAN = 10, 100_000
# For a hard family, users round their ε down to this many values: still a private protocol.
_PROTOCOL_TIERS = 64


@dataclass(frozen=True)
class PlannedCheck:
    """A bound's claim, and the simulations whose largest miss chance it is about.

    Each simulation comes with the index of the claim's threshold. With none, `reason` says why;
    or the bound has no mechanism, and its error is certain. A metric of a budget has its own
    `question`.
    """

    finding: Finding
    parts: tuple[tuple[Simulation, int], ...] = ()
    reason: str | None = None
    claim: str = "miss"
    question: Question | None = None


def is_too_large(users: int, question: Question) -> bool:
    """Return whether a study has more users or dimensions than can be simulated."""
    return users > MOST_USERS or (question.dim or question.metrics or 1) > MOST_DIMENSIONS


def refuse_if_too_large(users: int, question: Question) -> None:
    if users > MOST_USERS:
        raise InputError(
            f"‹n› is {users:,}, but validate simulates at most {MOST_USERS:.0e} users: give fewer"
        )
    for flag, size in (("‹dim›", question.dim), ("‹metrics›", question.metrics)):
        if (size or 1) > MOST_DIMENSIONS:
            raise InputError(
                f"{flag} is {size:,}, but validate simulates at most {MOST_DIMENSIONS:,}"
            )


def planned_checks(
    comparison: Comparison, bounds: Sequence[Bound], *, tilt: bool = True
) -> list[PlannedCheck]:
    """Return the checks planned for these bounds, in their order. Each bound must give a number."""
    checks: dict[Bound, list[PlannedCheck]] = defaultdict(list)
    # Bounds that are proved for the same study share its simulations.
    alike: dict[tuple[Any, ...], tuple[Setup, list[Bound]]] = {}
    for bound in bounds:
        finding = comparison.findings[bound]
        if bound.side == "lower":
            checks[bound].append(_lower(comparison, bound))
        elif bound.mechanism is None:
            checks[bound].append(PlannedCheck(finding))
        else:
            setup = Setup.of(comparison.solver, finding)
            study = setup.channel, setup.users, repr(setup.settings)
            alike.setdefault(study, (setup, []))[1].append(bound)
    for setup, group in alike.values():
        findings = [comparison.findings[bound] for bound in group]
        for index, planned in upper_checks(comparison.question, findings, setup, tilt=tilt):
            checks[group[index]].append(planned)
    return [planned for bound in bounds for planned in checks[bound]]


def upper_checks(
    question: Question, findings: Sequence[Finding], setup: Setup, *, tilt: bool = True
) -> Iterator[tuple[int, PlannedCheck]]:
    """Yield the checks of findings that share a `setup`, each with the index of its finding."""
    of_a_miss = question.target.chance_unknown is not None
    sample = setup.users.sample
    cases = [question.case(sample, f.error or 0, f.beta or question.beta) for f in findings]
    try:
        mechanism = setup.for_simulation(question)
        experiments = list(worst_cases(mechanism, cases, question, tilt=tilt and of_a_miss))
    except MechanismError as error:
        for index, finding in enumerate(findings):
            yield index, PlannedCheck(finding, reason=f"cannot be simulated: {error}")
        return
    for experiment, indices in experiments:
        beta = min(cases[index].beta for index in indices)
        wanted = usual_trials(beta)
        if not of_a_miss:
            wanted = _TRIALS_FOR_A_MEAN
        elif not experiment.tilted and experiment.cost / beta < _DEFAULT_WORK:
            wanted = max(wanted, math.ceil(_FEW_MISSES / beta))
        simulation = Simulation(experiment, tuple(threshold(cases[i].t) for i in indices), wanted)
        for place, index in enumerate(indices):
            yield index, PlannedCheck(findings[index], ((simulation, place),))


def _lower(comparison: Comparison, bound: Bound) -> PlannedCheck:
    finding, solver = comparison.findings[bound], comparison.solver
    if bound.family is None:
        return PlannedCheck(finding, reason="it names no hard family")
    case = solver.case(bound, comparison.unknown.of(finding))
    family = bound.family(case, finding.parameters)
    if family is None:
        return PlannedCheck(finding, reason="here its proof rests on no one hard family")
    if not isinstance(family, get_args(Family)):
        return PlannedCheck(finding, reason="its hard family is of no kind that validate knows")
    users = solver.privacy if bound.limits_a_design else solver.privacy.by_eps
    users = users.binned(_PROTOCOL_TIERS, up=False, dim=case.dim)
    sample = users.sample
    try:
        experiments = best_protocol(family, sample, case.beta < RARE)
    except MechanismError as error:
        cause = "its protocol needs a user with ε above 0" if sample.uninformative else error
        return PlannedCheck(finding, reason=f"cannot be simulated: {cause}")
    # An error short of t by rounding alone must not count against a lower bound.
    edge = max(family.t * (1 - 1e-9) - 2e-15, family.t / 2)
    return PlannedCheck(
        finding, tuple((Simulation(e, (edge,), usual_trials(case.beta)), 0) for e in experiments)
    )


def usual_trials(beta: float) -> int:
    """Return the trials that a simulation of this miss chance wants by default."""
    return math.ceil(min(_MISSES / beta, _USUAL_TRIALS))


def allot(planned: Sequence[PlannedCheck], trials: int | None) -> list[Simulation]:
    """Give each simulation its trials, and return them all.

    By default they share a fixed amount of work, and what the cheap ones leave goes to the rest.
    """
    simulations = list(dict.fromkeys(part for check in planned for part, _ in check.parts))
    if trials is not None:
        for simulation in simulations:
            simulation.trials = trials if trials <= _most_trials(simulation) else 0
    else:
        queue = sorted(simulations, key=lambda simulation: simulation.cost)
        while queue and queue[-1].cost * _FEWEST_TRIALS * len(queue) > _DEFAULT_WORK:
            queue.pop()
        queue.sort(key=lambda simulation: simulation.cost * simulation.wanted)
        left = _DEFAULT_WORK
        for place, simulation in enumerate(queue):
            share = left / (len(queue) - place)
            simulation.trials = min(simulation.wanted, int(share / simulation.cost))
            left -= simulation.trials * simulation.cost
    for simulation in simulations:
        if not simulation.trials:
            simulation.reason = _too_costly(simulation, trials)
    return simulations


def _most_trials(simulation: Simulation) -> int:
    return int(_MOST_A_SIMULATION / simulation.cost) if simulation.cost <= _MOST_A_TRIAL else 0


def _too_costly(simulation: Simulation, trials: int | None) -> str:
    if not (most := _most_trials(simulation)):
        factor = math.ceil(simulation.cost / _MOST_A_TRIAL)
        return f"too costly to simulate: it needs about {factor:,} times fewer users or dimensions"
    run = "a default run" if trials is None else "that many trials"
    return f"too costly for {run}: --trials up to {most:,} would fit"
