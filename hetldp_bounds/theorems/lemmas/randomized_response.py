"""Randomized response in sympy, as the statements for a mean use it."""

from __future__ import annotations

from typing import Any

import sympy as sp

from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.statements.notation import eps_j, j

# A bound that sums a law on few tiers gains too little to make up for a larger loss.
LITTLE_LOST = Hypothesis(
    "tiers near enough in ε to be merged", test=lambda case: (case.merging_keeps or 1) >= 0.85
)


def define_eta(let: Definitions) -> Any:
    """Define η, and return its value in tier j."""
    meaning = "the share of the signal that randomized response keeps"
    return let("eta", meaning, sp.tanh(eps_j / 2), by=j)[j]


def define_coins(let: Definitions) -> tuple[Any, Any, Any]:
    """Define η and the chances of the report +1. Return η in tier j, then p and q."""
    eta = define_eta(let)
    p = let("p", "the chance of the report +1 from a user who holds +1", (1 + eta) / 2, by=j)
    q = let("q", "that chance from a user who holds −1", (1 - eta) / 2, by=j)
    return eta, p, q
