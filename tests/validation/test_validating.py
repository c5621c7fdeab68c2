import dataclasses
import json
import math
import re
from dataclasses import replace

import pytest
import sympy as sp
from scipy.stats import binom, norm

import hetldp_bounds as hb
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import prepare
from hetldp_bounds.planning.unknowns import ERROR, USERS
from hetldp_bounds.validation.quantiles import Simulator
from mechanisms import BY_NAME, Hemisphere

MIX = "0.1:60%,0.5:30%,1:10%"
LARGE = ["privunit_fourier", "duchi_fourier"]
RAPPOR = ["rappor_upper", "rappor_shifted"]
ALIKE = {"weights": "population", "beta": 0.2}
FOURIER = ["privunit_fourier_population", "duchi_fourier_population"]
MIXED = ["dense_mixed_lower", "sparse_mixed_lower"]
TWO_RAPPORS = "rappor(0.1,0.2,0.9):60,rappor(0.2,0.2,0.9):40"
BIASED, RISK = {"estimator": "minimax"}, {"loss": "rmse"}
RARE = {"task": "proportion", "mean_within": (0, 0.3)}
STUDIES = [
    ("1:60,3:40", ALIKE),
    ("1:60,3:40", {"task": "vector", "dim": 3, **ALIKE}),
    ("1:900,3:600", {"task": "vector", "dim": 2, "bound": FOURIER, **ALIKE}),
    ("1:60,3:40", {"task": "histogram", "dim": 4, **ALIKE}),
    ("1:60,3:40", {"task": "histogram", "dim": 3, "bound": "sue_population", **ALIKE}),
    ("1:60,3:40", {"task": "histogram", "dim": 3, "bound": "olh_population", **ALIKE}),
    ("0.3:30000,1:10000", {"task": "histogram", "dim": 12, "bound": MIXED, **ALIKE}),
    (TWO_RAPPORS, {"task": "histogram", "dim": 3, "bound": "rappor_population", **ALIKE}),
    ("1:300,3:200", {"metrics": 3, **ALIKE}),
    ("0.5:200,1:100", {}),
    ("2:60", {"task": "proportion"}),
    ("1:30,1.01:30", {"bound": "rr_one_tier"}),
    ("1:60,inf:5,0:9", {"range": (0, 100), "mean_within": (5, 40)}),
    ("0.5:200,20:20", {"weights": "population"}),
    ("unrelated(1/2,1/12):60", {"task": "proportion"}),
    ("triangular(0.3):60,1:40", {"weights": "population", "bound": "design_population"}),
    ("rappor(0.1,0.2,0.9):99,inf:9", {"task": "histogram", "dim": 3, "bound": RAPPOR}),
    (None, {"channel": [[0.6, 0.3, 0.1], [0.1, 0.2, 0.7]], "n": 200, "bound": "matrix_upper"}),
    ("0.5:30,1:30", {"task": "vector", "dim": 3, "radius": 5, "beta": 0.03}),
    ("1:40,12:5,inf:3", {"task": "vector", "dim": 2}),
    ("2:60", {"task": "vector", "dim": 1}),
    ("0.5:60,1:60", {"task": "histogram", "dim": 5, "beta": 0.1}),
    (
        "0.3:40000",
        {"task": "histogram", "dim": 12, "bound": "sparse_lower"},
    ),
    ("1:2000", {"task": "histogram", "dim": 3, "beta": 0.2, "bound": "heavy_lower"}),
    ("1:120", {"task": "histogram", "dim": 3, "bound": "dense_lower", "trials": 300}),
    ("1:1500", {"task": "vector", "dim": 2, "beta": 0.3, "bound": LARGE}),
    ("1:60,12:9,inf:9", {"task": "histogram", "dim": 8, "beta": 0.1}),
    ("3:90", {"metrics": 2, "grade": "sharp"}),
    ("1:100,3:100,inf:5", {"metrics": 3, "beta": 0.1}),
    ("1:60,3:40", BIASED | RARE),
    ("1:60,unrelated(1/2,1/12):40", BIASED | RARE),
    ("1:60,3:40", BIASED | {"task": "vector", "dim": 3, "bound": "privunit_shrunk"}),
    ("1:60,3:40", BIASED | RISK),
    ("unrelated(1/2,1/12):60", BIASED | RISK),
    ("0.5:60,1:40", BIASED | RISK | {"task": "vector", "dim": 3}),
    ("1:60,3:40", RISK | {"weights": "population"}),
    ("1:60,3:40", RISK | {"weights": "population", "task": "vector", "dim": 3}),
    *(
        (users, RISK | {"task": "histogram", "dim": 4, "weights": weights} | only)
        for weights in ("optimal", "population")
        for users, only in (
            ("1:60,3:40", {}),
            ("1:60,3:40", {"mechanism": "sue"}),
            ("1:60,3:40", {"mechanism": "olh"}),
            (TWO_RAPPORS, {}),
        )
    ),
]


