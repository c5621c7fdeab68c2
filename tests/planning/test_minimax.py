"""The minimax estimator and the mean squared error, from a plan to its estimate."""

import json
import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import hetldp_bounds as hb
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.scores import Score
from hetldp_bounds.mechanisms import MechanismError, RandomizedResponse
from tests.common import MIX, WIDE

RARE = {"task": "proportion", "error": 0.02, "mean_within": (0, 0.1)}


def stored(plan):
    return json.loads(json.dumps(plan.to_dict(), allow_nan=False))


def collected(plan, share, seed=0):
    """Return the planned mechanism, its reports on two-valued data, and their table of counts."""
    run, rng = plan.mechanism(), np.random.default_rng(seed)
    reports = run.privatize(np.where(rng.random(run.n) < share, run.high, run.low), rng=rng)
    eps = [tier.design or tier.eps for tier in plan.tiers]
    return run, reports, {"eps": eps, "yes": run.tally(reports), "total": run.counts}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.sampled_from([0.1, 1, 5, math.inf]), st.integers(1, 300), st.integers(1, 9)),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from([0, 1e-4, 0.3, 0.5, 1]),
)
def test_a_scores_law_is_within_its_slack(tiers, frequency):
    eps, users, points = map(np.array, zip(*tiers, strict=True))
    coins, exact = Coins.symmetric(eps), np.ones(1)
    for size, each, chance in zip(users, points, coins.q + coins.lift * frequency, strict=True):
        own = np.zeros(size * each + 1)
        own[::each] = binom.pmf(np.arange(size + 1), size, min(chance, 1))
        exact = np.convolve(exact, own)
    score = Score(coins, users, points, np.array([frequency], float), 0.05, 1e9)
    summed = score.laws(0, 1).at_most(np.zeros(len(exact), int), np.arange(len(exact)))
    assert np.abs(summed - np.cumsum(exact)).max() <= score.slack


def test_the_default_screen_says_what_it_would_save_and_that_it_is_biased():
    plan = hb.plan("1", error=0.05, task="proportion")
    assert plan.sufficient.n == 1840 and plan.mechanism().steps is None
    assert (
        "--estimator minimax gives n = 1,735 (proved), which is 5.7% less, but is biased."
        in str(plan)
    )
    assert stored(plan)["minimax"] == {"low": 1716, "high": plan.minimax.high, "status": "exact"}


def test_the_minimax_error_is_exact_too():
    answer = hb.bounds("1:1716", task="proportion")
    assert answer.minimax.status == "exact" and answer.minimax.low <= 0.05
    assert answer.minimax.high < answer.with_minimax_estimator.error < answer.upper.error


@pytest.mark.parametrize("asked", [{"error": 1e-10}, {"error": 1e-12, "mean_within": (0, 0.01)}])
def test_billions_of_cells_are_left_to_the_general_bounds(asked):
    plan = hb.plan("1", task="proportion", estimator="minimax", **asked)
    assert plan.sufficient.bound != "rr_minimax" and plan.sufficient.every_larger_n
    assert (plan.minimax.low, plan.minimax.high) == (plan.necessary.n, plan.sufficient.n)


def test_a_range_whose_floats_would_blur_the_rule_gets_the_unbiased_estimate():
    def bound(low):
        return hb.plan("1", error=0.1, range=(low, low + 1), estimator="minimax").sufficient.bound

    assert (bound(1900), bound(1.7e9)) == ("rr_minimax", "rr_exact")


def test_the_rule_does_not_claim_every_larger_study():
    plan = hb.plan("1", error=0.1, task="proportion", estimator="minimax", explain=True)
    assert not plan.sufficient.every_larger_n and "any larger" not in plan.explanation
    assert "biased" in plan.explanation and "--estimator minimax" in plan.explanation


def test_with_users_to_spare_the_rule_is_the_usual_estimate():
    target = {"rule_for": (0.0, 1.0, 0.1, 0.05, False)}
    sample = hb.Privacy.parse("1:600").sample
    options = hb.catalog["rr_minimax"].channel.run_options(sample, target)
    rule, usual = (RandomizedResponse(1, counts=600, low=0, high=1, **x) for x in (options, {}))
    gaps = [rule.estimate_counts(k) - np.clip(usual.estimate_counts(k), 0, 1) for k in range(601)]
    assert np.abs(gaps).max() <= np.diff(rule.steps.answers).max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("users", "asked"),
    [
        (WIDE, RARE),
        ("forced(3/4, 1/6, 1/12)", RARE),
        ("0:10%,1:50%,unrelated(1/2, 1/12):40%", {"task": "proportion", "error": 0.1}),
        (MIX, {"error": 2, "range": (10, 20)}),
        (MIX, {"error": 1, "range": (10, 20), "loss": "rmse"}),
        (WIDE, RARE | {"loss": "rmse"}),
    ],
)
def test_a_stored_plan_gives_the_mechanisms_own_estimate(users, asked):
    plan = hb.plan(users, estimator="minimax", **asked)
    run, reports, table = collected(plan, 0.06)
    for source, kept in ((table, stored(plan)), (reports, plan), (reports, stored(plan))):
        result = hb.estimate(source, plan=kept)
        assert result.estimate == pytest.approx(run.estimate(reports))
        assert result.unbiased != result.estimate and "biased" in str(result)
        assert (result.error or result.rmse).value <= asked["error"] and not result.warnings
    if result.error:
        assert result.interval.high - result.interval.low <= 2.000001 * asked["error"]


