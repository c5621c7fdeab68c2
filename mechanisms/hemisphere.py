"""The hemisphere sampler of Duchi, Jordan and Wainwright, with a weighted mean."""

import numpy as np

from .checks import Array
from .vector import CapMechanism


class Hemisphere(CapMechanism):
    """Each user reports a point of a sphere, e^ε times likelier on their own side of it.

    ``privatize`` is the bare sampler: a report's mean is the user's vector. The "optimal" weights
    are ∝ tanh²(ε/2), and the "paper" ones ∝ ε², which suit only ε ≤ 1.

    Examples
    --------
    >>> Hemisphere(1.0, dim=1).report_norm.round(3).tolist()
    [2.164]
    """

    name = "duchi"
    rules = ("optimal", "paper", "population")

    def _rule(self, rule: str) -> Array:
        if rule != "paper":
            return super()._rule(rule)
        # The cap keeps the square finite, and leaves an infinite ε all the weight.
        return np.minimum(self.eps, 1e150) ** 2
