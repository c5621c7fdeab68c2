"""From a proved plan to its records: the groups of users, and each metric's part."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import expit

from hetldp_bounds.planning import deployment
from hetldp_bounds.planning.budgeting.metrics import Metric, is_mean
from hetldp_bounds.planning.budgeting.records import RELAXED, Group
from hetldp_bounds.planning.budgeting.sharing import Sharing
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.rotas import form_text, rota
from hetldp_bounds.statements.bound import Bound

# The savings of every kind are worked out if kinds times pools are at most this many.
_MOST_SAVINGS, _FEWEST_SAVINGS = 600, 3


@dataclass
class Layout:
    """The groups, and for each metric's name the fields of its MetricPlan.

    It `is_separate` if each metric is a study of its own.
    """

    groups: list[Group] = field(default_factory=list)
    parts: dict[str, dict[str, Any]] = field(default_factory=dict)
    is_separate: bool = False
    assumptions: dict[str, None] = field(default_factory=dict)

    def note(
        self, name: str, beta: float, bound: Bound, parameters: Any, users: Mapping[int, int]
    ) -> None:
        """Record a metric that `bound` proves, for so many `users` of each group."""
        assert bound.channel
        settings = bound.channel.settings(parameters)
        self.assumptions |= dict.fromkeys(settings.assumptions(with_values=False))
        proof = {"bound": bound.name, "mechanism": bound.mechanism, "parameters": dict(parameters)}
        self.parts[name] = {**proof, "beta": beta, "users": sum(users.values()), "groups": users}

    def pool(self, channel: Any, eps: float, eps_to: float, users: int, *form: Any) -> None:
        """Add a group that reports means, in the form (size, radius, ε of one sign)."""
        size, radius, sign_eps = form
        self.groups.append(
            Group(
                eps=eps,
                eps_to=eps_to,
                users=users,
                metric=None,
                mechanism=channel.name,
                metrics_per_user=size,
                form=form_text(channel, eps, size, radius),
                sign_eps=float(sign_eps),
                settings={"size": size, "radius": radius, "keep": float(expit(sign_eps))},
            )
        )

    def study(
        self, name: str, beta: float, bound: Bound, parameters: Any, clients: Iterable[Any]
    ) -> None:
        """Record a metric that has users of its own, with a group for each row of `clients`."""
        assert bound.channel
        users = {}
        for settings in map(dict, clients):
            users[len(self.groups)] = count = settings.pop("count")
            self.groups.append(
                Group(
                    eps=settings.pop("eps"),
                    eps_to=settings.pop("eps_to"),
                    users=count,
                    metric=name,
                    mechanism=bound.channel.name,
                    metrics_per_user=1,
                    form=bound.channel.title,
                    settings=settings,
                )
            )
        self.note(name, beta, bound, parameters, users)


def of_separate(metrics: Sequence[Metric], studies: Mapping[Question, Comparison]) -> Layout:
    """Return the layout in which each metric is a study of its own."""
    layout = Layout(is_separate=True)
    for row, question in metrics:
        solver, best = studies[question].solver, studies[question].upper
        assert best.theorem and best.beta
        clients = deployment.describe(solver, best).clients
        layout.study(row.name, best.beta, best.theorem, best.parameters, clients)
    return layout


def of_rota(metrics: Sequence[Metric], study: Comparison) -> Layout:
    """Return the layout of like means that follow the rota of a plan."""
    layout, best = Layout(), study.upper
    assert best.theorem and best.beta
    rows = [row for row in rota(study) or () if row.users_per_metric]
    for row in rows:
        form = row.metrics_per_user, row.radius, row.sign_eps
        layout.pool(best.channel, row.eps, row.eps_to, row.users, *form)
    users = {index: row.users_per_metric for index, row in enumerate(rows)}
    for metric in metrics:
        layout.note(metric.row.name, best.beta / len(metrics), best.theorem, {}, users)
    return layout


def of_shared(metrics: Sequence[Metric], sharing: Sharing) -> Layout:
    """Return the layout of the best shared plan."""
    assert sharing.best
    layout, plan, whole, tops = Layout(), sharing.best, sharing.best.whole, sharing.rows.eps_to
    sent, group_of = sharing.needs.copies @ whole.signs, {}
    for pool in np.flatnonzero(sent)[::-1].tolist():
        tier, *form = (column[pool].item() for column in sharing.pools)
        group_of[pool], eps = len(layout.groups), float(sharing.eps[tier])
        layout.pool(sharing.channel, eps, float(tops[tier]), int(whole.pooled[pool]), *form)
    place = {kind.question: index for index, kind in enumerate(sharing.kinds)}
    for row, question in metrics:
        index = place[question]
        beta, (_, bound, chosen) = float(plan.betas[index]), plan.proofs[index]
        if (sample := sharing.sample(index, whole)).uninformative:
            continue
        if is_mean(question):
            signs = whole.signs[index]
            users = {group: int(signs[pool]) for pool, group in group_of.items() if signs[pool]}
            layout.note(row.name, beta, bound, chosen, users)
            layout.parts[row.name]["mechanism"] = sharing.channel.name
            continue
        own: Any = bound.channel
        settings = own.completed(own.settings(chosen), lambda: sample)
        clients = own.clients(sample, settings, question.dim or 1, question.unit)
        tiers = np.flatnonzero(whole.own[index])
        counts = whole.own[index, tiers]
        columns = {"eps": sharing.eps[tiers], "eps_to": tops[tiers], "count": map(int, counts)}
        columns |= {"weight": clients.weight / (clients.weight @ counts), **clients.settings}
        parameters = {**chosen, **settings.chosen()}
        layout.study(row.name, beta, bound, parameters, deployment.rising(columns))
    return layout


def costs(sharing: Sharing) -> dict[Question, dict[str, float]]:
    """Return about what one metric of each kind costs, and what easing it would save."""
    needs, betas = sharing.needs, sharing.betas
    if not (whole := sharing.allocate(needs)):
        return {}
    savings = [{"cost": float(cost)} for cost in whole.cost]
    few = len(betas) * len(sharing.pools.size) <= _MOST_SAVINGS
    for index in np.argsort(-whole.cost, kind="stable")[: None if few else _FEWEST_SAVINGS]:
        for key, kept in (("saved_if_dropped", 0.0), ("saved_if_relaxed", RELAXED**-2)):
            # The metric keeps that share of its information and of its β, and the rest is freed.
            growth = 1 / max(1 - (1 - kept) * betas[index] / sharing.beta, 1e-9)
            rest = sharing.at_betas(needs, betas * growth)
            own = sharing.at_betas(needs, betas * growth * (kept or 1))
            eased = rest.of(np.append(np.arange(len(betas)), index))
            eased.information[-1] = kept * own.information[index]
            eased.copies[[index, -1]] = needs.copies[index] - 1, kept > 0
            eased = eased.of(np.flatnonzero(eased.copies))
            less = sharing.allocate(eased) if len(eased.copies) else whole._replace(n=0)
            if less:
                savings[index][key] = max(1 - less.n / whole.n, 0.0)
    return {kind.question: each for kind, each in zip(sharing.kinds, savings, strict=True)}
