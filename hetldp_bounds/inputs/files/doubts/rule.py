"""The one rule for a file that can be read in two ways, with different answers.

- If the second reading is likely, the answer gets a warning.
- If the first reading is unlikely, the file is refused.
- Either way, the message says what was seen, and gives the flag for each reading.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from hetldp_bounds.core.errors import InputError


@dataclass(frozen=True)
class Doubt:
    """A sign that a file means something other than what was read.

    Attributes
    ----------
    finding : str
        What was seen, and what it would do to the answer.
    readings : mapping
        For each reading, a clause such as "it is a total", and the flags that choose it. Those
        flags must leave no trace of this doubt.
    unlikely : bool
        Whether the reading that was taken is unlikely, and not merely uncertain.
    """

    finding: str
    readings: Mapping[str, str]
    unlikely: bool = False

    def __str__(self) -> str:
        advice = "; ".join(f"if {case}, use {flags}" for case, flags in self.readings.items())
        return f"{self.finding}. {advice[0].upper()}{advice[1:]}."


class Doubts:
    """The doubts about one source."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.warnings: tuple[str, ...] = ()

    def weigh(self, doubts: Iterable[Doubt]) -> None:
        """Refuse the source if a reading is unlikely, and keep a warning for any other doubt."""
        for doubt in doubts:
            if doubt.unlikely:
                raise InputError(f"{self._name}: {doubt}")
            self.warnings += (str(doubt),)
