"""The minimax estimator of a mean, with no coin and with one.

The numbered steps are those of docs/proofs/push.md.
"""

import math
from dataclasses import replace
from functools import partial

import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.push import NARROWING, Fineness
from hetldp_bounds.core.scores import TooMuchWork
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import J, j, n_j, over_tiers
from hetldp_bounds.symbols import beta
from hetldp_bounds.theorems.lemmas.pushing import CAN_BE_PUSHED, ONE_TIER, study_of
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins
from hetldp_bounds.theorems.mean import chain_lattice, designs
from hetldp_bounds.theorems.records import for_designs, sharp_bound

_WITH_COIN = {False: Fineness(8000, 320, 3200), True: Fineness(100_000, 1000, 8000)}
# The push says only yes or no, so the size of its margin is just the solver's first step.
_STRIDE = 8e-3
# Step 1 leaves this much room for the rounding of an answer into the data's units.
_FITS_FLOATS = Hypothesis(
    "a range near enough to 0 that floats hold the estimate to 1e-7 of the error",
    test=lambda case: 4 * case.spacing <= NARROWING * case.t,
)


def _claim(case: Case, _: Choice) -> Claim:
    study = study_of(case)
    try:
        cell = study.push(study.usual_grid(case.tight))
    except TooMuchWork:
        return Claim(-math.inf)

    def values() -> Values:
        limits = {"c_lo": cell.lowest, "c_hi": cell.highest}
        return Values(cell.miss, f=cell.frequencies, a=study.points, e=int(cell.by_ends), **limits)

    target = study.low, study.high, study.error, study.beta
    return Claim(
        _STRIDE if cell.miss <= case.beta else -_STRIDE,
        {"rule_for": (*map(float, target), case.tight)},
        values,
    )


def _claim_with_coin(case: Case, _: Choice) -> Claim:
    try:
        cell = study_of(case).push(_WITH_COIN[case.tight], coin=True)
    except TooMuchWork:
        return Claim(-math.inf)
    return Claim(_STRIDE if cell.miss <= case.beta else -_STRIDE)


def _derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    end = let.index(
        "l",
        "1 for the lower end of a cell of frequencies (1 + mean)/2, and 2 for its upper end; the "
        "bound is for that cell, and a claim needs it to be β or less on every cell",
    )
    f = let("f", "the frequency there", by=end)
    h = let("h", "the chance of a yes there", q[j] + (p[j] - q[j]) * f[end], by=(end, j))
    a = let("a", "the whole number that a yes adds to the score", by=j)[j]
    x, y = let.index("x", "a score"), let.index("y", "a tier's count of yeses")
    F = sp.IndexedBase("F")
    one_more = sp.Sum(no.binomial_chance(y, n_j, h[end, j]) * F[end, j - 1, x - a * y], (y, 0, n_j))
    no_tier = no.either(1, no.at_least(x, 0), 0)
    meaning = "the chance that tiers 1 to j score x or less"
    let("F", meaning, no.either(no_tier, no.equal(j, 0), one_more), by=(end, j, x))
    low = let("c_lo", "the largest score whose answer may be t or more below a mean in the cell")
    high = let("c_hi", "the largest score whose answer is less than t above all of them")
    across = let("M", "a bound from the two tails", F[1, J, low] + 1 - F[2, J, high])
    outside = F[end, J, low] + 1 - F[end, J, high]
    at_end = let("m", "the miss chance at that end", outside, by=end)
    each = over_tiers(eta**2 / (h[end, j] * (1 - h[end, j])))
    information = let("I", "the Fisher information there", each, by=end)
    curve = (f[2] - f[1]) ** 2 * no.most(information[1], information[2]) * sp.sqrt(2 * beta) / 8
    bend = let("kappa", "the most that it rises between the ends", no.either(0, J < 2, curve))
    by_ends = let("e", "1 if the cell is bounded from its ends, and otherwise 0")
    bound = no.either(no.most(at_end[1], at_end[2]) + bend, no.equal(by_ends, 1), across)
    statement = no.at_most(no.miss, bound)
    let.step("The rule answers a point of a grid, which rises with a score.", F)
    let.step("The score rises with the mean.", across)
    let.step("The miss chance bends little, and for one tier it has no peak.", bend)
    let.step("Push each threshold up just far enough that this is β or less.", statement)
    return let.conclude(
        "Any thresholds that keep it so will do; take those nearest the usual.", statement
    )


BOUND = sharp_bound(
    name="rr_minimax",
    title="randomized response, with the minimax estimator",
    page="push",
    task="mean",
    side="upper",
    mechanism="rr",
    estimator="minimax",
    covers_larger_n=False,
    needs=(*CAN_BE_PUSHED, _FITS_FLOATS),
    derive=_derive,
    judge=_claim,
    examples=(
        {"users": "1.5:30"},
        {"users": "2:8,4:9", "beta": 0.1},
        {"users": "4:22,5:22", "beta": 1e-4},
    ),
    tiers=12,
    precision=2e-3,
    anchor=chain_lattice.BOUND,
)
_DESIGN = {"users": "unrelated(1/2, 1/12):9,channel(0.9, 0.3):5", "beta": 0.1}
BOUNDS = (BOUND, for_designs(BOUND, "design_minimax", _derive, _DESIGN, anchor=designs.LATTICE))
# It tosses a coin, so it is never deployed and is not in the catalogue. It bounds the minimax.
WITH_COIN = replace(
    BOUND,
    name="rr_minimax_coin",
    title="randomized response, with the minimax estimator that tosses a coin",
    takes=(Given.EPS, Given.YES_NO),
    needs=(ONE_TIER, *CAN_BE_PUSHED),
    derive=partial(_derive, True),
    judge=_claim_with_coin,
    anchor=None,
).vouched_for()
