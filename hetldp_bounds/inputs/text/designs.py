"""Symmetric randomized-response survey designs, written as ``warner(0.7)`` and the like."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.text.numbers import comma_spellings, logarithm, parse_exact, tidy

_FORMS = {
    "warner": ((1,), "warner(p)"),
    "crosswise": ((1,), "crosswise(p)"),
    "forced": ((1, 3), "forced(truth) or forced(truth, yes, no)"),
    "unrelated": ((1, 2), "unrelated(p) or unrelated(p, prevalence)"),
}
_CALL = re.compile(r"([A-Za-z][A-Za-z_-]*) *\((.*)\)", re.DOTALL)
_ASYMMETRIC = "so a yes and a no reveal different amounts, and no one ε describes it"


@dataclass(frozen=True)
class SurveyDesign:
    """What a symmetric design does to an answer.

    Attributes
    ----------
    name : str
        ``warner``, ``crosswise``, ``forced`` or ``unrelated``.
    match : Fraction
        The chance that the report equals the true answer.
    """

    name: str
    match: Fraction

    @classmethod
    def truthful(cls, name: str, truth: Fraction) -> "SurveyDesign":
        """Return the channel that tells the truth with this chance, or else tosses a fair coin."""
        return cls(name, (1 + truth) / 2)

    @property
    def reversed(self) -> bool:
        """Whether a report of yes is evidence for a true no."""
        return self.match < Fraction(1, 2)

    @property
    def eps(self) -> float:
        """The absolute log-odds of a matching report."""
        likelier = max(self.match, 1 - self.match)
        return math.inf if likelier == 1 else logarithm(likelier / (1 - likelier))


def is_design(text: str) -> bool:
    """Return whether text is meant as a design, well formed or not."""
    body = text.strip().lower()
    call = _CALL.fullmatch(body)
    return body.startswith(tuple(_FORMS)) or (call is not None and call[1] != "ln")


def parse_design(text: str, place: str) -> SurveyDesign:
    """Return the channel of a symmetric design, and refuse any other.

    >>> parse_design("forced(2/3, 1/6, 1/6)", "--eps")
    SurveyDesign(name='forced', match=Fraction(5, 6))
    """
    body = tidy(text)
    said = f"{place}: {quoted(body)}"
    call = _CALL.fullmatch(body)
    if not call or call[1].lower() not in _FORMS:
        raise InputError(
            f"{said} is not a known design; write warner(p), crosswise(p), forced(truth) or "
            "unrelated(p), or ln(x) for a natural logarithm"
        )
    name, arguments = call[1].lower(), re.split("[,;]", call[2])
    lengths, usage = _FORMS[name]
    if len(arguments) == 2 and (spelling := comma_spellings(call[2].strip())):
        raise InputError(f"{said} has an ambiguous comma; write a decimal point, as in {spelling}")
    if len(arguments) not in lengths:
        raise InputError(f"{said} must be written {usage}")
    chances = [parse_exact(argument, said) for argument in arguments]
    for argument, chance in zip(arguments, chances, strict=True):
        if not 0 <= chance <= 1:
            raise InputError(f"{said} needs chances from 0 to 1, not {quoted(argument.strip())}")
    if name in ("warner", "crosswise"):
        return SurveyDesign(name, chances[0])
    if len(chances) == 3 and chances[1] != chances[2]:
        raise InputError(f"{said} is asymmetric: forced yes and forced no differ, {_ASYMMETRIC}")
    if len(chances) == 3 and sum(chances) != 1:
        raise InputError(
            f"{said} has chances that sum to {float(sum(chances)):.12g}, not 1; "
            "ratios such as 1/6 are exact"
        )
    if len(chances) == 2 and chances[1] != Fraction(1, 2):
        raise InputError(
            f"{said} is asymmetric: the unrelated question's prevalence is not 1/2, {_ASYMMETRIC}"
        )
    return SurveyDesign.truthful(name, chances[0])
