"""Birgé's form of Fano's inequality, on spikes."""

import math
from typing import Any

import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.claim import Choice
from hetldp_bounds.statements.derivation import Step
from hetldp_bounds.statements.notation import at_least
from hetldp_bounds.symbols import beta, d
from hetldp_bounds.theorems.histogram.spikes import spike_bound


def binary_divergence(miss: Any, items: Any, log: Any = math.log) -> Any:
    """Return kl(1 − β, β/d), for numbers or, with sympy's `log`, for symbols."""
    hit = (1 - miss) * (log(1 - miss) + log(items) - log(miss))
    return hit + miss * log(miss / (1 - miss / items))


def _needed(case: Case, items: int, _: float) -> tuple[float, Choice]:
    return binary_divergence(case.beta, items) - 1e-13, {}


def _steps(information: Any) -> tuple[Step, ...]:
    text = (
        "The sets on which the estimate is right for each P_v are disjoint. On average one has "
        "the chance 1 − β under P_v and β/d under U, so success needs"
    )
    return (Step(text, at_least(information, binary_divergence(beta, d, sp.log))),)


BOUND = spike_bound("birge_lower", "spikes, by Birgé's form of Fano", _needed, _steps)
