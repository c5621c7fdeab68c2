"""Randomized response: a value is rounded at random to an end of its range, and perhaps flipped."""

from typing import Any

import numpy as np

from hetldp_bounds.channels.base import Channel, Clients
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.tasks.mean import Mean


class RandomizedResponse(Channel):
    name, task, title = "rr", Mean.name, "randomized response"

    def clients(self, sample: Sample, settings: Any, dim: int, unit: float) -> Clients:
        weight = np.ones(len(sample.eps)) if settings.weights == "population" else sample.eta**2
        return Clients(1, weight, {"keep": (1 + sample.eta) / 2})


CHANNEL = RandomizedResponse()
