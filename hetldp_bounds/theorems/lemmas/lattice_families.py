"""What the bounds by the first wrong item share."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.hard_families import Family
from hetldp_bounds.theorems.lemmas.first_wrong_item import (
    Lines,
    Pairs,
    least_miss,
    line_values,
    miss_margin,
)
from hetldp_bounds.theorems.records import sharp_bound


class Charged(NamedTuple):
    """A family's pairs and their lines, the charge Σλ·V, and the values of its own symbols."""

    pairs: Pairs
    lines: Lines
    charge: float
    symbols: Mapping[str, Any]
    family: Callable[[], Family]


def lattice_bound(
    charged: Callable[[Case, Choice], Charged | None],
    tune: Callable[[Case, Callable[[Choice], float]], Choice],
    **fields: Any,
) -> Bound:
    """Return the bound of one family. ``charged(case, choice)`` is None if it does not fit."""

    def judge(case: Case, choice: Choice) -> Claim:
        if not choice or case.sample.uninformative or not (found := charged(case, choice)):
            return Claim(-math.inf)
        pairs, lines, charge, symbols, _ = found

        def values() -> Values:
            miss = least_miss(pairs, lines, charge)
            return Values(miss, Q=charge, **symbols, **line_values(pairs, lines))

        return Claim(miss_margin(pairs, lines, charge, case.beta), choice, values)

    def family(case: Case, choice: Choice) -> Family:
        with np.errstate(all="ignore"):
            found = charged(case, choice)
        assert found
        return found.family()

    return sharp_bound(
        side="lower",
        judge=judge,
        tune=lambda case: tune(case, lambda choice: judge(case, choice).margin),
        family=family,
        tiers=64,
        precision=1e-4,
        **fields,
    )
