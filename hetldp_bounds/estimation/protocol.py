"""What the clients ran: from the options, from a plan, or from the mechanism itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any, cast

import numpy as np

from hetldp_bounds.channels import rr
from hetldp_bounds.channels.base import Channel, Settings
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core import checks
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError, marked, quoted
from hetldp_bounds.core.limits import LEAST_EPS, MOST_USERS
from hetldp_bounds.core.matrix import ChannelMatrix, MatrixLike
from hetldp_bounds.estimation.planned import StoredPlan
from hetldp_bounds.planning.given import channel_for
from hetldp_bounds.planning.question import Question, ask
from hetldp_bounds.reading.matrices import read_matrix
from hetldp_bounds.tasks.histogram import Histogram
from hetldp_bounds.tasks.registry import TASKS

_WEIGHTS = ("optimal", "population")
# The rule of weights under which each user counts by their survey weight.
SURVEY = "survey"


@dataclass(frozen=True)
class Protocol:
    """A question, with the mechanism that answers it and that mechanism's settings.

    Without `knows_dim`, the question's `dim` is a place holder until the answers are read.
    """

    question: Question
    settings: Settings
    matrix: ChannelMatrix | None = None
    plan: StoredPlan | None = None
    knows_dim: bool = True

    @property
    def channel(self) -> Channel:
        assert self.question.channel
        return self.question.channel

    @property
    def item_channel(self) -> ItemChannel:
        """The channel, for an estimator of items."""
        return cast(ItemChannel, self.channel)

    @property
    def usual_eps(self) -> str | None:
        """The ε or design of every user, where a file need not give it."""
        if self.matrix:
            return repr(self.matrix.eps)
        return self.plan.usual_eps if self.plan else None

    @property
    def has_planned_weights(self) -> bool:
        """Whether a plan promises an error for these weights."""
        plan = self.plan
        return bool(plan and not plan.test and self.question.weights == plan.question.weights)

    def follows_plan(self, answers: Answers) -> bool:
        """Return whether the plan's bound is about this estimate: no tier has been reweighted."""
        return self.has_planned_weights and answers.weights is None

    def for_one_of(self, claims: int) -> Protocol:
        """Return the protocol for one of so many estimates, whose intervals must hold at once."""
        beta = self.question.beta / claims
        return replace(self, question=replace(self.question, beta=beta, questions=None))

    def weighted(self, rule: str) -> Protocol:
        """Return the protocol with these weights. A plan's shift is only for the plan's own."""
        is_alike = self.settings.weights == "population"
        if rule == self.question.weights and is_alike == (rule != "optimal"):
            return self
        # The settings may name another rule that favours the least private users.
        own = self.settings.weights if self.settings.weights != "population" else None
        chosen = {**self.settings.chosen(), "weights": own if rule == "optimal" else "population"}
        if self.plan and rule != self.plan.question.weights:
            chosen.pop("shift", None)
        question = replace(self.question, weights=rule)
        return replace(self, question=question, settings=self.channel.settings(chosen))

    def stating(self, answers: Answers, **options: Any) -> Protocol:
        """Return the protocol with the settings that the user stated, for all ε or for each."""
        for name, values in options.items():
            if values is None:
                continue
            flag = marked(name)
            if self.plan:
                raise InputError(f"{self.plan.name} says what the users ran, so {flag} cannot")
            if getattr(self.channel, "statable", None) != name:
                raise InputError(f"{flag} is not for ‹mechanism={self.channel.name}›")
            eps = np.unique(answers.eps[answers.eps >= LEAST_EPS]).tolist()
            listed = values if isinstance(values, Iterable) else [values]
            numbers = [checks.whole(value, flag, 1, MOST_USERS) for value in listed]
            if len(numbers) not in (1, len(eps)):
                raise InputError(
                    f"{flag} has {len(numbers):,} numbers, but the answers have {len(eps):,} ε "
                    "above 0: give one number for all, or one for each by rising ε"
                )
            stated = dict(zip(eps, cycle(numbers)))
            dim = (self.question.dim or 2) if self.knows_dim else MOST_USERS
            channel = self.item_channel.stating(stated, dim)
            return replace(self, question=replace(self.question, channel=channel))
        return self


