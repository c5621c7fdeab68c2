"""The frozen result of `budget`, and its parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.json_data import plain
from hetldp_bounds.planning.answers import NO_MECHANISM, Sizing
from hetldp_bounds.planning.findings import Finding

if TYPE_CHECKING:
    from hetldp_bounds.planning.budgeting.running import BudgetRun

# By how much an error is widened, to show what relaxing a metric would save.
RELAXED = 2


@dataclass(frozen=True, kw_only=True)
class BudgetQuestion:
    """What a budget was asked, beside its users and its metrics. `file` says what was read."""

    file: str
    n: int | None
    beta: float
    mechanism: str
    weights: str
    interaction: str


@dataclass(frozen=True, kw_only=True)
class Group:
    """Users of one tier who report in the same way. They all run at `eps`.

    Means and proportions share their groups. List each such metric as many times as its `users`
    from the group, in the file's order, and deal that list out to the group's users, round after
    round. A user who is then short of `metrics_per_user` fills the gap with a fair coin.

    Attributes
    ----------
    metric : str or None
        The vector or the histogram that the group reports; None for means and proportions.
    sign_eps : float or None
        For means and proportions: one sign, taken alone, is a randomized response at this ε.
    settings : mapping
        What a client needs: a bundle's `size` and `radius`, or the settings that `plan` gives.
    """

    eps: float
    eps_to: float
    users: int
    metric: str | None
    mechanism: str
    metrics_per_user: int
    form: str
    sign_eps: float | None = None
    settings: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class MetricPlan:
    """One metric's part of a budget.

    Attributes
    ----------
    options : mapping
        Its task's own options, such as `range` or `dim`.
    error, target : float
        The error that is proved, and the one in the file. They differ only if n was given.
    beta : float
        Its share of the chance of a miss.
    users : int
        How many users report it. A user who sends a bundle counts for each metric in it.
    groups : mapping
        Those users, by the index of their group.
    bound, mechanism, parameters
        As in a Finding, for this metric on those users.
    cost, saved_if_dropped, saved_if_relaxed : float or None
        Approximate shares of all the users: what it takes, what dropping it would save, and what
        doubling its error would. The savings of many cheap metrics are not worked out.
    """

    name: str
    task: str
    subject: str
    options: Mapping[str, Any]
    error: float | None
    target: float
    beta: float
    users: int
    groups: Mapping[int, int] = field(default_factory=dict)
    bound: str | None = None
    mechanism: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    status: str = "proved"
    cost: float | None = None
    saved_if_dropped: float | None = None
    saved_if_relaxed: float | None = None
    cost_status: str = "approximate"


@dataclass(frozen=True, repr=False, kw_only=True)
class Budget(Sizing):
    """How many users some unlike metrics take together ("n"), or what "factor" on their errors.

    Attributes
    ----------
    separate : Finding or None
        What a study for each metric would take, with equal shares of β.
    metrics : tuple of MetricPlan
        In the order of the file.
    costliest : str or None
        The name of the metric that takes the largest share of the users.
    groups : tuple of Group
        What the users of `tiers` report. A few may be left over.
    """

    question: BudgetQuestion
    separate: Finding | None
    metrics: tuple[MetricPlan, ...]
    costliest: str | None
    groups: tuple[Group, ...]

    screen = "budget"

    def mechanism(self) -> BudgetRun:
        """Return the object that assigns the users to the groups, and draws their reports."""
        from hetldp_bounds.planning.budgeting.running import BudgetRun

        if not self.groups:
            raise InputError(NO_MECHANISM)
        return BudgetRun(self)

    def asked(self) -> dict[str, Any]:
        return {"eps": str(self.users), "read": self.users.source, **plain(self.question)}

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each metric."""
        nested = ("options", "groups", "parameters")
        return [{k: x for k, x in vars(each).items() if k not in nested} for each in self.metrics]
