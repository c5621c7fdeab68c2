"""`trust`: its reference values, its rows, and what it refuses."""

import math
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import hetldp_bounds as hb
from hetldp_bounds.mechanisms import Curator, Finite
from hetldp_bounds.planning.solver import Solver
from hetldp_bounds.planning.trusting import Shuffler
from hetldp_bounds.theorems.trust import counts, shuffle_any, shuffle_rr
from tests.common import MIX, strict_json

SHARE = {"task": "proportion", "error": 0.01, "delta": 1e-6}


@cache
def readme(**options):
    return hb.trust(MIX, **SHARE | options)


@pytest.mark.parametrize(
    ("users", "local", "delta", "exact", "general", "peers"),
    [
        # The peers are Apple's ml-shuffling-amplification, and Balle's amplification-by-shuffling.
        (1000, 1, 1e-6, 0.1266145, 0.182412, (0.206786, 0.180074)),
        (10_000, 2, 1e-6, 0.0870197, 0.155045, (0.159008, 0.134918)),
        (100, 3, 1e-5, 2.998711, None, (3, 3)),
    ],
)
def test_reference_values(users, local, delta, exact, general, peers):
    eps = shuffle_rr.eps_after(users, local, delta)
    assert exact - 1e-6 <= eps <= exact * 1.005 and eps < min(peers)
    if general:
        assert (
            general - 1e-6
            <= shuffle_any.eps_after(users, local, delta)
            <= general * 1.005
            < peers[0]
        )


@pytest.mark.slow
@pytest.mark.parametrize(("local", "eps"), [(1, 0.3), (2.5, 0.05), (0.4, 0.1)])
def test_the_statements_give_the_numbers(local, eps):
    def stated(bound, **more):
        values = {"m_h": 9, "epsilon_0": local, "epsilon_s": eps, **more}
        symbols = {each.name: each for each in bound.derivation.definitions}

        def written_out(expression):
            expression = expression.replace(
                lambda x: x.is_Indexed,
                lambda x: symbols[x.base.name].formula.subs(
                    symbols[x.base.name].indices[0], x.indices[0]
                ),
            )
            for name in ("a", "b", "p", *values):
                expression = expression.subs(
                    symbols[name].symbol, values.get(name, symbols[name].formula)
                )
            return expression

        # sympy's Max can misjudge the sign of a Sum that is not yet written out.
        held = sp.Function("held")
        terms = written_out(bound.statement.rhs.replace(sp.Max, held)).doit(deep=False).doit()
        return float(terms.replace(held, sp.Max))

    own = counts.deltas(
        local, eps, np.array([3.0]), np.array([6.0]), 1 / (1 + math.exp(local)), 1e-9
    )
    assert own[0] == pytest.approx(stated(shuffle_rr.BOUND, k_h=3), rel=1e-7)
    assert shuffle_any.delta_at(10, local, eps, 1e-9) == pytest.approx(
        stated(shuffle_any.BOUND), rel=1e-7
    )


@settings(max_examples=15)
@given(st.integers(1, 10**9), st.floats(0.01, 12), st.floats(-12, -2))
def test_more_users_and_a_known_mechanism_only_help(users, local, log_delta):
    delta = 10**log_delta
    own, general = (each.eps_after(users, local, delta) for each in (shuffle_rr, shuffle_any))
    assert 0 < own <= general * 1.005 + 1e-6 and general <= local
    assert shuffle_rr.eps_after(2 * users, local, delta) <= own * 1.005


