"""The exact worst miss chance of randomized response, when every user has the same ε."""

from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import betainc, betaln, ndtr

from hetldp_bounds.core.binomial import tail_error
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import discounted_half
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Step
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import k, n, t, theta
from hetldp_bounds.theorems.mean import rr_saddlepoint

# The most users for one check, and for a check of each n in a plan; then the same with --tight.
_REACH = {False: (10**6, 50_000), True: (10**7, 500_000)}
# A lattice point this close to θ ± t, relatively, is a tie, and a tie is a miss.
_TIE = 1e-13


def _setting(case: Case) -> tuple[float, float, float]:
    """Return the gap, and the range of a report's chance p, on the side p ≤ ½."""
    coins = Coins.symmetric(case.sample.eps)
    most, least = coins.chances((1 - np.array(case.magnitudes)) / 2)[0][:, 0]
    return coins.lift[0] * case.t / 2, least, most


def _outside(users: Any, p: Any, below: Any, above: Any) -> Array:
    """Return P(K ≤ below) + P(K ≥ above) for K binomial."""
    high = np.where(above > users, 0.0, betainc(np.maximum(above, 1), users - above + 1, p))
    low = np.where(below < 0, 0.0, betainc(users - below, np.maximum(below, 0) + 1, 1 - p))
    return np.where(above - below <= 1, 1.0, (high + low) * (1 + tail_error(users)))


def _miss_at(users: Any, p: float, gap: float) -> Array:
    slack = _TIE * users * (p + gap)
    return _outside(
        users, p, np.floor(users * (p - gap) + slack), np.ceil(users * (p + gap) - slack)
    )


def _breakpoints(case: Case, users: Any, index: Any, side: int) -> tuple[Array, Array, Array]:
    """Return p, and the edges of the miss, where p + side·gap is the lattice point `index`."""
    coins, t = Coins.symmetric(case.sample.eps), case.t
    gap, lie = coins.lift[0] * t / 2, coins.q[0]
    # At large ε the gap has lost the chance of a lie, which may be all there is to p.
    p = index / users - side * gap if lie > 0.1 else index / users - side * t / 2 + side * t * lie
    other = index - side * np.ceil(2 * users * gap * (1 - _TIE))
    return p, np.minimum(index, other), np.maximum(index, other)


def _ceiling(users: int, high: Any, gap: Any) -> Array:
    """Bound a tail `gap` from the mean for every p up to `high` ≤ ½, by Zubkov and Serov."""
    nearest = np.minimum(high + gap, 0.5)
    deviations = (gap - 1 / users) * np.sqrt(users / (nearest * (1 - nearest)))
    return np.where(deviations > 0, ndtr(-deviations) * (1 + ROUNDING), 1.0)


def _near_tail(users: int, count: Array, heads: Array, tails: Array) -> Array:
    """Bound P(K ≥ count) closely, at a fraction of its cost. NaN means that nothing is known."""
    a, b = count - 1, users - count
    root = (np.cbrt(a) + np.cbrt(b)) ** 1.5
    density = np.exp(a * np.log(heads) + b * np.log(tails) - betaln(a + 1, b + 1))
    area = np.sqrt(2 * np.pi) * discounted_half((a / heads - b / tails) / root) / root
    # The margins cover the rounding of logarithms as large as n, and an underflow.
    return (density + 1e-307) * area * (1 + 1e-5)


def _worst_miss(case: Case) -> float:
    """Return a miss chance that is above β if and only if the largest over θ is."""
    users, (gap, least, most) = case.sample.n_informative, _setting(case)
    worst = float(max(_miss_at(users, p, gap) for p in (least, most)))
    top, width = most, 8.0
    # Go outward from p = ½, where the variance is largest, until the rest cannot matter.
    while top > least and worst <= case.beta < 2 * _ceiling(users, top, gap):
        bottom = max(top - width / users, least)
        for side in (1, -1):
            ends = users * (np.array([bottom, top]) + side * gap)
            index = np.arange(max(np.floor(ends[0]), 0), min(np.ceil(ends[1]), users) + 1)
            p, below, above = _breakpoints(case, users, index, side)
            rough = _ceiling(users, p, above / users - p) + _ceiling(users, p, p - below / users)
            inside = (p >= bottom) & (p <= top) & ~(rough <= case.beta)
            p, below, above = p[inside], below[inside], above[inside]
            near = _near_tail(users, above, p, 1 - p) + _near_tail(users, users - below, 1 - p, p)
            unsure = ~(near <= case.beta)
            misses = _outside(users, p[unsure], below[unsure], above[unsure])
            worst = float(np.max(misses, initial=worst))
        top, width = bottom, min(4 * width, 1024)
    return worst


def _claim(case: Case, _: Choice) -> Claim:
    return Claim(miss_at_most(np.log(max(_worst_miss(case), 1e-305)), case.beta))


def _first_passing(case: Case) -> int | None:
    gap, least, most = _setting(case)
    sizes = np.arange(1.0, case.sample.n_informative + 1)
    # One bad θ rules a size out, and the breakpoint nearest ½ rules out nearly all that fail.
    p, below, above = _breakpoints(case, sizes, np.floor(sizes * (most + gap)), 1)
    failed = (p >= least) & (_outside(sizes, np.clip(p, 0, 1), below, above) > case.beta)
    for size in sizes[~failed]:
        sample = Sample(case.sample.eps, np.ones(1), size, np.array([size]))
        if _claim(replace(case, sample=sample), {}).margin > 0:
            return int(size)
    return None


def _affordable(case: Case) -> bool:
    return case.sample.n_informative <= _REACH[case.tight][case.sample.counts is None]


def _derive() -> Derivation:
    p, eta = no.named("p eta")
    low, high = sp.symbols("k_lo k_hi", integer=True)
    covered = sp.Sum(sp.binomial(n, k) * p**k * (1 - p) ** (n - k), (k, low + 1, high - 1))
    statement = no.equal(no.miss, 1 - covered)
    steps = (
        Step("The count of reports +1 is binomial.", no.equal(p, (1 + eta * theta) / 2)),
        Step("The estimate misses at and below", no.equal(low, sp.floor(n * (p - eta * t / 2)))),
        Step("and at and above", no.equal(high, sp.ceiling(n * (p + eta * t / 2)))),
        Step("The worst θ is at an end of its range, or where one of the two jumps.", statement),
    )
    return Derivation(statement, steps)


BOUND = Bound(
    name="rr_exact",
    title="randomized response, by the binomial law",
    source=proof("rr_exact"),
    task="mean",
    side="upper",
    grade="sharp",
    status="exact",
    mechanism="rr",
    needs=(
        Hypothesis("one ε above 0", test=lambda case: len(case.sample.eps) == 1),
        Hypothesis("a smaller study (--tight takes more)", test=_affordable),
    ),
    derive=_derive,
    judge=_claim,
    tiers=50,
    anchor=rr_saddlepoint.BOUND,
    first_passing=_first_passing,
)
