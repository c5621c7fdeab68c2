"""The sentences that follow the bracket of any answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.words import rounded
from hetldp_bounds.planning.answers import Answer, Sizing
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.statements.bound import CLAIMED


def vouched(finding: Finding, sentence: str) -> str:
    """Return a sentence that rests on `finding`, with a condition if that is only claimed."""
    if finding.status != CLAIMED:
        return sentence
    return f"If the claim of {finding.bound} holds, {sentence[0].lower()}{sentence[1:]}"


def reasons(answer: Answer) -> Iterator[str]:
    """Say why an end of the bracket has no number. A reason that both share is given once."""
    lower, upper = answer.ends
    if answer.limit.reason:
        yield f"{lower.capitalize()}: {answer.limit.reason}."
    if answer.best.reason not in (None, answer.limit.reason):
        yield f"{upper.capitalize()}: {answer.best.reason}."


def gaps(answer: Sizing) -> Iterator[str]:
    """Say whom the necessary number of users binds, and how near the sufficient one is."""
    enough, limit, own = answer.sufficient.n, answer.necessary, answer.necessary_for_design
    if not (answer.unknown.is_count and enough):
        return
    if limit.n:
        binds = vouched(limit, limit.scope.sentence("does with fewer than necessary"))
        yield f"{binds} Sufficient is {rounded(enough / limit.n, 'upper')} times that."
    if own and own.n:
        binds = vouched(
            own, f"No analysis of this design's answers does with fewer than {own.n:,}."
        )
        yield f"{binds} Sufficient is {rounded(enough / own.n, 'upper')} times that."


def alternatives(answer: Answer, write: Callable[[Finding], str]) -> Iterator[str]:
    """Say what the other weights take, and what the best mechanism at the same ε would."""
    unknown, own = answer.unknown, answer.unknown.of(answer.best)

    def compared(other: Finding) -> tuple[str, float | None]:
        value = unknown.of(other)
        ratio = value / own if value and own and unknown.is_a_cost else None
        return f"{unknown.noun} = {write(other)} ({other.status})", ratio

    for other, weights in (
        (answer.with_population_weights, "If ε may be related to the data, population weights"),
        (answer.with_optimal_weights, "If ε is unrelated to the data, optimal weights"),
    ):
        if other and unknown.of(other) is None:
            yield f"{weights} give no number: {other.reason}."
        elif other:
            shown, ratio = compared(other)
            times = f", {rounded(ratio, digits=3)} times that" if ratio else ""
            yield f"{weights} give {shown}{times}."
    if (other := answer.with_best_design) and other.mechanism and unknown.of(other):
        shown, ratio = compared(other)
        which = "symmetric design"
        if answer.users.given is not Given.YES_NO:
            which = f"best mechanism, {CHANNELS[other.mechanism].title},"
        direct = " (where inf is a direct answer)" if math.isinf(answer.users.eps[0]) else ""
        less = f", which is {1 - ratio:.1%} less" if ratio and ratio < 1 else ""
        yield f"At the same ε{direct}, the {which} reaches {shown}{less}."


def first_passing(best: Finding, goal: str) -> Iterator[str]:
    """Say where a `goal` is first reached, if some larger numbers of users then miss it."""
    if best.first_passing not in (None, best.n):
        yield f"{goal} at {best.first_passing:,} ({best.status}), but not at every n after."
