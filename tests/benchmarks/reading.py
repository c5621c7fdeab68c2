"""Time to read large files, as a ratio to numpy.loadtxt on the same rows, and peak memory."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from hetldp_bounds.reading.answers import read_answers
from hetldp_bounds.reading.tiers import read_tiers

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
    from hetldp_bounds.reading.answers import read_answers
    from hetldp_bounds.reading.tiers import read_tiers
    globals()[sys.argv[1]](sys.argv[2])
status = Path("/proc/self/status")
if status.exists():  # On Linux, ru_maxrss would include the parent's peak.
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
ROWS, TARGET = 10 * MILLION, 1.5
# What is read, the header, one row's format, and whether the ε are distinct.
CASES = [
    ("distinct ε", "eps", "{eps}", True),
    ("three tiers", "eps", "{eps}", False),
    ("ids, semicolons and decimal commas", "user;eps", "{row};{eps}", True),
    ("eps,report in three tiers", "eps,report", "{eps},{report}", False),
    ("eps,report with distinct ε", "eps,report", "{eps},{report}", True),
]


def write(path, header, form, distinct):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(header + "\n")
        for start in range(0, ROWS, MILLION):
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


def measure(folder, what, header, form, distinct):
    clean = ours = folder / "clean.csv"
    write(clean, header, form, distinct)
    if ";" in header:  # loadtxt cannot read decimal commas, so it gets the same rows with points.
        ours = folder / "commas.csv"
        ours.write_bytes(clean.read_bytes().replace(b".", b","))
    reader = read_answers if "report" in header else read_tiers
    baseline = {"delimiter": ";" if ";" in header else ",", "skiprows": 1}
    times = [(seconds(reader, ours), seconds(np.loadtxt, clean, **baseline)) for _ in range(3)]
    ratio = float(np.divide(*np.min(times, axis=0)))
    name = f"Read {ROWS:,} rows, {what}"
    yield f"{name}: time over numpy.loadtxt's", ratio, f"≤ {TARGET}", ratio <= TARGET
    yield peak_memory(name, reader.__name__, ours)
    if reader is read_answers and distinct:
        yield peak_memory(f"estimate on {ROWS:,} distinct ε, the whole command", "estimate", ours)


def peak_memory(name, what, path):
    """Run a reader, or the command `estimate`, in a process of its own."""
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK, what, path]))
    return f"{name}: peak memory in GB", peak / 1e9, "< 1", peak < 1e9


def run() -> list[tuple[str, float, str, bool]]:
    with tempfile.TemporaryDirectory() as folder:
        return [result for case in CASES for result in measure(Path(folder), *case)]
