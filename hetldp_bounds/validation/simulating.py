"""Runs the simulations that were planned, and gives the verdict on each claim."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.options.declaring import Progress
from hetldp_bounds.planning.question import Question
from hetldp_bounds.users.privacy import Privacy
from hetldp_bounds.validation import risks, scheduling, verdicts
from hetldp_bounds.validation.machines import Machines, MachinesLost
from hetldp_bounds.validation.running import run
from hetldp_bounds.validation.verdicts import LEVEL, Validation, all_hold


@dataclass(frozen=True)
class Run:
    """How the simulations are run. With no `trials`, they share a fixed amount of work."""

    trials: int | None
    seed: int
    machines: Machines
    progress: Progress | None

    def validation(
        self,
        kind: type[Validation],
        planned: Sequence[scheduling.PlannedCheck],
        question: Question,
        users: Privacy,
        assumptions: tuple[str, ...],
        **more: Any,
    ) -> Validation:
        """Return the verdicts on the `planned` checks. `more` are other fields of that `kind`."""
        simulations = scheduling.allot(planned, self.trials)
        if simulations and not any(simulation.trials for simulation in simulations):
            cheapest = min(simulations, key=lambda simulation: simulation.cost)
            raise InputError(
                f"{cheapest.experiment.mechanism} at ‹n={users.n:,}› is {cheapest.reason}"
            )
        lost = None
        try:
            finished = run(simulations, self.seed, self.machines, self.progress)
        except MachinesLost as cause:
            if not any(simulation.tally.trials for simulation in simulations):
                raise InputError(f"no trial ran: {cause}") from None
            finished, lost = False, f"the run stopped early, because {cause}."

        judge: Any = verdicts.verdict_on if question.target.chance_unknown else risks.verdict_on
        checks = [judge(each, each.question or question, LEVEL / len(planned)) for each in planned]
        return kind(
            question=question,
            users=users,
            seed=self.seed,
            trials=max((check.trials for check in checks), default=0),
            holds=all_hold(checks),
            level=LEVEL,
            interrupted=not finished,
            checks=tuple(checks),
            assumptions=assumptions,
            warnings=(lost,) if lost else (),
            **more,
        )
