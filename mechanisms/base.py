"""What every mechanism shares: tiers of users, their weights, and work in blocks."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, MechanismError, Seed
from .finite import Finite
from .simulation import Simulating

# Picks the parameters of a block of users out of the per-tier arrays: one tier for all of them,
# or one each.
Tier = int | slice | Array
Self = TypeVar("Self", bound="Mechanism")


def quotient(top: ArrayLike, bottom: Array) -> Array:
    """Return top/bottom, and 0 where bottom is 0: a user at ε = 0 adds nothing."""
    return np.divide(top, bottom, out=np.zeros(bottom.shape), where=bottom > 0)


def weighted_sums(weights: Array, values: Array, trials: int) -> Array:
    """Sum weight × value over each trial's users, who are consecutive rows of ``values``."""
    values = values.reshape(trials, -1, *values.shape[1:])
    if np.ndim(weights) == 0:
        return weights * values.sum(axis=1)
    return np.einsum("tu,tu...->t...", weights.reshape(trials, -1), values)


class Mechanism(Simulating, ABC):
    """A local randomiser for each user, and the weighted estimate from their reports.

    Parameters
    ----------
    eps : float or array_like
        One ε a user, or one a tier with ``counts``. A lone number without ``counts`` is the ε of
        however many users are passed.
    counts : array_like, optional
        The users in each tier. Data and reports list users in tier order.
    weights : str or array_like
        One of the class's ``rules``, or the relative weight of one user of each tier.

    Attributes
    ----------
    eps, counts : ndarray
        One entry a tier.
    n : int
        The number of users; 1 for a lone ε.
    weights : ndarray
        What multiplies the unbiased estimate of one user of each tier: ``counts @ weights`` is 1.
    rule : str or None
        The rule that gave the weights, unless they were given as an array.
    """

    name: ClassVar[str]
    rules: ClassVar[tuple[str, ...]] = ("optimal", "population")
    weights: Array
    _shape: tuple[int, ...] = ()  # of one estimate
    numbers_per_user = 1  # the numbers that one user takes in memory

    def __init__(self, eps: ArrayLike, *, counts: ArrayLike | None = None) -> None:
        values = checks.within(eps, "eps", 0, np.inf)
        usable = (values == 0) | (values >= checks.LEAST_EPS)
        checks.require(usable, values, "eps", f"0, or at least {checks.LEAST_EPS:g}")
        self.is_lone = values.ndim == 0 and counts is None
        self.eps = checks.shaped(np.abs(np.atleast_1d(values)), "eps", (None,), "a flat list")
        self._one_each = counts is None
        if counts is None:
            self.counts = np.ones(len(self.eps), np.int64)
            self.n = len(self.eps)
        else:
            self.counts = np.array(checks.wholes(counts, "counts", 0, checks.MOST_USERS), ndmin=1)
            checks.shaped(self.counts, "counts", self.eps.shape, f"{len(self.eps)} long, as eps is")
            self._one_each = bool(np.all(self.counts == 1))
            self.n = sum(self.counts.tolist())
        if self.n == 0:
            raise MechanismError("eps and counts describe no users; there must be at least one")

    def __repr__(self) -> str:
        users = f"eps={self.eps[0]:g}" if self.is_lone else f"n={self.n}, tiers={len(self.eps)}"
        dim = f", dim={self._shape[0]}" if self._shape else ""
        return f"<{type(self).__name__}: {users}{dim}>"

    @property
    def is_weighted_mean(self) -> bool:
        """Whether the estimate is the weighted mean itself: neither shrunk nor from a table."""
        return True

    def privatize(self, data: ArrayLike, *, rng: Seed = None) -> Array:
        """Return each user's report, one row a user. ``rng`` is a Generator, a seed or None."""
        values, source = self._data(data, "data"), checks.generator(rng)
        sized: Mechanism = self._sized(len(values), "data")
        return sized._by_block(
            lambda users, tier: sized._draw(sized._asked(values[users], users), tier, source)
        )

    def estimate(self, reports: ArrayLike) -> Any:
        """Return the weighted mean of the users' unbiased estimates."""
        checked = self._reports(reports)
        sized: Mechanism = self._sized(len(checked), "reports")
        sized._need_information()
        total = sum(sized._total(checked[users], tier, 1) for users, tier in sized._blocks())
        estimate = sized._finish(np.asarray(total))[0]
        return estimate if self._shape else float(estimate)

    def tally(self, reports: ArrayLike, *, rows: ArrayLike | None = None) -> Array:
        """Return all that an estimate needs of the reports, with one row a tier.

        For numbers and vectors that is their sum. For randomized response it is the count of 1s,
        and for a histogram the count of the reports that support each item. For several
        metrics a row holds two counts of each: its 1s, and its signs.

        Parameters
        ----------
        rows : array_like, optional
            For each tier, the row to add it to. Tiers that share a row must run the same channel.
        """
        checked = self._reports(reports)
        sized: Mechanism = self._sized(len(checked), "reports")
        tiers = len(self.eps)
        places = np.arange(tiers) if rows is None else checks.wholes(rows, "rows", 0, tiers - 1)
        checks.shaped(places, "rows", (tiers,), f"{tiers} long, as eps is")
        examples = np.zeros(places.max() + 1, np.intp)
        examples[places] = np.arange(tiers)
        checks.fits(
            len(examples) * math.prod(self._shape), "the tally", "use fewer tiers, or a lower dim"
        )
        sums, ends, size = [], np.cumsum(np.bincount(places, sized.counts)), sized._block_size()
        if (np.diff(places) < 0).any():
            checked = checked[np.argsort(np.repeat(places, sized.counts), kind="stable")]
        for tier, part in zip(examples, np.split(checked, ends[:-1].astype(int)), strict=True):
            blocks = (part[start : start + size] for start in range(0, len(part), size))
            sums.append(sum(sized._tally(block, int(tier)) for block in blocks))
        return np.array(np.broadcast_arrays(*sums))

    def tally_work(self, users: int) -> float:
        """Return roughly how many steps it takes to tally so many reports."""
        return float(users * self.numbers_per_user)

    def log_density(self, reports: ArrayLike, data: ArrayLike) -> Array:
        """Return the channel: the log chance, or density, of each user's report given their data.

        A report that cannot occur has −inf.
        """
        checked, values = self._reports(reports), self._data(data, "data")
        if len(checked) != len(values):
            raise MechanismError(
                f"reports has {len(checked):,} rows and data {len(values):,}; they must be as many"
            )
        sized: Mechanism = self._sized(len(values), "data")
        with np.errstate(divide="ignore"):
            return sized._by_block(
                lambda users, tier: sized._log_density(
                    checked[users], sized._asked(values[users], users), tier
                )
            )

    @abstractmethod
    def variance(self) -> Any:
        """Return the variance of the estimate; for a lone ε, that of one user's."""

    def for_users(self: Self, tier: int, n: int) -> Self:
        """Return this mechanism with n users, who are all in one of its tiers."""
        users: Mechanism = copy.copy(self)
        users.counts = np.where(np.arange(len(self.eps)) == tier, n, 0)
        users.n, users.is_lone, users._one_each = n, False, False
        return users  # type: ignore[return-value]

    def checked_reports(self, reports: ArrayLike) -> Array:
        """Return the reports as an array, or refuse any that this mechanism cannot send."""
        return self._reports(reports)

    def _weigh(self, weights: str | ArrayLike) -> None:
        """Set the weights, once the channel's parameters are known."""
        self.rule = weights if isinstance(weights, str) else None
        present = self.counts > 0
        silent = present & (self.eps == 0)
        if not isinstance(weights, str):
            raw = np.atleast_1d(checks.within(weights, "weights", 0, np.finfo(float).max))
            checks.shaped(raw, "weights", self.eps.shape, f"{len(self.eps)} long, as eps is")
            checks.require(~silent | (raw == 0), raw, "weights", "0, as its eps is 0")
            if not raw[present].any():
                raise MechanismError("weights are all 0; some user's must be positive")
        elif weights not in self.rules:
            raise MechanismError(
                f"weights is {checks.shown(weights)}; for {self.name} it must be an array or one "
                f"of {', '.join(self.rules)}"
            )
        elif weights == "population":
            checks.require(~silent, self.eps, "eps", "positive for the population weights")
            raw = self._alike()
        else:
            raw = self._rule(weights)
        raw = np.where(self.eps > 0, raw, 0.0)
        largest = raw[present].max()
        # An empty tier may have any weight; the cap only keeps it finite.
        raw = np.minimum(raw, float(largest) * 1e100) / (largest or 1.0)
        self.weights = raw / (self.counts @ raw or 1.0)

    def _alike(self) -> Array:
        """The relative weights under which every user counts the same."""
        return np.ones(len(self.eps))

    def _need_information(self) -> None:
        if not self.weights.any():
            raise MechanismError("every user has eps 0, so the reports estimate nothing")

    def _squares(self) -> Array:
        """Each tier's sum of squared weights."""
        self._need_information()
        return self.counts * self.weights**2

    def _sized(self: Self, n: int, name: str) -> Self:
        """Return this mechanism for exactly n users."""
        if n and self.is_lone:
            sized = copy.copy(self)
            sized.n, sized.counts, sized.weights = n, np.array([n]), self.weights / n
            return sized
        if n != self.n:
            wanted = "at least 1" if self.is_lone else f"{self.n:,}"
            raise MechanismError(f"{name} has {n:,} rows; it must have {wanted}, one a user")
        return self

    def _block_size(self) -> int:
        """The users in a block, few enough for its arrays to stay in the processor's cache."""
        return max(1, min(2**14, 2**17 // self.numbers_per_user))

    def _blocks(self) -> Iterator[tuple[slice, Tier]]:
        """Yield runs of users, each with what picks their parameters."""
        size = self._block_size()
        ends = self.counts if self._one_each else np.cumsum(self.counts)
        for start in range(0, self.n, size):
            users = slice(start, min(start + size, self.n))
            if self._one_each and len(self.eps) > 1:
                yield users, users
                continue
            first, last = np.searchsorted(ends[:-1], [start, users.stop - 1], side="right")
            if first == last:
                yield users, int(first)
            else:
                sizes = np.diff(ends[first:last], prepend=start, append=users.stop)
                yield users, np.repeat(np.arange(first, last + 1), sizes)

    def _by_block(self, work: Callable[[slice, Tier], Array]) -> Array:
        """Gather one row a user."""
        rows = np.empty(0)
        for users, tier in self._blocks():
            block = work(users, tier)
            if users.start == 0:
                rows = np.empty((self.n, *block.shape[1:]), block.dtype)
            rows[users] = block
        return rows

    def _asked(self, data: Array, users: slice) -> Array:
        """Return what the channel gets of these users' data, which may hold several trials."""
        return data

    def _fresh(self: Self, trials: int, rng: np.random.Generator) -> Self:
        """Return the mechanism for a batch of trials, with any public randomness drawn anew."""
        return self

    def _finish(self, totals: Array) -> Array:
        """Turn totals into estimates, one row a trial."""
        return totals

    def _tally(self, reports: Array, tier: int) -> Array:
        """Tally a block of one tier's reports."""
        return reports.sum(axis=0)

    def _user_cost(self) -> float:
        """The random numbers in one report."""
        return self.numbers_per_user

    def _sum_draws(self, distribution: Finite) -> int | None:
        """The draws that give one tier's sums; None where their law is not known."""
        return None

    def _draw_sums(
        self, distribution: Finite, tiers: slice, trials: int, rng: np.random.Generator
    ) -> Array:
        """Draw these tiers' part of the totals, one row a trial."""
        raise MechanismError(f"{self.name} has no exact law for its sums; use route 'users'")

    @abstractmethod
    def _rule(self, rule: str) -> Array:
        """The relative weights of a rule other than "population"."""

    @abstractmethod
    def _data(self, data: object, name: str) -> Array:
        """Check data."""

    @abstractmethod
    def _reports(self, reports: object) -> Array:
        """Check reports."""

    @abstractmethod
    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        """Draw a block's reports."""

    @abstractmethod
    def _total(self, reports: Array, tier: Tier, trials: int) -> Array:
        """Sum a block's weighted reports, one row a trial."""

    @abstractmethod
    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        """The channel, for a block."""
