"""Runs a mechanism on the worst distributions that its task knows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.mechanisms import Finite, Mechanism, RandomizedResponse, vector
from hetldp_bounds.planning.question import Question
from hetldp_bounds.tasks.distributions import Discrete, TwoValued, UniformOnSphere
from hetldp_bounds.validation.experiments import Directions, Experiment, MechanismRun
from hetldp_bounds.validation.tally import at_least, threshold
from hetldp_bounds.validation.tilting import ScalarSums

# Misses of a scalar mean that are rarer than this are edges by tilting.
RARE = 1e-3
_MOST_TILTED_TIERS = 20_000
# At d = 1 a cap mechanism is randomized response, whose sums stand in for more users than this.
_MOST_ON_A_LINE = 1000

Trial = tuple[Experiment, Sequence[int]]


def worst_cases(
    mechanism: Mechanism, cases: Sequence[Case], question: Question, *, tilt: bool = True
) -> Iterator[Trial]:
    """Yield experiments for the claims `cases`, each with the indices of those that it tests."""
    task, target = question.estimand, question.target
    distributions = task.worst_distributions(min(cases, key=lambda case: case.t))
    if means := [data.mean for data in distributions if isinstance(data, TwoValued)]:
        yield from _two_valued(mechanism, means, cases, question, tilt)
    for data in distributions:
        if isinstance(data, Discrete):
            law = Finite(data.values, data.chances)
            # One number for each point is an item, and one row is a vector.
            truth = law.frequencies(cases[0].dim) if data.values.ndim == 1 else law.mean
            yield MechanismRun(mechanism, law, data.name, target, truth), range(len(cases))
        elif isinstance(data, UniformOnSphere):
            run = MechanismRun(mechanism, Directions(data.dim), "the sphere", target, 0.0)
            yield run, range(len(cases))


def _two_valued(
    mechanism: Mechanism,
    worst_means: Sequence[float],
    cases: Sequence[Case],
    question: Question,
    tilt: bool,
) -> Iterator[Trial]:
    """Yield experiments on ±1 data: at these means, and at any that are worst for the mechanism."""
    name, tiers = mechanism.name, len(mechanism.eps)
    tilt = tilt and mechanism.is_weighted_mean
    tilt = tilt and min(case.beta for case in cases) < RARE and tiers <= _MOST_TILTED_TIERS
    tiers_differ = question.weights == "population" and tiers > 1
    by_sums = tilt or tiers_differ or mechanism.n > _MOST_ON_A_LINE
    if isinstance(mechanism, vector.CapMechanism) and by_sums:
        mechanism = RandomizedResponse(
            mechanism.eps,
            counts=mechanism.counts,
            weights=mechanism.weights,
            shrink=mechanism.shrink,
        )

    def trial(means: Any, indices: Sequence[int], label: str = "") -> Trial:
        experiment: Experiment
        if tilt or isinstance(means, np.ndarray):
            claims = [(cases[i].t, cases[i].beta) for i in indices if tilt]
            label = label or _named(means, question)
            experiment = ScalarSums(mechanism, np.broadcast_to(means, tiers), label, claims)
        else:
            experiment = on_two_values(mechanism, means, question, label)
        experiment.mechanism = name
        return experiment, indices

    low, high = cases[0].within
    everyone = range(len(cases))
    for mean in worst_means:
        yield trial(mean, everyone)
    if tiers_differ:
        # The tiers that count for more than their share go to one end, and the rest to the other.
        heavy = mechanism.weights * mechanism.n > 1 + 1e-9
        heavy[0] = True
        yield trial(np.where(heavy, high, low), everyone, "tiers at both ends")
    if tiers == 1 and isinstance(mechanism, RandomizedResponse | vector.CapMechanism):
        for index, case in enumerate(cases):
            if (edge := worst_breakpoint(mechanism.n, case)) is not None:
                yield trial(edge, [index], "worst breakpoint")


def on_two_values(
    mechanism: Mechanism, mean: float, question: Question, label: str = ""
) -> Experiment:
    """Return a mechanism's run on ±1 data with this mean."""
    law = Finite([-1, 1], [(1 - mean) / 2, (1 + mean) / 2])
    return MechanismRun(mechanism, law, label or _named(mean, question), question.target, law.mean)


def _named(mean: float, question: Question) -> str:
    return f"mean {sum(question.range or ()) / 2 + question.unit * mean:.6g}"


def worst_breakpoint(users: int, case: Case) -> float | None:
    """Return the mean that misses most, of those exactly t from a value of one tier's estimate.

    The miss chance jumps there. In a large study only those nearest the hardest are tried.
    """
    coins, (low, high) = case.sample.coins, case.within
    eta, lean = coins.lift[0], coins.q[0] - coins.not_p[0]
    gap, centre = eta * case.t / 2, (1 + lean + eta * min(max(-lean / eta, low), high)) / 2
    edges, near = [], 1024 if users <= 10**6 else 4
    for side in (1, -1):
        counts = np.round(users * (centre + side * gap)) + np.arange(-near, near)
        counts = counts[(counts >= 0) & (counts <= users)]
        edges.append((2 * counts - users * (1 + lean)) / (users * eta) - side * case.t)
    means = np.concatenate(edges)
    means = means[(means >= low) & (means <= high)]
    if not means.size:
        return None
    p, reach = np.clip((1 + lean + eta * means) / 2, 0, 1), users * eta * threshold(case.t) / 2
    below, above = np.floor(users * p - reach), np.ceil(users * p + reach)
    misses = at_least(above, users, p) + at_least(users - below, users, 1 - p)
    return float(means[np.argmax(misses)])
