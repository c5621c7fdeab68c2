"""Response rates, design effects and finite populations."""

import math

import numpy as np
import pytest

import hetldp_bounds as hb
from hetldp_bounds.mechanisms import RandomizedResponse
from tests.common import MIX

SHARE = {"task": "proportion", "error": 0.02}


def test_the_options_leave_the_other_keys_as_they_were():
    plain = hb.plan(MIX, **SHARE).to_dict()
    survey = hb.plan(MIX, response_rate=0.3, design_effect=2, **SHARE).to_dict()
    field = survey.pop("field")
    assert plain.pop("field") is None and plain == survey
    assert field["status"] == "approximate"
    assert field["invited"] == math.ceil(field["completed"] * 10 / 3)


def test_direct_answers_get_the_textbook_corrections():
    n = hb.plan("inf", **SHARE).sufficient.n
    assert hb.plan("inf", design_effect=2, **SHARE).field.completed == 2 * n
    finite = hb.plan("inf", population_size=3000, **SHARE).field.completed
    assert finite == math.ceil(n / (1 + (n - 1) / 3000))


@pytest.mark.parametrize("size", [4, 10])
def test_a_design_effect_does_not_inflate_the_privacy_noise(size):
    """Clusters whose members all answer alike have a design effect of their size."""
    plan = hb.plan("1", task="proportion", error=0.05, design_effect=size)
    assert plan.field.completed < 0.45 * size * plan.sufficient.n
    assert "does not inflate the privacy noise" in " ".join(str(plan).split())
    rng, clusters = np.random.default_rng(0), math.ceil(plan.field.completed / size)
    run = RandomizedResponse(np.ones(clusters * size), low=0, high=1)
    truths = (np.repeat(rng.integers(0, 2, clusters), size) for _ in range(3000))
    misses = [abs(run.estimate(run.privatize(truth, rng=rng)) - 0.5) >= 0.05 for truth in truths]
    assert 0.03 < np.mean(misses) < 0.06


def test_a_census_that_is_too_small_is_warned_of():
    found = hb.power("1", baseline=0.2, alternative=0.21, population_size=5000)
    assert found.field.completed > 5000 and "even a census is too small" in found.warnings[0]
