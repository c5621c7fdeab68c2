"""Right answers that could mislead come with a warning or a note."""

import pytest

import hetldp_bounds as hb
from hetldp_bounds.channels.registry import CHANNELS
from tests.common import strict_json


@pytest.mark.parametrize("name", hb.mechanisms.BY_NAME)
def test_the_approximation_is_for_the_mechanism_shown(name):
    channel = CHANNELS[name]
    dim = {} if channel.task == "mean" else {"dim": 50}
    task = {"metrics": 5} if channel.task == "metrics" else {"task": channel.task, **dim}
    found = hb.plan("2", error=0.01, mechanism=channel.name, **task)
    assert found.approximate.mechanism == found.sufficient.mechanism == channel.name
    assert 0.55 < found.approximate.n / found.sufficient.n <= 1


def test_the_approximation_follows_the_winner():
    found = hb.plan("0.5", error=0.01, task="histogram", dim=10_000, max_bits=1)
    assert found.approximate.mechanism == found.sufficient.mechanism == "hadamard"


@pytest.mark.parametrize(
    ("line", "flag", "settled"),
    [
        ("plan --eps forced(2/3) --error 0.03", "--task proportion", "--task proportion"),
        ("bounds --eps warner(0.7):50,1:50", "--range", "--range -1,1"),
        ("plan --eps 1 --range 0,5000 --error 2%", "--error", "--error 100"),
        ("plan --eps 1 --task vector --dim 2 --radius 9 --error 2%", "--error", "--error 0.18"),
        (
            "plan --eps 1 --range 0,50 --error 1 --mean-within 0,20%",
            "--mean-within",
            "--mean-within 0,10",
        ),
        ("validate --eps forced(2/3):90 --trials 10", "--task proportion", "--task proportion"),
        ("plot weights --eps forced(2/3):90", "--task proportion", "--task proportion"),
    ],
)
def test_a_question_that_was_likely_meant_otherwise_is_warned_of(run, line, flag, settled):
    (warning,) = strict_json(run(f"{line} --json")[1])["warnings"]
    assert flag in warning
    assert strict_json(run(f"{line} {settled} --json")[1])["warnings"] == []


def test_a_warning_stands_above_the_numbers(run):
    out = run("plan --eps forced(2/3) --error 0.03")[1]
    assert out.index("Warning:") < out.index("necessary")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"task": "proportion", "mean_within": (0, 0.05)}, "--mean-within alone meets the target"),
        (
            {"task": "vector", "dim": 9, "max_bits": 64},
            "--max-bits 64 has ruled out every mechanism",
        ),
        ({"mechanism": "laplace", "max_bits": 64}, "ignores --mechanism and --max-bits"),
    ],
)
def test_notes(options, words):
    found = hb.plan("1", error=0.03, **options)
    assert any(words in note for note in found.notes) and words in " ".join(str(found).split())


def test_a_plain_question_has_no_notes():
    assert hb.plan("1", error=0.03).notes == ()
