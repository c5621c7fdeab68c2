"""What the mechanisms for several metrics share: who reports what, and the estimates."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .base import Mechanism, Tier, quotient
from .checks import Array, MechanismError, Seed
from .finite import Finite

# The default forms are searched at no more than this many values of ε.
_MOST_SEARCHED = 512


class RotaMechanism(Mechanism):
    """A mechanism for the means of `dim` metrics, each with values in [low, high].

    Each user rounds some of their values at random to signs, and reports those signs. Which ones
    is fixed by a rota, and not by the data. The users queue by falling ε, and within a tier in the
    order of the data. Each takes the next `size` metrics, going round from the last to the first.

    Data have a row for each user and a column for each metric. So have reports, in which an entry
    is 1 or −1, or 0 for a metric that the user does not report.

    Parameters
    ----------
    forms : array_like, optional
        Rows of (ε, size, radius). A user follows the row of the largest ε that is not above their
        own, or else the row of the least ε. By default each ε has the form that tells most.

    Attributes
    ----------
    size, radius : ndarray
        For each tier, the metrics that a user reports, and the radius of a bundle.
    eta : ndarray
        For each tier, the share of the signal that one reported sign keeps.
    weights : ndarray
        The weight of one sign from each tier. Each metric scales its own signs' weights to sum
        to 1.
    """

    eta: Array

    def __init__(
        self,
        eps: ArrayLike,
        *,
        dim: int,
        counts: ArrayLike | None = None,
        weights: str | ArrayLike = "optimal",
        low: float = -1.0,
        high: float = 1.0,
        forms: ArrayLike | None = None,
    ) -> None:
        super().__init__(eps, counts=counts)
        self.dim = self.numbers_per_user = checks.whole(dim, "dim", 1, checks.MOST_NUMBERS)
        self._shape = (self.dim,)
        self.low, self.high = checks.value_range(low, high)
        self.centre, self.half = (self.low + self.high) / 2, (self.high - self.low) / 2
        self.size, self.radius = self._forms(forms)
        self._queue: tuple[Any, Array, Array] = None, np.empty(0), np.empty(0)
        self._prepare()
        self._weigh(weights)

    def _forms(self, forms: ArrayLike | None) -> tuple[Array, Array]:
        """Return each tier's size and radius."""
        if forms is None:
            levels = np.unique(self.eps)
            levels = levels[:: -(-len(levels) // _MOST_SEARCHED)]
            size, radius = self._best_forms(levels)
        else:
            rows = np.atleast_2d(checks.within(forms, "forms", 0, np.inf))
            checks.shaped(rows, "forms", (None, 3), "rows of (ε, size, radius)")
            if not len(rows):
                raise MechanismError("forms is empty; it must have a row of (ε, size, radius)")
            size = checks.wholes(rows[:, 1], "the size in forms", 1, self.dim)
            radius = checks.wholes(rows[:, 2], "the radius in forms", 0, self.dim)
            checks.require(2 * radius < size, radius, "the radius in forms", "below half the size")
            order = np.argsort(rows[:, 0])
            levels, size, radius = rows[order, 0], size[order], radius[order]
        row = np.maximum(np.searchsorted(levels, self.eps, side="right") - 1, 0)
        return size[row], radius[row]

    def asked(self) -> Array:
        """Return the rota: for each user and each metric, whether the one reports the other."""
        if self.is_lone:
            raise MechanismError("a lone eps has no number of users; give counts")
        checks.fits(self.n * self.dim, "the rota", "see `signs` for its totals")
        return self._on_rota(slice(0, self.n))

    def signs(self) -> Array:
        """Return how many signs each metric gets from each tier, one row a tier."""
        checks.fits(len(self.eps) * self.dim, "the counts", "give fewer tiers")
        return np.array([self._signs(tier) for tier in range(len(self.eps))])

    def variance(self, mean: ArrayLike | None = None) -> Array:
        """Return the variance of each estimate at true means; by default the worst, the middle."""
        self._need_information()
        means = checks.within(self.centre if mean is None else mean, "mean", self.low, self.high)
        shares = self.signs() * self.weights[:, None]
        noise = quotient(self.half, self.eta)[:, None] ** 2 - (means - self.centre) ** 2
        return (shares * self.weights[:, None] * noise).sum(axis=0) / self._covered(shares) ** 2

    def simulate_independent(self, means: ArrayLike, *, rng: Seed = None) -> Array:
        """Return the estimates of one study for each row of `means`, from their exact law.

        In a study, each user's values are independent of each other and have those means.
        """
        values, source = self._data(means, "means"), checks.generator(rng)
        self._need_information()
        tiers = range(len(self.eps))
        totals = sum(self._tier_sums(tier, values[:, None], np.ones(1), source) for tier in tiers)
        return self._finish(np.asarray(totals))

    def _firsts(self) -> tuple[Array, Array]:
        """Return each tier's first metric, and the place of its first user among the data."""
        if self._queue[0] is not self.counts:
            order = np.argsort(-self.eps, kind="stable")
            slots = (self.counts % self.dim * self.size % self.dim)[order]
            first = np.empty(len(order), np.int64)
            first[order] = (np.cumsum(slots) - slots) % self.dim
            self._queue = self.counts, first, np.cumsum(self.counts) - self.counts
        return self._queue[1:]

    def _signs(self, tier: int) -> Array:
        rounds, left = divmod(int(self.counts[tier]) * int(self.size[tier]), self.dim)
        return rounds + ((np.arange(self.dim) - self._firsts()[0][tier]) % self.dim < left)

    def _on_rota(self, users: slice) -> Array:
        first, starts = self._firsts()
        index = np.arange(users.start, users.stop)
        tier = np.searchsorted(starts, index, side="right") - 1
        own = first[tier] + (index - starts[tier]) % self.dim * self.size[tier]
        return (np.arange(self.dim) - own[:, None]) % self.dim < self.size[tier, None]

    def _asked(self, data: Array, users: slice) -> Array:
        """Return the chance that each value is rounded up, or NaN where it is not asked for."""
        chances = (data.reshape(-1, users.stop - users.start, self.dim) - self.low) / self.half / 2
        return np.where(self._on_rota(users), chances, np.nan).reshape(data.shape)

    def _by_form(self, tier: Tier, users: int) -> Iterator[tuple[Array, Array]]:
        """Yield the rows of a block that share a size and a radius, and the tier of each."""
        tiers = np.broadcast_to(np.arange(len(self.eps))[tier], users)
        form = self.size[tiers] * (self.dim + 1) + self.radius[tiers]
        for each in np.unique(form):
            rows = np.flatnonzero(form == each)
            yield rows, tiers[rows]

    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        reports = np.zeros(data.shape, np.int8)
        for rows, tiers in self._by_form(tier, len(data)):
            user, metric = np.nonzero(~np.isnan(data[rows]))
            up = rng.random(len(user)) < data[rows[user], metric]
            reports[rows[user], metric] = 2 * (up ^ self._flips(tiers, rng).ravel()) - 1
        return reports

    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        asked, density = ~np.isnan(data), np.empty(len(data))
        for rows, tiers in self._by_form(tier, len(data)):
            signs, up = (each[rows][asked[rows]].reshape(len(rows), -1) for each in (reports, data))
            density[rows] = self._log_chance(np.where(signs > 0, 1 - up, up), tiers)
        return np.where(((reports != 0) == asked).all(axis=1), density, -np.inf)

    def _total(self, reports: Array, tier: Tier, trials: int) -> Array:
        """Return each metric's weighted sum of unbiased signs, and its sum of weights."""
        weight = np.broadcast_to(self.weights[tier], len(reports)).reshape(trials, -1)
        scaled = quotient(weight, np.broadcast_to(self.eta[tier], len(reports)).reshape(trials, -1))
        signs = reports.reshape(trials, -1, self.dim)
        parts = (scaled, signs), (weight, np.abs(signs))
        return np.stack([np.einsum("tu,tuk->tk", *part) for part in parts], axis=1)

    def _tally(self, reports: Array, tier: int) -> Array:
        return np.stack([(reports > 0).sum(axis=0), (reports != 0).sum(axis=0)])

    def _finish(self, totals: Array) -> Array:
        self._covered(totals[:1, 1])
        return self.centre + self.half * totals[:, 0] / totals[:, 1]

    def _covered(self, weights: Array) -> Array:
        """Return the sum of each column, which must not be 0."""
        sums = weights.sum(axis=0)
        if not sums.all():
            raise MechanismError(
                f"no user with eps above 0 reports metric {sums.argmin()}, so it has no estimate"
            )
        return sums

    def _alike(self) -> Array:
        return 1 / self.size  # A user's weight is shared among their signs.

    def _rule(self, rule: str) -> Array:
        return self.eta**2

    def _data(self, data: object, name: str) -> Array:
        values = checks.within(data, name, self.low, self.high)
        return checks.shaped(values, name, (None, self.dim), f"one row of {self.dim} a user")

    def _reports(self, reports: object) -> Array:
        values = checks.wholes(reports, "reports", -1, 1)
        return checks.shaped(values, "reports", (None, self.dim), f"one row of {self.dim} a user")

    def _sum_draws(self, distribution: Finite) -> int:
        windows = self.dim // np.gcd(self.size, self.dim)
        draws = windows * (1 + self.size * (3 + self.radius / 2))
        return int(len(distribution.values) * draws.mean())

    def _draw_sums(
        self, distribution: Finite, tiers: slice, trials: int, rng: np.random.Generator
    ) -> Array:
        points = np.broadcast_to(distribution.values, (trials, *distribution.values.shape))
        chosen = range(len(self.eps))[tiers]
        return np.sum(
            [self._tier_sums(tier, points, distribution.probabilities, rng) for tier in chosen], 0
        )

    def _tier_sums(
        self, tier: int, points: Array, chances: Array, rng: np.random.Generator
    ) -> Array:
        """Draw one tier's totals. `points` holds values by trial, point and metric."""
        size, trials = int(self.size[tier]), len(points)
        # The users who report the same metrics are drawn together.
        period = self.dim // int(np.gcd(size, self.dim))
        rounds, left = divmod(int(self.counts[tier]), period)
        users = rounds + (np.arange(period) < left)
        metrics = self._firsts()[0][tier] + np.arange(period * size).reshape(period, size)
        metrics %= self.dim
        holders = rng.multinomial(users, chances, (trials, period)).swapaxes(1, 2)
        flips = self._flip_counts(holders, tier, rng)
        up = np.clip((points[..., metrics] - self.low) / self.half / 2, 0, 1)
        ones = rng.binomial(holders[..., None] - flips, up) + rng.binomial(flips, 1 - up)
        # The period's signs go round the metrics a whole number of times.
        ones = ones.sum(axis=1).reshape(trials, -1, self.dim).sum(axis=1)
        ones, signs = np.roll(ones, metrics[0, 0], axis=1), self._signs(tier)
        weight, eta = self.weights[tier], self.eta[tier] or 1.0
        parts = np.broadcast_arrays(weight / eta * (2 * ones - signs), weight * signs)
        return np.stack(parts, axis=1)

    @abstractmethod
    def _best_forms(self, eps: Array) -> tuple[Array, Array]:
        """The size and the radius that tell most, at each ε."""

    @abstractmethod
    def _prepare(self) -> None:
        """Set `eta`, and the channel's other parameters."""

    @abstractmethod
    def _flips(self, tiers: Array, rng: np.random.Generator) -> Array:
        """Draw which signs are flipped, one row for each user of these tiers, who share a form."""

    @abstractmethod
    def _flip_counts(self, users: Array, tier: int, rng: np.random.Generator) -> Array:
        """Draw how many of so many users flip each sign. The result has one more axis."""

    @abstractmethod
    def _log_chance(self, differs: Array, tiers: Array) -> Array:
        """The log chance of each report, given the chance that each sign is not the user's own."""
