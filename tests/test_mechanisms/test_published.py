"""Figures that others computed."""

import numpy as np
import pytest
from scipy import integrate

from mechanisms import GRR, OLH, OUE, Laplace, PrivUnit, RandomizedResponse


@pytest.mark.parametrize(
    ("eps", "row"),
    [
        (0.5, [3.92, 75.20, 2432.40, 15.67]),
        (1, [0.92, 11.08, 347.07, 3.68]),
        (4, [0.02, 0.03, 0.37, 0.08]),
    ],
)
def test_variance_of_frequency_estimates(eps, row):
    """Arcolezi et al. (arXiv:2111.04636), Table 2: n × variance at frequency 0."""
    oracles = [GRR(eps, counts=10_000, dim=d) for d in (2, 32, 1024)]
    oracles.append(OUE(eps, counts=10_000, dim=32))
    assert [round(10_000 * oracle.variance(0), 2) for oracle in oracles] == row


@pytest.mark.parametrize(("eps", "figure"), [(1, 6.3300), (4, 0.43532), (16, 0.048064)])
def test_privunit_approaches_its_gaussian_variant(eps, figure):
    """The error formula in Apple's ml-projunit, at its best parameter: B²/(d·r²)."""
    variance = PrivUnit(eps, dim=10**6, radius=2).variance()
    assert variance / (10**6 * 2**2) == pytest.approx(figure, rel=1e-3)


def test_laplace_accuracy():
    """OpenDP: noise of scale 1 stays within ±2.995732273553991 with chance 95%."""
    mechanism, reach = Laplace(2.0), 2.995732273553991
    chance, _ = integrate.quad(
        lambda y: np.exp(mechanism.log_density([y], [0])[0]), -reach, reach, points=[0]
    )
    assert chance == pytest.approx(0.95, rel=1e-12)
    inside = np.abs(mechanism.privatize(np.zeros(100_000), rng=0)) <= reach
    assert inside.mean() == pytest.approx(0.95, abs=0.003)


def test_randomized_response_that_is_truthful_three_times_in_four():
    """OpenDP: ε = ln 3 on two categories, and ln 9 on four."""
    for mechanism in (RandomizedResponse(np.log(3)), GRR(np.log(3), dim=2), GRR(np.log(9), dim=4)):
        assert np.exp(mechanism.log_density([1], [1])) == pytest.approx([0.75])


def test_nigeria_survey():
    """Blair, Imai and Zhou (JASA 2015): forced response, with 831 of 2,435 saying yes."""
    survey = RandomizedResponse(np.log(5), counts=2435, low=0, high=1)
    estimate = survey.estimate_counts(831)
    assert round(estimate, 5) == 0.26191
    assert round(survey.variance(estimate) ** 0.5, 5) == 0.01441


@pytest.mark.parametrize(
    ("eps", "buckets", "figure"),
    [(0.5, 3, 15.8174), (1, 4, 3.69165), (2, 8, 0.724591), (4, 56, 0.0760229)],
)
def test_variance_of_local_hashing(eps, buckets, figure):
    """From the definition of Wang et al. (USENIX Security 2017): n × variance at frequency 0."""
    oracle = OLH(eps, dim=1024)
    assert (oracle.buckets[0], oracle.variance(0)) == (buckets, pytest.approx(figure, rel=4e-6))
