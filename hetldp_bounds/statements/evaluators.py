"""The two ways in which a bound gets its numbers: from its expression, or from numpy code."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hetldp_bounds import symbols as sym
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, known_values


class Evaluator(NamedTuple):
    """Decides a bound's claims to a relative `precision`: by its own function, if `is_numeric`."""

    claim: Callable[[Case, Choice], Claim]
    precision: float
    is_numeric: bool


def closed_form_claim(name: str, derivation: Derivation, case: Case) -> Claim:
    """Compare the value of the sympy expression for the error t with the error of `case`."""
    is_lower, known = derivation.side == "lower", known_values(case)
    # A closed form must not rise with its sums, as the solver takes their worst ends.
    try:
        error, chosen = derivation.value(case.sample, known, most=is_lower)
    except KeyError as missing:
        allowed = ", ".join(str(s) for s in (sym.beta, sym.d, sym.r, *sym.SUMMANDS))
        raise InputError(f"{name} has the symbol {missing}, but may use only {allowed}") from None
    excess = float(np.log(error / case.t))
    margin = (excess if is_lower else -excess) - 1e-13

    def values() -> Values:
        return Values(error, **chosen, **derivation.sums_for(case.sample, known))

    return Claim(margin, chosen, values)
