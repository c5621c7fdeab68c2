"""The power of Fisher's exact test, when two groups share one ε.

The numbered steps are those of docs/proofs/fisher_exact.md.
"""

import math

import numpy as np
import sympy as sp
from scipy.special import gammaln

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import j
from hetldp_bounds.theorems.lemmas.randomized_response import ONE_TIER
from hetldp_bounds.theorems.power import two_groups_upper
from hetldp_bounds.theorems.power.notation import define_test
from hetldp_bounds.theorems.power.statistics import BY_A_TEST, EXACT_MARGIN, TWO_GROUPS
from hetldp_bounds.theorems.records import sharp_bound

# Covers the rounding in the logarithms of the factorials.
_RELATIVE = 1e-8
# A plan checks each n below its anchor's answer, so both the users and the table are limited.
_MOST_USERS, _MOST_VARIANCE = 20_000, 1500


def _claim(case: PowerCase, _: Choice) -> Claim:
    first, second = (int(users) for users in case.sample.most[:, 0])
    heads, tails = (chances[:, 0] for chances in case.chances())
    users, means = first + second, np.array([first, second]) * heads
    if not (first and second):
        return Claim(-math.inf)
    # Step 1: only likely totals are summed, and any other counts as a failure.
    reach = math.sqrt(2 * math.log(2e3 / case.beta))
    deviation = math.sqrt(means @ tails)
    half = reach * deviation + 3
    totals = np.arange(max(int(means.sum() - half), 0), int(min(means.sum() + half, users)) + 1)
    # Step 2: given a total, the second group's counts run from the null's mean to a top count.
    spread = math.sqrt(first * second / users * (means.sum() / users) * (1 - means.sum() / users))
    shift = first * second / users * (heads[1] - heads[0])
    width = int(max(shift + reach * spread, math.sqrt(2 * math.log(1e5 / case.level)) * spread) + 8)
    counts = (totals * second // users)[:, None] + np.arange(min(width, second + 1) + 1)
    others = totals[:, None] - counts

    def ways(count: Array, size: int) -> Array:
        """Return ln C(size, count), which is −∞ for an impossible count."""
        span = np.arange(count.min(), count.max() + 1)
        return (gammaln(size + 1) - gammaln(span + 1) - gammaln(size - span + 1))[count - span[0]]

    both = ways(counts, second) + ways(others, first)
    null = np.exp(both - ways(totals, users)[:, None])
    # The chances fall past the top count, so it bounds each of those that remain.
    beyond = null[:, -1] * np.maximum(np.minimum(totals, second) - counts[:, -1], 0)
    p_values = np.cumsum(null[:, ::-1], axis=1)[:, ::-1] + beyond[:, None]
    rejects = p_values * (1 + _RELATIVE) <= case.level * (1 - EXACT_MARGIN)
    # Step 3: add up the chances of the outcomes that reject, under the alternative.
    (yes0, yes1), (no0, no1) = np.log(heads).clip(-1e250), np.log(tails).clip(-1e250)
    counts, others = counts[rejects], others[rejects]
    logs = counts * yes1 + (second - counts) * no1 + others * yes0 + (first - others) * no0
    power = np.exp((both[rejects] + logs)[both[rejects] > -np.inf]).sum() * (1 - _RELATIVE)
    return Claim(miss_at_most(math.log1p(-power), case.beta))


def _affordable(case: PowerCase) -> bool:
    heads, tails = case.chances()
    variance = float(np.sum(heads * tails * case.sample.most)) if case.groups == 2 else 0
    return case.sample.n <= _MOST_USERS and variance <= _MOST_VARIANCE


def _derive() -> Derivation:
    let = Proof()
    test = define_test(let)
    first, second = (let(f"n_{g}", f"the users of group {g}") for g in "12")
    x, y = (let.index(name, f"a count of yes in group {g}") for name, g in ("x1", "y2"))
    k = let.index("k", "a count of yes in group 2 that is as large or larger")
    ways = (
        sp.binomial(second, k) * sp.binomial(first, x + y - k) / sp.binomial(first + second, x + y)
    )
    p = let("p", "Fisher's one-sided p-value", sp.Sum(ways, (k, y, second)), by=(x, y))[x, y]
    m0 = let("m_0", "the chance of a yes in group 1", test.chance(test.baseline), by=j)[1]
    m1 = let("m_1", "that in group 2", test.chance(test.alternative), by=j)[1]
    outcome = no.binomial_chance(x, first, m0) * no.binomial_chance(y, second, m1)
    fails = no.either(0, no.at_most(p, test.level), outcome)
    statement = no.at_most(no.miss, sp.Sum(fails, (x, 0, first), (y, 0, second)))
    let.step("List the outcomes, by their total count of yes.", m1)
    let.step("Given the total, the second group's count is hypergeometric under the null.", p)
    left_out = "the bound counts every unlikely outcome as a failure, which adds about β/1000"
    return let.conclude(
        "Add the chances of the outcomes that do not reject.", statement, schematic=left_out
    )


BOUND = sharp_bound(
    name="fisher_exact",
    title="Fisher's exact test",
    derive=_derive,
    judge=_claim,
    needs=(TWO_GROUPS, ONE_TIER, Hypothesis("a smaller study", test=_affordable)),
    tiers=64,
    anchor=two_groups_upper.BOUND,
    # Each n below the anchor's is checked, but finding the first that passes would be too slow.
    first_passing=lambda case: None,
    **BY_A_TEST,
)
