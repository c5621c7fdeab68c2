"""Scope: the protocols that a lower bound covers."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Scope:
    """A class of protocols.

    Attributes
    ----------
    name : str
        As the key `covers` of an answer gives it.
    protocols : str
        One protocol of the class, in words.
    assumptions : tuple of str
        What an answer assumes when its lower bound covers only this class.
    """

    name: str
    protocols: str
    assumptions: tuple[str, ...]

    def sentence(self, deed: str) -> str:
        """Say that no protocol of the class does the `deed`."""
        _, comma, aside = self.protocols.partition(",")
        return f"No {self.kind} {deed}{comma}{aside.rstrip(',')}."

    @property
    def kind(self) -> str:
        """One protocol of the class, without any aside."""
        return self.protocols.partition(",")[0]

    def covers(self, other: Scope) -> bool:
        """Return whether every protocol of the class `other` is in this one."""
        return list(SCOPES).index(self.name) <= list(SCOPES).index(other.name)


ANY = Scope(
    "any",
    "protocol, interactive or not,",
    ("each user's ε covers all that they send", "the lower bound allows any interaction"),
)
SEQUENTIAL = Scope(
    "sequential",
    "protocol that asks each user once",
    ("one report each", "the lower bound allows a question to depend on earlier reports"),
)
NON_INTERACTIVE = Scope(
    "non-interactive", "non-interactive protocol", ("one report each", "no interaction")
)
# From the widest class to the narrowest.
SCOPES = {scope.name: scope for scope in (ANY, SEQUENTIAL, NON_INTERACTIVE)}
