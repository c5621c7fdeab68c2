"""The family of spikes on a uniform distribution, and what one report can tell of it.

The numbered steps are those of docs/proofs/birge_lower.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.special import xlog1py

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import excess
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import NO_CHOICE, ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.hard_families import Spikes
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.records import sharp_bound

_CELL_RATIO = 1.001


def entropy_gap(x: Any) -> Array:
    """Return F(1 + x), where F(a) = a ln a − a + 1, without cancellation."""
    y = np.log1p(x)
    return np.where(np.abs(x) < 0.1, x * y - excess(y), xlog1py(1 + x, x) - x)


def ratio_range(eps: Any, items: int, favoured: Any) -> tuple[Array, Array]:
    """Return how far above and below 1 the likelihood ratios of an extreme report lie.

    Such a report is e^ε times as likely under each of the `favoured` items as under the rest.
    """
    scale = -np.expm1(-eps) / (favoured + (items - favoured) * np.exp(-eps))
    return (items - favoured) * scale, np.minimum(favoured * scale, 1)


@lru_cache(maxsize=64)
def _information(eps: tuple[float, ...], items: int, height: float) -> tuple[Array, Array, Array]:
    """Step 2: return I(ε), rounded up, for each tier; and the ends of its cell of k."""
    cells = math.ceil(math.log(items) / math.log(_CELL_RATIO)) + 1
    edges = np.unique(np.round(np.geomspace(1, items, cells)))
    column, fewest, most = np.array(eps)[:, None], edges[:-1], edges[1:] - 1
    up, down = ratio_range(column, items, fewest)[0], ratio_range(column, items, most)[1]
    mean = (down * entropy_gap(height * up) + up * entropy_gap(-height * down)) / (up + down)
    worst = mean.argmax(axis=1)
    return mean.max(axis=1), fewest[worst], most[worst]


def _height(case: Case, items: int) -> float:
    """Step 1: return α, or infinity if the spikes cannot be 2t from the uniform distribution."""
    fits = items <= (items - 1) * case.steps_across
    return min(2 * case.t * items / (items - 1), 1.0) if fits else math.inf


class Need(NamedTuple):
    """The information that success needs, what a search chose, and the values of its symbols."""

    information: float
    parameters: Choice = NO_CHOICE
    symbols: Choice = NO_CHOICE


class Symbols(NamedTuple):
    """The symbols of the family: the number of items, α, and the reports' information."""

    items: Any
    height: Any
    information: Any


def entropy_formula(ratio: Any) -> Any:
    """Return F(ratio) = ratio·ln(ratio) − ratio + 1 in sympy."""
    return ratio * sp.log(ratio) - ratio + 1


def ratio_formula(level: Any, items: Any, favoured: Any) -> tuple[Any, Any]:
    """Return `ratio_range` in sympy, at the privacy `level` ε."""
    scale = (1 - sp.exp(-level)) / (favoured + (items - favoured) * sp.exp(-level))
    return (items - favoured) * scale, favoured * scale


def _define_family(let: Proof) -> Symbols:
    """Define the spikes and what the reports tell of them, and add steps 1 and 2."""
    items = let("m", "the number of the d items that the family uses, which is searched")
    alpha = let("alpha", "the height of a spike", 2 * t * items / (items - 1))
    fewest = let("k_lo", "the fewest items that a report favours, in the worst cell of that", by=j)
    most = let("k_hi", "the most items that it favours, in that cell", by=j)
    above = ratio_formula(eps_j, items, fewest[j])[0]
    below = ratio_formula(eps_j, items, most[j])[1]
    up = let("a", "how far such a report's likelihood ratio can be above 1", above, by=j)[j]
    down = let("b", "how far it can be below 1", below, by=j)[j]
    mean = down * entropy_formula(1 + alpha * up) + up * entropy_formula(1 - alpha * down)
    meaning = "the most KL divergence of one report from a spike to the uniform, on average"
    each = let("C", meaning, mean / (up + down), by=j)
    information = let("I", "that of all the reports", over_tiers(each[j]))
    let.step(
        "Take the uniform distribution on m items, and for each item the spike that moves the "
        "share alpha of the mass to it. No estimate is less than t from two of them.",
        alpha,
    )
    let.step("A report tells most when it favours some k items by the whole factor e^ε.", each)
    return Symbols(items, alpha, information)


def spike_bound(
    name: str,
    title: str,
    needed: Callable[[Case, int, float], Need],
    steps: Callable[[Proof, Symbols], Derivation],
) -> Bound:
    """Return the bound that the users' information must reach ``needed(case, items, α)``.

    `steps` adds the steps that follow those of the family, and returns the Derivation.
    """

    def judge(case: Case, choice: Choice) -> Claim:
        items = choice.get("items", case.dim)
        if (height := _height(case, items)) > 1 or case.beta >= items / (items + 1):
            return Claim(-math.inf)
        least, chosen, symbols = needed(case, items, height)
        if not least > 0:
            return Claim(-math.inf)
        each, fewest, most = _information(tuple(case.sample.eps.tolist()), items, height)
        total = case.sample.high(each)
        return Claim(
            np.log(least / total) - ROUNDING,
            {"items": items, "alpha": height, **chosen},
            lambda: Values(least, m=items, k_lo=fewest, k_hi=most, C=each, I=total, **symbols),
        )

    def tune(case: Case) -> Choice:
        grid = sorted({min(3, case.dim), *(round(x) for x in np.geomspace(2, case.dim, 9))})
        return max(({"items": items} for items in grid[::-1]), key=lambda c: judge(case, c).margin)

    def derive() -> Derivation:
        let = Proof()
        return steps(let, _define_family(let))

    return sharp_bound(
        name=name,
        title=title,
        task="histogram",
        side="lower",
        needs=(DIM_ABOVE_ONE,),
        derive=derive,
        judge=judge,
        tune=tune,
        family=lambda case, chosen: Spikes(case.t, chosen["items"], chosen["alpha"]),
        tiers=128,
        precision=1e-5,
    )
