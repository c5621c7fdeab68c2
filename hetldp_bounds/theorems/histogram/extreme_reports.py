"""What one report can tell about a step in a histogram whose items are placed at random.

The proof is in docs/proofs/extreme_reports.md.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.notation import eps_j, j


class Extremes(NamedTuple):
    """Cells of k, by tier and cell, for the reports that favour k items by the factor e^ε.

    Such a report has the likelihood ratio Δ·(1 + floor) on those items, and Δ·floor on the rest.
    """

    first: Array
    last: Array
    floor: Array
    items: int

    def lift(self, favoured: Array) -> Array:
        """Return Δ, which falls as more items are favoured."""
        return self.items / (self.items * self.floor + favoured)

    def worst(self, values: Array, **more: Array) -> tuple[Array, dict[str, Array]]:
        """Return each tier's largest value, and the ends of its cell and `more` there, by name."""
        at = np.arange(len(values)), values.argmax(axis=1)
        there = {"k_lo": self.first, "k_hi": self.last, **more}
        return values[at] * (1 + 1e-12), {name: each[at] for name, each in there.items()}


@lru_cache(maxsize=64)
def extremes(eps: tuple[float, ...], items: int, cells: int, centre: float) -> Extremes:
    """Cover k = 1 … d − 1 by cells, which are narrowest where k/(d − k) is e^(−centre·ε)."""
    column = np.array(eps)[:, None]
    if items <= cells:
        first = last = np.broadcast_to(np.arange(1.0, items), (len(eps), items - 1))
    else:
        even = np.linspace(-1, 1, cells - 1)
        log_odds = np.sinh(even * 5) / np.sinh(5) * 30 - centre * np.minimum(column, 30)
        inner = np.clip(np.round(items / (1 + np.exp(-log_odds))), 1, items - 1)
        first = np.pad(inner, [(0, 0), (1, 0)], constant_values=1)
        last = np.maximum(np.pad(inner, [(0, 0), (0, 1)], constant_values=items) - 1, first)
    return Extremes(first, last, 1 / np.expm1(column), items)


def step_information(
    eps: Array, items: int, length: float, skew: float, spread: float
) -> tuple[Array, dict[str, Array]]:
    """Bound each tier's part of a weighted sum of V, over 4t², for any ε-LDP channel.

    The arguments are the same weighted sums of ‖v‖², of Σv²g and of ‖g‖². The result is that of
    `Extremes.worst`.
    """
    cells = extremes(tuple(eps.tolist()), items, 129, 1.0)
    # Δ²q rises with k up to d/(e^ε + 1), and then falls.
    k = np.clip(items / (1 / cells.floor + 2), cells.first, cells.last)
    signal = cells.lift(k) ** 2 * k * (items - k) / (items * (items - 1.0))
    # Δ·(d − 2k) falls as k grows.
    end = cells.last if skew > 0 else cells.first
    third = skew * cells.lift(end) * (items - 2 * end) / max(items - 2, 1)
    base = cells.lift(cells.last) * cells.floor
    series = length - third + cells.lift(cells.first) ** 2 * spread / base
    return cells.worst(signal * np.fmin(series, length / base), k_m=k)


def define_extremes(let: Definitions, items: Any) -> Extremes:
    """Return each tier's worst cell of k, in sympy."""
    first = let("k_lo", "the fewest items that a report favours, in the worst cell of that", by=j)
    last = let("k_hi", "the most items that it favours, in that cell", by=j)
    floor = let("f", "the odds against a favoured item", 1 / (sp.exp(eps_j) - 1), by=j)
    return Extremes(first[j], last[j], floor[j], items)


def step_formula(let: Definitions, items: Any, length: Any, skew: Any, spread: Any) -> Any:
    """Return `step_information` for tier j, in sympy."""
    cells = define_extremes(let, items)
    best = no.nearest(items / (sp.exp(eps_j) + 1), cells.first, cells.last)
    k = let("k_m", "the number in that cell that gives the most signal", best, by=j)[j]
    signal = cells.lift(k) ** 2 * k * (items - k) / (items * (items - 1))
    ratio = cells.lift(cells.last) * cells.floor
    base = let("l", "the least likelihood ratio of such a report", ratio, by=j)[j]
    series = length + cells.lift(cells.first) ** 2 * spread / base
    if skew != 0:
        ends = (skew * cells.lift(end) * (items - 2 * end) for end in (cells.first, cells.last))
        series -= no.least(*ends) / (items - 2)
    return signal * no.least(series, length / base)
