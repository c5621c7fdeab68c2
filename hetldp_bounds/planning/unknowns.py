"""What the solver can be asked for: n, a target's size or its chance, or a factor on every ε.

Each makes the target easier as it grows. So an upper bound is solved for the least value at which
it holds, and a lower bound for the greatest.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from hetldp_bounds.core.limits import LEAST_BETA, MOST_USERS
from hetldp_bounds.core.words import rounded
from hetldp_bounds.users.privacy import Privacy

if TYPE_CHECKING:
    from hetldp_bounds.planning.targets.base import Target

# The factors that are searched can raise an ε as small as this one to a direct answer.
_LEAST_SCALED = 1e-270


class Setting(NamedTuple):
    """A value for each of the four."""

    n: Any
    scale: Any
    size: Any
    chance: Any


class Domain(NamedTuple):
    """Where an unknown is searched. It is `complete` if no useful value lies above `most`."""

    least: Any
    usual: Any
    most: Any
    complete: bool = False


class Unknown(ABC):
    """A quantity to solve for.

    Attributes
    ----------
    slot, field : str
        Its name in a Setting, and in a Finding.
    heading, noun, searched : str
        Its name above a column, its name in a sentence, and the values of it that are tried.
    is_count : bool
        Whether it counts users, so that it is whole and the sample changes with it.
    is_a_cost : bool
        Whether a ratio of two of its values means something.
    changes_eps : bool
        Whether each value gives the users other ε.
    always_reached : float or None
        A value that needs no proof, if there is one.
    """

    slot: ClassVar[str]
    field: ClassVar[str]
    heading: ClassVar[str]
    noun: ClassVar[str]
    is_count: ClassVar[bool] = False
    is_a_cost: ClassVar[bool] = True
    changes_eps: ClassVar[bool] = False
    always_reached: ClassVar[float | None] = None

    @property
    def searched(self) -> str:
        return self.noun

    @abstractmethod
    def domain(self, privacy: Privacy, target: Target) -> Domain:
        """Return the values that the solver may try."""

    def put(self, value: Any, privacy: Privacy, target: Target) -> Setting:
        """Return the target's own values, with `value` in the place of this unknown."""
        given = Setting(privacy.n, 1.0, target.size, target.chance)
        return given._replace(**{self.slot: value})

    def of(self, record: Any) -> Any:
        """Return this unknown's value in a Finding or a Deployment."""
        return getattr(record, self.field)

    def written(self, finding: Any) -> str:
        """Write a finding's value, rounded up for an upper bound and down for a lower one."""
        return rounded(self.of(finding), finding.side)

    def start(self, guess: Any, usual: Any, target: Target, side: str) -> Any:
        """Return where a search should start, given a `guess` at its end, which may be None."""
        return usual if guess is None else guess

    def reported(self, value: Any, side: str) -> Any:
        """Return the number to show, for the last `value` at which a bound's claim holds."""
        return value

    def is_vacuous(self, value: Any, target: Target) -> bool:
        """Return whether an upper bound of `value` says no more than ignoring the data does."""
        return False


class _Users(Unknown):
    slot, field, heading, noun = "n", "n", "users", "n"
    is_count = True

    @property
    def searched(self) -> str:
        return f"n up to {MOST_USERS:.0e}"

    def domain(self, privacy: Privacy, target: Target) -> Domain:
        return Domain(1, 1000, MOST_USERS, complete=True)

    def reported(self, value: Any, side: str) -> Any:
        # A lower bound gives the most users who fail, so one more is necessary.
        return value + 1 if side == "lower" else value


class _Error(Unknown):
    slot, field, heading, noun = "size", "error", "error", "error"

    def domain(self, privacy: Privacy, target: Target) -> Domain:
        unit, most = target.unit, target.largest_size
        return Domain(1e-18 * unit, 0.1 * unit, most or 1e90 * unit, complete=most is not None)

    def start(self, guess: Any, usual: Any, target: Target, side: str) -> Any:
        # An error that was asked about goes first, so that an answer never just misses it.
        if guess and target.size and 0.8 < target.size / guess < 1.25:
            guess = target.size
        start = usual if guess is None else guess
        return min(start, target.no_data_size) if side == "lower" else start

    def is_vacuous(self, value: Any, target: Target) -> bool:
        return bool(value >= target.no_data_size > 0)


class _MissChance(Unknown):
    slot, field, heading, noun = "chance", "beta", "chance", "chance"
    always_reached = 1.0

    def domain(self, privacy: Privacy, target: Target) -> Domain:
        return Domain(LEAST_BETA, target.chance, 1 - 1e-12)

    def start(self, guess: Any, usual: Any, target: Target, side: str) -> Any:
        # A guess may be a chance so extreme that it lies outside a bound's hypotheses.
        return usual


class _Factor(Unknown):
    slot, field, heading, noun = "scale", "scale", "factor on ε", "factor on ε"
    changes_eps = True

    def domain(self, privacy: Privacy, target: Target) -> Domain:
        eps = privacy.eps
        finite = eps[np.isfinite(eps) & (eps > 0)].clip(_LEAST_SCALED, 1 / _LEAST_SCALED)
        largest, smallest = (float(finite[0]), float(finite[-1])) if finite.size else (1.0, 1.0)
        # Past ε = 1000, a user is a direct answer to the last digit.
        return Domain(1e-30 / largest, 1 / largest, 1e3 / smallest, smallest > _LEAST_SCALED)

    def start(self, guess: Any, usual: Any, target: Target, side: str) -> Any:
        # The users' own ε go first, so that a plan's n is seen to be enough for them.
        return usual if guess is None else 1.0 if 0.5 < guess < 2 else guess


class _Effect(_Error):
    field, heading, noun = "alternative", "detectable value", "alternative"
    is_a_cost = False


class _TypeTwoError(_MissChance):
    field = heading = noun = "power"
    is_a_cost = False

    @property
    def searched(self) -> str:
        return "chance"


class _ErrorFactor(_Error):
    field, heading, noun = "factor", "factor on the errors", "factor"


USERS, ERROR, MISS_CHANCE, FACTOR = _Users(), _Error(), _MissChance(), _Factor()
EFFECT, POWER, ERROR_FACTOR = _Effect(), _TypeTwoError(), _ErrorFactor()
