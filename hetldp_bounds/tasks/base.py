"""Task: what is estimated, and everything that follows from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.sample import Array
from hetldp_bounds.tasks.distributions import Distribution


class StandardForm(NamedTuple):
    """How the data's units map to those of a Case. Each number is exact.

    Attributes
    ----------
    unit : Fraction
        The error, in the data's units, that is t = 1.
    no_data_error : Fraction
        The worst error, in the data's units, of answering the middle of what is possible.
    within : pair of Fraction
        Where the true mean is known to lie, in standard form.
    """

    unit: Fraction
    no_data_error: Fraction
    within: tuple[Fraction, Fraction] = (Fraction(-1), Fraction(1))


class Dimension(NamedTuple):
    """What `dim` counts for a task, the label of an axis of it, and its limits there."""

    plural: str
    label: str
    least_plotted: int
    most: int

    def checked(self, dim: Any, task: str) -> int:
        """Return `dim`, which such a task needs, as a whole number within the limit."""
        if dim is None:
            raise InputError(f"‹dim› is missing, but ‹task={task}› needs it")
        return checks.whole(dim, "‹dim›", 1, self.most)


@dataclass(frozen=True)
class Task(ABC):
    """An estimation problem. The fields of a subclass are the options that it takes.

    Attributes
    ----------
    name : str
        As `--task` takes it.
    catalog_task : str
        The task whose bounds answer this one, as those for a mean answer a proportion.
    norm, loss_name : float, str
        The p of the distance ℓₚ in which an error is measured, and that distance in words.
    error_unit : str
        What an error is measured in, for the label of an axis.
    standard_form_text : str
        The sentence that says what the symbols of a theorem stand for.
    target_text : str
        The assumption that says whose value is estimated.
    dimension : Dimension or None
        What `dim` means, if the task takes it.
    sign_stretch : int
        The task holds the mean of a sign as a special case. An error of t in the task is one of
        this many times t in that mean.
    examples : tuple of mapping
        Questions, as keywords of `formula`, at which the tests check each statement for the task.
    """

    name: ClassVar[str]
    catalog_task: ClassVar[str]
    norm: ClassVar[float] = np.inf
    loss_name: ClassVar[str]
    error_unit: ClassVar[str] = "data units"
    standard_form_text: ClassVar[str]
    target_text: ClassVar[str] = (
        "users are drawn independently from a population, whose mean is the target"
    )
    dimension: ClassVar[Dimension | None] = None
    sign_stretch: ClassVar[int] = 1
    examples: ClassVar[tuple[Mapping[str, Any], ...]] = ()

    @classmethod
    def mechanisms_task(cls) -> str:
        """Return the task whose mechanisms serve this one."""
        return cls.catalog_task

    @classmethod
    def flag(cls) -> str:
        """Return the option that asks for this task, as an error names it."""
        return f"‹task={cls.name}›"

    @classmethod
    def option_names(cls) -> tuple[str, ...]:
        """Return the keywords that describe a task of this kind."""
        return tuple(field.name for field in fields(cls))

    @classmethod
    @abstractmethod
    def checked(cls, **options: Any) -> Task:
        """Return the task for a user's options, with defaults in place of those that are None."""

    @abstractmethod
    def standard_form(self) -> StandardForm:
        """Return how the data are rescaled for the bounds."""

    @abstractmethod
    def subject(self) -> str:
        """Say in words what is estimated."""

    def loss(self, differences: Array) -> Array:
        """Return the size of each row of estimates less their true values."""
        return np.linalg.norm(differences, self.norm, axis=1)

    @abstractmethod
    def worst_distributions(self, case: Case) -> Sequence[Distribution]:
        """Return the data, in standard form, on which a mechanism is likeliest to miss."""

    def l2_form(self) -> StandardForm | None:
        """Return the standard form for an error in ℓ₂, or None if no bound is about that."""
        return self.standard_form()

    def data_options(self, *, standard: bool = False) -> dict[str, Any]:
        """Return the keywords that tell a class of `mechanisms` what the data are.

        With `standard`, they are for data in standard form.
        """
        return {}

    def hints(self) -> Sequence[str]:
        """Return advice on a cheaper way to ask what may have been meant."""
        return ()

    @property
    def reads_percentages(self) -> bool:
        """Whether the values are shares, so that 2% can only mean 0.02 of them."""
        return False

    @property
    def spacing(self) -> float:
        """How far apart the floats are near the data, if that need not be small beside `width`."""
        return 0.0

    @property
    def width(self) -> float:
        """The farthest that two possible values of the estimand can be, whatever is known."""
        return 2 * float(self.standard_form().unit)