def test_the_rule_is_made_anew_for_the_users_who_answered():
    plan = stored(hb.plan("1", error=0.1, task="proportion", estimator="minimax"))
    fewer, more = (hb.estimate({"yes": [n // 2], "total": [n]}, plan=plan) for n in (300, 900))
    assert fewer.error.value > 0.1 and "planned" in fewer.warnings[0]
    assert more.error.value <= 0.1 and more.estimate == pytest.approx(0.5, abs=1e-3)
    many = hb.estimate({"yes": [21_000], "total": [42_000]}, plan=plan)
    assert many.interval.high - many.interval.low < 0.025 and "needs no bias" in many.notes[0]


@pytest.mark.parametrize(
    "asked",
    [
        {"error": 0.1, "mean_within": (0.3, 0.6)},
        {"error": 0.08, "mean_within": (0.4, 0.6), "loss": "rmse"},
    ],
)
def test_estimate_keeps_the_promise_at_the_windows_edge(asked):
    plan = hb.plan("1", task="proportion", estimator="minimax", **asked)
    run, n = plan.mechanism(), plan.sufficient.n
    law = binom(n, run.q[0] + 0.6 * (run.p[0] - run.q[0]))
    for yes in law.isf([0.3, 0.02, 1e-3, 1e-5]):
        result = hb.estimate({"yes": [yes], "total": [n]}, plan=plan)
        assert result.estimate == pytest.approx(run.estimate_counts(int(yes)))
    assert result.interval.high >= min(result.unbiased, 1) and "outside" in result.warnings[0]


def test_answers_outside_the_window_get_the_unbiased_estimate():
    plan = hb.plan(WIDE, estimator="minimax", **RARE)
    result = hb.estimate(collected(plan, 0.4)[2], plan=stored(plan))
    assert result.interval.low < 0.4 < result.interval.high and result.error is None
    assert result.unbiased is None and "outside" in result.warnings[0]


def test_a_rare_trait_is_weighted_for_its_window():
    plan = hb.plan(WIDE, **RARE)
    assert plan.sufficient.n < 0.97 * hb.plan(WIDE, bound="rr_saddlepoint", **RARE).sufficient.n
    run, reports, table = collected(plan, 0.06)
    result = hb.estimate(table, plan=stored(plan))
    assert result.estimate == pytest.approx(run.estimate(reports)) and result.error.value <= 0.02
    assert hb.estimate(reports, plan=plan, mechanism=run).estimate == result.estimate
    assert [tier.weight for tier in result.tiers] == pytest.approx([t.weight for t in plan.tiers])


@pytest.mark.parametrize("loss", ["quantile", "rmse"])
def test_a_vector_is_shrunk_towards_zero(loss):
    asked = {"task": "vector", "dim": 60, "error": 0.6, "loss": loss}
    plan = hb.plan("2:50%,4:50%", estimator="minimax", **asked)
    assert plan.sufficient.n < 0.9 * hb.plan("2:50%,4:50%", **asked).sufficient.n
    run = plan.mechanism()
    reports = run.privatize(np.eye(1, 60).repeat(run.n, axis=0), rng=0)
    result = hb.estimate(reports, plan=stored(plan))
    assert [item.estimate for item in result.items] == pytest.approx(run.estimate(reports))
    assert all(abs(item.estimate) < abs(item.unbiased) for item in result.items)


def test_a_histograms_planned_risk_is_not_taken_for_a_quantile():
    plan = hb.plan("1:50%,3:50%", task="histogram", dim=6, error=0.05, loss="rmse")
    run = plan.mechanism()
    reports = run.privatize(np.arange(run.n) % 6, rng=0)
    result = hb.estimate(reports, plan=stored(plan))
    assert [item.estimate for item in result.items] == pytest.approx(run.estimate(reports))
    assert result.error is None and result.rmse.value <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    "asked",
    [
        {"estimator": "minimax", "task": "proportion", "mean_within": (0, 0.3)},
        {"estimator": "minimax", "beta": 1e-4},
        {"estimator": "minimax", "task": "vector", "dim": 1, "bound": "privunit_shrunk"},
        {"estimator": "minimax", "loss": "rmse"},
        {"estimator": "minimax", "loss": "rmse", "task": "vector", "dim": 3},
        {"loss": "rmse", "task": "histogram", "dim": 5},
        {"loss": "rmse", "weights": "population"},
    ],
)
def test_simulation_refutes_none(asked):
    run = hb.validate("1:60,3:40", trials=3000, **asked)
    assert run.holds and any(check.trials for check in run.checks) and str(run)
    json.dumps(run.to_dict(), allow_nan=False)


@pytest.mark.parametrize(("side", "factor"), [("upper", 0.9), ("lower", 1.1)])
def test_simulation_refutes_a_false_risk(side, factor):
    error = factor / sp.sqrt(hb.symbols.T)
    claim = hb.Bound(
        name="mine",
        title="mine",
        source="me",
        task="mean",
        side=side,
        grade="explicit",
        loss="rmse",
        mechanism="rr" if side == "upper" else None,
        derive=lambda: hb.Derivation(error),
    )
    run = hb.validate("1:5000", loss="rmse", bound=[claim, "rr_rmse"], trials=20_000)
    assert {check.bound for check in run.checks if check.verdict == "refuted"} == {"mine"}


@pytest.mark.parametrize("loss", ["quantile", "rmse"])
def test_a_stored_plan_is_simulated_on_its_own_loss(loss):
    kept = stored(hb.plan(WIDE, estimator="minimax", loss=loss, **RARE))
    assert hb.validate(plan=kept, trials=20_000).holds
    kept["sufficient"]["error"] *= 0.9
    run = hb.validate(plan=kept, trials=20_000)
    assert run.holds is False and "REFUTED" in str(run)


@pytest.mark.parametrize(
    "change", [{"rule_for": [0.0, 1.0, 1e-12, 0.05, False]}, {"rule_for": 3}, {"shrink": 2}]
)
def test_a_damaged_plan_is_refused(change):
    kept = stored(hb.plan("1", error=0.1, task="proportion", estimator="minimax"))
    kept["sufficient"]["parameters"] |= change
    with pytest.raises(hb.InputError, match="cannot be used"):
        hb.estimate({"yes": [200], "total": [421]}, plan=kept)


@pytest.mark.parametrize("users", ["1:400", "unrelated(1/2, 1/12):300"])
def test_the_push_names_a_family_on_which_the_best_rule_misses(users):
    checks = hb.validate(users, bound=["push_lower", "design_push_lower"]).checks
    assert checks and all(check.verdict == "consistent" for check in checks)
    assert all(check.miss_rate == pytest.approx(0.05, abs=0.003) for check in checks)


def test_a_plot_simulates_the_risk():
    data = hb.plots.error_vs_n_data(MIX, loss="rmse", points=3, span=(1000, 100_000))
    assert data["simulated"].y == pytest.approx(data["upper"].y, rel=0.03)
    assert "root mean squared" in data.y_label


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hb.plan("1", error=0.1, loss="rmse", beta=0.1), "beta is for a quantile"),
        (lambda: hb.plan("1", error=0.1, loss="rmse", confidence=0.9), "confidence is for a"),
        (lambda: hb.plan("1", error=0.1, loss="rmse", metrics=3), "does not go with"),
        (lambda: hb.plan("1", error=0.1, estimator="best"), "unbiased"),
        (lambda: hb.validate("1:9", error=0.1, loss="rmse"), "has none"),
        (lambda: hb.bounds("1:9", error=0.1, loss="rmse"), "has none"),
        (lambda: hb.plan("1", error=0.1, always_no=0.1).mechanism(), "no mechanism allows"),
        (lambda: hb.plots.error_vs_beta_data("1:9", loss="rmse"), "for a quantile"),
    ],
)
def test_what_has_no_meaning_is_refused(call, cause):
    with pytest.raises(hb.InputError, match=cause):
        call()


