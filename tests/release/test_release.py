"""Holds the package to every release in `pins/`: nothing goes missing, and no bound gets worse.

A figure may move the wrong way only if `corrections.json` lists it, with the reason and the new
limit.
"""

import json
from pathlib import Path

import pytest

import hetldp_bounds as hb
from tests.release import surface

HERE = Path(__file__).parent
PINS = {path.stem: json.loads(path.read_text()) for path in sorted(HERE.glob("pins/*.json"))}
CORRECTIONS = json.loads((HERE / "corrections.json").read_text(encoding="utf-8"))
# Other versions of numpy and scipy may move the last digits of a search.
NOISE = 1e-6

# Release 0.1.0 took these through **options, so its signatures do not show them.
QUESTION = {
    **{"task": "mean", "error": 0.5, "beta": 0.1, "confidence": None, "range": (-1, 1)},
    **{"mean_within": None, "dim": None, "radius": None, "mechanism": None, "grade": "explicit"},
    **{"bound": (), "tight": False, "max_bits": None, "weights": None, "progress": None},
}
CURVE = {"points": 2, "span": None}
SIMULATED = {**CURVE, "trials": 0, "seed": 0}
PLOTS = {
    "error_vs_n": {**SIMULATED, "n": 100},
    "n_vs_error": CURVE,
    "error_vs_beta": {**SIMULATED, "n": 100},
    "error_vs_eps": {**SIMULATED, "n": 100},
    "error_vs_dim": {**SIMULATED, "n": 100, "task": "vector", "range": None},
    "mechanisms": {**CURVE, "dims": None},
    "heterogeneity": {"n": None},
    "weights": {"n": None},
}

each_release = pytest.mark.parametrize("pin", PINS.values(), ids=list(PINS))


def signature_faults(then, now):
    """Return why a call that fitted the signature `then` might not fit `now`."""
    positions = [[p["name"] for p in side if p["positional"]] for side in (then, now)]
    faults = [] if positions[1][: len(positions[0])] == positions[0] else ["positions moved"]
    faults += [f"{p['name']} is gone" for p in then if p["name"] not in {q["name"] for q in now}]
    required = {p["name"] for p in then if p["required"]}
    new = {p["name"] for p in now if p["required"]} - required
    return faults + [f"{name} is now required" for name in sorted(new)]


def key_faults(then, now):
    """Return the keys that are gone, or that hold a type that they did not."""
    faults = []
    for key, listed in then.items():
        types = set(listed.split("|"))
        if key not in now:
            faults.append(f"{key} is gone")
        elif types != {"null"}:
            allowed = types | ({"integer"} if "number" in types else set())
            # A bound in a list may come to give a reason and no number, or the reverse.
            allowed |= {"null"} if "[]" in key or key.endswith("reason") else set()
            if not now[key] <= allowed:
                faults.append(f"{key} was {listed}, and is {sorted(now[key])}")
    return faults


def figure_faults(then, now, corrections):
    """Return the figures that moved the wrong way."""
    faults = []
    for key, (way, value) in then.items():
        limit = corrections.get(key, {"limit": value})["limit"]
        if key not in now:
            faults.append(f"{key} is gone")
            continue
        change, slack = now[key][1] - limit, NOISE * abs(limit)
        if (change > slack and way != "up") or (change < -slack and way != "down"):
            faults.append(f"{key} was {limit}, and is {now[key][1]}")
    return faults


@each_release
def test_names_and_signatures(pin):
    now = surface.names()
    assert pin["names"].keys() - now.keys() == set()
    for name, then in pin["names"].items():
        assert signature_faults(then.get("signature", []), now[name].get("signature", [])) == []
        for member, signature in then.get("members", {}).items():
            assert member in now[name]["members"], f"{name}.{member} is gone"
            if signature is not None:
                assert signature_faults(signature, now[name]["members"][member]) == [], member


@each_release
def test_attributes_of_results(pin):
    now = surface.results()
    assert {name: set(then) - set(now[name]) for name, then in pin["results"].items()} == {
        name: set() for name in pin["results"]
    }


@each_release
def test_flags(pin):
    now = surface.flags()
    for command, then in pin["flags"].items():
        for flag, kind in then.items():
            eased = {kind, "value"} if kind == "required" else {kind}
            assert now[command].get(flag) in eased, f"{command} {flag}"
        assert {flag for flag, kind in now[command].items() if kind == "required"} <= set(then)


@each_release
def test_catalogue(pin):
    now = surface.catalog()
    assert {name: now.get(name) for name in pin["catalog"]} == pin["catalog"]


@pytest.mark.parametrize(
    ("version", "command"), [(version, line) for version in PINS for line in PINS[version]["keys"]]
)
def test_answers(version, command, tmp_path):
    pin, found = PINS[version], surface.answer(command, tmp_path)
    assert key_faults(pin["keys"][command], surface.key_types(found)) == []
    corrections = CORRECTIONS.get(version, {}).get(command, {})
    assert figure_faults(pin["figures"][command], surface.figures(found), corrections) == []


def test_each_correction_is_of_a_pinned_figure_and_gives_its_reason():
    for version, commands in CORRECTIONS.items():
        for command, corrections in commands.items():
            assert corrections.keys() <= PINS[version]["figures"][command].keys()
            assert all(correction["reason"] for correction in corrections.values())


@pytest.mark.parametrize("name", ["plan", "bounds", "validate"])
def test_keywords_of_the_questions(name):
    more = {"trials": 10} if name == "validate" else {}
    found = getattr(hb, name)("1:100", **{**QUESTION, "weights": "optimal"}, **more)
    assert (found.question.beta, found.question.grade) == (0.1, "explicit")


@pytest.mark.parametrize("name", PLOTS)
def test_keywords_of_the_plots(name):
    options = {**QUESTION, "weights": None if name == "heterogeneity" else "optimal"}
    options = {
        key: v for key, v in {**options, **PLOTS[name]}.items() if (key, v) != ("weights", None)
    }
    assert getattr(hb.plots, f"{name}_data")("1:100", **options).series
    assert getattr(hb.plots, name)("1:100", ax=None, **options).has_data()


def test_keywords_of_a_file(tmp_path):
    (path := tmp_path / "users.csv").write_text("a,b\n1,3\n2,4\n")
    options = {"column": "a", "count_column": "b", "decimal": "point", "sheet": None}
    options |= {"encoding": "utf-8", "ignore_rows": "3", "keep_totals": True}
    assert hb.Privacy.read(path, **options).n == 3


def test_these_checks_can_fail():
    def old(users, n=1, *, beta=0.05): ...
    def new(n, users, *, dim): ...

    assert signature_faults(surface.signature(old), surface.signature(new)) == [
        *("positions moved", "beta is gone", "dim is now required", "n is now required")
    ]
    assert len(key_faults({".n": "integer", ".a": "null"}, surface.key_types({"n": "7"}))) == 2
    then = {"necessary.n": ["up", 100], "sufficient.n": ["down", 110]}
    wider = {"necessary.n": ["up", 99], "sufficient.n": ["down", 111]}
    assert (len(figure_faults(then, wider, {})), figure_faults(wider, then, {})) == (2, [])
    assert len(figure_faults(then, wider, {"sufficient.n": {"limit": 111}})) == 1
