"""What a design's answers reveal, and the symmetric designs that have a given ε."""

import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.result import Result
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.planning import DesignOptions
from hetldp_bounds.report import design_words as words
from hetldp_bounds.text.designs import Rappor, SurveyDesign, parse_design
from hetldp_bounds.text.tiers import parse_eps

_DIGITS = 10**6
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Equivalent:
    """A design with the given ε.

    Attributes
    ----------
    name : str
        ``warner``, ``crosswise``, ``forced`` or ``unrelated``.
    spec : str
        The design as ``--eps`` takes it: exact, or rounded toward more privacy.
    probabilities : dict of str to float
        The design's chances, by the names that `meaning` explains.
    meaning, yes_means : str
        What the chances are, and what a report of yes is, in words.
    """

    name: str
    spec: str
    probabilities: dict[str, float]
    meaning: str
    yes_means: str


@dataclass(frozen=True)
class Device:
    """A way to run a design with coins, dice or cards. Its own `eps` is at most the given ε."""

    device: str
    spec: str
    eps: float
    instructions: str


@dataclass(frozen=True, repr=False)
class Design(Result):
    """An ε, the four symmetric designs that have it, and devices that do not exceed it.

    Attributes
    ----------
    spec : str or None
        The design asked about; None if an ε was given.
    eps : float
        The worst case over both answers; for RAPPOR, the ε of one report.
    reversed : bool
        Whether, in the design asked about, a report of yes is evidence for a true no.
    designs : tuple of Equivalent
    devices : tuple of Device
        The closest to `eps` first. Empty if no device gives any information at so small an ε.
    status : str
        ``exact``.
    assumptions : tuple of str
    eps_yes, eps_no : float
        What each answer reveals: the size of its log-likelihood ratio. For RAPPOR, they and the
        next two are of one bit, and `designs` and `devices` are empty.
    yes_with_trait, yes_without_trait : float
        The chance of a yes from someone who has the trait, and from someone who has not.
    eps_permanent : float or None
        For RAPPOR, the ε of any number of reports on one item.
    """

    spec: str | None
    eps: float
    reversed: bool
    designs: tuple[Equivalent, ...]
    devices: tuple[Device, ...]
    status: str = "exact"
    assumptions: tuple[str, ...] = words.ASSUMPTIONS
    _: KW_ONLY
    eps_yes: float
    eps_no: float
    yes_with_trait: float
    yes_without_trait: float
    eps_permanent: float | None = None

    screen = "design"

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        fields = super().to_dict()
        spec = fields.pop("spec")
        return {"question": {"design": spec, "eps": None if spec else fields["eps"]}, **fields}

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each device."""
        return [dict(vars(device)) for device in self.devices]


@takes(DesignOptions)
def design(options: DesignOptions) -> Design:
    """Return a survey design's ε, or the designs for an ε.

    Examples
    --------
    >>> [equivalent.spec for equivalent in design(eps="ln(3)").designs]
    ['warner(0.75)', 'crosswise(0.75)', 'forced(0.5)', 'unrelated(0.5)']
    """
    spec, eps = options.spec, options.eps
    if (spec is None) == (eps is None):
        raise InputError("design: give either a design, such as warner(0.7), or an ε with ‹eps›")
    if spec is not None:
        asked = parse_design(str(spec), "design")
        spec, value, sides = asked.spec, asked.eps, (asked.eps_yes, asked.eps_no)
        truth = asked.truth_at_its_eps
        shown = truth if truth.denominator <= _DIGITS else _truth_within(value)
    else:
        value = parse_eps(str(eps), "‹eps›")
        shown = _truth_within(value)
        truth = shown if _eps_of(shown) == value else Fraction(math.tanh(value / 2))
        asked, sides = SurveyDesign.truthful(truth), (value, value)
    answers: dict[str, Any] = {
        "eps_yes": sides[0],
        "eps_no": sides[1],
        "yes_with_trait": float(asked.with_trait),
        "yes_without_trait": float(asked.without_trait),
    }
    if isinstance(asked, Rappor):
        answers |= {"eps_permanent": asked.eps_permanent, "assumptions": words.RAPPOR_ASSUMPTIONS}
        return Design(spec, value, False, (), (), **answers)
    designs = tuple(_equivalent(name, truth, shown) for name in words.EXPLANATIONS)
    devices = sorted(_devices(value), key=lambda device: -device.eps)
    return Design(spec, value, asked.reversed, designs, tuple(devices), **answers)


def _eps_of(truth: Fraction) -> float:
    return SurveyDesign.truthful(truth).eps


def _most(eps: float, outcomes: int, step: int = 1) -> Fraction:
    """Return the largest chance of truth within ε, from 1 down by `step` in `outcomes`."""
    forced = max(0, math.floor((1 - math.tanh(eps / 2)) * outcomes / step) - 1) * step
    while forced < outcomes and _eps_of(Fraction(outcomes - forced, outcomes)) > eps:
        forced += step
    return Fraction(max(outcomes - forced, 0), outcomes)


def _truth_within(eps: float) -> Fraction:
    """Return a simple chance of truth with this very ε, or else a decimal just within it."""
    near = math.tanh(eps / 2)
    simple = Fraction(near).limit_denominator(1000)
    if _eps_of(simple) == eps:
        return simple
    leading_zeros = min(-math.floor(math.log10(near)) - 1, 6) if 0 < near < 1 else 0
    return _most(eps, _DIGITS * 10**leading_zeros, step=2)


def _spell(chance: Fraction) -> str:
    """Return a chance exactly: as a decimal if it is a short one, and otherwise as a ratio."""
    if (chance * 10**13).denominator > 1:
        return str(chance)
    return f"{float(chance):.13f}".rstrip("0").rstrip(".")


def _equivalent(name: str, truth: Fraction, shown: Fraction) -> Equivalent:
    if name in ("warner", "crosswise"):
        chances = {"p": SurveyDesign.truthful(truth).with_trait}
        shown = SurveyDesign.truthful(shown).with_trait
    elif name == "forced":
        chances = {"truth": truth, "yes": (1 - truth) / 2, "no": (1 - truth) / 2}
    else:
        chances = {"p": truth, "prevalence": _HALF}
    probabilities = {key: float(chance) for key, chance in chances.items()}
    return Equivalent(name, f"{name}({_spell(shown)})", probabilities, *words.EXPLANATIONS[name])


def _devices(eps: float) -> Iterator[Device]:
    if math.isinf(eps):
        yield Device("none", "forced(1)", eps, words.DIRECTLY)
        return

    def forced(device: str, truth: Fraction, instructions: str) -> Device:
        return Device(device, f"forced({truth})", _eps_of(truth), instructions)

    # With k coins, truth has chance 1 - 2^-k (any head) or 2^-k (all heads).
    tosses = [(1 - _HALF**k, words.coins(k, needs_all=False)) for k in range(5, 1, -1)]
    tosses += [(_HALF**k, words.coins(k, needs_all=True)) for k in range(1, 6)]
    for truth, toss in tosses:
        if _eps_of(truth) <= eps:
            yield forced("coins", truth, toss)
            break
    for sides in (6, 10, 20):
        if truth := _most(eps, sides, step=2):
            yield forced(
                f"{sides}-sided die", truth, words.die(sides, int((1 - truth) * sides / 2))
            )
    if truth := _most(eps, 100, step=2):
        yield forced("100 cards", truth, words.cards(100, int((1 - truth) * 50)))
