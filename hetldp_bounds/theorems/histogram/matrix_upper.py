"""The linear estimator for any matrix of chances: a union bound over the items.

The numbered steps are those of docs/proofs/matrix_upper.md. Arrays have a row for each item, and a
column for each cell of its frequency.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import log_ndtr

from hetldp_bounds.channels.matrix import CHANNEL, matrix_of
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import (
    bennett_rate,
    discounted_half,
    graded_edges,
    lowest,
    normal_gap,
)
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.symbols import d, n, t
from hetldp_bounds.theorems.records import sharp_bound

_CELLS = 128


def _log_bennett(users: float, gap: float, variance: Array, spread: Array) -> Array:
    """Step 2: return the logarithm of Bennett's bound."""
    return -users * variance / spread**2 * bennett_rate(gap * spread / variance)


def _log_tail(users: float, gap: float, variance: Array, spread: Array) -> Array:
    """Bound the logarithm of one tail of a mean of scores, given their largest variance."""
    # Step 3: Berry–Esseen at the saddlepoint, if the variance is at least half its bound.
    least, most = variance / 2 - gap * spread, variance + gap * spread
    rate = 2 * gap * np.sqrt(users * most) / (2 * most + gap * spread)
    factor = discounted_half(rate) + normal_gap(users * least, users * least * spread)
    factor = np.where(variance >= 3 * gap * spread, np.minimum(factor, 1), 1)
    # Step 4: the variance is above half its bound, or it is not.
    wide = _log_bennett(users, gap, variance, spread) + np.log(factor)
    return np.maximum(wide, _log_bennett(users, gap, variance / 2, spread))


def _log_normal_tail(users: float, gap: float, variance: Array, _: Array) -> Array:
    return log_ndtr(-gap * np.sqrt(users / variance))


def _claim(case: Case, log_tail: Callable[[float, float, Array, Array], Array]) -> Claim:
    scores = matrix_of(case.sample).scores
    # Two estimates that sum to 1 miss together.
    items = slice(1 if case.dim == 2 else None)
    own, other, spread = (each[items, None] for each in (scores.own, scores.other, scores.spread))
    if not (gap := case.t - 2 * scores.bias) > 0:
        return Claim(-np.inf)
    # Step 1: the largest variance of one user's score, on each cell.
    edges = graded_edges(0, 1, _CELLS)
    f = np.clip((own - other) / 2, edges[:-1], edges[1:])
    variance = f * own + (1 - f) * other - f**2 + 2 * scores.bias
    logs = np.log(2) + log_tail(case.sample.n, gap, variance, spread)
    top = logs.max()
    misses = np.exp(logs - top)

    # Step 5: the frequencies sum to 1, so each item may be charged in proportion to its own.
    def union(prices: Array) -> Array:
        return prices + (misses - prices[:, None, None] * edges[:-1]).max(axis=2).sum(axis=1)

    price, total = lowest(union, 1e-9, 1e5)
    log_miss = top + np.log(total)

    def values() -> Values:
        cells = (misses - price * edges[:-1]).argmax(axis=1)
        symbols = {"A": scores.own, "B": scores.other, "R": scores.spread, "c": price * np.exp(top)}
        return Values(np.exp(log_miss), f_lo=edges[cells], f_hi=edges[cells + 1], **symbols)

    return Claim(miss_at_most(log_miss, case.beta, 2 * case.dim), values=values)


def _define_variance(let: Proof) -> tuple[Any, Any]:
    """Step 1 in sympy: return the index of an item, and the bound on its score's variance."""
    i = let.index("i", "an item")
    own = let("A", "the mean square of its score, from a user who holds it", by=i)[i]
    other = let("B", "the largest such mean square from a user who holds another", by=i)[i]
    low = let("f_lo", f"its least frequency, in the worst of {_CELLS} cells", by=i)[i]
    high = let("f_hi", "its largest frequency in that cell", by=i)[i]
    peak = no.nearest((own - other) / 2, low, high)
    f = let("f", "the frequency in the cell that makes V largest", peak, by=i)[i]
    return i, let("V", "the largest variance of its score", f * own + (1 - f) * other - f**2, by=i)


