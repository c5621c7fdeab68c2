"""The first wrong item, on like metrics.

The numbered steps are those of docs/proofs/signs_lower.md.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.searching import climb
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import SignLattice
from hetldp_bounds.symbols import d, eps_max, t
from hetldp_bounds.tasks.metrics import Metrics
from hetldp_bounds.theorems.lemmas.first_wrong_item import (
    CAPS,
    conclude_miss,
    define_lines,
    sine_prior,
)
from hetldp_bounds.theorems.lemmas.lattice_families import Charged, lattice_bound
from hetldp_bounds.theorems.lemmas.randomized_response import define_eta
from hetldp_bounds.theorems.metrics.ceiling import ceiling, define_ceiling
from hetldp_bounds.theorems.metrics.sign_lattices import POINTS, Lattice, charged


def _charged(case: Case, choice: Choice) -> Charged | None:
    points, (low, high) = choice["points"], case.within
    if points - 1 > case.steps_across:
        return None
    reach = (points - 1) * case.t
    centre = min(max(0.0, low + reach), high - reach)
    lattice = Lattice(case.t, case.dim, points, centre)
    if not (ways := charged(case.sample, [lattice], case.beta, choice["cap"])):
        return None
    pairs, lines, charge, offsets, _ = ways[0]

    def family() -> SignLattice:
        middles = np.append(centre - offsets, centre + offsets)
        columns = lattice.values, sine_prior(points), middles, np.tile(pairs.number * lines.cap, 2)
        values, prior, between, weights = (tuple(column.tolist()) for column in columns)
        return SignLattice(case.t, case.dim, values, prior, between, weights)

    # On one lattice, every kind of pair has the same score.
    score = pairs.score[0, 0]
    symbols = {"L": points, "theta_0": abs(centre), "nu": offsets, "p": lattice.fixed}
    symbols |= {"s_max": score, **ceiling(case.sample.eps)}
    return Charged(pairs._replace(score=score), lines, charge, symbols, family)


def _best_parameters(case: Case, margin: Callable[[Choice], float]) -> Choice:
    """Search the lattice and the cap."""
    fitting = [points for points in POINTS if points - 1 <= case.steps_across]
    if not fitting:
        return {}
    starts = [{"points": place, "cap": 1} for place in range(0, len(fitting), 4)]
    return climb(margin, {"points": fitting, "cap": CAPS}, starts)


def _derive() -> Derivation:
    let = Proof()
    points = let("L", "the points of each mean's lattice, which is searched")
    centre = let("theta_0", "the size of the lattice's centre: 0, unless --mean-within forbids it")
    most = let("eta_max", "the largest tanh(ε/2)", sp.tanh(eps_max / 2))
    score = 2 * t * most / (1 - most * (centre + (points - 1) * t))
    lines = define_lines(let, score)
    k, i = lines.kind, let.index("i", "a point of the lattice")

    size = sp.Sum(
        no.sine_prior(i, points) * sp.Abs(centre + (2 * i - points - 1) * t), (i, 1, points)
    )
    fixed = let("p", "the chance that a sign is fixed, and not a fair coin", size)
    offset = (points + 1 - 2 * k - 2 * lines.share) * t
    nu = let("nu", "how far the pair's middle point lies from the centre", offset, by=k)[k]
    ends = [1 / (1 - most * (centre + side * nu)) for side in (1, -1)]
    w = let("w", "the pair's information, over that at the mean 0", sum(ends) / 2, by=k)[k]
    slopes = let("Lambda", "one metric's slopes", lines.over_pairs(lines.slope * w) / d)
    eta = define_eta(let)
    each = no.least(define_ceiling(let, eta) ** 2 / (1 - fixed), d * eta**2)
    C = let("C", "the most that one report tells of all the metrics", each, by=no.j)
    let.step(
        "Each metric is an independent sign, whose mean is on a lattice of spacing 2t.", "s_max"
    )
    let.step(
        "A sign of mean θ is fixed with the chance |θ|, and is otherwise a fair coin. Knowing "
        "which signs are fixed can only add information.",
        w,
    )
    let.step("A report's score on the fair signs has a norm of at most g.", C)
    return conclude_miss(let, lines, 4 * t**2 * slopes * no.over_tiers(C[no.j]))


BOUND = lattice_bound(
    _charged,
    _best_parameters,
    name="signs_lower",
    title="the first wrong item, on independent signs",
    task=Metrics.name,
    derive=_derive,
)
