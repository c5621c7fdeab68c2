"""The paper's errors in its lower bounds. Those in its algorithms are tested with them."""

import itertools
import math

import numpy as np
import pytest
import sympy as sp

import hetldp_bounds as hb
from hetldp_bounds import symbols as s
from hetldp_bounds.tools import Divergence, Pair, assouad


@pytest.mark.parametrize("c", [1.0, 0.0443, 1e-6])
def test_e5_no_constant_saves_the_printed_scalar_bound(c):
    eps = math.sqrt(c * math.log(2))
    eta = math.tanh(eps / 2)
    beta = 0.5 - eta / 4
    printed = hb.catalog["mean_lower_rate"].at_equal_eps()
    assert printed.subs({s.n: 1, s.eps: eps, s.beta: beta, s.c: c}) == 1
    # One user, and the estimate Y/4: it errs by more than 3/4 with a chance below β.
    means = np.linspace(-1, 1, 2001)
    misses = sum((1 + y * eta * means) / 2 * (abs(y / 4 - means) > 0.75) for y in (1, -1))
    assert misses.max() <= beta + 1e-15
    assert hb.bounds([eps], beta=beta, bound="le_cam_lower").lower.error <= 0.75


def test_e8_squared_loss_needs_a_quarter():
    """With no information, the estimate 0 has the loss ψ²/k on the cube."""
    axes, bias = 3, sp.Rational(1, 2)
    corners = np.array(list(itertools.product([-1, 1], repeat=axes))) * float(bias) / axes
    loss_of_zero = (corners**2).sum(axis=1).max()
    pair = Pair(gap=2 * s.psi / axes, size=s.psi, largest=bias)
    nearly_blind = sp.Rational(1, 1000)
    risk = assouad(pair, axes, contraction=lambda _: Divergence(s.psi**2 / 10**12), tv=nearly_blind)
    printed = axes / 2 * (2 * bias / axes) ** 2 * (1 - nearly_blind)
    assert 0.99 * loss_of_zero < risk.loss.expression <= loss_of_zero < printed


def test_e10_the_axes_are_whole():
    found = hb.bounds([math.sqrt(1 / 8)], task="vector", dim=2, beta=0.01, bound="assouad_lower")
    assert 4 * found.lower.error**2 == pytest.approx(0.5)


def test_e7_the_vector_rates_do_not_meet():
    values = {s.d: 10**4, s.S: 10**4, s.beta: 0.05, s.c: 1, s.r: 1}
    upper, lower = (
        hb.catalog[n].expression.subs(values) ** 2 for n in ("duchi_rate", "vector_lower_rate")
    )
    assert (float(upper), float(lower)) == pytest.approx((1, 0.0103), rel=1e-3)
    rates = hb.compare("duchi_rate", "vector_lower_rate")
    values |= {s.n: 10**4, s.eps: 1, **dict.fromkeys(rates.constants, 1)}
    assert float(rates.ratio.subs(values) ** 2) == pytest.approx(1 / 0.0103, rel=1e-3)
    assert not rates.limit_conditions[-1].relation.subs(values)


@pytest.mark.parametrize(("error", "needs_users"), [(1, True), (1.0000001, False)])
def test_e3_the_cap_meets_only_errors_above_one(error, needs_users):
    plan = hb.plan("1", error=error)
    assert (plan.necessary.n > 0, plan.sufficient.n > 0) == (needs_users, needs_users)
