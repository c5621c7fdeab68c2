"""Distributions of one user's data, in standard form, as plain records that `validate` runs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hetldp_bounds.core.sample import Array


@dataclass(frozen=True)
class TwoValued:
    """The values −1 and 1, with this mean."""

    mean: float


@dataclass(frozen=True, eq=False)
class Discrete:
    """Each row of `values`, which are vectors or the numbers of items, with its chance."""

    name: str
    values: Array
    chances: Array

    @classmethod
    def uniform(cls, name: str, values: Array) -> Discrete:
        return cls(name, values, np.full(len(values), 1 / len(values)))


@dataclass(frozen=True)
class UniformOnSphere:
    """A uniformly random direction in `dim` dimensions."""

    dim: int


Distribution = TwoValued | Discrete | UniformOnSphere
