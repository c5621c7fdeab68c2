"""What the bounds share when each tier may have a mean of its own.

The lower bounds' family is that of docs/proofs/population_lower.md, whose steps are named here.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.designs import Designs, Given
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.statements.notation import eps_j, j, over_tiers
from hetldp_bounds.symbols import n

TIERS_MAY_DIFFER = Hypothesis(
    "--weights population on several tiers", test=lambda case: case.equal_weights
)
_EVERYONE_TELLS = Hypothesis(
    "every ε above 0",
    test=lambda c: not c.equal_weights or c.sample.n_informative > c.sample.n * (1 - 1e-9),
)


def weighted_alike(*needs: Hypothesis) -> dict[str, Any]:
    """Return the fields of an upper bound for the estimate that gives every user one weight."""
    return {
        "options": {"weights": "population"},
        "equal_weights": True,
        "needs": (TIERS_MAY_DIFFER, _EVERYONE_TELLS, *needs),
    }


def for_unlike_tiers(inner: Bound, **changes: Any) -> Bound:
    """Return the record of a lower bound that applies `inner` to tiers whose values differ."""
    return replace(inner, equal_weights=True, needs=(TIERS_MAY_DIFFER, *inner.needs), **changes)


def define_share_gap(let: Definitions) -> Any:
    """Define Δ, whose value is the case's `share_gap`."""
    return let("Delta", "half the sum, over the tiers, of |count/n − share of the population|")


class Dilution(NamedTuple):
    """A family in which tier j has the frequency centre + u_j·(φ − centre), for a common φ.

    Attributes
    ----------
    sample : Sample
        The users, with the designs whose answers at the frequency φ are their reports.
    reach : float
        The population's frequency moves by at least this share of what φ moves.
    """

    sample: Any
    reach: float


def part_followed(sample: Sample, cap: float) -> Array:
    """Step 1: return u, the part of the way from the centre to φ that each tier goes."""
    return np.minimum(cap / sample.eta**2, 1)


def dilution(case: Case, centre: float, not_centre: float, cap: float) -> Dilution:
    """Steps 1 to 3: return the family in which the tiers of η² up to `cap` follow φ in full."""
    sample, coins = case.sample, case.sample.coins
    follows = part_followed(sample, cap)
    stays = 1 - follows
    # A report's chances at φ = 0 and at φ = 1, on the side where they do not cancel.
    yes_at_zero = coins.q + coins.lift * centre * stays
    no_at_one = coins.not_p + coins.lift * not_centre * stays
    sides = np.log1p(coins.lift * follows / np.array([yes_at_zero, no_at_one])).T
    designs = Designs(Given.YES_NO, sides, np.full(len(sides), None))
    return Dilution(replace(sample, designs=designs, _kept={}), least_reach(case, follows))


def least_reach(case: Case, follows: Array) -> float:
    """Step 3: return the least part of the way that the population follows, given each tier's."""
    # The sum is rounded, and the reach must not be overstated.
    return float(1 - case.sample.shares @ (1 - follows) - case.share_gap) - 1e-13


def define_reach(let: Definitions, follows: Any, name: str) -> Any:
    """Define `least_reach` in sympy. The symbol `Delta` needs a value."""
    least = 1 - over_tiers(1 - follows) / n - define_share_gap(let)
    return let(name, "the least part of the way that the population follows the family", least)


def best_cap(squares: Array, margin: Callable[[float], float]) -> float:
    """Search the cap, on a grid from the least of `squares` to the largest, then near the best."""
    if not len(squares):
        return 1.0
    least, most = float(squares.min()), float(squares.max())
    best, step = max(np.geomspace(least, most, 9).tolist(), key=margin), (most / least) ** (1 / 8)
    for _ in range(3):
        step = step**0.5
        best = max((best, max(best / step, least), min(best * step, most)), key=margin)
    return best


def define_dilution(let: Definitions, centre: Any) -> tuple[Any, dict[str, Any]]:
    """Steps 1 to 3 in sympy: return the reach m, and formulas for what the two answers reveal.

    `centre` is a frequency. The symbols `cap` and `Delta` need values.
    """
    eta = let("eta_0", "the share of the signal that a report keeps", sp.tanh(eps_j / 2), by=j)[j]
    cap = let("cap", "the largest eta_0² of a tier that follows the family in full; any is valid")
    u = let("u", "the part of the way that a tier follows it", no.least(1, cap / eta**2), by=j)[j]
    reach = define_reach(let, u, "m")
    sides = {
        name: sp.log(1 + eta * u / ((1 - eta) / 2 + eta * fixed * (1 - u)))
        for name, fixed in (("eps_yes", centre), ("eps_no", 1 - centre))
    }
    return reach, sides
