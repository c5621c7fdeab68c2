"""Several means or proportions, on one ε for each user."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.tasks.base import StandardForm, Task
from hetldp_bounds.tasks.distributions import Discrete, Distribution
from hetldp_bounds.tasks.mean import Mean

MOST_METRICS = 10**7


@dataclass(frozen=True)
class Metrics(Task):
    """Each user holds `count` values, and `each` is the task for one of them.

    The error is the largest over their means. `--task` names `each`, and `--metrics` the count.
    """

    each: Mean
    count: int

    name = catalog_task = "metrics"
    loss_name = "largest absolute error"
    standard_form_text = (
        "Each user holds d values in [-1, 1], and t is the largest absolute error of their means."
    )
    target_text = "users are drawn independently from a population, whose means are the target"
    examples = (
        {"users": "0.5:60%,2:30%,8:10%", "error": 0.05, "task": "mean", "metrics": 20},
        {"users": "0.7:801,9:90", "beta": 0.02, "task": "proportion", "metrics": 3},
        {"users": "2:60001", "mean_within": (-0.9, -0.3), "task": "mean", "metrics": 5},
    )

    @classmethod
    def flag(cls) -> str:
        return "‹metrics›"

    @classmethod
    def checked(cls, **options: Any) -> Metrics:
        each, task = options["each"], options["each"].name
        if not isinstance(each, Mean):
            raise InputError(
                f"‹metrics› is for ‹task=mean› or proportion, but the task is {task}; `hetldp "
                "budget` takes metrics of any task"
            )
        return cls(each, checks.whole(options["metrics"], "‹metrics›", 1, MOST_METRICS))

    @property
    def error_unit(self) -> str:  # type: ignore[override]
        return self.each.error_unit

    def standard_form(self) -> StandardForm:
        return self.each.standard_form()

    def l2_form(self) -> None:
        return None

    def subject(self) -> str:
        return f"{self.count:,} metrics, each {self.each.subject()}"

    def worst_distributions(self, case: Case) -> Sequence[Distribution]:
        low, high = case.within
        mean, ones = min(max(0.0, low), high), np.ones(self.count)
        both = np.array([1 + mean, 1 - mean]) / 2
        # Every other metric is as opposed to its neighbours as their common mean allows.
        opposed, rest = (-1.0) ** np.arange(self.count), np.sign(mean) * ones
        chances = np.array([(1 - abs(mean)) / 2] * 2 + [abs(mean)])
        # A mechanism rounds each value at random, so a value stands for a sign of that mean.
        return [
            Discrete.uniform("independent metrics", mean * ones[None]),
            Discrete("equal metrics", np.array([ones, -ones]), both),
            Discrete("opposed metrics", np.array([opposed, -opposed, rest]), chances),
        ]

    def data_options(self, *, standard: bool = False) -> dict[str, Any]:
        return {"dim": self.count, **self.each.data_options(standard=standard)}

    def hints(self) -> Sequence[str]:
        return self.each.hints()

    @property
    def reads_percentages(self) -> bool:
        return self.each.reads_percentages
