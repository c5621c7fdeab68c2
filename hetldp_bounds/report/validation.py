"""How the verdicts of `validate` read on the screen."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from hetldp_bounds.core.words import assumes, rounded
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.questions import describe
from hetldp_bounds.statements.bound import CLAIMED
from hetldp_bounds.validation.verdicts import Check, Validation

SEVERITY = ("consistent", "inconclusive", "refuted")
UPPER_TITLE = "Upper bounds, each on its worst distribution (simulated, ± one standard error)"
_LOWER_TITLE = "Lower bounds, against our best protocol on each hard family (simulated)"
_LABELS = {"refuted": "Refuted by proof", "consistent": "Confirmed", "inconclusive": "Inconclusive"}


def blocks(run: Validation) -> list[Block]:
    question = run.question
    claim = f"{question.target.measure()} that holds{question.target.certainty()}"
    if question.error is not None:
        claim = f"the chance of an {question.estimand.loss_name} of {question.error:.15g} or more"
    worst = worst_of_each(run.checks, lambda check: check.bound)
    blocks: list[Block] = [
        f"Does simulation agree with each bound, for {question.subject()},\non {claim}?\n"
        + describe(run.users),
        summary(run, worst),
    ]
    if by_proof := [check for check in worst if check.status == "proved"]:
        blocks.append(_by_proof(by_proof))
    for side in ("upper", "lower"):
        if chosen := [check for check in worst if check.side == side and check not in by_proof]:
            blocks.append(_table(chosen, side, question.error is None))
    return [*blocks, *closing(run, worst)]


def closing(run: Validation, worst: Sequence[Check], lead: str = "A run") -> list[Block]:
    """Give the reasons for the verdicts, what a run can show, and the assumptions."""
    notes = []
    for verdict, label in _LABELS.items():
        notes += _reasons([check for check in worst if check.verdict == verdict], label)
    notes += _reasons(run.skipped, "Not checked")
    if any(getattr(check, "method", None) == "tilted" for check in worst):
        notes.append("Rare misses were simulated by importance sampling.")
    notes.append(
        f"{lead} refutes a true bound with a chance of {run.level:g} or less. Simulation "
        "never proves one.\nEvery distribution, with its trials and interval, is in --json."
    )
    return ["\n".join(notes), assumes(run.assumptions)]


def summary(run: Validation, worst: Sequence[Check], noun: str = "Bounds") -> str:
    counts = Counter(check.verdict for check in worst)
    if not counts:
        return "No bound in use gives a number, so nothing was checked."
    refuted = ", ".join(check.bound or check.claim for check in worst if check.verdict == "refuted")
    head = f"REFUTED: {refuted}." if refuted else "No bound is refuted."
    head = "Nothing was decided." if run.holds is None else head
    totals = ", ".join(f"{counts[name]} {name}" for name in SEVERITY if counts[name])
    stopped = "\nStopped early: these are the trials done so far." if run.interrupted else ""
    trials = f" Seed {run.seed}, up to {run.trials:,} trials." if run.trials else ""
    return f"{head} {noun}: {totals}.{trials}{stopped}"


def worst_of_each(checks: Sequence[Check], key: Callable[[Check], Any]) -> list[Check]:
    """Return, of the checks that share each `key`, the one that comes nearest to refuting."""

    def severity(check: Check) -> tuple[float, ...]:
        return SEVERITY.index(check.verdict), check.miss_rate or 0, check.quantile or 0

    keys = dict.fromkeys(map(key, checks))
    return [max((check for check in checks if key(check) == each), key=severity) for each in keys]


def seen(value: float | None, check: Any, digits: int) -> str:
    """Write what a check measured, with its standard error unless it is exact."""
    spread = f" ± {check.standard_error:.1g}" if check.standard_error else ""
    return rounded(value, digits=digits) + (" (exact)" if check.status == "exact" else spread)


def simulated_chance(check: Check) -> str:
    """Write a chance that was simulated, with its standard error even if that is 0."""
    return f"{rounded(check.miss_rate, digits=3)} ± {check.standard_error or 0:.1g}"


def _by_proof(checks: Sequence[Check]) -> Table:
    rows = [
        [c.bound or "", c.side, rounded(c.error, c.side), rounded(c.beta, c.side), c.verdict]
        for c in checks
    ]
    columns = ["claim", "side", ">claimed error", ">chance", "verdict"]
    return Table("Claims, held against the proved bounds", columns, rows)


def _table(checks: Sequence[Check], side: str, on_error: bool) -> Table:
    status = CLAIMED if any(check.bound_status == CLAIMED for check in checks) else "proved"
    claimed = [rounded(check.error if on_error else check.beta, side) for check in checks]
    columns = {
        "bound": [check.bound or "" for check in checks],
        "distribution": [check.distribution or "" for check in checks],
        f">{status} {'error' if on_error else 'chance'}": claimed,
    }
    if side == "upper" and on_error:
        columns[">quantile"] = [rounded(check.quantile) for check in checks]
        columns[">slack"] = [rounded(check.slack, digits=3) for check in checks]
    columns[">miss rate"] = [seen(check.miss_rate, check, 3) for check in checks]
    columns["verdict"] = [check.verdict for check in checks]
    return Table.of_columns(UPPER_TITLE if side == "upper" else _LOWER_TITLE, columns)


def _reasons(items: Sequence[Check | Finding], label: str) -> list[str]:
    names = defaultdict(list)
    for item in items:
        if item.reason:
            names[item.reason].append(item.bound or "the size")
    return [f"{label}: {', '.join(bounds)}: {reason}." for reason, bounds in names.items()]
