"""How a budget reads on the screen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from hetldp_bounds.core.errors import quoted
from hetldp_bounds.core.words import assumes, counted, eps_span, probability, rounded
from hetldp_bounds.planning.budgeting.layout import Layout
from hetldp_bounds.planning.budgeting.records import Budget, MetricPlan
from hetldp_bounds.report import remarks, tables
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.questions import describe

_MOST_METRICS, _MOST_TIERS = 50, 12


def blocks(budget: Budget) -> list[Block]:
    question, metrics = budget.question, counted(len(budget.metrics), "metric")
    surely = f"all at once, with probability at least {probability(question.beta)}?"
    if budget.unknown.is_count:
        asked = (
            f"How many users does it take to estimate {metrics},\n"
            f"so that each is within its error, {surely}"
        )
    else:
        asked = (
            f"By what must the errors of {metrics} be multiplied,\n"
            f"so that these users meet them {surely}"
        )
    users = describe(budget.users, proportions=budget.unknown.is_count)
    shown: list[Block] = [
        f"{asked}\n{users}\nRead {question.file}",
        tables.ends("", budget.unknown, budget.bracket(), named=budget.show_all),
        "\n".join([*_remarks(budget), *budget.notes]),
    ]
    if budget.groups:
        shown += [_metrics_table(budget), _groups_table(budget)]
    return [*shown, assumes(budget.assumptions)]


def _remarks(budget: Budget) -> Iterator[str]:
    low, high = budget.unknown.of(budget.necessary), budget.unknown.of(budget.sufficient)
    yield from remarks.reasons(budget)
    if low and high:
        limit = budget.necessary.scope.sentence("does with less than necessary")
        yield f"{limit} Sufficient is {rounded(high / low, 'upper')} times that."
    if name := budget.necessary.parameters.get("metric"):
        yield f"The necessary figure is that of {quoted(name)} alone."
    if (separate := budget.separate and budget.separate.n) and high and separate > high:
        yield (
            "A separate study for each metric, with equal shares of β, would take "
            f"{rounded(separate, 'upper')} (proved): {separate / high:.2f} times as many."
        )
    yield from remarks.alternatives(budget, budget.unknown.written)
    if high and (idle := [metric.name for metric in budget.metrics if not metric.users]):
        more = f" and {len(idle) - 1:,} more" if len(idle) > 1 else ""
        yield f"Nobody reports {quoted(idle[0])}{more}: the middle of the range is near enough."
    top = next((metric for metric in budget.metrics if metric.name == budget.costliest), None)
    if top and len(budget.metrics) > 1 and top.saved_if_dropped is not None:
        yield (
            f"The costliest metric is {quoted(top.name)}. Dropping it would save about "
            f"{top.saved_if_dropped:.0%} of the users, and doubling its error about "
            f"{top.saved_if_relaxed:.0%}."
        )


def _metrics_table(budget: Budget) -> Table:
    alike: dict[Any, list[MetricPlan]] = defaultdict(list)
    for metric in sorted(budget.metrics, key=lambda metric: -(metric.cost or 0)):
        alike[metric.name if budget.show_all else _kind(metric)].append(metric)
    ranked = list(alike.values())
    rows = ranked if budget.show_all else ranked[:_MOST_METRICS]
    shown = [row[0] for row in rows]
    digits = 15 if budget.unknown.is_count else 4
    columns = {
        "metric": [_listed([metric.name for metric in row]) for row in rows],
        "task": [metric.task for metric in shown],
        ">error": [rounded(metric.error, "upper", digits) for metric in shown],
        ">β": [rounded(metric.beta, "upper") for metric in shown],
        ">users": [rounded(metric.users) for metric in shown],
        ">share of\nthe cost": [_percent(metric.cost) for metric in shown],
        ">saved if\ndropped": [_percent(metric.saved_if_dropped) for metric in shown],
        ">saved if error\nis doubled": [_percent(metric.saved_if_relaxed) for metric in shown],
    }
    title = "Metrics, costliest first (the last three columns are approximate)"
    if len(ranked) < len(budget.metrics):
        title += "; a row of like metrics has the figures of each one"
    if len(shown) < len(ranked):
        title += f": {len(shown)} of {len(ranked):,}; add --all for the rest"
    return Table.of_columns(title, columns)


def notes(layout: Layout, *, keeps_shares: bool) -> Iterator[str]:
    """Yield what a reader must know to run the plan."""
    if layout.is_separate and keeps_shares:
        yield "Each metric is a study of its own, with every tier in its share of the population."
    elif layout.is_separate:
        yield (
            "Sharing gains nothing here, so each metric is a study of its own. Where the studies "
            "leave a tier short, users of a higher ε fill in, and run at the lower one."
        )
    if any(group.eps < group.eps_to for group in layout.groups):
        yield "A user runs at the least ε of their row."


def _groups_table(budget: Budget) -> Table:
    reported: dict[int, list[MetricPlan]] = defaultdict(list)
    for metric in budget.metrics:
        for index in metric.groups:
            reported[index].append(metric)
    alike: dict[Any, list[int]] = defaultdict(list)
    for index, group in enumerate(budget.groups):
        is_own = group.metric is not None and not budget.show_all
        alike[(_kind(reported[index][0]), group.eps) if is_own else index].append(index)
    every = list(alike.values())
    many = len(budget.tiers) > _MOST_TIERS or len(every) > _MOST_METRICS
    rows = []
    for indices in every[:_MOST_TIERS] if many and not budget.show_all else every:
        group = budget.groups[indices[0]]
        names = [metric.name for index in indices for metric in reported[index]]
        what = ", ".join(names) if len(names) <= 4 else f"the {len(names):,} means and proportions"
        if group.metric is not None:
            what = _listed(names) + (", in a group for each" if len(names) > 1 else "")
        elif group.metrics_per_user < len(names):
            what = f"{group.metrics_per_user:,} of {what}"
        rows.append([eps_span(group.eps, group.eps_to), rounded(group.users), what, group.form])
    title = "Who reports what (in full in --json)"
    if len(rows) < len(every):
        title += f": {len(rows)} of {len(every):,} rows; add --all for the rest"
    return Table(title, ["ε", ">users", "each reports", "sent as"], rows)


def _kind(metric: MetricPlan) -> tuple[Any, ...]:
    """Return what like metrics have in common."""
    return metric.subject, metric.target, metric.users, metric.beta


def _listed(names: Sequence[str]) -> str:
    return " and ".join(names) if len(names) <= 2 else f"{names[0]} and {len(names) - 1:,} more"


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.1%}"
