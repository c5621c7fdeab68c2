"""The exact worst miss chance of randomized response, when every user has the same ε.

The numbered steps are those of docs/proofs/rr_exact.md.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import betainc, betaln, ndtr

from hetldp_bounds.core.binomial import tail_error
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import discounted_half
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING, Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import eps_j, j, n_j
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.randomized_response import ONE_TIER, define_lift
from hetldp_bounds.theorems.mean import rr_saddlepoint
from hetldp_bounds.theorems.records import sharp_bound

# The most users for one check, and for a check of each n in a plan; then the same with --tight.
_REACH = {False: (10**6, 50_000), True: (10**7, 500_000)}
# A lattice point this close to θ ± t, relatively, is a tie, and a tie is a miss.
_TIE = 1e-13


def _setting(case: Case) -> tuple[float, float, float]:
    """Step 1: return the gap g, and the range of the chance p ≤ ½ of the rarer report."""
    coins, means = case.sample.coins, np.array(case.within)
    heads, tails = (chances[:, 0] for chances in coins.chances((1 + means) / 2, (1 - means) / 2))
    return coins.lift[0] * case.t / 2, min(heads[0], tails[1]), min(heads[1], tails[0], 0.5)


def _outside(users: Any, p: Any, below: Any, above: Any) -> Array:
    """Return P(K ≤ below) + P(K ≥ above) for K binomial."""
    high = np.where(above > users, 0.0, betainc(np.maximum(above, 1), users - above + 1, p))
    low = np.where(below < 0, 0.0, betainc(users - below, np.maximum(below, 0) + 1, 1 - p))
    return np.where(above - below <= 1, 1.0, (high + low) * (1 + tail_error(users)))


def _miss_at(users: Any, p: float, gap: float) -> Array:
    """Step 1: return the miss chance at one p."""
    slack = _TIE * users * (p + gap)
    return _outside(
        users, p, np.floor(users * (p - gap) + slack), np.ceil(users * (p + gap) - slack)
    )


def _breakpoints(case: Case, users: Any, index: Any, side: int) -> tuple[Array, Array, Array]:
    """Step 2: return the p at which n(p + side·g) is `index`, and the nearest counts that miss."""
    coins, t = case.sample.coins, case.t
    gap, lie = coins.lift[0] * t / 2, (coins.q[0] + coins.not_p[0]) / 2
    # At large ε the gap has lost the chance of a lie, which may be all there is to p.
    p = index / users - side * gap if lie > 0.1 else index / users - side * t / 2 + side * t * lie
    other = index - side * np.ceil(2 * users * gap * (1 - _TIE))
    return p, np.minimum(index, other), np.maximum(index, other)


def _ceiling(users: int, high: Any, gap: Any) -> Array:
    """The first screen: bound a tail `gap` from the mean, for every p up to `high` ≤ ½."""
    nearest = np.minimum(high + gap, 0.5)
    deviations = (gap - 1 / users) * np.sqrt(users / (nearest * (1 - nearest)))
    return np.where(deviations > 0, ndtr(-deviations) * (1 + ROUNDING), 1.0)


def _near_tail(users: int, count: Array, heads: Array, tails: Array) -> Array:
    """The second screen: bound P(K ≥ count) closely. NaN means that nothing is known."""
    a, b = count - 1, users - count
    root = (np.cbrt(a) + np.cbrt(b)) ** 1.5
    density = np.exp(a * np.log(heads) + b * np.log(tails) - betaln(a + 1, b + 1))
    area = np.sqrt(2 * np.pi) * discounted_half((a / heads - b / tails) / root) / root
    # The margins cover the rounding of logarithms as large as n, and an underflow.
    return (density + 1e-307) * area * (1 + 1e-5)


def _unsure_breakpoints(
    case: Case, gap: float, bottom: float, top: float, side: int
) -> tuple[Array, Array]:
    """Return the breakpoints from `bottom` to `top` that may miss too often, and their chances."""
    users = case.sample.n_informative
    ends = users * (np.array([bottom, top]) + side * gap)
    index = np.arange(max(np.floor(ends[0]), 0), min(np.ceil(ends[1]), users) + 1)
    p, below, above = _breakpoints(case, users, index, side)
    # The first screen clears most of them.
    rough = _ceiling(users, p, above / users - p) + _ceiling(users, p, p - below / users)
    inside = (p >= bottom) & (p <= top) & ~(rough <= case.beta)
    p, below, above = p[inside], below[inside], above[inside]
    # The second screen clears most of the rest.
    near = _near_tail(users, above, p, 1 - p) + _near_tail(users, users - below, 1 - p, p)
    if not (unsure := ~(near <= case.beta)).any():
        return p[:0], p[:0]
    return p[unsure], _outside(users, p[unsure], below[unsure], above[unsure])


def _worst_miss(case: Case) -> tuple[float, float]:
    """Return a miss chance that is above β if and only if the largest is, and its p."""
    users, (gap, least, most) = case.sample.n_informative, _setting(case)
    # Step 2: the worst p is an end of its range, or a breakpoint.
    worst = max((float(_miss_at(users, p, gap)), p) for p in (least, most))
    top, width = most, 64.0
    # Go outward from p = ½, where the variance is largest, until the rest cannot matter.
    while top > least and worst[0] <= case.beta < 2 * _ceiling(users, top, gap):
        bottom = max(top - width / users, least)
        for side in (1, -1):
            p, misses = _unsure_breakpoints(case, gap, bottom, top, side)
            if misses.size and not misses.max() <= worst[0]:
                worst = float(misses.max()), p[misses.argmax()]
        top, width = bottom, min(8 * width, 1024)
    return worst


def _claim(case: Case, _: Choice) -> Claim:
    miss, p = _worst_miss(case)
    margin = miss_at_most(np.log(max(miss, 1e-305)), case.beta)
    return Claim(margin, values=lambda: _values(case, miss, p))


def _values(case: Case, miss: float, p: float) -> Values:
    """Return the values at the very worst p. A claim needs only to compare that with β."""
    while (worse := _worst_miss(replace(case, beta=max(miss, 1e-305))))[0] > miss:
        miss, p = worse
    return Values(miss, p=p, tau=_TIE * case.sample.n_informative * (p + _setting(case)[0]))


def _first_passing(case: Case) -> int | None:
    """Return the fewest users that meet the target, up to those of `case`."""
    gap, least, most = _setting(case)
    sizes = np.arange(1.0, case.sample.n_informative + 1)
    # One bad θ rules a size out, and the breakpoint nearest ½ rules out nearly all that fail.
    p, below, above = _breakpoints(case, sizes, np.floor(sizes * (most + gap)), 1)
    failed = (p >= least) & (_outside(sizes, np.clip(p, 0, 1), below, above) > case.beta)
    for size in sizes[~failed]:
        users, designs = np.array([size]), case.sample.designs
        sample = Sample(case.sample.eps, np.ones(1), size, users, designs=designs)
        if _claim(replace(case, sample=sample), {}).margin > 0:
            return int(size)
    return None


def _affordable(case: Case) -> bool:
    return case.sample.n_informative <= _REACH[case.tight][case.sample.counts is None]


def derive(design: bool = False) -> Derivation:
    let, users = Proof(), n_j.base[1]
    kept = define_lift(let)[0] if design else sp.tanh(eps_j / 2)
    eta = let("eta", "the share of the signal that a report keeps", kept.subs(j, 1))
    chance = "of the rarer answer" if design else "(1 + eta·mean)/2 of the report +1"
    p = let("p", f"the chance {chance}, at the worst mean")
    gap = let("g", "the error in p that is a miss", eta * t / 2)
    tie = let("tau", "an allowance for rounding, so that a tie is a miss")
    low = let("y_lo", "the largest count that is too low", sp.floor(users * (p - gap) + tie))
    high = let("y_hi", "the least count that is too high", sp.ceiling(users * (p + gap) - tie))
    y = let.index("y", "the count of the reports +1")
    statement = no.equal(
        no.miss, 1 - sp.Sum(no.binomial_chance(y, users, p), (y, low + 1, high - 1))
    )
    let.step("The count is binomial, and misses when it is n·g or more from its mean.", gap)
    return let.conclude(
        "The worst p is at an end of its range, or where y_lo or y_hi jumps.",
        statement,
        hypotheses=(Hypothesis(ONE_TIER.text, no.equal(no.J, 1)),),
    )


BOUND = sharp_bound(
    name="rr_exact",
    title="randomized response, by the binomial law",
    task="mean",
    side="upper",
    status="exact",
    mechanism="rr",
    needs=(ONE_TIER, Hypothesis("a smaller study (--tight takes more)", test=_affordable)),
    derive=derive,
    judge=_claim,
    tiers=50,
    anchor=rr_saddlepoint.BOUND,
    first_passing=_first_passing,
)
