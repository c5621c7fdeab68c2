import tracemalloc

import numpy as np
import pytest
from scipy import stats

from mechanisms import BY_NAME, Finite
from tests.test_mechanisms.cases import ROTAS, WITH_SUMS, assert_mean, build, population, variance


class Uniform:
    def sample(self, size, rng):
        return rng.uniform(0, 1, size)


@pytest.mark.parametrize("name", ["rr", "grr", "oue", "hadamard"])
def test_routes_agree_in_joint_law(name):
    mechanism, (law, _) = build(name, [0.7, 2], counts=[2, 1], dim=3), population(name, 3)
    trials = 40_000
    both = [
        mechanism.simulate(law, trials, rng=i, route=r) for i, r in enumerate(["sums", "users"])
    ]
    # A generic direction tells every pair of lattice points apart.
    keys = np.concatenate(both).reshape(2 * trials, -1)
    _, cells = np.unique((keys @ np.sqrt([2, 3, 5])[: keys.shape[1]]).round(7), return_inverse=True)
    table = np.array(
        [np.bincount(half, minlength=cells.max() + 1) for half in cells.reshape(2, -1)]
    )
    common = table.sum(axis=0) >= 20
    assert table[:, common].sum() > 1.9 * trials
    assert stats.chi2_contingency(table[:, common]).pvalue > 1e-4


def test_laplace_routes_agree_in_law():
    mechanism = build("laplace", [0, 2, 9, np.inf], counts=[4, 2, 1, 1], low=-1, high=2)
    law = population("laplace")[0]
    sums = mechanism.simulate(law, 40_000, rng=0, route="sums")
    users = mechanism.simulate(law, 40_000, rng=1, route="users")
    assert stats.ks_2samp(sums, users).pvalue > 1e-4


@pytest.mark.parametrize("name", WITH_SUMS)
@pytest.mark.parametrize("scale", [1, 10**8, 10**17])
@pytest.mark.parametrize("dim", [1, 5])
def test_sums_have_the_right_moments_at_any_n(name, scale, dim):
    counts = [scale * count for count in (3, 10, 10, 0, 3, 1)]
    mechanism = build(name, [0, 1e-8, 0.5, 1, 2, np.inf], counts=counts, dim=dim)
    law, truth = population(name, dim)
    estimates = mechanism.simulate(law, 4000, rng=0, route="sums")
    unit = np.sqrt(mechanism.n)
    errors = ((estimates - truth) * unit).round(5)  # drops only the floats' own rounding
    assert_mean(errors, 0)
    assert_mean(errors**2, variance(mechanism, law, truth) * mechanism.n)


def test_sums_over_more_tiers_than_one_batch():
    mechanism = build("grr", np.linspace(1, 9, 600), counts=[10**9] * 600, dim=1000)
    law, truth = population("grr", 1000)
    errors = mechanism.simulate(law, 2, rng=0) - truth
    assert_mean((errors**2 / mechanism.variance(truth)).ravel(), 1)


@pytest.mark.parametrize("name", [name for name in BY_NAME if name not in ROTAS])
def test_auto_takes_the_cheaper_route(name):
    law = population(name)[0]
    small, large = (build(name, [0.5, 1], counts=[n, n]) for n in (10**4, 10**9))
    growth = large.cost(law) / small.cost(law)
    assert growth == pytest.approx(1 if name in WITH_SUMS else 1e5)
    for mechanism, route in [
        (small, "sums" if name in WITH_SUMS else "users"),
        (build(name, np.linspace(1, 2, 50)), "users"),
    ]:
        np.testing.assert_array_equal(
            mechanism.simulate(law, 2, rng=0), mechanism.simulate(law, 2, rng=0, route=route)
        )


def test_any_sampler_takes_the_per_user_route():
    mechanism = build("laplace", [1, 4], counts=[30, 20])
    estimates = mechanism.simulate(Uniform(), 10_000, rng=0)
    assert_mean(estimates, 0.5)
    assert_mean((estimates - 0.5) ** 2, mechanism.variance(0.5, data_variance=1 / 12))


@pytest.mark.parametrize("name", [name for name in BY_NAME if name not in ROTAS])
def test_users_are_simulated_in_blocks(name):
    law, truth = population(name)
    peaks = []
    for n in (50_000, 250_000):
        mechanism = build(name, [0.5, 2], counts=[n, n])
        tracemalloc.start()
        estimate = mechanism.simulate(law, 1, rng=0, route="users")[0]
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert np.all(np.abs(estimate - truth) < 4.5 * np.sqrt(mechanism.variance(truth)))
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize("points", [1, 4, 40])
def test_finite_samples_its_law(points):
    chances = np.arange(points) % 3 + (points == 1)
    law = Finite(np.arange(points), chances / chances.sum())
    assert_mean(np.eye(points)[law.sample(20_000, 0)], law.probabilities)