def verdicts(found):
    return {check.verdict for check in found.checks}


def closed_form(expression, **fields):
    defaults = {"task": "mean", "side": "upper", "mechanism": "rr"}
    return hb.Bound(
        name="mine",
        title="a guess",
        source="this test",
        grade="explicit",
        derive=lambda: hb.Derivation(expression),
        **{**defaults, **fields},
    )


def stretched(name, factor):
    """Return a catalogue bound whose error is `factor` times what it proves."""
    bound = hb.catalog[name]
    if bound.judge is None:
        wrong = replace(bound.derivation, expression=factor * bound.expression)
        return replace(bound, derive=lambda: wrong)
    return replace(
        bound,
        anchor=None,
        judge=lambda case, choice: bound.judge(replace(case, t=case.t / factor), choice),
    )


@pytest.mark.slow
def test_the_whole_catalogue_and_all_mechanisms_hold(brief):
    settled, at_large_eps = set(), set()
    for users, options in STUDIES:
        found = hb.validate(users, **options)
        assert found.holds, (users, options)
        passed = [check for check in found.checks if check.verdict == "consistent"]
        settled |= {check.bound for check in passed}
        if "inf" in str(users):
            at_large_eps |= {check.mechanism for check in passed if check.side == "upper"}
    proved = [b for b in hb.catalog.values() if b.grade != "rate" and b.side != "approximate"]
    # Tests are checked in test_testing.py, and the trusted models in test_trust.py.
    assert settled == {
        bound.name for bound in proved if bound.task != "power" and bound.trust == "local"
    }
    assert at_large_eps == {*BY_NAME, None}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "factor", "users", "options"),
    [
        ("rr_upper", 0.65, "0.5:600,1:400", {}),
        ("rr_tilted", 0.99, MIX, {"n": 10**9, "beta": 1e-12}),
        ("laplace_sharp", 0.9, MIX, {"n": 10**9, "beta": 1e-9}),
        ("rr_population", 0.8, "0.5:6000,4:4000", {"weights": "population"}),
        ("mean_blind", 0.9, "1:10", {}),
        ("duchi_upper", 0.4, "1:50", {"task": "vector", "dim": 3}),
        ("grr_upper", 0.7, "1:5000", {"task": "histogram", "dim": 4}),
        ("bundle_upper", 0.9, "1:9000,3:9000", {"metrics": 4}),
        ("signs_lower", 1.3, "1:9000", {"metrics": 4}),
        ("jl_upper", 0.4, "1:100", {"task": "histogram", "dim": 4}),
        ("chain_lower", 1.1, MIX, {"n": 10**5}),
        ("chain_lower", 1.01, MIX, {"n": 10**9, "beta": 1e-12}),
        ("van_trees_lower", 1.15, MIX, {"n": 10**5}),
        ("le_cam_lower", 10, MIX, {"n": 10**5}),
        ("pair_chain_lower", 1.2, "1:5000", {"task": "histogram", "dim": 4}),
        ("assouad_wide_lower", 200, "1:100000", {"task": "vector", "dim": 4, "beta": 0.15}),
        ("vector_van_trees_lower", 3, "2:200", {"task": "vector", "dim": 4, "beta": 0.3}),
        ("vector_fano_lower", 4, "2:2000", {"task": "vector", "dim": 8, "beta": 0.2}),
        ("vector_sphere_lower", 1.5, "2:2000", {"task": "vector", "dim": 20, "beta": 0.3}),
        ("heavy_lower", 1.6, "4:9000", {"task": "histogram", "dim": 40, "beta": 0.3}),
        ("dense_lower", 1.5, "1:1000000", {"task": "histogram", "dim": 4, "beta": 0.2}),
        ("sparse_lower", 1.5, "0.5:200000", {"task": "histogram", "dim": 200, "beta": 0.2}),
        ("birge_lower", 2.5, "1:5000", {"task": "histogram", "dim": 6}),
    ],
)
def test_a_bound_on_the_wrong_side_is_refuted(brief, name, factor, users, options):
    wrong = stretched(name, factor)
    if name == "mean_blind":
        wrong = closed_form(sp.Float(factor), mechanism=None)
    if name == "birge_lower":  # Its family must grow with it, to stay 2t apart.
        family = wrong.family
        wrong = replace(wrong, family=lambda c, p: family(c, {**p, "alpha": factor * p["alpha"]}))
    found = hb.validate(users, bound=wrong, **options)
    assert not found.holds
    assert f"REFUTED: {wrong.name}." in repr(found)
    assert verdicts(hb.validate(users, bound=name, **options)) == {"consistent"}


