"""What holds for every mechanism."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechanisms import BY_NAME, GRR, Hemisphere, Laplace, MechanismError, RandomizedResponse
from tests.test_mechanisms.cases import (
    HISTOGRAMS,
    ROTAS,
    VECTORS,
    assert_mean,
    assert_moments,
    build,
    population,
)

each = pytest.mark.parametrize("name", [name for name in BY_NAME if name not in ROTAS])
EDGES = [0, 1e-50, 1e-8, 0.3, 2, 40, 700, 745, 1e4, 1e308, np.inf]


@each
@pytest.mark.parametrize("weights", ["optimal", "population"])
def test_privatize_then_estimate_is_unbiased(name, weights):
    rng = np.random.default_rng(0)
    mechanism = build(name, rng.uniform(0.5, 4, 500), weights=weights)
    law, truth = population(name)
    estimates = []
    for seed in range(150):
        if name == "jl":
            mechanism = build(name, mechanism.eps, weights=weights, seed=seed)
        estimates.append(mechanism.estimate(mechanism.privatize(law.sample(500, rng), rng=rng)))
    assert_moments(np.array(estimates), mechanism, law, truth)


@each
@pytest.mark.parametrize("dim", [1, 2, 5, 70])
def test_mean_and_variance_with_every_edge_of_eps(name, dim):
    mechanism = build(name, EDGES, counts=[2, 1, 1, 9, 5, 1, 0, 1, 1, 1, 1], dim=dim)
    law, truth = population(name, dim)
    trials = 2000 if dim == 70 else 10_000
    assert_moments(mechanism.simulate(law, trials, rng=1, route="users"), mechanism, law, truth)


@each
@pytest.mark.parametrize("eps", [1e-8, 1, 700, np.inf])
def test_one_user(name, eps):
    mechanism = build(name, [eps])
    law, truth = population(name)
    assert_moments(mechanism.simulate(law, 10_000, rng=2), mechanism, law, truth)


@each
@given(eps=st.lists(st.sampled_from(EDGES) | st.floats(1e-8, 800), max_size=6), data=st.data())
def test_everything_is_finite_and_reports_are_possible(name, eps, data):
    dim = data.draw(st.integers(1, 9))
    mechanism = build(name, [*eps, 1.0], dim=dim)
    law, truth = population(name, dim)
    values = law.sample(mechanism.n, 0)
    reports = mechanism.privatize(values, rng=0)
    assert np.isfinite(mechanism.estimate(reports)).all()
    assert np.isfinite(mechanism.log_density(reports, values)).all()
    assert np.all(mechanism.variance(truth) >= 0)
    assert mechanism.weights.sum() == pytest.approx(1)
    assert not mechanism.weights[mechanism.eps == 0].any()


@each
def test_tiers_across_blocks_equal_a_list_of_users(name):
    eps, counts = [2.0, 0.0, 1.0, 0.5, np.inf], [20_000, 3, 0, 15_000, 7]
    tiers, users = build(name, eps, counts=counts), build(name, np.repeat(eps, counts))
    data = population(name)[0].sample(tiers.n, 0)
    reports = tiers.privatize(data, rng=3)
    np.testing.assert_allclose(reports, users.privatize(data, rng=3), atol=1e-9)
    np.testing.assert_allclose(tiers.estimate(reports), users.estimate(reports), atol=1e-10)
    np.testing.assert_allclose(np.repeat(tiers.weights, counts), users.weights)


@each
def test_a_lone_eps_serves_any_number_of_users(name):
    lone = build(name, 1.0)
    for n in (1, 300):
        counted, data = build(name, 1.0, counts=n), population(name)[0].sample(n, 0)
        reports = lone.privatize(data, rng=4)
        np.testing.assert_array_equal(reports, counted.privatize(data, rng=4))
        np.testing.assert_allclose(lone.estimate(reports), counted.estimate(reports))


@each
def test_pickles_keeps_its_input_and_follows_its_seed(name):
    mechanism, law = build(name, [0.5, 2], counts=[30, 20]), population(name)[0]
    twin, data = (
        pickle.loads(pickle.dumps(mechanism)),
        pickle.loads(pickle.dumps(law)).sample(50, 0),
    )
    data.flags.writeable = False
    reports = mechanism.privatize(data, rng=5)
    np.testing.assert_array_equal(reports, twin.privatize(data, rng=np.random.default_rng(5)))
    assert not np.array_equal(reports, twin.privatize(data, rng=None))
    assert mechanism.name == name


@each
def test_users_at_eps_zero_reveal_and_estimate_nothing(name):
    mechanism, (law, _) = build(name, 0.0), population(name)
    first, second = (np.repeat(law.values[[i]], 20, axis=0) for i in (0, 2))
    reports = mechanism.privatize(first, rng=0)
    np.testing.assert_allclose(*(mechanism.log_density(reports, x) for x in (first, second)))
    with pytest.raises(MechanismError, match="every user has eps 0"):
        mechanism.estimate(reports)


@pytest.mark.parametrize("name", VECTORS + HISTOGRAMS)
def test_huge_counts_and_dimensions_cost_nothing(name):
    few = build(name, [1e-8, 1, 700], counts=[1000] * 3, dim=10**6)
    many = build(name, [1e-8, 1, 700], counts=[1e18] * 3, dim=10**6)
    assert many.n == 3 * 10**18
    assert many.variance() * 1e15 == pytest.approx(few.variance(), rel=0.01)


def test_weight_rules():
    eps = np.array([0.1, 1, 3])
    p, q = np.exp(eps) / (np.exp(eps) + 4), 1 / (np.exp(eps) + 4)
    m = np.array([p[0], p[1], 0.5])
    for name, rule, wanted in [
        ("laplace", "optimal", 1 / (1 + 8 / eps**2)),
        ("laplace", "paper", 1 / (1 + eps**-2)),
        *((name, "optimal", np.tanh(eps / 2) ** 2) for name in ("rr", "jl", "duchi", "hadamard")),
        ("duchi", "paper", eps**2),
        ("privunit", "optimal", build("privunit", eps).report_norm ** -2),
        ("grr", "optimal", (p - q) ** 2 / (m * (1 - m))),
        ("grr", "textbook", (p - q) ** 2 / (q * (1 - q))),
        ("oue", "population", np.ones(3)),
        ("subset", [3, 0, 1], np.array([3, 0, 1])),
    ]:
        weights = build(name, eps, counts=[5, 2, 1], weights=rule).weights
        np.testing.assert_allclose(weights, wanted / (wanted @ [5, 2, 1]), rtol=1e-12)
    assert Hemisphere([1, np.inf], dim=2, weights="paper").weights == pytest.approx([0, 1])


@pytest.mark.parametrize("kind", [Laplace, RandomizedResponse])
def test_any_range(kind):
    mechanism = kind(1.5, low=10, high=30)
    estimates = [mechanism.estimate(mechanism.privatize([13] * 200, rng=s)) for s in range(200)]
    assert_mean(np.array(estimates), 13)
    assert mechanism.variance(25) == pytest.approx(100 * kind(1.5).variance(0.5))


def test_estimates_from_counts_equal_those_from_reports():
    sign, item = (build(name, [0.5, 3], counts=[40, 60]) for name in ("rr", "grr"))
    reports = sign.privatize(np.linspace(-1, 1, 100), rng=0)
    yes = [np.sum(part == 1) for part in np.split(reports, [40])]
    assert sign.estimate_counts(yes) == pytest.approx(sign.estimate(reports))
    reports = item.privatize(np.arange(100) % 3, rng=0)
    table = [np.bincount(part, minlength=5) for part in np.split(reports, [40])]
    np.testing.assert_allclose(item.estimate_counts(table), item.estimate(reports))
    lone = GRR(3, dim=5)
    np.testing.assert_allclose(lone.estimate_counts(table[1]), lone.estimate(reports[40:]))


def test_imports_only_numpy_and_scipy_special():
    code = "import sys, mechanisms; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"hetldp_bounds", "sympy", "scipy.stats", "scipy.optimize"}
