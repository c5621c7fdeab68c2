"""The power of the weighted count of yes in a small study, with both laws summed on a lattice.

The numbered steps are those of docs/proofs/one_group_lattice.md.
"""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.lattice import FINENESS, binomial_windows, lattice_law
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import J, j, n_j
from hetldp_bounds.theorems.lemmas.randomized_response import SEVERAL_TIERS
from hetldp_bounds.theorems.power import one_group_upper
from hetldp_bounds.theorems.power.notation import define_test
from hetldp_bounds.theorems.power.statistics import (
    BY_A_TEST,
    LEFT_OUT,
    ONE_GROUP,
    is_summed_finely,
    nudged_chances,
    one_group_weights,
)
from hetldp_bounds.theorems.records import sharp_bound

# Rounding moves each of the two laws by at most its standard deviation over this.
_FINENESS = 60


def _claim(case: PowerCase, _: Choice) -> Claim:
    users, weight = case.sample.most[0], one_group_weights(case.coins, case.frequencies[0])
    heads, tails = nudged_chances(case)
    # Step 1: round each tier's term up, and find the last value that the null makes too likely.
    null = binomial_windows(users, weight, heads[0], tails[0], LEFT_OUT * case.level)
    step = null.deviation / (_FINENESS * len(users))
    law, origin = lattice_law(null, np.zeros(len(users)), step)
    too_likely = np.cumsum(law[::-1])[::-1] > case.level * (1 - 3 * LEFT_OUT)
    # Step 2: the test that is run rounds too, and rejects at any count beyond this one.
    last_kept = (origin + too_likely.sum() - 1) * step + null.deviation / FINENESS[0] * 1.001
    # Step 3: under the alternative, round the count of no up, and so that of yes down.
    other = binomial_windows(users, weight, tails[1], heads[1], LEFT_OUT * case.beta)
    step = other.deviation / (_FINENESS * len(users))
    law, origin = lattice_law(other, users, step)
    failure = law @ (-(origin + np.arange(len(law))) * step <= last_kept)
    return Claim(miss_at_most(math.log(failure * (1 + 1e-7) + LEFT_OUT * case.beta), case.beta))


def _derive() -> Derivation:
    let = Proof()
    test, outcomes = define_test(let), let("Y", "the number of outcomes")
    y = let.index("y", "an outcome: one count of yes for each tier")
    count = let("K", "that count", by=(y, j))[y, j]
    weight = let("w", "its weight, as in one_group_upper", by=j)[j]
    total = let("S", "the weighted count", sp.Sum(weight * count, (j, 1, J)), by=y)[y]
    last = let("c", "the largest weighted count at which the test may fail to reject")

    def chance(frequency: sp.Expr, kept: sp.Expr) -> sp.Expr:
        one = sp.Product(no.binomial_chance(count, n_j, test.chance(frequency)), (j, 1, J))
        return sp.Sum(no.either(one, kept, 0), (y, 1, outcomes))

    let.such_that(
        last, no.at_most(chance(test.baseline, sp.Lt(last, total, evaluate=False)), test.level)
    )
    statement = no.at_most(no.miss, chance(test.alternative, no.at_most(total, last)))
    let.step("Sum the law of the weighted count of yes under the null.", total)
    let.step(
        "The test rejects at any weighted count whose tail under the null keeps the level.", last
    )
    left_out = "the bound drops unlikely counts, and rounds the rest to a lattice on the safe side"
    return let.conclude(
        "Add the chances of the other outcomes, under the alternative.",
        statement,
        schematic=left_out,
    )


BOUND = sharp_bound(
    name="one_group_lattice",
    title="the weighted count of yes, summed on a lattice",
    needs=(
        ONE_GROUP,
        SEVERAL_TIERS,
        Hypothesis("a smaller study", test=lambda case: is_summed_finely(case.sample.most[0])),
    ),
    derive=_derive,
    judge=_claim,
    tiers=256,
    precision=1e-4,
    anchor=one_group_upper.BOUND,
    # Each n below the anchor's is checked, but finding the first that passes would be too slow.
    first_passing=lambda case: None,
    **BY_A_TEST,
)
