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


NON_INTERACTIVE = Scope(
    "non-interactive", "non-interactive protocol", ("one report each", "no interaction")
)
