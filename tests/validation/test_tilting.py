import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, ks_2samp

from hetldp_bounds.tasks.mean import Mean
from hetldp_bounds.validation.experiments import MechanismRun
from hetldp_bounds.validation.tally import clopper_pearson, run_batch
from hetldp_bounds.validation.tilting import ScalarSums
from mechanisms import Finite, Laplace, RandomizedResponse


def assert_finds(experiment, t, exact, trials=40_000):
    """The estimate is within 4 of its own standard errors, which are small, and the limits hold."""
    tally = run_batch(experiment, (t,), trials, np.random.SeedSequence(0))
    cap = math.exp(experiment.log_cap(t))
    mean = tally.shares[0] / trials
    error = math.sqrt((tally.squares[0] / trials - mean**2) / trials)
    assert abs(mean - exact / cap) < 4 * error < 0.15 * mean
    low, high = clopper_pearson(tally.misses[0], trials, 1e-4)
    assert low < exact / cap < high
    return tally


@pytest.mark.parametrize(("users", "mean", "t"), [(400, 0.3, 0.7), (10**9, 0.0, 4.88e-4)])
def test_randomized_response_against_the_binomial_law(users, mean, t):
    eta = math.tanh(0.5)
    p, gap = (1 + eta * mean) / 2, eta * t / 2
    exact = binom.cdf(users * (p - gap), users, p) + binom.sf(users * (p + gap), users, p)
    assert exact < 1e-10
    run = RandomizedResponse(1.0, counts=users)
    tally = assert_finds(ScalarSums(run, np.array([mean]), "", [(t, exact)]), t, exact)
    assert tally.quantile(exact) == pytest.approx(t, rel=0.02)


def test_laplace_against_its_own_tail():
    t = 2 * math.log(1e12)
    experiment = ScalarSums(Laplace(1.0, counts=1), np.ones(1), "", [(t, 1e-12)])
    assert_finds(experiment, t, 1e-12, trials=200_000)


@pytest.mark.parametrize("kind", [RandomizedResponse, Laplace])
def test_without_a_tilt_the_law_is_the_mechanisms(kind):
    run, rng = kind([0.5, 2, np.inf], counts=[300, 70, 11]), np.random.default_rng(0)
    ours = ScalarSums(run, np.full(3, 0.4), "").draw(20_000, rng).errors
    theirs = (
        MechanismRun(run, Finite([-1, 1], [0.3, 0.7]), "", Mean.checked(), 0.4)
        .draw(20_000, rng)
        .errors
    )
    assert ks_2samp(ours.round(9), theirs.round(9)).pvalue > 1e-3


@given(
    kind=st.sampled_from([RandomizedResponse, Laplace]),
    eps=st.lists(st.sampled_from([1e-6, 0.1, 1, 30, math.inf]), min_size=2, max_size=2),
    counts=st.lists(st.sampled_from([1, 7, 1000, 10**12]), min_size=2, max_size=2),
    means=st.lists(st.sampled_from([-1, 0, 0.3, 1]), min_size=2, max_size=2),
    t=st.floats(1e-6, 3),
)
def test_no_miss_weighs_more_than_the_cap(kind, eps, counts, means, t):
    experiment = ScalarSums(kind(eps, counts=counts), np.array(means), "", [(t, 1e-9)])
    errors, logs = experiment.draw(500, np.random.default_rng(0))
    assert np.all(logs[errors >= t] <= experiment.log_cap(t) + 1e-9)