def test_the_hemisphere_with_the_printed_radius_is_refuted(monkeypatch):
    class Printed(Hemisphere):
        def __init__(self, eps, *, counts, dim):
            super().__init__(eps, counts=counts, dim=dim)
            self.report_norm *= 2

    options = {"task": "vector", "dim": 3, "bound": "duchi_upper", "trials": 200}
    assert hb.validate("1:500", **options).holds
    monkeypatch.setitem(BY_NAME, "duchi", Printed)
    assert not hb.validate("1:500", **options).holds


def test_an_error_of_exactly_t_is_a_miss():
    # With 100 direct answers and a share of ½, an error over 0.1 has the chance 0.035, and one of
    # 0.1 or more has 0.057.
    exact = 2 * binom.cdf(40, 100, 0.5)
    found = hb.validate("inf:100", task="proportion", bound="rr_exact", error=0.1)
    middle = found.checks[0]
    assert (middle.distribution, middle.beta) == ("mean 0.5", pytest.approx(exact, rel=1e-5))
    assert middle.interval[0] < exact < middle.interval[1]
    assert middle.interval[0] > 2 * binom.cdf(39, 100, 0.5)


def test_the_worst_breakpoint_attains_the_exact_bound():
    found = hb.validate("2:25", bound="rr_exact", error=0.38)
    by_name = {check.distribution: check for check in found.checks}
    low, high = by_name["worst breakpoint"].interval
    assert by_name["mean 0"].interval[1] < low < by_name["mean 0"].beta < high


def test_tiers_that_differ_refute_optimal_weights_for_the_population():
    careless = replace(hb.catalog["rr_upper"], equal_weights=True)
    found = hb.validate("0.5:6000,4:4000", weights="population", bound=careless, trials=500)
    assert [c.distribution for c in found.checks if c.verdict == "refuted"] == [
        "tiers at both ends"
    ]


def test_the_quantile_and_slack_are_in_the_units_of_the_data():
    check = hb.validate("1:1000000", range=(0, 100), bound="rr_upper").checks[0]
    assert check.quantile == pytest.approx(50 * norm.isf(0.025) / math.tanh(0.5) / 1e3, rel=0.015)
    assert check.slack == check.error / check.quantile
    assert check.distribution == "mean 50"


def test_bounds_on_one_mechanism_share_their_trials():
    found = hb.validate("1:900,2:100", bound=["rr_upper", "rr_tilted"], trials=2000)
    first, second = (c for c in found.checks if c.distribution == "mean 0")
    assert first.quantile == second.quantile
    assert first.misses < second.misses


def test_too_few_trials_are_inconclusive():
    found = hb.validate("1:900", task="histogram", dim=3, bound="grr_upper", beta=1e-6, trials=1000)
    assert (found.holds, found.exit_status) == (None, 0)
    assert verdicts(found) == {"inconclusive"}
    assert "--trials 5,000,0" in found.checks[0].reason
    assert found.checks[0].quantile is None


