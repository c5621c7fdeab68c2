"""The numbers of the curves: every bound, solved along one axis."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.limits import LEAST_BETA, LEAST_ERROR, MOST_SEED, MOST_USERS
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.plots import CurveData, TargetData
from hetldp_bounds.planning.comparison import Comparison, rough_users
from hetldp_bounds.planning.preparation import counted, prepare, question_options
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import ERROR, USERS
from hetldp_bounds.plots import layout, overlays
from hetldp_bounds.plots.records import PlotData, Point, Series
from hetldp_bounds.tasks.registry import DEFAULT_TASK, tasks_that
from hetldp_bounds.users.privacy import Privacy
from hetldp_bounds.validation.quantiles import Simulator

_POINTS = 17
_MOST_BETA = 0.999999
_TOO_COSTLY = "the trials are too costly, or too few for this β"
# For each end of the band, its name and what it says.
_ENDS = {
    ERROR: (("upper bound", "the best mechanism"), ("lower bound", "no {} does better")),
    USERS: (("sufficient", "the best mechanism"), ("necessary", "for any {}")),
}


@takes(CurveData)
def error_vs_n_data(asked: CurveData) -> PlotData:
    """Return the error at each number of users in `span`. `n` and `error` are marked."""
    sweep = _Sweep(asked, "n")
    users, question = sweep.users, sweep.question
    mark = asked.n or layout.own_size(users)
    usual = _usual_sizes(users, question) if asked.span is None else (1, MOST_USERS)
    return sweep.along(
        layout.axis(asked, usual, _POINTS, (1, MOST_USERS), mark),
        lambda x: (users.resized(x), question),
        "n",
        kind="error-vs-n",
        title="How does the error fall with more users?",
        x_label=layout.USERS_LABEL,
        x_mark=mark,
    )


def _usual_sizes(users: Privacy, question: Question) -> tuple[int, int]:
    """Start a little before the users tell more than the data's range does; reach any target."""
    rough = replace(question, error=(question.no_data_error or 0.5) / 10)
    start = (rough_users(users, rough) or 1000) / 100
    low = 10 ** min(max(math.floor(math.log10(start / 2)), 0), 25)
    ends = [low, low * 10**4]
    if question.error is not None:
        needed = rough_users(users, question) or 1
        ends.append(min(10 ** math.ceil(math.log10(needed)), MOST_USERS))
    return min(ends), max(ends)


@takes(TargetData)
def n_vs_error_data(asked: TargetData) -> PlotData:
    """Return the users that each error in `span` takes. `error` is marked."""
    layout.refuse("n-vs-error", "which solves for n", n=asked.n)
    sweep = _Sweep(CurveData(**asked.given(), trials=0), "error")
    question, usual = sweep.question, layout.usual_target(sweep.question)
    limits = LEAST_ERROR * question.unit, 1e100
    return sweep.along(
        layout.axis(asked, (usual / 4, usual * 25), _POINTS, limits, question.error),
        lambda x: (sweep.users, replace(question, error=x)),
        "error",
        kind="n-vs-error",
        title="How many users does a target take?",
        x_label=f"target {layout.error_label(question)}",
        x_mark=question.error,
    )


@takes(CurveData)
def error_vs_beta_data(asked: CurveData) -> PlotData:
    """Return the error at each miss chance in `span`. `beta` and `error` are marked."""
    sweep = _Sweep(asked, "beta")
    if not sweep.question.target.chance_unknown:
        raise InputError(f"the plot error-vs-beta is for a quantile, and not ‹loss={asked.loss}›")
    mark = None if asked.beta is None and asked.confidence is None else sweep.question.beta
    return sweep.along(
        layout.axis(asked, (1e-6, 0.2), _POINTS, (LEAST_BETA, _MOST_BETA), mark),
        lambda x: (sweep.users, replace(sweep.question, beta=x)),
        "β",
        kind="error-vs-beta",
        title="What does more confidence cost?",
        x_label="chance of an error that large, β",
        x_mark=mark,
    )


