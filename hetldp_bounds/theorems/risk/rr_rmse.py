"""The worst mean squared error of randomized response: unbiased, or shrunk towards a point.

The numbered steps are those of docs/proofs/rr_rmse.md.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.channels.rr_settings import WINDOW
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Total
from hetldp_bounds.core.scores import best_weights
from hetldp_bounds.core.special import lowest
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import j, over_tiers
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.randomized_response import (
    define_coins,
    define_window_weights,
    weighted_for,
)
from hetldp_bounds.theorems.records import for_designs, sharp_bound
from hetldp_bounds.theorems.risk.common import risk_at_most


class _Variance(NamedTuple):
    """Step 1: the variance at x from the weights' frequency is level + slope·x − bend·x², at most.

    The frequency is (1 + mean)/2, and x runs from `low` to `high`. In a plan the slope is known
    only to lie between the two `slopes`.
    """

    level: float
    slopes: Array
    bend: float
    low: float
    high: float

    def worst(self, odds: Array, towards: Array) -> tuple[Array, Array]:
        """Step 2: return the largest risk, and its x, for each of the `odds` (1 − c)/c."""
        pull = odds**2
        peaks = (self.slopes[:, None] - 2 * pull * towards) / (2 * (self.bend - pull))
        ends = np.broadcast_to([[self.low], [self.high]], peaks.shape)
        x = np.vstack([ends, np.clip(np.nan_to_num(peaks), self.low, self.high)])
        variance = self.level + np.maximum(*(slope * x for slope in self.slopes)) - self.bend * x**2
        risks = (variance + pull * (x - towards) ** 2) / (1 + odds) ** 2
        at = risks.argmax(axis=0), np.arange(len(odds))
        return risks[at], x[at]

    def best_point(self, odds: Array) -> Array:
        """Return the point to shrink towards that makes the window's two ends alike."""
        middle = (self.low + self.high) / 2
        tilt = self.slopes.mean() - 2 * self.bend * middle
        shift = np.nan_to_num(tilt / (2 * np.maximum(odds**2, self.bend)))
        return np.clip(middle + shift, self.low, self.high)


def _variance(case: Case, frequency: float) -> _Variance | None:
    sample, coins = case.sample, case.sample.coins

    def totals() -> list[Total]:
        weight = best_weights(coins, frequency)
        weight /= weight.max()
        heads, tails = (each[0] for each in coins.chances(np.array([frequency])))
        signal = weight * coins.lift
        terms = signal, weight**2 * heads * tails, weight * signal * (tails - heads), signal**2
        return [sample.total(term) for term in terms]

    signal, level, slope, bend = sample.keep(("risk", frequency), totals)
    if not (total := signal.low(sample.n)) > 0:
        return None
    slopes = np.array([slope.low(sample.n), slope.high(sample.n)]) / total**2
    low, high = ((1 + end) / 2 - frequency for end in case.within)
    return _Variance(
        level.high(sample.n) / total**2, slopes, bend.low(sample.n) / total**2, low, high
    )


def _claim(case: Case, choice: Choice, *, shrunk: bool) -> Claim:
    """Whatever `choice` holds of a stored plan's settings is kept, and the rest is searched."""
    frequency = choice.get("weighted_for", weighted_for(case))
    if (variance := _variance(case, frequency)) is None:
        return Claim(-math.inf)
    odds = np.zeros(1)
    if shrunk and choice.get("shrink"):
        odds[0] = 1 / choice["shrink"] - 1
    elif shrunk:
        # Step 3: any factor is valid.
        odds[0] = lowest(lambda s: variance.worst(s, variance.best_point(s))[0], 1e-14, 1e6, 8)[0]
    towards = variance.best_point(odds)
    if "towards" in choice:
        towards[0] = choice["towards"] - frequency
    (risk,), (x,) = variance.worst(odds, towards)
    shrink, point = float(1 / (1 + odds[0])), min(max(float(frequency + towards[0]), 0.0), 1.0)
    has_own_weights = frequency != 0.5 and len(case.sample.eps) > 1
    chosen: dict[str, Any] = (
        {"weights": WINDOW, "weighted_for": frequency} if has_own_weights else {}
    )
    if shrunk:
        chosen |= {"shrink": shrink, "towards": point}

    symbols = {"f_w": frequency, "f": frequency + x, "c": shrink, "f_0": point}
    return risk_at_most(case, 4 * risk, lambda: symbols, chosen)


def _derive(design: bool = False, *, shrunk: bool) -> Derivation:
    let = Proof()
    eta, _, q = define_coins(let, design)
    a = define_window_weights(let, eta, q)[j]
    f = let("f", "the frequency (1 + mean)/2 at which the risk is largest")
    h = let("h", "the chance of a yes there", q[j] + eta * f, by=j)[j]
    variance = over_tiers(a**2 * h * (1 - h)) / over_tiers(a * eta) ** 2
    risk = v = let("v", "the variance of the unbiased estimate of f", variance)
    if shrunk:
        c = let("c", "the factor by which the estimate is shrunk; any is valid")
        point = let("f_0", "the frequency towards which it is shrunk; any is valid")
        risk = c**2 * v + (1 - c) ** 2 * (f - point) ** 2
    statement = no.at_most(t, 2 * sp.sqrt(risk))
    factor = "Search the factor c, and the point f_0." if shrunk else "With no shrinking, c is 1."
    let.step("The reports are independent coins.", v)
    let.step("The risk is a parabola in f, so it is largest at an end or at its peak.", statement)
    return let.conclude(factor, statement)


def _bounds(name: str, title: str, *, shrunk: bool) -> tuple[Bound, Bound]:
    derive = partial(_derive, shrunk=shrunk)
    bound = sharp_bound(
        name=f"rr_{name}",
        title=f"randomized response, {title}",
        page="rr_rmse",
        task="mean",
        side="upper",
        loss="rmse",
        mechanism="rr",
        estimator="minimax" if shrunk else "unbiased",
        derive=derive,
        judge=partial(_claim, shrunk=shrunk),
    )
    mixed = {"users": "forced(3/4, 1/6, 1/12):5, channel(0.5, 0.3):3"}
    return bound, for_designs(bound, f"design_{name}", derive, mixed)


BOUNDS = (
    *_bounds("rmse", "by its variance", shrunk=False),
    *_bounds("shrunk_rmse", "shrunk towards a point", shrunk=True),
)
