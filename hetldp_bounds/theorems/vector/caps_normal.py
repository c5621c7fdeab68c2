"""The normal approximation for each cap mechanism. It proves nothing."""

import numpy as np
import sympy as sp
from scipy.special import chdtri

from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import over_tiers
from hetldp_bounds.symbols import beta, d, r, t
from hetldp_bounds.theorems.mean.rr_normal import normal_claim
from hetldp_bounds.theorems.records import channel_bound
from hetldp_bounds.theorems.vector.cap_moments import cap_values, define_cap
from hetldp_bounds.theorems.vector.directions import CAP_CHANNELS


def _claim(case: Case, channel: CapChannel) -> Claim:
    sample, quantile = case.sample, chdtri(case.dim, case.beta)
    cap = channel.sample_cap(sample, case.dim)
    precision = sample.n * sample.shares @ cap.radius**-2.0
    variance = 1 / (case.dim * precision)
    return normal_claim(
        case, variance, np.sqrt(quantile), lambda: {"x": quantile, **cap_values(cap)}
    )


def _derive(channel: CapChannel) -> Derivation:
    let = Proof()
    radius = define_cap(let, channel).radius
    x = let("x", "the value that a χ² variable with d degrees of freedom exceeds with chance β")
    let.such_that(x, no.equal(sp.uppergamma(d / 2, x / 2) / sp.gamma(d / 2), beta))
    statement = no.equal(t, r * sp.sqrt(x / (d * over_tiers(radius**-2))))
    return let.conclude(
        "For data spread evenly over the sphere, the squared error is near χ².", statement
    )


def _bound(channel: CapChannel) -> Bound:
    return channel_bound(
        channel,
        "normal",
        "if its error were normal and the same in each direction",
        side="approximate",
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        tiers=256,
    )


BOUNDS = tuple(map(_bound, CAP_CHANNELS))
