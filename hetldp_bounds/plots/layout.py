"""What every kind of figure does first: check its options, lay out its axis, find its words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.declaring import Progress
from hetldp_bounds.options.plots import Along
from hetldp_bounds.planning.answers import echo
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import USERS, Unknown
from hetldp_bounds.plots.records import Point, Series, weakest
from hetldp_bounds.report.notes import assumptions
from hetldp_bounds.statements.scope import ANY, SCOPES
from hetldp_bounds.tasks.base import Dimension
from hetldp_bounds.tasks.registry import DEFAULT_TASK, TASKS
from hetldp_bounds.users.privacy import Privacy

MOST_POINTS = 1000
SHOWN, USERS_LABEL = "the error shown", "number of users, n"
EPS_LIMITS = (1e-30, 1e30)
Item = TypeVar("Item")


def refuse(kind: str, why: str, **given: Any) -> None:
    """Refuse any of these options that was given."""
    for name, value in given.items():
        if value is not None:
            raise InputError(f"‹{name}› does not go with the plot {kind}, {why}")


def grid(span: Any, points: Any, limits: tuple[float, float], *, flag: str = "‹span›") -> list[Any]:
    """Return values evenly spaced in the logarithm, short enough to type; whole if `limits` are.

    >>> grid((1, 100), 5, (1, 1000)), grid((0.1, 1), 3, (0.0, 1.0))
    ([1, 3, 10, 32, 100], [0.1, 0.316, 1.0])
    """
    low, high = checks.interval(span, flag)
    count = checks.whole(points, "‹points›", 2, MOST_POINTS)
    least, most = limits
    if low < least or high > float(most):
        raise InputError(f"{flag} is {low:g},{high:g}, but it must lie from {least:g} to {most:g}")
    digits = max(3, 2 - int(np.floor(np.log10((np.log(high) - np.log(low)) / count + 1e-16))))
    inner = [float(f"{x:.{digits}g}") for x in np.geomspace(low, high, count)[1:-1]]
    values: list[Any] = [low, *(x for x in inner if low < x < high), high]
    if isinstance(least, int):
        ends = [checks.whole(end, f"an end of {flag}", least, int(most)) for end in (low, high)]
        values = [*ends, *(round(checks.as_written(x)) for x in values)]
    return sorted(set(values))


def axis(asked: Along, usual: Any, points: int, limits: tuple[float, float], mark: Any) -> Any:
    """Return the x of each point: as they were `asked`, or so many over the `usual` span.

    A usual span widens to hold the caller's own value, `mark`, and the nearest inner point moves to
    that value.
    """
    if mark is not None:
        reach = min(max(mark, limits[0]), limits[1])
        usual = min(usual[0], reach), max(usual[1], reach)
    span = usual if asked.span is None else asked.span
    xs = grid(span, points if asked.points is None else asked.points, limits)
    if mark is None or len(xs) < 3 or mark in xs or not xs[0] < mark < xs[-1]:
        return xs
    nearest = min(xs[1:-1], key=lambda x: max(x / mark, mark / x))
    return [mark if x == nearest else x for x in xs]


def covered(limits: Iterable[Finding]) -> str:
    """Name the widest kind of protocol that every one of these lower bounds covers."""
    names = {finding.covers for finding in limits}
    return next((s for s in reversed(SCOPES.values()) if s.name in names), ANY).kind


def own_size(users: Privacy) -> int | None:
    """Return how many the users are. Shares do not say, and nor does a lone ε such as "0.5"."""
    return None if users.n == 1 else users.n


def eps_axis(users: Privacy) -> tuple[Privacy, str, float | None]:
    """Return the users whom x scales, the axis's label, and the x of the users as given."""
    if len(users.eps) > 1:
        return users, "factor on every user's ε", 1.0
    unit, own = np.ones(1), float(users.eps[0])
    mark = own if 1e-6 <= own <= 1e3 else None
    return replace(users, eps=unit, eps_to=unit), "ε of every user", mark


def dimension(task: str | None) -> Dimension | None:
    """Return what `dim` means for a task, if it takes one."""
    return TASKS[checks.one_of(task or DEFAULT_TASK, TASKS, "‹task›")].dimension


