"""The mean of values in a known range."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.tasks.base import StandardForm, Task
from hetldp_bounds.tasks.distributions import Distribution, TwoValued

_USUAL_RANGE = (-1.0, 1.0)


@dataclass(frozen=True)
class Mean(Task):
    """Each user holds a value in `range`, and their mean is known to lie in `mean_within`."""

    range: tuple[float, float]
    mean_within: tuple[float, float]

    name = catalog_task = "mean"
    loss_name = "absolute error"
    standard_form_text = "Data lie in [-1, 1], and t is the absolute error."
    examples = (
        {"users": "0.1:60%,0.5:30%,1:10%", "error": 0.05},
        {"users": "0.7:800", "beta": 0.02, "range": (0, 10)},
        {"users": "0:5,2:6000,5:700", "mean_within": (-0.9, -0.6)},
    )

    @classmethod
    def checked(cls, **options: Any) -> Mean:
        values, window = options.get("range"), options.get("mean_within")
        low, high = _USUAL_RANGE if values is None else checks.interval(values, "‹range›")
        least, most = (low, high) if window is None else checks.interval(window, "‹mean_within›")
        if least < low or most > high:
            window_is = f"‹mean_within› is {least:g},{most:g}"
            raise InputError(f"{window_is}, but it must lie in the range {low:g},{high:g}")
        return cls((low, high), (least, most))

    def standard_form(self) -> StandardForm:
        low, high, least, most = map(checks.as_written, self.range + self.mean_within)
        unit, middle = (high - low) / 2, (high + low) / 2
        within = (least - middle) / unit, (most - middle) / unit
        return StandardForm(unit, (most - least) / 2, within)

    def subject(self) -> str:
        return f"the mean of values in {_written(self.range)}{self._known()}"

    def _known(self) -> str:
        narrowed = self.mean_within != self.range
        return f", known to lie in {_written(self.mean_within)}" if narrowed else ""

    def worst_distributions(self, case: Case) -> Sequence[Distribution]:
        return two_valued(case)

    def data_options(self, *, standard: bool = False) -> dict[str, Any]:
        return {} if standard else {"low": self.range[0], "high": self.range[1]}

    def hints(self) -> Sequence[str]:
        hint = "For a share, use --task proportion: on [-1, 1] it would cost four times the users."
        return [hint] if self.range == _USUAL_RANGE else []

    @property
    def reads_percentages(self) -> bool:
        return self.range == (0, 1)

    @property
    def spacing(self) -> float:
        return math.ulp(max(map(abs, self.range)))


def two_valued(case: Case) -> list[TwoValued]:
    """Return data at the two ends of the range, with the hardest mean and one at each end."""
    low, high = case.within
    tried = (min(max(case.sample.hardest_mean(), low), high), low, high)
    # In a symmetric design, a mean and its mirror image have the same errors.
    means = {mean if case.sample.designs else abs(mean): mean for mean in tried}
    return [TwoValued(mean) for mean in means.values()]


def _written(pair: tuple[float, float]) -> str:
    return f"[{pair[0]:.15g}, {pair[1]:.15g}]"
