"""The unbiased estimate, with the tiers weighted for the window's end that is nearest the middle.

The numbered steps are those of docs/proofs/rr_window.md.
"""

from dataclasses import replace

import numpy as np

from hetldp_bounds.channels.rr_settings import WINDOW
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.scores import best_weights
from hetldp_bounds.core.special import graded_edges
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.theorems.lemmas.randomized_response import (
    SEVERAL_TIERS,
    define_coins,
    define_window_weights,
)
from hetldp_bounds.theorems.lemmas.tails import Tails, both_tails
from hetldp_bounds.theorems.mean.rr_saddlepoint import CELLS, conclude_by_cells
from hetldp_bounds.theorems.records import for_designs, sharp_bound


def _claim(case: Case, choice: Choice) -> Claim:
    sample, (low, high) = case.sample, case.within
    frequency = choice.get("weighted_for", (1 + min(max(0.0, low), high)) / 2)
    f = (1 + graded_edges(*case.within, CELLS)) / 2

    def tails() -> Tails:
        # Step 1: the weights.
        coins = replace(sample.coins, weight=best_weights(sample.coins, frequency))
        # Step 2: the tail lemma.
        return both_tails(coins, sample, f, case.t / 2)

    pair = sample.keep(("window", case.t, case.within, frequency), tails)
    # Step 3: the two tails add, and the worst cell decides.
    misses = pair.log_at(sample.n)
    worst = int(np.argmax(misses))

    def values() -> Values:
        return Values(np.exp(misses[worst]), f_w=frequency, **pair.values([worst], sample.n))

    return Claim(miss_at_most(misses[worst], case.beta), {"weighted_for": frequency}, values)


def _derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    a = define_window_weights(let, eta, q)
    let.step("Any fixed weights give an unbiased estimate. Take these.", a)
    return conclude_by_cells(let, p, q, a)


BOUND = sharp_bound(
    name="rr_window",
    title="randomized response, weighted for the window",
    task="mean",
    side="upper",
    mechanism="rr",
    options={"weights": WINDOW},
    needs=(
        SEVERAL_TIERS,
        Hypothesis(
            "a --mean-within that leaves out the middle", test=lambda case: case.magnitudes[0] > 0
        ),
    ),
    derive=_derive,
    judge=_claim,
    examples=({"users": "0.5:600,3:400", "mean_within": (-1, -0.8)},),
    tiers=50,
)
_RARE = {"users": "forced(3/4, 1/6, 1/12):500, channel(0.5, 0.3):300", "mean_within": (-1, -0.8)}
BOUNDS = (BOUND, for_designs(BOUND, "design_window", _derive, _RARE))
