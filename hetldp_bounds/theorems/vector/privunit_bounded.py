"""PrivUnit by bounded differences, which has no d in it and so wins at large ε and d."""

from functools import cache

import numpy as np

from hetldp_bounds.channels.privunit import CHANNEL
from hetldp_bounds.core.case import Case
from hetldp_bounds.facts import bounded_differences_radius
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Step, compiled, over_users
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import beta, t

_TOTAL, _RADIUS = no.named("V B")
_error = cache(lambda: compiled(bounded_differences_radius(_TOTAL, beta)))


def _claim(case: Case, _: Choice) -> Claim:
    precision = case.sample.low(CHANNEL.sample_cap(case.sample, case.dim).radius ** -2.0)
    if not precision > 0:
        return Claim(-np.inf)
    error = float(_error()({_TOTAL: 1 / precision, beta: case.beta}))
    return Claim(np.log(case.t / error) - ROUNDING)


def _derive() -> Derivation:
    statement = no.at_most(t, bounded_differences_radius(_TOTAL, beta))
    steps = (
        Step(
            "A report has the norm B and a weight in proportion to 1/B². So the error's mean "
            "square is at most",
            no.equal(_TOTAL, 1 / over_users(_RADIUS**-2, _RADIUS)),
        ),
        Step("One report moves the error's norm by at most 2wB. McDiarmid gives", statement),
    )
    return Derivation(statement, steps)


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
    tiers=256,
)
