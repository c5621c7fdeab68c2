"""Bound: one entry of the catalogue."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.registry import CHANNELS, channels_for
from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.words import as_markdown
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import RELATIONS, Derivation, Hypothesis, Step, latex
from hetldp_bounds.statements.evaluators import Evaluator, closed_form_claim
from hetldp_bounds.statements.hard_families import Family
from hetldp_bounds.statements.scope import NON_INTERACTIVE, Scope
from hetldp_bounds.tasks.registry import CATALOG_TASKS

# The status of a bound from outside the catalogue, whose proof this package has not seen.
CLAIMED = "claimed"
# The estimator of a bound that answers only if a biased estimate was asked for.
MINIMAX = "minimax"
_STATUSES = ("proved", "exact", "approximate", CLAIMED)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Bound:
    """A theorem, as data. Its numbers come from its expression, unless it has a `judge`.

    Attributes
    ----------
    name, title, source : str
    task : str
        The task that it is about: "mean", "vector" or "histogram", for example.
    side : {"upper", "lower", "approximate"}
    grade : {"rate", "explicit", "sharp"}
        A rate has an open constant c, and gives no number.
    derive : callable
        Returns the Derivation. It is called once, when that is first needed.
    mechanism : str or None
        The name of the mechanism that attains an upper bound.
    channel : Channel or None
        That mechanism itself. Give it in place of `mechanism` for one of your own.
    status : {"proved", "exact", "approximate", "claimed"}
        Only a bound of the catalogue is proved or exact. Any other is claimed, whatever it says.
    needs : tuple of Hypothesis
        Hypotheses beyond those of the derivation.
    options : mapping
        What the mechanism must be given, other than its defaults, to attain the bound.
    scope : Scope
        The protocols that a lower bound covers.
    loss : str
        The target that it is about, as `--loss` names it.
    estimator : {"unbiased", "minimax"}
        An upper bound for the second is used only with `--estimator minimax`, or if it is named.
    trust : {"local", "shuffler", "curator"}
        Whom the users trust. Only `trust` solves a bound that is not local.
    takes : tuple of Given
        What a question may fix of its users' channels, if the bound is to answer it. A lower bound
        for users with only an ε covers whatever they run, and so answers every question.
    family : callable or None
        ``family(case, parameters)`` returns the hard family of a lower bound, for `validate`; or
        None, if no one family shows this claim.
    examples : tuple of mapping
        Questions, as keywords of `formula`, at which the tests check the statement against the
        bound's numbers. They add to those of the task.

    The remaining fields are for a numeric bound, and may change between releases.

    judge : callable or None
        ``judge(case, choice)`` returns a Claim, which says whether the bound proves `case`.
    tune : callable or None
        ``tune(case)`` searches the proof's free parameters, and returns a `choice` for `judge`.
    tiers : int or None
        The most tiers that `judge` takes. More are merged into bins, on the safe side.
    precision : float
        The relative width to which the solver narrows an answer. With --tight it is a third.
    equal_weights : bool
        Whether the bound is for tiers whose means may differ, so that every user has the same
        weight.
    covers_larger_n : bool
        False for an upper bound whose estimator is made for whole counts, and holds only for those.
    anchor : Bound or None
        A cheaper bound, whose answer is this one's starting point.
    first_passing : callable or None
        An exact bound is not monotone in n, so a plan checks each n below its anchor's answer.
        ``first_passing(case)`` returns the fewest users with ε above 0 that meet the target.
    passing_from : callable or None
        A quicker way to make that check. ``passing_from(case)`` returns the fewest users with ε
        above 0 from which every number up to the sample's meets the target.
    """

    name: str
    title: str
    source: str
    task: str
    side: str
    grade: str
    derive: Callable[[], Derivation]
    mechanism: str | None = None
    channel: Channel | None = None
    status: str = "proved"
    needs: tuple[Hypothesis, ...] = ()
    options: Choice = field(default_factory=dict)
    scope: Scope = NON_INTERACTIVE
    loss: str = "quantile"
    estimator: str = "unbiased"
    trust: str = "local"
    takes: tuple[Given, ...] = (Given.EPS,)
    family: Callable[[Case, Choice], Family | None] | None = None
    examples: tuple[Mapping[str, Any], ...] = ()

    judge: Callable[[Any, Choice], Claim] | None = None
    tune: Callable[[Any], Choice] | None = None
    tiers: int | None = None
    precision: float = 1e-7
    equal_weights: bool = False
    covers_larger_n: bool = True
    anchor: Bound | None = None
    first_passing: Callable[[Any], int | None] | None = None
    passing_from: Callable[[Any], int] | None = None

    # The status that it asked for, which it gets on entering the catalogue.
    _asked_status: str = "proved"

    def __post_init__(self) -> None:
        status = checks.one_of(self.status, _STATUSES, "a bound's status")
        if status != CLAIMED:
            object.__setattr__(self, "_asked_status", status)
        is_approximate = "approximate" in (status, self.side)
        object.__setattr__(self, "status", "approximate" if is_approximate else CLAIMED)
        task = CATALOG_TASKS[checks.one_of(self.task, CATALOG_TASKS, "a bound's task")]
        checks.one_of(self.side, RELATIONS, "a bound's side")
        checks.one_of(self.grade, ("rate", "explicit", "sharp"), "a bound's grade")
        channel = self.channel
        # `dataclasses.replace` passes a built-in channel back in, so there the name decides.
        if channel is None or (channel in CHANNELS.values() and self.mechanism is not None):
            known = channels_for(task.mechanisms_task())
            name = self.mechanism and checks.one_of(self.mechanism, known, "a bound's mechanism")
            channel = known[name] if name else None
        if channel is not None and not isinstance(channel, Channel):
            raise InputError(f"a bound's channel is {quoted(channel)}, but it must be a Channel")
        object.__setattr__(self, "channel", channel)
        object.__setattr__(self, "mechanism", channel and channel.name)

    def vouched_for(self) -> Bound:
        """Return this bound, now with the status that it asked for, as its proof is ours."""
        object.__setattr__(self, "status", self._asked_status)
        return self

    @cached_property
    def evaluator(self) -> Evaluator:
        if self.judge:
            return Evaluator(self.judge, self.precision, is_numeric=True)

        def claim(case: Case, _: Choice) -> Claim:
            return closed_form_claim(self.name, self.derivation, case)

        return Evaluator(claim, 1e-12, is_numeric=False)

    @cached_property
    def derivation(self) -> Derivation:
        derivation = self.derive()
        return derivation if derivation.side == self.side else replace(derivation, side=self.side)

    @property
    def expression(self) -> Any:
        """The error t as a sympy expression; for a sharp bound, its inequality."""
        return self.derivation.expression

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.derivation.steps

    @cached_property
    def hypotheses(self) -> tuple[Hypothesis, ...]:
        # A numeric bound lists them all in `needs`, so that an answer need not derive it.
        return self.needs if self.judge else self.needs + self.derivation.hypotheses

    def at_equal_eps(self) -> Any:
        """Return the expression for n users who all have the same ε."""
        return self.derivation.at_equal_eps()

    def at_tiers(self, tiers: Mapping[Any, Any]) -> Any:
        """Return the expression for ``{ε₁: n₁, ε₂: n₂, …}``, in symbols or in numbers."""
        return self.derivation.at_tiers(tiers)

    def smooth(
        self, tiers: Mapping[Any, Any] | None = None, *, at: Mapping[Any, Any] | None = None
    ) -> Any:
        """Return the error with no Min, Max or hidden sum, for `limit`, `series` and `diff`."""
        return self.derivation.smooth(tiers, at=at)

    def leading_term(self) -> Any:
        """Return the leading term of the error at equal ε, as n grows and all else stays fixed."""
        return self.derivation.leading_term()

    def solve_for_n(self) -> Any:
        """Return the n, as a real number, from which the expression at equal ε is t or less."""
        return self.derivation.solve_for_n()

    def latex(self) -> str:
        """Return the statement, and the sums in it, as LaTeX."""
        return r",\quad ".join(map(latex, self.lines()))

    def lines(self) -> list[Any]:
        return self.derivation.lines(RELATIONS[self.side])

    @property
    def statement(self) -> Any:
        """The relation that the bound's numbers come from, for every question."""
        return self.derivation.statement(RELATIONS[self.side])

    @property
    def uses_eps_alone(self) -> bool:
        """Whether the bound holds whatever the users run, so that it is told only their ε."""
        return not self.mechanism and Given.EPS in self.takes

    @property
    def limits_a_design(self) -> bool:
        """Whether it is a lower bound for the users' own design, and not for every protocol."""
        return self.side == "lower" and not self.uses_eps_alone

    @property
    def needs_unlike_tiers(self) -> bool:
        """Whether it says nothing unless population weights are asked for."""
        return self.equal_weights and self.side != "approximate"

    def answers(self, given: Given) -> bool:
        return self.uses_eps_alone or given in self.takes

    def objection(self, case: Case) -> str | None:
        """Return why the bound says nothing about `case`, or None if it applies."""
        if not self.answers(case.sample.given):
            return f"needs {self.takes[0].value}"
        if self.mechanism and case.sample.uninformative:
            return "needs a user with ε above 0"
        if self.mechanism and case.equal_weights and not self.equal_weights:
            return "needs weights that depend on ε"
        unmet = [hypothesis.text for hypothesis in self.hypotheses if not hypothesis.holds(case)]
        return "needs " + " and ".join(unmet) if unmet else None

    def claim(self, case: Case, choice: Choice) -> Claim:
        """Return whether the bound proves `case`. Outside its hypotheses it never does."""
        with np.errstate(all="ignore"):
            if self.objection(case):
                return Claim(-math.inf)
            margin, parameters, values = Claim(*self.evaluator.claim(case, choice))
        margin = -math.inf if math.isnan(margin) else float(margin)
        return Claim(margin, {**self.options, **parameters}, values and partial(_quietly, values))

    def __repr__(self) -> str:
        return f"<{self.grade} {self.side} bound {self.name}: {self.title}>"

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def markdown(self) -> str:
        """Return the bound as a notebook shows it."""
        needs = "; ".join(hypothesis.text for hypothesis in self.hypotheses) or "nothing more"
        head = as_markdown(f"({self.grade}, {self.side}, {self.status}): {self.title}.")
        foot = as_markdown(f"It needs {needs}. Source: {self.source}.")
        # A long statement takes a line for each of its symbols.
        lines = map(latex, self.lines()) if self.judge else [self.latex()]
        title = f"**{as_markdown(self.name)}** {head}"
        return "\n\n".join([title, *(f"$${line}$$" for line in lines), foot])


def _quietly(values: Callable[[], Values]) -> Values:
    """Call `values` as its `judge` was called: an overflow or a 0/0 gives no warning."""
    with np.errstate(all="ignore"):
        return values()
