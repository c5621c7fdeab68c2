"""Distributions of one user's data, in standard form, as plain records that `validate` runs."""

from __future__ import annotations

from dataclasses import dataclass

from hetldp_bounds.core.sample import Array


@dataclass(frozen=True)
class TwoValued:
    """The values −1 and 1, with this mean."""

    mean: float


@dataclass(frozen=True, eq=False)
class EquallyLikely:
    """Each row of `values`, which are vectors or the numbers of items, with the same chance."""

    name: str
    values: Array


@dataclass(frozen=True)
class UniformOnSphere:
    """A uniformly random direction in `dim` dimensions."""

    dim: int


@dataclass(frozen=True, eq=False)
class SignMixture:
    """A row of `means` is drawn with its chance, and then independent signs with those means."""

    name: str
    means: Array
    chances: Array


Distribution = TwoValued | EquallyLikely | UniformOnSphere | SignMixture
