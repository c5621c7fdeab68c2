"""Fills in the fields that the sharp bounds of the catalogue have in common."""

from typing import Any

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.sources import proof


def sharp_bound(*, name: str, side: str, page: str | None = None, **fields: Any) -> Bound:
    """Return a sharp bound. Its proof is on a `page` of the docs, by default that of its name.

    An approximation has no proof, and rests on the central limit theorem.
    """
    source = proof(page or name)
    if side == "approximate":
        source, fields["status"] = "the central limit theorem", "approximate"
    return Bound(name=name, side=side, grade="sharp", source=source, **fields)


def channel_bound(channel: Channel, kind: str, how: str, **fields: Any) -> Bound:
    """Return a sharp bound for one mechanism, whose name ends in `kind` and its title in `how`."""
    return sharp_bound(
        name=f"{channel.name}_{kind}",
        title=f"{channel.title}, {how}",
        task=channel.task,
        channel=channel,
        takes=channel.takes,
        **fields,
    )
