"""Makes the records of the catalogue's sharp bounds, and fills in what they have in common."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.designs import Given
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation
from hetldp_bounds.statements.design_scope import DESIGN
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.theorems.lemmas.randomized_response import side_values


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


def for_designs(
    bound: Bound, name: str, derive: Callable[[bool], Derivation], *examples: Choice, **changes: Any
) -> Bound:
    """Return `bound` for asymmetric yes/no designs. ``derive(True)`` is its statement for them."""

    def judge(case: Case, choice: Choice) -> Claim:
        return bound.evaluator.claim(case, choice).carried(lambda: side_values(case.sample))

    return replace(
        bound,
        name=name,
        takes=(Given.YES_NO,),
        scope=DESIGN if bound.side == "lower" else bound.scope,
        derive=lambda: derive(True),
        judge=judge,
        examples=examples,
        **{"title": f"{bound.title}, for an asymmetric design", **changes},
    )
