"""The normal approximation for each mechanism for several metrics. It proves nothing."""

from typing import Any

import numpy as np
import sympy as sp
from scipy.special import ndtri

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.symbols import beta, d, t
from hetldp_bounds.theorems.mean.rr_normal import define_least_mean, normal_claim
from hetldp_bounds.theorems.metrics.rota_upper import ROTA_CHANNELS, define_forms, form_values
from hetldp_bounds.theorems.records import channel_bound


def _claim(case: Case, channel: RotaChannel) -> Claim:
    sample, least, forms = case.sample, case.magnitudes[0], channel.best_forms(case)
    signs = sample.n * sample.shares * forms.size / case.dim
    square = np.tanh(forms.sign_eps / 2) ** 2
    total = signs @ square
    variance = (1 - least**2 * (signs @ square**2) / total) / total

    def symbols() -> dict[str, Any]:
        return {"theta": least, **form_values(forms)}

    return normal_claim(case, variance, -ndtri(case.beta / (2 * case.dim)), symbols)


def _derive(channel: RotaChannel) -> Derivation:
    let = Proof()
    (size, eta), theta = define_forms(let, channel), define_least_mean(let)
    told = let("I", "one metric's information at the mean 0", no.over_tiers(size * eta**2 / d))
    variance = 1 / told - theta**2 * no.over_tiers(size * eta**4 / d) / told**2
    v = let("v", "the largest variance of its estimate", variance)
    statement = no.equal(t, sp.sqrt(2 * v) * sp.erfcinv(beta / d))
    text = "Give each metric an equal share of the signs, and of β."
    return let.conclude(text, statement)


def _bound(channel: RotaChannel) -> Bound:
    return channel_bound(
        channel,
        "normal",
        "if each metric's error were normal",
        side="approximate",
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        tiers=50,
        precision=1e-9,
    )


BOUNDS = tuple(map(_bound, ROTA_CHANNELS))
