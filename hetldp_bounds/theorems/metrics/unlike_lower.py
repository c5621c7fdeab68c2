"""A lower bound for unlike metrics together, which share each report's information.

The proof is the last section of docs/proofs/signs_lower.md.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.searching import climb
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements.claim import ROUNDING, Choice
from hetldp_bounds.tasks.base import Task
from hetldp_bounds.tasks.vector import Vector
from hetldp_bounds.theorems.lemmas.first_wrong_item import CAPS, miss_margin, spare_miss
from hetldp_bounds.theorems.lemmas.least_information import least_information, prior_information
from hetldp_bounds.theorems.metrics.ceiling import ceiling
from hetldp_bounds.theorems.metrics.sign_lattices import Lattice, charged
from hetldp_bounds.theorems.vector.van_trees_lower import least_slope

NAME, TIERS = "unlike_lower", 64
_MOST_LATTICES = 48
# A metric whose error is this many times the least one's adds under 1% of that one's cost.
_NEGLIGIBLE = 30


class Target(NamedTuple):
    """So many `copies` of a task, each to be estimated within `t`, in standard form."""

    task: Task
    t: float
    copies: int


@lru_cache(maxsize=4096)
def vector_information(dim: int, t: float, beta: float) -> float:
    """Return the Fisher information that the reports must hold on a projected normal's centre."""

    def shortfall(radius: Array) -> Array:
        needed = least_information(dim, beta) * (least_slope(dim, radius) / t) ** 2
        return prior_information(dim) / radius**2 - needed

    return max(-lowest(shortfall, 1e-9 * math.sqrt(dim), 3 * math.sqrt(dim))[1], 0.0)


def _lattices(errors: Mapping[float, int], beta: float, width: float) -> list[Lattice]:
    """Return a lattice for each error of a sign. Many errors are rounded up to a few."""
    least = min(errors, default=1.0)
    kept = Counter({t: count for t, count in errors.items() if t < min(_NEGLIGIBLE * least, 0.99)})
    if len(kept) > _MOST_LATTICES:
        steps, merged = np.geomspace(least, max(kept), _MOST_LATTICES), Counter[float]()
        for t, count in kept.items():
            merged[max(t, float(steps[min(int(steps.searchsorted(t)), len(steps) - 1)]))] += count
        kept = merged
    # With normal errors, the best protocol would give a step of 2t about this information.
    hardest = 4 * ndtri(beta / (2 * sum(n * (least / t) ** 2 for t, n in kept.items()) + 2)) ** 2
    return [
        Lattice(
            t,
            count,
            int(np.clip(round(width * t ** (-1 / 3)), 2, min(40, 1 + 0.995 / t))),
            size=1 + 16 * math.log(t / least) / hardest,
        )
        for t, count in sorted(kept.items())
    ]


def margin(sample: Sample, targets: Sequence[Target], beta: float, choice: Choice) -> float:
    """Return a margin that is above 0 only if no non-interactive protocol meets every target."""
    if sample.uninformative:
        return -math.inf
    signs, vectors, dimensions = Counter[float](), 0.0, 0
    for task, t, copies in targets:
        if choice["whole_vectors"] and isinstance(task, Vector):
            vectors += copies * vector_information(task.dim, t, beta)
            dimensions += copies * task.dim
        else:
            signs[t * task.sign_stretch] += copies
    with np.errstate(all="ignore"):
        lattices = _lattices(signs, beta, choice["width"])
        ways = charged(sample, lattices, beta, choice["cap"]) if lattices else []
        if not vectors:
            margins = [miss_margin(way.pairs, way.lines, way.charge, beta) for way in ways]
            return max(margins, default=-math.inf)
        on_signs = max([0.0, *(spare_miss(way.pairs, way.lines, beta) / way.rate for way in ways)])
        most = sample.high(np.minimum(ceiling(sample.eps)["g"] ** 2, dimensions + signs.total()))
        return float(np.log((on_signs + vectors) / most)) - 2 * ROUNDING


def best_parameters(sample: Sample, targets: Sequence[Target], beta: float) -> Choice:
    """Search the lattices' width, the cap, and whether a vector counts whole or by one axis."""
    lists: dict[str, Sequence[object]] = {
        "width": (0.01, 0.7, 1.0, 1.4, 2.0),
        "cap": CAPS,
        "whole_vectors": (False, True),
    }
    starts = [{"width": 3, "cap": 1, "whole_vectors": place} for place in (0, 1)]
    return climb(lambda choice: margin(sample, targets, beta, choice), lists, starts)
