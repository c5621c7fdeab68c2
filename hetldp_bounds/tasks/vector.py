"""The mean of vectors in a ball."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.tasks.base import Dimension, StandardForm, Task
from hetldp_bounds.tasks.distributions import Discrete, Distribution, UniformOnSphere
from hetldp_bounds.tasks.mean import two_valued

_DIMENSION = Dimension("dimensions", "dimension, d", 1, 10**7)


@dataclass(frozen=True)
class Vector(Task):
    """Each user holds a vector in `dim` dimensions, whose norm is at most `radius`."""

    dim: int
    radius: float

    name = catalog_task = "vector"
    norm, loss_name = 2, "ℓ₂ error"
    standard_form_text = "Data lie in a ball of radius r in d dimensions, and t is the ℓ₂ error."
    dimension = _DIMENSION
    examples = (
        {"users": "0.5:70%,1:30%", "error": 0.1, "dim": 5, "radius": 3, "beta": 0.02},
        {"users": "0.7:800", "dim": 1, "radius": 0.5},
        {"users": "2:70000,5:7000", "dim": 12},
    )

    @classmethod
    def checked(cls, **options: Any) -> Vector:
        dim, radius = _DIMENSION.checked(options.get("dim"), cls.name), options.get("radius")
        return cls(dim, 1.0 if radius is None else checks.size(radius, "‹radius›"))

    def standard_form(self) -> StandardForm:
        radius = checks.as_written(self.radius)
        return StandardForm(radius, radius)

    def subject(self) -> str:
        return f"the mean of {self.dim:,}-dimensional vectors of norm at most {self.radius:g}"

    def worst_distributions(self, case: Case) -> Sequence[Distribution]:
        if self.dim == 1:
            return two_valued(case)
        axis = np.eye(1, self.dim)
        return [
            Discrete.uniform("one point", axis),
            Discrete.uniform("two poles", np.vstack([axis, -axis])),
            UniformOnSphere(self.dim),
        ]

    def data_options(self, *, standard: bool = False) -> dict[str, Any]:
        return {"dim": self.dim} if standard else {"dim": self.dim, "radius": self.radius}