def from_options(
    mechanism: str | Channel | None,
    matrix: MatrixLike | ChannelMatrix | None,
    *,
    task: str | None,
    dim: Any,
    weights: str | None,
    **rest: Any,
) -> Protocol:
    """Check the options that say what the clients ran, and fill in their defaults."""
    if matrix is not None and not isinstance(matrix, ChannelMatrix):
        matrix = read_matrix(matrix)
    usual = channel_for(Given.MATRIX) if matrix else rr.CHANNEL
    channel = usual if mechanism is None else mechanism
    if not isinstance(channel, Channel):
        channel = CHANNELS[checks.one_of(channel, CHANNELS, "‹mechanism›")]
    if matrix and channel is not usual:
        raise InputError(f"‹channel› says what the users ran, so ‹mechanism={channel.name}› cannot")
    if not matrix and Given.EPS not in channel.takes:
        raise InputError(f"‹mechanism={channel.name}› needs its chances: give them with ‹channel›")
    if matrix and dim not in (None, rows := len(matrix.chances)):
        raise InputError(f"‹dim› is {dim}, but {matrix.source} has {rows:,} rows, one an item")
    weights = checks.one_of("population" if weights is None else weights, _WEIGHTS, "‹weights›")
    tasks = [name for name, kind in TASKS.items() if kind.catalog_task == channel.task]
    if not tasks:
        raise InputError(f"‹mechanism={channel.name}› needs ‹plan›, which gives its settings")
    if mechanism is None and not matrix and task in TASKS and task not in tasks:
        example = "grr" if task == Histogram.name else "privunit"
        raise InputError(
            f"‹task={task}› needs ‹mechanism={example}› or another, as no mechanism is guessed"
        )
    # A yes or a no is about a proportion unless it is said to be about a mean.
    usual_task = tasks[-1 if channel is rr.CHANNEL else 0]
    task = checks.one_of(task or usual_task, tasks, f"‹task›, for {channel.name},")
    has_dim = TASKS[task].dimension is not None
    if dim is not None and not has_dim:
        raise InputError(f"‹dim› is for items or vectors, but the mechanism is {channel.name}")
    dim = len(matrix.chances) if matrix else dim
    stand_in = 2 if has_dim and dim is None else dim
    question = ask(task=task, mechanism=channel, dim=stand_in, **rest)
    return Protocol(
        replace(question, weights=weights), channel.settings({}), matrix, None, dim == stand_in
    )


def from_plan(plan: StoredPlan, **given: Any) -> Protocol:
    """Return the plan's protocol. The options may change its β, and ask for population weights."""
    question, beta, confidence = plan.question, given.pop("beta"), given.pop("confidence")
    if given["weights"] == "population":
        question = replace(question, weights="population")
    if beta is not None or confidence is not None:
        question = replace(question, beta=checks.miss_chance(beta, confidence))
    check_options(question, plan.name, **given)
    return Protocol(question, plan.settings, plan.matrix, plan)


def check_options(question: Question, who: str, *, channel: Any = None, **given: Any) -> None:
    """Refuse an option that says something other than the `question`, which is that of `who`."""
    if channel is not None:
        raise InputError(f"{who} says what the users ran, so ‹channel› cannot")
    for name, value in given.items():
        own = getattr(question, name)
        if isinstance(own, tuple) and value is not None:
            value = checks.interval(value, marked(name))
        if value is not None and getattr(value, "name", value) != own:
            has = f"no {name}" if own is None else quoted(own)
            raise InputError(f"‹{name}› is {quoted(value)}, but {who} has {has}: leave it out")
