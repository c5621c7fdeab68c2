"""One common item, whose place no channel knows. This is the hard case at a large ε.

The numbered steps are those of docs/proofs/heavy_lower.md.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.searching import climb
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.hard_families import ItemLattice
from hetldp_bounds.symbols import d, eps_max, t
from hetldp_bounds.theorems.histogram.extreme_reports import Extremes, define_extremes, extremes
from hetldp_bounds.theorems.lemmas.first_wrong_item import (
    CAPS,
    Lines,
    Pairs,
    conclude_miss,
    define_lines,
    mirrored_pairs,
    sine_prior,
    supporting_lines,
)
from hetldp_bounds.theorems.lemmas.lattice_families import Charged, lattice_bound

_POINTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30, 40, 60)
_CENTRES = tuple(x / 20 for x in range(2, 19))


def _information(cells: Extremes, frequency: Any) -> Any:
    """Step 2: bound a report's information over 4t², on cells of k, in numpy or in sympy."""
    first, last, floor, items = cells
    others = items - 1
    favoured = last * ((items - first) / others) ** 2
    favoured /= floor + frequency + (1 - frequency) * (first - 1) / others
    passed_over = (items - first) * (last / others) ** 2
    passed_over /= floor + (1 - frequency) * first / others
    return cells.lift(first) * (favoured + passed_over) / items


@lru_cache(maxsize=256)
def _most_information(
    eps: tuple[float, ...], items: int, centre: float, reach: float
) -> tuple[Array, dict[str, Array]]:
    cells = extremes(eps, items, 4096, 0.5)
    ends = _information(cells, centre - reach), _information(cells, centre + reach)
    return cells.worst((ends[0] + ends[1]) / 2)


@lru_cache(maxsize=256)
def _lines(points: int, score: float, beta: float) -> tuple[Pairs, Lines | None]:
    pairs = Pairs(*mirrored_pairs(sine_prior(points)), score, is_first=True)
    return pairs, supporting_lines(pairs, beta, CAPS[0])


def _charged(case: Case, choice: Choice) -> Charged | None:
    points, centre, sample = choice["points"], choice["centre"], case.sample
    reach = (points - 1) * case.t
    if (rarest := min(centre, 1 - centre) - reach) < 1e-6:
        return None
    # Step 1: neither the item nor the rest is ever rare.
    score = 2 * case.t / (1 / np.expm1(sample.eps_max) + rarest)
    pairs, lines = _lines(points, score, case.beta)
    if lines is None:
        return None
    each, cells = _most_information(tuple(sample.eps.tolist()), case.dim, centre, reach)

    def family() -> ItemLattice:
        values = centre + (2 * np.arange(points) - points + 1) * case.t
        return ItemLattice(case.t, case.dim, 1, tuple(values), tuple(sine_prior(points)), ())

    charge = pairs.number @ lines.slope * 4 * case.t**2 * sample.high(each)
    symbols = {"L": points, "f_0": centre, "s_max": score, "C": each, **cells}
    return Charged(pairs, lines, charge, symbols, family)


def _best_parameters(case: Case, margin: Callable[[Choice], float]) -> Choice:
    usual = min(int(np.searchsorted(_POINTS, 0.9 / case.t**0.5)), len(_POINTS) - 1)
    starts = [{"points": place, "centre": _CENTRES.index(0.5)} for place in (0, usual)]
    return climb(margin, {"points": _POINTS, "centre": _CENTRES}, starts)


def _derive() -> Derivation:
    let = Proof()
    points = let("L", "the points of the item's lattice, which is searched")
    centre, reach = let("f_0", "the lattice's centre, which is searched"), (points - 1) * t
    score = 2 * t / (1 / (sp.exp(eps_max) - 1) + no.least(centre, 1 - centre) - reach)

    lines, cells = define_lines(let, score), define_extremes(let, d)
    each = (_information(cells, centre - reach) + _information(cells, centre + reach)) / 2
    C = let("C", "the most information of one report, over 4t²", each, by=no.j)
    charge = lines.over_pairs(lines.slope) * 4 * t**2 * no.over_tiers(C[no.j])
    let.step(
        "One item's frequency lies on a lattice of spacing 2t, and the others share the rest.",
        "s_max",
    )
    let.step("The item is placed at random. A report's information is convex in its frequency.", C)
    return conclude_miss(let, lines, charge)


BOUND = lattice_bound(
    _charged,
    _best_parameters,
    name="heavy_lower",
    title="one common item at a random place",
    task="histogram",
    derive=_derive,
    needs=(DIM_ABOVE_ONE,),
    examples=({"users": "3:70%,5:30%", "error": 0.02, "dim": 9000},),
)
