"""The minimax itself for one tier, from below: a push that runs out of room.

The numbered steps are those of docs/proofs/push_lower.md.
"""

import math

import numpy as np
import sympy as sp
from scipy.special import softmax

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.push import Fineness
from hetldp_bounds.core.scores import TooMuchWork
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import Points
from hetldp_bounds.statements.notation import n_j
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.theorems.lemmas.pushing import CAN_BE_PUSHED, ONE_TIER, study_of
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins
from hetldp_bounds.theorems.mean import chain_lattice, designs
from hetldp_bounds.theorems.records import for_designs, sharp_bound

_GRID = {False: Fineness(400, 8, 256), True: Fineness(8000, 16, 4000)}
# The push says only yes or no, so the size of its margin is just the solver's first step.
_STRIDE = 1e-3


def _claim(case: Case, _: Choice) -> Claim:
    if case.steps_across < 1:
        return Claim(-math.inf)
    try:
        miss, frequencies, thresholds = study_of(case).chain(case.steps_across, _GRID[case.tight])
    except TooMuchWork:
        return Claim(-math.inf)
    frequency, threshold = frequencies[-1], thresholds[-1] if thresholds.size else -1
    margin = _STRIDE if miss > case.beta else -_STRIDE
    return Claim(margin, values=lambda: Values(miss, f=frequency, c=threshold))


def _family(case: Case, _: Choice) -> Points | None:
    """Return the chain at which the push stopped, with the prior that makes its thresholds best.

    Where other chains have pushed those thresholds, this one alone may not be hard enough.
    """
    frequencies, thresholds = study_of(case).chain(case.steps_across, _GRID[case.tight])[1:]
    heads, tails = (
        np.maximum(each[:, 0], 1e-300) for each in case.sample.coins.chances(frequencies)
    )
    users = case.sample.n_informative
    ties = np.minimum(np.floor(thresholds) + 1, users)
    rises = ties * np.diff(np.log(heads)) + (users - ties) * np.diff(np.log(tails))
    means = np.clip(2 * frequencies - 1, *case.within)
    prior = softmax(np.append(0, -np.cumsum(rises)))
    with np.errstate(all="ignore"):
        is_hard = chain_lattice.bayes_miss(case, means, prior) > case.beta * (1 - 1e-6)
    return Points(case.t, tuple(means.tolist()), tuple(prior.tolist())) if is_hard else None


def _derive(design: bool = False) -> Derivation:
    let, users = Proof(), n_j.base[1]
    _, p, q = define_coins(let, design)
    f = let("f", "the frequency (1 + mean)/2, at a point of a grid whose step divides t")
    h = let("h", "the chance of a yes there", q[1] + (p[1] - q[1]) * f)
    c = let("c", "the least threshold that the push allows at the frequency f − t")
    y, whole = let.index("y", "the count of the reports +1"), sp.floor(c)
    too_low = sp.Sum(no.binomial_chance(y, users, h), (y, 0, whole))
    too_low += (c - whole) * no.binomial_chance(whole + 1, users, h)
    statement = no.at_least(no.miss, too_low)
    let.step("No protocol tells more than the count of yeses.", h)
    let.step(
        "Match the chance that an estimate is too high at each point of the grid by a "
        "threshold on that count, less a uniform draw. By the lemma of Neyman and Pearson, "
        "these thresholds rise, and the estimate is too low at least as often as they are.",
        statement,
    )
    return let.conclude("Success pushes each threshold up in turn, until it needs", statement)


BOUND = sharp_bound(
    name="push_lower",
    title="the best estimator of all, by the push",
    task="mean",
    side="lower",
    scope=ANY,
    needs=(ONE_TIER, *CAN_BE_PUSHED),
    derive=_derive,
    judge=_claim,
    family=_family,
    examples=({"users": "1.5:40"}, {"users": "1.5:4", "beta": 0.2}),
    tiers=50,
    precision=2e-4,
    anchor=chain_lattice.BOUND,
)
_DESIGN = {"users": "unrelated(1/2, 1/12):5", "beta": 0.2}
BOUNDS = (BOUND, for_designs(BOUND, "design_push_lower", _derive, _DESIGN, anchor=designs.LATTICE))
