"""The chances and the weights of randomized response, as the bounds for a mean use them."""

from __future__ import annotations

from typing import Any

import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.statements.notation import eps_j, j

ONE_TIER = Hypothesis("one ε above 0", test=lambda case: len(case.sample.eps) == 1)
SEVERAL_TIERS = Hypothesis("two tiers or more", test=lambda case: len(case.sample.eps) > 1)
# A bound that sums a law on few tiers gains too little to make up for a larger loss.
LITTLE_LOST = Hypothesis(
    "tiers near enough in ε to be merged", test=lambda case: (case.merging_keeps or 1) >= 0.85
)


def define_eta(let: Definitions) -> Any:
    """Define η, and return its value in tier j."""
    meaning = "the share of the signal that randomized response keeps"
    return let("eta", meaning, sp.tanh(eps_j / 2), by=j)[j]


def define_coins(let: Definitions, design: bool = False) -> tuple[Any, Any, Any]:
    """Define η and the chances of the report +1. Return η in tier j, then p and q.

    With `design`, they are those of any yes/no design, and `side_values` fills them in.
    """
    if design:
        return _define_design(let)
    eta = define_eta(let)
    p = let("p", "the chance of the report +1 from a user who holds +1", (1 + eta) / 2, by=j)
    q = let("q", "that chance from a user who holds −1", (1 - eta) / 2, by=j)
    return eta, p, q


def define_lift(let: Definitions) -> tuple[Any, Any]:
    """Define what a design's two answers reveal. Return p − q and q in tier j, as formulas."""
    yes = let("eps_yes", "the log-likelihood ratio of a yes; ε, in a symmetric design", by=j)[j]
    no = let("eps_no", "the same for a no", by=j)[j]
    with_trait = (1 - sp.exp(-no)) / (1 - sp.exp(-yes - no))
    return (1 - sp.exp(-yes)) * with_trait, sp.exp(-yes) * with_trait


def _define_design(let: Definitions) -> tuple[Any, Any, Any]:
    lift, without = define_lift(let)
    eta = let("eta", "how much likelier a yes is with the trait than without", lift, by=j)[j]
    q = let("q", "the chance of a yes without the trait", without, by=j)
    return eta, let("p", "the chance of a yes with it", q[j] + eta, by=j), q


def side_values(sample: Sample, *, swapped: bool = False) -> dict[str, Any]:
    """Return the values for `define_lift`."""
    sides = sample.designs.all_sides(sample.eps) if sample.designs else [sample.eps] * 2
    return dict(zip(("eps_yes", "eps_no"), sides[::-1] if swapped else sides, strict=True))


def design_weight(eta: Any, p: Any, q: Any) -> Any:
    """Return the weight in tier j that gives the least variance at the frequency ½."""
    return eta / ((p[j] + q[j]) * (2 - p[j] - q[j]))


def weighted_for(case: Case) -> float:
    """Return the frequency (1 + mean)/2, within the window, about which the users tell least."""
    low, high = case.within
    # The information is convex in the mean, so its least in the window is nearest its least.
    return (1 + min(max(case.sample.keep("hardest", case.sample.hardest_mean), low), high)) / 2


def define_window_weights(let: Definitions, eta: Any, q: Any) -> Any:
    """Define the weights a, by tier. The bound gives the value of f_w."""
    chance = q[j] + eta * let("f_w", "the frequency (1 + mean)/2 that the weights are best for")
    return let("a", "a user's weight, up to a common factor", eta / (chance * (1 - chance)), by=j)
