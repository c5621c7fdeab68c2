"""Small studies that the tests share."""

import numpy as np

from mechanisms import BY_NAME, Finite

SCALARS = ("laplace", "rr")
VECTORS = ("duchi", "privunit")
HISTOGRAMS = ("jl", "grr", "oue", "hadamard", "subset", "olh", "sue", "rappor")
# One user of these does not estimate everything, so they have tests of their own.
ROTAS = ("bundle", "split")
WITH_SUMS = ("laplace", "rr", "grr", "oue", "hadamard", "sue", "rappor")


def build(name, eps, *, dim=5, **options):
    if name not in SCALARS:
        options["dim"] = dim
    return BY_NAME[name](eps, **options)


def population(name, dim=5):
    """Return a lopsided distribution, and what the mechanism should estimate on it."""
    chances = [0.6, 0.1, 0.3]
    if name in SCALARS:
        law = Finite([1, 0.25, -1], chances)
    elif name in VECTORS:
        slope = np.arange(1, dim + 1) / np.linalg.norm(np.arange(1, dim + 1))
        law = Finite([slope, 0 * slope, -0.5 * slope[::-1]], chances)
    else:
        law = Finite([dim // 2, 0, dim - 1], chances)
        return law, law.frequencies(dim)
    return law, law.mean


def variance(mechanism, law, truth):
    if mechanism.name == "laplace":
        return mechanism.variance(
            truth, data_variance=law.probabilities @ (law.values - truth) ** 2
        )
    return mechanism.variance(truth)


def assert_mean(samples, expected, unseen=0):
    """The sample mean is within 4.5 standard errors."""
    error = samples.std(axis=0) / np.sqrt(len(samples))
    assert np.all(np.abs(samples.mean(axis=0) - expected) <= 4.5 * error + 1e-12 + unseen)


def assert_moments(estimates, mechanism, law, truth):
    # At its most buckets, local hashing has collisions that are too rare for any trial to show.
    unseen = 1 / mechanism.buckets.max() if mechanism.name == "olh" else 0
    unseen = 1.001 * unseen * (unseen < 1e-9)
    assert_mean(estimates, truth, unseen)
    squares = (estimates - truth) ** 2
    squares = squares.sum(axis=1) if mechanism.name in VECTORS else squares
    assert_mean(squares, variance(mechanism, law, truth), unseen)
