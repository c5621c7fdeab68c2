"""The mechanism of Duchi, Jordan and Wainwright, whose cap is a whole hemisphere."""

from typing import Any

import numpy as np

from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.sample import Array


class Hemisphere(CapChannel):
    name, title = "duchi", "the hemisphere"

    def depth(self, eps: Array, dim: int) -> Array:
        return np.zeros(len(eps))

    def edge(self, radius: Any) -> Any:
        return 0


CHANNEL = Hemisphere()
