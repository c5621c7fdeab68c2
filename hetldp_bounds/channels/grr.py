"""Generalised randomized response: a report is one item, likelier to be the user's own."""

from typing import Any

from hetldp_bounds.channels.items import ItemChannel, Support
from hetldp_bounds.channels.subset import subset_support
from hetldp_bounds.core.sample import Array


class GeneralisedRandomizedResponse(ItemChannel):
    name, title = "grr", "generalised randomized response"
    sums_to_one = True

    def support(self, eps: Array, dim: int, settings: Any) -> Support:
        return subset_support(eps, dim, 1)

    def bits(self, eps: Array, dim: int, settings: Any) -> int:
        return max((dim - 1).bit_length(), 1)


CHANNEL = GeneralisedRandomizedResponse()
