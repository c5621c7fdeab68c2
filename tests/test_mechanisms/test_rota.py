"""The mechanisms for several metrics."""

import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechanisms import BY_NAME, Bundle, Finite, MechanismError, Split
from tests.test_mechanisms.cases import ROTAS, assert_mean

each = pytest.mark.parametrize("name", ROTAS)
LAW = Finite([[2, 5, 5, 3, 2], [5, 5, 2, 4.5, 2], [2, 2, 5, 2, 2]], [0.5, 0.2, 0.3])


def team(name):
    forms = [(0, 1, 0), (2, 2, 0), (3, 5, 2 * (name == "bundle")), (40, 4, 0)]
    eps, counts = [0.7, 0, 3, math.inf, 2], [13, 2, 9, 1, 7]
    return BY_NAME[name](eps, counts=counts, dim=5, low=2, high=5, forms=forms)


@pytest.mark.parametrize(
    ("kind", "size", "radius"),
    [(Bundle, 1, 0), (Bundle, 4, 0), (Bundle, 4, 1), (Bundle, 5, 2), (Split, 3, 0)],
)
@pytest.mark.parametrize("eps", [0.3, 4])
def test_the_whole_channel_keeps_eps_and_each_sign_is_a_randomized_response(
    kind, size, radius, eps
):
    mechanism = kind(eps, dim=size, forms=[(0, size, radius)])
    strings = np.array(list(itertools.product((-1, 1), repeat=size)))
    logs = np.array([mechanism.log_density(strings, [own] * len(strings)) for own in strings])
    assert np.ptp(logs, axis=0) == pytest.approx(eps)
    assert np.exp(logs).sum(axis=1) == pytest.approx(1)
    np.testing.assert_allclose(np.exp(logs) @ strings, mechanism.eta * strings, atol=1e-13)
    # A value inside the range is a mixture of the corners.
    value = np.linspace(-0.8, 0.4, size)
    mixed = ((1 + strings * value) / 2).prod(axis=1) @ np.exp(logs)
    assert np.exp(mechanism.log_density(strings, [value] * len(strings))) == pytest.approx(mixed)


@each
def test_both_routes_have_the_same_law_on_correlated_data(name):
    mechanism = team(name)
    errors = [
        mechanism.simulate(LAW, 10_000, rng=0, route=route) - LAW.mean
        for route in ("sums", "users")
    ]
    for error in errors:
        assert_mean(error, 0)
        assert_mean(error**2, mechanism.variance(LAW.mean))
    first, second = (error[:, :, None] * error[:, None] for error in errors)
    assert_mean(first - second, 0)


def test_a_bundles_flips_are_correlated_in_both_routes():
    mechanism, law = Bundle(2, counts=1, dim=2), Finite([[1, 1]], [1])
    both_or_neither = (math.exp(2) + 1) / (math.exp(2) + 3)
    for route in ("sums", "users"):
        signs = np.sign(mechanism.simulate(law, 20_000, rng=0, route=route))
        assert_mean(signs[:, 0] == signs[:, 1], both_or_neither)


@each
def test_privatize_follows_the_rota_and_estimate_is_unbiased(name):
    mechanism, rng = pickle.loads(pickle.dumps(team(name))), np.random.default_rng(0)
    estimates = []
    for _ in range(300):
        data = LAW.sample(mechanism.n, rng)
        estimates.append(mechanism.estimate(reports := mechanism.privatize(data, rng=rng)))
    assert_mean(np.array(estimates), LAW.mean)
    np.testing.assert_array_equal(reports != 0, mechanism.asked())
    assert np.isfinite(mechanism.log_density(reports, data)).all()
    assert np.isneginf(mechanism.log_density(np.roll(reports, 1, axis=1), data)[0])
    assert_mean(mechanism.simulate_independent([LAW.mean] * 3000, rng=0), LAW.mean)


@each
@given(
    tiers=st.dictionaries(st.sampled_from([0.1, 1, 2, 4, 9, 700, math.inf]), st.integers(0, 30)),
    dim=st.integers(1, 12),
)
def test_the_rota_shares_each_tier_out_evenly(name, tiers, dim):
    counts = [*tiers.values(), 1]
    mechanism = BY_NAME[name]([*tiers, 3], counts=counts, dim=dim)
    asked = mechanism.asked()
    np.testing.assert_array_equal(asked.sum(axis=1), np.repeat(mechanism.size, counts))
    by_tier = [part.sum(axis=0) for part in np.split(asked, np.cumsum(counts)[:-1])]
    np.testing.assert_array_equal(by_tier, mechanism.signs())
    assert np.ptp(by_tier, axis=1).max() <= 1 and np.ptp(asked.sum(axis=0)) <= 1


def test_the_default_forms_tell_as_much_as_those_worked_out_apart():
    eps = [0.5, 1, 2, 4, 8]
    for kind, told in [
        (Bundle, [0.0600, 0.2136, 0.756, 2.372, 6.784]),
        (Split, [0.0600, 0.2136, 0.580, 1.160, 2.320]),
    ]:
        mechanism = kind(eps, dim=8)
        assert mechanism.size * mechanism.eta**2 == pytest.approx(told, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Bundle(1, dim=3, forms=[(0, 4, 0)]), "size in forms"),
        (lambda: Bundle(1, dim=3, forms=[(0, 2, 1)]), "below half the size"),
        (lambda: Split(1, dim=3, forms=[(0, 3, 1)]), "each sign is sent alone"),
        (lambda: Bundle(1, dim=3).privatize([[0, 0]]), "one row of 3 a user"),
        (lambda: Bundle(1, dim=2).estimate([[2, 0]]), "from -1 to 1"),
        (lambda: Bundle(1, dim=2).estimate([[1, 0]]), "reports metric 1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(MechanismError, match=message):
        call()
