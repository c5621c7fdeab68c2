"""The privacy of any shuffled mechanism, by the clones of Feldman, McMillan and Talwar.

The numbered steps are those of docs/proofs/shuffle_any.md.
"""

from __future__ import annotations

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.binomial import log_tail
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.trust import counts

_CELLS, _ROUGH_CELLS = 192, 12


def delta_at(
    honest: int, local_eps: float, eps: float, smallest: float, cells: int = _CELLS
) -> float:
    """Bound δ at `eps`, for so many honest users. The bound is close down to `smallest`."""
    others, rate = counts.others_among(honest), math.exp(-local_eps)
    mean, spread = others * rate, math.sqrt(others * rate * -math.expm1(-local_eps))
    least = max(mean - spread * math.sqrt(2 * math.log(1e4 / smallest)), 0)
    clones = np.unique(np.linspace(least, min(mean + 5 * spread + 6, others), cells).round())
    # Step 2: given the clones, the user's own randomized response hides among fair coins.
    alone = counts.deltas(local_eps, eps, np.zeros(1), np.zeros(1), 0.5, smallest)
    hidden = counts.deltas(local_eps, eps, np.zeros(len(clones)), clones, 0.5, smallest)
    falling = np.minimum.accumulate(np.append(alone, hidden))
    # Step 3: δ falls with the clones, so each cell takes its fewest.
    rest = np.array(-math.expm1(-local_eps))
    fewer = np.exp(log_tail(others - clones + 1, np.array(float(others)), rest)) if others else 0
    return float(falling[-1] - np.diff(falling) @ np.where(clones > 0, fewer, 0)) * (1 + 1e-12)


def eps_after(honest: int, local_eps: float, delta: float) -> float:
    """Return the ε that so many honest users have once their reports are shuffled."""
    return counts.least_eps(lambda eps: delta_at(honest, local_eps, eps, delta), local_eps, delta)


def local_eps_for(honest: int, eps: float, delta: float, *, roughly: bool = False) -> float:
    """Return a local ε that keeps `eps` after shuffling. It is lower if it is wanted `roughly`."""
    cells = _ROUGH_CELLS if roughly else _CELLS
    return counts.largest_local_eps(lambda x: delta_at(honest, x, eps, delta, cells), eps, delta)


def _derive() -> Derivation:
    let = Proof()
    others, local, _, a, b = counts.define_response(let)
    clones, y = let.index("C", "the clones"), let.index("y", "the count of one kind of clone")
    law = no.binomial_chance(clones, others, sp.exp(-local))
    g = let("g", "the chance of so many clones", law, by=clones)
    excess = sp.Max(a * sp.binomial(clones, y - 1) - b * sp.binomial(clones, y), 0) / 2**clones
    h = let("h", "the δ with so many clones", sp.Sum(excess, (y, 0, clones + 1)), by=clones)
    delta = let("delta", "the δ of approximate privacy")
    statement = no.at_most(delta, sp.Sum(g[clones] * h[clones], (clones, 0, others)))
    let.step("Each other user acts as a clone of ours with the chance e^(−ε₀).", g)
    let.step("Given the clones, one randomized response hides among fair coins.", h)
    return let.conclude("Average over the clones.", statement)


BOUND = sharp_bound(
    name="shuffle_any",
    title="any shuffled mechanism, by clones",
    derive=_derive,
    **counts.ABOUT_PRIVACY,
)
