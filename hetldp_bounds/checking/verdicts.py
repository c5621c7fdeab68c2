"""Runs the search on one claim, and says what it found."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hetldp_bounds import symbols as sym
from hetldp_bounds.checking import counterexamples
from hetldp_bounds.checking.brackets import strongest
from hetldp_bounds.checking.claims import Claimed
from hetldp_bounds.checking.points import Point
from hetldp_bounds.checking.region import Region, conditions_in, usual_axes
from hetldp_bounds.checking.results import Verdict, Witness
from hetldp_bounds.checking.search import Search
from hetldp_bounds.checking.trials import Trial
from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.options.declaring import Progress
from hetldp_bounds.planning.preparation import prepare
from hetldp_bounds.planning.question import Question
from hetldp_bounds.report.commands import command_line
from hetldp_bounds.statements.bound import MINIMAX
from hetldp_bounds.statements.constants import Constant
from hetldp_bounds.statements.outcomes import NOT_REFUTED, REFUTED, UNDECIDED, Points
from hetldp_bounds.statements.scope import SCOPES
from hetldp_bounds.statements.typed import Relation, as_text
from hetldp_bounds.tasks.registry import DEFAULT_TASK, TASKS

MOST_TIERS = 3
# The inner points and the points that refine, for a task with no dimension and for one with it.
_EFFORT = {False: (160, 80), True: (24, 28)}
# A bound that searches is slow to solve, so as a claim it gets this many times fewer points.
_SHARP_COST = 5


def verdict_on(
    claim: Claimed,
    given: Sequence[Any],
    constant: float | None,
    options: Mapping[str, Any],
    progress: Progress | None,
) -> Verdict:
    """Return the verdict on a claim. `options` are its task, mechanism and interaction."""
    if claim.side is None:
        raise InputError(
            f"the claim is {claim.text!r}, but it must be an inequality, such as t <= c/sqrt(T)"
        )
    options = _options(claim, options)
    _, question, bounds = prepare("1", None, strongest(options))
    claim = claim.for_task(question.catalog_task)
    if not any(bound.side == "lower" for bound in bounds):
        raise InputError(
            f"no lower bound covers ‹interaction={question.interaction}› for this task"
        )
    conditions = [relation for each in given for relation in conditions_in(each, "‹given›")]
    region = _region(claim, conditions, question)
    c = constant if constant or claim.has_c else 1.0
    trial = Trial(claim, region, question, bounds, c)
    inner, refining = _EFFORT[question.dim is not None]
    if claim.bound and (claim.bound.tune or claim.bound.anchor):
        inner, refining = inner // _SHARP_COST, refining // _SHARP_COST
    points = region.first_points(inner)
    trial.start(points)

    expected = len(points) + refining + 10
    search = Search(trial, _ticker(progress, "searching the region", 0, 0.6, expected))
    for point in points:
        search.visit(point)
    if not search.points:
        raise InputError("the bound gives no number anywhere in the region, so nothing was checked")
    search.refine(refining)
    search.follow_edges()
    return _concluded(search, options, [*map(as_text, given)], progress)


def _options(claim: Claimed, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options of the question that a claim is about."""
    options, bound = dict(given), claim.bound
    if bound is not None:
        if bound.task not in TASKS:
            raise InputError(
                f"{bound.name} is not about a mean, a vector or a histogram: `hetldp validate` "
                "tries it"
            )
        if options.setdefault("task", bound.task) != bound.task:
            raise InputError(f"‹task› is {options['task']}, but {bound.name} is for a {bound.task}")
        if bound.needs_unlike_tiers:
            options["weights"] = "population"
        if bound.channel:
            options.setdefault(
                "mechanism", bound.mechanism if bound.status != "claimed" else bound.channel
            )
    task = TASKS[checks.one_of(options.setdefault("task", DEFAULT_TASK), TASKS, "‹task›")]
    return options | {"loss": claim.loss} | ({"dim": 2} if task.dimension else {})


def _region(claim: Claimed, given: list[Relation], question: Question) -> Region:
    own = [
        relation
        for hypothesis in claim.hypotheses
        if hypothesis.relation is not None
        for relation in conditions_in(hypothesis.relation, f"the hypothesis {hypothesis}")
    ]
    typed = [side for relation in given for side in (relation.left, relation.right)]
    varies_r = question.radius and (
        (claim.uses(sym.r) and claim.bound is None) or any(side.has(sym.r) for side in typed)
    )
    if question.dim is None and claim.uses(sym.d):
        raise InputError(
            f"the claim has d, but {question.subject()} has no dimension: give ‹task=vector› or "
            "‹task=histogram›"
        )
    axes = usual_axes(
        question.estimand.dimension,
        radius=None if varies_r else question.unit,
        beta=None if question.target.chance_unknown else question.beta,
    )
    return Region.of(axes, own + given, 1 if claim.is_about_one_tier else MOST_TIERS)


