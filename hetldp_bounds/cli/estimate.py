"""The command `estimate`."""

from typing import Any

import typer

from hetldp_bounds.cli.flags import FILE, FLAGS, Flag, takes
from hetldp_bounds.cli.output import emit


@takes(
    *("task", "mechanism", "beta", "confidence", "range", "dim", "weights", *FILE),
    task=FLAGS["task"]._replace(help="proportion (the default) or mean; histogram for grr."),
    mechanism=FLAGS["mechanism"]._replace(help="What the clients ran: rr (the default) or grr."),
    beta=FLAGS["beta"]._replace(help="Chance that an interval misses. Default: 0.05."),
    dim=FLAGS["dim"]._replace(help="The items that clients chose from. Default: those reported."),
    report_column=Flag("A file's column of reports or items, by name or number.", "NAME"),
    exact_items=Flag("Take names such as Bern and BERN as different items.", type=bool),
    json=FLAGS["json"],
)
def estimate(
    file: str = typer.Argument(
        metavar="FILE",
        help="Columns eps,report or eps,yes,total or eps,item,count; - for standard input.",
        show_default=False,
    ),
    **given: Any,
) -> None:
    """The estimate from collected answers, with a proved interval."""
    from hetldp_bounds.estimation.estimating import estimate

    as_json = given.pop("json", False)
    emit(estimate(file, **given), as_json)