@pytest.mark.parametrize(
    "steps", [([1], [3, 2], [0, 0.5, 1]), ([1], [2], [0.5]), ([1, 1], [2], [0, 1]), ([1], [2])]
)
def test_a_bad_table_is_refused(steps):
    with pytest.raises(MechanismError):
        RandomizedResponse(1, counts=5, steps=steps)


def test_van_trees_gives_a_risk():
    """On two outcomes, it is the inequality with a cos² prior, whose mean is worked out here."""
    theta = sp.Symbol("theta", real=True)
    model = hb.tools.Model([(1 + theta) / 2, (1 - theta) / 2], theta)
    derivation = hb.tools.van_trees(model, within=(-0.5, 0.5), loss="rmse")
    about = {"title": "mine", "source": "me", "task": "mean", "side": "lower", "grade": "explicit"}
    claim = hb.Bound(name="mine", loss="rmse", derive=lambda: derivation, **about)
    x, eta = np.linspace(-0.5, 0.5, 2001), math.tanh(0.5)
    each = np.average(eta**2 / (1 - eta**2 * x**2), weights=np.cos(np.pi * x) ** 2)
    lower = hb.bounds("1:1000", loss="rmse", bound=claim).lower.error
    assert lower**2 == pytest.approx(1 / (1000 * each + 4 * math.pi**2), rel=1e-4)
