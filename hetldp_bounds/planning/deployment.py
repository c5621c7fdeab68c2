"""From an upper bound's finding to the study that attains it: its users, settings and weights."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.channels.base import Clients
from hetldp_bounds.core.limits import MOST_ROWS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.inputs.privacy import Privacy
from hetldp_bounds.planning.findings import Deployment, Finding, Tier
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver

# Shares of the estimate are summed over at most this many bins.
_MOST_WEIGHED = 1024


def deployed(solver: Solver, finding: Finding, most: int | None = None) -> Privacy:
    """Return the users, and the ε at which they run, for whom `finding` is proved."""
    assert finding._bound and finding.n and finding.scale
    return solver.users(finding._bound, most, finding.scale).resized(finding.n)


def with_settings(solver: Solver, finding: Finding) -> Finding:
    """Return `finding` with the settings that follow from its users among its parameters."""
    channel = finding._channel
    settings = channel.completed(finding._settings, lambda: deployed(solver, finding)._all)
    return replace(finding, parameters={**finding.parameters, **settings.chosen()})


def bits(solver: Solver, finding: Finding) -> int:
    """Return the most bits that one user sends."""
    return _clients(finding, deployed(solver, finding), solver.question).bits


def weighted_tiers(solver: Solver, finding: Finding) -> tuple[Tier, ...]:
    """Return the users of `finding` by rising ε, each tier with its share of the estimate."""
    users = deployed(solver, finding, _MOST_WEIGHED)
    weights = np.zeros(len(users.eps))
    each = _clients(finding, users, solver.question).weight
    weights[: len(each)] = each * users.shares[: len(each)]
    return tiers(users, solver.question, weights)


def tiers(users: Privacy, question: Question, weights: Array | None = None) -> tuple[Tier, ...]:
    """Return `users` as rows of rising ε. Many distinct ε are merged into bins."""
    rows = users._binned(MOST_ROWS, up=False, dim=question.dim or 1)
    shares: Any = [None] * len(rows.eps)
    if weights is not None:
        starts = np.append(0, np.searchsorted(users._cumulative, rows._cumulative[:-1]) + 1)
        shares = (np.add.reduceat(weights, starts) / weights.sum()).tolist()
    assert rows.counts is not None
    columns = rows.eps.tolist(), rows._eps_to.tolist(), rows.counts.tolist(), shares, rows._specs
    return tuple(Tier(*row) for row in zip(*columns, strict=True))[::-1]


def describe(solver: Solver, finding: Finding) -> Deployment:
    """Return the mechanism of `finding`, with the settings for a client of each tier."""
    bound = finding._bound
    assert bound and finding.n and finding.scale and finding.error
    rows = deployed(solver, finding, bound.tiers or MOST_ROWS)
    clients = _clients(finding, rows, solver.question)
    informative = len(clients.weight)
    columns = {
        "eps": rows.eps[:informative],
        "eps_to": rows._eps_to[:informative],
        "weight": clients.weight / (clients.weight @ rows.shares[:informative] * finding.n),
        **clients.settings,
    }
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return Deployment(
        name=finding._channel.name,
        bound=bound.name,
        status=bound.status,
        n=finding.n,
        scale=finding.scale,
        error=finding.error,
        bits=clients.bits,
        parameters=finding.parameters,
        own_eps=bound.tiers is None,
        clients=tuple(dict(zip(columns, row, strict=True)) for row in values)[::-1],
        _settings=finding._settings,
    )


def _clients(finding: Finding, users: Privacy, question: Question) -> Clients:
    dim, unit = question.dim or 1, question.unit
    return finding._channel.clients(users._all, finding._settings, dim, unit)