def test_what_cannot_be_simulated_is_inconclusive_and_the_rest_runs(brief):
    bare = replace(hb.catalog["birge_lower"], family=None)
    chosen = ["grr_upper", "subset_upper", "jl_upper", bare]
    found = hb.validate(MIX, n=10**9, task="histogram", dim=4, bound=chosen)
    reasons = {check.bound: check.reason for check in found.checks}
    assert reasons["grr_upper"] is None
    assert "too costly" in reasons["subset_upper"]
    assert "too costly" in reasons["jl_upper"]
    assert "a proved bound is at least as strong" in reasons["birge_lower"]
    simulated = [check for check in found.checks if check.bound != "birge_lower"]
    assert all((c.verdict == "inconclusive") == bool(c.reason) for c in simulated)


def test_with_no_number_nothing_is_checked():
    found = hb.validate("0:10", bound="rr_upper")
    assert (found.checks, found.trials, found.holds) == ((), 0, None)
    assert "nothing was checked" in repr(found)
    assert "ε above 0" in found.skipped[0].reason


def test_the_result_is_frozen_strict_json():
    found = hb.validate("1:50,inf:5", grade="explicit", trials=500, seed=7)
    record = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert (record["seed"], record["trials"], record["holds"]) == (7, 500, True)
    assert (record["question"]["n"], bool(record["assumptions"])) == (55, True)
    keys = "bound side mechanism distribution error misses miss_rate interval quantile verdict"
    assert all(check.keys() >= set(keys.split()) for check in record["checks"])
    assert "<table>" in found._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.holds = False


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": None}, "n is missing"),
        ({"n": 10**15}, "at most 1e+14 users"),
        ({"task": "histogram", "dim": 2**32}, "at most 1,000,000"),
        ({"trials": 0}, "trials is 0"),
        ({"trials": 10**11}, "from 1 to 10,000,000,000"),
        ({"seed": -1}, "seed is -1"),
        ({"workers": 0}, "workers is 0"),
        ({"executor": 2}, "must be a concurrent.futures.Executor"),
        ({"workers": 2, "scheduler": "a"}, "give one"),
        ({"scheduler": ""}, "must be an address"),
        ({"n": 10**9, "task": "vector", "dim": 9, "bound": "duchi_upper"}, "times fewer users"),
        ({"task": "vector", "dim": 9, "bound": "duchi_upper", "trials": 10**10}, "trials up to"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(hb.InputError, match=re.escape(message)):
        hb.validate(MIX, **{"n": 1000, **options})


def compared(users, unknown=ERROR, **options):
    privacy, question, (bound,) = prepare(users, None, options)
    return Comparison(privacy, question, [bound], unknown)


def test_simulated_quantile_covers_the_true_one():
    posed = compared("1:100000000", range=(0, 10), bound="rr_upper")
    truth = 5 * norm.isf(0.025) / math.tanh(0.5) / 1e4
    found = [Simulator(2000).error(posed, seed) for seed in range(60)]
    assert all(low < quantile < high < 1.15 * low for quantile, low, high, _ in found)
    assert sum(low < truth < high for _, low, high, _ in found) >= 52


def test_simulated_quantile_of_a_plan_and_where_there_is_none():
    planned = compared("1", USERS, error=0.01, bound="rr_tilted")
    assert Simulator(20_000).error(planned, 0).y == pytest.approx(0.01, rel=0.03)
    assert Simulator(20).error(planned, 0) is None
    costly = compared("1:1000000", task="vector", dim=9, bound="duchi_upper")
    assert Simulator(1000).error(costly, 0) is None
    assert Simulator(1000).error(compared("0:5", bound="rr_upper"), 0) is None
    assert Simulator(1000).error(compared("1:5", bound="mean_blind"), 0) is None
    assert Simulator(1000).error(compared("1:5", bound="le_cam_lower"), 0) is None


@pytest.mark.parametrize("task", ["vector", "histogram"])
def test_silent_users_are_named_as_the_cause(brief, task):
    found = hb.validate("0:10", task=task, dim=3)
    assert {c.reason for c in found.checks if c.verdict != "consistent"} == {
        "cannot be simulated: its protocol needs a user with ε above 0"
    }
