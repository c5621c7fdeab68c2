"""The mechanism of Duchi, Jordan and Wainwright, whose cap is a whole hemisphere."""

import numpy as np

from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.sample import Array


class Hemisphere(CapChannel):
    name, title = "duchi", "the hemisphere"

    def depth(self, eps: Array, dim: int) -> Array:
        return np.zeros(len(eps))


CHANNEL = Hemisphere()
