"""A chain of Le Cam pairs: means 2t apart, of which no estimate is near two."""

from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import discounted_half, excess, normal_gap, rising_root
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_least
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.hard_families import Points
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import k

_MOST_POINTS = 256


def lengths(case: Case, most: int) -> list[int]:
    """Return a geometric grid of the chains' lengths that fit; empty if not even two means do."""
    longest = min(int(case.steps_across) + 1, most)
    return sorted({round(x) for x in np.geomspace(2, longest, 16)}) if longest >= 2 else []


def layout(case: Case, choice: Choice) -> tuple[Array, Array]:
    """Return the chain's means, as near 0 as they may be, and its prior."""
    points = min(choice.get("points", 2), int(case.steps_across) + 1)
    low, high = case.within
    half = (points - 1) * case.t
    means = min(max(0.0, low + half), high - half) + np.linspace(-half, half, points)
    # At large ε, a mean a rounding error short of ±1 is a far harder case than ±1.
    means = np.where(1 - np.abs(means) < 1e-15, np.sign(means), means)
    prior = np.array(choice.get("prior", ()))
    if len(prior) != points:
        prior = np.sin(np.pi * np.arange(1, points + 1) / (points + 1)) ** 2
    return np.clip(means, low, high), prior / prior.sum()


def family(case: Case, parameters: Choice) -> Points:
    means, prior = layout(case, parameters)
    return Points(case.t, tuple(means.tolist()), tuple(prior.tolist()))


def report_chances(case: Case, means: Array) -> tuple[Array, Array]:
    """Return the chances of the reports +1 and −1, by mean and tier."""
    return Coins.symmetric(case.sample.eps).chances((1 + means) / 2, (1 - means) / 2)


def _overlaps(case: Case, means: Array, prior: Array) -> Array:
    """Bound ∫ min(πP, π′P′) from below for each pair of neighbours."""
    counts, move = case.sample.counts, case.sample.eta * case.t
    assert counts is not None
    heads, tails = report_chances(case, means)
    p, q, here, there = heads[:-1], tails[:-1], prior[:-1], prior[1:]

    # Le Cam's inequality needs only the Hellinger distance, and serves where users are few.
    hellinger = sum((move / (np.sqrt(x[:-1]) + np.sqrt(x[1:]))) ** 2 for x in (heads, tails)) / 2
    hellinger = np.minimum(hellinger * (1 + 2e-15), 1)
    product = here * there * np.exp(2 * np.log1p(-hellinger) @ counts)
    both = here + there
    coarse = 2 * product / (both + np.sqrt(np.maximum(both**2 - 4 * product, 0) + 1e-15 * both**2))

    up, down = np.log1p(move / p), np.log1p(-move / q)
    divergence, target = p * excess(up) + q * excess(down), np.log(here / there)

    def tilted(tilt: Array) -> tuple[Array, Array, Array]:
        """Return K′ − target, K″, and each report's variance under the tilt."""
        rise, fall = np.expm1(tilt[:, None] * up), np.expm1(tilt[:, None] * down)
        norm = p * (1 + rise) + q * (1 + fall)
        spread = p * q * (1 + rise) * (1 + fall) / norm**2
        slope = ((p * up * rise + q * down * fall - divergence) / norm) @ counts
        return slope - target, (spread * (up - down) ** 2) @ counts, spread

    def imbalance(tilt: Array) -> tuple[Array, Array]:
        offset, variance, _ = tilted(tilt)
        return np.nan_to_num(offset), variance

    tilt = rising_root(imbalance, 0.5 + target / (2 * divergence @ counts), 0.0, 1.0, 1e-6)
    offset, variance, spread = tilted(tilt)
    s = tilt[:, None]
    cumulant = np.log1p(p * excess(s * up) + q * excess(s * down) - s * divergence) @ counts
    third = (spread * (1 - 2 * spread) * (up - down) ** 3) @ counts
    deviation = np.sqrt(variance)
    factor = discounted_half(tilt * deviation) + discounted_half((1 - tilt) * deviation)
    fine = here * np.exp(cumulant - tilt * target - np.abs(offset))
    fine = fine * (factor - normal_gap(variance, third))
    return np.maximum(coarse, np.where(np.isfinite(fine), fine, 0))


def _claim(case: Case, choice: Choice) -> Claim:
    if case.steps_across < 1:
        return Claim(-np.inf)
    means, prior = layout(case, choice)
    miss = float(_overlaps(case, means, prior).sum())
    return Claim(miss_at_least(miss, case.beta), {"points": len(means)})


def _best_parameters(case: Case) -> Choice:
    def margin(points: int) -> float:
        return _claim(case, {"points": points}).margin

    grid = lengths(case, _MOST_POINTS)
    best = max(grid, key=margin, default=2)
    near = {round(best * factor) for factor in (0.85, 0.93, 1, 1.07, 1.15)} | {best - 1, best + 1}
    return {"points": max(sorted(x for x in near if 2 <= x <= _MOST_POINTS), key=margin)}


def chain_steps() -> tuple[Step, Any]:
    """Return the step that every chain shares, and the overlap of one pair."""
    j = sp.Symbol("j")
    overlap = sp.Function("O")(j)
    text = (
        "On ±1 data, every ε-LDP report can be made from randomized response. Take k means 2t "
        "apart, with a prior π, and let O(j) be the overlap ∫min(πP) of neighbours j and j + 1."
    )
    return Step(text, no.at_least(no.miss, sp.Sum(overlap, (j, 1, k - 1)))), overlap


def _derive() -> Derivation:
    first, overlap = chain_steps()
    (here, there), s, v = no.named("pi_j pi_next"), no.s, no.v
    cumulant = sp.Function("K")(s)
    factor = no.discounted_half(s * sp.sqrt(v)) + no.discounted_half((1 - s) * sp.sqrt(v))
    pair = here ** (1 - s) * there**s * sp.exp(cumulant) * (factor - no.normal_gap(v, no.rho))
    steps = (
        first,
        Step(
            "Tilt by the s in (0, 1) that balances a pair. K is the log moment generating "
            "function of its log-likelihood ratio.",
            no.equal(cumulant.diff(s), sp.log(here / there)),
        ),
        Step(
            "Berry–Esseen, with the tilted variance v and third moments ρ.",
            no.at_least(overlap, pair),
        ),
    )
    return Derivation(no.at_least(no.miss, first.statement.rhs.xreplace({overlap: pair})), steps)


BOUND = Bound(
    name="chain_lower",
    title="a chain of Le Cam pairs",
    source=proof("chain_lower"),
    task="mean",
    side="lower",
    grade="sharp",
    derive=_derive,
    judge=_claim,
    tune=_best_parameters,
    family=family,
    tiers=512,
)
