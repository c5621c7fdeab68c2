"""The moments of a cap mechanism's report in sympy, as the statements for a vector use them.

The formulas are those of docs/proofs/sphere.md. They are for data in the unit ball.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.channels.caps import Cap, CapChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.notation import eps_j, j
from hetldp_bounds.symbols import d


class CapSymbols(NamedTuple):
    """The symbols for tier j. The first three are what the second moments are made from."""

    gamma: Any
    mass: Any
    first: Any
    density: Any
    radius: Any


def cap_mass(cosine: Any) -> Any:
    """Return the share of the unit sphere whose cosine with a given direction is that or more."""
    return sp.betainc_regularized((d - 1) / 2, sp.S.Half, 0, 1 - cosine**2) / 2


def define_cap(let: Definitions, channel: CapChannel) -> CapSymbols:
    """Define each tier's cap, and the norm of its reports. `cap_values` fills them in."""
    gamma = let("gamma", "the cosine at the edge of the cap; any from 0 to 1 is valid", by=j)[j]
    on_a_line = no.either(sp.S.Half, no.equal(d, 1), cap_mass(gamma))
    mass = let("m_0", "the cap's share of the sphere", on_a_line, by=j)[j]
    hemisphere = sp.gamma(d / 2) / (2 * sp.sqrt(sp.pi) * sp.gamma((d + 1) / 2))
    moment = hemisphere * (1 - gamma**2) ** ((d - 1) / 2)
    first = let("m_1", "the uniform law's mean cosine, counted on the cap only", moment, by=j)[j]
    gain = 1 - sp.exp(-eps_j)
    on_cap = 1 / (sp.exp(-eps_j) + gain * mass)
    density = let("h", "a report's density on the cap, against the uniform law", on_cap, by=j)[j]
    radius = let("B", "the norm that makes a report unbiased", 1 / (density * gain * first), by=j)
    if (edge := channel.edge(radius[j])) is not None:
        # On a line, every cap is half of the sphere.
        let.such_that(gamma, no.equal(gamma, edge and no.either(0, no.equal(d, 1), edge)))
    return CapSymbols(gamma, mass, first, density, radius[j])


def define_moments(let: Definitions, channel: CapChannel) -> tuple[CapSymbols, Any, Any, Any]:
    """Define and return, for tier j: the cap, two second moments of a report, and its weight.

    The moments are along its user's direction, and across it.
    """
    cap = define_cap(let, channel)
    on_cap = (cap.mass + (d - 1) * cap.gamma * cap.first) / d
    square = cap.density * (sp.exp(-eps_j) / d + (1 - sp.exp(-eps_j)) * on_cap)
    meaning = "a report's second moment along its user's direction"
    along = let("V_par", meaning, cap.radius**2 * square, by=j)[j]
    rest = no.either(0, no.equal(d, 1), (cap.radius**2 - along) / (d - 1))
    across = let("V_perp", "that along any direction at right angles to it", rest, by=j)[j]
    return cap, along, across, define_weights(let, cap)


def relative_weights(case: Case, cap: Cap) -> Array:
    """Return each tier's weight up to a factor: 1/B², unless every user must have the same."""
    return np.ones(len(cap.radius)) if case.equal_weights else (cap.radius.min() / cap.radius) ** 2


def unit_weights(case: Case, cap: Cap) -> Array | None:
    """Return each tier's weight, over the least that the sum of the weights can be."""
    weight = relative_weights(case, cap)
    return weight / total if (total := case.sample.low(weight)) > 0 else None


def define_weights(let: Definitions, cap: CapSymbols) -> Any:
    """Define the weight of a user of tier j."""
    total = let("W", "the sum of the weights before they are scaled", no.over_tiers(cap.radius**-2))
    return let("w", "a user's weight", 1 / (total * cap.radius**2), by=j)[j]


def cap_values(cap: Cap) -> dict[str, Any]:
    """Return the values for `define_cap`."""
    return {"gamma": cap.gamma, "B": cap.radius}
