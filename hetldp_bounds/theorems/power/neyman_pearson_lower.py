"""The Neyman–Pearson limit on the power of any test, from the moments of the likelihood ratio.

The numbered steps are those of docs/proofs/neyman_pearson_lower.md.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.special import log_ndtr, ndtr, ndtri

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest, normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_least
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import J, j
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.theorems.lemmas.likelihood_ratio import LogRatio, hellinger
from hetldp_bounds.theorems.power.notation import define_groups, define_test, question_values
from hetldp_bounds.theorems.records import sharp_bound


class Hypotheses(NamedTuple):
    """Step 1: one null and the alternative, with an entry for each tier of each group.

    `heads` and `tails` have a row for the null and one for the alternative. `rise` is the
    difference of `heads`, without cancellation.
    """

    counts: Array
    heads: Array
    tails: Array
    rise: Array


def hypotheses(case: PowerCase, place: float) -> Hypotheses:
    """Return the reports' laws, for the null that lies `place` of the way to the alternative."""
    truths = np.arange(2.0)[-case.groups :]
    null, other = case.chances(np.full(case.groups, place)), case.chances(truths)
    rise = np.outer(truths - place, case.coins.lift) * case.t / 2
    heads, tails = (np.array([null[side].ravel(), other[side].ravel()]) for side in (0, 1))
    held = case.sample.most.ravel() > 0
    return Hypotheses(
        case.sample.most.ravel()[held], heads[:, held], tails[:, held], rise.ravel()[held]
    )


def _by_hellinger(laws: Hypotheses, level: float) -> float:
    """Step 2: the two outcomes of a test are no further apart than the reports are."""
    null, alternative = zip(laws.heads, laws.tails, strict=True)
    distance = np.minimum(hellinger(laws.rise, null, alternative) * (1 + 2e-15), 1)
    apart = -np.expm1(2 * np.log1p(-distance) @ laws.counts)
    angle = math.asin(math.sqrt(level)) + math.asin(math.sqrt(apart)) + 1e-15
    return math.sin(max(math.pi / 2 - angle, 0)) ** 2


def _by_tilting(ratio: LogRatio, level: float, tilt: Array) -> Array:
    """Step 4: the overlap of the two laws, less the size, at the threshold that a tilt centres."""
    threshold, variance, coin = ratio.tilted_moments(tilt)
    factor = ratio.overlap_factor(tilt, variance, coin)
    overlap = np.exp(ratio.log_mgf(tilt) + (1 - tilt) * threshold) * factor
    return overlap * (1 - 1e-9) - np.exp(threshold + math.log(level))


def _untilted(ratio: LogRatio, level: float) -> tuple[float, float]:
    """Step 5: return the bound for a power below a half, and its threshold in deviations."""
    mean, variance, coin = ratio.tilted_moments(np.ones(1))
    deviation = np.sqrt(variance)
    z = deviation + ndtri(level)
    normal = ndtr(-z) + np.exp(variance / 2 - z * deviation + log_ndtr(z - deviation))
    size = np.exp(mean - z * deviation + math.log(level))
    bound = normal - normal_gap(variance, ratio.third_moments(coin)) / 2 - size
    return float(bound[0]), float(z[0])


def _claim(case: PowerCase, _: Choice) -> Claim:
    laws, level = hypotheses(case, case.second_share), case.level
    ratio = LogRatio.of(laws.counts, laws.heads[0], laws.tails[0], laws.rise)
    tilt, least = lowest(lambda tilt: -_by_tilting(ratio, level, tilt), 0.02, 1.0)
    (untilted, z), by_distance = _untilted(ratio, level), _by_hellinger(laws, level)
    failure = float(np.nanmax([by_distance, -least, untilted]))

    def values() -> Values:
        null = np.interp(case.second_share, [0, 1], case.frequencies)
        own = {"G": case.groups, "N": case.sample.most, "f": null, "s": tilt, "z": z}
        return Values(failure, H=by_distance, B=-least, C=untilted, **own, **question_values(case))

    return Claim(miss_at_least(failure, case.beta), values=values)


