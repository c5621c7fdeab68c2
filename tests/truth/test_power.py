"""Size, power and the limit for every test, against enumeration. See `tests.truth.power`."""

import pytest

import hetldp_bounds as hb

from . import power


@pytest.mark.parametrize(("first", "designs"), [*((n, False) for n in (0, 10, 20, 30)), (0, True)])
def test_no_claim_is_false(first, designs, monkeypatch):
    monkeypatch.setattr(power, "MOST_OUTCOMES", 700)
    made = [found for seed in range(first, first + 10) if (found := power.check(seed, designs))]
    assert len(made) >= 2
    assert max(near for _, claims in made for near in claims.values()) <= 1 + 1e-12


def test_the_enumeration_sees_a_claim_that_is_false():
    users, options = {2.0: 1}, {"baseline": 0.1, "alternative": 0.4, "alpha": 0.05, "sides": 1}
    found, options["groups"] = hb.power(users, **options), 1
    assert power.Design(users, options, found.sufficient.n - 1).size_and_power(0.4)[1] < 0.8
    assert power.Design(users, options, found.necessary.n).best_power(0.4) >= 0.8
