"""Describes what a program can rely on: names, signatures, flags, JSON keys and answers.

It uses only the public interface, so it runs against any version. To pin a new release, run
`python -m tests.release.surface tests/release/pins/VERSION.json` at that release's commit.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import typer

import hetldp_bounds as hb
from hetldp_bounds.cli import app, main

MODULES = (
    "hetldp_bounds",
    *(f"hetldp_bounds.{name}" for name in ("facts", "plots", "symbols", "tools")),
    "mechanisms",
)
# What a search chose depends on the bound that wins, which no release promises.
UNPINNED_KEYS = ("parameters",)

MIX = "--eps 0.1:60%,0.5:30%,1:10%"
FILES = {
    "tiers.csv": "tier,eps,count\nstrict,0.1,600\nusual,0.5,300\nopen,1,100\n",
    "shares.csv": "Privacy by tier\n\nEpsilon;Share\n0,5;60%\n2;40%\n",
    "users.csv": "user_id,eps\n7,0.5\n8,1\n9,0.5\n",
    "tiers.json": '{"0.5": 600, "2": 400}',
    "tallies.csv": "design,yes,total\nforced(2/3),831,2435\nwarner(0.3),280,500\n",
    "yes_no.csv": "eps,yes,no\n1,410,590\n",
    "reports.csv": "eps,report\n" + "1,yes\n1,no\n2,no\n2,no\n" * 10,
    "items.csv": "eps,item,count\n3,bus,500\n3,car,300\n3,bike,200\n",
}
COMMANDS = (
    f"plan {MIX} --error 0.02",
    f"plan {MIX} --error 0.1",
    f"plan {MIX} --error 0.02 --grade explicit",
    f"plan {MIX} --error 0.02 --n 100000",
    f"plan {MIX} --error 0.02 --task proportion --weights population",
    f"plan {MIX} --error 1 --range 0,100 --beta 1e-6 --mechanism laplace",
    f"plan {MIX} --error 0.05 --task vector --dim 2",
    f"plan {MIX} --error 0.4 --task vector --dim 1000 --radius 2",
    f"plan {MIX} --error 0.01 --task histogram --dim 10",
    f"plan {MIX} --error 0.01 --task histogram --dim 10000 --max-bits 32",
    "plan --eps inf --error 5% --task proportion --confidence 95%",
    "plan --eps 3 --error 0.005 --task proportion --mean-within 0,0.05",
    "plan --eps 12 --error 0.5 --task vector --dim 100",
    "plan --eps 4 --error 0.01 --task histogram --dim 10000",
    "plan --eps 1 --error 0.1 --task histogram --dim 50 --bound jl_upper --bound birge_lower",
    "plan --eps 0 --error 0.1",
    "plan --eps tiers.csv --error 0.05",
    "plan --eps shares.csv --error 0.05",
    "bounds --eps users.csv",
    "bounds --eps tiers.json --error 0.1",
    "bounds --eps inf:5,2:50",
    f"bounds {MIX} --n 1e6 --task vector --dim 30 --mechanism duchi",
    f"bounds {MIX} --n 1e6 --task histogram --dim 300",
    "estimate tallies.csv",
    "estimate tallies.csv --weights population --task mean --range 0,10",
    "estimate yes_no.csv",
    "estimate reports.csv --confidence 90%",
    "estimate items.csv --mechanism grr --dim 4",
    "design warner(0.3)",
    "design --eps ln(3)",
    "formula",
    "formula rr_upper --steps --latex",
    "audit --mechanism grr --eps 1 --dim 4 --draws 3000",
    "validate --eps 0.5:600,2:400 --trials 500",
    "plot error-vs-n --eps 1 --span 100,1000 --points 2 --trials 200",
    "plot weights --eps 0.5:600,2:400",
)


def signature(function):
    """Return each parameter's name, whether it can be given by position, and if it is required."""
    return [
        {
            "name": p.name,
            "positional": p.kind is p.POSITIONAL_OR_KEYWORD,
            "required": p.default is p.empty,
        }
        for p in inspect.signature(function).parameters.values()
        if p.kind is not p.VAR_KEYWORD and not p.name.startswith("_")
    ]


def members(kind):
    """Return the public attributes of a class, with the signature of each method."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    found = {field.name: None for field in fields}
    for name in set(dir(kind)) - set(dir(ValueError)) - set(dir(tuple)) - set(found):
        member = getattr(kind, name)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[name] = signature(member) if is_method else None
    return {name: found[name] for name in sorted(found) if not name.startswith("_")}


def names():
    """Return every public name, with its signature and its members where it has them."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, entry = getattr(module, name), {}
            if inspect.isclass(value):
                entry["members"] = members(value)
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            if inspect.isfunction(value) or (inspect.isclass(value) and not is_error):
                entry["signature"] = signature(value)
            found[f"{module.__name__}.{name}"] = entry
    return found


