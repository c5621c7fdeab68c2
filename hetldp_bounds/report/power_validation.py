"""How the verdicts on the size and the power of a test read on the screen."""

from __future__ import annotations

from hetldp_bounds.core.words import rounded
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.hypotheses import contrast, kind_of_test
from hetldp_bounds.report.questions import describe
from hetldp_bounds.report.validation import closing, simulated_chance, summary
from hetldp_bounds.validation.verdicts import Validation


def blocks(run: Validation) -> list[Block]:
    test = run.question.detection
    sizes = test.group_sizes(run.users.n or 0)
    words = {"upper": "at most", "lower": "at least"}
    rows = [
        [
            check.claim,
            check.distribution or "",
            f"{words[check.side]} {rounded(check.beta, check.side)}",
            check.bound or "",
            simulated_chance(check),
            check.verdict,
        ]
        for check in run.checks
    ]
    return [
        "Does simulation agree with the size and the power of "
        f"{kind_of_test(test)},\nwhich is to tell {contrast(test)} "
        f"with {' + '.join(map(rounded, sizes))} users?\n" + describe(run.users, proportions=True),
        summary(run, run.checks, "Checks"),
        Table(
            "Our test, in the alternative's direction (simulated, ± one standard error)",
            ["chance", "true values", ">proved", "bound", ">simulated", "verdict"],
            rows,
        ),
        *closing(run, run.checks),
    ]
