import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hetldp_bounds as hb
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.estimation import anytime
from hetldp_bounds.estimation.anytime import Looks
from hetldp_bounds.planning.question import ask

from .cases import chances, study_of, tallies


@pytest.mark.parametrize("horizon", [None, 1000, 10_000])
@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize(("n", "low", "high"), [(1000, 0.18294, 0.42748), (10**4, 0.2528, 0.35113)])
def test_narrower_than_nprr(n, low, high, declared, horizon):
    """The ends are those of nprr's nprr_hoeffding_cs, by Waudby-Smith, Wu and Ramdas."""
    table = {"report": [1, 0, 1, 0, 0] * (n // 5)}
    given = {"eps": "ln(3)"} if declared else {}
    table |= {} if declared else {"eps": [math.log(3)] * n}
    found = hb.estimate(table, anytime=True, horizon=horizon, **given).interval
    assert found.low < 0.3 < found.high and found.high - found.low < high - low


def test_one_declared_eps_has_the_closed_form_at_its_best_rho():
    found = hb.estimate({"yes": [450], "total": [1000]}, eps=1, anytime=True, horizon=1000)
    total = 1000 * math.tanh(0.5) ** 2
    rho = total / np.linspace(4, 16, 1000)
    widths = np.sqrt((total + rho) * np.log((total + rho) / (rho * 0.05**2))) / total
    assert found.interval.high - found.interval.low == pytest.approx(widths.min(), rel=1e-6)


def evidence(tiers, yes, weights, horizon=1000):
    question = replace(ask(task="proportion", mechanism="rr"), weights=weights)
    users, yes = np.array(list(tiers.values())), np.array(yes, int)
    answers = Answers(np.array(list(tiers)), np.column_stack([users - yes, yes]), None, None, "", 0)
    looks = Looks(horizon, groups=1, one_eps=False)
    return looks.evidence(question, answers)


@pytest.mark.parametrize("weights", ["optimal", "population"])
def test_the_tuning_does_not_change_as_the_file_grows(weights):
    def precisions(tiers, yes):
        each = evidence(tiers, yes, weights)
        lifts = np.tanh(np.array(list(tiers)) / 2)
        signal = list(tiers.values()) @ lifts ** (2 if weights == "optimal" else 0)
        return each.spreads * signal**2 * np.exp(2 * each.offsets)

    early, late = precisions({0.5: 10}, [4]), precisions({0.5: 300, 4.0: 900}, [140, 200])
    assert early == pytest.approx(late, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("f", [0.5, 0.1])
def test_a_thousand_looks_miss_less_often_than_beta_where_single_looks_do_not(f):
    tiers, runs, looks = {0.5: 6, 2.0: 3, math.inf: 1}, 2000, 1000
    random, each = np.random.default_rng(0), np.array(list(tiers.values()))
    study, heads = study_of(tiers), np.zeros((runs, 3))
    missed, naive = np.zeros((2, runs), bool)
    for look in range(1, looks + 1):
        heads += random.binomial(each, chances(tiers, f), (runs, 3))
        errors = np.abs(study.estimates(heads / look) - f)
        so_far = dict(zip(tiers, look * each, strict=True))
        strength = evidence(so_far, heads[0], "optimal", horizon=5000).log_at
        suspects = np.flatnonzero(~missed & (errors * look**0.5 > 2 * study.standard_errors(f)))
        missed[suspects] = strength(errors[suspects]) >= -math.log(0.05)
        naive |= errors * look**0.5 > 1.96 * study.standard_errors(f)
    assert 0 < missed.mean() < 0.05 < 0.4 < naive.mean()


@given(
    st.lists(st.tuples(st.floats(0.05, 30), st.floats(0.05, 30)), min_size=2, max_size=2),
    st.lists(st.floats(0, 1), min_size=3, max_size=3),
    st.floats(-20, 20),
)
def test_a_user_whose_tier_is_drawn_with_their_data_keeps_the_supermartingale(sides, numbers, s):
    coins, (share, *means) = Coins.revealing(*np.transpose(sides)), numbers
    shares, proxy = np.array([share, 1 - share]), anytime._proxy_in_a_mix(coins)
    yes, no = (np.diagonal(each) for each in coins.chances(np.array(means)))
    values = (np.array([[1], [0]]) - coins.q) / coins.lift - shares @ means
    assert ([yes, no] * np.exp(s * values - s**2 * proxy / 2)).sum(axis=0) @ shares <= 1 + 1e-9


def test_early_looks_cover_the_population_by_default_and_keep_a_plans_shares():
    table = tallies({0.5: 10_000, 2.0: 40_000}, [5000, 10_861])
    alone = hb.estimate(table, anytime=True)
    assert alone.interval.low < 0.26 < alone.interval.high
    assert alone.with_optimal_weights.interval.high < 0.26
    plan = hb.plan("0.5:60%,2:40%", task="proportion", error=0.03, weights="population")
    looked, once = (hb.estimate(table, plan=plan, anytime=flag).interval for flag in (True, False))
    assert 0.32 < looked.low < once.low < 0.38 < once.high < looked.high < 0.44


def test_the_p_value_and_the_interval_agree():
    table = tallies({0.5: 600, 2.0: 300}, [270, 110])
    low = hb.estimate(table, anytime=True).interval.low
    assert hb.estimate(table, anytime=True, against=low).test.p_value == pytest.approx(0.05)
    wrong_side = hb.estimate(table, anytime=True, against=low, sides=1, direction="down").test
    assert wrong_side.p_value == 1


def test_two_groups_get_the_closed_form_of_the_product():
    table = {"arm": ["a", "b"], "yes": [4000, 4400], "total": [10**4, 10**4]}
    found = hb.estimate(table, eps="inf", by="arm", anytime=True, horizon=20_000)
    proxy, rho = 10**4 / 4, 10**4 / 4 / 8.212
    reach = 2 * math.sqrt((proxy + rho) * math.log((proxy + rho) / rho / 0.05)) / 10**4
    assert 1 <= (found.difference.interval.high - 0.04) / reach < 1.002
    assert found.test.rejects and found.test.method == "normal_mixture"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"horizon": 100}, "horizon is for anytime"),
        ({"anytime": True, "horizon": 0}, "whole number from 1"),
        ({"anytime": True, "weight_column": "w"}, "one target for every look"),
        ({"anytime": True, "mechanism": "grr"}, "anytime is not for mechanism='grr'"),
    ],
)
def test_bad_input(options, said):
    with pytest.raises(hb.InputError, match=said):
        hb.estimate(tallies({1.0: 10}, [4]), **options)
