"""The tools for a researcher's own problem, against exact values that share no code with them."""

import math
from functools import cache

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import rel_entr
from sympy import stats as rv

import hetldp_bounds as hb
from hetldp_bounds.core.least_information import least_information
from hetldp_bounds.symbols import beta, eps, n, theta
from hetldp_bounds.tools import (
    Model,
    Pair,
    best_channel,
    contract_kl,
    contract_tv,
    contract_tv_sharp,
    fano,
    le_cam,
    van_trees,
)

x, mu = sp.symbols("x mu", real=True)
sigma, rate, p = sp.symbols("sigma rate p", positive=True)
HALF, LEVEL = sp.S.Half, math.log(1 / (4 * 0.05 * 0.95))
SIGNS = Pair.on_outcomes(
    [(1 + theta) / 2, (1 - theta) / 2],
    [(1 - theta) / 2, (1 + theta) / 2],
    gap=2 * theta,
    size=theta,
)
LAWS = {
    "normal": lambda: Model(
        sp.exp(-((x - mu) ** 2) / (2 * sigma**2)) / (sigma * sp.sqrt(2 * sp.pi)), mu, variable=x
    ),
    "poisson": lambda: Model(rv.Poisson("X", rate), rate),
    "exponential": lambda: Model(rate * sp.exp(-rate * x), rate, variable=x, support=(0, sp.oo)),
    "bernoulli": lambda: Model(rv.Bernoulli("X", p), p),
    "uniform": lambda: Model(rv.Uniform("X", 0, rate), rate),
    "laplace": lambda: Model(rv.Laplace("X", mu, 1), mu),
    "cauchy": lambda: Model(1 / (sp.pi * (1 + (x - mu) ** 2)), mu, variable=x),
}
model = cache(lambda name: LAWS[name]())


def chances(size):
    weights = st.lists(st.integers(0, 9), min_size=size, max_size=size).filter(any)
    return weights.map(lambda each: np.array(each) / sum(each))


def information(bound, level, **values):
    """Return the information of one report that a van Trees bound rests on."""
    return least_information(1, 0.05) / bound.evaluate({level: 10**18}, **values) ** 2 / 1e18


@pytest.mark.parametrize(
    ("name", "contraction", "shape", "total"),
    [
        ("kl", contract_kl, theta - sp.log(1 + theta), math.tanh(0.5) ** 2),
        ("tv", contract_tv, theta / (1 + theta), 2 * math.expm1(1) ** 2),
    ],
)
def test_a_size_with_no_closed_form_is_on_the_safe_side(name, contraction, shape, total):
    bound = le_cam(
        Pair(gap=2 * theta, size=theta, largest=9, **{name: shape}), contraction=contraction
    )
    for users in (3, 1000, 10**25):
        size = sp.Rational(bound.evaluate({1: users}))
        used = (shape ** (2 if name == "tv" else 1)).subs(theta, size).evalf(30) * users * total
        assert 1 - 1e-8 < used / LEVEL < 1
    assert bound.evaluate([0.01]) == 9
    limit = bound.leading_term().subs({n: 10**25, eps: 1, beta: 0.05})
    assert float(limit) == pytest.approx(float(size))


@pytest.mark.parametrize(
    ("name", "start", "closed", "tv", "kl"),
    [
        ("normal", 0, (True, True), math.erf(0.1 / 2 / math.sqrt(2)), 0.2**2 / 8),
        (
            "poisson",
            3,
            (False, True),
            stats.poisson.cdf(3, 3) - stats.poisson.cdf(3, 3.2),
            0.2 - 3 * math.log(3.2 / 3),
        ),
        ("exponential", 1, (True, True), 1.2**-5 - 1.2**-6, 0.2 - math.log(1.2)),
        ("bernoulli", HALF, (True, True), 0.2, rel_entr([0.5, 0.5], [0.7, 0.3]).sum()),
        ("uniform", 1, (True, True), 1 / 6, math.log(1.2)),
        ("laplace", 0, (True, True), -math.expm1(-0.1), math.expm1(-0.2) + 0.2),
        ("cauchy", 0, (False, False), 2 * math.atan(0.1) / math.pi, math.log(1.01)),
    ],
)
def test_a_pairs_divergences_are_computed(name, start, closed, tv, kl):
    pair = Pair.from_model(model(name), start, start + theta, size=theta, largest=0.4)
    assert pair.gap == theta
    for found, truth, is_closed in zip((pair.tv, pair.kl), (tv, kl), closed, strict=True):
        assert bool(found.atoms(sp.core.function.AppliedUndef)) != is_closed
        assert 1 - 1e-12 < float(found.subs({theta: 0.2, sigma: 2})) / truth < 1 + 1e-4


def test_le_cam_by_quadrature_is_just_below_the_exact_bound():
    pair = Pair.from_model(model("cauchy"), 0, theta, size=theta)
    found = le_cam(pair, contraction=contract_kl).evaluate({math.inf: 10**6})
    assert 1 - 1e-6 < found / math.sqrt(math.expm1(LEVEL / 1e6)) < 1


