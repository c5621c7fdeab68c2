"""The normal approximation for each cap mechanism. It proves nothing."""

import numpy as np
import sympy as sp
from scipy.special import chdtri

from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim
from hetldp_bounds.statements.derivation import Derivation, Step, over_users
from hetldp_bounds.symbols import beta, d, t
from hetldp_bounds.theorems.mean.rr_normal import normal_claim
from hetldp_bounds.theorems.vector.directions import CAP_CHANNELS


def _claim(case: Case, channel: CapChannel) -> Claim:
    sample = case.sample
    precision = sample.n * sample.shares @ channel.sample_cap(sample, case.dim).radius ** -2.0
    return normal_claim(case, 1 / (case.dim * precision), np.sqrt(chdtri(case.dim, case.beta)))


def _derive() -> Derivation:
    radius, quantile = no.named("B"), sp.Function("chi2_d")(1 - beta)
    statement = no.equal(t**2, quantile / (d * over_users(radius**-2, radius)))
    step = Step("For data spread evenly over the sphere, the squared error is near χ².", statement)
    return Derivation(statement, (step,))


def _bound(channel: CapChannel) -> Bound:
    return Bound(
        name=f"{channel.name}_normal",
        title=f"{channel.title}, if its error were normal and the same in each direction",
        source="the central limit theorem",
        task="vector",
        side="approximate",
        grade="sharp",
        status="approximate",
        channel=channel,
        derive=_derive,
        judge=lambda case, _: _claim(case, channel),
        tiers=256,
    )


BOUNDS = tuple(map(_bound, CAP_CHANNELS))
