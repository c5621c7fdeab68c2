"""Questionnaires, respondents who always say no, planned tests, and items of interest."""

import io
import json
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import hetldp_bounds as hb
from hetldp_bounds import mechanisms
from tests.common import refused, strict_json

DIE = "forced(2/3)"


def answers(rng, n, truth):
    return (rng.random(n) < 1 / 6 + 2 / 3 * truth).astype(int)


def test_three_questions_by_a_die():
    plan = hb.plan(DIE, error=0.03, questions=3, explain=True)
    assert plan.sufficient.n == 3626 == hb.plan(DIE, error=0.03, beta=0.05 / 3).sufficient.n
    assert plan.necessary.n == hb.plan(DIE, error=0.03).necessary.n
    assert plan.total_eps == pytest.approx(3 * np.log(5))
    for words in ("Roll a 6-sided die", "a new draw for each", "totals 4.829", "--questions 3"):
        assert words in plan.explanation


def test_a_questionnaire_keeps_its_planned_widths():
    plan, rng = hb.plan(DIE, error=0.03, questions=3), np.random.default_rng(0)
    table = {name: answers(rng, 3626, f) for name, f in (("a", 0.1), ("b", 0.5), ("c", 0.9))}
    result = hb.estimate(table, plan=plan, report_column=list(table))
    assert [item.item for item in result.items] == list(table) and not result.warnings
    assert all(item.interval.high - item.interval.low <= 0.06 + 1e-12 for item in result.items)
    assert result.question.beta == 0.05 and "any interval misses is at most 0.05" in str(result)
    assert hb.estimate(table, plan=plan, report_column="b").interval == result.items[1].interval


def test_crossed_groups_and_questions_share_beta():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"sex": rng.choice(["f", "m"], 900), "age": rng.choice(["y", "o"], 900)})
    table = table.assign(q1=answers(rng, 900, 0.2), q2=answers(rng, 900, 0.6))
    result = hb.estimate(table, eps=DIE, report_column=["q1", "q2"], by=["sex", "age"])
    assert len(result.to_frame()) == 8 and result.at_once and "Group 'f, y'" in str(result)
    for group in result.groups:
        sex, age = group.group.split(", ")
        own = table[(table.sex == sex) & (table.age == age)]
        alone = hb.estimate(own, eps=DIE, report_column="q2", beta=0.05 / 8)
        assert group.items[1].estimate == pytest.approx(alone.estimate)
        assert group.items[1].interval.low == pytest.approx(alone.interval.low, abs=1e-6)
    with refused("--against is for a test of one question"):
        hb.estimate(table, eps=DIE, report_column=["q1", "q2"], against=0.2)


def test_several_questions_come_through_a_pipe(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("a,b\n1,0\n1,0\n0,\n1,1\n"))
    _, out, _ = run("estimate - --eps inf --report-column a --report-column b --json")
    assert [item["estimate"] for item in strict_json(out)["items"]] == pytest.approx([0.75, 1 / 3])


@given(
    st.sampled_from([DIE, "warner(0.3)", "warner(0.8)", "triangular(0.3)", "channel(0.1,0.7)"]),
    st.floats(0, 0.6),
    st.floats(0, 1),
)
def test_those_who_always_say_no_are_taken_out(design, share, truth):
    about = hb.design(design)
    chance = (1 - share) * (about.yes_with_trait * truth + about.yes_without_trait * (1 - truth))
    table = {"yes": [round(1e9 * chance)], "total": [10**9]}
    result = hb.estimate(table, eps=design, always_no=share)
    assert result.estimate == pytest.approx(truth, abs=1e-7)
    assert result.interval.low <= truth <= result.interval.high


@pytest.mark.slow
@pytest.mark.parametrize("design", [DIE, "warner(0.2)", "unrelated(0.6,0.1)", "ln(5)"])
def test_a_plan_allows_for_them_and_keeps_its_promise(design):
    plan = hb.plan(design, error=0.08, always_no=0.15)
    n, about = plan.sufficient.n, hb.design(DIE if design == "ln(5)" else design)
    assert n > hb.plan(design, error=0.08, task="proportion").sufficient.n
    has, lacks = 0.85 * about.yes_with_trait, 0.85 * about.yes_without_trait
    counts = np.arange(n + 1)
    estimates = (counts / n - lacks) / (has - lacks)
    for truth in np.linspace(0, 1, 201):
        chances = binom.pmf(counts, n, lacks + (has - lacks) * truth)
        assert chances[abs(estimates - truth) >= 0.08].sum() <= 0.05
    # The clients run the design itself, and the plan carries the share to the estimate.
    assert plan.mechanisms[0].clients[0].keys() & {"keep", "p"}
    assert max(plan.mechanisms[0].clients[0].get(key, 0) for key in ("keep", "p")) == pytest.approx(
        max(about.yes_with_trait, about.yes_without_trait)
    )
    yes = round(n * (lacks + 0.4 * (has - lacks)))
    result = hb.estimate({"yes": [yes], "total": [n]}, plan=plan.to_dict())
    assert result.estimate == pytest.approx(estimates[yes]) and not result.warnings
    assert result.interval.high - result.interval.low <= 0.16 + 1e-12


