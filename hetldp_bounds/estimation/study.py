"""Collected reports as coin tosses: the estimate, and its spread.

A report is "heads" if it is a yes, or if it names the item at hand.
"""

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
        return standard_deviations(self.variance_terms(self.signal.sum()).sum(axis=1), f)

    def variance_terms(self, signal: float) -> Array:
        """Return what each tier adds to the variance, as multiples of 1 − f, f and f(1 − f).

        `signal` is the sum of the signals of all the study's tiers.
        """
        coins = self.coins
        each = np.array([coins.q * coins.not_q, coins.p * coins.not_p, coins.lift**2])
        return each * ((coins.weight / signal) ** 2 * self.users)

    def flipped(self) -> Study:
        """Return the study of the tails, whose frequency is 1 − f."""
        return replace(self, coins=self.coins.flipped())


def standard_deviations(terms: Array, f: Array) -> Array:
    """Return the estimate's standard deviation at each f, given its three `variance_terms`."""
    at_zero, at_one, between = terms
    return np.sqrt((1 - f) * at_zero + f * at_one + f * (1 - f) * between)
