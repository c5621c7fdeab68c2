"""A stored budget: each metric's own study, and its answers among the counts of them all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.channels import rr
from hetldp_bounds.core import checks
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.words import one_line
from hetldp_bounds.estimation.planned import SAME_EPS, StoredPlan, UnseenTierError
from hetldp_bounds.planning.question import ask
from hetldp_bounds.reading.cells import is_empty
from hetldp_bounds.reading.metric_counts import MetricCount
from hetldp_bounds.tasks.registry import TASKS

if TYPE_CHECKING:
    from hetldp_bounds.estimation import plan_schema


@dataclass(frozen=True, eq=False, kw_only=True)
class PlannedMetric(StoredPlan):
    """One metric of a budget. It has a row for each of its groups, at the ε of one report on it.

    Attributes
    ----------
    groups, tier_eps : ndarray
        Each row's group, and the ε at which that group's users run.
    shares : mapping
        The share of the population at each such ε.
    """

    groups: Array
    tier_eps: Array
    shares: Mapping[float, float]

    def check_fit(self, answers: Answers) -> None:
        """The rows were matched with the plan's as they were read."""

    def tiers_of(self, answers: Answers) -> Array:
        return np.arange(len(answers.eps))

    def weights_for_shares(self, answers: Answers, users: Array) -> Array | None:
        for eps in sorted(self.shares.keys() - set(self.tier_eps.tolist())):
            raise UnseenTierError(
                f"nobody at ε = {eps:g} reported it, so nothing shows what that tier would say: "
                "‹weights=optimal› assumes that it is like the others"
            )
        # A tier's share is split among its groups by what each one tells.
        told = users * np.tanh(self.eps / 2) ** 2
        in_tier = (self.tier_eps[:, None] == self.tier_eps) @ told
        shares = np.array([self.shares[eps] for eps in self.tier_eps.tolist()]) * told / in_tier
        is_even = np.allclose(users / users.sum(), shares / shares.sum(), rtol=1e-12, atol=0)
        return None if is_even else shares / users

    def with_rows(self, rows: Array) -> PlannedMetric:
        """Return the plan for only these of its rows. Its counts still sum to the planned users."""
        names = ("eps", "groups", "tier_eps")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})


@dataclass(frozen=True)
class StoredBudget:
    """The metrics that someone reports, by name, and the names of the `unreported` ones."""

    name: str
    beta: float
    weights: str
    metrics: Mapping[str, PlannedMetric]
    unreported: tuple[str, ...]

    def distinct(self) -> dict[str, StoredPlan]:
        """Return the first of each set of like metrics."""
        first: dict[Any, str] = {}
        for name, plan in self.metrics.items():
            first.setdefault((plan.question, plan.eps.tobytes(), plan.counts.tobytes()), name)
        return {name: self.metrics[name] for name in first.values()}

    def answers(
        self, counts: Sequence[MetricCount], source: str
    ) -> Iterator[tuple[str, PlannedMetric, Answers]]:
        """Yield each metric's name, its plan for the groups that answered, and their sums."""
        names = {one_line(name).casefold(): name for name in self.metrics}
        rows: dict[str, list[MetricCount]] = defaultdict(list)
        for row in counts:
            name = row.metric if row.metric in self.metrics else names.get(row.metric.casefold())
            if name is None:
                raise InputError(f"{row.place}: nobody reports {quoted(row.metric)} in {self.name}")
            rows[name].append(row)
        for name in (name for name in self.metrics if not any(row.users for row in rows[name])):
            raise InputError(f"{self.name} has the metric {quoted(name)}, but the counts lack it")
        for name, plan in self.metrics.items():
            yield name, *_summed(plan, rows[name], source)


