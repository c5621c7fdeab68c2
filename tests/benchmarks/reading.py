"""Time to read large files, as a ratio to numpy.loadtxt on the same rows, and peak memory."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from hetldp_bounds.inputs.files import read_answers, read_tiers

MILLION = 10**6
PEAK = """
import contextlib, io, re, resource, sys
from pathlib import Path
if sys.argv[1] == "estimate":
    from hetldp_bounds.cli import main
    with contextlib.redirect_stdout(io.StringIO()):
        try:
            main()
        except SystemExit as stop:
            assert not stop.code
else:
    from hetldp_bounds.inputs import files
    getattr(files, sys.argv[1])(sys.argv[2])
status = Path("/proc/self/status")
if status.exists():  # On Linux, ru_maxrss would include the parent's peak.
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
# What is read, its rows, the header, one row's format, whether ε are distinct, and the target.
CASES = [
    ("distinct ε, no header", MILLION, "", "{eps}", True, 1.25),
    ("distinct ε, three columns", MILLION, "user,eps,region", "{row},{eps},north", True, 1.25),
    ("distinct ε", 10 * MILLION, "eps", "{eps}", True, 2),
    ("three tiers", 10 * MILLION, "eps", "{eps}", False, 2),
    ("semicolons and decimal commas", 10 * MILLION, "user;eps", "{row};{eps}", True, 2),
    ("eps,report in three tiers", 10 * MILLION, "eps,report", "{eps},{report}", False, 2),
    ("eps,report with distinct ε", 10 * MILLION, "eps,report", "{eps},{report}", True, 2),
]


def write(path, rows, header, form, distinct):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(header and header + "\n")
        for start in range(0, rows, MILLION):
            eps = rng.uniform(0.01, 2, MILLION) if distinct else rng.choice([0.1, 0.5, 1], MILLION)
            pairs = zip(eps.tolist(), rng.integers(2, size=MILLION).tolist(), strict=True)
            file.writelines(
                form.format(row=row, eps=value, report=report) + "\n"
                for row, (value, report) in enumerate(pairs, start)
            )


def seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def measure(folder, what, rows, header, form, distinct, target):
    clean = ours = folder / "clean.csv"
    write(clean, rows, header, form, distinct)
    if ";" in header:  # loadtxt cannot read decimal commas, so it gets the same rows with points.
        ours = folder / "commas.csv"
        ours.write_bytes(clean.read_bytes().replace(b".", b","))
    reader = read_answers if "report" in header else read_tiers
    baseline = {
        "delimiter": ";" if ";" in header else ",",
        "skiprows": 1 if header else 0,
        "usecols": 1 if header.startswith("user") else None,
    }
    times = [
        (seconds(reader, ours), seconds(np.loadtxt, clean, **baseline))
        for _ in range(9 if rows == MILLION else 3)
    ]
    ratio = float(np.divide(*np.min(times, axis=0)))
    name = f"Read {rows:,} rows, {what}"
    yield f"{name}: time over numpy.loadtxt's", ratio, f"≤ {target}", ratio <= target
    if rows > MILLION:
        yield peak_memory(name, reader.__name__, ours)
    if reader is read_answers and distinct:
        yield peak_memory(f"estimate on {rows:,} distinct ε, the whole command", "estimate", ours)


def peak_memory(name, what, path):
    """Run a reader, or the command `estimate`, in a process of its own."""
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK, what, path]))
    return f"{name}: peak memory in GB", peak / 1e9, "< 1", peak < 1e9


def run() -> list[tuple[str, float, str, bool]]:
    with tempfile.TemporaryDirectory() as folder:
        return [result for case in CASES for result in measure(Path(folder), *case)]
