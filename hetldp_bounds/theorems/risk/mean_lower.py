"""The van Trees inequality for the mean squared error of a mean.

The numbered steps are those of docs/proofs/van_trees_rmse_lower.md.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins
from hetldp_bounds.theorems.records import for_designs, sharp_bound
from hetldp_bounds.theorems.risk.common import risk_at_least


def _information(case: Case, a: Array, b: Array) -> Array:
    """Return the information about the frequency, for each beta prior (a, b) on the window."""
    coins, (low, high) = case.sample.coins, case.within
    width, total = (high - low) / 2, a + b

    def chances(place: Array, rest: Array) -> tuple[Array, Array]:
        return coins.chances((1 + low) / 2 + width * place, (1 - high) / 2 + width * rest)

    # Step 2: the prior's mean of 1/h + 1/(1 − h).
    heads, tails = chances(a / total, b / total)
    fewer_heads = chances((a - 1) / (total + 1), (b + 2) / (total + 1))[0]
    fewer_tails = chances((a + 2) / (total + 1), (b - 1) / (total + 1))[1]
    spread = (coins.lift * width) ** 2 * (a * b / (total**2 * (total + 1)))[:, None]
    each = 1 / (heads * tails) + spread * (
        1 / (heads**2 * fewer_heads) + 1 / (tails**2 * fewer_tails)
    )
    # Step 3: the prior's own information.
    prior = (total - 1) * (total - 2) * (total - 4) / ((a - 2) * (b - 2) * width**2)
    return case.sample.high(coins.lift**2 * each) + prior


def _best_prior(case: Case) -> Choice:
    """Search the logarithms of a − 2 and b − 2, along their sum and their difference."""
    size, lean, reach = 10.0, 0.0, 12.0
    offsets = np.stack(np.meshgrid(*[np.linspace(-1, 1, 9)] * 2)).reshape(2, -1)
    for _ in range(16):
        sizes, leans = np.array([[size], [lean]]) + reach * offsets
        a, b = 2 + np.exp(np.clip([sizes + leans, sizes - leans], -5, 40))
        best = int(np.nan_to_num(_information(case, a, b), nan=np.inf).argmin())
        size, lean, reach = sizes[best], leans[best], reach * 0.6
    return {"a": float(a[best]), "b": float(b[best])}


def _claim(case: Case, choice: Choice) -> Claim:
    (low, high), a, b = case.within, choice.get("a", 3.0), choice.get("b", 3.0)
    if not high > low:
        return Claim(-math.inf)
    (information,) = _information(case, np.array([a]), np.array([b]))

    symbols = {"a": a, "b": b, "f_lo": (1 + low) / 2, "w": (high - low) / 2}
    # Step 4: the van Trees inequality.
    return risk_at_least(case, 4 / information, lambda: symbols, {"a": a, "b": b})


def _derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, _, q = define_coins(let, design)
    low = let("f_lo", "the least that the frequency (1 + mean)/2 can be")
    w = let("w", "the width of the frequencies that are possible")
    a = let("a", "the first shape of a beta prior on them; any above 2 is valid")
    b = let("b", "its second shape; any above 2 is valid")

    def chance(name: str, meaning: str, place: Any) -> Any:
        return let(name, f"the chance of a yes {meaning}", q[j] + eta * (low + w * place), by=j)[j]

    h = chance("h", "at the prior's mean", a / (a + b))
    below = chance("h_lo", "a little below that", (a - 1) / (a + b + 1))
    above = chance("h_hi", "a little above it", (a + 2) / (a + b + 1))
    v = let("v", "the prior's variance", w**2 * a * b / ((a + b) ** 2 * (a + b + 1)))
    each = 1 / (h * (1 - h)) + eta**2 * v * (1 / (h**2 * below) + 1 / ((1 - h) ** 2 * (1 - above)))
    reports = let("I_reports", "the reports' mean Fisher information", over_tiers(eta**2 * each))
    own = (a + b - 1) * (a + b - 2) * (a + b - 4) / ((a - 2) * (b - 2) * w**2)
    prior = let("I_prior", "the Fisher information of the prior", own)
    statement = no.at_least(t, 2 / sp.sqrt(reports + prior))
    let.step("No protocol tells more than one yes or no from each user.", h)
    let.step("Jensen's inequality bounds their mean information.", reports)
    let.step("The prior has information too.", prior)
    return let.conclude("By the van Trees inequality,", statement)


BOUND = sharp_bound(
    name="van_trees_rmse_lower",
    title="van Trees, with a beta prior",
    task="mean",
    side="lower",
    loss="rmse",
    scope=ANY,
    derive=_derive,
    judge=_claim,
    tune=_best_prior,
    examples=({"users": "1:20,4:30", "mean_within": (-0.9, 0.5)},),
    tiers=512,
)
_MIXED = {"users": "forced(3/4, 1/6, 1/12):50, channel(0.5, 0.3):30"}
BOUNDS = (BOUND, for_designs(BOUND, "design_rmse_lower", _derive, _MIXED))
