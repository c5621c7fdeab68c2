"""`estimate` for a budget: every metric's interval, from one table of counts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, marked, quoted
from hetldp_bounds.core.result import Result
from hetldp_bounds.estimation.analysis import analyse
from hetldp_bounds.estimation.budgeted import PlannedMetric, StoredBudget
from hetldp_bounds.estimation.estimators.base import estimator_of
from hetldp_bounds.estimation.protocol import from_plan
from hetldp_bounds.estimation.questionnaire import remarks_of
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.options.estimating import EstimateOptions
from hetldp_bounds.options.files import LayoutOptions
from hetldp_bounds.planning.budgeting.running import BudgetReports
from hetldp_bounds.reading.metric_counts import read_metric_counts
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.report.estimate_remarks import remarked

_OF_THE_FILE = (*LayoutOptions.declared(), "column", "only")


@dataclass(frozen=True, repr=False, kw_only=True)
class BudgetEstimate(Result):
    """What the reports of a budget say. ``result[name]`` is the Estimate of one metric.

    All the intervals of all the `metrics` hold at once, but for a chance of `beta`.
    """

    plan: str
    source: str
    beta: float
    weights: str
    metrics: Mapping[str, Estimate]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]

    screen = "budget_estimate"

    def __getitem__(self, name: str) -> Estimate:
        return self.metrics[name]

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each mean, and for each item or coordinate of the other metrics."""
        return [
            {"metric": name, "item": None, **row}
            for name, result in self.metrics.items()
            for row in result.rows()
        ]

    def to_dict(self) -> dict[str, Any]:
        fields = super().to_dict()
        asked = {name: fields.pop(name) for name in ("plan", "beta", "weights")}
        metrics = [{"name": name, **result} for name, result in fields.pop("metrics").items()]
        return {"question": {**asked, "read": fields.pop("source")}, "metrics": metrics, **fields}


def estimate_budget(asked: EstimateOptions, budget: StoredBudget) -> BudgetEstimate:
    """Return the estimate of each metric, with the share of β that the budget gave it."""
    for name in asked.given(but=["source", "plan", "weights", *_OF_THE_FILE]):
        raise InputError(f"{marked(name)} is not for a budget, and {budget.name} is one")
    table = asked.source.counts() if isinstance(asked.source, BudgetReports) else asked.source
    options = FileOptions(**{name: getattr(asked, name) for name in _OF_THE_FILE})
    counts, source = read_metric_counts(table, options)
    results = {}
    for name, plan, sums in budget.answers(counts, source):
        try:
            results[name] = _one_metric(plan, sums, asked.weights, len(budget.metrics))
        except InputError as error:
            raise InputError(f"for the metric {quoted(name)}: {error.problem}") from None
    unreported = [
        f"Nobody reports {quoted(name)}, so it has no estimate." for name in budget.unreported
    ]
    weights = asked.weights or budget.weights
    return BudgetEstimate(
        plan=budget.name,
        source=source,
        beta=budget.beta,
        weights=weights,
        metrics=results,
        notes=(*remarks_of(results, "notes"), *unreported),
        warnings=remarks_of(results, "warnings"),
        assumptions=(
            "users are drawn independently from a population, which is the target",
            "ε is public and unrelated to the data"
            if weights == "optimal"
            else "ε is public, and the tiers' shares are those of the plan",
            "each client ran what the plan gives its group, whatever its data",
        ),
    )


def _one_metric(plan: PlannedMetric, sums: Answers, weights: str | None, among: int) -> Estimate:
    protocol = from_plan(plan, beta=None, confidence=None, weights=weights)
    estimator = estimator_of(protocol.channel)
    protocol, answers = estimator.fitted(protocol, estimator.from_tally(protocol, sums, None, None))
    result = analyse(protocol, answers, None, None, may_switch=weights is None, among=among)
    return remarked(result, protocol, answers, chose_weights=weights is not None)
