"""A bound's statement, with the numbers of one question in place."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hetldp_bounds import symbols as sym
from hetldp_bounds.core.case import Case
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.preparation import counted
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.planning.unknowns import USERS
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import NO_CHOICE, Choice, Values
from hetldp_bounds.statements.derivation import known_values
from hetldp_bounds.statements.worksheet import Worksheet
from hetldp_bounds.users.privacy import Privacy


class NoExample(Exception):
    """A bound has no numbers to show for a question. The message says why."""


@dataclass(frozen=True, eq=False)
class Example:
    """One claim that a bound decided, and the values with which it did so.

    Attributes
    ----------
    case : Case
        The claim, for whole counts of users. Only an approximation takes fractions of them.
    choice : mapping
        What the bound's search chose.
    finding : Finding or None
        The answer that the claim decided, unless the question left nothing to solve for.
    is_plan : bool
        Whether that answer is a number of users, and not an error.
    """

    bound: Bound
    question: Question
    case: Case
    choice: Choice
    proved: bool
    values: Values
    finding: Finding | None
    is_plan: bool

    @property
    def radius(self) -> float:
        """The symbol r. Only a vector's statement is in the data's units."""
        return self.question.radius or 1.0

    @property
    def number(self) -> float:
        """The bound's own value for the right side of its statement."""
        is_an_error = self.bound.statement.lhs == sym.t
        return float(self.values.number) * (self.radius if is_an_error else 1)

    def worksheet(self, **options: Any) -> Worksheet:
        """Return the statement's symbols, ready to be worked out. P_miss has its target, β."""
        case, sample = self.case, self.case.sample
        known = {
            **known_values(case),
            no.miss: case.beta,
            sym.t: case.t * self.radius,
            sym.r: self.radius,
            sym.n: sample.n,
            no.J: len(sample.eps),
            no.n_j: sample.n * sample.shares if sample.counts is None else sample.counts,
            no.eps_j: sample.eps,
        }
        definitions = self.bound.derivation.definitions
        return Worksheet(definitions, known, self.values.symbols, self._digits(), **options)

    def _digits(self) -> int:
        """Return enough digits that a statement, which is written plainly, does not cancel."""
        case, eps = self.case, self.case.sample.eps
        small = [case.beta, case.t**2, float(eps.min(initial=1)) ** 2, 1 / (case.sample.n + 1)]
        small.append(max(abs(self.number), 1e-305))
        # 1 − tanh(ε/2) is near e^−ε.
        large = float(eps[np.isfinite(eps)].clip(0, 800).max(initial=0)) / math.log(10)
        return 20 + round(large + sum(max(-math.log10(x), 0) for x in small))


def example(bound: Bound, users: Privacy, question: Question, *, n_is_given: bool) -> Example:
    """Return the claim that decides the question for `bound`.

    With an error and no n, that is the claim of a plan. With no error, it is that of `bounds`.
    With both, nothing is solved for.
    """
    if bound.grade == "rate":
        raise NoExample("its constant c is open")
    size, unknown = question.target.size, question.target.size_unknown
    if size == 0:
        raise NoExample("there is no effect to detect")
    planning = size is not None and not n_is_given
    if not planning:
        counted(users, n_is_given=n_is_given)
    if size is not None and n_is_given:
        finding, case = None, Solver(users, question, unknown).case(bound, size)
        if objection := bound.objection(case):
            raise NoExample(f"{bound.name} {objection}")
        with np.errstate(all="ignore"):
            choice = bound.tune(case) if bound.tune else NO_CHOICE
    else:
        comparison = Comparison(
            users, replace(question, bound=(bound.name,)), [bound], USERS if planning else unknown
        )
        finding, solution = comparison.findings[bound], comparison.solver.solve(bound)
        if finding.reason:
            raise NoExample(f"{bound.name} gives no number ({finding.reason})")
        whole = bound.side != "approximate"
        case, choice = comparison.solver.case(bound, solution.value, whole=whole), solution.choice
    claim = bound.claim(case, choice)
    if claim.values is None:
        raise NoExample("the bound decides this question without its statement")
    return Example(
        bound, question, case, choice, claim.margin > 0, claim.values(), finding, planning
    )