@settings(max_examples=25)
@given(chances(4), chances(4), st.sampled_from([0.01, 0.5, 2.0, 6.0]))
def test_the_best_channel_is_private_best_and_within_each_contraction(first, second, level):
    found = [best_channel(a, against=b, eps=level) for a, b in ((first, second), (second, first))]
    matrix, value = found[0].matrix, found[0].value
    assert matrix.sum(axis=1) == pytest.approx(1, abs=1e-12) and (matrix > 0).all()
    assert (matrix.max(axis=0) <= math.exp(level) * matrix.min(axis=0) * (1 + 1e-12)).all()
    assert rel_entr(first @ matrix, second @ matrix).sum() == pytest.approx(value, abs=1e-14)
    assert value <= found[0].at_most <= value * (1 + 1e-7) + 1e-11
    # Each row of another channel is within e^(ε/2) of one row, so that channel is ε-LDP too.
    other = np.exp(level / 2 * np.random.default_rng(0).integers(0, 2, (4, 6)))
    other /= other.sum(axis=1, keepdims=True)
    assert rel_entr(first @ other, second @ other).sum() <= found[0].at_most
    both = value + rel_entr(second @ matrix, first @ matrix).sum()
    tv, (term,) = np.abs(first - second).sum() / 2, contract_tv_sharp(SIGNS).sums.values()
    assert both <= float(term.subs(eps, level)) * tv**2 + 1e-14


def test_the_sharper_contraction():
    for level, gain in ((0.01, 1), (1, 2.7), (4, 10.5)):
        users = {level: 10**6}
        sharp, usual = (
            le_cam(SIGNS, contraction=c).evaluate(users) for c in (contract_tv_sharp, contract_tv)
        )
        assert gain * usual < sharp < hb.bounds(users, bound="chain_lower").lower.error


@pytest.mark.parametrize("level", [1e-6, 1.0, 30.0])
def test_the_best_channel_on_two_outcomes_is_randomized_response(level):
    keep, eta = 1 / (1 + math.exp(-level)), math.tanh(level / 2)
    by_kl = best_channel([0.8, 0.2], against=[0.3, 0.7], eps=level)
    by_fisher = best_channel([(1 + mu) / 2, (1 - mu) / 2], at=0.4, eps=level)
    for found in (by_kl, by_fisher):
        assert found.matrix == pytest.approx(np.array([[keep, 1 - keep], [1 - keep, keep]]))
    assert by_fisher.value == pytest.approx(eta**2 / (1 - 0.16 * eta**2), rel=1e-9)


@pytest.mark.parametrize("cells", [2, 12, [-1, 0, 0.3]])
def test_the_best_channel_for_a_normal_mean(cells):
    found = best_channel(model("normal").subs({sigma: 1}), eps=1, at=0, cells=cells)
    assert found.value == pytest.approx(2 / math.pi * math.tanh(0.5) ** 2, rel=1e-9)
    assert "0.135951" in str(found) and found.to_dict()["matrix"] == found.matrix.tolist()


def test_van_trees_is_within_a_fifth_of_the_sign_mechanism():
    users, eta = 10**5, math.tanh(0.5)
    lower = van_trees(model("normal")).evaluate({1: users}, sigma=3)
    signs = hb.mechanisms.RandomizedResponse(1.0, counts=users)
    means = signs.simulate(hb.mechanisms.Finite([-1, 1], [0.5, 0.5]), 100_000, rng=0)
    simulated = np.quantile(np.abs(3 * stats.norm.ppf((1 + means) / 2)), 0.95)
    assert simulated == pytest.approx(3 * 1.96 / math.sqrt(users * 2 / math.pi * eta**2), rel=0.01)
    assert lower < simulated < 1.2 * lower


@pytest.mark.parametrize("level", [0.001, 1, 8])
def test_van_trees_rounds_the_information_up(level):
    def excess(g):
        return math.expm1(level) * (stats.norm.pdf(g) - g * stats.norm.sf(g)) - g

    eta = math.tanh(level / 2)
    normal = min(optimize.brentq(excess, 0, 9, xtol=1e-15) ** 2, eta**2) / 4
    assert 1 < information(van_trees(model("normal")), level, sigma=2) / normal < 1 + 1e-4
    assert 1 < information(van_trees(model("laplace")), level) / eta**2 < 1 + 1e-6


@pytest.mark.parametrize(
    ("name", "at", "most"),
    [("bernoulli", 0.2, 1.001), ("poisson", 3, 1.2), ("exponential", 2, 1.2)],
)
def test_van_trees_allows_what_the_best_channel_keeps(name, at, most):
    bound = van_trees(model(name), within=(at - 0.001, at + 0.001))
    for level in (0.5, 3):
        best = best_channel(
            model(name), eps=level, at=at, cells=None if name == "bernoulli" else 10
        )
        assert best.value < information(bound, level) < (most if level < 1 else 2) * best.value


