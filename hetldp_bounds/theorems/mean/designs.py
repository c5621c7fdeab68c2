"""The bounds for a mean, for users who run asymmetric yes/no designs.

Each is a bound for randomized response, whose proof uses only the two chances of a yes. What
changes is in docs/proofs/designs.md.
"""

from __future__ import annotations

from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import beta, t
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins, design_weight
from hetldp_bounds.theorems.mean import (
    chain_lattice,
    chain_lower,
    rr_exact,
    rr_normal,
    rr_population,
    rr_saddlepoint,
)
from hetldp_bounds.theorems.records import for_designs

_MIXED = "forced(3/4, 1/6, 1/12):{}, channel(0.5, 0.3):{}"
_USUAL = {"users": _MIXED.format(500, 300)}


def _carried(module: ModuleType, name: str, how: str, *examples: Choice, **changes: Any) -> Bound:
    """Return the bound of `module` for a design."""
    title = f"an asymmetric design, {how}"
    return for_designs(module.BOUND, name, module.derive, *examples, title=title, **changes)


def _normal_claim(case: Case, _: Choice) -> Claim:
    sample, coins = case.sample, case.sample.coins
    if case.equal_weights:  # Each tier may have its own frequency.
        coins, chance = coins.equally_weighted(), np.clip(0.5, coins.q, coins.p)
    else:
        # The variance is a parabola in the frequency.
        squares = coins.weight**2 * coins.lift * sample.shares
        peak = squares @ (0.5 - coins.q) / (squares @ coins.lift)
        chance = coins.q + coins.lift * np.clip(peak, *(1 + np.array(case.within)) / 2)
    variance = (coins.weight**2 * chance * (1 - chance)) @ sample.shares
    variance *= 4 / (sample.n * ((coins.weight * coins.lift) @ sample.shares) ** 2)
    symbols = {"m": chance, "e": case.equal_weights}
    return rr_normal.normal_claim(case, variance, -ndtri(case.beta / 2), lambda: symbols)


def _derive_normal(design: bool) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    equally = let("e", "1 if every user must have the same weight, and otherwise 0")
    weight = no.either(1 / eta, no.equal(equally, 1), design_weight(eta, p, q))
    a = let("a", "a user's weight, up to a common factor", weight, by=j)[j]
    m = let("m", "the chance of a yes, where the variance is largest", by=j)[j]
    variance = 4 * over_tiers(a**2 * m * (1 - m)) / over_tiers(a * eta) ** 2
    v = let("v", "the estimate's largest variance", variance)
    statement = no.equal(t, sp.sqrt(2 * v) * sp.erfcinv(beta))
    return let.conclude("Take the error to be normal.", statement)


_TILTED = _carried(rr_saddlepoint, "design_saddlepoint", "tilted tier by tier", _USUAL)
_CHAIN = _carried(chain_lower, "design_chain_lower", "by a chain of Le Cam pairs", _USUAL)
LATTICE = _carried(
    chain_lattice,
    "design_chain_lattice",
    "by a chain that is summed on a lattice",
    {"users": _MIXED.format(3, 2), "n": 5, "error": 0.45},
    anchor=_CHAIN,
)
_ONE_TIER = {"users": "unrelated(1/2, 1/12):200"}
_ALIKE = {**_USUAL, "n": 501, "weights": "population"}

BOUNDS = (
    _carried(rr_exact, "design_exact", "by the binomial law", _ONE_TIER, anchor=_TILTED),
    _TILTED,
    _carried(rr_population, "design_population", "each user weighted alike", _ALIKE),
    _CHAIN,
    LATTICE,
    for_designs(
        replace(rr_normal.BOUND, judge=_normal_claim),
        "design_normal",
        _derive_normal,
        _USUAL,
        _ALIKE,
        title="an asymmetric design, if its error were normal",
    ),
)