def test_the_readmes_users():
    answer = readme()
    assert (answer.local.n, answer.no_privacy.n) == (237_495, 9701)
    assert answer.no_privacy.n < answer.central.n < answer.shuffled.n <= 14_200
    assert [tier.count for tier in answer.after_shuffling] == [142_497, 71_249, 23_749]
    assert list(answer.to_frame().model) == ["local", "shuffled", "central", "no_privacy"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"honest": 0.5},
        {"weights": "population"},
        {"task": "histogram", "dim": 8, "error": 0.03},
    ],
    ids=str,
)
def test_what_is_printed_keeps_both_promises(options):
    answer, question = readme(**options), SHARE | options
    tiers, honest = answer.shuffled.tiers, question.pop("honest", 1)
    theorem = shuffle_any if "dim" in options else shuffle_rr
    assert sum(tier.count for tier in tiers) == answer.shuffled.n
    for tier in tiers:
        assert tier.honest <= honest * tier.count
        assert theorem.eps_after(tier.honest, tier.local_eps, 1e-6) <= tier.eps * 1.005
    asked = {name: value for name, value in question.items() if name != "delta"}
    running = {tier.local_eps: tier.count for tier in tiers}
    assert hb.bounds(running, **asked).upper.error <= question["error"] * (1 + 1e-4)


def test_with_counts_each_row_has_an_error(run):
    printed = strict_json(run("trust --eps 0.1:700,1:300 --delta 1e-6 --json")[1])
    errors = [printed[model]["error"] for model in ("local", "shuffled", "central", "no_privacy")]
    assert errors[0] > 1.5 * max(errors[1:]) and errors[3] == min(errors)


def test_whole_counts_that_miss_the_shares_cost_the_shuffled_row_too():
    for users, n in (("5:50%,8:50%", 21), (",".join(f"{10 + i}:2%" for i in range(50)), 75)):
        answer = hb.trust(users, n=n, weights="population", task="proportion", delta=1e-6)
        assert answer.shuffled.error == pytest.approx(answer.local.error, rel=1e-3)


@pytest.mark.parametrize(
    ("users", "local", "delta", "exact"),
    [(38_994, 7.51, 1e-9, 3.008), (10**7, 13.5, 1e-6, 11.20), (6_964_732, 12.37, 1e-11, 2.568)],
)
def test_a_gain_is_found_where_few_reports_are_flipped(users, local, delta, exact):
    assert exact * 0.999 < shuffle_rr.eps_after(users, local, delta) < exact * 1.005


def test_a_shuffler_helps_users_who_are_too_few_locally():
    answer = hb.trust("0.01", n=100_000, task="proportion", delta=1e-6)
    assert answer.local.vacuous and answer.shuffled.error < 0.007 and answer.after_shuffling


def test_no_row_is_only_claimed_in_a_process_that_has_not_loaded_the_catalogue():
    flags = "trust --eps 1:500 --delta 1e-6 --json"
    printed = subprocess.check_output([sys.executable, "-m", "hetldp_bounds", *flags.split()])
    assert b"curator_upper" in printed and b"claimed" not in printed


def test_the_curator_has_no_delta():
    answer = hb.trust("0.5:60%,2:40%", **SHARE | {"error": 0.05})
    assert answer.central.bound == "curator_upper" and answer.central.n > answer.shuffled.n
    assert "allowed a δ" in " ".join(answer.notes)


def test_a_limit_on_bits_is_not_met_by_a_row_that_the_server_draws():
    answer = hb.trust("1", error=0.05, task="histogram", dim=1000, max_bits=1, delta=1e-6)
    assert (answer.local.mechanism, answer.shuffled.same_as) == ("hadamard", "local")


@pytest.mark.slow
def test_a_rule_for_one_size_is_printed_at_that_size():
    options = {"error": 0.03, "estimator": "minimax", "delta": 1e-4}
    shuffled = hb.trust("0.5:60%,1:40%", **SHARE | options).shuffled
    assert not shuffled.every_larger_n and shuffled.n == shuffled.comparison.upper.n


def test_many_eps_are_binned_on_the_safe_side():
    eps = np.random.default_rng(0).uniform(0.2, 2, 3000)
    answer = hb.trust(eps, **SHARE)
    assert all(tier.eps == tier.chosen_from for tier in answer.shuffled.tiers)
    assert all(tier.local_eps == tier.chosen_to for tier in answer.after_shuffling)
    assert answer.shuffled.n < answer.local.n and "merged into bins" in str(answer)