def _concluded(
    search: Search, options: Mapping[str, Any], given: list[str], progress: Progress | None
) -> Verdict:
    trial, tightest = search.trial, search.tightest
    claim, scale, question = trial.claim, trial.scale, trial.question
    # An open c is taken just inside its limit.
    c = trial.constant or scale.c(search.slack + 1e-4)
    tick = _ticker(progress, "counting the outcomes", 0.6, 1, 2 * len(search.points))
    enough = search.enough(tick)
    if trial.constant is None and search.slack == -math.inf and enough < math.inf:
        c = scale.c(enough)
    outcomes = {}
    for point in search.points:
        tick()
        outcomes[point] = trial.outcome(point, c)

    # Only a point at which `bounds` repeats the proof may refute the claim.
    refuted = [point for point, outcome in outcomes.items() if outcome == REFUTED]
    shown = (
        p
        for p in [tightest, *refuted]
        if p and not trial.agrees(p, c, trial.bracket(p).end(trial.opposing))
    )
    can_fail = trial.constant is not None or search.slack == math.inf
    if (failing := next(shown, None) if can_fail else None) is None:
        outcomes |= dict.fromkeys(refuted, UNDECIDED)
    else:
        outcomes[failing] = REFUTED
        failing = counterexamples.smallest(trial, refuted, failing, c)
    axes = trial.region.axes
    used = {
        "n": True,
        "eps": True,
        "beta": question.target.chance_unknown,
        "d": question.dim,
        "r": question.radius,
    }
    return Verdict(
        claim=claim.text,
        name=claim.bound.name if claim.bound and claim.derivation is None else None,
        side=trial.side,
        task=question.task,
        mechanism=question.mechanism,
        given=(*(hypothesis.text for hypothesis in claim.hypotheses), *given),
        region={name: (axes[name].low, axes[name].high) for name in axes if used[name]}
        | {"tiers": (1, trial.region.most_tiers)},
        verdict=REFUTED if failing else NOT_REFUTED,
        counterexample=_witness(trial, failing, c, options) if failing else None,
        constant=Constant(
            **scale.limits(search.slack, enough),
            unbounded=search.edge is not None,
            value=trial.constant,
            is_factor=not claim.has_c,
        ),
        tightest=_witness(trial, tightest, c, options) if tightest else None,
        unbounded_as=search.edge and search.edge[1],
        points=Points.of(outcomes.values()),
        assumptions=(question.estimand.target_text, *SCOPES[question.interaction].assumptions),
        outcomes=tuple(_row(trial, point, c, outcome) for point, outcome in outcomes.items()),
        question=question,
        claimed=claim,
        axis=search.edge[0] if search.edge else "n",
    )


def _witness(trial: Trial, point: Point, c: float, options: Mapping[str, Any]) -> Witness:
    bracket = trial.bracket(point)
    finding, question = bracket.best(trial.opposing), bracket.question
    beta = point.beta if question.target.chance_unknown else None
    asked = {**options, "beta": beta, "dim": question.dim, "radius": question.radius}
    if finding and finding.theorem and finding.theorem.estimator == MINIMAX:
        asked = strongest(asked)
    # A lower bound covers every mechanism, and with any of them the reports can be ignored.
    if not (finding and finding.mechanism):
        asked.pop("mechanism", None)
    defaults = {"task": DEFAULT_TASK, "radius": 1.0, "loss": "quantile"}
    asked = {name: x for name, x in asked.items() if x is not None and x != defaults.get(name)}
    flags = asked | ({"mechanism": question.mechanism} if "mechanism" in asked else {})
    return Witness(
        eps=point.users,
        n=point.n,
        beta=beta,
        dim=point.dim,
        claimed=trial.error(point, c),
        proved=bracket.end(trial.opposing),
        bound=finding.bound if finding else None,
        status=finding.status if finding else "proved",
        command=command_line(["bounds"], {"eps": point.users, **flags}),
        options=asked,
        place=trial.place(point),
    )


def _row(trial: Trial, point: Point, c: float, outcome: str) -> dict[str, Any]:
    beta = point.beta if trial.question.target.chance_unknown else None
    study = {"eps": point.users, "n": point.n, "beta": beta, "dim": point.dim, "r": point.radius}
    return study | {"claimed": trial.error(point, c), "outcome": outcome}


def _ticker(
    progress: Progress | None, label: str, start: float, end: float, steps: int
) -> Callable[[], None]:
    """Return a function to call at each of about so many steps."""
    done = 0

    def tick() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(label, start + (end - start) * min(done / steps, 1))

    return tick
