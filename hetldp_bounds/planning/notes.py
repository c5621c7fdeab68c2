"""What an answer rests on, and what a reader might otherwise take wrongly from it."""

from __future__ import annotations

from collections.abc import Iterator

from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.solver import merges_into_few
from hetldp_bounds.planning.unknowns import ERROR
from hetldp_bounds.statements.scope import SCOPES


def assumptions(
    question: Question, lower: Finding | None = None, upper: Finding | None = None
) -> tuple[str, ...]:
    """Return what an answer rests on, given its best bound on each side."""
    scope = lower._bound.scope if lower and lower._bound else SCOPES[question.interaction]
    return (
        question.estimand.target_text,
        "ε is public, and the tiers' shares are those of the population"
        if question.weights == "population"
        else "ε is public and unrelated to the data",
        "the data are the worst possible",
        *scope.assumptions,
        *(upper._settings.assumptions() if upper and upper.mechanism else ()),
    )


def notes(found: Comparison) -> Iterator[str]:
    """Yield a sentence for each way in which the options shaped the answer."""
    question, best = found.question, found.upper
    window = question.mean_within
    if window and window != question.range and (question.error or 0) > question.no_data_error:
        yield (
            f"--mean-within alone meets the target: its middle, {sum(window) / 2:.6g}, is within "
            f"{question.no_data_error:.6g} of every value in it, so no users are needed."
        )
    if found.over_max_bits and not any(finding.mechanism for finding in found.ranked("upper")):
        yield (
            f"--max-bits {question.max_bits:,} has ruled out every mechanism in use. "
            "Without it, --all shows how many bits each one sends."
        )
    limits = {"--mechanism": question.mechanism, "--max-bits": question.max_bits}
    if (flags := [flag for flag, value in limits.items() if value]) and found.lower.bound:
        name = "The lower bound" if found.unknown is ERROR else "The necessary figure"
        yield f"{name} is for every protocol, so it ignores {' and '.join(flags)}."
    if best._bound and merges_into_few(best._bound, found.solver.privacy):
        yield "To be summed exactly, tiers were merged: each client runs at the least ε of its row."
    if best.vacuous:
        yield "The upper bound is vacuous: it says no more than the data's range does."
