"""The tilted Berry–Esseen bound with each tier's own moments. It suits rare traits best."""

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import graded_edges
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.theorems.lemmas.tails import Tail, lower_tail, tail_steps, upper_tail

_CELLS = 96


def cell_misses(case: Case) -> tuple[Array, Array]:
    """Return the edges of cells of |θ|, and the logarithm of a miss bound for each cell."""
    sample = case.sample
    edges = graded_edges(*case.magnitudes, _CELLS)

    def tails() -> list[Tail]:
        coins, f = Coins.symmetric(sample.eps), (1 + edges) / 2
        return [side(coins, sample, f[:-1], f[1:], case.t / 2) for side in (upper_tail, lower_tail)]

    above, below = sample.keep(("rr", case.t, case.within), tails)
    return edges, np.logaddexp(above.log_at(sample.n), below.log_at(sample.n))


def _claim(case: Case, _: Choice) -> Claim:
    edges, misses = cell_misses(case)
    worst = int(np.argmax(misses))
    cell = edges[worst : worst + 2].tolist()
    return Claim(miss_at_most(misses[worst], case.beta), {"worst_cell": cell})


def two_tails(text: str) -> Derivation:
    """Return the bound on one tail, then the sum of two."""
    steps = tail_steps()
    both = no.at_most(no.miss, sum(no.named("P_tail P_mirror")))
    return Derivation(steps[-1].statement, (*steps, Step(text, both)))


BOUND = Bound(
    name="rr_saddlepoint",
    title="randomized response, tilted tier by tier",
    source=proof("rr_saddlepoint"),
    task="mean",
    side="upper",
    grade="sharp",
    mechanism="rr",
    derive=lambda: two_tails("Add the two tails at x = t, and take the worst cell."),
    judge=_claim,
    tiers=50,
)
