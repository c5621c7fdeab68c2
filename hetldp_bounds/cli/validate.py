"""The command `validate`."""

from typing import Any

import typer

from hetldp_bounds.cli.flags import OR_CHANNEL, QUESTION, TEST, Flag, take_users, takes
from hetldp_bounds.cli.output import emit, progress_bar
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.text.numbers import parse_count


@takes(
    *(*QUESTION, *TEST, "seed", "json"),
    trials=Flag(
        "Trials of each simulation. Default: as β needs, within seconds.", "K", parse_count
    ),
    workers=Flag("Run the trials in this many local processes.", "W", parse_count),
    scheduler=Flag("Run the trials on the Dask cluster at this address.", "ADDRESS"),
    **OR_CHANNEL,
)
def validate(**given: Any) -> None:
    """Whether simulation agrees with each bound. The exit status is 1 if one is refuted.

    With --error: each bound's chance of missing by that much is checked. With --baseline: the size
    and the power of that test are. Ctrl-C reports the trials done so far.
    """
    from hetldp_bounds.validation.validating import validate

    users, as_json = take_users(given), given.pop("json", False)
    with progress_bar() as progress:
        result = validate(users, progress=progress, **given)
    emit(result, as_json)
    if result.holds and result._machines_lost:
        raise InputError(result._machines_lost.removesuffix("."))
    raise typer.Exit(1 if not result.holds else 130 if result.interrupted else 0)
