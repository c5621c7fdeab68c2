"""The Neyman–Pearson limit on the power of any test, with the likelihood ratio's law summed.

The numbered steps are those of docs/proofs/neyman_pearson_lattice.md.
"""

import math
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_least
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import J, j
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.theorems.lemmas.likelihood_ratio import ratio_law, window
from hetldp_bounds.theorems.power import neyman_pearson_lower
from hetldp_bounds.theorems.power.neyman_pearson_lower import define_hypotheses, hypotheses
from hetldp_bounds.theorems.records import sharp_bound

_MOST_USERS, _MOST_VARIANCE = 10**9, 10**6
_POINTS_A_TERM = 250


def _claim(case: PowerCase, choice: Choice) -> Claim:
    place = choice.get("null", case.second_share)
    laws = hypotheses(case, place)
    # The counts that matter lie about the threshold, which a normal law would put here.
    z_level, z_power = -ndtri(case.level), max(-ndtri(case.beta), 0)
    tilt = min(z_level / (z_level + z_power), 0.99)
    windows = [
        window(*each, tilt) for each in zip(laws.counts, laws.heads.T, laws.tails.T, strict=True)
    ]
    ratio, null = ratio_law(windows, _POINTS_A_TERM * max(len(windows), 3))
    order = np.argsort(ratio)
    ratio, null = ratio[order], null[order]
    # At each value of the ratio as the threshold: the overlap, less the weighted size.
    below = np.cumsum(np.exp(np.log(null) + ratio))
    above = np.cumsum(null[::-1])[::-1] - null
    rounding = 1 - 1e-7 - 4e-15 * case.sample.n * math.log(case.sample.n + 2)
    bounds = rounding * below + np.exp(ratio) * (rounding * above - case.level)
    failure = float(np.max(bounds, initial=0, where=np.isfinite(bounds)))
    return Claim(miss_at_least(failure, case.beta), {"null": place})


def _best_parameters(case: PowerCase) -> Choice:
    """Search where the two groups' common value lies. Every such null is valid."""
    place = case.second_share
    for step in (0.4, 0.2, 0.1, 0.05) if case.groups == 2 else ():
        tried = (place + side * step * place * (1 - place) for side in (0, -1, 1))
        place = max(tried, key=lambda place: _claim(case, {"null": place}).margin)
    return {"null": place}


def _affordable(case: PowerCase) -> bool:
    heads, tails = case.chances(np.array([0, 0.5, 1]))
    variance = np.max((heads * tails) @ case.sample.most.sum(axis=0))
    return len(case.sample.eps) > 0 and case.sample.n <= _MOST_USERS and variance <= _MOST_VARIANCE


def _derive() -> Derivation:
    let = Proof()
    level, groups, g, users, p, q = define_hypotheses(let)
    y = let.index("y", "an outcome: one count of yes for each tier of each group")
    outcomes = let("Y", "the number of outcomes")
    count = let("K", "that count", by=(y, g, j))[y, g, j]

    def law(name: str, meaning: str, chance: Any) -> Any:
        product = sp.Product(no.binomial_chance(count, users, chance), (j, 1, J), (g, 1, groups))
        return let(name, f"the outcome's chance under the {meaning}", product, by=y)[y]

    null, alternative = law("P_0", "null", p), law("P_1", "alternative", q)
    kappa = let("kappa", "the threshold on the likelihood ratio, which is searched")
    overlap = sp.Sum(no.least(alternative, kappa * null), (y, 1, outcomes))
    statement = no.at_least(no.miss, overlap - kappa * level)
    let.step(
        "Take data ±1, so that any protocol is a function of randomized responses, and one null.",
        null,
    )
    left_out = (
        "the bound drops unlikely counts and sums the rest on a lattice, as chain_lattice does"
    )
    return let.conclude(
        "A test fails at least as often as the two laws overlap, less its weighted size.",
        statement,
        schematic=left_out,
    )


BOUND = sharp_bound(
    name="neyman_pearson_lattice",
    title="the best possible test, summed on a lattice",
    task="power",
    side="lower",
    derive=_derive,
    judge=_claim,
    scope=ANY,
    needs=(Hypothesis("a smaller study, and some ε above 0", test=_affordable),),
    tune=_best_parameters,
    tiers=16,
    precision=1e-5,
    anchor=neyman_pearson_lower.BOUND,
)
