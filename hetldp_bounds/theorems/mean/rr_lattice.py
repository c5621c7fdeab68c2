"""The miss chance of randomized response on a few tiers, summed on a lattice.

The numbered steps are those of docs/proofs/rr_lattice.md.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import discounted_half, log_binomial
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import J, j, n_j, over_tiers
from hetldp_bounds.symbols import beta, t
from hetldp_bounds.theorems.lemmas.randomized_response import LITTLE_LOST, SEVERAL_TIERS, define_eta
from hetldp_bounds.theorems.mean import rr_saddlepoint
from hetldp_bounds.theorems.records import sharp_bound

# Without and with --tight: the narrowest cell as a share of t, the most users, and the most
# work, in cells times the square of the tiers.
_FINEST = {False: 1 / 192, True: 1 / 1024}
_MOST_USERS = {False: 5_000, True: 300_000}
_MOST_WORK = {False: 12_000, True: 120_000}
# Covers the rounding in the Fourier transform, and in the binomial chances.
_ABSOLUTE, _RELATIVE = 1e-12, 1e-7
# The share of β that each tier's window leaves out.
_LEFT_OUT = 1e-4
_BATCH = 8
# A larger β would take too many cells, and what is proved for this one holds for it too.
_MOST_BETA = 0.6


class _Lattice(NamedTuple):
    """The windows of counts that are kept, and the lattice to which they are rounded.

    A tier's window reaches `halves` to each side of its mean. `places` holds, for each tier, the
    lattice point of each count in its window.
    """

    step: float
    halves: Array
    places: list[Array]

    @classmethod
    def for_cells(cls, case: Case, width: float) -> "_Lattice":
        """Return a lattice whose rounding costs a third of a cell's `width` for each tier."""
        counts, eta = case.sample.fewest, case.sample.eta
        # Step 2: by Hoeffding's inequality, the counts outside have a small share of β.
        halves = np.ceil(np.sqrt(counts * math.log(2 / (_LEFT_OUT * case.beta)) / 2)) + 1
        sizes = np.minimum(2 * halves, counts).astype(int) + 1
        # Step 3: the lattice need be no finer than a small share of the estimate's own spread.
        total = counts @ eta**2
        step = max(width * total, 1e-3 * math.sqrt(total)) / 3
        places = [
            np.ceil(e * np.arange(size) / step).astype(int)
            for e, size in zip(eta, sizes, strict=True)
        ]
        return cls(step, halves, places)

    def first_count(self, tier: int, users: float, heads: Array) -> Array:
        """Return the count at which a tier's window starts, for each chance of the report +1."""
        last = users + 1 - len(self.places[tier])
        return np.clip(np.round(users * heads - self.halves[tier]), 0, last).astype(int)


