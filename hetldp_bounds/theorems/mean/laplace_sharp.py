"""Laplace noise with the weights of least variance: the better of Chernoff and Berry–Esseen."""

import numpy as np
import sympy as sp
from scipy.special import ndtr

from hetldp_bounds.channels.laplace import weights
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import lowest, normal_gap
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Step, over_users
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import eps, t


def _claim(case: Case, _: Choice) -> Claim:
    sample = case.sample
    scale, weight = 2 / sample.eps, weights(sample.eps)
    weight = weight / weight[0]
    noise, gap = weight * scale, case.t * sample.low(weight)
    if not gap > 0:
        return Claim(-np.inf)

    def chernoff(tilt: Array) -> Array:
        s = tilt[:, None]
        return sample.high((s * weight) ** 2 / 2 - np.log1p(-((s * noise) ** 2))) - tilt * gap

    steepest = min(gap / sample.high(weight**2 + 2 * noise**2), (1 - 1e-9) / noise.max())
    tilt, exponent = lowest(chernoff, steepest / 64, steepest)

    edges = np.linspace(0, 1 - case.magnitudes[0] ** 2, 65)[:, None]
    variance = edges * weight**2 + 2 * noise**2
    top = edges[1:]
    third = (np.minimum(1, 2 * top) * weight + 3 * top * noise) * weight**2 + 6 * noise**3
    normal = 2 * ndtr(-gap / np.sqrt(sample.high(variance[1:])))
    esseen = np.max(normal + normal_gap(sample.low(variance[:-1]), sample.high(third)))
    log_miss = np.fmin(np.log(2) + exponent, np.log(esseen))
    return Claim(miss_at_most(log_miss, case.beta), {"s": tilt * gap / case.t})


def _derive() -> Derivation:
    s, w, v, sigma, b = no.s, no.w, no.v, no.named("sigma"), 2 / eps
    cumulant = over_users(s**2 * w**2 / 2 - sp.log(1 - (s * w * b) ** 2), w)
    chernoff = 2 * sp.exp(cumulant - s * t)
    third = over_users(w**3 * (sp.Min(1, 2 * sigma**2) + 3 * b * sigma**2 + 6 * b**3), w)
    esseen = sp.erfc(t / sp.sqrt(2 * v)) + no.normal_gap(v, no.rho)
    statement = no.at_most(no.miss, sp.Min(chernoff, esseen, evaluate=False))
    steps = (
        Step("The weights w sum to 1, and are in proportion to", 1 / (1 + 2 * b**2)),
        Step("Chernoff's bound, for any s with 2sw < ε.", no.at_most(no.miss, chernoff)),
        Step("Data of variance σ² give", no.equal(v, over_users(w**2 * (sigma**2 + 2 * b**2), w))),
        Step("and the third moments", no.at_most(no.rho, third)),
        Step("Take Berry–Esseen at the worst cell of σ², or Chernoff if it is less.", statement),
    )
    return Derivation(statement, steps)


BOUND = Bound(
    name="laplace_sharp",
    title="Laplace noise, by Chernoff or Berry–Esseen",
    source=proof("laplace_sharp"),
    task="mean",
    side="upper",
    grade="sharp",
    mechanism="laplace",
    derive=_derive,
    judge=_claim,
    tiers=256,
)
