"""A chain of means on which the strictest tiers move most, for when the tiers' means may differ.

The numbered steps are those of docs/proofs/population_lower.md.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from types import ModuleType
from typing import Any

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import Diluted
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.population import (
    best_cap,
    define_dilution,
    dilution,
    for_unlike_tiers,
)
from hetldp_bounds.theorems.mean import chain_lattice, chain_lower


def _centre(case: Case) -> float:
    """Return the mean that is nearest to 0, among those that the target may have."""
    return min(max(0.0, case.within[0]), case.within[1])


def _about_phi(case: Case, cap: float) -> Case | None:
    """Steps 1 to 3: return the same claim as one about φ, unless the target hardly moves."""
    centre = _centre(case)
    sample, reach = dilution(case, (1 + centre) / 2, (1 - centre) / 2, cap)
    if sample.uninformative or not reach > 0:
        return None
    # A tie decides whether a chain fits, so its room is worked out exactly.
    middle, error = Fraction(centre), case.t / reach * (1 + 1e-12)
    low, high = (middle + (Fraction(end) - middle) / Fraction(reach) for end in case.within)
    low, high = max(low, Fraction(-1)), min(high, Fraction(1))
    steps = (high - low) / (2 * Fraction(error))
    return replace(
        case, sample=sample, t=error, steps_across=steps, within=(float(low), float(high))
    )


def _claim(case: Case, choice: Choice, chain: Bound) -> Claim:
    cap = choice.get("cap", 1.0)
    if (inner := _about_phi(case, cap)) is None:
        return Claim(-np.inf)
    # Step 4: any chain for one mean applies to φ.
    claim = chain.evaluator.claim(inner, choice).carried(
        lambda: {"cap": cap, "Delta": case.share_gap, "theta_0": _centre(case)}
    )
    return claim._replace(parameters={**claim.parameters, "cap": cap})


def _best_parameters(case: Case, chain: Bound) -> Choice:
    """Search the cap on a few lengths of the quick chain, and then the chain for that cap."""

    def margin(cap: float) -> float:
        choices = ({"cap": cap, "points": points} for points in (2, 4, 12, 40))
        return max(_claim(case, choice, chain_lower.BOUND).margin for choice in choices)

    inner = _about_phi(case, cap := best_cap(case.sample.eta**2, margin))
    assert chain.tune
    return {**(chain.tune(inner) if inner else {}), "cap": cap}


def _family(case: Case, parameters: Choice) -> Diluted:
    inner = _about_phi(case, parameters["cap"])
    assert inner
    return Diluted(chain_lower.family(inner, parameters), inner.sample)


def _derive(module: ModuleType) -> Derivation:
    let, chain = Proof(), module.derive(design=True)
    centre = let("theta_0", "the mean from which the tiers move: 0, unless --mean-within says more")
    reach, sides = define_dilution(let, (1 + centre) / 2)
    error = let("t_phi", "the error in the chain's means theta that a miss amounts to", t / reach)
    let.include(chain.where, {t: error}, **sides)
    let.step(
        "Take data ±1, on which tier j's mean lies the part u of the way from theta_0 to a "
        "common theta.",
        "u",
    )
    let.step(
        "A tier's randomized responses are then the answers of a design, at the mean theta.",
        "eps_yes",
    )
    let.step("An estimate of the population's mean gives one of theta.", error)
    return let.conclude(
        f"So the bound of {module.BOUND.name} applies to those designs.", chain.expression
    )


def _bound(module: ModuleType, name: str, *examples: Choice, **changes: Any) -> Bound:
    chain = module.BOUND
    return for_unlike_tiers(
        chain,
        name=name,
        title=f"{chain.title}, on tiers whose means differ",
        source=proof("population_lower"),
        derive=lambda: _derive(module),
        judge=lambda case, choice: _claim(case, choice, chain),
        tune=lambda case: _best_parameters(case, chain),
        family=_family,
        examples=tuple({**example, "weights": "population"} for example in examples),
        **changes,
    )


CHAIN = _bound(
    chain_lower,
    "population_lower",
    {"users": "0.5:60%,2:40%", "n": 501, "error": 0.2},
    {"users": "1:700,3:300", "mean_within": (0.3, 0.9)},
)
BOUNDS = (
    CHAIN,
    _bound(
        chain_lattice,
        "population_lattice",
        {"users": "0.8:3,2:2", "n": 5, "error": 0.3},
        anchor=CHAIN,
    ),
)
