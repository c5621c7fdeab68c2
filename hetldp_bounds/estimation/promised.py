"""The estimate of a plan for a biased estimator, or for a mean squared error.

The plan's own bound is proved again for the users who answered, and its estimator is made for them.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.estimation import misfits
from hetldp_bounds.estimation.belts import BAND
from hetldp_bounds.estimation.estimators.base import Estimator
from hetldp_bounds.estimation.guarantee import users_of
from hetldp_bounds.estimation.planned import Promise
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import ErrorBound, Interval
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.planning.unknowns import ERROR
from hetldp_bounds.statements.bound import MINIMAX


def figures(estimator: Estimator, protocol: Protocol, answers: Answers) -> Estimate:
    """Return the figures for one look, by the estimator that was planned if its bound applies."""
    promise = protocol.plan and protocol.plan.promise
    plain = replace(protocol, settings=protocol.settings.unbiased())
    if not promise:
        return estimator.figures(plain, answers)
    if promise.has_chance and (spared := _without_bias(estimator, plain, answers)):
        return spared
    # The planned error is not a quantile of the unbiased estimate, so no interval may use it.
    plain = replace(plain, plan=None, question=replace(protocol.question, error=None))
    if not (protocol.follows_plan(answers) and (proved := _proved(promise, protocol, answers))):
        return estimator.figures(plain, answers)
    error, parameters = proved
    settings = protocol.channel.settings(parameters)
    plain = replace(plain, settings=settings.unbiased())
    result = usual = estimator.figures(plain, answers)
    if promise.bound.estimator == MINIMAX:
        values = estimator.biased(replace(protocol, settings=settings), answers, usual)
        result = _with_values(usual, values, error.value if promise.has_chance else None)
        result = replace(result, settings=settings.not_default(), error=None)
    if not _rules_out_window(usual):
        return replace(result, error=error) if promise.has_chance else replace(result, rmse=error)
    # A mean at the window's edge often looks like this, and the planned error counts on the planned
    # estimate then too. So that gives way only where the window is all but impossible.
    assert usual.interval and result.interval
    hull = usual.interval.hull(result.interval, result.interval.method)
    strict = replace(plain.question, beta=min(misfits.LEVEL, plain.question.beta / 1000))
    is_impossible = _rules_out_window(estimator.figures(replace(plain, question=strict), answers))
    return replace(usual if is_impossible else result, interval=hull)


def _without_bias(estimator: Estimator, plain: Protocol, answers: Answers) -> Estimate | None:
    """Return the unbiased figures, if so many users answered that these keep the planned error."""
    assert plain.plan and plain.question.error
    if answers.users_in().sum() <= plain.plan.n:
        return None
    result = estimator.figures(plain, answers)
    return result if result.error and result.error.value <= plain.question.error else None


def _rules_out_window(result: Estimate) -> bool:
    window, interval = result.question.mean_within, result.interval
    return bool(window and interval and (interval.low > window[1] or interval.high < window[0]))


def _proved(
    promise: Promise, protocol: Protocol, answers: Answers
) -> tuple[ErrorBound, Any] | None:
    """Return the planned error if these users reach it, or else theirs; and the bound's choices."""
    ran = protocol.settings.chosen()
    # The clients' settings are fixed by now, and so are the ε at which they ran.
    bound = replace(promise.bound, tiers=None, tune=lambda _: ran)
    solver = Solver(users_of(answers), replace(protocol.question, loss=bound.loss), ERROR)
    planned = protocol.question.error
    assert planned
    claim = bound.claim(solver.case(bound, planned), ran)
    error, parameters = planned, claim.parameters
    if not (promise.has_chance and claim.margin > 0):
        solution = solver.solve(bound, planned)
        if not (claim.margin > 0 and (solution.value or math.inf) >= planned):
            error, parameters = solution.value, solution.parameters
    return (ErrorBound(error, bound.name, planned), parameters) if error else None


def _with_values(usual: Estimate, values: list[float], error: float | None) -> Estimate:
    """Return the figures with these biased values, and with the band of a quantile's `error`."""
    radius = usual.question.radius or 0
    least, most = usual.question.range or (-radius, radius)

    def moved(part: Any, value: float, clipped: float) -> Any:
        interval = part.interval
        if error is not None:
            reach = error + 4 * math.ulp(max(-least, most))
            interval = Interval(max(clipped - reach, least), min(clipped + reach, most), BAND)
        return replace(
            part, estimate=value, clipped=clipped, unbiased=part.estimate, interval=interval
        )

    if not usual.items:
        return moved(usual, values[0], min(max(values[0], least), most))
    inward = radius / max(math.hypot(*values), radius)
    pairs = zip(usual.items, values, strict=True)
    return replace(usual, items=tuple(moved(item, x, x * inward) for item, x in pairs))
