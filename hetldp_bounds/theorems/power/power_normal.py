"""The usual normal approximation to the power, with a pooled null. It proves nothing."""

import math
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtr, ndtri

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import n
from hetldp_bounds.theorems.power.notation import define_test, question_values
from hetldp_bounds.theorems.power.statistics import ANY_DESIGN
from hetldp_bounds.theorems.records import sharp_bound


def errors_of_one_user(case: PowerCase) -> tuple[float, float]:
    """Return √n times the standard error of the effect, under the null and the alternative."""
    two, second_share = case.groups == 2, case.second_share
    heads, tails = case.chances(np.array([0, 1, second_share if two else 0.5]))
    baseline, alternative, middle = heads * tails
    weight = case.coins.lift / np.maximum(middle, 1e-100)
    weight = weight / ((weight * case.coins.lift) @ case.sample.shares)
    squares = weight**2 * case.sample.shares
    if not two:
        return math.sqrt(squares @ baseline), math.sqrt(squares @ alternative)
    apart = baseline / (1 - second_share) + alternative / second_share
    pooled = squares @ middle / (second_share * (1 - second_share))
    return math.sqrt(pooled), math.sqrt(squares @ apart)


def unrounded_users(case: PowerCase) -> float:
    """Return the users of all groups together that the approximation asks for, as a real number."""
    null, alternative = errors_of_one_user(case)
    needed = max(-ndtri(case.level) * null - ndtri(case.beta) * alternative, 0)
    return float(np.float64(2 * needed) / case.t) ** 2


def _claim(case: PowerCase, _: Choice) -> Claim:
    null, alternative = errors_of_one_user(case)
    z = (case.t / 2 * math.sqrt(case.sample.n) + ndtri(case.level) * null) / np.float64(alternative)

    def values() -> Values:
        own = {"g": case.second_share, "h": case.sample.shares, **question_values(case)}
        return Values(ndtr(-z), G=case.groups, **own)

    return Claim(
        float(np.log(case.sample.n / np.float64(unrounded_users(case)))) / 2 + 1e-13, values=values
    )


def _derive() -> Derivation:
    let = Proof()
    test, groups = define_test(let), let("G", "the number of groups")
    g, h = let("g", "the second group's share"), let("h", "the tier's share of the users", by=j)[j]

    def by_groups(one: Any, two: Any) -> Any:
        return no.either(one, no.equal(groups, 1), two)

    def variance(name: str, meaning: str, frequency: Any) -> Any:
        chance = test.chance(frequency)
        return let(name, f"one report's variance {meaning}", chance * (1 - chance), by=j)[j]

    effect = test.alternative - test.baseline
    y0 = variance("y_0", "at the baseline", test.baseline)
    y1 = variance("y_1", "at the alternative", test.alternative)
    y = variance("y", "between the two", test.baseline + by_groups(sp.S.Half, g) * effect)
    total = over_tiers(test.lift**2 / y, users=h)
    w = let("w", "a report's weight", test.lift / y / total, by=j)[j]
    pooled, apart = by_groups(y0, y / (g * (1 - g))), by_groups(y1, y0 / (1 - g) + y1 / g)
    null = let(
        "s_0", "the standard error under the null", sp.sqrt(over_tiers(w**2 * pooled, h) / n)
    )
    other = let("s_1", "that under the alternative", sp.sqrt(over_tiers(w**2 * apart, h) / n))
    statement = no.equal(
        no.miss, no.Phi((sp.sqrt(2) * sp.erfcinv(2 * test.level) * null - effect) / other)
    )
    return let.conclude("Take the estimate to be normal under both hypotheses.", statement)


BOUND = sharp_bound(
    name="power_normal",
    title="the usual test, if its statistic were normal",
    task="power",
    side="approximate",
    derive=_derive,
    judge=_claim,
    mechanism="rr",
    takes=ANY_DESIGN,
    precision=1e-12,
    tiers=1024,
)
