"""Which answer speaks for the trait, in rows that have only an ε."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.designs import Designs
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.planned import StoredPlan

_SETTLE = (
    "Where a yes speaks for the trait, as in warner(0.7), give ‹yes_speaks=for›. Where it speaks "
    "against it, as in warner(0.3), give ‹yes_speaks=against›. Or write each row's design in "
    "place of its ε"
)


def oriented(answers: Answers, reversed_eps: Array, always_no: float | None) -> Answers:
    """Return yes/no answers in which every yes speaks for the trait.

    `reversed_eps` is what `bare_and_reversed` returned. The designs allow for `always_no`.
    """
    if not (len(reversed_eps) or always_no):
        return answers
    swapped, changes = swapped_rows(answers, reversed_eps), dict[str, Any]()
    if len(reversed_eps):
        changes["counts"] = np.where(swapped[:, None], answers.counts[:, ::-1], answers.counts)
        changes["source"] = f"{answers.source}; a yes taken as speaking against the trait"
    if always_no:
        if answers.written is not None:
            swapped |= [bool(design and design.reversed) for design in answers.written]
        changes["designs"] = Designs.with_always_no(answers.designs, always_no, swapped)
    groups = {
        name: oriented(part, reversed_eps, always_no) for name, part in answers.groups.items()
    }
    return replace(answers, groups=groups, **changes)


def swapped_rows(answers: Answers, reversed_eps: Array) -> Array:
    """Return which rows have one of these ε and no design."""
    return np.isin(answers.eps, reversed_eps) & answers.is_bare


def bare_and_reversed(answers: Answers, plan: StoredPlan | None, yes_speaks: str | None) -> Array:
    """Return the ε of the rows that have no design, and in which a yes speaks against the trait.

    The reader has seen to the rows that have a design. For the others, `yes_speaks` says how it is,
    or else the plan does.
    """
    is_bare = answers.is_bare & (answers.eps >= LEAST_EPS)
    if yes_speaks is not None:
        if not is_bare.any():
            raise InputError("‹yes_speaks› is for answers with only an ε, but these have a design")
        return answers.eps[is_bare] if yes_speaks == "against" else np.empty(0)
    if plan is None or not is_bare.any():
        return np.empty(0)
    if plan.written is None:
        raise InputError(
            f"{plan.name} is of an older format, which kept a design's ε and lost its direction. "
            + _SETTLE
        )
    planned = plan.eps[plan.tiers_of(answers)]
    is_reversed = np.zeros(len(is_bare), bool)
    for design in (design for design in plan.written if design.reversed and design.is_plain):
        rows = is_bare & (planned == design.eps) & (answers.eps <= design.eps * 1.001)
        for other in plan.written if rows.any() else ():
            if other.eps == design.eps and other.is_plain and not other.reversed:
                raise InputError(
                    f"{plan.name} has both {quoted(other.spec)} and {quoted(design.spec)} at ε = "
                    f"{design.eps:g}, and the answers do not say which of them was run. {_SETTLE}"
                )
        # Where other rows of this ε have their design written out, a bare ε means what it says.
        is_reversed |= rows & ~np.isin(answers.eps, answers.eps[~is_bare])
    return answers.eps[is_reversed]