@takes(CurveData)
def error_vs_eps_data(asked: CurveData) -> PlotData:
    """Return the error at each factor on ε in `span`; for one tier, at each ε."""
    sweep = _Sweep(asked, None)
    base, label, mark = layout.eps_axis(sweep.users)
    return sweep.along(
        layout.axis(asked, (0.1, 10), _POINTS, layout.EPS_LIMITS, mark),
        lambda x: (base.scaled(x), sweep.question),
        "ε" if len(base.eps) == 1 else "factor",
        kind="error-vs-eps",
        title="What does more privacy cost?",
        x_label=label,
        x_mark=mark,
    )


@takes(CurveData)
def error_vs_dim_data(asked: CurveData) -> PlotData:
    """Return the error at each dimension, or number of items, in `span`. `dim` is marked."""
    if (dimension := layout.dimension(asked.task)) is None:
        takers, task = tasks_that(lambda task: task.dimension), asked.task or DEFAULT_TASK
        raise InputError(f"the plot error-vs-dim is for {takers}, but the task is {task}")
    sweep = _Sweep(replace(asked, dim=2) if asked.dim is None else asked, "dim")
    mark, least = asked.dim and sweep.question.dim, dimension.least_plotted
    return sweep.along(
        layout.axis(asked, (least, 1000), _POINTS, (least, dimension.most), mark),
        lambda x: (sweep.users, replace(sweep.question, dim=x)),
        "d",
        kind="error-vs-dim",
        title=f"What do more {dimension.plural} cost?",
        x_label=dimension.label,
        x_mark=mark,
    )


class _Sweep:
    """One question, of which the option `swept` runs along the axis; or with None, every ε."""

    def __init__(self, asked: CurveData, swept: str | None) -> None:
        self.asked, self.swept = asked, swept or ""
        self.unknown = USERS if swept == "error" else ERROR
        simulator = Simulator(asked.trials)
        self.simulator = None if simulator.trials == 0 else simulator
        is_counted = swept not in ("n", "error")
        n = asked.n if is_counted else None
        self.users, self.question, self.bounds = prepare(asked.users, n, question_options(asked))
        # Any target tells the claims that the error is given, and that n is solved for.
        target = None if self.unknown is ERROR else layout.usual_target(self.question)
        lines = overlays.claimed_lines(asked, replace(self.question, error=target))
        names = ["claim"] if len(lines) == 1 else [f"claim {i + 1}" for i in range(len(lines))]
        self.claims = dict(zip(names, lines, strict=True))
        if is_counted:
            counted(self.users, n_is_given=n is not None)
        self.who = layout.who(self.users, counted=is_counted, scaled=swept is None)
        # The bounds that are drawn by name: those named, or else the explicit ones.
        self.named = [
            bound
            for bound in self.bounds
            if self.question.bound
            or (bound.grade == "explicit" and (bound.side == "lower" or bound.mechanism))
        ]

    def along(
        self,
        xs: list[Any],
        ask: Callable[[Any], tuple[Privacy, Question]],
        symbol: str,
        **fields: Any,
    ) -> PlotData:
        """Solve the question that `ask` gives for each x, which a note writes as `symbol`."""
        question, by_error = self.question, self.unknown is ERROR
        rows, best, limits = [], [], []
        for index, x in enumerate(layout.counting(xs, self.asked.progress)):
            comparison = Comparison(*ask(x), self.bounds, self.unknown)
            best.append(comparison.upper)
            limits.append(comparison.lower)
            rows.append(self._points(x, comparison, index))
        every = [
            layout.series(name, label, side, [row[name] for row in rows], plain_label)
            for name, side, label, plain_label in self._lines(comparison, layout.covered(limits))
        ]
        always = ("lower", "upper", *self.claims)
        drawn = [s for s in every if s.name in always or any(s.y) or question.bound]
        about = layout.context(
            replace(question, error=None), self.users, self.who, best, self.swept
        )
        if by_error:
            about["question"]["error"] = question.error
        data = PlotData(
            y_label=layout.error_label(question) if by_error else layout.USERS_LABEL,
            series=tuple(s for s in drawn if s.name != "simulated" or any(s.y)),
            y_mark=question.error if by_error else None,
            vacuous_from=comparison.question.no_data_error,
            seed=(self.asked.seed or 0) if self.simulator else None,
            notes=(*_bracket(every, fields["x_mark"], symbol), *_notes(every)),
            **about,
            **fields,
        )
        quantity = "error" if by_error else "users"
        return overlays.over_lower(data, quantity) if self.asked.over_lower else data

    def _lines(self, last: Comparison, covered: str) -> Iterator[tuple[str, str | None, str, str]]:
        """Yield each line's name, its side, its label, and what a paper would call it."""
        question, normal = self.question, last.approximate
        if not question.bound:
            for side, (role, says) in zip(("upper", "lower"), _ENDS[self.unknown], strict=True):
                yield side, side, f"{role}: {says.format(covered)}", role
        wanted = normal.bound in question.bound if question.bound else not question.grade
        if wanted and normal.bound:
            yield "approximate", None, "if the error were normal", "normal approximation"
        if self.simulator:
            measured = "quantile" if question.target.chance_unknown else "root mean square"
            yield "simulated", None, f"{measured}, with 95% interval", "simulated"
        for bound in sorted(self.named, key=lambda bound: bound.side == "lower"):
            label = f"{bound.name}: {bound.grade} {bound.side}"
            yield f"bound:{bound.name}", bound.side, label, bound.title
        for name, (_, label, claimed_side) in self.claims.items():
            yield name, claimed_side, label, label

    def _points(self, x: Any, comparison: Comparison, index: int) -> dict[str, Point]:
        """Return the point of each line at one x."""
        users, question = comparison.solver.privacy, comparison.question
        findings = {name: getattr(comparison, name) for name in ("lower", "upper", "approximate")}
        findings |= {f"bound:{bound.name}": comparison.findings[bound] for bound in self.named}
        # A claim is solved apart, as it must not enter the band.
        for name, (bound, _, _) in self.claims.items():
            findings[name] = Comparison(users, question, [bound], self.unknown).findings[bound]
        points = {
            name: layout.point(x, f, self.unknown, question.dim) for name, f in findings.items()
        }
        low, middle, high = (points[name].y for name in ("lower", "approximate", "upper"))
        if middle is not None and not (low or 0) <= middle <= (math.inf if high is None else high):
            outside = "it lies outside the bracket"
            points["approximate"] = replace(points["approximate"], y=None, reason=outside)
        if self.simulator:
            best, seed = points["upper"], (self.asked.seed or 0) * layout.MOST_POINTS + index
            seen: dict[str, Any] = {"y": None, "reason": _TOO_COSTLY}
            if best.mechanism is None or best.vacuous:
                seen["reason"] = "no mechanism is proved to beat ignoring the data"
            elif error := self.simulator.error(comparison, seed % (MOST_SEED + 1)):
                seen = error._asdict()
            points["simulated"] = replace(best, status="simulated", vacuous=False, **seen)
        return points


