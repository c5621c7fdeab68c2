"""The van Trees inequality for quantiles, in sympy: t²·I ≥ K_d(β).

The proof is in docs/proofs/least_information.md.
"""

from __future__ import annotations

from typing import Any

import sympy as sp

from hetldp_bounds.core.least_information import best_well, least_information, prior_information
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.symbols import beta

__all__ = ["define_least_information", "least_information", "prior_information", "well_values"]


def define_least_information(let: Definitions, dim: Any) -> Any:
    """Define K_d(β) in sympy, and return it. `well_values` fills it in."""
    q = let("q", "how fast the best density's root decays outside the ball; it is searched")
    kappa = let("kappa", "how fast that root bends inside the ball")
    if dim == 1:
        let.such_that(kappa, no.equal(kappa * sp.tan(kappa), q))
    else:
        inside = kappa * sp.besselj(dim / 2, kappa) / sp.besselj(dim / 2 - 1, kappa)
        outside = q * sp.besselk(dim / 2, q) / sp.besselk(dim / 2 - 1, q)
        let.such_that(kappa, no.equal(inside, outside))
    meaning = "the least Fisher information of a density with the mass 1 − β in a unit ball"
    return let("K", meaning, 4 * (kappa**2 * (1 - beta) - q**2 * beta))


def well_values(dim: int, beta: float) -> dict[str, float]:
    """Return the values for `define_least_information`."""
    _, kappa, q = best_well(dim, beta)
    return {"kappa": kappa, "q": q}
