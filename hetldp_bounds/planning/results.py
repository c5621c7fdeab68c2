"""The frozen results of `plan` and `bounds`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from hetldp_bounds.core.json_data import plain
from hetldp_bounds.display.blocks import Block
from hetldp_bounds.display.result import Result
from hetldp_bounds.display.words import assumes, probability, rounded
from hetldp_bounds.inputs.privacy import Privacy
from hetldp_bounds.planning import tables
from hetldp_bounds.planning.fieldwork import Fieldwork
from hetldp_bounds.planning.findings import Deployment, Finding, Miss, Tier
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import MISS_CHANCE, Unknown


def describe(users: Privacy, *, proportions: bool = False) -> str:
    """Say who the users are, and what was read. A plan takes them as `proportions`."""
    if proportions and len(users.eps) == 1 and not users.source:
        return f"ε: {users.eps[0]:g} for every user."
    count = "" if users.n is None else f" ({users.n:,} user{'s' * (users.n != 1)})"
    count += ", as proportions" * (proportions and users.n is not None)
    return f"ε: {users}{count}." + (f"\nRead {users.source}" if users.source else "")


def echo(question: Question, users: Privacy) -> dict[str, Any]:
    """Return the "question" of a JSON answer."""
    about = {"eps": str(users), "n": users.n, "read": users.source, "subject": question.subject()}
    return {**about, **plain(question)}


@dataclass(frozen=True, repr=False, kw_only=True)
class _Answer(Result):
    question: Question
    _users: Privacy
    _unknown: Unknown = field(compare=False)
    _show_all: bool = False
    approximate: Finding
    tiers: tuple[Tier, ...]
    mechanisms: tuple[Deployment, ...]
    bounds: tuple[Finding, ...]
    assumptions: tuple[str, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "question": echo(self.question, self._users)}

    def _details(
        self, best: Finding, remarks: list[str], more: Sequence[Block] = ()
    ) -> list[Block]:
        """Return what follows the bracket: remarks, the tiers, what to deploy, the assumptions."""
        unknown, remarks = self._unknown, [*remarks, *self.notes]
        blocks: list[Block] = ["\n".join(remarks)] if remarks else []
        blocks += more
        if self.tiers:
            blocks.append(tables.tiers(self.tiers, weighted=best.mechanism is not None))
        if self._show_all:
            if self.mechanisms:
                blocks.append(tables.mechanisms("Mechanisms", self.mechanisms, unknown))
            blocks.append(tables.every_bound(self.bounds, unknown))
        elif self.mechanisms and best.mechanism:
            blocks.append(tables.mechanisms("Mechanism to deploy", self.mechanisms[:1], unknown))
        closing = [assumes(self.assumptions), *self.question.estimand.hints()]
        if not self._show_all:
            closing.append("Add --all to see every mechanism and every bound.")
        return [*blocks, "\n".join(closing)]


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(_Answer):
    """How many users, or what factor on ε, a target takes.

    Attributes
    ----------
    solved_for : {"n", "scale"}
    necessary, approximate, sufficient : Finding
        No protocol does with less than `necessary`, and the best mechanism does with `sufficient`.
    with_optimal_weights : Finding or None
        With population weights, what would suffice without them.
    tiers : tuple of Tier
        The users of `sufficient`, by rising ε.
    mechanisms : tuple of Deployment
        Each mechanism that fits, best first.
    bounds : tuple of Finding
        What every bound in use says.
    field : Fieldwork or None
        The completed answers and the invitations, if the options of a real survey were given.
    explanation : str or None
        The paragraph that `explain` asked for.
    """

    solved_for: str
    necessary: Finding
    sufficient: Finding
    with_optimal_weights: Finding | None
    field: Fieldwork | None = None
    explanation: str | None = None

    def _blocks(self) -> list[Block]:
        question, counting = self.question, self._unknown.is_count
        roles = {name: getattr(self, name) for name in ("necessary", "approximate", "sufficient")}
        asked = (
            f"{'How many users' if counting else 'What factor on every ε'} does it take to "
            f"estimate {question.subject()},\nso that the {question.error_kind()} is below "
            f"{question.error:.15g} with probability at least {probability(question.beta)}?\n"
            + describe(self._users, proportions=counting)
        )
        if self.explanation:
            return [asked, self.explanation]
        in_the_field = self.field._blocks() if self.field else []
        details = self._details(self.sufficient, list(self._remarks()), in_the_field)
        return [asked, tables.bracket(self._unknown, roles), *details]

    def _remarks(self) -> Iterator[str]:
        unknown, best = self._unknown, self.sufficient
        yield from _reasons(necessary=self.necessary, sufficient=best)
        if unknown.is_count and self.necessary.n and best.n:
            ratio = rounded(best.n / self.necessary.n, "upper")
            limit = self.necessary._scope.sentence("does with fewer than necessary")
            yield f"{limit} Sufficient is {ratio} times that."
        scaled = any(1e-20 < tier.eps < math.inf for tier in self.tiers)
        if unknown.changes_eps and best.scale and not scaled:
            yield "Any factor will do: the target is met without the users of finite ε."
        if best.first_passing not in (None, best.n):
            first = f"{best.first_passing:,} (exact)"
            yield f"The target is first met at {first}, but not at every n after."
        if self.with_optimal_weights and (less := unknown.of(self.with_optimal_weights)):
            more = unknown.of(best)
            cost = more and f", so population weights cost {rounded(more / less)} times as much"
            yield f"With optimal weights, {rounded(less, 'upper')} would do (proved){cost or ''}."


@dataclass(frozen=True, repr=False, kw_only=True)
class Bounds(_Answer):
    """What error some users give. The fields that are not listed are those of a Plan.

    Attributes
    ----------
    lower, upper : Finding
        No protocol has a smaller error than `lower`, and the best mechanism reaches `upper`.
    miss : Miss or None
        If an error was asked about, the chance of one that large.
    """

    n: int
    lower: Finding
    upper: Finding
    miss: Miss | None

    def _blocks(self) -> list[Block]:
        question = self.question
        roles = {name: getattr(self, name) for name in ("lower", "approximate", "upper")}
        blocks: list[Block] = [
            f"How small is the {question.error_kind()} in {question.subject()},\n"
            f"with probability at least {probability(question.beta)}?\n{describe(self._users)}",
            tables.bracket(self._unknown, roles),
        ]
        if self.miss:
            title = f"The chance of an error of {question.error:.15g} or more"
            blocks.append(tables.bracket(MISS_CHANCE, vars(self.miss), title))
        return [*blocks, *self._details(self.upper, _reasons(lower=self.lower, upper=self.upper))]


def _reasons(**findings: Finding) -> list[str]:
    return [f"{role.capitalize()}: {f.reason}." for role, f in findings.items() if f.reason]
