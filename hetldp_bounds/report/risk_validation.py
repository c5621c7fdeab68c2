"""How the verdicts of `validate --loss rmse` read on the screen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from hetldp_bounds.core.words import rounded
from hetldp_bounds.report import validation
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.questions import describe
from hetldp_bounds.validation.risks import RiskCheck, RiskValidation

_TITLES = {
    "upper": validation.UPPER_TITLE,
    "lower": "Lower bounds, against our best mechanism on its worst distribution (simulated)",
}


def blocks(run: RiskValidation) -> list[Block]:
    question = run.question
    rising = sorted(run.checks, key=lambda c: (validation.SEVERITY.index(c.verdict), c.rmse or 0))
    worst_of = {check.bound: check for check in rising}
    worst: list[Any] = [worst_of[name] for name in dict.fromkeys(c.bound for c in run.checks)]
    shown: list[Block] = [
        f"Does simulation agree with each bound, for {question.subject()},\n"
        f"on {question.target.measure()}?\n{describe(run.users)}",
        validation.summary(run, worst),
    ]
    for side, title in _TITLES.items():
        if chosen := [check for check in worst if check.side == side]:
            shown.append(_table(title, chosen))
    return [*shown, *validation.closing(run, worst, "By the normal approximation, a run")]


def _table(title: str, checks: Sequence[RiskCheck]) -> Table:
    columns = {
        "bound": [check.bound or "" for check in checks],
        "distribution": [check.distribution or "" for check in checks],
        ">its error": [rounded(check.error, check.side) for check in checks],
        "status": [check.bound_status for check in checks],
        ">error seen": [validation.seen(check.rmse, check, 4) for check in checks],
        "verdict": [check.verdict for check in checks],
    }
    return Table.of_columns(title, columns)
