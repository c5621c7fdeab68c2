"""The paper's upper bound for weighted randomized response."""

import sympy as sp

from hetldp_bounds.facts import hoeffding_radius, hoeffding_tail
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import at_most, equal, miss
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import T, beta, eps, t


def _derive() -> Derivation:
    let = Proof()
    w = let("w", "a user's weight")
    error = hoeffding_radius(1 / T, beta)
    let.step(
        "The estimate is Σ wY, for reports Y = ±1 of mean θ·tanh(ε/2).",
        equal(w, sp.tanh(eps / 2) / T),
    )
    let.step("Hoeffding's inequality, with Σw² = 1/T.", at_most(miss, hoeffding_tail(1 / T, t)))
    let.step("Set that to β.", equal(t, error))
    return let.derivation(error)


BOUND = Bound(
    name="rr_upper",
    title="randomized response, by Hoeffding's inequality",
    source=paper("thm:RR", "erratum E6"),
    task="mean",
    side="upper",
    grade="explicit",
    mechanism="rr",
    derive=_derive,
)