def usual_target(question: Question) -> float:
    """Return the error to plan for when none is given: a fiftieth of that of ignoring the data."""
    return max(float(f"{(question.no_data_error or 0.5) / 50:.3g}"), 1e-11 * question.unit)


def with_target(question: Question) -> Question:
    """Return the question with its own error, or else with the usual target."""
    return replace(question, error=question.error or usual_target(question))


def counting(items: Sequence[Item], progress: Progress | None) -> Iterator[Item]:
    """Yield the items, and report the share that is done."""
    for index, item in enumerate(items):
        if progress:
            progress(f"point {index + 1} of {len(items)}", index / len(items))
        yield item


def point(x: Any, finding: Finding, unknown: Unknown, dim: int | None) -> Point:
    """Return a finding as a point."""
    y = unknown.of(finding) if finding.bound else None
    return Point(
        x=x,
        dim=dim,
        y=y,
        status=finding.status,
        bound=finding.bound,
        mechanism=finding.mechanism,
        vacuous=finding.vacuous or (finding.side == "upper" and y == 0),
        reason=finding.reason,
    )


def series(
    name: str, label: str, side: str | None, points: Sequence[Point], plain_label: str | None = None
) -> Series:
    """Return a series whose label ends in its status: the weakest among its points."""
    status = weakest({p.status for p in points if p.y is not None} or {points[0].status})
    return Series(name, f"{label} ({status})", side, status, tuple(points), plain_label)


def users_line(name: str, label: str, places: Sequence[Any], findings: Sequence[Finding]) -> Series:
    """Return the users that these findings give, one for each (x, d) of `places`."""
    points = [point(x, f, USERS, dim) for (x, dim), f in zip(places, findings, strict=True)]
    return series(name, label, findings[0].side, points)


def error_label(question: Question) -> str:
    """Name the error, with its unit."""
    return f"{question.target.measure().removeprefix('the ')} ({question.estimand.error_unit})"


def context(
    question: Question, users: Privacy, about: str, best: Sequence[Finding], swept: str = ""
) -> dict[str, Any]:
    """Return a figure's subtitle, question and assumptions.

    `about` says who the users are, `best` holds the upper bounds that won, and the option `swept`
    is on an axis.
    """
    subject = question.subject()
    if swept == "dim":
        subject = subject.replace(f"{question.dim:,}", "d", 1)
    if swept == "metrics":
        subject = subject.replace(f"{question.metrics:,}", "K", 1)
    surely = " with probability 1 − β" if swept == "beta" else question.target.certainty()
    target, measure = SHOWN, question.target.measure().removeprefix("the ")
    if question.error is not None and swept != "error":
        article = "an" if measure[0] in "aeiouℓ" else "a"
        target = f"{article} {measure} of {question.error:.15g}"
    limits = [
        f"{name.replace('_', ' ')} {value}"
        for name in ("mechanism", "grade", "max_bits")
        if (value := getattr(question, name))
    ]
    if question.weights == "population":
        limits.append("population weights")
    text = f"Estimating {subject}, to within {target}{surely}.\n{about}"
    if limits:
        text += f" Limited to {', '.join(limits)}."
    assumed = dict.fromkeys(assumptions(question))
    for finding in (finding for finding in best if finding.mechanism):
        assumed |= dict.fromkeys(finding.settings.assumptions(with_values=False))
    asked = {**echo(question, users), "subject": subject, **({swept: None} if swept else {})}
    return {"subtitle": text, "question": asked, "assumptions": tuple(assumed)}


def who(users: Privacy, *, counted: bool = False, scaled: bool = False) -> str:
    """Say who the users are. When they are `scaled`, their ε is on an axis."""
    start = f"Users: {rounded(users.n)}, with" if counted else "Users:"
    eps, shares = users.eps[::-1], users.shares[::-1]
    if len(eps) == 1:
        return f"{start} " + ("one ε for all." if scaled else f"ε = {eps[0]:g}.")
    if len(eps) > 6:
        mix = f"{len(eps):,} values of ε from {eps[0]:.3g} to {eps[-1]:.3g}"
    else:
        parts = zip(eps, shares, strict=True)
        mix = "ε = " + ", ".join(f"{e:.4g} ({100 * share:.3g}%)" for e, share in parts)
    return f"{start} {mix}{', times the factor' if scaled else ''}."
