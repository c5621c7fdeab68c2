import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from mechanisms import GRR, Finite, Projection, SubsetSelection
from mechanisms.hadamard import transform
from mechanisms.histogram import onto_simplex
from tests.test_mechanisms.cases import HISTOGRAMS, assert_mean, assert_moments, build, population


def every_report(name, dim):
    if name == "grr":
        return np.arange(dim)
    if name == "hadamard":
        return np.array(list(itertools.product(range(8), [-1, 1])))
    return np.array(list(itertools.product([False, True], repeat=dim)))


@pytest.mark.parametrize("name", ["grr", "oue", "hadamard", "subset"])
@pytest.mark.parametrize("eps", [0.2, 1.5, np.inf])
def test_exactly_unbiased_under_the_stated_channel(name, eps):
    mechanism, reports = build(name, eps, dim=6), every_report(name, 6)
    chances = np.exp(mechanism.log_density(reports, [4] * len(reports)))
    estimates = np.array([mechanism.estimate([report]) for report in reports])
    truth = np.eye(6)[4]
    assert chances.sum() == pytest.approx(1)
    assert chances @ estimates == pytest.approx(truth, abs=1e-12)
    assert chances @ (estimates - truth) ** 2 == pytest.approx(mechanism.variance(truth))


@pytest.mark.parametrize("name", HISTOGRAMS)
def test_shift_clip_simplex_and_items(name):
    plain, shifted = (build(name, 0.5, counts=40, dim=16, shift=shift) for shift in (None, 0.05))
    reports = plain.privatize([1] * 40, rng=0)
    raw = plain.estimate(reports)
    assert raw.min() < 0
    np.testing.assert_allclose(shifted.estimate(reports), np.maximum(raw - 0.05, 0))
    np.testing.assert_allclose(plain.estimate(reports, clip=True), raw.clip(0, 1))
    np.testing.assert_allclose(plain.estimate(reports, simplex=True), onto_simplex(raw))
    for options in ({}, {"clip": True}, {"simplex": True}):
        chosen = shifted.estimate(reports, items=[4, 1], **options)
        np.testing.assert_allclose(chosen, shifted.estimate(reports, **options)[[4, 1]])
    law = population(name)[0]
    np.testing.assert_allclose(
        shifted.simulate(law, 9, rng=0), np.maximum(plain.simulate(law, 9, rng=0) - 0.05, 0)
    )


@given(st.lists(st.floats(-50, 50), min_size=1, max_size=8))
def test_simplex_projection_is_the_nearest_point(values):
    point = np.array(values)
    nearest = onto_simplex(point)
    assert nearest.min() >= 0
    assert nearest.sum() == pytest.approx(1)
    assert np.all((np.eye(len(point)) - nearest) @ (point - nearest) <= 1e-9)


@pytest.mark.parametrize("size", [1, 2, 64])
def test_fast_transform(size):
    np.testing.assert_array_equal(transform(np.eye(size)), linalg.hadamard(size))


def test_subset_sizes():
    assert SubsetSelection([0, 1, 2, np.inf], dim=100, balance=3).k.tolist() == [75, 52, 29, 1]
    assert SubsetSelection(0.1, dim=4, balance=1000).k.tolist() == [3]
    assert SubsetSelection(5, dim=9).variance(0.3) == pytest.approx(GRR(5, dim=9).variance(0.3))


def test_subsets_of_mixed_sizes_follow_the_channel():
    eps = [0.1, 0.8, 3]
    reports = SubsetSelection(eps * 20_000, dim=6).privatize([2] * 60_000, rng=0)
    sets = every_report("subset", 6)
    for first, value in enumerate(eps):
        chances = np.exp(SubsetSelection(value, dim=6).log_density(sets, [2] * 64))
        seen = np.bincount(reports[first::3] @ (1 << np.arange(6))[::-1], minlength=64)
        assert not seen[chances == 0].any()
        assert stats.chisquare(seen[chances > 0], 20_000 * chances[chances > 0]).pvalue > 1e-4


def test_subsets_for_a_few_users_of_many_items():
    mechanism, rng = SubsetSelection([1.0, 2.0], dim=70), np.random.default_rng(0)
    reports = np.array([mechanism.privatize([7, 59], rng=rng) for _ in range(2000)])
    assert np.all(reports.sum(axis=2) == mechanism.k)
    own = np.eye(70, dtype=bool)[[7, 59]]
    assert_mean(reports, np.where(own, mechanism.p[:, None], mechanism.q[:, None]))


def test_projection_answers_for_items_among_four_billion():
    mechanism = Projection([1.0, 3.0], counts=[20_000, 10_000], dim=2**32)
    items = [2**32 - 1, 12_345, 2**31 + 12_345, 2**32 - 2]
    data = Finite(items, [0.7, 0.3, 0, 0]).sample(30_000, 0)
    errors = mechanism.estimate(mechanism.privatize(data, rng=1), items=items) - [0.7, 0.3, 0, 0]
    assert np.all(np.abs(errors) < 4.5 * np.sqrt(mechanism.variance()))


def test_projection_answers_alike_on_demand_and_in_full():
    mechanism = Projection(np.linspace(1, 2, 20_000), dim=300, seed=7)
    reports = mechanism.privatize(np.arange(20_000) % 300, rng=0)
    on_demand = mechanism.estimate(reports, items=np.arange(300))
    np.testing.assert_allclose(on_demand, mechanism.estimate(reports), atol=1e-12)


def test_projection_rows():
    assert Projection(np.inf, counts=10, dim=2).rows == 1024
    assert Projection(np.inf, counts=11, dim=2).rows == 2048
    assert Projection(1e-8, dim=2).rows == 1
    assert Projection(1, dim=2, rows=7).rows == 7


def test_each_trial_draws_its_own_matrix():
    """With three rows, one fixed matrix is badly biased, and its draw is most of the variance."""
    mechanism = Projection(2.0, counts=50, dim=130, rows=3)
    law = Finite([0, 1, 64, 129], [0.4, 0.3, 0.2, 0.1])
    assert_moments(mechanism.simulate(law, 4000, rng=0), mechanism, law, law.frequencies(130))


@pytest.mark.parametrize("dim", [32, 33, 64, 65])
def test_subsets_follow_their_chances_on_each_side_of_a_words_size(dim):
    mechanism = SubsetSelection([0.5, 2.0] * 4000, dim=dim)
    for item in (0, dim - 1):
        reports = mechanism.privatize(np.full(8000, item), rng=item)
        assert (reports.sum(axis=1) == mechanism.k).all()
        for tier in (0, 1):
            chances = np.where(np.arange(dim) == item, mechanism.p[tier], mechanism.q[tier])
            assert_mean(reports[tier::2], chances)


def test_a_projection_of_few_items_is_part_of_the_same_matrix():
    few, many = (Projection(np.inf, counts=500, dim=dim, seed=3) for dim in (64, 65))
    data = np.arange(500) % 64
    assert np.array_equal(few.privatize(data, rng=0), many.privatize(data, rng=0))
