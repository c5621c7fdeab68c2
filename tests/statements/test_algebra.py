"""What a researcher does with a bound: tiers, leading terms and ratios."""

import math

import pytest
import sympy as sp

import hetldp_bounds as hb
from hetldp_bounds.symbols import beta, d, eps, n, r, t

CLOSED = [bound for bound in hb.catalog.values() if bound.judge is None]
E1, E2, N1, N2 = sp.symbols("e_1 e_2 n_1 n_2", positive=True)


def test_tiers_in_symbols_and_in_numbers():
    bound = hb.catalog["rr_upper"]
    total = N1 * sp.tanh(E1 / 2) ** 2 + N2 * sp.tanh(E2 / 2) ** 2
    assert bound.at_tiers({E1: N1, E2: N2}) == sp.sqrt(2 * sp.log(2 / beta)) / sp.sqrt(total)
    for name in ("rr_upper", "laplace_upper"):
        tiers = {0: 7, 0.3: 400, math.inf: 20}
        error = hb.catalog[name].at_tiers(tiers).subs(beta, 0.05)
        assert float(error) == pytest.approx(hb.bounds(tiers, bound=name).upper.error)


def test_a_sharp_bound_is_written_out_for_its_tiers():
    bound = hb.catalog["van_trees_lower"]
    assert not bound.at_equal_eps().has(sp.Sum, sp.Indexed) and bound.at_equal_eps().has(eps, n)
    tiers = {0.5: 700, 2: 300}
    (record,) = hb.formula(bound.name, users=tiers).to_dict()["bounds"]
    right = bound.at_tiers(tiers).rhs
    values = {symbol: record["example"]["values"][symbol.name] for symbol in right.free_symbols}
    assert float(right.subs(values)) == pytest.approx(record["example"]["number"])


@pytest.mark.parametrize("bound", CLOSED, ids=lambda bound: bound.name)
def test_the_leading_term_is_what_the_error_tends_to(bound):
    values = {eps: 0.5, beta: 0.01, d: 5, r: 2, hb.symbols.c: 3, hb.symbols.k: 5, n: 1e16}
    term = bound.leading_term()
    assert not term.has(sp.Min, sp.Max) and not (term * sp.sqrt(n)).has(n)
    assert float(term.subs(values)) == pytest.approx(float(bound.at_equal_eps().subs(values)))


def test_the_limit_of_the_papers_two_bounds_for_a_mean():
    found = hb.compare("rr_upper", hb.catalog["le_cam_lower"])
    assert found.limit.free_symbols == {beta, eps} and not found.limit.has(sp.Min, sp.Piecewise)
    ends = hb.bounds({0.5: 10**6}, beta=0.01, bound=["rr_upper", "le_cam_lower"])
    values = {eps: 0.5, beta: 0.01, n: 10**6}
    for ratio in (found.ratio, found.limit):
        assert float(ratio.subs(values)) == pytest.approx(ends.upper.error / ends.lower.error)
    relations = [each.relation for each in found.limit_conditions if each.relation is not None]
    assert [bool(each.subs(values)) for each in relations] == [True] * 3
    assert [bool(each.subs({eps: 2, beta: 1e-9, n: 0.1})) for each in relations] == [
        *(False, True, False)
    ]
    assert "Its limit" in str(found) and "$$" in found._repr_markdown_()


def test_two_rates_have_their_own_constants():
    found = hb.compare("rr_rate", "mean_lower_rate")
    first, second = found.constants
    assert found.limit == sp.sqrt(first / second) and sp.simplify(found.ratio) != 1


def test_limits_of_zero_and_infinity():
    assert hb.compare("rr_upper", "mean_blind").limit == 0
    assert hb.compare("mean_blind", "van_trees_lower").limit == sp.oo


def test_the_ratio_of_two_sample_sizes_simplifies():
    upper, lower = (hb.catalog[name].solve_for_n() for name in ("rr_upper", "le_cam_lower"))
    values = {eps: 0.5, beta: 0.01, t: 0.1}
    assert float(sp.simplify(upper / lower).subs(values)) == pytest.approx(
        float(upper.subs(values) / lower.subs(values))
    )
    assert lower.subs({**values, t: 1}) == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hb.compare("rr_upper", "chain_lower"), "chain_lower cannot be compared"),
        (lambda: hb.compare("rr_upper", "duchi_upper"), "mean and vector"),
        (lambda: hb.compare("rr_upper", 3), "no bound is named"),
        (lambda: hb.catalog["le_cam_lower"].at_tiers({2: 100}), "needs every ε ≤ 1"),
        (lambda: hb.catalog["rr_exact"].at_tiers({E1: N1, E2: N2}), "needs one ε"),
        (lambda: hb.catalog["rr_upper"].at_tiers({"1": 5}), "a number or a sympy expression"),
        (lambda: hb.catalog["rr_upper"].at_tiers({-1: 5}), "0 or more"),
        (lambda: hb.catalog["rr_upper"].at_tiers({1: 0}), "above 0"),
        (lambda: hb.catalog["rr_upper"].at_tiers([1, 2]), "must map each ε"),
        (lambda: hb.catalog["rr_tilted"].leading_term(), "no closed form for the error"),
        (lambda: hb.Derivation("1/T"), "sympy expression"),
        (lambda: hb.Derivation(sp.sqrt(beta - 1)).evaluate([1]), "not real"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(hb.InputError, match=words):
        call()
