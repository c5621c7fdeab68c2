"""The reports that a mechanism's `privatize` returned, as a protocol and its answers."""

from __future__ import annotations

import math
import warnings
from dataclasses import fields, replace
from typing import Any

import numpy as np

from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.designs import Designs, Given
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.matrix import ChannelMatrix
from hetldp_bounds.estimation.estimators.base import estimator_of
from hetldp_bounds.estimation.planned import StoredPlan
from hetldp_bounds.estimation.protocol import Protocol, check_options, from_options
from hetldp_bounds.mechanisms import Mechanism, MechanismError
from hetldp_bounds.planning.answers import Bounds, Plan
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.tasks.proportion import Proportion
from hetldp_bounds.users.privacy import Privacy

_WHO = "the mechanism"
_LONG_TALLY = 5e9


def planned_mechanism(given: Any, plan: StoredPlan, users: int) -> Mechanism:
    """Return the mechanism that made so many reports for a plan, which was `given` in any form."""
    if not users:
        raise InputError("there are no reports")
    if len(plan.eps) > 1 and users != plan.n:
        raise InputError(
            f"there are {users:,} reports and {plan.name} has {plan.n:,} users, so nothing says "
            "which ε each one had: give the mechanism that made them as ‹mechanism›"
        )
    if isinstance(given, Plan | Bounds) and users == plan.n:
        return given.mechanism()
    least, most, _ = plan.runs
    if (least < most).any() or len(least) > len(plan.eps):
        raise InputError(
            f"{plan.name} lists its users in bins, so nothing says which ε each one had: give the "
            "mechanism that made the reports as ‹mechanism›"
        )
    counts = plan.counts if len(plan.eps) > 1 else np.array([users])
    privacy = Privacy.of_tiers(plan.eps, counts, plan.designs)
    assert plan.question.channel
    settings = plan.settings.unbiased().chosen()
    try:
        return Setup(plan.question.channel, settings, privacy).as_planned(plan.question)
    except MechanismError as error:
        raise InputError(f"{plan.name} cannot be used: {error}") from None


def protocol_of(mechanism: Mechanism, planned: Protocol | None, **given: Any) -> Protocol:
    """Return what a mechanism runs. That must be what was `planned`, and what is `given`."""
    channel = planned.channel if planned else CHANNELS.get(mechanism.name)
    if channel is None:
        raise InputError(f"no bound is known for the mechanism {quoted(mechanism.name)}")
    if mechanism.rule is None:
        raise InputError(f"{_WHO} has an array of weights, but an interval needs one of its rules")
    if estimator_of(channel).check_run(mechanism, planned):
        assert planned
        return planned
    names = {each.name for each in fields(channel.settings_type)} - {"weights"}
    settings = channel.settings({name: getattr(mechanism, name, None) for name in names})
    settings = replace(settings, weights=mechanism.rule)
    ends = (mechanism.low, mechanism.high) if hasattr(mechanism, "low") else None  # type: ignore[attr-defined]
    own: dict[str, Any] = {name: getattr(mechanism, name, None) for name in ("dim", "radius")}
    chances = getattr(mechanism, "matrix", None)
    if planned:
        assert planned.plan
        mine = {"mechanism": mechanism.name, "range": ends, **own, **settings.not_default()}
        theirs = {name: getattr(planned.question, name) for name in ("mechanism", "range", *own)}
        theirs |= planned.settings.not_default()
        if planned.matrix and chances is not None:
            del mine["weights"]  # A matrix has no choice of weights.
            rows = planned.matrix.chances
            if chances.shape != rows.shape or not np.allclose(chances, rows, 1e-9, 0):
                raise InputError(f"{planned.plan.name} does not fit {_WHO}: their matrices differ")
        for name in (name for name in mine | theirs if mine.get(name) != theirs.get(name)):
            wanted, seen = (each.get(name, "the default") for each in (theirs, mine))
            raise InputError(
                f"{planned.plan.name} does not fit {_WHO}: for {name} it has {wanted}, not {seen}"
            )
        return planned
    task = given["task"] or (Proportion.name if ends == (0, 1) else ends and channel.task)
    rest = {name: given.pop(name) for name in ("beta", "confidence", "weights")}
    if mechanism.rule == "population" and chances is None:
        given["weights"], rest["weights"] = rest["weights"], mechanism.rule
    matrix = None if chances is None else ChannelMatrix(chances, "the matrix")
    ends = None if task == Proportion.name and ends == (0, 1) else ends
    found = from_options(channel, matrix, task=task, range=ends, **own, **rest)
    check_options(found.question, _WHO, **given)
    return replace(found, settings=settings)


def answers_of(mechanism: Any, reports: Any, protocol: Protocol, items: list[Any]) -> Answers:
    """Return the tally of the reports, or of some `items`, with a row for each channel in use."""
    # Only a tier that was given its two chances has a design.
    chances = getattr(mechanism, "chances", None)
    pairs = np.atleast_2d(np.asarray(math.nan if chances is None else chances, float))
    if np.isnan(pairs).all():
        eps, rows = np.unique(mechanism.eps, return_inverse=True)
        designs = None
    else:
        keys = np.column_stack([mechanism.eps, np.nan_to_num(pairs, nan=-1)])
        keys, rows = np.unique(keys, axis=0, return_inverse=True)
        eps, designs = keys[:, 0], _designs(keys[:, 1:], protocol)
    try:
        chosen = {"items": items} if items else {}
        if not items and (work := mechanism.tally_work(len(reports))) > _LONG_TALLY:
            warnings.warn(
                f"tallying every item takes about {work:.0e} steps, which may be minutes; give "
                "items= to estimate only some",
                stacklevel=2,
            )
        sums = mechanism.tally(reports, rows=rows.ravel(), **chosen)
    except MechanismError as error:
        raise InputError(str(error)) from None
    counts = np.array([len(reports)]) if mechanism.is_lone else mechanism.counts
    users = np.bincount(rows.ravel(), counts).astype(np.int64)
    names, held = (
        tuple(map(str, items or range(sums.shape[-1]))) if sums.ndim > 1 else None,
        users > 0,
    )
    source = f"the reports of {mechanism!r}"
    tally = Answers(eps[held], sums.reshape(len(eps), -1)[held], None, names, source, 0)
    tally = replace(tally, designs=designs and designs[held], users=users[held])
    return estimator_of(protocol.channel).from_tally(protocol, tally, reports, mechanism)


def _designs(chances: Any, protocol: Protocol) -> Designs:
    """Return the designs that have these pairs of chances. A negative pair stands for none."""
    p, q = np.where(chances < 0, math.nan, chances).T
    with np.errstate(divide="ignore"):
        sides = np.column_stack([np.log1p((p - q) / q), np.log1p((p - q) / (1 - p))])
    specs = [None if math.isnan(a) else f"channel({a:g}, {b:g})" for a, b in zip(p, q, strict=True)]
    given = next(each for each in protocol.channel.takes if each is not Given.EPS)
    return Designs(given, sides, np.array(specs, object))
