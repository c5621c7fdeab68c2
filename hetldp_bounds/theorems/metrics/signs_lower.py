"""The first wrong item, on like metrics.

The numbered steps are those of docs/proofs/signs_lower.md.
"""

from __future__ import annotations

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.searching import climb
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import SignLattice
from hetldp_bounds.symbols import d, eps_max, t
from hetldp_bounds.tasks.metrics import Metrics
from hetldp_bounds.theorems.lemmas.first_wrong_item import (
    CAPS,
    conclude_miss,
    define_lines,
    least_miss,
    line_values,
    miss_margin,
    sine_prior,
)
from hetldp_bounds.theorems.lemmas.randomized_response import define_eta
from hetldp_bounds.theorems.metrics.ceiling import ceiling, define_ceiling
from hetldp_bounds.theorems.metrics.sign_lattices import POINTS, Charged, Lattice, charged
from hetldp_bounds.theorems.records import sharp_bound


def _charged(case: Case, choice: Choice) -> tuple[Lattice, Charged] | None:
    if not choice or case.sample.uninformative or choice["points"] - 1 > case.steps_across:
        return None
    reach, (low, high) = (choice["points"] - 1) * case.t, case.within
    centre = min(max(0.0, low + reach), high - reach)
    lattice = Lattice(case.t, case.dim, choice["points"], centre)
    found = charged(case.sample, [lattice], case.beta, choice["cap"])
    return (lattice, found[0]) if found else None


def _claim(case: Case, choice: Choice) -> Claim:
    if not (found := _charged(case, choice)):
        return Claim(-math.inf)
    lattice, (pairs, lines, charge, offsets, _) = found

    def values() -> Values:
        own = {"L": lattice.points, "theta_0": abs(lattice.centre), "nu": offsets, "Q": charge}
        own |= {"p": lattice.fixed, "s_max": pairs.score[0, 0], **ceiling(case.sample.eps)}
        alike = pairs._replace(score=own["s_max"])
        return Values(least_miss(pairs, lines, charge), **own, **line_values(alike, lines))

    return Claim(miss_margin(pairs, lines, charge, case.beta), choice, values)


def _best_parameters(case: Case) -> Choice:
    """Search the lattice and the cap."""
    fitting = [points for points in POINTS if points - 1 <= case.steps_across]
    if not fitting:
        return {}
    starts = [{"points": place, "cap": 1} for place in range(0, len(fitting), 4)]
    lists = {"points": fitting, "cap": CAPS}
    return climb(lambda choice: _claim(case, choice).margin, lists, starts)


def _family(case: Case, choice: Choice) -> SignLattice:
    with np.errstate(all="ignore"):
        found = _charged(case, choice)
    assert found
    lattice, (pairs, lines, _, offsets, _) = found
    middles = np.append(lattice.centre - offsets, lattice.centre + offsets)
    columns = lattice.values, sine_prior(lattice.points), middles
    weights = tuple(np.tile(pairs.number * lines.cap, 2).tolist())
    values, prior, between = (tuple(column.tolist()) for column in columns)
    return SignLattice(case.t, case.dim, values, prior, between, weights)


def _derive() -> Derivation:
    let = Proof()
    points = let("L", "the points of each mean's lattice, which is searched")
    centre = let("theta_0", "the size of the lattice's centre: 0, unless --mean-within forbids it")
    most = let("eta_max", "the largest tanh(ε/2)", sp.tanh(eps_max / 2))
    score = 2 * t * most / (1 - most * (centre + (points - 1) * t))
    score = let("s_max", "the most that a step changes a report's chance", score)
    lines = define_lines(let, score)
    k, i = lines.kind, let.index("i", "a point of the lattice")
    prior = 2 * sp.sin(sp.pi * i / (points + 1)) ** 2 / (points + 1)
    size = sp.Sum(prior * sp.Abs(centre + (2 * i - points - 1) * t), (i, 1, points))
    fixed = let("p", "the chance that a sign is fixed, and not a fair coin", size)
    offset = (points + 1 - 2 * k - 2 * lines.share) * t
    nu = let("nu", "how far the pair's middle point lies from the centre", offset, by=k)[k]
    ends = [1 / (1 - most * (centre + side * nu)) for side in (1, -1)]
    w = let("w", "the pair's information, over that at the mean 0", sum(ends) / 2, by=k)[k]
    slopes = let("Lambda", "one metric's slopes", lines.over_pairs(lines.slope * w) / d)
    eta = define_eta(let)
    each = no.least(define_ceiling(let, eta) ** 2 / (1 - fixed), d * eta**2)
    C = let("C", "the most that one report tells of all the metrics", each, by=no.j)
    let.step("Each metric is an independent sign, whose mean is on a lattice of spacing 2t.", score)
    let.step(
        "A sign of mean θ is fixed with the chance |θ|, and is otherwise a fair coin. Knowing "
        "which signs are fixed can only add information.",
        w,
    )
    let.step("A report's score on the fair signs has a norm of at most g.", C)
    return conclude_miss(let, lines, 4 * t**2 * slopes * no.over_tiers(C[no.j]))


BOUND = sharp_bound(
    name="signs_lower",
    title="the first wrong item, on independent signs",
    task=Metrics.name,
    side="lower",
    derive=_derive,
    judge=_claim,
    tune=_best_parameters,
    family=_family,
    tiers=64,
    precision=1e-4,
)
