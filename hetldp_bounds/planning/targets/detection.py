"""A test that is to detect an effect."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.groups import GroupedSample, PowerCase
from hetldp_bounds.core.limits import LEAST_BETA, LEAST_EPS, LEAST_ERROR
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.options.surveys import USUAL_POWER, HypothesisOptions
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.targets.base import Target
from hetldp_bounds.planning.unknowns import EFFECT, POWER, USERS, Setting, Unknown
from hetldp_bounds.tasks.detection import Tested
from hetldp_bounds.tasks.mean import Mean
from hetldp_bounds.users.privacy import Privacy

_BY_CHANCE = "a test that ignores the data, and rejects at random, already has this power"


@dataclass(frozen=True, kw_only=True)
class Detection(Target):
    """A test, and the value that it is to detect. The other fields are the keywords of `power`.

    Its `size` is the distance from the baseline to the alternative, and its `chance` is that of a
    type II error.
    """

    task: Mean
    baseline: float
    alternative: float | None
    direction: str
    groups: int
    ratio: float
    alpha: float
    sides: int

    name = "detection"
    size_unknown, chance_unknown = EFFECT, POWER

    @classmethod
    def of(cls, task: Mean, asked: HypothesisOptions) -> Detection:
        """Check the options of a test, and fill in their defaults."""
        if asked.baseline is None:
            raise InputError("‹baseline› is missing, but a test needs the value under its null")
        baseline, unit = within_range(asked.baseline, "‹baseline›", task.range), task.width / 2
        if asked.ratio is not None and asked.groups == 1:
            raise InputError("‹ratio› is for ‹groups=2›, but there is one group")
        power = USUAL_POWER if asked.power is None else asked.power
        if not 1e-12 <= power < 1:
            raise InputError(f"‹power› is {power:g}, but it must lie between 0 and 1, as in 80%")
        alternative, effect, direction = asked.alternative, None, asked.direction
        if alternative is not None:
            alternative = within_range(alternative, "‹alternative›", task.range)
            effect = float(abs(checks.as_written(alternative) - checks.as_written(baseline)))
            direction = _direction(baseline, alternative, direction, effect / unit)
        alpha, sides = level_and_sides(asked.alpha, asked.sides)
        test = cls(
            task=task,
            size=effect,
            chance=float(1 - checks.as_written(power)),
            baseline=baseline,
            alternative=alternative,
            direction=direction or "up",
            groups=asked.groups,
            ratio=asked.ratio or 1.0,
            alpha=alpha,
            sides=sides,
        )
        if alternative is None and test.no_data_size < LEAST_ERROR * unit:
            side, other = ("above", "down") if test.sign > 0 else ("below", "up")
            raise InputError(
                f"‹baseline› is {baseline:g}, so no value lies {side} it: use ‹direction={other}›"
            )
        return test

    def options(self) -> dict[str, Any]:
        """Return the keywords of `power` that ask for this test."""
        return {name: getattr(self, name) for name in HypothesisOptions.declared()}

    def measure(self) -> str:
        return "the effect"

    @property
    def catalog_task(self) -> str:
        return Tested.name

    @property
    def power(self) -> float:
        return float(1 - checks.as_written(self.chance))

    @property
    def level(self) -> float:
        """The chance, under the null, that the test names the alternative's direction."""
        return self.alpha / self.sides

    @property
    def sign(self) -> int:
        return 1 if self.direction == "up" else -1

    @property
    def no_data_size(self) -> float:
        """The distance from the baseline to the end of the range, in the direction of the test."""
        end = self.task.range[self.direction == "up"]
        return float(abs(checks.as_written(end) - checks.as_written(self.baseline)))

    @property
    def largest_size(self) -> float:
        return self.no_data_size

    @property
    def second_share(self) -> Fraction:
        """The second group's share of the users."""
        ratio = checks.as_written(self.ratio)
        return ratio / (1 + ratio) if self.groups == 2 else Fraction(0)

    def group_sizes(self, n: int) -> tuple[int, ...]:
        """Split n users between the groups. Neither group shrinks as n grows."""
        second = math.floor(n * self.second_share)
        return (n - second, second)[: self.groups]

    def sample(self, users: Privacy, n: int, growing: bool) -> GroupedSample:
        informative = users.eps >= LEAST_EPS
        if growing:
            # A group's size is within one of its share, and so are the users of its first j tiers.
            shortfall = users.shortfall
            parts = np.array([1 - self.second_share, self.second_share], float)[: self.groups, None]
            even, slack = n * parts * users.shares, users.shares * (self.groups - 1)
            least = np.maximum(even * (1 - 1e-14) - slack - shortfall, 0)
            most = even * (1 + 1e-14) + slack + np.append(0, shortfall[:-1])
            shares = users.shares
        else:
            least = most = np.array([users.counts_at(size) for size in self.group_sizes(n)], float)
            informative &= most.any(axis=0)
            shares = most.sum(axis=0) / max(n, 1)
        return GroupedSample(
            users.eps[informative],
            shares[informative],
            float(n),
            None if growing else most.sum(axis=0)[informative],
            designs=users.designs and users.designs[informative],
            least=least[:, informative],
            most=most[:, informative],
        )

    def share_gap(self, users: Privacy, n: int, *, resized: bool) -> float:
        """Each group is made whole on its own, and their gaps add."""
        return min(sum(users.share_gap_from(size) for size in self.group_sizes(n)), 1.0)

    def case(
        self, sample: Sample, size: float, chance: float, side: str, **shared: Any
    ) -> PowerCase:
        assert isinstance(sample, GroupedSample)
        low, high, baseline = map(checks.as_written, (*self.task.range, self.baseline))
        effect = checks.as_written(size)
        if self.alternative is not None:
            effect = abs(checks.as_written(self.alternative) - baseline)
        start = (baseline - low if self.sign > 0 else high - baseline) / (high - low)
        ends = start, min(start + effect / (high - low), Fraction(1))
        return PowerCase(
            sample=sample,
            t=float(2 * (ends[1] - start)),
            beta=chance,
            steps_across=Fraction(1),
            frequencies=np.array(ends, float),
            complements=np.array([1 - end for end in ends], float),
            level=self.level,
            swapped=self.sign < 0,
            second_share=float(self.second_share),
            **shared,
        )

    def numbers(self, setting: Setting, unknown: Unknown, side: str) -> dict[str, Any]:
        n, scale, effect, chance = setting
        power = None if chance is None else float(1 - checks.as_written(chance))
        if power is not None and unknown is POWER and side != "approximate" and 0 < chance < 1:
            power = min(math.nextafter(power, 0 if side == "upper" else 1), 1.0)
        alternative = self.alternative
        if alternative is None and effect is not None:
            step = self.sign * checks.as_written(effect)
            alternative = float(checks.as_written(self.baseline) + step)
        per_group = None if n is None else self.group_sizes(n)
        return dict(n=n, scale=scale, per_group=per_group, power=power, alternative=alternative)  # noqa: C408

    def settled(self, best: Finding, unknown: Unknown) -> Finding:
        needs_no_data = unknown is not POWER and self.chance >= 1 - self.level
        if needs_no_data and (best.side == "lower" or unknown is USERS):
            nothing = Setting(best.n, 1.0, self.size, self.chance)._replace(**{unknown.slot: 0})
            return Finding(
                bound=None,
                side=best.side,
                covers=best.covers,
                reason=_BY_CHANCE,
                **self.numbers(nothing, unknown, best.side),
            )
        if unknown is USERS and best.side == "upper" and best.n:
            # Every larger n has the power too, so the groups may be brought to the ratio asked for.
            first = self.group_sizes(best.n)[0]
            n = max(best.n, math.floor(first / (1 - self.second_share)))
            return replace(best, n=n, per_group=self.group_sizes(n))
        return best


