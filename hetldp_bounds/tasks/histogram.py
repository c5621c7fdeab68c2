"""The frequencies of several items, of which each user holds one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.tasks.base import Dimension, StandardForm, Task
from hetldp_bounds.tasks.distributions import Discrete, Distribution

# With one item there is nothing to estimate, so an axis starts at two.
_DIMENSION = Dimension("items", "number of items, d", 2, 2**32)


@dataclass(frozen=True)
class Histogram(Task):
    """Each user holds one of `dim` items. The error is the largest over their frequencies."""

    dim: int

    name = catalog_task = "histogram"
    loss_name = "ℓ∞ error"
    error_unit = "share of the population"
    standard_form_text = "There are d items, and t is the ℓ∞ error of their frequencies."
    target_text = (
        "users are drawn independently from a population, whose frequencies are the target"
    )
    dimension = _DIMENSION
    sign_stretch = 2
    examples = (
        {"users": "0.5:70%,1:30%", "error": 0.01, "dim": 12},
        {"users": "1.5:3000", "dim": 2, "beta": 0.02},
    )

    @classmethod
    def checked(cls, **options: Any) -> Histogram:
        return cls(_DIMENSION.checked(options.get("dim"), cls.name))

    def standard_form(self) -> StandardForm:
        return StandardForm(Fraction(1), Fraction(1, 2) if self.dim > 1 else Fraction(0))

    def l2_form(self) -> StandardForm:
        # The uniform histogram is this far from one item, rounded up.
        return StandardForm(Fraction(1), Fraction(math.sqrt(1 - 1 / self.dim) * (1 + 1e-15)))

    @property
    def reads_percentages(self) -> bool:
        return True

    @property
    def width(self) -> float:
        return 1.0

    def subject(self) -> str:
        return f"the frequencies of {self.dim:,} items"

    def worst_distributions(self, case: Case) -> Sequence[Distribution]:
        # A shifted estimate suffers most where many items have a frequency just over t.
        sizes = sorted({min(max(size, 1), self.dim) for size in (1, 2, int(1 / case.t), self.dim)})
        names = {self.dim: "uniform", 1: "one item"}
        return [
            Discrete.uniform(names.get(size, f"{size:,} equal items"), np.arange(size))
            for size in sizes
        ]

    def data_options(self, *, standard: bool = False) -> dict[str, Any]:
        return {"dim": self.dim}
