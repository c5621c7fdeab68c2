"""The users as a bound sees them: tiers of ε, and sums over them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from hetldp_bounds.core.coins import Array, Coins
from hetldp_bounds.core.designs import Designs, Given

Value = TypeVar("Value")
_MOST_KEPT = 512
_PIECE = 8192


class Total(NamedTuple):
    """A sum over n users, which lies in [n·mean − below, n·mean + above]."""

    mean: Any
    below: Any
    above: Any

    def low(self, n: float) -> Any:
        return n * self.mean - self.below

    def high(self, n: float) -> Any:
        return n * self.mean + self.above


@dataclass(frozen=True, eq=False)
class Sample:
    """Users in tiers of falling ε. Those who tell nothing count in `n` and are in no tier.

    A sample is either *whole*, with `counts`, or *growing*: it then stands for the whole counts
    at n and at every larger size. The sums at a size λn lie within λ times those that `low`
    and `high` give. So a bound that does not rise when all its sums grow by one factor covers
    every larger n.
    """

    eps: Array
    shares: Array
    n: float
    counts: Array | None = None
    # The most by which the first j tiers together fall short of n times their share.
    shortfall: Array | None = None
    _kept: dict[Hashable, Any] = field(default_factory=dict, repr=False)
    # What each tier runs, if the question fixes more than its ε.
    designs: Designs | None = None
    # The most that a bound on a tail tilts one coin. The slack of a sum grows with the tilt.
    steepest_tilt: ClassVar[float] = 300.0

    def resized(self, n: int) -> Sample:
        """Return this growing sample at another size; the two share what `keep` holds."""
        return replace(self, n=float(n))

    def keep(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Return `compute()`, remembered under `key`. It must not depend on `n`."""
        if key not in self._kept:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            self._kept[key] = compute()
        return self._kept[key]

    @property
    def eta(self) -> Array:
        """tanh(ε/2) for each tier: the share of the signal that randomized response keeps."""
        return self.keep("eta", lambda: np.tanh(self.eps / 2))

    @property
    def given(self) -> Given:
        return self.designs.given if self.designs else Given.EPS

    @property
    def coins(self) -> Coins:
        """Each tier's yes/no design, which is randomized response unless another was given."""
        make = self.designs.coins if self.designs else Coins.symmetric
        return self.keep("coins", lambda: make(self.eps))

    def hardest_mean(self) -> float:
        """Return the mean in [−1, 1] about which those designs tell least."""
        if not self.designs:
            return 0.0
        means = np.linspace(-1, 1, 401)
        heads, tails = self.coins.chances((1 + means) / 2)
        information = (self.coins.lift**2 / (heads * tails + 1e-200)) @ self.shares
        return float(means[information.argmin()])

    @property
    def eps_max(self) -> float:
        return float(self.eps[0]) if len(self.eps) else 0.0

    @property
    def uninformative(self) -> bool:
        """Whether no user tells anything."""
        return not len(self.eps)

    @property
    def n_informative(self) -> int:
        """The number of users with ε above 0."""
        return round(self.n * self.keep("share", lambda: float(self.shares.sum())))

    @property
    def fewest(self) -> Array:
        """The fewest users that each tier can hold."""
        if self.counts is not None:
            return self.counts
        assert self.shortfall is not None
        return np.maximum(np.ceil(self.n * self.shares * (1 - 1e-12) - self.shortfall), 0)

    def power(self, exponent: int) -> Total:
        """Return the total of tanh(ε/2) to that power."""
        return self.summed(exponent, lambda eps: np.tanh(eps / 2) ** exponent)

    def summed(self, key: Hashable, term: Callable[[Array], Array]) -> Total:
        """Return the total of ``term(eps)``, remembered under `key`, in pieces that fit a cache."""

        def piece(start: int) -> Total:
            here = slice(start, start + _PIECE)
            return self._total(term(self.eps[start : start + _PIECE + 1]), here)

        starts = range(0, max(len(self.eps), 1), _PIECE)
        return self.keep(key, lambda: Total(*np.sum([piece(start) for start in starts], axis=0)))

    def total(self, values: Array) -> Total:
        """Sum `values`, whose last axis is the tiers, over the users."""
        return self._total(values, slice(None))

    def _total(self, values: Array, tiers: slice) -> Total:
        """Sum over `tiers`. `values` may go on to the tier after them."""
        shares = self.shares[..., tiers]
        mean = np.einsum("...j,...j->...", values[..., : shares.shape[-1]], shares)
        if self.shortfall is None:
            return Total(mean, 0.0, 0.0)
        # Summation by parts: a user short in the first j tiers is one more in tier j + 1.
        rise = np.diff(values, append=0.0)[..., : len(shares)] * self.shortfall[tiers]
        return Total(mean, -np.minimum(rise, 0).sum(-1), np.maximum(rise, 0).sum(-1))

    def low(self, values: Array) -> Any:
        return self.total(values).low(self.n)

    def high(self, values: Array) -> Any:
        return self.total(values).high(self.n)