@pytest.mark.parametrize(
    "users", ["0:50%,1:50%", "inf", "inf:1%,0.001:99%", "0", "1e-10", "80", "3:99%,0.1:1%"]
)
def test_edges_give_an_answer(users):
    answer = hb.trust(users, **SHARE | {"error": 0.1})
    sizes = [math.inf if finding.n is None else finding.n for finding in answer.models().values()]
    assert (sizes[0], sizes[3]) == (max(sizes), min(sizes)) and "nan" not in str(answer)


def test_shared_randomness_is_named():
    answer = hb.trust("1", task="histogram", dim=50, error=0.05, delta=1e-8, mechanism="hadamard")
    assert "the shuffle is undone" in " ".join(answer.notes) and answer.central.n is None


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--error 0.1", "--delta"),
        ("--error 0.1 --delta 0", "--delta is 0, but"),
        ("--error 0.1 --delta 1e-6 --honest 2", "--honest is 2, but"),
        ("--error 0.1 --delta 1e-6 --n 50", "solves for one of them"),
        ("--delta 1e-6", "--n is missing"),
        ("--error 0.1 --delta 1e-6 --metrics 3", "undoes the shuffle"),
    ],
)
def test_bad_input_is_refused(run, flags, cause):
    status, out, err = run(f"trust --eps 1 {flags}")
    assert (status, out) == (2, "") and cause in err


def test_users_who_run_a_design_or_a_matrix_are_refused():
    with pytest.raises(hb.InputError, match="fixes that"):
        hb.trust("forced(3/4,1/6,1/12)", error=0.1, delta=1e-6)
    users = hb.bounds(channel=[[0.75, 0.25], [0.25, 0.75]], n=100).users
    with pytest.raises(hb.InputError, match="'a matrix' fixes that"):
        hb.trust(users, task="histogram", dim=2, delta=1e-6)


def test_a_plan_never_uses_a_trusted_bound():
    assert "curator_upper" not in {finding.name for finding in hb.plan("1", error=0.1).bounds}
    with pytest.raises(hb.InputError, match="hetldp trust"):
        hb.plan("1", error=0.1, bound="curator_upper")


@pytest.mark.parametrize(
    ("eps", "users", "variance"),
    [([0.1, 1], [700, 300], 3.98936e-4), ([0.1, 0.5, 1], [6000, 3000, 1000], 2.68987e-5)],
)
def test_the_curators_mechanism(eps, users, variance):
    curator = Curator(eps, counts=users, low=0, high=1)
    assert curator.variance() == pytest.approx(variance, rel=2e-6)
    assert (curator.weights / curator.scale <= np.array(eps) * (1 + 1e-12)).all()
    estimates = curator.simulate(Finite([0, 1], [0.5, 0.5]), 40_000, rng=0)
    assert estimates.var() == pytest.approx(variance, rel=0.04)
    assert abs(curator.estimate(np.ones(curator.n), rng=0) - 1) < 10 * curator.scale


def test_validate_simulates_both_rows():
    checked = hb.validate(MIX, **SHARE, trials=20_000)
    assert checked.holds and {check.claim for check in checked.checks} == {"shuffled", "central"}
    assert max(check.miss_rate for check in checked.checks if check.claim == "central") > 0.025


def test_validate_refuses_a_loss_with_no_chance_before_it_solves(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_: pytest.fail("a bound was solved"))
    with pytest.raises(hb.InputError, match="validate checks a chance"):
        hb.validate("1", error=0.1, delta=1e-6, loss="rmse")


def test_the_figure_has_the_commands_numbers_and_works_out_no_gains(monkeypatch):
    answer = hb.trust("1", error=0.1, delta=1e-6)
    monkeypatch.setattr(Shuffler, "gains", lambda *_: pytest.fail("the gains were worked out"))
    data = hb.plots.trust_data("1", delta=1e-6, span=(0.1, 0.2), points=2)
    assert [line.y[0] for line in data.series] == [row.n for row in answer.models().values()]
