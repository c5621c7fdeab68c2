"""The first wrong item, on histograms in which a few of many items are present.

The numbered steps are those of docs/proofs/sparse_lower.md.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import betainc

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.searching import climb
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.hard_families import ItemLattice, Middle
from hetldp_bounds.symbols import d, eps_max, t
from hetldp_bounds.theorems.histogram.extreme_reports import step_formula, step_information
from hetldp_bounds.theorems.lemmas.first_wrong_item import (
    CAPS,
    Lines,
    Pairs,
    conclude_miss,
    define_lines,
    supporting_lines,
)
from hetldp_bounds.theorems.lemmas.lattice_families import Charged, lattice_bound

# The sinks, over √d; and the items that the prior would raise, over the most that fit.
_SINKS = (0.25, 0.4, 0.7, 1.0, 1.5, 2.2, 3.3, 5.0, 8.0, 13.0, 20.0, 40.0)
_FILLS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.6, 2.0, 3.0, 5.0)


def _at_most(count: int, among: int, chance: float) -> float:
    """Return the chance that `count` or fewer of so many items are raised."""
    if not 0 <= count < among:
        return float(count >= 0)
    return float(1 - betainc(count + 1, among - count, chance))


@lru_cache(maxsize=512)
def _lines(
    count: float, chance: float, score: float, beta: float, cap: float
) -> tuple[Pairs, Lines | None]:
    pairs = Pairs(np.array([count]), np.array([1 - chance]), np.array([chance]), score)
    return pairs, supporting_lines(pairs, beta, cap)


def _charged(case: Case, choice: Choice) -> Charged | None:
    dim, sinks, step, sample = case.dim, choice["sinks"], 2 * case.t, case.sample
    # Step 1: each free item is raised to 2t with one chance, given that the total fits.
    free, most = dim - sinks, math.floor(case.steps_across)
    if free < 1 or most < 1:
        return None
    chance = min(choice["fill"] * most / free, 0.5)
    fits = [_at_most(most - others, free - others, chance) for others in range(4)]
    if fits[1] < 1e-3:
        return None
    # The margin covers the rounding in the binomial law.
    count = free * fits[1] / fits[0] * (1 - 1e-10 - 1e-14 * free)
    pairs, lines = _lines(count, chance, step * np.expm1(sample.eps_max), case.beta, choice["cap"])
    if lines is None:
        return None
    # Step 2: the other raised items, and the mass that they leave to the sinks.
    raised, middle = (free - 1) * chance * fits[2] / fits[1], step * float(lines.share[0])
    pairs_raised = (free - 1) * (free - 2) * chance**2 * fits[3] / fits[1]
    left = 1 - middle - step * raised
    left_squared = left**2 + step**2 * (pairs_raised + raised - raised**2)
    skew = middle + left / sinks**2 - (1 + 1 / sinks) / dim
    spread = step**2 * raised + middle**2 + left_squared / sinks - 1 / dim
    each, cells = step_information(sample.eps, dim, 1 + 1 / sinks, skew, spread)

    def family() -> ItemLattice:
        middles = (Middle(1, free, middle, 1.0),)
        prior = 1 - chance, chance
        return ItemLattice(case.t, dim, free, (0.0, step), prior, middles, most_raised=most)

    symbols = {"S": sinks, "p": chance, "M": most, "s_max": pairs.score, "C": each, **cells}
    symbols |= {"F": fits, "R": raised, "w": left, "w_2": left_squared, "A": skew, "B": spread}
    charge = count * lines.slope[0] * step**2 * sample.high(each)
    return Charged(pairs, lines, charge, symbols, family)


def _best_parameters(case: Case, margin: Callable[[Choice], float]) -> Choice:
    sinks = sorted({min(math.ceil(x * math.sqrt(case.dim)), case.dim - 2) for x in _SINKS})
    starts = [{"sinks": len(sinks) // 3, "fill": fill, "cap": 3} for fill in (2, 6)]
    return climb(margin, {"sinks": sinks, "fill": _FILLS, "cap": CAPS}, starts)


def _derive() -> Derivation:
    let = Proof()
    sinks = let("S", "the number of items that share the mass left over, which is searched")
    p = let("p", "the chance that another item is raised to 2t, which is searched")
    most, free = let("M", "the most items that can be raised, ⌊1/2t⌋"), d - sinks

    i = let.index("i", "1 more than a number of items that are set aside")
    y = let.index("y", "a count")
    law = sp.Sum(no.binomial_chance(y, free - i + 1, p), (y, 0, most - i + 1))
    F = let("F", "the chance that the rest fit, if those set aside are raised", law, by=i)

    def fits(others: int) -> Any:
        return F[others + 1]

    score = 2 * t * (sp.exp(eps_max) - 1)
    lines = define_lines(let, score)
    count, middle = lines.number.subs(lines.kind, 1), 2 * t * lines.share.subs(lines.kind, 1)
    let.such_that(lines.number, no.equal(lines.number, free * fits(1) / fits(0)))
    raised = let("R", "the mean number of other raised items", (free - 1) * p * fits(2) / fits(1))
    twice = (free - 1) * (free - 2) * p**2 * fits(3) / fits(1)
    left = let("w", "the mean mass of the sinks", 1 - middle - 2 * t * raised)
    second = let("w_2", "its mean square", left**2 + 4 * t**2 * (twice + raised - raised**2))
    skew = middle + left / sinks**2 - (1 + 1 / sinks) / d
    A = let("A", "the excess over the uniform histogram, weighted by the squared step", skew)
    spread = 4 * t**2 * raised + middle**2 + second / sinks - 1 / d
    B = let("B", "the mean squared distance from the middle point to the uniform", spread)
    each = step_formula(let, d, 1 + 1 / sinks, A, B)
    C = let("C", "the most information of one report, over 4t²", each, by=no.j)
    charge = count * lines.slope.subs(lines.kind, 1) * 4 * t**2 * no.over_tiers(C[no.j])
    let.step(
        "Each item but the sinks is absent, or is raised to 2t, given that the total fits.", raised
    )
    let.step("The items are placed at random, so no channel can favour a step.", C)
    return conclude_miss(let, lines, charge)


BOUND = lattice_bound(
    _charged,
    _best_parameters,
    name="sparse_lower",
    title="the first wrong item, among many that are absent",
    task="histogram",
    derive=_derive,
    examples=(
        {"users": "0.3", "error": 0.2, "dim": 5000},
        {"users": "0.01", "error": 0.3, "dim": 900},
    ),
    needs=(Hypothesis("three items or more", test=lambda case: case.dim > 2),),
)
