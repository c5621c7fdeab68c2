"""Builds the object of the package `mechanisms` that runs a planned mechanism."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.planning.deployment import deployed
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.users.privacy import Privacy

if TYPE_CHECKING:
    from hetldp_bounds.mechanisms import Mechanism


@dataclass(frozen=True, eq=False)
class Setup:
    """A mechanism, its settings as keywords of its class, and its users at the ε that they run."""

    channel: Channel
    settings: Mapping[str, Any]
    users: Privacy

    @classmethod
    def of(cls, solver: Solver, finding: Finding) -> Setup:
        """Return what an upper bound's `finding` is proved for."""
        assert finding.theorem
        settings = {**finding.theorem.options, **finding.settings.chosen()}
        return cls(finding.channel, settings, deployed(solver, finding))

    def for_simulation(self, question: Question) -> Mechanism:
        """Return the mechanism for data in standard form, and for the tiers that a bound sees."""
        return self._built(self.users.sample, question, standard=True)

    def as_planned(self, question: Question) -> Mechanism:
        """Return the mechanism for data in their own units, and for every tier, by rising ε."""
        from hetldp_bounds.mechanisms import checks

        users = self.users
        assert users.counts is not None and users.n
        eps = np.where(users.eps < checks.LEAST_EPS, 0, users.eps)[::-1]
        counts, designs = users.counts[::-1], users.designs and users.designs[::-1]
        rising = Sample(eps, counts / users.n, users.n, counts, designs=designs)
        return self._built(rising, question, standard=False)

    def _built(self, sample: Sample, question: Question, *, standard: bool) -> Mechanism:
        import hetldp_bounds.mechanisms as package  # A plan alone does not load it.

        channel = self.channel
        if (kind := channel.implementation or package.BY_NAME.get(channel.name)) is None:
            raise package.MechanismError(f"{channel.name} has no implementation to run")
        kind = getattr(package, kind) if isinstance(kind, str) else kind
        options = channel.run_options(sample, self.settings)
        options |= question.estimand.data_options(standard=standard)
        for name in options.keys() - inspect.signature(kind).parameters.keys():
            raise package.MechanismError(f"{channel.name} has no option {name}")
        return kind(sample.eps, counts=sample.counts, **options)
