"""Bundled reports: several signs at once, for the price of one ε."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import expit, gammaln

from .checks import Array
from .rota import RotaMechanism

_SEARCHED_SIZES = 64


def _log_binomials(size: int, most: int) -> Array:
    """Return the logarithm of the number of ways to flip 0, 1, … `most` of `size` signs."""
    flips = np.arange(min(most, size) + 1)
    return gammaln(size + 1) - gammaln(flips + 1) - gammaln(size - flips + 1)


@lru_cache(maxsize=2**16)
def _log_volume(size: int, radius: int) -> float:
    """Return the logarithm of the number of strings within `radius` of one string."""
    return float(np.logaddexp.reduce(_log_binomials(size, radius))) if radius >= 0 else -math.inf


def _log_odds(eps: Array, size: int, radius: int) -> Array:
    """Return the log odds that a report is drawn from the ball, and not from all strings."""
    with np.errstate(divide="ignore"):
        return eps + np.log(-np.expm1(-eps)) + _log_volume(size, radius) - size * math.log(2)


def _eta(eps: Array, size: int, radius: int) -> Array:
    """Return the mean of one reported sign, over the user's own."""
    on_ball = math.exp(_log_binomials(size - 1, radius)[-1] - _log_volume(size, radius))
    return expit(_log_odds(eps, size, radius)) * on_ball


class Bundle(RotaMechanism):
    """A user reports a string of `size` signs. It is e^ε times as likely if it differs from their
    own string in at most `radius` places, as if it differs in more.

    Examples
    --------
    >>> team = Bundle([0.5, 4.0], counts=[6000, 4000], dim=40)
    >>> team.size.tolist(), team.signs()[:, 0].tolist()
    ([1, 4], [150, 400])
    """

    name = "bundle"

    def _best_forms(self, eps: Array) -> tuple[Array, Array]:
        sizes = range(1, min(self.dim, _SEARCHED_SIZES) + 1)
        forms = [(size, radius) for size in sizes for radius in range((size + 1) // 2)]
        forms.append((self.dim, 0))
        information = np.array([size * _eta(eps, size, radius) ** 2 for size, radius in forms])
        size, radius = np.array(forms)[
            (information >= information.max(axis=0) * (1 - 1e-9)).argmax(axis=0)
        ].T
        return size, radius

    def _prepare(self) -> None:
        self.eta, self._odds = np.empty(len(self.eps)), np.empty(len(self.eps))
        for tiers, _ in self._by_form(slice(None), len(self.eps)):
            form = self._form(tiers[0])
            self._odds[tiers] = _log_odds(self.eps[tiers], *form)
            self.eta[tiers] = _eta(self.eps[tiers], *form)

    def _form(self, tier: int) -> tuple[int, int]:
        return int(self.size[tier]), int(self.radius[tier])

    def _flips(self, tiers: Array, rng: np.random.Generator) -> Array:
        size, radius = self._form(tiers[0])
        draws = rng.random((len(tiers), size))
        near = np.zeros(draws.shape, bool)
        if radius:
            chances = np.exp(_log_binomials(size, radius) - _log_volume(size, radius))
            distance = rng.choice(radius + 1, len(tiers), p=chances / chances.sum())
            near = draws.argsort(axis=1) < distance[:, None]
        on_ball = rng.random(len(tiers)) < expit(self._odds[tiers])
        return np.where(on_ball[:, None], near, draws < 0.5)

    def _flip_counts(self, users: Array, tier: int, rng: np.random.Generator) -> Array:
        size, radius = self._form(tier)
        on_ball = rng.binomial(users, expit(self._odds[tier]))
        counts = rng.binomial((users - on_ball)[..., None], 0.5, (*users.shape, size))
        # A string of the ball is drawn one place at a time. `spare[…, r]` counts the users who may
        # still flip r signs.
        spare = np.zeros((*users.shape, radius + 1), np.int64)
        spare[..., radius] = on_ball
        for place in range(size if radius else 0):
            left = size - place
            logs = [_log_volume(left - 1, r - 1) - _log_volume(left, r) for r in range(radius + 1)]
            flipped = rng.binomial(spare, np.exp(logs))
            counts[..., place] += flipped.sum(axis=-1)
            spare += np.roll(flipped, -1, axis=-1) - flipped
        return counts

    def _log_chance(self, differs: Array, tiers: Array) -> Array:
        size, radius = self._form(tiers[0])
        # The log chance that the user's string differs from the report in 0, 1, … radius places.
        logs = np.full((len(differs), radius + 1), -np.inf)
        logs[:, 0] = 0
        for chance in differs.T[..., None]:
            moved = np.pad(logs[:, :-1], [(0, 0), (1, 0)], constant_values=-np.inf)
            logs = np.logaddexp(logs + np.log1p(-chance), moved + np.log(chance))
        odds = self._odds[tiers]
        near = (
            np.logaddexp.reduce(logs, axis=1) - _log_volume(size, radius) - np.logaddexp(0, -odds)
        )
        return np.logaddexp(near, -size * math.log(2) - np.logaddexp(0, odds))
