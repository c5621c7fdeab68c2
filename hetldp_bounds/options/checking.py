"""The arguments of `check`, and those by which other commands take a user's claims."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from hetldp_bounds.core import checks
from hetldp_bounds.options.declaring import EXPERTS, Options, like, option
from hetldp_bounds.options.question import Problem, QuestionOptions, Watched
from hetldp_bounds.text.numbers import parse_number


@dataclass(frozen=True, kw_only=True)
class WithConstant(Options):
    constant: float | None = option(
        "The value of c. For a claim with no c, it is a factor on the right side.",
        "C",
        parse=parse_number,
        check=checks.positive,
    )


@dataclass(frozen=True, kw_only=True)
class WithClaims(WithConstant):
    """For a command that takes claims beside the catalogue's bounds."""

    claim: Any = option(
        "A claim, as `check` takes it, or several. A figure also takes an expression for the "
        "error.",
        "CLAIM",
        repeats=True,
    )


@dataclass(frozen=True)
class CheckOptions(Watched, WithConstant):
    main = ("given", "constant", "task")

    claim: Any = option(
        'An inequality such as "t**2 <= c*log(1/beta)/S", a bound\'s name, or a label of the '
        "paper. In Python it may be sympy, a Derivation or a Bound.",
        "CLAIM",
        required=True,
    )
    _: KW_ONLY
    given: Any = option(
        'A condition that narrows the region, such as "eps <= 1" or "n*eps**2 >= d"; or several.',
        "CONDITION",
        repeats=True,
    )
    task: str | None = like(
        Problem,
        "task",
        help="What is estimated: mean, proportion, vector or histogram. The default is a mean, or "
        "a named bound's own task.",
    )
    mechanism: Any = like(
        QuestionOptions, "mechanism", help="The claim is about this mechanism.", panel=EXPERTS
    )
    interaction: str = like(
        Problem,
        "interaction",
        help="The protocols that the claim is about: non-interactive (the default), sequential or "
        "any.",
    )
