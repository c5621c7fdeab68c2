"""Checks the accuracy behind a shuffler, and that of a curator, by simulation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hetldp_bounds.mechanisms import Curator
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.planning.deployment import deployed
from hetldp_bounds.planning.trusting import TrustedFinding
from hetldp_bounds.tasks.mean import two_valued
from hetldp_bounds.validation import scheduling
from hetldp_bounds.validation.running import Simulation
from hetldp_bounds.validation.scheduling import PlannedCheck
from hetldp_bounds.validation.tally import threshold
from hetldp_bounds.validation.worst import on_two_values


def planned_checks(model: str, finding: TrustedFinding) -> Iterator[PlannedCheck]:
    """Yield the checks of one model's finding, if it has a study to run."""
    if not ((comparison := finding.comparison) and finding.bound and finding.n) or finding.vacuous:
        return
    question, users = comparison.question, deployed(comparison.solver, finding)
    scheduling.refuse_if_too_large(users.n or 0, question)
    if finding.mechanism:
        setup = Setup.of(comparison.solver, finding)
        for _, check in scheduling.upper_checks(question, [finding], setup):
            yield replace(check, claim=model)
        return
    assert finding.error and finding.beta
    case = question.case(users.sample, finding.error, finding.beta)
    curator: Any = Curator(users.eps, counts=users.counts, cap=finding.parameters["cap"])
    for data in two_valued(case):
        run = on_two_values(curator, data.mean, question)
        simulation = Simulation(run, (threshold(case.t),), scheduling.usual_trials(case.beta))
        yield PlannedCheck(finding, ((simulation, 0),), claim=model)
