"""The time of `hetldp plan --metrics` and `hetldp budget`, each run in a process of its own."""

import json
import os
import tempfile
from pathlib import Path

from tests.benchmarks.planning import in_units, plan, seconds
from tests.common import MIX, WIDE
from tests.planning.budgets import unlike


def rows():
    cases = [
        plan(users, error, "--metrics", count)
        for users in ("4", WIDE)
        for count in ("2", "40", "1e6")
        for error in ("0.3", "0.04", "1e-5")
    ]
    yield "plan --metrics ÷ unit, worst K and n", max(in_units(case, 3) for case in cases), 8
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "metrics.json"
        path.write_text(json.dumps(unlike(40)))
        budgets = [["-m", "hetldp_bounds", "budget", path, "--eps", e] for e in ("1", MIX, WIDE)]
        yield "budget, 40 unlike metrics ÷ unit", max(in_units(case, 3) for case in budgets), 20


def run():
    # The unit's modules are compiled, so ours must be allowed to be too.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    seconds(plan(MIX, "0.02", "--metrics", "2"))
    return [(what, figure, f"≤ {most}", figure <= most) for what, figure, most in rows()]
