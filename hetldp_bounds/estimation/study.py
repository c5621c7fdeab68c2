"""Collected reports as coins: the estimate, and its spread."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array


@dataclass(frozen=True)
class Study:
    """For each tier of rising ε above 0, a coin and its number of users.

    Wherever `heads` is passed, it has one row an item and one column a tier.
    """

    coins: Coins
    users: Array

    @property
    def signal(self) -> Array:
        """What each tier adds to the weighted count, as the frequency goes from 0 to 1."""
        return self.coins.weight * self.coins.lift * self.users

    def terms(self, heads: Array) -> Array:
        """Return each tier's weighted count, less its mean at frequency 0."""
        return self.coins.weight * (heads - self.users * self.coins.q)

    def estimates(self, heads: Array) -> Array:
        """Return each item's unbiased estimate."""
        return self.terms(heads).sum(axis=1) / self.signal.sum()

    def standard_errors(self, f: Array) -> Array:
        """Return the estimate's standard deviation at each frequency in [0, 1]."""
        coins = self.coins
        squares = (coins.weight / self.signal.sum()) ** 2 * self.users
        at_zero, at_one = squares @ (coins.q * coins.not_q), squares @ (coins.p * coins.not_p)
        return np.sqrt((1 - f) * at_zero + f * at_one + f * (1 - f) * (squares @ coins.lift**2))

    def flipped(self) -> Study:
        """Return the study of the tails, whose frequency is 1 − f."""
        return replace(self, coins=self.coins.flipped())

    def merged(self, starts: Array) -> Study:
        """Return the mean coin of each run of tiers; the runs begin at `starts`."""
        users = np.add.reduceat(self.users, starts)
        means = {
            name: np.add.reduceat(values * self.users, starts) / users
            for name, values in vars(self.coins).items()
        }
        return Study(Coins(**means), users)
