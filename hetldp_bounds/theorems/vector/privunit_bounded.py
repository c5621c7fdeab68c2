"""PrivUnit by bounded differences, which has no d in it. `privunit_mixture` is always as good.

The numbered steps are those of docs/proofs/privunit_bounded.md.
"""

from functools import cache

import numpy as np

from hetldp_bounds.channels.privunit import CHANNEL
from hetldp_bounds.core.case import Case
from hetldp_bounds.facts import bounded_differences_radius
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.derivation import Derivation, Step, compiled
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import beta, r, t
from hetldp_bounds.theorems.vector.cap_moments import (
    cap_values,
    define_cap,
)

_TOTAL = no.named("V")
_error = cache(lambda: compiled(bounded_differences_radius(_TOTAL, beta)))


def _claim(case: Case, _: Choice) -> Claim:
    # Step 1: the error's mean square is at most 1 over this.
    cap = CHANNEL.sample_cap(case.sample, case.dim)
    precision = case.sample.low(cap.radius**-2.0)
    if not precision > 0:
        return Claim(-np.inf)
    # Step 2: the bounded differences inequality.
    error = float(_error()({_TOTAL: 1 / precision, beta: case.beta}))
    return Claim(np.log(case.t / error) - ROUNDING, values=lambda: Values(error, **cap_values(cap)))


def _derive() -> Derivation:
    let = Definitions()
    radius = define_cap(let, CHANNEL).radius
    total = let("V", "a bound on the error's mean square", 1 / over_tiers(radius**-2))
    statement = no.at_most(t, r * bounded_differences_radius(total, beta))
    steps = (
        Step("A report has the norm B, and a weight w in proportion to 1/B².", let.equation(total)),
        Step("One report moves the error's norm by 2wB at most, so by McDiarmid,", statement),
    )
    return Derivation(statement, steps, where=let)


BOUND = Bound(
    name="privunit_bounded",
    title="PrivUnit, by bounded differences",
    source=proof("privunit_bounded"),
    task="vector",
    side="upper",
    grade="sharp",
    channel=CHANNEL,
    derive=_derive,
    judge=_claim,
    retired=True,
    tiers=256,
)
