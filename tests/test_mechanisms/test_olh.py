"""The hash of local hashing has the property that the proof assumes, and the server inverts it."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechanisms import OLH


@pytest.mark.parametrize(("eps", "dim"), [(0.5, 2), (1, 7), (2, 12), (3, 5)])
def test_a_report_supports_any_other_item_with_one_chance_in_g(eps, dim):
    oracle = OLH(eps, dim=dim)
    prime, g = oracle.prime, int(oracle.buckets[0])
    reports = np.array(list(itertools.product(range(prime), range(prime), range(g))))
    a, b, bucket = reports.T
    supports = (a[:, None] * np.arange(dim) + b[:, None]) % prime % g == bucket[:, None]
    for item in range(dim):
        chances = np.exp(oracle.log_density(reports, np.full(len(reports), item)))
        expected = np.where(np.arange(dim) == item, np.exp(eps) / (np.exp(eps) + g - 1), 1 / g)
        assert chances @ supports == pytest.approx(expected, rel=1e-12)


@settings(max_examples=20)
@given(st.integers(1, 300), st.lists(st.sampled_from([0.3, 2, 5, np.inf]), min_size=1, max_size=3))
def test_inverting_each_hash_gives_what_trying_each_item_does(dim, eps):
    oracle = OLH(eps, counts=[150] * len(eps), dim=dim)
    reports = oracle.privatize(np.arange(oracle.n) % dim, rng=dim)
    each = oracle.estimate(reports, items=np.arange(dim))
    assert oracle.estimate(reports) == pytest.approx(each, abs=1e-10)
