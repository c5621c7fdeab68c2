"""Birgé's form of Fano's inequality, on spikes.

The numbered steps are those of docs/proofs/birge_lower.md.
"""

import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.special import binary_divergence
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import at_least
from hetldp_bounds.symbols import beta
from hetldp_bounds.theorems.histogram.spikes import Need, Symbols, spike_bound


def _needed(case: Case, items: int, _: float) -> Need:
    """Step 3: return the information that success needs."""
    return Need(binary_divergence(case.beta, items) - 1e-13)


def _steps(let: Proof, family: Symbols) -> Derivation:
    text = (
        "The sets of reports on which the estimate suits each spike are disjoint. On average, one "
        "has the chance 1 − β under its spike and β/m under the uniform, so success needs"
    )
    needed = binary_divergence(beta, family.items, sp.log)
    return let.conclude(text, at_least(family.information, needed))


BOUND = spike_bound("birge_lower", "spikes, by Birgé's form of Fano", _needed, _steps)