def _summed(
    plan: PlannedMetric, counts: Sequence[MetricCount], source: str
) -> tuple[PlannedMetric, Answers]:
    has_items = plan.question.dim is not None
    if not has_items:  # R writes NA in an empty cell.
        counts = [row._replace(item="") if is_empty(row.item) else row for row in counts]
    items = sorted({row.item for row in counts}, key=lambda item: (len(item), item))
    columns = {item: column for column, item in enumerate(items)}
    sums, users = np.zeros((2, len(plan.eps), len(items)))
    are_counts = not plan.question.radius
    for row in counts:
        subject = f"{row.place}: {quoted(row.metric)} is {plan.question.subject()}, so"
        if bool(row.item) != has_items:
            raise InputError(f"{subject} each row of it needs {'an' if has_items else 'no'} item")
        if are_counts and not (row.amount.is_integer() and 0 <= row.amount <= row.users):
            raise InputError(f"{subject} its count must be whole, and from 0 to the row's users")
        place = _planned_row(plan, row), columns[row.item]
        sums[place] += row.amount
        users[place] += row.users
    for at, column in np.argwhere(users != users.max(axis=1, keepdims=True))[:1]:
        raise InputError(
            f"in group {plan.groups[at]}, the item {quoted(items[column])} of "
            f"{quoted(counts[0].metric)} has {users[at, column]:,.0f} users, but each item needs "
            f"all {users[at].max():,.0f}"
        )
    held = users[:, 0] > 0
    sums, sizes = (
        sums[held].astype(np.int64 if are_counts else float),
        users[held, 0].astype(np.int64),
    )
    answers = Answers(plan.eps[held], sums, None, tuple(items) if has_items else None, source, 0)
    return plan.with_rows(held), replace(answers, users=sizes)


def _planned_row(plan: PlannedMetric, row: MetricCount) -> int:
    """Return the one row of the plan that a row of counts is of."""
    fits = np.ones(len(plan.eps), bool) if row.group is None else plan.groups == row.group
    if row.eps is not None:
        exact = fits & (plan.tier_eps == row.eps)
        fits = exact if exact.any() else fits & np.isclose(plan.tier_eps, row.eps, SAME_EPS, 0)
    if np.count_nonzero(fits) == 1:
        return int(fits.argmax())
    pairs = sorted(zip(plan.groups.tolist(), plan.tier_eps.tolist(), strict=True))[:8]
    fault = "could be any of them; add a column of groups" if fits.any() else "is none of them"
    raise InputError(
        f"{row.place}: in {plan.name}, the groups that report {quoted(row.metric)} are "
        f"{', '.join(f'{group} (ε = {eps:g})' for group, eps in pairs)}, and this row {fault}"
    )


def stored_budget(name: str, stored: plan_schema.Budget) -> StoredBudget:
    """Return the budget that `budget` stored."""
    metrics = {each.name: _metric(name, each, stored) for each in stored.metrics if each.groups}
    if not metrics:
        raise InputError("nobody reports any metric, as no users are needed or none are enough")
    unreported = tuple(each.name for each in stored.metrics if not each.groups)
    return StoredBudget(name, stored.question.beta, stored.question.weights, metrics, unreported)


def _metric(name: str, metric: plan_schema.Metric, budget: plan_schema.Budget) -> PlannedMetric:
    if max(metric.groups) >= len(budget.groups):
        raise InputError(f"{quoted(metric.name)} is in a group that it does not list")
    groups = [budget.groups[index] for index in metric.groups]
    are_signs = groups[0].metric is None
    options = TASKS[checks.one_of(metric.task, TASKS, "a task")].option_names()
    question = ask(
        **{option: metric.options.get(option) for option in options},
        task=metric.task,
        error=checks.size(metric.error, "a metric's error"),
        beta=metric.beta,
        weights=budget.question.weights,
        mechanism=rr.CHANNEL if are_signs else str(metric.mechanism),
    )
    assert question.channel and question.error
    settings = question.channel.settings(metric.parameters)
    settings.check(question.error)
    eps = np.array([group.eps if group.sign_eps is None else group.sign_eps for group in groups])
    order = np.argsort(eps, kind="stable")
    counts, tier_eps = np.array(list(metric.groups.values())), np.array([g.eps for g in groups])
    # A study with population weights was proved for its own whole counts.
    shares = dict(zip(tier_eps.tolist(), counts.tolist(), strict=True))
    if question.weights != "population":
        shares = {tier.eps: tier.count for tier in budget.tiers if tier.eps >= LEAST_EPS}
        shares = dict.fromkeys(tier_eps.tolist(), 0) | shares
    return PlannedMetric(
        name=name,
        question=question,
        settings=settings,
        bound=str(metric.bound),
        eps=eps[order],
        counts=counts[order],
        designs=None,
        runs=np.tile(eps[order], (3, 1)),
        usual_eps=None,
        written=(),
        groups=np.array(list(metric.groups))[order],
        tier_eps=tier_eps[order],
        shares=shares,
    )
