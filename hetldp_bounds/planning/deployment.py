"""From an upper bound's finding to the study that attains it: its users, settings and weights."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.channels.base import Clients
from hetldp_bounds.core.limits import MOST_CLIENT_ROWS, MOST_ROWS
from hetldp_bounds.planning.findings import Deployment, Finding, Tier
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.users.privacy import Privacy

_NO_VALUE = np.array(None)


def deployed(solver: Solver, finding: Finding, most: int | None = None) -> Privacy:
    """Return the users, and the ε at which they run, for whom `finding` is proved."""
    assert finding.theorem and finding.n and finding.scale
    return solver.users(finding.theorem, most, finding.scale).resized(finding.n)


def with_settings(solver: Solver, finding: Finding) -> Finding:
    """Return `finding` with the settings that follow from its users among its parameters."""
    channel = finding.channel
    settings = channel.completed(finding.settings, lambda: deployed(solver, finding).sample)
    return replace(finding, parameters={**finding.parameters, **settings.chosen()})


def bins(solver: Solver, finding: Finding) -> int | None:
    """Return the number of bins in which the clients run, if an upper `finding` is for bins."""
    if not (finding.mechanism and finding.n and finding.theorem):
        return None
    rows = solver.users(finding.theorem)
    return None if np.array_equal(rows.eps, solver.privacy.eps) else len(rows.eps)


def bits(solver: Solver, finding: Finding) -> int:
    """Return the most bits that one user sends."""
    return _clients(finding, deployed(solver, finding), solver.question).bits


def weighted_tiers(solver: Solver, finding: Finding) -> tuple[Tier, ...]:
    """Return the users of `finding` by rising ε, each tier with its share of the estimate."""
    users = deployed(solver, finding, MOST_CLIENT_ROWS)
    weights = np.zeros(len(users.eps))
    each = _clients(finding, users, solver.question).weight
    weights[: len(each)] = each * users.shares[: len(each)]
    # Where the bound itself fixes the rows, merging them again would print what was not proved.
    most = MOST_ROWS if finding.theorem and finding.theorem.tiers is None else None
    rows = users.binned(most, up=False, dim=solver.question.dim or 1)
    starts = np.append(0, np.searchsorted(users.cumulative, rows.cumulative[:-1]) + 1)
    return tiers(rows, rows.n, weight=np.add.reduceat(weights, starts) / weights.sum())


def tiers(rows: Privacy, n: int | None, **more: Any) -> tuple[Tier, ...]:
    """Return the rows of n users by rising ε. `more` holds any other columns of a Tier."""
    if not n:
        return ()
    columns = {"eps": rows.eps, "eps_to": rows.eps_to, "count": rows.counts_at(n)}
    return tuple(Tier(**row) for row in rising({**columns, "design": rows.specs, **more}))


def rising(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return a row of plain values for each tier, by rising ε. The columns are by falling ε."""
    cells = (x.tolist() if isinstance(x, np.ndarray) else x for x in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)][::-1]


def describe(solver: Solver, finding: Finding) -> Deployment:
    """Return the mechanism of `finding`, with the client rows for which it is proved."""
    bound = finding.theorem
    assert bound and finding.n and finding.scale and finding.error
    rows = deployed(solver, finding, MOST_CLIENT_ROWS)
    assert rows.counts is not None
    clients = _clients(finding, rows, solver.question)
    informative = len(clients.weight)
    eps, eps_to = rows.eps[:informative], rows.eps_to[:informative]
    weight = clients.weight / (clients.weight @ rows.shares[:informative] * finding.n)
    settings = {"weight": weight, **clients.settings}
    own_eps = bound.tiers is None and np.array_equal(solver.privacy.eps, solver.privacy.eps_to)
    if own_eps:
        # The proof is for each user's own ε, so a row of several ε has no one setting to give.
        settings = {name: np.where(eps < eps_to, _NO_VALUE, x) for name, x in settings.items()}
    columns = {"eps": eps, "eps_to": eps_to, "count": rows.counts[:informative], **settings}
    return Deployment(
        name=finding.channel.name,
        bound=bound.name,
        status=bound.status,
        n=finding.n,
        scale=finding.scale,
        error=finding.error,
        bits=clients.bits,
        parameters=finding.parameters,
        own_eps=own_eps,
        clients=tuple(rising(columns)),
        title=finding.channel.title,
        settings=finding.settings,
        headings=finding.channel.headings,
    )


def _clients(finding: Finding, users: Privacy, question: Question) -> Clients:
    dim, unit = question.dim or 1, question.unit
    return finding.channel.clients(users.sample, finding.settings, dim, unit)