def _rounded_tails(
    case: Case, lattice: _Lattice, means: Array, reach: Array
) -> tuple[Array, Array]:
    """Step 3: return the rounded sum's tail from each lattice point on, for each of `means`.

    Also return how far each point is past the value at which θ̂ is `reach`.
    """
    counts, eta = case.sample.fewest, case.sample.eta
    length = sum(int(place[-1]) for place in lattice.places) + 1
    padded = min(1 << (length - 1).bit_length(), 3 << ((length - 1) // 3).bit_length())
    # θ̂ is `reach` or more when Σ η·(count of +1) is `needed` or more.
    needed = ((counts @ eta**2) * reach[:, None] + counts @ eta) / 2
    needed -= 1e-13 * (counts @ eta + np.abs(needed))
    spectrum = np.ones((len(means), padded // 2 + 1), complex)
    for tier, (users, signal, place) in enumerate(zip(counts, eta, lattice.places, strict=True)):
        heads = (1 + signal * means[:, None]) / 2
        first = lattice.first_count(tier, users, heads)
        chances = np.exp(log_binomial(first + np.arange(len(place)), int(users), heads, 1 - heads))
        needed -= signal * first
        starts = np.append(0, np.flatnonzero(place[1:] != place[:-1]) + 1)
        law = np.zeros((len(means), padded))
        law[:, place[starts]] = np.add.reduceat(chances, starts, axis=1)
        spectrum *= np.fft.rfft(law)
    law = np.fft.irfft(spectrum, padded)[:, :length]
    beyond = np.cumsum(law[:, ::-1], axis=1)[:, ::-1] - _ABSOLUTE
    return np.maximum(beyond, 0, out=beyond), lattice.step * np.arange(length) - needed


def _for_every_larger_n(case: Case, means: Array, beyond: Array, past: Array) -> Array:
    """Return C of the proof's note on larger n: the height of an exponential above the tail."""
    counts, eta = case.sample.fewest, case.sample.eta
    total = counts @ eta**2
    # Any rate up to 2t will do, and the normal law's own is near the best.
    deviation = np.sqrt(total - (counts @ eta**4) * means[:, None] ** 2 + 1e-300)
    mills = math.sqrt(2 * math.pi) * discounted_half(total * case.t / deviation)
    rate = np.fmin(1 / (deviation * mills), 2 * case.t)
    heights = np.log(beyond)
    heights += 2 * rate * past
    return np.exp(heights.max(axis=1))


def _tails(case: Case, lattice: _Lattice, means: Array, reach: Array) -> Array:
    """Bound P(θ̂ ≥ reach) at each of `means`."""
    beyond, past = _rounded_tails(case, lattice, means, reach)
    if case.sample.counts is not None:
        tails = np.max(beyond * (past >= 0), axis=1)
    else:
        tails = _for_every_larger_n(case, means, beyond, past)
    # Step 2: add the chance of the counts that were left out.
    return tails * (1 + _RELATIVE) + 2 * _ABSOLUTE + len(lattice.places) * (_LEFT_OUT * case.beta)


def _misses(case: Case, low: Array, high: Array, width: float) -> Array:
    """Step 1: bound the miss chance on each cell [low, high], which is at most `width` wide."""
    lattice = _Lattice.for_cells(case, width)
    means, reach = np.concatenate([high, -low]), np.concatenate([low, -high]) + case.t
    batches = (slice(i, i + _BATCH) for i in range(0, len(means), _BATCH))
    parts = [_tails(case, lattice, means[batch], reach[batch]) for batch in batches]
    return np.concatenate(parts).reshape(2, -1).sum(0)


def _worst_cell(case: Case, start: float, stop: float, level: float) -> tuple[float, float] | None:
    """Halve the cells of [start, stop] until each is below `level`, or one of the finest is not.

    Returns the largest bound on a cell of the finest width, and where that cell starts. None means
    that it would take too long.
    """
    finest = _FINEST[case.tight] * case.t
    width, budget = 16 * finest, _MOST_WORK[case.tight] / len(case.sample.eps) ** 2
    if (stop - start) / width > budget:
        return None
    low, worst = start + width * np.arange((stop - start) // width + 1), (0.0, start)

    def misses(low: Array, width: float) -> Array:
        return _misses(case, low, np.minimum(low + width, stop), width)

    def worse(found: Array, low: Array) -> tuple[float, float]:
        return worst if found.max() <= worst[0] else (float(found.max()), low[found.argmax()])

    while low.size and worst[0] <= level:
        if (budget := budget - low.size) < 0:
            return None
        found = misses(low, width)
        if width <= finest:
            return worse(found, low)
        # A look into the worst cell ends a lost case early, and measures the margin.
        inside = np.minimum(low[np.argmax(found)] + width * np.arange(2) / 2, stop)
        worst = worse(misses(inside, finest), inside)
        width /= 2
        low = (low[~(found <= level), None] + [0, width]).ravel()
        low = low[low <= stop]
    return worst


def _claim(case: Case, _: Choice) -> Claim:
    if not case.sample.fewest.any():
        return Claim(-math.inf)
    case = replace(case, beta=min(case.beta, _MOST_BETA))
    level = case.beta * (1 - 1e-7)
    # Only the means that `rr_saddlepoint` does not clear are summed.
    edges, cleared = rr_saddlepoint.cell_misses(case)
    open_cells = np.flatnonzero(~(cleared <= math.log(level)))
    if not open_cells.size:
        return Claim(miss_at_most(cleared.max(), case.beta))
    start, stop = edges[open_cells[0]], edges[open_cells[-1] + 1]
    if (worst := _worst_cell(case, start, stop, level)) is None:
        return Claim(-math.inf)
    (miss, low), finest = worst, _FINEST[case.tight] * case.t
    return Claim(
        miss_at_most(np.log(miss * (1 + 2e-7)), case.beta),
        {"finest_cell": finest},
        lambda: _values(case, miss, low, min(low + finest, stop), finest),
    )


def _values(case: Case, miss: float, low: float, high: float, width: float) -> Values:
    lattice, sample = _Lattice.for_cells(case, width), case.sample
    means, reach = np.array([high, -low]), np.array([low, -high]) + case.t
    first = [
        lattice.first_count(tier, users, (1 + signal * means) / 2)
        for tier, (users, signal) in enumerate(zip(sample.fewest, sample.eta, strict=True))
    ]
    return Values(
        miss,
        a=[low, -high],
        b=means,
        h=lattice.step,
        y_0=np.transpose(first),
        H=lattice.halves,
        N=[len(place) - 1 for place in lattice.places],
        G=_tails(case, lattice, means, reach),
    )


def _affordable(case: Case) -> bool:
    return case.sample.n_informative <= _MOST_USERS[case.tight]


def _derive() -> Derivation:
    let = Proof()
    eta = define_eta(let)
    tail = let.index(
        "l",
        "1 for the upper tail on a cell of means, and 2 on its mirror image; the bound is for the "
        "means in that cell, and a claim needs it to be β or less on every cell",
    )
    low = let("a", "the least mean in that cell", by=tail)[tail]
    high = let("b", "the largest mean in that cell", by=tail)[tail]
    p = let("p", "the chance of the report +1 at the mean b", (1 + eta * high) / 2, by=(tail, j))

    delta = let("delta", "the chance that a window leaves out", sp.Rational(str(_LEFT_OUT)) * beta)
    reach = sp.ceiling(sp.sqrt(n_j * sp.log(2 / delta) / 2)) + 1
    half = let("H", "how far a window of counts reaches to each side of their mean", reach, by=j)
    size = let("N", "the window's length", no.least(2 * half[j], n_j), by=j)[j]
    first = let("y_0", "its first count, H below the mean if that fits", by=(tail, j))[tail, j]
    y = let.index("y", "how far a tier's count of the reports +1 is into its window")
    chance = no.binomial_chance(first + y, n_j, p[tail, j])
    w = let("w", "the chance of that count", chance, by=(tail, j, y))[tail, j, y]

    h = let("h", "the lattice's step; any step is valid")
    c = let("c", "that count's lattice point, rounded up", sp.ceiling(eta * y / h), by=(j, y))[j, y]
    needed = sp.ceiling(over_tiers(eta * (1 + eta * (low + t)) / 2 - eta * first / n_j) / h)
    X = let("X", "the lattice point from which the estimate is a + t or more", needed, by=tail)
    x, F = let.index("x", "a lattice point"), sp.IndexedBase("F")
    one_more = sp.Sum(w * F[tail, j - 1, x - c], (y, 0, size))
    no_tier = no.either(1, no.at_most(x, 0), 0)
    meaning = "the chance that tiers 1 to j are in their windows, and sum to x or more"
    let("F", meaning, no.either(no_tier, no.equal(j, 0), one_more), by=(tail, j, x))
    G = let("G", "the bound on the tail", F[tail, J, X[tail]] + J * delta, by=tail)

    statement = no.at_most(no.miss, G[1] + G[2])
    let.step(
        "The estimate rises with the mean. So on a cell [a, b] of means, its upper tail is at "
        "most the chance, at b, that it reaches a + t.",
        statement,
    )
    let.step("By Hoeffding's inequality, a count is seldom outside its window.", half)
    let.step("Round each tier's term up to a lattice, and sum tier by tier.", F)
    return let.derivation(statement)


BOUND = sharp_bound(
    name="rr_lattice",
    title="randomized response, summed on a lattice",
    task="mean",
    side="upper",
    mechanism="rr",
    needs=(
        SEVERAL_TIERS,
        LITTLE_LOST,
        Hypothesis("β of 1e-9 or more", test=lambda case: case.beta >= 1e-9),
        Hypothesis("a smaller study (--tight takes more)", test=_affordable),
    ),
    derive=_derive,
    judge=_claim,
    examples=({"users": "1:3,3:35", "n": 38, "error": 0.4, "mean_within": (0.3, 0.35)},),
    tiers=6,
    precision=4.5e-3,
    anchor=rr_saddlepoint.BOUND,
)
