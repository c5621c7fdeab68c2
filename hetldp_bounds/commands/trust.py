"""`trust`: what the same promise takes locally, behind a shuffler, with a curator, or with none."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from hetldp_bounds.core.json_data import internal
from hetldp_bounds.core.result import Result
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.trusting import TrustOptions
from hetldp_bounds.planning.answers import echo
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.trusting import (
    ShuffledTier,
    Shuffler,
    TrustedFinding,
    prepare_trust,
    under_each_trust,
)
from hetldp_bounds.planning.unknowns import Unknown
from hetldp_bounds.report import trust as words
from hetldp_bounds.users.privacy import Privacy


@dataclass(frozen=True, repr=False, kw_only=True)
class Trust(Result):
    """The users, or the error, under four kinds of trust.

    Attributes
    ----------
    local, shuffled, central, no_privacy : TrustedFinding
        The first three keep each user's ε. Only `shuffled` has a δ.
    after_shuffling : tuple of ShuffledTier
        What the tiers of `local` gain from a shuffler, if their clients change nothing.
    """

    question: Question
    users: Privacy = internal()
    unknown: Unknown = internal()
    delta: float
    honest: float
    local: TrustedFinding
    shuffled: TrustedFinding
    central: TrustedFinding
    no_privacy: TrustedFinding
    after_shuffling: tuple[ShuffledTier, ...]
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    screen = "trust"

    def models(self) -> dict[str, TrustedFinding]:
        """Return the four findings, by rising trust."""
        return {name: getattr(self, name) for name in words.MODELS}

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each kind of trust."""
        columns = self.unknown.field, "status", "bound", "mechanism", "same_as", "reason"
        return [
            {"model": model, **{name: getattr(finding, name) for name in columns}}
            for model, finding in self.models().items()
        ]

    def to_dict(self) -> dict[str, Any]:
        asked = {**echo(self.question, self.users), "delta": self.delta, "honest": self.honest}
        return {**super().to_dict(), "question": asked}


@takes(TrustOptions)
def trust(asked: TrustOptions) -> Trust:
    """Return the users that a target takes under four kinds of trust, for the same ε to each.

    With no `error`, it returns the error that the users give under each.

    Examples
    --------
    >>> answer = trust("0.5", task="proportion", error=0.02, delta=1e-6)
    >>> answer.no_privacy.n < min(answer.central.n, answer.shuffled.n) < answer.local.n / 10
    True
    """
    users, question, unknown = prepare_trust(asked)
    shuffler = Shuffler.of(asked, question)
    models = under_each_trust(users, question, unknown, shuffler)
    answer = Trust(
        question=question,
        users=users,
        unknown=unknown,
        delta=shuffler.delta,
        honest=shuffler.honest,
        after_shuffling=shuffler.gains(users, models["local"]),
        assumptions=words.assumptions(question),
        **models,  # type: ignore[arg-type]
    )
    return replace(answer, notes=tuple(words.notes(answer)))
