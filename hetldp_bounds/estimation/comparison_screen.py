"""How groups and tests read on the screen."""

from __future__ import annotations

from collections.abc import Sequence

from hetldp_bounds.core.errors import quoted
from hetldp_bounds.display.blocks import Table
from hetldp_bounds.display.words import rounded
from hetldp_bounds.estimation import anytime
from hetldp_bounds.estimation.records import Difference, GroupEstimate, HypothesisTest

_TESTS = {
    "binomial": "the exact binomial test",
    "weighted_count": "a score test on the weighted reports",
    "fisher": "Fisher's exact test",
    "stratified": "a conditional test, stratified by ε",
    "unconditional": "an unconditional test",
    anytime.METHOD: "a test that allows any number of looks",
}


def groups_table(groups: Sequence[GroupEstimate], difference: Difference | None) -> Table:
    """Return a row for each group, and one for the difference if there is one."""

    def figures(part: GroupEstimate | Difference) -> list[str]:
        if part.interval is None:
            return [rounded(None)] * 3
        estimate = rounded(part.estimate, digits=part.interval._digits)
        return [estimate, rounded(part.standard_error), part.interval._span]

    rows = [[group.group, f"{group.n:,}", *figures(group)] for group in groups]
    if difference:
        rows.append(["second less first", "", *figures(difference)])
    columns = ["group", ">reports", ">estimate (unbiased)", ">standard error (approx.)"]
    return Table("", [*columns, ">interval (proved)"], rows)


def decision_text(test: HypothesisTest, groups: Sequence[GroupEstimate] | None) -> str:
    """Say the null, the p-value and the decision."""
    subject, null = "the true value", f"{test.against or 0:.15g}"
    if groups:
        null, subject = (f"the value in {quoted(group.group)}" for group in groups)
    side = "above" if test.direction == "up" else "below"
    relation = "equals" if test.sides == 2 else f"is not {side}"
    decision = (
        f"it is rejected: {subject} is {side} {null}"
        if test.rejects
        else "it is not rejected, which does not show that it is true"
    )
    return (
        f"The null is that {subject} {relation} {null}.\n"
        f"{'One' if test.sides == 1 else 'Two'}-sided p ≤ {rounded(test.p_value, 'upper', 3)} "
        f"({test.status}), by {_TESTS[test.method]}.\nAt the level {test.alpha:.15g} {decision}."
    )