def define_hypotheses(let: Proof) -> tuple[Any, ...]:
    """Step 1 in sympy: return the level, the groups, their index, the users and both chances."""
    test = define_test(let)
    groups, g, users = define_groups(let)
    common = let("f", "the null's frequency: the baseline, or for two groups any common value")
    p = let("p", "the chance of a yes under the null", test.chance(common), by=j)[j]
    truth = no.either(test.alternative, no.equal(g, groups), test.baseline)
    q = let("q", "that under the alternative", test.chance(truth), by=(g, j))[g, j]
    return test.level, groups, g, users, p, q


def _derive() -> Derivation:
    let = Proof()
    level, groups, g, users, p, q = define_hypotheses(let)

    def summed(term: Any) -> Any:
        return sp.Sum(users * term, (j, 1, J), (g, 1, groups))

    affinity = sp.exp(summed(sp.log(sp.sqrt(p * q) + sp.sqrt((1 - p) * (1 - q)))))
    A = let("A", "the Hellinger affinity of the two laws", affinity)
    root = no.most(A * sp.sqrt(1 - level) - sp.sqrt(level * (1 - A**2)), 0)
    H = let("H", "the bound by Hellinger distance", root**2)
    up, down = sp.log(q / p), sp.log((1 - q) / (1 - p))

    def moments(chance: Any, of: str, law: str) -> tuple[Any, Any, Any]:
        y = chance * (1 - chance)
        mean = let(
            f"mu_{of}",
            f"the log-likelihood ratio's mean under {law}",
            summed(chance * up + (1 - chance) * down),
        )
        v = let(f"v_{of}", "its variance there", summed(y * (up - down) ** 2))
        third = let(
            f"rho_{of}", "its third moments there", summed(y * (1 - 2 * y) * abs(up - down) ** 3)
        )
        return mean, sp.sqrt(v), no.normal_gap(v, third)

    s = let("s", "the tilt, which is searched; any s in [0, 1] is valid")
    mgf = p * sp.exp(s * up) + (1 - p) * sp.exp(s * down)
    tilted = let("y", "the chance of a yes under the tilt", p * sp.exp(s * up) / mgf, by=(g, j))
    mean, deviation, gap = moments(tilted[g, j], "s", "the tilt")
    factor = no.discounted_half(s * deviation) + no.discounted_half((1 - s) * deviation) - gap
    overlap = sp.exp(summed(sp.log(mgf)) + (1 - s) * mean) * factor
    shared = let("O", "a bound on the overlap, at the threshold that the tilt centres", overlap)
    B = let("B", "the bound by tilting", shared - level * sp.exp(mean))
    mean, deviation, gap = moments(q, "1", "the alternative")
    z = let("z", "the threshold, in deviations below that mean; any value is valid")
    normal = no.Phi(-z) + sp.exp(deviation**2 / 2 - z * deviation) * no.Phi(z - deviation)
    C = let("C", "the bound with no tilt", normal - gap / 2 - level * sp.exp(mean - z * deviation))
    statement = no.at_least(no.miss, no.most(H, B, C))
    let.step(
        "Take data ±1, so that any protocol is a function of randomized responses, and one null.", q
    )
    let.step("A test's two outcomes are no further apart than the reports.", H)
    let.step(
        "At any threshold, a test fails at least as often as the two laws overlap, less its "
        "weighted size.",
        shared,
    )
    let.step("Tilt to the threshold, and apply Berry–Esseen.", B)
    return let.conclude(
        "For a low power, apply Berry–Esseen under the alternative itself. Take the best of "
        "the three.",
        statement,
    )


BOUND = sharp_bound(
    name="neyman_pearson_lower",
    title="the best possible test, by tilting",
    task="power",
    side="lower",
    derive=_derive,
    judge=_claim,
    scope=ANY,
    examples=(
        {"users": "2:3,3:2", "baseline": 0.5, "alternative": 0.8, "n": 5},
        {"users": "2:3,3:2", "baseline": 0.1, "alternative": 0.9, "n": 30},
    ),
    tiers=512,
)
