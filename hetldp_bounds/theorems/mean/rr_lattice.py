"""The miss chance of randomized response on a few tiers, summed on a lattice."""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import discounted_half, log_binomial
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Step
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.mean import rr_saddlepoint

# Without and with --tight: the narrowest cell as a share of t, the most users, and the most
# work, in cells times the square of the tiers.
_FINEST = {False: 1 / 192, True: 1 / 1024}
_MOST_USERS = {False: 5_000, True: 300_000}
_MOST_WORK = {False: 12_000, True: 120_000}
# Covers the rounding in the Fourier transform, and in the binomial chances.
_ABSOLUTE, _RELATIVE = 1e-12, 1e-7
_BATCH = 8


def _tails(case: Case, means: Array, reach: Array, width: float) -> Array:
    """Bound P(θ̂ ≥ reach) at each of `means`. Rounding costs a third of `width` a tier."""
    counts, eta = case.sample.fewest, case.sample.eta
    total = counts @ eta**2
    # The lattice need be no finer than a small share of the estimate's own spread.
    step = max(width * total, 1e-3 * math.sqrt(total)) / 3
    # By Hoeffding, the counts outside these windows have a small share of β.
    left_out = 1e-4 * case.beta
    halves = np.ceil(np.sqrt(counts * math.log(2 / left_out) / 2)) + 1
    sizes = np.minimum(2 * halves, counts).astype(int) + 1
    places = [
        np.ceil(e * np.arange(size) / step).astype(int) for e, size in zip(eta, sizes, strict=True)
    ]
    length = sum(int(place[-1]) for place in places) + 1
    padded = min(1 << (length - 1).bit_length(), 3 << ((length - 1) // 3).bit_length())

    # The error reaches its threshold when Σ η·(count of +1) is at least `needed`.
    needed = (total * reach[:, None] + counts @ eta) / 2
    needed -= 1e-13 * (counts @ eta + np.abs(needed))
    spectrum = np.ones((len(means), padded // 2 + 1), complex)
    for users, signal, half, place in zip(counts, eta, halves, places, strict=True):
        heads = (1 + signal * means[:, None]) / 2
        first = np.clip(np.round(users * heads - half), 0, users + 1 - len(place)).astype(int)
        chances = np.exp(log_binomial(first + np.arange(len(place)), int(users), heads, 1 - heads))
        needed -= signal * first
        starts = np.append(0, np.flatnonzero(place[1:] != place[:-1]) + 1)
        law = np.zeros((len(means), padded))
        law[:, place[starts]] = np.add.reduceat(chances, starts, axis=1)
        spectrum *= np.fft.rfft(law)
    law = np.fft.irfft(spectrum, padded)[:, :length]
    beyond = np.maximum(np.cumsum(law[:, ::-1], axis=1)[:, ::-1] - _ABSOLUTE, 0)
    past = step * np.arange(length) - needed
    if case.sample.counts is not None:
        tails = np.max(beyond * (past >= 0), axis=1)
    else:
        # An exponential above the whole tail stays above it when users are added. Any rate up
        # to 2t will do, and the normal law's own is near the best.
        deviation = np.sqrt(total - (counts @ eta**4) * means[:, None] ** 2 + 1e-300)
        mills = math.sqrt(2 * math.pi) * discounted_half(total * case.t / deviation)
        rate = np.fmin(1 / (deviation * mills), 2 * case.t)
        tails = np.exp(np.max(np.log(beyond) + 2 * rate * past, axis=1))
    return tails * (1 + _RELATIVE) + 2 * _ABSOLUTE + len(eta) * left_out


def _misses(case: Case, low: Array, high: Array, width: float) -> Array:
    """Bound the miss chance on each cell: a larger θ makes θ̂ larger in law."""
    means, reach = np.concatenate([high, -low]), np.concatenate([low, -high]) + case.t
    batches = (slice(i, i + _BATCH) for i in range(0, len(means), _BATCH))
    parts = [_tails(case, means[batch], reach[batch], width) for batch in batches]
    return np.concatenate(parts).reshape(2, -1).sum(0)


def _claim(case: Case, _: Choice) -> Claim:
    if not case.sample.fewest.any():
        return Claim(-math.inf)
    level = case.beta * (1 - 1e-7)
    edges, cleared = rr_saddlepoint.cell_misses(case)
    open_cells = np.flatnonzero(~(cleared <= math.log(level)))
    if not open_cells.size:
        return Claim(miss_at_most(cleared.max(), case.beta))
    start, stop = edges[open_cells[0]], edges[open_cells[-1] + 1]
    finest, budget = (
        _FINEST[case.tight] * case.t,
        _MOST_WORK[case.tight] / len(case.sample.eps) ** 2,
    )
    width = 16 * finest
    if (stop - start) / width > budget:
        return Claim(-math.inf)
    low, worst = start + width * np.arange((stop - start) // width + 1), 0.0

    def misses(low: Array, width: float) -> Array:
        return _misses(case, low, np.minimum(low + width, stop), width)

    while low.size and worst <= level:
        if (budget := budget - low.size) < 0:
            return Claim(-math.inf)
        found = misses(low, width)
        if width <= finest:
            worst = float(np.max(found, initial=worst))
            break
        # A look into the worst cell ends a lost case early, and measures the margin.
        probe = low[np.argmax(found)] + width * np.arange(2) / 2
        worst = float(np.max(misses(np.minimum(probe, stop), finest), initial=worst))
        width /= 2
        low = (low[~(found <= level), None] + [0, width]).ravel()
        low = low[low <= stop]
    return Claim(miss_at_most(np.log(worst * (1 + 2e-7)), case.beta), {"finest_cell": finest})


def _affordable(case: Case) -> bool:
    return case.sample.n_informative <= _MOST_USERS[case.tight]


def _derive() -> Derivation:
    a, b, estimate, eta, count, h = no.named("a b thetahat eta K h")
    at_a, at_b = sp.Function("P_a"), sp.Function("P_b")
    above, below = no.at_least(estimate, a + t), no.at_most(estimate, b - t)
    statement = no.at_most(no.miss, at_b(above) + at_a(below))
    steps = (
        Step(
            "For θ in a cell [a, b], the estimate lies between those at a and b in law.", statement
        ),
        Step(
            "In an upper tail, each tier's count K may be rounded up to a lattice of step h, "
            "where the law of their sum is a convolution.",
            no.at_most(eta * count, h * sp.ceiling(eta * count / h)),
        ),
        Step(
            "For a plan, let W = T(θ̂ − θ − t). If this holds for every x, at some s ≤ 2t, then C "
            "bounds the tail at every larger n.",
            no.at_most(
                no.Pr(no.at_least(*no.named("W x"))), no.named("C") * sp.exp(-no.s * no.named("x"))
            ),
        ),
    )
    return Derivation(statement, steps)


BOUND = Bound(
    name="rr_lattice",
    title="randomized response, summed on a lattice",
    source=proof("rr_lattice"),
    task="mean",
    side="upper",
    grade="sharp",
    mechanism="rr",
    needs=(
        Hypothesis("2 to 6 tiers", test=lambda case: 2 <= len(case.sample.eps) <= 6),
        Hypothesis("β from 1e-9 to 0.6", test=lambda case: 1e-9 <= case.beta <= 0.6),
        Hypothesis("a smaller study (--tight takes more)", test=_affordable),
    ),
    derive=_derive,
    judge=_claim,
    tiers=50,
    precision=4.5e-3,
    anchor=rr_saddlepoint.BOUND,
)
