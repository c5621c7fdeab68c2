"""A question said back: its goal, and who the users are."""

from __future__ import annotations

from hetldp_bounds.core.words import counted
from hetldp_bounds.planning.question import Question
from hetldp_bounds.users.privacy import Privacy


def goal(question: Question, gap: str = "\n") -> str:
    """Say what is to be estimated and how well, with this `gap` between the two."""
    target = question.target
    return (
        f"estimate {question.subject()},{gap}so that {target.measure()} is below "
        f"{question.error:.15g}{target.certainty()}"
    )


def describe(users: Privacy, *, proportions: bool = False) -> str:
    """Say who the users are, and what was read. A plan takes them as `proportions`."""
    if matrix := users.designs and users.designs.matrix:
        about = f"Each runs {matrix.source}, whose ε is {matrix.eps:.6g} (exact)."
        return f"{describe(users.by_eps, proportions=proportions)}\n{about}"
    if proportions and len(users.eps) == 1 and not users.source:
        written = users.specs[0] or (users.written and users.written[0].spec)
        return f"ε: {users.eps[0]:g} for every user{f', by {written}' if written else ''}."
    count = "" if users.n is None else f" ({counted(users.n, 'user')})"
    if proportions and count:
        count += ", as proportions"
    return f"ε: {users}{count}." + (f"\nRead {users.source}" if users.source else "")


def in_bins(bins: int) -> str:
    """Say that a guarantee is for clients who run in so many bins."""
    return (
        f"The ε are merged into {counted(bins, 'bin')}, and the guarantee is for clients who each "
        "run at the least ε of their bin."
    )
