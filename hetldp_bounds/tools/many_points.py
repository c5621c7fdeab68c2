"""Fano's method for quantiles, in Birgé's form."""

from __future__ import annotations

from typing import Any

import sympy as sp

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.keywords import public
from hetldp_bounds.core.special import binary_divergence
from hetldp_bounds.statements.derivation import Derivation, Hypothesis
from hetldp_bounds.statements.notation import at_least, symbolic
from hetldp_bounds.symbols import beta
from hetldp_bounds.tools.contraction import Contraction, contract_kl, contracted
from hetldp_bounds.tools.instances import Pair
from hetldp_bounds.tools.two_point import by_testing


@public
def fano(pair: Pair, count: Any, *, contraction: Contraction = contract_kl) -> Derivation:
    """Return an error t such that every protocol misses any smaller one more often than β.

    The proof is in docs/proofs/tools.md.

    Parameters
    ----------
    pair
        It stands for any two of the distributions. Their targets must be `gap` or more apart, and
        `tv` or `kl` must bound their divergence in both directions.
    count
        How many distributions there are, at least: a number from 2 on, or a sympy expression.
    contraction
        Its Divergence must bound the mean of the two directions, as each built-in one does.
    """
    count = symbolic(count, "count")
    if count.is_number and not (count.is_real and count >= 2):
        raise InputError(f"count is {count}, but it must be finite, and 2 or more")
    reports = contracted(pair, contraction)
    level = binary_divergence(beta, count - 1, sp.log)
    why = (
        f"That holds on average over the ordered pairs of the {count} distributions. Below "
        "this divergence, every test among them errs more often than β, under one of them."
    )
    enough = () if count.is_number else (Hypothesis(f"{count} ≥ 2", at_least(count, 2)),)
    small_beta = Hypothesis(f"β < {1 - 1 / count}", sp.Lt(beta, 1 - 1 / count, evaluate=False))
    return by_testing(pair, reports, level, why, "family", *enough, small_beta)
