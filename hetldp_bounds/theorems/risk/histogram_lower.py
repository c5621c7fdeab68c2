"""The van Trees inequality for the mean squared ℓ₂ error of a histogram.

The numbered steps are those of docs/proofs/histogram_rmse_lower.md.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.risk.common import risk_at_least


def _signal(eps: Array, items: int) -> tuple[Array, Array]:
    """Step 2: return each tier's most information at the uniform histogram, and its k."""
    peak = items / (np.exp(eps) + 1)
    favoured = np.clip([np.floor(peak), np.floor(peak) + 1], 1, items - 1)
    signals = items * favoured * (items - favoured) / (items / np.expm1(eps) + favoured) ** 2
    at = signals.argmax(axis=0), np.arange(len(eps))
    return signals[at], favoured[at]


def _best_risk(case: Case, items: int) -> tuple[float, float]:
    """Return the bound from a prior on so many of the items, and the prior's shape."""
    signal = _signal(case.sample.eps, items)[0]
    plain, squares = case.sample.high(signal), case.sample.high((signal / items) ** 2)

    def information(excess: Array) -> Array:
        total = items * (2 + excess)
        # Step 3: the reports' mean information, and step 1: the prior's own.
        return plain + squares / (1 + excess) + (items - 1) * (total - 1) * (total - 2) / excess

    excess, least = lowest(information, 0.5, 1e12, 5)
    # Step 4: the van Trees inequality.
    return (items - 1.0) ** 2 / least, 2 + excess


def _best_items(case: Case) -> Choice:
    low, high = 2, case.dim
    for _ in range(3):
        tried = sorted({min(round(each), case.dim) for each in np.geomspace(low, high, 9)})
        best = int(np.argmax([_best_risk(case, items)[0] for items in tried]))
        low, high = tried[max(best - 1, 0)], tried[min(best + 1, len(tried) - 1)]
    return {"items": tried[best]}


def _claim(case: Case, choice: Choice) -> Claim:
    items = choice.get("items", case.dim)
    risk, shape = _best_risk(case, items)

    def symbols() -> dict[str, Any]:
        return {"D": items, "a": shape, "k": _signal(case.sample.eps, items)[1]}

    return risk_at_least(case, risk, symbols, {"items": items, "a": shape})


def _derive() -> Derivation:
    let = Proof()
    D = let("D", "the number of items that users hold; any from 2 to d is valid")
    a = let("a", "the shape of a Dirichlet prior on them; any above 2 is valid")
    own = (D - 1) * (D * a - 1) * (D * a - 2) / (a - 2)
    prior = let("I_prior", "the trace of the prior's Fisher information", own)
    k = let("k", "the number of items that the most telling report favours", by=j)[j]
    most = D * k * (D - k) / (D / (sp.exp(eps_j) - 1) + k) ** 2
    s = let("s", "the trace of its information at the uniform histogram", most, by=j)[j]
    mean = over_tiers(s + s**2 / (D**2 * (a - 1)))
    reports = let("I_reports", "a bound on the prior's mean of that trace, for all the users", mean)
    statement = no.at_least(t, (D - 1) / sp.sqrt(reports + prior))
    let.step("Take a Dirichlet prior on D of the items.", prior)
    let.step("The most telling report favours k items by the factor e^ε.", s)
    let.step("Jensen's inequality bounds its mean information.", reports)
    return let.conclude("By the van Trees inequality,", statement)


BOUND = sharp_bound(
    name="histogram_rmse_lower",
    title="van Trees, with a Dirichlet prior",
    task="histogram",
    side="lower",
    loss="rmse",
    needs=(DIM_ABOVE_ONE,),
    derive=_derive,
    judge=_claim,
    tune=_best_items,
    examples=({"users": "3:200", "dim": 6},),
    tiers=512,
)
