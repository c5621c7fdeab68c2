"""A budget, from its plan through its mechanism to every metric's interval."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import hetldp_bounds as hb
from tests.common import WIDE, refused, strict_json

METRICS = [
    {"name": "crashed", "task": "proportion", "error": 0.04},
    {"name": "paid", "task": "proportion", "error": 0.04},
    {"name": "minutes", "task": "mean", "error": 8, "low": 0, "high": 120},
    {"name": "browser", "task": "histogram", "error": 0.06, "dim": 12},
    {"name": "topics", "task": "vector", "error": 0.3, "dim": 4},
]
BROWSER = np.array([0.5, 0.3, 0.2] + [0] * 9)
TRUTH = {"crashed": [0.1], "paid": [0.5], "minutes": [30], "browser": BROWSER}
TRUTH["topics"] = [0.6, 0, 0, 0]


@cache
def planned(weights="optimal", users=WIDE, **options):
    return hb.budget(METRICS, users, weights=weights, **options)


def population(n, rng):
    return {
        "crashed": rng.random(n) < 0.1,
        "paid": rng.random(n) < 0.5,
        "minutes": 120 * (rng.random(n) < 0.25),
        "browser": rng.choice(12, n, p=BROWSER),
        "topics": np.outer(np.where(rng.random(n) < 0.8, 1, -1), [1, 0, 0, 0]),
    }


def study(budget, seed):
    rng, run = np.random.default_rng(seed), budget.mechanism()
    return run.privatize(population(run.n, rng), rng=rng)


def covers_and_is_narrow(budget, result):
    covered = narrow = True
    for metric in budget.metrics:
        own = result[metric.name]
        for value, truth in zip(own.items or [own], TRUTH[metric.name], strict=True):
            low, high = value.interval.low, value.interval.high
            covered &= low <= truth <= high
            narrow &= high - low <= 2 * metric.error * (1 + 1e-9)
    return covered, narrow


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{}, {"weights": "population"}, {"mechanism": "split"}, {"users": "3"}, {"n": 9000}],
    ids=str,
)
def test_every_interval_covers_and_keeps_its_planned_width(options):
    budget = planned(**options)
    result = hb.estimate(study(budget, 0), plan=budget)
    assert covers_and_is_narrow(budget, result) == (True, True) and not result.warnings
    assert len(result.to_frame()) == 3 + 12 + 4 and "browser" in str(result)


@pytest.mark.slow
def test_all_the_intervals_cover_at_once():
    budget = planned()
    outcomes = [
        covers_and_is_narrow(budget, hb.estimate(study(budget, seed), plan=budget))
        for seed in range(150)
    ]
    covered, narrow = np.sum(outcomes, axis=0)
    # A miss has a chance of 5%, and a change of weights one of 1%. More is a 0.1% event.
    assert covered >= 150 - 16 and narrow >= 150 - 6


def test_every_metric_hears_from_every_tier():
    budget = planned()
    for metric in budget.metrics:
        assert {budget.groups[index].eps for index in metric.groups} == {0.5, 2, 4}


@pytest.mark.slow
@pytest.mark.parametrize("weights", ["optimal", "population"])
def test_each_user_sends_one_report_at_an_eps_that_they_allow(weights):
    budget = planned(weights)
    run = budget.mechanism()
    members = run.assign(0)
    everyone = np.concatenate(members)
    assert len(everyone) == len(set(everyone.tolist()))
    for group, users in zip(budget.groups, members, strict=True):
        assert len(users) == group.users and (run.eps[users] >= group.eps).all()
        assert weights == "optimal" or (run.eps[users] == group.eps).all()
    for sent in study(budget, 1).sent:
        assert len(set(sent.users.tolist())) == len(sent.users)


@pytest.mark.slow
@pytest.mark.parametrize("weights", ["optimal", "population"])
def test_a_difference_between_the_tiers_is_allowed_for(weights):
    budget, rng = planned(weights), np.random.default_rng(2)
    run = budget.mechanism()
    data = population(run.n, rng) | {"crashed": run.eps == 0.5}
    crashed = hb.estimate(run.privatize(data, rng=rng), plan=budget)["crashed"]
    assert crashed.question.weights == "population"
    assert crashed.interval.low <= 0.6 <= crashed.interval.high
    assert abs(crashed.estimate - 0.6) < 4 * crashed.standard_error


def test_the_other_weights_are_those_of_the_other_plan():
    optimal, alike = planned(), planned("population")
    assert optimal.with_population_weights.n == alike.sufficient.n > optimal.sufficient.n
    assert alike.with_optimal_weights.n == optimal.sufficient.n
    assert optimal.necessary.n <= alike.necessary.n <= alike.sufficient.n


@pytest.fixture
def stored(tmp_path):
    budget = planned()
    (plan := tmp_path / "plan.json").write_text(json.dumps(budget.to_dict()))
    return budget, plan, study(budget, 3)


def test_the_command_reads_one_file_of_counts(stored, tmp_path, run):
    budget, plan, reports = stored
    reports.counts().to_csv(file := tmp_path / "counts.csv", index=False)
    status, out, _ = run("estimate --json --plan", plan, file)
    printed = {metric["name"]: metric for metric in strict_json(out)["metrics"]}
    assert status == 0
    assert printed["paid"]["estimate"] == hb.estimate(reports, plan=budget)["paid"].estimate


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t[t.metric != "paid"], "has the metric 'paid', but the counts lack it"),
        (lambda t: t.replace({"metric": {"paid": "pay"}}), "row .*: nobody reports 'pay'"),
        (lambda t: t.assign(group=99), "the groups that report .* is none of them"),
        (lambda t: t.drop(columns="users"), "no column is plainly the users"),
        (lambda t: t.assign(item=""), "each row of it needs an item"),
        (lambda t: t.assign(users=1), "its count must be whole, and from 0"),
        (lambda t: t.drop(t.index[t.metric == "browser"][0]), "each item needs all"),
    ],
)
def test_counts_that_do_not_fit_get_one_line(stored, change, cause):
    _, plan, reports = stored
    with refused(cause) as caught:
        hb.estimate(change(reports.counts()), plan=plan)
    assert "\n" not in str(caught.value)


def test_the_na_that_r_writes_for_a_mean_is_no_item():
    counts = pd.DataFrame(study(planned(), 0).counts())
    from_r = counts.assign(item=[str(item) or "NA" for item in counts["item"].fillna("")])
    assert "NA" in set(from_r["item"])
    assert hb.estimate(from_r, plan=planned()).rows() == hb.estimate(counts, plan=planned()).rows()


def test_data_that_do_not_fit_get_one_line():
    run = planned().mechanism()
    data = population(run.n, np.random.default_rng(0))
    for change, cause in [
        ({"paid": [0, 1]}, "one value for each"),
        ({"minutes": data["minutes"] + 1}, "'minutes'"),
        ({"browser": data["browser"] + 12}, "'browser'"),
    ]:
        with refused(cause):
            run.privatize(data | change)
    with refused("no values for the metric 'crashed'"):
        run.privatize({})


@pytest.mark.slow
def test_validate_takes_a_budget_and_refutes_a_false_one():
    honest = planned().to_dict()
    checked = hb.validate(plan=honest, trials=3000)
    assert checked.holds and "browser" in str(checked)
    assert {check.claim for check in checked.checks} == {"crashed", "minutes", "browser", "topics"}
    honest["metrics"][2]["error"] /= 2
    verdicts = {
        c.claim for c in hb.validate(plan=honest, trials=3000).checks if c.verdict == "refuted"
    }
    assert verdicts == {"minutes"}


def test_like_rows_are_shown_once():
    rows = [{"name": f"h{k}", "task": "histogram", "error": 0.1, "dim": 4} for k in range(5)]
    shown = str(hb.budget(rows, "1:50%,3:50%"))
    assert "h0 and 4 more" in shown and "h3" not in shown
