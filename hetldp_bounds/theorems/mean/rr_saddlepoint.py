"""The tilted Berry–Esseen bound with each tier's own moments. It suits rare traits best.

The numbered steps are those of docs/proofs/rr_saddlepoint.md.
"""

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import graded_edges
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins, design_weight
from hetldp_bounds.theorems.lemmas.tails import (
    Tail,
    define_tails,
    lower_tail,
    tail_values,
    upper_tail,
)
from hetldp_bounds.theorems.records import sharp_bound

_CELLS = 96


def cell_tails(case: Case, edges: Array) -> list[Tail]:
    """Return the bounds on the upper and the lower tail, for the cells of |θ| with these edges."""

    def bound() -> list[Tail]:
        # Step 1: the reports are coins, at the frequency f.
        coins, f = case.sample.coins, (1 + edges) / 2
        # Step 2: the tail lemma.
        sides = upper_tail, lower_tail
        return [side(coins, case.sample, f[:-1], f[1:], case.t / 2) for side in sides]

    return case.sample.keep(("rr", case.t, case.within), bound)


def cell_misses(case: Case) -> tuple[Array, Array]:
    """Return the edges of cells of |θ|, and the logarithm of a miss bound for each cell.

    An asymmetric design tells θ from −θ, so its cells are of θ itself.
    """
    edges = graded_edges(*(case.within if case.sample.designs else case.magnitudes), _CELLS)
    above, below = cell_tails(case, edges)
    return edges, np.logaddexp(above.log_at(case.sample.n), below.log_at(case.sample.n))


def _claim(case: Case, _: Choice) -> Claim:
    # Step 3: the two tails add, and the worst cell decides.
    edges, misses = cell_misses(case)
    worst = int(np.argmax(misses))

    def values() -> Values:
        tails = tail_values(cell_tails(case, edges), (1 + edges) / 2, [worst], case.sample.n)
        return Values(np.exp(misses[worst]), **tails)

    cell = edges[worst : worst + 2].tolist()
    return Claim(miss_at_most(misses[worst], case.beta), {"worst_cell": cell}, values)


def derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    weight = design_weight(eta, p, q) if design else eta
    a = let("a", "a user's weight, up to a common factor", weight, by=j)
    G = define_tails(let, p, q, a, lambda _: t / 2)
    statement = no.at_most(no.miss, G[1] + G[2])
    let.step(
        "The reports are coins at the frequency f = (1 + mean)/2, so a miss is an error of t/2 "
        "in f.",
        p,
    )
    let.step("Tilting and Berry–Esseen bound each tail, on a cell of f.", G)
    return let.conclude(f"The two tails add. Take the worst of {_CELLS} cells.", statement)


BOUND = sharp_bound(
    name="rr_saddlepoint",
    title="randomized response, tilted tier by tier",
    task="mean",
    side="upper",
    mechanism="rr",
    derive=derive,
    judge=_claim,
    tiers=50,
)
