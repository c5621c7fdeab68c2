"""The tilted Berry–Esseen bound with each tier's own moments. It suits rare traits best.

The numbered steps are those of docs/proofs/rr_saddlepoint.md.
"""

from functools import partial
from typing import Any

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
from hetldp_bounds.theorems.lemmas.tails import Tails, both_tails, define_tails
from hetldp_bounds.theorems.records import sharp_bound

CELLS = 96


def cell_tails(case: Case, edges: Array) -> Tails:
    """Return the bounds on the upper and the lower tail, for the cells of |θ| with these edges."""
    # Step 1: the reports are coins, at the frequency f.
    coins, f = case.sample.coins, (1 + edges) / 2
    # Step 2: the tail lemma.
    tails = partial(both_tails, coins, case.sample, f, case.t / 2)
    return case.sample.keep(("rr", case.t, case.within), tails)


def cell_misses(case: Case) -> tuple[Array, Array]:
    """Return the edges of cells of |θ|, and the logarithm of a miss bound for each cell.

    An asymmetric design tells θ from −θ, so its cells are of θ itself.
    """
    edges = graded_edges(*(case.within if case.sample.designs else case.magnitudes), CELLS)
    return edges, cell_tails(case, edges).log_at(case.sample.n)


def _claim(case: Case, _: Choice) -> Claim:
    # Step 3: the two tails add, and the worst cell decides.
    edges, misses = cell_misses(case)
    worst = int(np.argmax(misses))

    def values() -> Values:
        tails = cell_tails(case, edges).values([worst], case.sample.n)
        return Values(np.exp(misses[worst]), **tails)

    cell = edges[worst : worst + 2].tolist()
    return Claim(miss_at_most(misses[worst], case.beta), {"worst_cell": cell}, values)


def conclude_by_cells(let: Proof, p: Any, q: Any, a: Any) -> Derivation:
    """Finish a proof with steps 2 and 3, for coins with the chances p and q and the weights a."""
    G = define_tails(let, p, q, a, lambda _: t / 2)
    let.step("Tilting and Berry–Esseen bound each tail, on a cell of f.", G)
    statement = no.at_most(no.miss, G[1] + G[2])
    return let.conclude(f"The two tails add. Take the worst of {CELLS} cells.", statement)


def derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    weight = design_weight(eta, p, q) if design else eta
    a = let("a", "a user's weight, up to a common factor", weight, by=j)
    let.step(
        "The reports are coins at the frequency f = (1 + mean)/2, so a miss is an error of t/2 "
        "in f.",
        p,
    )
    return conclude_by_cells(let, p, q, a)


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
