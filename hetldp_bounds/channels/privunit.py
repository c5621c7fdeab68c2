"""PrivUnit (Bhowmick, Duchi, Freudiger, Kapoor and Rogers), with the cap of least variance."""

from typing import Any

import numpy as np

from hetldp_bounds.channels.caps import Cap, CapChannel, cap_moment
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect

# A cap is no narrower than 1 − γ² = 1e-6, and is chosen for no larger ε, so nothing underflows.
_DEEPEST, _LARGEST_EPS = -np.log(1e-6), 600.0


class PrivUnit(CapChannel):
    name, title = "privunit", "PrivUnit"

    def depth(self, eps: Array, dim: int) -> Array:
        """The variance is least where γ is the mean cosine between a report and the vector."""
        gain, odds = -np.expm1(-eps), np.exp(-np.minimum(eps, _LARGEST_EPS))

        def too_wide(log_depth: Array) -> Array:
            depth = np.exp(log_depth)
            gamma = np.sqrt(-np.expm1(-depth))
            mass, first = cap_moment(dim, depth, 0), cap_moment(dim, depth, 1)
            return gain * (first - gamma * mass) > gamma * odds

        return np.exp(bisect(too_wide, np.full(len(eps), -320.0), np.log(_DEEPEST))[0])

    def edge(self, radius: Any) -> Any:
        return 1 / radius

    def cap(self, eps: Array, dim: int) -> Cap:
        # At an infinite ε the cap is one point: the user's own direction.
        direct, exact = np.isinf(eps) & (dim > 1), Cap(*np.array([1, 1, 1, 0, np.inf, 0]))
        usual = super().cap(eps, dim)
        return Cap(*(np.where(direct, a, b) for a, b in zip(exact, usual, strict=True)))


CHANNEL = PrivUnit()
