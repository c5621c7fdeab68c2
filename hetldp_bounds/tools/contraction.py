"""KL contraction: how little the reports of private users tell two distributions apart."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy.codegen.cfunctions import expm1

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.keywords import public
from hetldp_bounds.statements.definitions import Definition
from hetldp_bounds.statements.derivation import SMALL_EPS, Hypothesis, Step
from hetldp_bounds.statements.notation import at_most, least, named
from hetldp_bounds.symbols import S, T, eps
from hetldp_bounds.tools.instances import Pair, checked_pair

KL, TV, KL_one, KL_back, KL_data = named("KL TV KL_i KL_back KL_data")
MEANINGS = (
    Definition(TV, "the total variation between the two distributions of one user's data"),
    Definition(KL_data, "the KL divergence between those two"),
    Definition(KL_one, "the KL divergence between the two laws of user i's report"),
    Definition(KL_back, "the same, in the other direction"),
    Definition(KL, "the KL divergence between the two laws of all the reports"),
    Definition(named("D"), "the sum over the users of the factor on TV²"),
)


@dataclass(frozen=True)
class Divergence:
    """A bound on the KL divergence of all the reports, in the smaller of its two directions."""

    expression: Any
    steps: tuple[Step, ...] = ()
    hypotheses: tuple[Hypothesis, ...] = ()
    sums: Mapping[Any, Any] = field(default_factory=dict)


Contraction = Callable[[Pair], Divergence]


def contracted(pair: Pair, contraction: Contraction) -> Divergence:
    """Return ``contraction(pair)``, with a clear error if either is not what it should be."""
    checked_pair(pair)
    if not (callable(contraction) and isinstance(reports := contraction(pair), Divergence)):
        rule = "a function from a Pair to a Divergence, such as tools.contract_kl"
        raise InputError(f"contraction is {quoted(contraction)}, but it must be {rule}")
    return reports


def duchi_factor() -> Any:
    """Return the factor on TV² that bounds one report's KL, summed over both directions."""
    return least(4, sp.exp(2 * eps)) * expm1(eps) ** 2


@public
def contract_tv(pair: Pair) -> Divergence:
    """Contract by total variation, at any ε (Duchi, Jordan and Wainwright)."""
    return _by_variation(pair, duchi_factor())


@public
def contract_tv_sharp(pair: Pair) -> Divergence:
    """Contract by total variation, at any ε. It is never worse than `contract_tv`.

    Its factor grows as e^ε, and that one's as e^(2ε). The proof is in docs/proofs/tools.md.
    """
    return _by_variation(pair, 2 * expm1(eps) * sp.tanh(eps / 2))


def _by_variation(pair: Pair, term: Any) -> Divergence:
    """Return the bound if one report's KL, summed over both directions, is `term`·TV² at most."""
    total = named("D")
    bound = total * _given(pair, "tv") ** 2 / 2
    steps = (
        Step("The two distributions are close in total variation.", at_most(TV, pair.tv)),
        Step(
            "An ε-LDP channel contracts the KL divergence, summed over both directions.",
            at_most(KL_one + KL_back, term.replace(expm1, lambda x: sp.exp(x) - 1) * TV**2),
        ),
        Step(
            "KL adds over users, and the smaller direction is at most half the sum.",
            at_most(KL, bound),
        ),
    )
    return Divergence(bound, steps, sums={total: term})


@public
def contract_tv_small(pair: Pair) -> Divergence:
    """Contract by total variation as the paper does, in terms of S = Σε², for ε ≤ 1."""
    full = contract_tv(pair)
    (total,) = full.sums
    bound = full.expression.xreplace({total: 16 * S})
    step = Step("For ε ≤ 1, e^ε − 1 ≤ 2ε, so D ≤ 16S.", at_most(KL, bound))
    return Divergence(bound, (*full.steps, step), (SMALL_EPS,))


@public
def contract_kl(pair: Pair) -> Divergence:
    """Contract the KL divergence itself, at any ε (Asoodeh and Zhang, arXiv:2210.13386)."""
    bound = T * _given(pair, "kl")
    steps = (
        Step("The two distributions are close in KL divergence.", at_most(KL_data, pair.kl)),
        Step("An ε-LDP channel contracts it.", at_most(KL_one, sp.tanh(eps / 2) ** 2 * KL_data)),
        Step("KL adds over users.", at_most(KL, bound)),
    )
    return Divergence(bound, steps)


def _given(pair: Pair, name: str) -> Any:
    if (value := getattr(checked_pair(pair), name)) is None:
        other = "contract_kl" if name == "tv" else "contract_tv_sharp"
        raise InputError(f"the pair has no {name}, but this contraction needs it: try {other}")
    return value