def within_range(value: Any, flag: str, ends: tuple[float, float] | None) -> float:
    """Return `value`, which must be one that the mean can have."""
    assert ends
    (low, high), number = ends, checks.real(value, flag)
    if not low <= number <= high:
        raise InputError(f"{flag} is {number:g}, but it must lie in the range {low:g},{high:g}")
    return number


def level_and_sides(alpha: Any, sides: Any) -> tuple[float, int]:
    """Return a test's level and its number of sides, checked."""
    alpha, sides = checks.real(alpha, "‹alpha›"), checks.whole(sides, "‹sides›", 1, 2)
    if not LEAST_BETA <= alpha < sides / 2:
        raise InputError(
            f"‹alpha› is {alpha:g}, but it must be from {LEAST_BETA:g} to below {sides / 2:g}"
        )
    return alpha, sides


def _direction(baseline: float, alternative: float, asked: str | None, effect: float) -> str | None:
    if 0 < effect < LEAST_ERROR:
        raise InputError(
            f"‹alternative› is {alternative!r}, but it must equal the baseline or differ from it "
            f"by {LEAST_ERROR:g} of the half-range or more"
        )
    direction = "up" if alternative > baseline else "down" if alternative < baseline else asked
    if asked not in (None, direction):
        side = "above" if direction == "up" else "below"
        raise InputError(f"‹direction› is {asked}, but ‹alternative› lies {side} the baseline")
    return direction
