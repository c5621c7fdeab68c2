"""The plan that first comes to mind: every user reports every metric, each at ε/K."""

from __future__ import annotations

import numpy as np

from hetldp_bounds.channels.split import Split
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array


class Even(Split):
    name, title = "even", "separate reports on every metric"
    plan = "every metric from every user, ε split evenly"
    implementation = "Split"

    def most_signs(self, case: Case) -> int:
        return case.dim

    def candidates(self, eps: float, most: int) -> tuple[Array, Array]:
        return np.array([most]), np.array([0])


CHANNEL = Even()
