"""The normal approximation for Laplace noise. It proves nothing."""

import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.channels.laplace import weights
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import equal, named
from hetldp_bounds.symbols import beta, eps, t
from hetldp_bounds.theorems.mean.rr_normal import define_least_mean, normal_claim
from hetldp_bounds.theorems.records import sharp_bound


def _claim(case: Case, _: Choice) -> Claim:
    sample, weight = case.sample, weights(case.sample.eps)
    total = weight @ sample.shares
    # A user's variance is 1/weight at the mean 0, and less by θ² at the mean θ.
    variance = (1 - case.magnitudes[0] ** 2 * (weight**2 @ sample.shares) / total) / total
    return normal_claim(
        case, variance / sample.n, -ndtri(case.beta / 2), lambda: {"theta": case.magnitudes[0]}
    )


def _derive() -> Derivation:
    let, (total, squares) = Proof(), named("W W_2")
    theta = define_least_mean(let)
    variance = 1 / total - theta**2 * squares / total**2
    v = let("v", "the estimate's largest variance", variance)
    general = sp.sqrt(2 * v) * sp.erfcinv(beta)
    usual = general.xreplace({v: variance.subs(theta, 0)})
    let.step("The variance is largest at the mean 0, where it is 1/W.", equal(t, usual))
    sums = {total: weights(eps), squares: weights(eps) ** 2}
    return let.derivation(usual, sums=sums, general=general)


BOUND = sharp_bound(
    name="laplace_normal",
    title="Laplace noise, if the estimate's error were normal",
    task="mean",
    side="approximate",
    mechanism="laplace",
    derive=_derive,
    judge=_claim,
    tiers=256,
)
