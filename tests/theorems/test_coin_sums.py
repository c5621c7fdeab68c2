"""The tail of a sum of coins, against the exact law; and the majorant that its proof quotes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, hypergeom

from hetldp_bounds.theorems.lemmas.coin_sums import CoinSum, critical_value

TIER = st.tuples(
    st.sampled_from([1, 7, 60, 500, 3000]),
    st.sampled_from([0.002, 0.05, 0.3, 0.5, 0.9]),
    st.sampled_from([-5, -3, -1, 1, 2, 4, 5]),
)


def exact(tiers):
    """Return the values of a centred sum with whole weights, their tails, and the sum's sizes."""
    law = np.ones(1)
    for users, chance, weight in tiers:
        spaced = np.zeros(users * abs(weight) + 1)
        spaced[:: abs(weight)] = binom.pmf(np.arange(users + 1), users, chance)[:: np.sign(weight)]
        law = np.convolve(law, spaced)
    values = np.arange(len(law)) - law @ np.arange(len(law))
    variance, largest = law @ values**2, max(abs(weight) for *_, weight in tiers)
    skew = min(abs(law @ values**3) / (variance * largest) + 1e-9, 1)
    return values, np.cumsum(law[::-1])[::-1], CoinSum(variance, variance, largest, skew)


@given(st.lists(TIER, min_size=1, max_size=2), st.sampled_from([0.4, 0.025, 1e-9]))
def test_the_bound_is_never_below_the_tail(tiers, level):
    values, tails, total = exact(tiers)
    assert (total.tail(values - 1e-9) >= tails * (1 - 1e-9) - 1e-300).all()
    deviation = np.sqrt(total.most_variance)
    z = critical_value(level, deviation / total.weight, total.skew, every_level=True).z
    assert tails[values >= z * deviation].max(initial=0) <= level


def test_it_is_close_for_a_large_count():
    values, tails, total = exact([(40_000, 0.5, 1)])
    there = np.searchsorted(values, 196)
    assert 1 < total.tail(values[there]) / tails[there] < 1.03


@pytest.mark.parametrize(
    ("users", "total", "group"), [(40, 3, 30), (900, 200, 90), (4000, 9, 2000)]
)
def test_it_holds_for_a_hypergeometric_count(users, total, group):
    law, counts = hypergeom(users, total, group), np.arange(total + 1)
    sizes = CoinSum(law.var(), law.var(), 1, abs(users - 2 * group) / users)
    assert (sizes.tail(counts - law.mean()) >= law.sf(counts - 1) * (1 - 1e-9)).all()


@pytest.mark.parametrize("s", [0.02, 0.5, 3])
def test_graham_and_vaalers_majorant(s):
    """It is the band-limited function that touches e^(−sy) at the whole numbers."""
    y, whole = np.arange(-100, 300, 0.1)[:, None] + 0.05, np.arange(1, 1500)
    heights = np.exp(-s * whole)
    terms = heights * (1 / (y - whole) ** 2 - s / (y - whole) + s / y)
    majorant = (np.sin(np.pi * y[:, 0]) / np.pi) ** 2 * (terms.sum(axis=1) + 1 / y[:, 0] ** 2)
    added = majorant - np.exp(-s * y[:, 0].clip(0)) * (y[:, 0] >= 0)
    assert added.min() > -1e-12
    assert 0.1 * added.sum() == pytest.approx(1 / -np.expm1(-s) - 1 / s, abs=2e-3)
    assert 0.1 * added.sum() <= 1 / 2 + s / 12
