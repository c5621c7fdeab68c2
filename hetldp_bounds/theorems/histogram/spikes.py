"""The family of spikes on a uniform distribution, and what one report can tell of it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import xlog1py

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import excess
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Step, over_users
from hetldp_bounds.statements.hard_families import Spikes
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import d, t

_CELL_RATIO = 1.001


def entropy_gap(x: Any) -> Array:
    """Return f(1 + x), where f(a) = a ln a − a + 1, without cancellation."""
    y = np.log1p(x)
    return np.where(np.abs(x) < 0.1, x * y - excess(y), xlog1py(1 + x, x) - x)


def ratio_range(eps: Any, items: int, favoured: Any) -> tuple[Array, Array]:
    """Return how far above and below 1 the likelihood ratios of an extreme report lie."""
    scale = -np.expm1(-eps) / (favoured + (items - favoured) * np.exp(-eps))
    return (items - favoured) * scale, np.minimum(favoured * scale, 1)


@lru_cache(maxsize=64)
def _information(eps: tuple[float, ...], items: int, height: float) -> Array:
    """Return I(ε), rounded up, for each tier."""
    cells = math.ceil(math.log(items) / math.log(_CELL_RATIO)) + 1
    edges = np.unique(np.round(np.geomspace(1, items, cells)))
    column = np.array(eps)[:, None]
    up, down = (
        ratio_range(column, items, edges[:-1])[0],
        ratio_range(column, items, edges[1:] - 1)[1],
    )
    mean = (down * entropy_gap(height * up) + up * entropy_gap(-height * down)) / (up + down)
    return mean.max(axis=1)


def _height(case: Case, items: int) -> float:
    """Return α, or infinity when the spikes cannot be 2t from the uniform distribution."""
    fits = items <= (items - 1) * case.steps_across
    return min(2 * case.t * items / (items - 1), 1.0) if fits else math.inf


def spike_bound(
    name: str,
    title: str,
    needed: Callable[[Case, int, float], tuple[float, Choice]],
    steps: Callable[[Any], tuple[Step, ...]],
) -> Bound:
    """Return the bound that the users' information must reach ``needed(case, items, α)``."""

    def judge(case: Case, choice: Choice) -> Claim:
        items = choice.get("items", case.dim)
        if (height := _height(case, items)) > 1 or case.beta >= items / (items + 1):
            return Claim(-math.inf)
        least, chosen = needed(case, items, height)
        if not least > 0:
            return Claim(-math.inf)
        total = case.sample.high(_information(tuple(case.sample.eps.tolist()), items, height))
        return Claim(np.log(least / total) - ROUNDING, {"items": items, "alpha": height, **chosen})

    def tune(case: Case) -> Choice:
        grid = sorted({min(3, case.dim), *(round(x) for x in np.geomspace(2, case.dim, 9))})
        return max(({"items": items} for items in grid[::-1]), key=lambda c: judge(case, c).margin)

    def derive() -> Derivation:
        alpha, ratio, each = no.named("alpha a I")
        f = 1 + alpha * (ratio - 1)
        last = steps(over_users(each, each))
        return Derivation(
            last[-1].statement,
            (
                Step(
                    "Take the uniform U and each P_v = (1 − α)U + αe_v. No estimate suits two "
                    "of them when",
                    no.equal(alpha, 2 * t * d / (d - 1)),
                ),
                Step(
                    "A report's KL(P_v‖U), averaged over v, is largest when its likelihood ratio a "
                    "takes two values, e^ε apart. Call that largest value I.",
                    no.equal(each, sp.Function("max")(no.Mean(f * sp.log(f) - f + 1))),
                ),
                *last,
            ),
        )

    return Bound(
        name=name,
        title=title,
        source=proof(name),
        task="histogram",
        side="lower",
        grade="sharp",
        needs=(DIM_ABOVE_ONE,),
        derive=derive,
        judge=judge,
        tune=tune,
        family=lambda case, chosen: Spikes(case.t, chosen["items"], chosen["alpha"]),
        tiers=128,
        precision=1e-5,
    )
