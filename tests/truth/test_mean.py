"""The bounds for a mean, against enumeration. `python -m tests.truth` runs every case."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.common import seeds

from . import scalar
from .claims import ask
from .hunt import checks, true_miss

WHOLE = Fraction(-1), Fraction(1)


@pytest.mark.parametrize("first", seeds(range(0, 160, 20), usually=4))
def test_no_claim_is_false(first):
    made = [check for seed in range(first, first + 20) for check in checks(seed)]
    assert len(made) >= 20
    assert [check for check in made if not check.holds] == []


@pytest.mark.parametrize(
    ("name", "tiers", "nudge"),
    [
        ("rr_exact", {1.0: 300}, 0.99999),
        ("rr_lattice", {0.5: 30, 2.0: 20}, 0.98),
        ("rr_lattice", {0.1: 600, 0.5: 300, 1.0: 100}, 0.98),
        ("rr_saddlepoint", {1.0: 5000}, 0.95),
        ("rr_tilted", {1.0: 5000}, 0.95),
        ("rr_upper", {1.0: 5000}, 0.7),
        ("rr_population", {1.0: 50, 2.0: 50}, 0.7),
        ("laplace_sharp", {1.0: 4000, 3.0: 1000}, 0.7),
        ("chain_lattice", {1.0: 300}, 1.001),
        ("chain_lattice", {0.5: 30, 2.0: 20}, 1.01),
        ("chain_lower", {1.0: 5000}, 1.05),
        ("van_trees_lower", {1.0: 2000}, 1.35),
    ],
)
def test_a_nudged_claim_is_caught(name, tiers, nudge):
    weights = "population" if name == "rr_population" else "optimal"
    claim = ask(name, tiers, "error", error=None, beta=0.05, weights=weights)
    nudged = replace(claim, t=claim.t * nudge)
    assert claim.approach(true_miss(claim)) <= 1 < nudged.approach(true_miss(nudged))


@pytest.mark.parametrize(
    ("name", "tiers", "error", "beta"),
    [
        ("rr_exact", {math.inf: 1}, 0.2, 0.05),
        ("rr_exact", {0.0: 2, 2.0: 1}, 0.4, 0.2),
        ("rr_lattice", {math.inf: 1, 0.01: 2}, 0.5, 0.3),
        ("rr_lattice", {9.0: 1, math.inf: 1}, 0.3, 0.2),
        ("rr_lattice", {0.5: 11, 6.0: 1}, 0.8, 0.4),
        ("rr_population", {9.0: 5, math.inf: 2}, 0.6, 0.5),
    ],
)
def test_a_plan_holds_at_each_of_the_next_sizes(name, tiers, error, beta):
    # The miss chance jumps most where the reports lie on a coarse lattice.
    weights = "population" if name == "rr_population" else "optimal"
    claim = ask(name, tiers, "n", error=error, beta=beta, weights=weights)
    assert claim.finding.every_larger_n
    for each in claim.growing(lambda n: range(n + 1, n + 30)):
        assert true_miss(each) <= beta, each.tiers


def test_the_truth_counts_a_tie_as_a_miss():
    # Two direct answers give −1, 0 or 1. At θ = ½, each is ½ away or more.
    assert scalar.rr_miss({math.inf: 2}, Fraction(1, 2), WHOLE) == pytest.approx(1)
    assert scalar.rr_miss({math.inf: 2}, Fraction(1, 2) + Fraction(1, 10**30), WHOLE) < 0.7


def test_the_truth_of_one_laplace_report():
    # Data fixed at −1 leave the noise alone, whose scale is 4.
    found = scalar.laplace_miss({0.5: 1}, Fraction(6), (Fraction(1), Fraction(1)), None)
    assert found == pytest.approx(math.exp(-6 / 4), abs=1e-7)
