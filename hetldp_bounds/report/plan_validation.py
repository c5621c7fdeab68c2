"""How the verdicts on a stored plan read on the screen."""

from __future__ import annotations

from hetldp_bounds.core.words import one_line, rounded
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.validation import closing, simulated_chance, summary, worst_of_each
from hetldp_bounds.validation.verdicts import PlanValidation


def blocks(run: PlanValidation) -> list[Block]:
    worst = worst_of_each(run.checks, lambda check: check.claim)
    columns = {
        "claim": [one_line(check.claim) for check in worst],
        "distribution": [check.distribution or "" for check in worst],
        ">error": [rounded(check.error, "upper") for check in worst],
        ">planned chance": [rounded(check.beta, "upper") for check in worst],
        ">simulated": list(map(simulated_chance, worst)),
        "verdict": [check.verdict for check in worst],
    }
    return [
        f"Does simulation agree with {run.plan}?",
        summary(run, worst, "Checks"),
        Table.of_columns("Each on its worst distribution (± one standard error)", columns),
        *closing(run, worst),
    ]
