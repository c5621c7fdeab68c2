"""Lower bounds in many dimensions, when the tiers may differ: only some users hold the hard data.

The numbered steps are those of docs/proofs/mixed_lower.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import Diluted
from hetldp_bounds.statements.notation import eps_j, j
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import eps_max, t
from hetldp_bounds.theorems.histogram import dense_lower, sparse_lower
from hetldp_bounds.theorems.lemmas.population import (
    best_cap,
    define_reach,
    for_unlike_tiers,
    least_reach,
)
from hetldp_bounds.theorems.metrics import signs_lower
from hetldp_bounds.theorems.vector import sphere_lower, van_trees_lower

# In the search for the cap, an ε counts as no larger than this.
_SATURATED = 40.0
_EXAMPLE = {"users": "0.5:60%,2:40%", "n": 200_001, "weights": "population"}


@dataclass(frozen=True, eq=False)
class _Unsorted(Sample):
    """Whole counts whose tiers keep their order, although their ε no longer fall."""

    @property
    def eps_max(self) -> float:
        return float(self.eps.max(initial=0))


def _among_holders(case: Case, cap: float) -> tuple[Case, float] | None:
    """Steps 1 to 3: return the same claim as one about the hard data alone, and the reach m."""
    sample, gain = case.sample, np.expm1(case.sample.eps)
    reach = least_reach(case, np.minimum(cap / gain**2, 1))
    if sample.uninformative or not reach > 0:
        return None
    eps = np.maximum(np.log1p(np.minimum(gain, cap / gain)) * (1 + 1e-14), LEAST_EPS)
    amplified = _Unsorted(eps, sample.shares, sample.n, sample.counts)
    steps = case.steps_across * Fraction(reach * (1 - 1e-12))
    return replace(
        case, sample=amplified, t=case.t / reach * (1 + 1e-14), steps_across=steps
    ), reach


def _claim(case: Case, choice: Choice, inner: Bound) -> Claim:
    if "cap_of_tiers" not in choice or not (found := _among_holders(case, choice["cap_of_tiers"])):
        return Claim(-np.inf)
    # Step 4: the bound for tiers that agree applies to the hard data.
    (holders, reach), cap = found, choice["cap_of_tiers"]
    claim = inner.evaluator.claim(holders, _without_cap(choice)).carried(
        lambda: {"G_0": cap, "Delta": case.share_gap, "eps_top": holders.sample.eps_max},
        lambda number: number * reach if inner.expression.lhs == t else number,
    )
    return claim._replace(parameters={**claim.parameters, "cap_of_tiers": cap})


def _without_cap(choice: Choice) -> Choice:
    return {name: value for name, value in choice.items() if name != "cap_of_tiers"}


def _best_parameters(case: Case, inner: Bound) -> Choice:
    """Search the cap by a rough measure of the users that it proves, and then the inner choice."""

    def rough_users(cap: float) -> float:
        if not (found := _among_holders(case, cap)):
            return -np.inf
        (holders, reach), gain = found, np.sinh(found[0].sample.eps / 2) ** 2
        room = max(1 - 1 / max(float(holders.steps_across), 1e-9), 0)
        return float((reach * room) ** 2 / holders.sample.high(gain / (1 + gain / case.dim)))

    cap = best_cap(np.expm1(np.minimum(case.sample.eps, _SATURATED)) ** 2, rough_users)
    found = _among_holders(case, cap)
    return {**(inner.tune(found[0]) if found and inner.tune else {}), "cap_of_tiers": cap}


def _family(case: Case, parameters: Choice, inner: Bound) -> Diluted | None:
    with np.errstate(all="ignore"):
        found = _among_holders(case, parameters["cap_of_tiers"])
    assert found and inner.family
    family = inner.family(found[0], _without_cap(parameters))
    return None if family is None else Diluted(family, found[0].sample)


def _derive(inner: Bound) -> Derivation:
    let, gain = Proof(), sp.exp(eps_j) - 1
    cap = let("G_0", "the largest (e^ε − 1)² of a tier that holds only the hard data; any is valid")
    holds = let("u_0", "the share of a tier that holds them", no.least(1, cap / gain**2), by=j)
    eps = let("eps_0", "the ε that protects those data", sp.log(1 + holds[j] * gain), by=j)
    reach = define_reach(let, holds[j], "m_all")
    error = let("t_0", "the error in the hard data's value that a miss amounts to", t / reach)
    changes = {eps_j: eps[j], eps_max: let("eps_top", "the largest eps_0"), t: error}

    let.include(inner.derivation.where, changes)

    left, right = inner.expression.args
    right = right.xreplace(changes)
    statement = no.at_least(left, reach * right if left == t else right)
    let.step(
        "A user draws from the hard family with the chance u_0, and else holds a fixed value.",
        holds,
    )
    let.step("That mixing makes any channel more private for the hard data.", eps)
    let.step("An estimate of the population's value gives one of theirs.", error)
    return let.conclude(
        f"So the bound of {inner.name} applies, at those ε and that error.", statement
    )


def _bound(inner: Bound, *examples: Choice) -> Bound:
    return for_unlike_tiers(
        inner,
        name=inner.name.replace("_lower", "_mixed_lower"),
        title=f"{inner.title}, on tiers that differ",
        source=proof("mixed_lower"),
        derive=lambda: _derive(inner),
        judge=lambda case, choice: _claim(case, choice, inner),
        tune=lambda case: _best_parameters(case, inner),
        family=lambda case, parameters: _family(case, parameters, inner),
        examples=tuple({**_EXAMPLE, **each} for each in examples),
    )


_METRICS = {"task": "mean", "metrics": 20}

BOUNDS = (
    _bound(van_trees_lower.BOUND, {"dim": 5}),
    _bound(sphere_lower.BOUND, {"dim": 5}),
    _bound(dense_lower.BOUND, {"dim": 12}, {"dim": 3000, "n": 10**9 + 1}),
    _bound(sparse_lower.BOUND, {"dim": 5000}),
    _bound(
        signs_lower.BOUND,
        _METRICS,
        {**_METRICS, "users": "1.2:60%,2:40%"},
        {**_METRICS, "users": "1.6:60%,2:40%"},
        {**_METRICS, "users": "5:60%,6:40%"},
    ),
)
