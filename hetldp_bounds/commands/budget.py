"""The question `budget`: how many users some unlike metrics take together."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from hetldp_bounds.channels import bundle, split
from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core import checks
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_BETA, MOST_ROWS, MOST_USERS
from hetldp_bounds.options.declaring import Progress, takes
from hetldp_bounds.options.files import LayoutOptions
from hetldp_bounds.options.planning import BudgetOptions
from hetldp_bounds.planning.budgeting.limit import limit
from hetldp_bounds.planning.budgeting.metrics import Metric, checked
from hetldp_bounds.planning.budgeting.population import PopulationStudies
from hetldp_bounds.planning.budgeting.records import Budget, BudgetQuestion, MetricPlan
from hetldp_bounds.planning.budgeting.search import Outcome, Search
from hetldp_bounds.planning.comparison import SILENT_TIER
from hetldp_bounds.planning.deployment import tiers
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.given import check_one_question
from hetldp_bounds.planning.preparation import check_weights
from hetldp_bounds.planning.unknowns import ERROR_FACTOR, USERS
from hetldp_bounds.planning.weighting import has_several_tiers
from hetldp_bounds.reading.metrics import read_metrics
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.report.budget import notes
from hetldp_bounds.report.notes import about_eps
from hetldp_bounds.users.privacy import as_privacy

_CHANNELS: dict[str, RotaChannel] = {each.name: each for each in (bundle.CHANNEL, split.CHANNEL)}
_UNION = "union_upper"


@takes(BudgetOptions)
def budget(asked: BudgetOptions) -> Budget:
    """Return how many users it takes to estimate unlike metrics at once, on one ε for each user.

    The users are read as proportions, which the answer keeps.

    Examples
    --------
    >>> rows = [
    ...     {"name": "crashed", "task": "proportion", "error": 0.01},
    ...     {"name": "minutes", "task": "mean", "error": 3, "low": 0, "high": 60},
    ... ]
    >>> answer = budget(rows, "1")
    >>> answer.costliest, answer.necessary.n < answer.sufficient.n < answer.separate.n
    ('crashed', True)
    """
    assert asked.users is not None
    privacy = as_privacy(asked.users)
    if privacy.given is not Given.EPS:
        spec = quoted(next(filter(None, privacy.specs), "a matrix"))
        raise InputError(f"‹eps› has {spec}, which is for one question: give its ε for a budget")
    n, progress, interaction = asked.n, asked.progress, asked.interaction
    beta, channel = checks.miss_chance(asked.beta, asked.confidence), _CHANNELS[asked.mechanism]
    read = read_metrics(asked.source, FileOptions(**asked.given(LayoutOptions)))
    metrics = [checked(row, interaction) for row in read.rows]
    check_one_question(privacy, len(metrics))
    weighted = replace(metrics[0].question, weights=asked.weights)
    check_weights(weighted, privacy, privacy)
    if beta / len(metrics) < 1e10 * LEAST_BETA:
        raise InputError(f"‹beta› is {beta:g}, but that is too small to share among the metrics")

    tick = _ticker(progress, len({metric.question for metric in metrics}))
    # Every part of the plan is proved for these rows, which are the ones that are printed.
    rows = privacy.binned(MOST_ROWS, up=False)
    search = Search(rows, metrics, beta, channel, tick)
    plan, other = search.least_errors(n) if n else search.fewest_users(), None
    if has_several_tiers(rows):
        studies = PopulationStudies(rows, metrics, plan, tick)
        other = studies.least_errors(n) if n else studies.fewest_users()
    alternative = "with_population_weights"
    if asked.weights == "population" and other:
        plan, other, alternative = other, plan, "with_optimal_weights"
    necessary = limit(privacy, metrics, plan, beta, n, tick)
    parts = _metric_plans(metrics, plan)
    top = max(parts, key=lambda part: part.cost or 0)
    alternatives: dict[str, Any] = {alternative: other and _upper(other.n, other.factor, beta)}
    if other and other.n is None and privacy.eps[-1] == 0:
        alternatives[alternative] = replace(alternatives[alternative], reason=SILENT_TIER)
    unknown = ERROR_FACTOR if n else USERS
    return Budget(
        question=BudgetQuestion(
            file=read.source,
            n=n,
            beta=beta,
            mechanism=channel.name,
            weights=asked.weights,
            interaction=interaction,
        ),
        users=privacy.resized(n) if n else privacy,
        unknown=unknown,
        show_all=asked.all,
        solved_for=unknown.field,
        necessary=necessary,
        sufficient=_upper(plan.n, plan.factor, beta),
        separate=_upper(plan.separate, 1.0, beta) if plan.separate else None,
        **alternatives,
        metrics=parts,
        costliest=top.name if top.cost else None,
        tiers=tuple(tier for tier in tiers(rows, plan.n) if tier.count),
        groups=tuple(plan.layout.groups),
        assumptions=(
            "users are drawn independently from a population, whose values are the target",
            about_eps(weighted),
            "the data are the worst possible",
            *necessary.scope.assumptions,
            "who reports which metric is unrelated to the data",
            *plan.layout.assumptions,
        ),
        notes=tuple(notes(plan.layout, keeps_shares=plan.weights == "population")),
    )


def _upper(n: int | None, factor: float | None, beta: float) -> Finding:
    reason = f"no n up to {MOST_USERS:.0e} is proved to be enough" if n is None else None
    return Finding(
        bound=None if reason else _UNION,
        side="upper",
        n=n,
        factor=factor,
        beta=beta,
        every_larger_n=not reason,
        reason=reason,
    )


def _metric_plans(metrics: Sequence[Metric], plan: Outcome) -> tuple[MetricPlan, ...]:
    return tuple(
        MetricPlan(
            name=row.name,
            task=row.task,
            subject=question.subject(),
            options={name: getattr(question, name) for name in question.estimand.option_names()},
            target=float(row.error),
            error=None if plan.n is None else (plan.factor or 0) * row.error,
            **plan.layout.parts.get(row.name, {"beta": 0.0, "users": 0}),
            **plan.costs.get(question, {}),  # type: ignore[arg-type]
        )
        for row, question in metrics
    )


def _ticker(progress: Progress | None, kinds: int) -> Callable[[], None]:
    """Return a function to call for each kind of metric, in each of an unknown number of passes."""
    calls = 0

    def tick() -> None:
        nonlocal calls
        calls += 1
        if progress:
            progress("sharing out the users", -math.expm1(-calls / (1.5 * kinds)))

    return tick