def results():
    """Return the public attributes of what each function returns."""
    plan, bounds = hb.plan("1", error=0.5), hb.bounds("1:100", error=0.5)
    estimate = hb.estimate({"eps": [1], "item": ["a"], "count": [9]}, mechanism="grr", dim=3)
    design, validation = hb.design(eps=1), hb.validate("1:100", bound="rr_upper", trials=10)
    series = hb.plots.weights_data("1:100")["users"]
    objects = {
        "plan": plan,
        "plan.sufficient": plan.sufficient,
        "plan.tiers": plan.tiers[0],
        "plan.mechanisms": plan.mechanisms[0],
        "bounds": bounds,
        "bounds.miss": bounds.miss,
        "estimate": estimate,
        "estimate.items": estimate.items[0],
        "estimate.items.interval": estimate.items[0].interval,
        "estimate.tiers": estimate.tiers[0],
        "estimate.tiers_agree": estimate.tiers_agree,
        "design": design,
        "design.designs": design.designs[0],
        "design.devices": design.devices[0],
        "validate": validation,
        "validate.checks": validation.checks[0],
        "audit": hb.audit([[0.75, 0.25], [0.25, 0.75]], eps=2),
        "formula": hb.formula("rr_upper"),
        "plot.series": series,
        "plot.series.points": series.points[0],
    }
    found = {name: sorted(members(type(value))) for name, value in objects.items()}
    return {**found, "plan.question": sorted(f.name for f in dataclasses.fields(plan.question))}


def flags():
    """Return each command's flags and arguments, with what kind of value each takes."""

    def kind(parameter):
        if getattr(parameter, "is_flag", False):
            return "switch"
        return "required" if parameter.required else "repeated" if parameter.multiple else "value"

    commands = typer.main.get_command(app).commands
    return {name: {p.opts[0]: kind(p) for p in c.params} for name, c in commands.items()}


def catalog():
    return {b.name: [b.task, b.side, b.grade, b.status, b.mechanism] for b in hb.catalog.values()}


def answer(command, folder):
    """Run a command with --json, on the FILES written to `folder`."""
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    words = [str(folder / word) if word in FILES else word for word in shlex.split(command)]
    out, before = io.StringIO(), sys.argv
    sys.argv = ["hetldp", *words, "--json"]
    try:
        with contextlib.redirect_stdout(out):
            main()
    except SystemExit as stop:
        assert not stop.code, f"{command} exits with {stop.code}"
    finally:
        sys.argv = before
    return json.loads(out.getvalue())


def key_types(value, path=""):
    """Return the JSON types found at each key. The entries of a list share one path."""
    kinds = {bool: "boolean", int: "integer", float: "number", str: "string"}
    kinds |= {list: "list", dict: "object", type(None): "null"}
    found = {path: {kinds[type(value)]}}
    children = [(f"{path}[]", item) for item in value] if isinstance(value, list) else []
    if isinstance(value, dict) and not path.endswith(UNPINNED_KEYS):
        children = [(f"{path}.{key}", item) for key, item in value.items()]
    for place, child in children:
        for key, types in key_types(child, place).items():
            found.setdefault(key, set()).update(types)
    return found


def figures(found):
    """Return an answer's figures, each with the way in which a later release may move it."""
    chosen = {}

    def take(way, *path):
        value = found
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        if isinstance(value, int | float):
            chosen[".".join(path)] = [way, value]

    unknown = found.get("solved_for", "error")
    for way, *path in (
        ("up", "necessary", unknown),
        ("down", "sufficient", unknown),
        ("up", "lower", "error"),
        ("down", "upper", "error"),
        ("up", "miss", "lower", "beta"),
        ("down", "miss", "upper", "beta"),
        ("up", "interval", "low"),
        ("down", "interval", "high"),
        ("same", "question", "n"),
        *(("same", key) for key in ("n", "estimate", "standard_error", "eps", "actual")),
    ):
        take(way, *path)
    for row in found.get("mechanisms", ()):
        chosen[f"mechanisms.{row['name']}"] = ["down", row[unknown]]
    for row in found.get("items") or ():
        chosen[f"items.{row['item']}"] = ["same", row["estimate"]]
    return chosen


def pin():
    with tempfile.TemporaryDirectory() as folder:
        answers = {command: answer(command, Path(folder)) for command in COMMANDS}
    return {
        "names": names(),
        "results": results(),
        "flags": flags(),
        "catalog": catalog(),
        "keys": {
            command: {key: "|".join(sorted(types)) for key, types in key_types(found).items()}
            for command, found in answers.items()
        },
        "figures": {command: figures(found) for command, found in answers.items()},
    }


if __name__ == "__main__":
    # One entry a line keeps the file short and its differences readable.
    sections = [
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for title, entries in pin().items()
    ]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
