"""What a budget takes if ε may be related to the data: a study with population weights for each.

The strictest tiers then set the cost, and their users tell most by reporting one metric each. So
little is lost by sharing no users.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.core.limits import LEAST_ERROR, MOST_USERS
from hetldp_bounds.planning.budgeting import layout
from hetldp_bounds.planning.budgeting.metrics import Metric, needs_no_users
from hetldp_bounds.planning.budgeting.search import Outcome, Studies
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import ERROR, USERS, Unknown
from hetldp_bounds.planning.weighting import population_study
from hetldp_bounds.users.privacy import Privacy


class PopulationStudies:
    """One study for each metric, by the mechanism and with the share of β that a `plan` gives it.

    The `users` are already in the rows at which they run.
    """

    def __init__(
        self, users: Privacy, metrics: Sequence[Metric], plan: Outcome, tick: Callable[[], None]
    ) -> None:
        self._users, self._metrics, self._plan, self._tick = users, metrics, plan, tick
        reported = [metric for metric in metrics if metric.row.name in plan.layout.parts]
        self._copies = Counter(metric.question for metric in reported)
        self._parts = {question: plan.layout.parts[row.name] for row, question in reported}

    def _study(self, users: Privacy, kind: Question, error: float, unknown: Unknown) -> Comparison:
        """Return one metric's study alone. A mean's signs are then randomized responses."""
        self._tick()
        part = self._parts[kind]
        mechanism = part["mechanism"] if kind.dim else None
        question = replace(kind, error=error, beta=part["beta"], mechanism=mechanism)
        return population_study(users, question, unknown)

    def _studies(self, factor: float) -> Studies | None:
        """Return each kind's study for this factor on its error, or None if some have no plan."""
        studies = {}
        for kind in self._copies:
            error = max(
                min(factor * (kind.error or 0), kind.no_data_error), LEAST_ERROR * kind.unit
            )
            studies[kind] = self._study(self._users, kind, error, USERS)
            if not studies[kind].upper.n:
                return None
        return studies

    def _room_for(self, sizes: Mapping[Question, int]) -> int:
        """Return a number of users from which on every tier has enough for studies of these sizes.

        Nobody may fill in for another tier, whose values may differ.
        """
        cumulative = self._users.cumulative
        needed = sum(
            self._users.counts_at(n).astype(object) * self._copies[k] for k, n in sizes.items()
        )
        parts = np.diff(cumulative, prepend=0).astype(object)
        return int(np.max(-(-needed * int(cumulative[-1]) // parts)))

    def fewest_users(self) -> Outcome:
        """Return the plan of fewest users in which every metric meets its target."""
        unreported = (m.question for m in self._metrics if m.question not in self._copies)
        studies = self._studies(1.0) if all(map(needs_no_users, unreported)) else None
        n = studies and self._room_for({kind: each.upper.n or 0 for kind, each in studies.items()})
        if studies is None or (n or 0) > MOST_USERS:
            return self._outcome(None, None, {}, {})
        return self._outcome(n or 0, 1.0, studies, {k: s.upper.n for k, s in studies.items()})

    def least_errors(self, n: int) -> Outcome:
        """Return a plan for n users. Its factor is likely to be above that of the given plan."""
        if (rough := self._studies(self._plan.factor or 1.0)) is None:
            return self._outcome(None, None, {}, {})
        sizes = {kind: study.upper.n or 0 for kind, study in rough.items()}
        total, usable, own = sum(self._copies[k] * size for k, size in sizes.items()), n, {}
        while sizes:
            own = {kind: size * usable // total for kind, size in sizes.items()}
            if (excess := self._room_for(own) - n) <= 0:
                break
            usable = max(usable - excess, usable * 9 // 10)
        studies = {
            kind: self._study(self._users.resized(size), kind, kind.error or 0, ERROR)
            for kind, size in own.items()
            if size
        }
        studies = {k: s for k, s in studies.items() if s.upper.mechanism and not s.upper.vacuous}
        # A metric that gets no users is answered by the middle of its range.
        errors = {m.question: m.question.no_data_error for m in self._metrics}
        errors |= {kind: study.upper.error or 0 for kind, study in studies.items()}
        factors = {kind: error / (kind.error or 1) for kind, error in errors.items()}
        return self._outcome(n, max(factors.values()) * (1 + 1e-12), studies, factors)

    def _outcome(
        self, n: int | None, factor: float | None, studies: Studies, reached: Mapping[Question, Any]
    ) -> Outcome:
        reported = [metric for metric in self._metrics if metric.question in studies]
        total = sum(studies[metric.question].upper.n or 0 for metric in reported)
        costs = {kind: {"cost": (study.upper.n or 0) / total} for kind, study in studies.items()}
        groups = layout.of_separate(reported, studies) if reported else layout.Layout()
        ceilings = {kind: reached.get(kind) for kind in self._plan.ceilings}
        return Outcome(n, factor, ceilings, groups, costs, weights="population")
