"""What no protocol can beat: the hardest metric alone, or the metrics together."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from hetldp_bounds.core.limits import MOST_USERS
from hetldp_bounds.core.roots import edge
from hetldp_bounds.planning.budgeting.metrics import Metric
from hetldp_bounds.planning.budgeting.search import Outcome
from hetldp_bounds.planning.comparison import NOTHING_RULED_OUT, Comparison
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.preparation import fitting
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import ERROR, USERS
from hetldp_bounds.statements.scope import ANY, NON_INTERACTIVE, SCOPES
from hetldp_bounds.theorems.metrics import unlike_lower
from hetldp_bounds.users.privacy import Privacy


def limit(
    users: Privacy,
    metrics: Sequence[Metric],
    plan: Outcome,
    beta: float,
    n: int | None,
    tick: Callable[[], None],
) -> Finding:
    """Return the best lower bound on n, or for `n` users on the factor, given the best `plan`."""
    least: Any = 0.0 if n else 0
    best = Finding(bound=None, side="lower", reason=NOTHING_RULED_OUT, covers=ANY.name)
    copies = Counter(kind for _, kind in metrics if kind in plan.ceilings)
    if copies.total() > 1 and NON_INTERACTIVE.covers(SCOPES[metrics[0].question.interaction]):
        near = (plan.factor if n else plan.n) or 0
        least, best = _together(users, copies, beta, n, near) or (least, best)
    # A metric's lower bound is below its own upper bound, so most metrics need not be solved.
    ceilings = {kind: plan.ceilings[kind] or math.inf for kind in copies}
    for kind in sorted(ceilings, key=lambda kind: -ceilings[kind]):
        if least is None or ceilings[kind] <= least:
            break
        tick()
        question = replace(kind, beta=beta, weights=plan.weights)
        unknown, crowd = (ERROR, users.resized(n)) if n else (USERS, users)
        alone = Comparison(crowd, question, fitting(question, users.given, "lower"), unknown).lower
        value = unknown.of(alone)
        if n and value is not None:
            value = value / (question.error or 1) * (1 - 1e-15)
        if value is None or value > least:
            name = next(row.name for row, each in metrics if each == kind)
            least, best = value, replace(alone, parameters={"metric": name, **alone.parameters})
    return replace(best, n=n or least, factor=least if n else 1.0, error=None, beta=beta)


def _together(
    users: Privacy, copies: Mapping[Question, int], beta: float, n: int | None, near: float
) -> tuple[Any, Finding] | None:
    """Return the limit on all the metrics at once, of at most `near`, and its finding."""
    rows = users.binned(unlike_lower.TIERS, up=True)

    def question(x: Any) -> tuple[Any, list[unlike_lower.Target], float]:
        size, factor = (n, x) if n else (x, 1.0)
        targets = [
            # The error is rounded up, as its rescaling may have rounded it down.
            unlike_lower.Target(q.estimand, factor * (q.error or 0) / q.unit * (1 + 1e-15), count)
            for q, count in copies.items()
        ]
        return rows.sample_of(size), targets, beta

    if not 0 < near < math.inf:
        return None
    start = 0.8 * near if n else max(round(0.7 * near), 1)
    choice = unlike_lower.best_parameters(*question(start))
    ruled_out = edge(
        lambda x: unlike_lower.margin(*question(x), choice),
        start,
        *((near * 1e-3, near) if n else (1, MOST_USERS)),
        holds_above=False,
        precision=1e-4,
        whole=not n,
    )
    if ruled_out is None:
        return None
    finding = Finding(
        bound=unlike_lower.NAME,
        side="lower",
        grade="sharp",
        parameters=choice,
        covers=NON_INTERACTIVE.name,
    )
    return ruled_out if n else ruled_out + 1, finding