def _define_union(let: Proof, i: Any, miss: Any) -> Any:
    """Step 5 in sympy."""
    g = let("g", "the chance that the item is missed", miss, by=i)[i]
    c = let("c", "the charge for each unit of frequency, which is searched; any c ≥ 0 is valid")
    items = let("D", "the items that count; two miss together", no.either(1, no.equal(d, 2), d))
    return c + sp.Sum(g - c * sp.IndexedBase("f_lo")[i], (i, 1, items))


def _derive() -> Derivation:
    let = Proof()
    i, variances = _define_variance(let)
    V, R = variances[i], let("R", "the range of its score", by=i)[i]

    def bennett(variance: Any) -> Any:
        x = t * R / variance
        return sp.exp(n * variance * (x - (1 + x) * sp.log(1 + x)) / R**2)

    wide = let("C", "Bennett's bound on one tail", bennett(V), by=i)
    narrow = let("C_half", "the same at half the variance", bennett(V / 2), by=i)
    least = let("v_lo", "the least variance under the tilt", V / 2 - t * R, by=i)[i]
    most = let("v_hi", "the largest variance under the tilt", V + t * R, by=i)[i]
    rate = 2 * t * sp.sqrt(n * most) / (2 * most + t * R)
    normal = no.least(1, no.discounted_half(rate) + no.normal_gap(n * least, n * least * R))
    factor = no.either(normal, no.at_least(V, 3 * t * R), 1)
    F = let("F", "the factor that Berry–Esseen gains", factor, by=i)
    statement = no.at_most(no.miss, _define_union(let, i, 2 * no.most(wide[i] * F[i], narrow[i])))
    let.step(
        "An item's estimate is the mean of the users' scores. Bound their variance on a cell "
        "of its frequency.",
        variances,
    )
    let.step("Bennett's inequality bounds Chernoff's bound on each tail.", wide)
    let.step("If the variance is V/2 or more, Berry–Esseen gains a factor.", F)
    let.step("Take the worse case, and add the two tails.", "g")
    return let.conclude("Add the items, whose frequencies sum to 1.", statement)


def _derive_normal() -> Derivation:
    let = Proof()
    i, V = _define_variance(let)
    statement = no.equal(no.miss, _define_union(let, i, sp.erfc(t * sp.sqrt(n / (2 * V[i])))))
    text = "Take each item's error to be normal, and add the items."
    return let.conclude(text, statement)


_THREE = [[0.6, 0.2, 0.1, 0.1], [0.2, 0.5, 0.2, 0.1], [0.1, 0.2, 0.3, 0.4]]
_SHARED: dict[str, Any] = {
    "task": "histogram",
    "channel": CHANNEL,
    "takes": CHANNEL.takes,
    "precision": 1e-5,
    "examples": (
        {"users": "2:30000", "channel": _THREE},
        {"users": "2:40", "channel": _THREE, "n": 40, "error": 0.2},
        {"users": "3:900", "channel": [[0.95, 0.05], [0.2, 0.8]], "beta": 0.5},
        {"users": "3:40", "channel": [[0.95, 0.05], [0.2, 0.8]]},
    ),
}
BOUNDS = (
    sharp_bound(
        name="matrix_upper",
        title="any matrix of chances, item by item",
        side="upper",
        derive=_derive,
        judge=lambda case, _: _claim(case, _log_tail),
        **_SHARED,
    ),
    sharp_bound(
        name="matrix_normal",
        title="any matrix of chances, if each item's error were normal",
        side="approximate",
        derive=_derive_normal,
        judge=lambda case, _: _claim(case, _log_normal_tail),
        **_SHARED,
    ),
)
