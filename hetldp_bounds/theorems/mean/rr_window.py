"""The unbiased estimate, with the tiers weighted for the window's end that is nearest the middle.

The numbered steps are those of docs/proofs/rr_window.md.
"""

from dataclasses import replace

import numpy as np

from hetldp_bounds.channels.rr_settings import WINDOW
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.scores import best_weights
from hetldp_bounds.core.special import graded_edges
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins
from hetldp_bounds.theorems.lemmas.tails import (
    Tail,
    define_tails,
    lower_tail,
    tail_values,
    upper_tail,
)
from hetldp_bounds.theorems.lemmas.window_weights import define_window_weights
from hetldp_bounds.theorems.records import for_designs, sharp_bound

_CELLS = 96


def _claim(case: Case, choice: Choice) -> Claim:
    sample, (low, high) = case.sample, case.within
    frequency = choice.get("weighted_for", (1 + min(max(0.0, low), high)) / 2)
    f = (1 + graded_edges(*case.within, _CELLS)) / 2

    def tails() -> list[Tail]:
        # Step 1: the weights.
        coins = replace(sample.coins, weight=best_weights(sample.coins, frequency))
        # Step 2: the tail lemma.
        return [side(coins, sample, f[:-1], f[1:], case.t / 2) for side in (upper_tail, lower_tail)]

    above, below = pair = sample.keep(("window", case.t, case.within, frequency), tails)
    # Step 3: the two tails add, and the worst cell decides.
    misses = np.logaddexp(above.log_at(sample.n), below.log_at(sample.n))
    worst = int(np.argmax(misses))

    def values() -> Values:
        symbols = tail_values(pair, f, [worst], sample.n)
        return Values(np.exp(misses[worst]), f_w=frequency, **symbols)

    return Claim(miss_at_most(misses[worst], case.beta), {"weighted_for": frequency}, values)


def _derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    a = define_window_weights(let, eta, q)
    G = define_tails(let, p, q, a, lambda _: t / 2)
    statement = no.at_most(no.miss, G[1] + G[2])
    let.step("Any fixed weights give an unbiased estimate. Take these.", a)
    let.step("Tilting and Berry–Esseen bound each tail, on a cell of f.", G)
    return let.conclude(f"The two tails add. Take the worst of {_CELLS} cells.", statement)


BOUND = sharp_bound(
    name="rr_window",
    title="randomized response, weighted for the window",
    task="mean",
    side="upper",
    mechanism="rr",
    options={"weights": WINDOW},
    needs=(
        Hypothesis("two tiers or more", test=lambda case: len(case.sample.eps) > 1),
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
