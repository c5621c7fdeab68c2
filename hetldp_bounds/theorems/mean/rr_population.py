"""Randomized response with every user weighted alike, when the tiers' means may differ.

The numbered steps are those of docs/proofs/rr_population.md.
"""

from dataclasses import replace

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.population import define_share_gap, weighted_alike
from hetldp_bounds.theorems.lemmas.randomized_response import define_coins
from hetldp_bounds.theorems.lemmas.tails import Tails, define_tails, lower_tail, upper_tail
from hetldp_bounds.theorems.records import sharp_bound


def _claim(case: Case, _: Choice) -> Claim:
    sample = case.sample
    # Step 1: whole counts miss the shares, and the bias from that comes out of the error.
    gap = case.t / 2 - case.share_gap
    if not gap > 0:
        return Claim(-np.inf)

    def tails() -> Tails:
        coins, edges = sample.coins.equally_weighted(), np.arange(2.0)
        sides = (upper_tail, lower_tail) if sample.designs else (upper_tail,)
        return Tails(edges, [side(coins, sample, edges[:1], edges[1:], gap) for side in sides])

    # Step 2: the tail lemma, on the one cell that holds every mean.
    pair = sample.keep(("population", gap), tails)
    log_miss = pair.log_at(sample.n)[0]

    def values() -> Values:
        return Values(np.exp(log_miss), Delta=case.share_gap, **pair.values([0], sample.n))

    return Claim(miss_at_most(log_miss, case.beta), values=values)


def derive(design: bool = False) -> Derivation:
    let = Proof()
    eta, p, q = define_coins(let, design)
    a = let("a", "the weight that makes one report unbiased", 1 / eta, by=j)
    bias = define_share_gap(let)
    gap = let("g", "the error in the frequency (1 + mean)/2 that can be a miss", t / 2 - bias)
    G = define_tails(let, p, q, a, lambda _: gap)
    statement = no.at_most(no.miss, G[1] + G[2] if design else 2 * G[1])
    let.step("Whole counts miss the shares, and that bias comes out of t.", gap)
    return let.conclude(
        "Bound the upper tail on one cell that holds every frequency, so that each user may "
        "have their own. The lower tail is " + ("alike." if design else "its mirror image."),
        statement,
    )


BOUND = sharp_bound(
    name="rr_population",
    title="randomized response, each user weighted alike",
    task="mean",
    side="upper",
    mechanism="rr",
    derive=derive,
    examples=({"users": "0.5:60%,2:40%", "n": 501, "weights": "population"},),
    judge=_claim,
    **weighted_alike(),
)
# Whole counts miss the shares of a few bins by less than those of many tiers.
BOUNDS = (
    BOUND,
    replace(BOUND, name="rr_population_bins", title=f"{BOUND.title}, in bins", tiers=128),
)
