"""Lower bounds for histograms and vectors, and the projection, against exact computation."""

import math
from dataclasses import replace

import numpy as np
import pytest

from . import families, many
from .claims import ask


def subsets(eps, dim, size):
    chances = many.channel("subset", eps, dim, size)
    return chances[:, chances.any(axis=0)]


@pytest.mark.parametrize("name", ["dense_lower", "sparse_lower", "heavy_lower"])
def test_no_estimate_beats_a_lattice_of_histograms(name):
    near = []
    for eps, n, dim, beta in [
        (0.5, 300, 2, 0.1),
        (2.0, 3000, 2, 0.05),
        (0.5, 200, 3, 0.1),
        (1.0, 100, 3, 0.3),
        (0.7, 150, 3, 0.02),
        (1.0, 30, 4, 0.2),
        (0.3, 30, 4, 0.05),
    ]:
        if family := families.hard_family(name, {eps: n}, task="histogram", dim=dim, beta=beta):
            channels = [subsets(eps, family.items, size) for size in {1, family.items - 1}]
            near.append(beta / min(families.lattice_risk(family, each, n) for each in channels))
            assert near[-1] < 1, (eps, n, dim, beta)
            if beta == 0.1:  # With a larger ε, the best estimate does beat the claim.
                assert families.lattice_risk(family, subsets(3 * eps, family.items, 1), n) < beta
    assert len(near) >= 3 and max(near) > 0.4


@pytest.mark.parametrize("name", ["assouad_lower", "assouad_wide_lower"])
@pytest.mark.parametrize(
    ("eps", "n", "dim"), [(1.0, 3, 2), (1.0, 25, 2), (0.3, 30, 2), (0.8, 200, 1)]
)
def test_no_estimate_beats_assouads_hypercube(name, eps, n, dim):
    family = families.hard_family(name, {eps: n}, task="vector", dim=dim, beta=0.039)
    inputs, rng = 2 * family.axes, np.random.default_rng(0)
    channels = [subsets(eps, inputs, 1)]
    for _ in range(5):
        # Each input has its own two rates, and every column's ratio stays within e^ε.
        chances = rng.choice([1, math.exp(eps)], inputs) / (1 + math.exp(eps))
        channels.append(np.column_stack([chances, 1 - chances]))
    assert min(families.hypercube_risk(family, each, n) for each in channels) > 0.039
    told = replace(family, bias=1.0)
    assert families.hypercube_risk(told, np.eye(inputs), 30) < 0.039


@pytest.mark.parametrize("name", ["vector_sphere_lower", "vector_van_trees_lower"])
@pytest.mark.parametrize("dim", [2, 3])
def test_privunit_misses_more_than_the_lower_bound_allows(name, dim):
    for tiers, beta in [({0.5: 400}, 0.3), ({1.0: 60, 4.0: 30}, 1e-3), ({2.0: 10**6}, 0.05)]:
        question = {"error": None, "beta": beta, "task": "vector", "dim": dim}
        least = ask(name, tiers, "error", **question).t
        protocol = ask("privunit_sphere", tiers, "error", **question)
        assert many.vector_miss(replace(protocol, t=least), 0) > beta
    assert many.vector_miss(replace(protocol, t=2.5 * least), 0) < beta


@pytest.mark.parametrize("name", ["jl_upper", "jl_joint"])
@pytest.mark.parametrize(
    ("eps", "n", "beta"), [(1.0, 60, 0.3), (3.0, 40, 0.01), (math.inf, 25, 0.1)]
)
def test_the_projection_misses_no_more_than_claimed(name, eps, n, beta):
    claim = ask(name, {eps: n}, "error", error=None, beta=beta, task="histogram", dim=2)
    rows = claim.client(eps)["rows"]
    assert max(families.projection_miss(eps, n, rows, f, claim.t) for f in (0, 0.3, 0.5)) <= beta
    assert families.projection_miss(eps, n, rows, 0.5, claim.t / 3) > beta
