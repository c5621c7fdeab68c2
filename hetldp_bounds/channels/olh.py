"""Optimal local hashing: a report is a hash function, and a bucket that is likelier the user's."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from hetldp_bounds.channels.base import Clients
from hetldp_bounds.channels.items import ItemChannel, Support
from hetldp_bounds.core import checks
from hetldp_bounds.core.sample import Array, Sample

_MOST_BUCKETS = 2**31


def _prime(dim: int) -> int:
    return int(sp.nextprime(dim - 1))


class OptimalLocalHashing(ItemChannel):
    """Each user draws their own hash, under which two items collide with chance 1/buckets."""

    name, title = "olh", "optimal local hashing"
    shared_randomness = "its hash"
    headings: ClassVar[Mapping[str, str]] = {**ItemChannel.headings, "buckets": "buckets"}
    setting_meanings: ClassVar[dict[str, str]] = {"buckets": "the number of values of the hash"}
    statable = "buckets"

    def buckets(self, eps: Array) -> Array:
        """Return the whole number nearest e^ε + 1, which gives a rare item the least variance."""
        usual = np.minimum(np.floor(np.exp(np.minimum(eps, 40)) + 1.5), _MOST_BUCKETS)
        return self.stated_at(eps, usual)

    def stating(self, stated: Mapping[float, int], dim: int) -> ItemChannel:
        for buckets in stated.values():
            checks.whole(buckets, "‹buckets›", 2, _MOST_BUCKETS)
        return super().stating(stated, dim)

    def support(self, eps: Array, dim: int, settings: Any) -> Support:
        buckets = self.buckets(eps)
        others = (buckets - 1) * np.exp(-eps)
        p, not_q = 1 / (1 + others), 1 - 1 / buckets
        return Support(p, 1 / buckets, others * p, not_q, -np.expm1(-eps) * p * not_q)

    def formulas(self, eps: Any, dim: Any) -> tuple[Any, Any]:
        buckets = sp.Symbol("buckets")
        return 1 / (1 + (buckets - 1) * sp.exp(-eps)), 1 / buckets

    def bits(self, eps: Array, dim: int, settings: Any) -> int:
        # The hash is two residues modulo the prime.
        return (_prime(dim) ** 2 * int(self.buckets(eps).max()) - 1).bit_length()

    def clients(self, sample: Sample, settings: Any, dim: int, unit: float) -> Clients:
        usual = super().clients(sample, settings, dim, unit)
        return usual._replace(
            settings={"buckets": self.buckets(sample.eps).astype(int), **usual.settings}
        )


CHANNEL = OptimalLocalHashing()
