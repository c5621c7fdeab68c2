"""Le Cam's method for quantiles."""

from __future__ import annotations

from typing import Any

import sympy as sp

from hetldp_bounds.core.keywords import public
from hetldp_bounds.statements.definitions import Definition
from hetldp_bounds.statements.derivation import BETA_BELOW_HALF, Derivation, Hypothesis, Step
from hetldp_bounds.statements.notation import at_least, equal
from hetldp_bounds.symbols import beta, t
from hetldp_bounds.tools.contraction import (
    KL,
    MEANINGS,
    Contraction,
    Divergence,
    contract_tv,
    contracted,
)
from hetldp_bounds.tools.instances import Pair


def by_testing(
    pair: Pair, reports: Divergence, level: Any, why: str, family: str, *needs: Hypothesis
) -> Derivation:
    """Return the lower bound, given that every test errs too often below the divergence `level`.

    `why` is the step that says so, and `family` names the distributions that are tested.
    """
    size = pair.widest(reports.expression, level)
    error = (pair.gap / 2).xreplace({pair.size: size})
    text = "Every size below this one keeps it so."
    if hasattr(size, "near_zero"):
        text = (
            "This size keeps it so. size_max(a, b, …) is found numerically: it is a size of at "
            "most b, at which the divergence's factor that depends on the size is just below a."
        )
    steps = (
        *reports.steps,
        Step(why, sp.Lt(KL, level, evaluate=False)),
        Step(text, equal(pair.size, size)),
        Step("An estimate within half the gap would be such a test.", at_least(t, error)),
    )
    where = (*MEANINGS, Definition(pair.size, f"the size of the hard {family}"))
    hypotheses = (*pair.hypotheses, *reports.hypotheses, *needs)
    return Derivation(error, steps, hypotheses, reports.sums, where=where)


@public
def le_cam(pair: Pair, *, contraction: Contraction = contract_tv) -> Derivation:
    """Return an error t such that every protocol misses any smaller one more often than β.

    The method is that of Ma, Verchand and Samworth (2024), Corollary 6.
    """
    reports = contracted(pair, contraction)
    level = sp.log(1 / (4 * beta * (1 - beta)))
    why = "Below this divergence, every test between the two errs more often than β."
    return by_testing(pair, reports, level, why, "pair", BETA_BELOW_HALF)
