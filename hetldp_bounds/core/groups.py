"""A question about a test, in the standard form in which a bound gets it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array, Sample


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupedSample(Sample):
    """A sample in one group or two, each of which has the tiers in the same proportions.

    `least` and `most` have a row for each group and a column for each tier. In a whole sample both
    are the counts. In a growing one, the counts at λn users lie within λ times them, for any λ ≥ 1.
    """

    least: Array
    most: Array


@dataclass(frozen=True, kw_only=True)
class PowerCase(Case):
    """The claim that a one-sided test has a type II error of β or less.

    Values are frequencies in [0, 1]. If the alternative lies below the baseline, yes and no are
    swapped, so that it always lies above. It is t/2 higher.

    Attributes
    ----------
    frequencies, complements : ndarray
        The baseline and the alternative; and 1 less each, without cancellation.
    level : float
        The one-sided level.
    swapped : bool
        Whether yes and no were swapped.
    second_share : float
        The second group's share of the users, before the counts are made whole; 0 for one group.
    """

    sample: GroupedSample
    frequencies: Array
    complements: Array
    level: float
    swapped: bool
    second_share: float

    @property
    def groups(self) -> int:
        return len(self.sample.least)

    @property
    def coins(self) -> Coins:
        """The chance of a report of yes in each tier, as a function of the frequency."""
        coins = self.sample.coins
        return coins.flipped() if self.swapped else coins

    def chances(self, share: float | Array = np.arange(2.0)) -> tuple[Array, Array]:  # noqa: B008
        """Return the chances of yes and of no in each tier, at frequencies that lie each `share`
        of the way from the baseline to the alternative. By default, at those two themselves."""
        mix = np.column_stack([1 - np.atleast_1d(share), np.atleast_1d(share)])
        return self.coins.chances(mix @ self.frequencies, mix @ self.complements)
