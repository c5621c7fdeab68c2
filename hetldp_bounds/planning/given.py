"""Checks a question against what its users already run: a design, RAPPOR or a matrix."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.designs import Designs, Given
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import MOST_ROWS
from hetldp_bounds.core.matrix import ChannelMatrix
from hetldp_bounds.planning.question import Question
from hetldp_bounds.tasks.histogram import Histogram
from hetldp_bounds.tasks.proportion import Proportion
from hetldp_bounds.tasks.registry import DEFAULT_TASK, tasks_that
from hetldp_bounds.users.privacy import Privacy, Users, as_privacy


def users_and_options(
    users: Users | None, options: Mapping[str, Any]
) -> tuple[Privacy, dict[str, Any]]:
    """Return the users, and the options in which a task and its items replace any `channel`."""
    rest = {name: value for name, value in options.items() if name != "channel"}
    if options.get("channel") is None:
        if users is None:
            raise InputError("‹eps› is missing: give the users' ε, or a matrix with ‹channel›")
        privacy = as_privacy(users)
        if isinstance(users, Real):  # Like the text "1", a lone number counts no users.
            privacy = replace(privacy, typed=repr(float(users)))
        return privacy, {**rest, "task": _task(privacy, rest)}
    from hetldp_bounds.reading.matrices import read_matrix

    matrix = read_matrix(options["channel"])
    dim = len(matrix.chances)
    if rest.get("dim") not in (None, dim):
        raise InputError(
            f"‹dim› is {rest['dim']}, but {matrix.source} has {dim:,} rows, one an item"
        )
    if rest.get("task") not in (None, DEFAULT_TASK, Histogram.name):
        raise InputError(
            f"‹channel› is for a histogram, but the task is {rest['task']}; for a yes or a no, "
            "give the two chances of a yes as ‹eps='channel(a, b)'›"
        )
    return running(matrix, users), {**rest, "task": Histogram.name, "dim": dim}


def _task(users: Privacy, options: Mapping[str, Any]) -> Any:
    """Return the task that was asked for, or else the one that these users' answers are about."""
    if options.get("task") is not None:
        return options["task"]
    has_design = users.has_designs and users.given is not Given.BITS
    yes_or_no = has_design or options.get("always_no") is not None
    return Proportion.name if yes_or_no and options.get("range") is None else DEFAULT_TASK


def check_one_question(users: Privacy, metrics: int) -> None:
    """Refuse a survey design for several metrics, as its ε could be for each or for all."""
    if users.has_designs and metrics > 1:
        raise InputError(
            f"a survey design is for one question, but there are {metrics:,} metrics: give each "
            "user's ε for all of them together, as a number; or to ask each by that design, plan "
            "with ‹questions›"
        )


def check_free_to_choose(users: Privacy, changer: str) -> None:
    """Refuse users who run a design, as `changer` would have them run something else."""
    if users.given is not Given.EPS:
        spec = quoted(next(filter(None, users.specs), "a matrix"))
        raise InputError(f"{changer} changes what the users run, but {spec} fixes that: give its ε")


def with_always_no(users: Privacy, share: float | None) -> Privacy:
    """Return the users, of whom this share says no whatever their design tells them."""
    if not share:
        return users
    if users.given not in (Given.EPS, Given.YES_NO):
        raise InputError("‹always_no› is for a yes/no design, and not for RAPPOR or a matrix")
    is_reversed, specs = np.zeros(len(users.eps), bool), np.array(users.specs, object)
    for design in (design for design in users.written if design.reversed):
        is_like = (other.sides == design.sides and not other.reversed for other in users.written)
        if any(is_like) or len(users.eps) > MOST_ROWS:
            raise InputError(
                f"in {quoted(design.spec)} a no speaks for the trait, and ‹always_no› cannot keep "
                "its users apart from the others': plan for them on their own"
            )
        own = None if design.is_plain else design.spec
        is_reversed |= (users.eps == design.eps) & (specs == own)
    return replace(
        users, designs=Designs.with_always_no(users.designs, share, is_reversed), bins={}
    )


def running(matrix: ChannelMatrix, users: Users | None) -> Privacy:
    """Return users who all run `matrix`. By default they have its own ε."""
    assert matrix.scores  # This refuses a matrix that cannot tell its items apart.
    privacy = Privacy.from_shares({matrix.eps: 1}) if users is None else as_privacy(users)
    if privacy.designs or privacy.has_designs:
        raise InputError("‹channel› and a design in ‹eps› each say what the users run: give one")
    if privacy.eps[-1] < matrix.eps * (1 - 1e-12):
        raise InputError(
            f"{matrix.source} has ε = {matrix.eps!r}, which is more than the {privacy.eps[-1]:g} "
            "that some users allow; leave ‹eps› out to use the matrix's own"
        )
    return replace(privacy, designs=Designs.of_matrix(matrix, len(privacy.eps)), bins={})


def channel_for(given: Given) -> Channel:
    """Return the mechanism that runs a design, RAPPOR or a matrix."""
    return next(channel for channel in CHANNELS.values() if given in channel.takes)


def check_given(users: Privacy, question: Question) -> None:
    """Refuse a task or a mechanism that is not the one that the users run."""
    given, asked = users.given, question.channel
    if given is Given.EPS:
        check_one_question(users, question.metrics or 1)
        if asked and given not in asked.takes:
            raise InputError(
                f"‹mechanism={asked.name}› needs its chances: give them with ‹channel›"
            )
        return
    channel = channel_for(given)
    spec = next(filter(None, users.specs), None)
    what = quoted(spec) if spec else "‹always_no›" if question.always_no else "‹channel›"
    if (question.metrics or 1) > 1:
        raise InputError(f"{what} is for one question, but ‹metrics› asks for {question.metrics:,}")
    if question.estimand.mechanisms_task() != channel.task:
        takers = tasks_that(lambda task: task.catalog_task == channel.task)
        raise InputError(f"{what} is for {takers}, but the task is {question.task}")
    if asked not in (None, channel):
        raise InputError(f"{what} says what the users run, so ‹mechanism={asked.name}› cannot")
