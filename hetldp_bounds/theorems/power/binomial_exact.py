"""The power of the exact binomial test, when one group shares one ε.

The numbered steps are those of docs/proofs/binomial_exact.md.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.core.binomial import MOST_EXACT, log_tail
from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import j, n_j
from hetldp_bounds.theorems.lemmas.randomized_response import ONE_TIER
from hetldp_bounds.theorems.power import one_group_upper
from hetldp_bounds.theorems.power.notation import define_test, question_values
from hetldp_bounds.theorems.power.statistics import BY_A_TEST, ONE_GROUP, PLANNING_MARGIN
from hetldp_bounds.theorems.records import sharp_bound

# A plan tries each critical count near its anchor's, which takes too long past this variance.
_MOST_VARIANCE = 20_000


def _log_level(case: PowerCase) -> float:
    return math.log(case.level * (1 - PLANNING_MARGIN))


def _critical_counts(case: PowerCase, users: Array) -> Array:
    """Return the least count of yes that rejects, for each number of users."""
    heads, tails = (chances[0, 0] for chances in case.chances())
    log_level, z = _log_level(case), -ndtri(case.level)
    guess = users * heads + z * np.sqrt(users * heads * tails) + (tails - heads) * (z * z - 1) / 6
    count = np.clip(np.round(guess + 1), 1, users + 1)

    def rejects(count: Array) -> Array:
        return (count > users) | (log_tail(np.minimum(count, users), users, heads) <= log_level)

    while not (enough := rejects(count)).all():
        count += ~enough
    while (spare := rejects(count - 1)).any():
        count -= spare
    return count


def _log_failure(case: PowerCase, users: Any) -> Array:
    """Return the logarithm of the chance, under the alternative, of too few yes to reject."""
    users = np.atleast_1d(users)
    return log_tail(users - _critical_counts(case, users) + 1, users, case.chances()[1][1, 0])


def _claim(case: PowerCase, _: Choice) -> Claim:
    users = case.sample.most[0]
    log_failure = _log_failure(case, users)[0]

    def values() -> Values:
        critical = _critical_counts(case, users)[0]
        return Values(np.exp(log_failure), k_c=int(critical), **question_values(case))

    return Claim(miss_at_most(log_failure, case.beta), values=values)


def _runs(case: PowerCase) -> tuple[Array, Array]:
    """Return, for each critical count up to the sample's, the least n that passes and the last n.

    While the critical count stays the same, the power rises with n. So the sizes from the first
    number to the second pass, and none does if the first is the larger.
    """
    users, ((null, _), (_, tails)) = case.sample.n_informative, (x[:, 0] for x in case.chances())
    top = _critical_counts(case, np.array([users], float))[0]
    counts = np.arange(max(top - 30 - int(20 * math.sqrt(users * null * (1 - null))), 1), top + 1)

    def first(holds: Callable[[Array], Array]) -> Array:
        low, high = counts - 1, np.full(len(counts), users + 1.0)
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            low, high = np.where(found := holds(middle), low, middle), np.where(found, middle, high)
        return high

    last = first(lambda n: log_tail(counts, n, null) > _log_level(case)) - 1
    passing = first(
        lambda n: log_tail(n - counts + 1, n, tails) < math.log(case.beta) * (1 + 2e-9) - 2e-9
    )
    return np.maximum(passing, np.append(0 if counts[0] == 1 else last[0], last[:-1]) + 1), last


def _passing_from(case: PowerCase) -> int:
    start, last = _runs(case)
    # A run that does not start where the one before it ended has sizes that fail.
    before = np.append(0, last[:-1])
    gaps = (start > before + 1) & (last > before)
    return int(np.max(np.minimum(start, last + 1)[gaps], initial=1))


def _first_passing(case: PowerCase) -> int | None:
    start, last = _runs(case)
    return int(start[start <= last][0]) if (start <= last).any() else None


def _affordable(case: PowerCase) -> bool:
    heads, tails = case.chances()
    return (
        case.sample.n <= MOST_EXACT
        and np.sum(heads[0] * tails[0] * case.sample.most[0]) <= _MOST_VARIANCE
    )


def _derive() -> Derivation:
    let = Proof()
    test, y = define_test(let), let.index("y", "a count of yes")
    users = n_j.subs(j, 1)
    null = let("m_0", "the chance of a yes under the null", test.chance(test.baseline), by=j)[1]
    other = let("m_1", "that under the alternative", test.chance(test.alternative), by=j)[1]
    k = let("k_c", "the least count that rejects")
    let.such_that(k, no.at_most(sp.betainc_regularized(k, users - k + 1, 0, null), test.level))
    statement = no.at_most(no.miss, sp.Sum(no.binomial_chance(y, users, other), (y, 0, k - 1)))
    let.step("Reject from the least count whose tail under the null keeps the level.", k)
    return let.conclude("The test fails at any smaller count.", statement)


BOUND = sharp_bound(
    name="binomial_exact",
    title="the exact binomial test",
    derive=_derive,
    judge=_claim,
    status="exact",
    needs=(ONE_GROUP, ONE_TIER, Hypothesis("a smaller study", test=_affordable)),
    examples=({"users": "1", "baseline": 0.1, "alternative": 0.2, "n": 12, "alpha": 0.4},),
    tiers=256,
    anchor=one_group_upper.BOUND,
    first_passing=_first_passing,
    passing_from=_passing_from,
    **BY_A_TEST,
)