def test_van_trees_on_signs_is_just_above_the_catalogues():
    """The catalogue's bound takes the largest information on the prior, and the tool its mean."""
    users = {0.5: 7000, 2: 3000}
    found = hb.bounds(users, bound="van_trees_lower").lower
    radius = found.parameters["rho"]
    signs = Model([(1 - mu) / 2, (1 + mu) / 2], mu)
    own = van_trees(signs, within=(-radius, radius)).evaluate(users)
    assert found.error < own < min(1.03 * found.error, hb.bounds(users).upper.error)


def test_fano_on_the_axes_of_a_normal():
    """The d means θ·e_v of a standard normal are √2·θ apart, with the KL divergence θ²."""
    d = hb.symbols.d
    bound = fano(Pair(gap=sp.sqrt(2) * theta, size=theta, largest=sp.oo, kl=theta**2), d)
    for dim in (2, 1000):
        size = math.sqrt(2) * bound.evaluate({math.inf: 100}, d=dim)
        needed = rel_entr([0.95, 0.05], [0.05 / (dim - 1), 1 - 0.05 / (dim - 1)]).sum()
        assert 100 * size**2 == pytest.approx(needed)
        # With no privacy, the best test names the axis with the largest mean.
        right = stats.norm.expect(lambda z: stats.norm.cdf(z + 10 * size) ** (dim - 1))  # noqa: B023
        assert 1 - right > 0.05
    assert hb.compare(bound, bound).limit == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Model(sp.exp(-((x - mu) ** 2)), mu, variable=x), "integrates to 1.772454"),
        (lambda: Model([p, p], p), "sums to 0.6"),
        (lambda: Model([1 + p, -p], p), "is negative somewhere"),
        (lambda: Model("exp(-x)", rate, variable=x), "sympy expression"),
        (lambda: Model(rate * sp.exp(-rate * x), "rate", variable=x), "sympy symbol"),
        (lambda: Model(rate * sp.exp(-rate * x), rate), "variable is 'None'"),
        (lambda: Model(rate * sp.exp(-rate * x), rate, variable=x, support="x > 0"), "support is"),
        (lambda: Model(rv.Normal("X", 0, 1), mu), "does not depend"),
        (lambda: Model(rv.Normal("X", mu, 1) + 1, mu), "formula in random variables"),
        (lambda: Model(rv.Normal("X", mu, beta), mu), "another meaning"),
        (lambda: Model(sp.Function("f")(x - mu), mu, variable=x), "standard functions"),
        (lambda: Pair.from_model(model("bernoulli"), HALF, HALF + theta, size=theta), "`largest`"),
        (lambda: Pair.from_model(model("cauchy"), 0, 1 + theta, size=theta), "meet as theta"),
        (lambda: Pair.from_model(x, 0, theta, size=theta), "tools.Model"),
        (
            lambda: le_cam(
                Pair.from_model(model("bernoulli"), sigma, sigma + theta, size=theta, largest=0.1)
            ).evaluate([1], sigma=0.95),
            "both laws are distributions",
        ),
        (lambda: Pair(gap=theta, size=theta, kl=-theta), "cannot be negative"),
        (lambda: le_cam("pair"), "tools.Pair"),
        (lambda: le_cam(SIGNS, contraction="kl"), "a function from a Pair"),
        (lambda: van_trees(model("uniform"), within=(1, 2)), "moves with rate"),
        (lambda: van_trees(model("poisson")), "within is missing"),
        (lambda: van_trees(model("poisson"), within=(2, 1)), "must rise"),
        (lambda: van_trees(model("bernoulli"), within=(0.5, 1.5)), "is negative somewhere"),
        (
            lambda: van_trees(Model(sp.exp(-abs(x - mu)) * abs(x - mu) / 2, mu, variable=x)),
            "may be infinite",
        ),
        (lambda: van_trees(model("normal")).evaluate([1]), "it takes sigma"),
        (lambda: fano(SIGNS, 1), "2 or more"),
        (lambda: fano(SIGNS, 2).evaluate([1], beta=0.5), "β < 1/2"),
        (lambda: best_channel([1 / 13] * 13, against=[1 / 13] * 13, eps=1), "13 outcomes"),
        (lambda: best_channel([0.5, 0.6], against=[0.5, 0.5], eps=1), "sum to 1.1"),
        (lambda: best_channel([0.5, 0.5], against=[1], eps=1), "against has 1"),
        (lambda: best_channel([0.5, 0.5], eps=1), "give against"),
        (lambda: best_channel("p, 1 - p", eps=1, at=0.5), "list of chances"),
        (lambda: best_channel([p, 1 - p], eps=math.inf, at=0.5), "finite"),
        (lambda: best_channel([p, 1 - p], eps=1), "at is missing"),
        (lambda: best_channel(model("normal"), eps=1, at=0, cells=4), "call subs"),
        (lambda: best_channel(model("poisson"), eps=1, at=1), "cells is missing"),
        (lambda: best_channel(model("poisson"), eps=1, at=1, cells=13), "from 2 to 12"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(hb.InputError, match=words) as caught:
        call()
    assert "\n" not in str(caught.value)
