"""The commands that need no users: `formula`, `audit` and `design`."""

from typing import Any

import typer

from hetldp_bounds.cli.flags import FLAGS, Flag, takes
from hetldp_bounds.cli.output import emit
from hetldp_bounds.inputs.text.numbers import parse_count


def _one_eps(text: str, place: str) -> float:
    from hetldp_bounds.inputs.text.tiers import parse_eps

    return parse_eps(text, place)


@takes(
    "json",
    latex=Flag("Write the mathematics as LaTeX.", type=bool),
    steps=Flag("Show the derivation.", type=bool),
)
def formula(
    name: str | None = typer.Argument(None, help="A bound's name.", show_default=False),
    **given: Any,
) -> None:
    """The list of bounds; or one, with its hypotheses, source and derivation."""
    from hetldp_bounds.planning.formulas import formula

    as_json = given.pop("json", False)
    result = formula(name, **given)
    if name is None or as_json:
        emit(result, as_json)
    else:  # A formula is left on one line, to be pasted.
        print(*result._blocks(), sep="\n\n")


@takes(
    *("mechanism", "dim", "seed", "json"),
    mechanism=FLAGS["mechanism"]._replace(required=True),
    eps=Flag("The ε that is claimed.", "E", _one_eps, required=True),
    draws=Flag("Reports that test the sampler.", "K", parse_count),
)
def audit(**given: Any) -> None:
    """A mechanism's true worst likelihood ratio. The exit status is 1 if it leaks."""
    from hetldp_bounds.validation.auditing import audit

    as_json = given.pop("json", False)
    result = audit(given.pop("mechanism"), **given)
    emit(result, as_json)
    raise typer.Exit(0 if result.holds else 1)


@takes("json", eps=Flag("An ε, to find the designs that have it.", "E"))
def design(
    spec: str | None = typer.Argument(
        None,
        metavar="[DESIGN]",
        help="warner(p), crosswise(p), forced(truth) or unrelated(p).",
        show_default=False,
    ),
    **given: Any,
) -> None:
    """A survey design's ε, or the designs, coins and dice for an ε."""
    from hetldp_bounds.inputs.surveys import design

    emit(design(spec, eps=given.get("eps")), given.get("json", False))