def _bracket(every: Sequence[Series], mark: Any, symbol: str) -> list[str]:
    """Give the band in numbers, as it is often too narrow to read: at the mark, or at the end."""
    ends = {s.name: dict(zip(s.x, s.y, strict=True)) for s in every if s.name == s.side}
    if not ends:
        return []
    x = mark if mark in ends["upper"] else max(ends["upper"])
    low, high = (ends[side][x] for side in ("lower", "upper"))
    if not (low and high):
        return []
    band = f"{rounded(low, 'lower')} to {rounded(high, 'upper')}"
    return [f"At {symbol} = {rounded(x, digits=15)} the band is {band}."]


def _notes(every: Sequence[Series]) -> list[str]:
    """Say why a line that a reader would look for is missing, or stops."""
    notes, missing = [], defaultdict(list)
    for series in every:
        reasons = [point.reason or "" for point in series.points if point.y is None]
        name = (
            f"{series.name} bound"
            if series.name == series.side
            else series.name.removeprefix("bound:")
        )
        if series.name == "simulated" and _TOO_COSTLY in reasons:
            notes.append("Simulated only where trials are enough and affordable.")
        elif (series.side or name.startswith("claim")) and len(reasons) == len(series.points):
            missing["No line for", reasons[-1]].append(name)
        elif series.side and (needs := [why for why in reasons if why.startswith("needs")]):
            missing["A gap in", needs[-1]].append(name)
    return notes + [f"{how} {', '.join(names)}: {why}." for (how, why), names in missing.items()]