def test_power_allows_for_them():
    options = {"baseline": 0.2, "alternative": 0.3}
    allowed = hb.power(DIE, always_no=0.15, **options)
    same = hb.power("channel(17/24, 17/120)", **options)
    assert allowed.sufficient.n == same.sufficient.n and "--always-no 0.15" in allowed.test


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"groups": 2},
        {"groups": 2, "sides": 1, "alpha": 0.1, "weights": "population"},
        {"groups": 1, "sides": 1},
    ],
)
def test_a_power_plan_runs_its_own_test(options, tmp_path, run):
    plan = hb.power("0.5:60%,2:40%", baseline=0.3, alternative=0.2, **options)
    rows = ["group,eps,yes,total" if options["groups"] == 2 else "eps,yes,total"]
    for group, truth in enumerate([0.3, 0.2][-options["groups"] :]):
        for tier in plan.tiers:
            users, chance = tier.per_group[group], 0.5 + np.tanh(tier.eps / 2) * (truth - 0.5)
            lead = f"g{group}," if options["groups"] == 2 else ""
            rows.append(f"{lead}{tier.eps},{round(users * chance)},{users}")
    (counts := tmp_path / "counts.csv").write_text("\n".join(rows))
    (stored := tmp_path / "plan.json").write_text(json.dumps(plan.to_dict()))
    test = strict_json(run("estimate --json --plan", stored, counts)[1])["test"]
    flags = plan.estimate_command.partition("FILE")[2].replace("GROUP", "group")
    assert test == strict_json(run(f"estimate --json {flags}", counts)[1])["test"]
    assert test["rejects"] and test["direction"] == "down"
    assert "but the plan" in run("estimate --alpha 0.2 --plan", stored, counts)[2]


def test_a_plan_with_a_design_effect_proves_nothing():
    table = {"yes": [900], "total": [2700]}
    plain, clustered = (
        hb.estimate(table, plan=hb.plan(DIE, error=0.03, design_effect=effect), against=0.2)
        for effect in (None, 4)
    )
    assert (plain.interval.status, clustered.interval.status) == ("proved", "approximate")
    assert clustered.interval.high - clustered.estimate > 1.4 * (
        plain.interval.high - plain.estimate
    )
    assert clustered.test is None and "(proved)" not in str(clustered)
    assert '"proved"' not in json.dumps({**clustered.to_dict(), "tiers_agree": None})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["grr", "subset", "oue", "sue", "olh", "hadamard", "jl"])
def test_some_items_are_those_of_the_whole(name):
    run = mechanisms.BY_NAME[name]([1, 3], counts=[3000, 2000], dim=70)
    reports, items = run.privatize(np.arange(5000) % 3 * 33, rng=0), [66, 5, 0]
    assert np.array_equal(run.tally(reports, items=items), run.tally(reports)[:, items])
    whole, some = (hb.estimate(reports, mechanism=run, items=each) for each in (None, items))
    assert [item.item for item in some.items] == ["66", "5", "0"]
    for item in some.items:
        own = whole.items[int(item.item)]
        assert (item.estimate, item.interval.high) == pytest.approx(
            (own.estimate, own.interval.high)
        )


def test_items_among_a_billion():
    run = mechanisms.OLH(2, counts=[20_000], dim=10**9)
    reports = run.privatize(np.full(20_000, 123_456_789), rng=0)
    held, other = hb.estimate(reports, mechanism=run, items=[123_456_789, 7]).items
    assert held.interval.low > 0.9 and other.interval.high < 0.1


def test_only_groups_that_would_be_tested_are_said_not_to_be_compared():
    table = {"q1": [1, 0, 1, 0], "q2": [0, 0, 1, 1], "site": ["a"] * 4}
    one, both = (
        hb.estimate(table, eps=1, by="site", report_column=columns, ignore_column=unused)
        for columns, unused in (("q1", "q2"), (["q1", "q2"], None))
    )
    assert any("not compared" in note for note in one.notes)
    assert not any("not compared" in note for note in both.notes)
