"""Le Cam's method for quantiles."""

from __future__ import annotations

import sympy as sp

from hetldp_bounds.statements.definitions import Definition
from hetldp_bounds.statements.derivation import BETA_BELOW_HALF, Derivation, Step
from hetldp_bounds.statements.notation import at_least, equal
from hetldp_bounds.symbols import beta, t
from hetldp_bounds.tools.contraction import KL, MEANINGS, Contraction, contract_tv
from hetldp_bounds.tools.instances import Pair


def le_cam(pair: Pair, *, contraction: Contraction = contract_tv) -> Derivation:
    """Return an error t such that every protocol misses any smaller one more often than β.

    The method is that of Ma, Verchand and Samworth (2024), Corollary 6.
    """
    reports = contraction(pair)
    level = sp.log(1 / (4 * beta * (1 - beta)))
    size = pair.widest(reports.expression, level)
    error = (pair.gap / 2).xreplace({pair.size: size})
    steps = (
        *reports.steps,
        Step(
            "Below this divergence, every test between the two errs more often than β.",
            sp.Lt(KL, level, evaluate=False),
        ),
        Step("Every size below this one keeps it so.", equal(pair.size, size)),
        Step("An estimate within half the gap would be such a test.", at_least(t, error)),
    )
    where = (*MEANINGS, Definition(pair.size, "the size of the hard pair"))
    hypotheses = (*reports.hypotheses, BETA_BELOW_HALF)
    return Derivation(error, steps, hypotheses, reports.sums, where=where)
