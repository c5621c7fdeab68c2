"""Target: what a study must achieve, and how that is put to a bound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.unknowns import ERROR, MISS_CHANCE, Setting, Unknown
from hetldp_bounds.tasks.base import StandardForm, Task
from hetldp_bounds.users.privacy import Privacy

# The ends of the mean's window move by this much, in standard form. That covers their own rounding,
# and that of the chances computed from them.
_WINDOW_SLACK = 1e-15
# Floats cannot place a hard family in a window narrower than this, so a lower bound gets a point.
_NARROWEST_WINDOW = 1e-14


@dataclass(frozen=True)
class Target(ABC):
    """A goal for a `task`. To the solver it is two numbers, and a larger one of either is easier.

    Attributes
    ----------
    size : float or None
        A distance in the data's units, such as an error or an effect. None if it is not given.
    chance : float
        The chance of failing.
    name : str
        As `--loss` takes it, and as the `loss` of its bounds gives it.
    size_unknown, chance_unknown : Unknown
        How each of the two is solved for. A target that has no chance has None for the second.
    claims : mapping
        By side, what a bound's statement for t claims, if that is not about a chance of a miss.
    """

    task: Task
    size: float | None
    chance: float

    name: ClassVar[str]
    size_unknown: ClassVar[Unknown] = ERROR
    chance_unknown: ClassVar[Unknown | None] = MISS_CHANCE
    claims: ClassVar[Mapping[str, str]] = {}

    @classmethod
    def check(cls, task: Task, options: Mapping[str, Any]) -> None:
        """Refuse a task, or any of the options that were given, that this target has no use for."""
        return

    @classmethod
    def standard_form_text(cls, task: type[Task]) -> str:
        """Return the sentence that says what the symbols of a theorem for `task` stand for."""
        return task.standard_form_text

    @abstractmethod
    def measure(self) -> str:
        """Name what `size` limits, as in "the absolute error"."""

    def certainty(self) -> str:
        """Say how surely it is limited, in words that follow a clause; or nothing."""
        return ""

    @property
    def catalog_task(self) -> str:
        """The task of the bounds that answer it."""
        return self.task.catalog_task

    @cached_property
    def form(self) -> StandardForm:
        return self.task.standard_form()

    @property
    def unit(self) -> float:
        """The size, in the data's units, that is t = 1 in a Case."""
        return float(self.form.unit)

    @property
    def no_data_size(self) -> float:
        """The size that is reached with no data, by answering the middle of what is possible."""
        return float(self.form.no_data_error)

    @property
    def largest_size(self) -> float | None:
        """The largest size that there is any point in asking about, if there is one."""
        return None

    def loss(self, differences: Array) -> Array:
        """Return the size of each row of estimates less their true values."""
        return self.task.loss(differences)

    def sample(self, users: Privacy, n: int, growing: bool) -> Sample:
        """Return n of `users`, who stand for every larger number too if the sample is `growing`."""
        return users.growing.resized(n) if growing else users.sample_of(n)

    def share_gap(self, users: Privacy, n: int, *, resized: bool) -> float:
        """Bound how far whole counts miss the population's shares, as ½Σ|count/n − share|.

        Unless the `users` are already `resized` to n, that covers every larger number too.
        """
        return users.share_gap if resized else users.share_gap_from(n)

    def case(self, sample: Sample, size: float, chance: float, side: str, **shared: Any) -> Case:
        """Return the claim in standard form. `shared` are the fields that any Case has.

        The window of the mean is rounded outward for a bound on the upper `side`, and inward for
        one on the lower side.
        """
        unit, no_data_error, (low, high) = self.form
        slack = {"upper": _WINDOW_SLACK, "lower": -_WINDOW_SLACK}.get(side, 0.0)
        within = (
            -1.0 if low == -1 else max(float(low) - slack, -1.0),
            1.0 if high == 1 else min(float(high) + slack, 1.0),
        )
        if side == "lower" and high - low < _NARROWEST_WINDOW:
            within, no_data_error = (float(low), float(low)), Fraction(0)
        exact = checks.as_written(size)
        shared |= {"within": within, "spacing": self.task.spacing / self.unit}
        return Case(sample, float(exact / unit), chance, no_data_error / exact, **shared)

    def numbers(self, setting: Setting, unknown: Unknown, side: str) -> dict[str, Any]:
        """Return the fields of a Finding that say what a bound on this `side` found."""
        return {
            "n": setting.n,
            "scale": setting.scale,
            "error": setting.size,
            "beta": setting.chance,
        }

    def settled(self, best: Finding, unknown: Unknown) -> Finding:
        """Return the answer on one side, given the `best` that any bound found there."""
        return best
