"""Solves every bound that fits a question, and picks the best on each side."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.limits import LEAST_EPS, MOST_ROWS
from hetldp_bounds.options.declaring import Progress
from hetldp_bounds.planning import deployment
from hetldp_bounds.planning.findings import Deployment, Finding, Tier
from hetldp_bounds.planning.preparation import available, fitting
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.planning.unknowns import ERROR, USERS, Unknown
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.users.privacy import Privacy

NOTHING_RULED_OUT = "no lower bound in use rules anything out"
# Why population weights give no number.
SILENT_TIER = "users at ε = 0 tell nothing about their own values"


class Comparison:
    """The findings of several bounds for one unknown.

    Attributes
    ----------
    findings : dict of Bound to Finding
    over_max_bits : list of Bound
        The upper bounds that give no number only because their mechanism sends too many bits.
    """

    def __init__(
        self,
        privacy: Privacy,
        question: Question,
        bounds: Sequence[Bound],
        unknown: Unknown,
        progress: Progress | None = None,
    ) -> None:
        self.question, self.unknown = question, unknown
        self.solver = Solver(privacy, question, unknown)
        self.over_max_bits: list[Bound] = []
        self._approximations = [
            bound
            for bound in available(question)
            if question.is_answered_by(bound)
            and bound.side == "approximate"
            and bound.answers(privacy.given)
        ]
        # The approximation is cheap, and tells every other search where to start.
        first = self._approximation(question.mechanism) or next(iter(self._approximations), None)
        self._guess = self.solver.solve(first).value if first else None
        self.findings: dict[Bound, Finding] = {}
        for index, bound in enumerate(bounds):
            if progress:
                self.solver.tick = _ticker(progress, bound.name, index, len(bounds))
            self.findings[bound] = self.find(bound)
        self.solver.tick = lambda: None

    def find(self, bound: Bound) -> Finding:
        """Return what a bound says. It need not be one of those that are compared."""
        question, unknown = self.question, self.unknown
        solution = self.solver.solve(bound, self._guess)
        value = solution.value
        if self._guess is None and bound.equal_weights and value not in (0, math.inf):
            self._guess = value  # Most tasks have no approximation for population weights.
        value = None if value in (None, math.inf) else unknown.reported(value, bound.side)
        proves_enough = bound.side == "upper" and value is not None
        finding = Finding(
            bound=bound.name,
            side=bound.side,
            grade=bound.grade,
            status=bound.status,
            mechanism=bound.mechanism,
            vacuous=proves_enough and unknown.is_vacuous(value, question.target),
            every_larger_n=proves_enough and unknown.is_count and bound.covers_larger_n,
            first_passing=solution.first_passing,
            parameters=dict(solution.parameters),
            reason=solution.reason,
            covers=bound.scope.name if bound.side == "lower" else None,
            theorem=bound,
            **self._numbers(value, bound.side),
        )
        if not (proves_enough and bound.channel and value):
            return finding
        finding = deployment.with_settings(self.solver, finding)
        most_bits = question.max_bits
        if most_bits and (bits := deployment.bits(self.solver, finding)) > most_bits:
            self.over_max_bits.append(bound)
            blank: dict[str, Any] = {unknown.field: None, "vacuous": False, "every_larger_n": False}
            return replace(finding, reason=f"sends {bits:,} bits, over --max-bits", **blank)
        return finding

    def _approximation(self, mechanism: str | None) -> Bound | None:
        """Return the approximation that was asked for by name, or else that of `mechanism`."""
        named = (b for b in self._approximations if b.name in self.question.bound)
        own = (b for b in self._approximations if b.mechanism == mechanism)
        return next(named, None) or next(own, None)

    def ranked(self, side: str, *, for_design: bool = False) -> list[Finding]:
        """Return the findings on one side that give a number, best first.

        Lower bounds that hold only for the users' design count only with `for_design`.
        """
        values = {
            bound: self.solver.solve(bound).value
            for bound in self.findings
            if bound.side == side and (for_design or not bound.limits_a_design)
        }
        having = [
            b for b, value in values.items() if value is not None and b not in self.over_max_bits
        ]
        having.sort(key=values.__getitem__, reverse=side == "lower")
        return [self.findings[bound] for bound in having]

    def _without_bound(self, side: str, value: Any, reason: str, **more: Any) -> Finding:
        return Finding(bound=None, side=side, reason=reason, **self._numbers(value, side), **more)

    def _numbers(self, value: Any, side: str) -> dict[str, Any]:
        target = self.question.target
        return target.numbers(
            self.unknown.put(value, self.solver.privacy, target), self.unknown, side
        )

    @cached_property
    def approximate(self) -> Finding:
        """What a normal error would give, for the mechanism that the best upper bound uses."""
        mechanism = self.upper.mechanism or self.question.mechanism
        bound = self._approximation(mechanism)
        if bound is None and mechanism is None:
            bound = next(iter(self._approximations), None)
        if bound is None:
            reason = "this mechanism has no normal approximation"
            return self._without_bound("approximate", None, reason, status="approximate")
        return self.find(bound)

    @cached_property
    def lower(self) -> Finding:
        """The best lower bound."""
        return self._best_lower(for_design=False)

    @cached_property
    def lower_for_design(self) -> Finding | None:
        """The best lower bound for any analysis of an asymmetric design, if the users run one."""
        has_design = self.solver.privacy.given is Given.YES_NO
        return self._best_lower(for_design=True) if has_design else None

    def _best_lower(self, *, for_design: bool) -> Finding:
        nothing = 0 if self.unknown.is_count else 0.0
        best = next(iter(self.ranked("lower", for_design=for_design)), None)
        best = best or self._without_bound("lower", nothing, NOTHING_RULED_OUT, covers=ANY.name)
        return self.question.target.settled(best, self.unknown)

    def with_best_design(self) -> Comparison | None:
        """Return the upper bounds for the same ε, if the users were free to run anything."""
        if (users := self.solver.privacy).given is Given.EPS or self.question.always_no:
            return None
        question = replace(self.question.without_mechanism(), max_bits=self.question.max_bits)
        return upper_bounds(users.by_eps, question, self.unknown)

    @cached_property
    def upper(self) -> Finding:
        """The best upper bound."""
        return self.question.target.settled(self._best_upper(), self.unknown)

    def _best_upper(self) -> Finding:
        if ranked := self.ranked("upper"):
            return ranked[0]
        if (trivial := self.unknown.always_reached) is not None:
            reason = "no upper bound in use gives less"
            return self._without_bound("upper", trivial, reason, vacuous=True)
        if self.unknown.of(self.lower) is None:
            return self._without_bound("upper", None, self.lower.reason or "")
        if self.question.weights == "population" and self.solver.privacy.eps[-1] < LEAST_EPS:
            return self._without_bound("upper", None, SILENT_TIER)
        if self.over_max_bits:
            return self._without_bound("upper", None, "--max-bits has ruled out every mechanism")
        return self._without_bound("upper", None, "no upper bound in use gives a number")

    def tiers(self) -> tuple[Tier, ...]:
        """Return the users of the best upper bound, by rising ε."""
        if self.upper.mechanism and self.upper.n:
            return deployment.weighted_tiers(self.solver, self.upper)
        # Only when the error is the unknown are the users given in full.
        if self.unknown is not ERROR:
            return ()
        rows = self.solver.privacy.binned(MOST_ROWS, up=False, dim=self.question.dim or 1)
        return deployment.tiers(rows, rows.n)

    def best_by(self, mechanism: str) -> Finding | None:
        """Return the finding of fewest users for one mechanism, even if it has no number."""
        own = (finding for finding in self.findings.values() if finding.mechanism == mechanism)
        return min(own, key=lambda finding: (finding.n is None, finding.n), default=None)

    def mechanisms(self) -> tuple[Deployment, ...]:
        """Return each mechanism at its best bound, best first."""
        by_name: dict[str, Deployment] = {}
        for finding in self.ranked("upper"):
            if finding.mechanism and finding.n and finding.mechanism not in by_name:
                by_name[finding.mechanism] = deployment.describe(self.solver, finding)
        return tuple(by_name.values())


def upper_bounds(users: Privacy, question: Question, unknown: Unknown) -> Comparison:
    """Return the comparison of every upper bound that fits."""
    return Comparison(users, question, fitting(question, users.given, "upper"), unknown)


def rough_users(users: Privacy, question: Question) -> int | None:
    """Return about how many users a target takes: by the approximation, or else by the bounds."""
    approximate = Comparison(users, question, [], USERS).approximate
    if approximate.bound or question.target.chance_unknown:
        return approximate.n
    return upper_bounds(users, question, USERS).upper.n


def _ticker(progress: Progress, name: str, index: int, count: int) -> Callable[[], None]:
    """Return a function to call at each step of one bound's search, whose length is unknown."""
    left = 1.0

    def tick() -> None:
        nonlocal left
        progress(name, (index + 1 - left) / count)
        left *= 0.85

    return tick
