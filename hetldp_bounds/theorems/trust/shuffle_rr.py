"""The privacy of shuffled randomized responses, for the worst data of the other users.

The numbered steps are those of docs/proofs/shuffle_rr.md.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import sympy as sp
from scipy.special import expit

from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.theorems.records import sharp_bound
from hetldp_bounds.theorems.trust import counts

# Up to this many other users, every data set is tried by itself.
_ALL_TRIED = 1024
_BLOCKS, _MOST_BLOCKS = 256, 1024
# What an answer gives away, so that blocks of data sets can be proved at once.
_SLACK = 0.002


def _deltas(local_eps: float, eps: float, others: int, ends: Array, delta: float) -> Array:
    """Step 3: bound δ for each block, in which `ends` are the fewest and the most holders."""
    return counts.deltas(local_eps, eps, ends[0], others - ends[1], expit(-local_eps), delta)


def _worst(local_eps: float, eps: float, others: int, holders: Array, delta: float) -> float:
    """Bound δ for the worst of these numbers of holders."""
    return float(_deltas(local_eps, eps, others, np.array([holders, holders]), delta).max())


def _doubts(local_eps: float, eps: float, others: int, delta: float) -> Array:
    """Return some numbers of holders for which δ was not proved; or none, if it was for all."""
    blocks = others + 1 if others <= _ALL_TRIED else _BLOCKS
    starts = np.unique(np.linspace(0, others + 1, blocks + 1).round())
    ends = np.array([starts[:-1], starts[1:] - 1])
    while True:
        each = _deltas(local_eps, eps, others, ends, delta)
        ends, each = ends[:, ~(each <= delta)], each[~(each <= delta)]
        is_single = ends[0] == ends[1]
        if not len(each) or is_single.any() or len(each) > _MOST_BLOCKS / 2:
            return ends[0, np.lexsort((-each, ~is_single))[:4]]
        middle = np.floor(ends.mean(axis=0))
        ends = np.hstack([[ends[0], middle], [middle + 1, ends[1]]])


def _likely_worst(others: int) -> Array:
    without = np.append([0, 1, 2, 3, 5, 8, 16], np.array([0.125, 0.5, 1]) * others).round()
    return np.unique(np.maximum(others - without, 0))


def _proved(
    solve: Callable[[Array], float],
    pair: Callable[[float, float], tuple[float, float]],
    others: int,
    delta: float,
) -> tuple[float, float]:
    """Return a local ε and an ε for which δ holds on every data set.

    `solve` finds the edge for a few data sets, and `pair` moves from that by some slack.
    """
    tried, slack = _likely_worst(others), 1e-6 if others <= _ALL_TRIED else _SLACK
    edge = solve(tried)
    while len(doubts := _doubts(*(candidate := pair(edge, slack)), others, delta)):
        fails = _worst(*candidate, others, doubts, delta) > delta
        if fails and len(more := np.union1d(tried, doubts)) > len(tried):
            tried, edge = more, solve(more)
        else:
            slack *= 2
    return candidate


def eps_after(honest: int, local_eps: float, delta: float) -> float:
    """Return the ε that so many honest users have once their reports are shuffled."""
    if not counts.LEAST_EPS_SHOWN < local_eps <= counts.MOST_LOCAL_EPS:
        return local_eps
    others = counts.others_among(honest)

    def solve(holders: Array) -> float:
        return counts.least_eps(
            lambda eps: _worst(local_eps, eps, others, holders, delta), local_eps, delta
        )

    return _proved(
        solve, lambda eps, slack: (local_eps, min(eps * (1 + slack), local_eps)), others, delta
    )[1]


def local_eps_for(honest: int, eps: float, delta: float, *, roughly: bool = False) -> float:
    """Return a local ε that keeps `eps` after shuffling; or with `roughly`, a guess at one."""
    if not counts.LEAST_EPS_SHOWN < eps < counts.MOST_LOCAL_EPS:
        return eps
    others = counts.others_among(honest)

    def solve(holders: Array) -> float:
        return counts.largest_local_eps(
            lambda local: _worst(local, eps, others, holders, delta), eps, delta
        )

    if roughly:
        return solve(np.array([float(others)]))
    return _proved(solve, lambda local, slack: (max(local - 2 * slack, eps), eps), others, delta)[0]


def _derive() -> Derivation:
    let = Proof()
    others, _, p, a, b = counts.define_response(let)
    holders = let("k_h", "how many of the others hold the trait, for the worst data")
    i, y = let.index("i", "the yeses of those holders"), let.index("y", "the others' count of yes")

    def chance(count: sp.Expr) -> sp.Expr:
        flips = holders - i + count - i
        ways = sp.binomial(holders, i) * sp.binomial(others - holders, count - i)
        return sp.Sum(ways * (1 - p) ** flips * p ** (others - flips), (i, 0, holders))

    f = let("f", "the chance of that count", chance(y), by=y)
    delta = let("delta", "the δ of approximate privacy")
    statement = no.at_most(delta, sp.Sum(sp.Max(a * f[y - 1] - b * f[y], 0), (y, 0, others + 1)))
    let.step("The shuffler shows only the count of yeses.", f)
    let.step("Compare that count with the user's own yes and with their no.", statement)
    return let.conclude(
        "Take the worst data. Leaving users out bounds a block of data sets at once.", statement
    )


BOUND = sharp_bound(
    name="shuffle_rr",
    title="shuffled randomized responses, for the worst data",
    derive=_derive,
    **counts.ABOUT_PRIVACY,
)
