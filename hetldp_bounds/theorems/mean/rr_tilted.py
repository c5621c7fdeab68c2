"""Berry–Esseen after tilting, from three sums over the users.

The numbered steps are those of docs/proofs/rr_tilted.md.
"""

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import discounted_half, normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.symbols import T, eps, t
from hetldp_bounds.theorems.records import sharp_bound

_CELLS = 400


def _claim(case: Case, _: Choice) -> Claim:
    sample, n, t = case.sample, case.sample.n, case.t
    second, third, fourth = map(sample.power, (2, 3, 4))
    total = second.low(n)
    if not total > 0:
        return Claim(-np.inf)
    ratio_low, ratio_high = max(fourth.low(n), 0) / second.high(n), min(fourth.high(n) / total, 1)

    def log_tail(low: Array, high: Array) -> Array:
        """Bound the logarithm of the upper tail, on each cell [low, high] of the mean."""
        # Step 1: a tilt of up to 2t keeps each report's mean in this range.
        reach = high + 2 * t
        nearest, farthest = np.clip(0, low, reach), np.maximum(-low, reach)
        # Step 2: the largest and the least variance under such a tilt, as shares of T.
        wide = np.maximum(1 - ratio_low * nearest**2, 0.5)
        narrow = 1 - ratio_high * farthest**2
        # Step 3: Chernoff's bound.
        tilt = t / wide
        chernoff = -total * t * tilt / 2
        # Step 4: the factor that Berry–Esseen gains.
        variance = total * narrow
        factor = discounted_half(tilt * np.sqrt(variance)) + normal_gap(variance, third.high(n))
        return chernoff + np.log(np.where(narrow >= 0.5, np.minimum(factor, 1), 1))

    # Step 5: the two tails add, and the worst cell decides.
    edges = np.linspace(*case.magnitudes, _CELLS + 1)
    low, high = edges[:-1], edges[1:]
    misses = np.logaddexp(log_tail(low, high), log_tail(-high, -low))
    worst = int(np.argmax(misses))
    a, b = float(low[worst]), float(high[worst])

    def values() -> Values:
        sums = {"T": total, "T_3": third.high(n), "T_4": fourth.high(n)}
        return Values(np.exp(misses[worst]), a=[a, -b], b=[b, -a], **sums)

    return Claim(miss_at_most(misses[worst], case.beta), {"worst_cell": [a, b]}, values)


def _derive() -> Derivation:
    let, (third, fourth), eta = Proof(), no.named("T_3 T_4"), sp.tanh(eps / 2)
    tail = let.index(
        "l", f"1 for the upper tail on the worst of {_CELLS} cells; 2 on its mirror image"
    )
    a = let("a", "the least mean in that cell", by=tail)[tail]
    b = let("b", "the largest mean in that cell", by=tail)[tail]
    near = let("x_0", "the point of [a, b + 2t] nearest to 0", no.nearest(0, a, b + 2 * t), by=tail)
    far = let("x_1", "the largest size of a point there", no.most(-a, b + 2 * t), by=tail)
    most = no.most(T - fourth * near[tail] ** 2, T / 2)
    wide = let("v_hi", "a bound on the largest tilted variance", most, by=tail)[tail]
    narrow = let("v_lo", "the least tilted variance", T - fourth * far[tail] ** 2, by=tail)[tail]
    s = let("s", "the tilt", T * t / wide, by=tail)[tail]
    chernoff = let("C", "Chernoff's bound on the tail", sp.exp(-s * T * t / 2), by=tail)
    normal = no.least(1, no.discounted_half(s * sp.sqrt(narrow)) + no.normal_gap(narrow, third))
    factor = no.either(normal, no.at_least(narrow, T / 2), 1)
    F = let("F", "the factor that Berry–Esseen gains", factor, by=tail)
    statement = no.at_most(no.miss, chernoff[1] * F[1] + chernoff[2] * F[2])
    let.step("Take the mean in a cell [a, b]. A tilt of up to 2t keeps it in [a, b + 2t].", far)
    let.step("So the variance under such a tilt lies from v_lo to v_hi.", wide)
    let.step("Apply Chernoff's bound.", chernoff)
    let.step("Apply Berry–Esseen at the saddlepoint.", F)
    return let.conclude(
        "The lower tail is the upper tail of the mirror image. Add the two.",
        statement,
        sums={third: eta**3, fourth: eta**4},
    )


BOUND = sharp_bound(
    name="rr_tilted",
    title="randomized response, by Berry–Esseen after tilting",
    task="mean",
    side="upper",
    mechanism="rr",
    derive=_derive,
    judge=_claim,
    examples=(
        {"users": "5:900", "mean_within": (0.8, 0.9)},
        {"users": "1:3", "n": 3, "error": 0.1},
    ),
)
