"""Berry–Esseen after tilting, from three sums over the users."""

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import discounted_half, normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import T, eps, t

_CELLS = 400


def _claim(case: Case, _: Choice) -> Claim:
    sample, n, t = case.sample, case.sample.n, case.t
    second, third, fourth = map(sample.power, (2, 3, 4))
    total = second.low(n)
    if not total > 0:
        return Claim(-np.inf)
    ratio_low, ratio_high = max(fourth.low(n), 0) / second.high(n), min(fourth.high(n) / total, 1)

    def log_tail(low: Array, high: Array) -> Array:
        reach = high + 2 * t
        nearest, farthest = np.clip(0, low, reach), np.maximum(-low, reach)
        wide = np.maximum(1 - ratio_low * nearest**2, 0.5)
        narrow = 1 - ratio_high * farthest**2
        tilt, variance = t / wide, total * narrow
        factor = discounted_half(tilt * np.sqrt(variance)) + normal_gap(variance, third.high(n))
        factor = np.where(narrow >= 0.5, np.minimum(factor, 1), 1)
        return -total * t * tilt / 2 + np.log(factor)

    edges = np.linspace(*case.magnitudes, _CELLS + 1)
    low, high = edges[:-1], edges[1:]
    misses = np.logaddexp(log_tail(low, high), log_tail(-high, -low))
    worst = int(np.argmax(misses))
    cell = [float(low[worst]), float(high[worst])]
    return Claim(miss_at_most(misses[worst], case.beta), {"worst_cell": cell})


def _derive() -> Derivation:
    third, fourth, wide, narrow, near, far = no.named("T_3 T_4 v_hi v_lo x_min x_max")
    tail, s = no.named("P_tail"), no.s
    chernoff = sp.exp(s**2 * wide / 2 - s * T * t)
    factor = no.discounted_half(s * sp.sqrt(narrow)) + no.normal_gap(narrow, third)
    statement = no.at_most(tail, chernoff * sp.Min(1, factor, evaluate=False))
    steps = (
        Step(
            "Take θ in a cell [a, b], and let |x| run from x_min to x_max on [a, b + 2t]. "
            "A tilt of up to 2t leaves a variance of at most",
            no.equal(wide, sp.Max(T - fourth * near**2, T / 2, evaluate=False)),
        ),
        Step("and of at least", no.equal(narrow, T - fourth * far**2)),
        Step("Chernoff's bound, at s = Tt/v_hi.", no.at_most(tail, chernoff)),
        Step("If v_lo ≥ T/2, Berry–Esseen at the saddlepoint gains a factor.", statement),
        Step(
            "Add the mirror image's tail, and take the worst cell.",
            no.at_most(no.miss, tail + no.named("P_mirror")),
        ),
    )
    eta = sp.tanh(eps / 2)
    return Derivation(statement, steps, sums={third: eta**3, fourth: eta**4})


BOUND = Bound(
    name="rr_tilted",
    title="randomized response, by Berry–Esseen after tilting",
    source=proof("rr_tilted"),
    task="mean",
    side="upper",
    grade="sharp",
    mechanism="rr",
    derive=_derive,
    judge=_claim,
)
