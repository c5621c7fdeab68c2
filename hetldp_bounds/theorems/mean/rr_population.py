"""Randomized response with every user weighted alike, when the tiers' means may differ."""

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.theorems.lemmas.tails import Tail, upper_tail
from hetldp_bounds.theorems.mean.rr_saddlepoint import two_tails


def _claim(case: Case, _: Choice) -> Claim:
    sample = case.sample
    # Step 1: whole counts miss the shares, and the bias from that comes out of the error.
    gap = case.t / 2 - case.share_gap
    if not gap > 0:
        return Claim(-np.inf)

    def tail() -> Tail:
        coins = Coins.symmetric(sample.eps).equally_weighted()
        return upper_tail(coins, sample, np.zeros(1), np.ones(1), gap)

    # Step 2: the tail lemma, on the one cell that holds every mean.
    one_side = sample.keep(("population", gap), tail).log_at(sample.n)[0]
    return Claim(miss_at_most(np.log(2) + one_side, case.beta))


BOUND = Bound(
    name="rr_population",
    title="randomized response, each user weighted alike",
    source=proof("rr_population"),
    task="mean",
    side="upper",
    grade="sharp",
    mechanism="rr",
    options={"weights": "population"},
    equal_weights=True,
    needs=(
        Hypothesis("--weights population on several tiers", test=lambda c: c.equal_weights),
        Hypothesis(
            "every ε above 0",
            test=lambda c: not c.equal_weights or c.sample.n_informative > c.sample.n * (1 - 1e-9),
        ),
    ),
    derive=lambda: two_tails(
        "One cell holds every mean, so each user may have their own. "
        "Take x as t less twice the gap between the tiers' counts and their shares."
    ),
    judge=_claim,
)
