"""The first wrong item, on histograms near the uniform one.

The numbered steps are those of docs/proofs/dense_lower.md.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp
from scipy.special import digamma

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.searching import climb
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.hard_families import ItemLattice, Middle
from hetldp_bounds.symbols import eps_max, t
from hetldp_bounds.theorems.histogram.extreme_reports import step_formula, step_information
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

_POINTS = (2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 30, 40)
# A group of items ends where this many items come later.
_LATER = np.array([1, 2, 3, 4, 5, 6, 7, 9, 12, 17, 26, 45, 100])


def _harmonic(items: int, moved: int) -> float:
    """Return Σ 1/(items − i) over i = 1 … moved, rounded up."""
    return float(digamma(items) - digamma(items - moved)) + 1e-13


def _moving(items: int, reach: float) -> int:
    """Step 1: return how many items can move by `reach` with no frequency below 0."""
    room = 1 / (items * reach) * (1 - 1e-12) - 1
    moved = min(int(items * -math.expm1(-max(room, 0))) + 1, items - 2)
    while moved >= 0 and _harmonic(items, moved) > room:
        moved -= 1
    return moved + 1


def _groups(items: int, moving: int) -> Array:
    """Return the last item of each group that shares its lines. The first item stands alone."""
    return np.unique(np.clip([1, *(items - _LATER), moving], 1, moving))


@lru_cache(maxsize=512)
def _lines(
    items: int, moving: int, points: int, score: float, beta: float, cap: float
) -> tuple[Pairs, Lines | None]:
    last, (count, low, high) = _groups(items, moving), mirrored_pairs(sine_prior(points))
    pairs = Pairs(
        np.outer(np.diff(last, prepend=0), count).ravel(),
        np.tile(low, len(last)),
        np.tile(high, len(last)),
        score,
        size=np.repeat(1 + 1 / (items - last), len(count)),
        is_first=np.repeat(last == 1, len(count)),
    )
    return pairs, supporting_lines(pairs, beta, cap)


def _charged(case: Case, choice: Choice) -> Charged | None:
    items, points, sample = choice["items"], choice["points"], case.sample
    reach = (points - 1) * case.t
    if items > case.dim or items * reach >= 1 or not (moving := _moving(items, reach)):
        return None
    # The least frequency caps the change in a report's chance.
    rarest = (1 / items - reach * (1 + _harmonic(items, moving - 1))) * (1 - 1e-3)
    score = 2 * case.t / (1 / np.expm1(sample.eps_max) + rarest)
    pairs, lines = _lines(items, moving, points, score, case.beta, choice["cap"])
    if lines is None:
        return None
    # Step 2: the steps are orthogonal, and the prior is symmetric.
    values, prior = (2 * np.arange(points) - points + 1) * case.t, sine_prior(points)
    lows = np.resize(values[: points // 2], len(pairs.number))
    variance, total = prior @ values**2, moving + _harmonic(items, moving)
    spreads = variance * (total - 1) + lows**2 * pairs.size
    weights = pairs.number * lines.slope
    length = weights @ pairs.size
    each, cells = step_information(sample.eps, items, length, 0, weights @ spreads)
    each = np.minimum(each, length / rarest)

    def family() -> ItemLattice:
        last = np.repeat(ends := _groups(items, moving), points // 2)
        first = np.repeat(np.append(0, ends[:-1]), points // 2) + 1
        columns = first, last, lows + 2 * case.t * lines.share, pairs.number * lines.cap
        middles = tuple(map(Middle._make, zip(*(x.tolist() for x in columns), strict=True)))
        return ItemLattice(
            case.t, items, moving, tuple(values), tuple(prior), middles, chained=True
        )

    symbols = {"D": items, "m": moving, "L": points, "f_min": rarest, "s_max": score, "C": each}
    symbols |= {"u": lows, "v": pairs.size, "v_u": variance, "g": spreads, **cells}
    return Charged(pairs, lines, 4 * case.t**2 * sample.high(each), symbols, family)


def _best_parameters(case: Case, margin: Callable[[Choice], float]) -> Choice:
    """Search the items that are used, the lattice and the cap."""
    most = min(case.dim, math.ceil(1 / case.t) - 1)
    if most < 2:
        return {}
    sizes = np.unique(np.round(most * np.geomspace(2 / most, 1, 60)).astype(int))
    sizes = np.unique([*sizes, *np.round(most * np.linspace(0.3, 1, 15)).clip(2).astype(int)])
    found = []
    # A wider lattice leaves room for fewer items, so each lattice has its own search.
    for points in _POINTS:
        fitting = int(np.searchsorted(sizes, 0.5 / ((points - 1) * case.t)))
        if points < _POINTS[-1] and 12 * points * most * case.t < 1:
            continue
        start = {"items": min(fitting, len(sizes) - 1), "points": 0, "cap": 1}
        lists = {"items": sizes.tolist(), "points": [points], "cap": CAPS}
        found.append(climb(margin, lists, [start]))
        if len(found) > 2 and margin(found[-1]) <= margin(found[-2]) <= margin(found[-3]):
            break
    return max(found, key=margin)


def _derive() -> Derivation:
    let = Proof()
    items = let("D", "the number of the d items that the family uses, which is searched")
    points = let("L", "the points of each item's lattice, which is searched")
    moving, i = let("m", "how many of the items move"), let.index("i", "a place in a list")
    rarest = let("f_min", "a frequency that every item stays above")
    moved = 1 + sp.harmonic(items - 1) - sp.harmonic(items - moving)
    let.such_that(rarest, no.at_most(rarest, 1 / items - (points - 1) * t * moved))
    score = 2 * t / (1 / (sp.exp(eps_max) - 1) + rarest)
    lines = define_lines(let, score)

    second = sp.Sum(no.sine_prior(i, points) * (2 * i - points - 1) ** 2 * t**2, (i, 1, points))
    variance, k = let("v_u", "the variance of one item's move", second), lines.kind
    low = let("u", "the move at the pair's low end", by=k)[k]
    size = let("v", "the most that the squared length of its direction can be", by=k)[k]
    total = moving + sp.harmonic(items - 1) - sp.harmonic(items - moving - 1)
    spread = variance * (total - 1) + low**2 * size
    g = let("g", "the mean squared distance from the middle point to the uniform", spread, by=k)[k]
    length = let("A", "the squared lengths, by slope", lines.over_pairs(lines.slope * size))
    spreads = let("B", "the squared distances, by slope", lines.over_pairs(lines.slope * g))
    each = no.least(step_formula(let, items, length, 0, spreads), length / rarest)
    C = let("C", "one report's part of the charge, over 4t²", each, by=no.j)
    let.step(
        "From the uniform histogram on D items, each of m items moves on a lattice of spacing "
        "2t, against the items after it.",
        rarest,
    )
    let.step("The items are placed at random, so no channel can favour a step.", C)
    return conclude_miss(let, lines, 4 * t**2 * no.over_tiers(C[no.j]))


BOUND = lattice_bound(
    _charged,
    _best_parameters,
    name="dense_lower",
    title="the first wrong item, near the uniform histogram",
    task="histogram",
    derive=_derive,
    needs=(DIM_ABOVE_ONE,),
    examples=(
        {"users": "0.5:70%,9:30%", "error": 0.004, "dim": 200},
        {"users": "0.5", "error": 0.0002, "dim": 3000},
    ),
)
