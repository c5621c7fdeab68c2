"""Each metric as a study of its own: the plan to beat, and where the sharing starts."""

from __future__ import annotations

import math
from dataclasses import replace

from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import fitting
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.planning.unknowns import ERROR, USERS
from hetldp_bounds.users.privacy import Privacy


def normal_users(users: Privacy, question: Question) -> dict[str | None, float]:
    """Return the users that each mechanism takes, if its errors are normal."""
    solver = Solver(users, question, USERS)
    normal = fitting(question, users.given, "approximate")
    sizes = {bound.mechanism: solver.solve(bound).value for bound in normal}
    return {name: float(n) for name, n in sizes.items() if n}


def study(users: Privacy, question: Question, *, quick: bool) -> Comparison:
    """Return the upper bounds for one metric alone.

    A `quick` study tries only the mechanism that usually wins, and the one that the normal
    approximation favours. It sums no exact law, and searches only the widest family of settings.
    """
    bounds = fitting(question, users.given, "upper")
    if quick and (normal := normal_users(users, question)):
        favoured = next(iter(normal)), min(normal, key=normal.__getitem__)
        bounds = [bound for bound in bounds if bound.mechanism in favoured and not bound.anchor]
        searching = {bound.mechanism: bound for bound in bounds if bound.tune}
        bounds = [bound for bound in bounds if searching.get(bound.mechanism, bound) is bound]
    return Comparison(users, question, bounds, USERS)


def allowance(quick: Comparison) -> float:
    """Return the users that a full study is allowed to have saved over a quick one.

    Exact laws pay only in a small study, and the other mechanisms mostly for two items.
    """
    n = quick.upper.n or 0
    return n * (0.25 if n < 20_000 or quick.question.dim == 2 else 0.04)


def confidence_offset(users: Privacy, question: Question) -> float:
    """Return the c for which the users grow about as c + ln(1/β), near the β of `question`."""
    usual = min(max(question.beta, 1e-250), 0.1)
    # At a small error the whole counts do not blur the ratio.
    fine = replace(question, error=question.no_data_error / 1000)
    approximation = fitting(question, users.given, "approximate")[0]
    n, more = (
        Solver(users, replace(fine, beta=beta), USERS).solve(approximation).value
        for beta in (usual, usual / math.e)
    )
    return math.log(usual) + 1 / (max(more / n - 1, 1e-4) if n and more else 0.1)


def ceiling(users: Privacy, alone: Comparison, question: Question) -> float:
    """Return a factor on the error of `question` that the bound of `alone` proves for `users`."""
    if (bound := alone.upper.theorem) is None:
        return math.inf
    reached = Solver(users, alone.question, ERROR).solve(bound).value
    return min(reached or math.inf, question.no_data_error) / (question.error or 1)
