import math

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.expansion import Expansion
from hetldp_bounds.statements.notation import J, eps_j, j, n_j, over_tiers
from hetldp_bounds.statements.worksheet import TooManyTerms, Worksheet

LET = Definitions()
ETA = LET("eta", "", sp.tanh(eps_j / 2), by=j)
# The sum in a weight runs over the very index that the weight takes.
WEIGHT = LET("w", "", ETA[j] / over_tiers(ETA[j] ** 2), by=j)
SQUARES = LET("V", "", over_tiers(WEIGHT[j] ** 2))


def sheet(tiers, definitions=LET, supplied=None, **options):
    known = {J: len(tiers), eps_j: list(tiers), n_j: list(tiers.values())}
    return Worksheet(definitions, known, supplied or {}, 30, **options)


@given(st.dictionaries(st.sampled_from([0.01, 0.5, 3, math.inf]), st.integers(1, 99), min_size=1))
def test_a_sum_over_tiers_takes_each_tiers_own_values(tiers):
    truth = 1 / sum(n * math.tanh(eps / 2) ** 2 for eps, n in tiers.items())
    assert float(sheet(tiers).value(SQUARES)) == pytest.approx(truth, rel=1e-13)
    assert float(Expansion(tiers, LET)(SQUARES)) == pytest.approx(truth, rel=1e-13)


def test_a_supplied_value_never_stands_for_a_formula_unless_it_may():
    assert sheet({1: 1}, supplied={"V": 7.0}).value(SQUARES) != 7
    with pytest.raises(TooManyTerms):
        sheet({1: 1, 2: 1}, supplied={"V": 7.0}, most_terms=1).value(SQUARES)
    borrowing = sheet({1: 1, 2: 1}, supplied={"V": 7.0}, most_terms=1, may_borrow=True)
    assert (borrowing.value(SQUARES), borrowing.borrowed) == (7, {"V"})


def test_a_formula_may_refer_to_itself():
    let, paths = Definitions(), sp.IndexedBase("F")
    x, y = let.index("x", ""), let.index("y", "")
    heads = sp.Sum(paths[j - 1, x - y], (y, 0, 1))
    let("F", "", no.either(no.either(1, no.equal(x, 0), 0), no.equal(j, 0), heads), by=(j, x))
    assert sheet({1: 1}, let).value(paths[6, 2]) == math.comb(6, 2)
    assert Expansion({1: 1}, let)(paths[3, 2]).doit() == math.comb(3, 2)


def test_an_index_outside_its_range_is_an_error():
    for index in (0, 3):
        with pytest.raises(IndexError):
            sheet({1: 1, 2: 1}).value(ETA[index])
