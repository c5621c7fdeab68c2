"""Separate reports: each user splits their ε evenly among the few metrics that it serves best."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.sample import Array


class Split(RotaChannel):
    name, title = "split", "separate reports on a few metrics"
    plan = "a few metrics a user, in separate reports"

    def candidates(self, eps: float, most: int) -> tuple[Array, Array]:
        # One report tells most, for its ε, at ε = 2.1773; for a rare trait, at a larger one.
        near = min(eps / 2.1773, most)
        sizes = np.append(np.floor(near * np.linspace(0, 1, 33)), np.ceil(near))
        sizes = np.unique(sizes.clip(1)).astype(np.int64)
        return sizes, np.zeros_like(sizes)

    def sign_eps(self, eps: Array, size: Array, radius: Array) -> Array:
        return eps / size

    def formula(self, eps: Any, size: Any, radius: Any, flips: Any) -> Any:
        return sp.tanh(eps / (2 * size))

    def form_text(self, eps: float, size: int, radius: int) -> str:
        return f"separately, each at ε = {eps / size:.4g}"


CHANNEL = Split()
