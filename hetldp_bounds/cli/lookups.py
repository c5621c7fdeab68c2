"""The commands that need no users: `formula`, `audit` and `design`."""

from typing import Any

import typer

from hetldp_bounds.cli.flags import FLAGS, OR_CHANNEL, QUESTION, TEST, Flag, take_users, takes
from hetldp_bounds.cli.output import emit, show
from hetldp_bounds.inputs.text.numbers import parse_count


@takes(
    *(name for name in QUESTION if name not in ("bound", "grade")),
    *TEST,
    "json",
    **OR_CHANNEL,
    task=FLAGS["task"]._replace(help="By default, the bound's own task."),
    latex=Flag("Write the mathematics as LaTeX.", type=bool),
    steps=Flag("Show the derivation.", type=bool),
)
def formula(
    name: str | None = typer.Argument(
        None, help="A bound's name, or a label of the paper such as thm:RR.", show_default=False
    ),
    **given: Any,
) -> None:
    """The list of bounds; or one, with its symbols, hypotheses, source and derivation.

    With --eps it works an example: the plan for --error, or without --error the error that the
    users give. With both --error and --n, it solves for nothing and works that one claim.
    """
    from hetldp_bounds.planning.formulas import Mathematics, formula

    as_json = given.pop("json", False)
    users = take_users(given)
    result = formula(name, users=users, **given)
    if as_json:
        return emit(result, as_json)
    for count, block in enumerate(result._screen()):
        print(end="\n" * bool(count))
        if isinstance(block, Mathematics):  # A formula is left on one line, to be pasted.
            print(block)
        else:
            show([block])


@takes(
    *("mechanism", "dim", "seed", "json"),
    mechanism=FLAGS["mechanism"]._replace(help="The mechanism to audit, such as rr or olh."),
    channel=FLAGS["channel"]._replace(help="Or a matrix, with a row of chances for each item."),
    eps=Flag("The ε that is claimed, or a design that has it.", "E", required=True),
    draws=Flag("Reports that test the sampler.", "K", parse_count),
)
def audit(**given: Any) -> None:
    """A mechanism's true worst likelihood ratio. The exit status is 1 if it leaks."""
    from hetldp_bounds.validation.auditing import audit

    as_json = given.pop("json", False)
    result = audit(**given)
    emit(result, as_json)
    raise typer.Exit(0 if result.holds else 1)


@takes("json", eps=Flag("An ε, to find the designs that have it.", "E"))
def design(
    spec: str | None = typer.Argument(
        None,
        metavar="[DESIGN]",
        help="warner(p), crosswise(p), forced(truth[, yes, no]), unrelated(p[, prevalence]), "
        "triangular(p), channel(a, b) or rappor(f, p, q[, h]).",
        show_default=False,
    ),
    **given: Any,
) -> None:
    """A survey design's ε, or the designs, coins and dice for an ε."""
    from hetldp_bounds.inputs.surveys import design

    emit(design(spec, eps=given.get("eps")), given.get("json", False))
