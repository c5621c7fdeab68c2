"""Optimal local hashing (Wang, Blocki, Li and Jha), with a hash that is exactly universal."""

import math

import numpy as np
from scipy.special import log_expit

from . import checks
from .base import Tier
from .checks import Array
from .histogram import HistogramMechanism

_MOST_BUCKETS = 2**31
_MOST_ITEMS = 2**32


def next_prime(least: int) -> int:
    """Return the first prime from ``least`` on.

    >>> next_prime(1), next_prime(32), next_prime(2**16)
    (2, 37, 65537)
    """
    prime = max(least, 2)
    while not np.all(prime % np.arange(2, math.isqrt(prime) + 1)):
        prime += 1
    return prime


class OLH(HistogramMechanism):
    """Each user hashes their item into g buckets, and reports a bucket by randomized response.

    g is the whole number nearest e^ε + 1. A report is three integers: a, b and the bucket. The hash
    is ((a·item + b) mod P) mod g, which each user draws afresh. Its b is uniform. Its a is uniform
    on 1 to P − 1, or else 0, with the small chance that makes two items share a bucket with
    chance exactly 1/g.

    Attributes
    ----------
    buckets : ndarray
        Each tier's g.
    prime : int
        P, the first prime from ``dim`` on.

    Examples
    --------
    >>> OLH([0.5, 1, 2, 4], dim=100).buckets.tolist()
    [3, 4, 8, 56]
    """

    name = "olh"
    numbers_per_user = 4

    def _prepare(self) -> tuple[Array, Array]:
        self.prime = prime = next_prime(checks.whole(self.dim, "dim", 1, _MOST_ITEMS))
        nearest = np.floor(np.exp(np.minimum(self.eps, 40)) + 1.5)
        g = np.minimum(nearest, _MOST_BUCKETS)
        self.buckets = g.astype(np.int64)
        # Short integers are faster, where a·item + b and the buckets fit in them.
        self._integers = np.int32 if max(prime**2, g.max()) < 2**31 else np.int64
        # With a above 0, two items go to a uniform pair of distinct residues.
        size, larger = np.divmod(prime, g)
        collide = size * (g * (size - 1) + 2 * larger) / (prime * (prime - 1.0))
        self.constant = (1 / g - collide) / (1 - collide)
        # A report is the user's own bucket with this chance, and otherwise a uniform one.
        self._keep = -np.expm1(-self.eps) / (1 + (g - 1) * np.exp(-self.eps))
        return 1 / g, self._keep * (1 - 1 / g)

    def _user_cost(self) -> float:
        return 4 + 3 * self.prime * float(self.counts @ (1 / self.buckets)) / self.n

    def _reports(self, reports: object) -> Array:
        rows = checks.numbers(reports, "reports")
        checks.shaped(rows, "reports", (None, 3), "one triple (a, b, bucket) a user")
        rows = checks.wholes(rows, "reports", 0, _MOST_ITEMS * 2)
        for column, name in enumerate("ab"):
            checks.wholes(rows[:, column], f"the {name} of reports", 0, self.prime - 1)
        return rows

    def _affine(self, a: Array, x: Array, b: Array | int = 0) -> Array:
        """Return (a·x + b) mod P, without overflow."""
        if self.prime > 2**31:
            b = b + ((a * (x >> 16) % self.prime) << 16)
            x = x & 0xFFFF
        value = a * x
        value += b
        value -= value // self.prime * self.prime  # numpy divides by a scalar quickly, but not in %
        return value

    def hash(self, a: Array, b: Array, items: Array, tier: Tier) -> Array:
        residue = self._affine(a, items, b)
        g = self.buckets[tier].astype(residue.dtype)
        return residue - residue // g * g

    def _draw(self, data: Array, tier: Tier, rng: np.random.Generator) -> Array:
        slope, offset, keep, other = rng.random((4, len(data)))
        reports, data = np.empty((3, len(data)), self._integers), data.astype(self._integers)
        a, b, bucket = reports
        constant = self.constant[tier]
        slope -= constant
        slope *= (self.prime - 1) / (1 - constant)
        a[:] = np.ceil(slope, out=slope).clip(0, self.prime - 1, out=slope)
        b[:] = np.multiply(offset, self.prime, out=offset)
        bucket[:] = np.multiply(other, self.buckets[tier], out=other)
        bucket += (self.hash(a, b, data, tier) - bucket) * (keep < self._keep[tier])
        return np.stack([a, b, bucket], axis=1)

    def _inverse(self, a: Array) -> Array:
        """Return 1/a modulo P, by Fermat's little theorem."""
        if len(a) > 2 * self.prime:
            return self._inverse(np.arange(self.prime))[a]
        inverse = np.ones_like(a)
        for bit in f"{self.prime - 2:b}":
            inverse = self._affine(inverse, inverse)
            inverse = self._affine(inverse, a) if bit == "1" else inverse
        return inverse

    def _votes(self, reports: Array, tier: Tier) -> tuple[Array, Array]:
        """Check a block's buckets, and return each user's g and their weight in the estimate."""
        g = np.broadcast_to(self.buckets[tier], len(reports))
        checks.require(reports[:, 2] < g, reports[:, 2], "the bucket of reports", "below its g")
        return g, np.broadcast_to(self.weights[tier] * self._stretch[tier], len(reports))

    def _total(self, reports: Array, tier: Tier, trials: int) -> Array:
        (a, b, bucket), (g, votes), prime = reports.T, self._votes(reports, tier), self.prime
        trial = np.arange(len(a)) // (len(a) // trials)
        # A constant hash supports every item or none.
        everything = np.bincount(trial, votes * ((a == 0) & (b % g == bucket)), trials)
        # Any other supports the items that it maps to bucket, bucket + g, and so on: one in g.
        inverse, votes = self._inverse(a), votes * (a > 0)
        first = self._affine(inverse, (bucket - b) % prime)
        step, sizes = self._affine(inverse, g % prime), (prime - bucket + g - 1) // g
        totals, most = np.zeros(trials * prime), int(sizes.max())
        span = max(1, max(2**15, len(totals)) // len(a))
        for start in range(0, most, span):
            places = np.arange(start, min(start + span, most))[:, None]
            items = self._affine(step, places, first)
            items += trial * prime
            totals += np.bincount(items.ravel(), (votes * (places < sizes)).ravel(), len(totals))
        totals = totals.reshape(trials, prime)[:, : self.dim] + everything[:, None]
        return totals - self._background(tier, len(a), trials)

    def tally_work(self, users: int) -> float:
        return float(users * self.dim / self.buckets[self.eps > 0].min(initial=self.dim))

    def _supports_of(self, items: Array, reports: Array, tier: int) -> Array:
        a, b, bucket = reports.T
        self._votes(reports, tier)  # This refuses a bucket that the tier does not have.
        return np.array([np.count_nonzero(self.hash(a, b, item, tier) == bucket) for item in items])

    def _estimate_items(self, reports: object, items: Array) -> Array:
        checked = self._reports(reports)
        sized: OLH = self._sized(len(checked), "reports")
        sized._need_information()
        totals = np.zeros(items.size)
        for users, tier in sized._blocks():
            (a, b, bucket), votes = checked[users].T, sized._votes(checked[users], tier)[1]
            totals += [votes @ (self.hash(a, b, item, tier) == bucket) for item in items.ravel()]
            totals -= sized._background(tier, len(a), 1)
        return self._finish(totals).reshape(items.shape)

    def _log_density(self, reports: Array, data: Array, tier: Tier) -> Array:
        (a, b, bucket), g, constant = reports.T, self.buckets[tier], self.constant[tier]
        drawn = np.where(a == 0, constant, (1 - constant) / (self.prime - 1)) / self.prime
        own = np.log(drawn) + log_expit(self.eps[tier] - np.log(g - 1))
        density = own - np.where(self.hash(a, b, data, tier) == bucket, 0, self.eps[tier])
        return np.where(bucket < g, density, -np.inf)
