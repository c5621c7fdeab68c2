"""The limit on any test's power, against an alternative on which the strictest tiers move most.

The numbered steps are those of docs/proofs/population_lower.md.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import TierAlternative
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.theorems.lemmas.population import (
    best_cap,
    define_dilution,
    dilution,
    for_unlike_tiers,
    part_followed,
)
from hetldp_bounds.theorems.power.neyman_pearson_lower import BOUND as _ONE_VALUE


def _claim(case: PowerCase, choice: Choice) -> Claim:
    # Steps 1 and 2: the tiers move away from the baseline. Randomized response has no direction.
    baseline, room, cap = case.frequencies[0], case.complements[0], choice.get("cap", 1.0)
    sample, reach = dilution(case, baseline, room, cap)
    # Step 3: φ must move further than the population's value does, and stay a frequency.
    if sample.uninformative or not (reach > 0 and (effect := case.t / 2 / reach) <= room):
        return Claim(-np.inf)
    ends = {
        "frequencies": np.array([baseline, baseline + effect]),
        "complements": np.array([room, room - effect]),
    }
    # Step 4: the limit for one value applies to φ.

    inner = replace(case, sample=sample, t=2 * effect, swapped=False, **ends)  # type: ignore[arg-type]
    claim = _ONE_VALUE.evaluator.claim(inner, choice).carried(
        lambda: {"cap": cap, "Delta": case.share_gap, "delta": case.t / 2}
    )
    return claim._replace(parameters={"cap": cap})


def _best_parameters(case: PowerCase) -> Choice:
    return {"cap": best_cap(case.sample.eta**2, lambda cap: _claim(case, {"cap": cap}).margin)}


def _family(case: Any, parameters: Choice) -> TierAlternative:
    follows = part_followed(case.sample, parameters["cap"])
    moved = follows * case.t / 2 / (case.sample.shares @ follows)
    return TierAlternative(case.t, tuple(np.minimum(case.frequencies[0] + moved, 1).tolist()))


def _derive() -> Derivation:
    let, limit, baseline = Proof(), _ONE_VALUE.derivation, sp.Symbol("f_0", real=True)
    reach, sides = define_dilution(let, baseline)
    effect = let("delta", "the distance from the baseline to the alternative, as frequencies")
    far = "the frequency towards which the tiers move, so that the population has the alternative"
    where = [each._replace(meaning=far) if each.name == "f_1" else each for each in limit.where]
    let.include(where, {}, f_1=baseline + effect / reach, **sides)
    let.step(
        "Take data ±1, on which tier j's frequency lies the part u of the way from the "
        "baseline to a common f_1.",
        "u",
    )
    let.step(
        "A tier's randomized responses are then the answers of a design, at that frequency.",
        "eps_yes",
    )
    let.step("A test of the population's value is one of f_1.", "f_1")
    return let.conclude(
        f"So the bound of {_ONE_VALUE.name} applies to those designs.", limit.expression
    )


_EXAMPLE = {"users": "1:60%,2:40%", "n": 3001, "groups": 2, "weights": "population"}
BOUND = for_unlike_tiers(
    _ONE_VALUE,
    name="power_population_lower",
    title=f"{_ONE_VALUE.title}, on tiers whose values differ",
    source=proof("population_lower"),
    derive=_derive,
    judge=_claim,
    tune=_best_parameters,
    family=_family,
    examples=({**_EXAMPLE, "baseline": 0.3, "alternative": 0.2},),
)
