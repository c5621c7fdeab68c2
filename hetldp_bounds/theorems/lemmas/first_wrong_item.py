"""A lower bound on the chance that any one of several estimates is wrong.

The proof is in docs/proofs/first_wrong_item.md, whose steps are named here. A bound that uses the
lemma lists its `Pairs`, calls `supporting_lines`, bounds Σ number·slope·V for every protocol, and
passes that to `miss_margin`. Its statement does the same with `define_lines` and `conclude_miss`.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy.special import log_ndtr, ndtr

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import BERRY_ESSEEN
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import ROUNDING
from hetldp_bounds.statements.derivation import Derivation, Proof

# The upper edges of the cells of V, as multiples of its expected value. They are narrowest there.
_BELOW, _ABOVE = np.linspace(1, 0, 110)[1:] ** 2.2, np.linspace(0, 1, 60)[1:] ** 2.6
_EDGES = np.exp(np.concatenate([-3 * _BELOW, 1.2 * _ABOVE]))
# The caps on κ that are tried, as multiples of its best value at the expected V.
CAPS = (1.07, 1.15, 1.3, 1.5, 1.75, 2.1, 2.6, 3.4, 5.0)
# A pair of the first estimand pays nothing for its cap.
_FREE_CAP = 1e3


class Pairs(NamedTuple):
    """Kinds of neighbouring parameter values, 2t apart in one estimand. Each array has one entry
    for each kind.

    Attributes
    ----------
    number : ndarray
        How many pairs of the kind there are. Each is weighted by the prior of the other estimands.
    low, high : ndarray
        The prior's mass at the two ends.
    score : float, or a column with a row for each kind
        The most by which a whole step changes the chance of any report, relative to its chance at
        the middle point.
    size : float or ndarray
        The information V that each kind is expected to get, up to a common factor. It only guides
        the search.
    is_first : bool or ndarray
        Whether the estimand is the first, so that no earlier one can be wrong.
    """

    number: Array
    low: Array
    high: Array
    score: Any
    size: Any = 1.0
    is_first: Any = False


class Lines(NamedTuple):
    """For each kind of pair: its miss chance is at least intercept − slope·V − cap·β.

    `share` is how far the middle point lies from the low end, as a share of the step. `edge`,
    `next_edge` and `kappa` describe the cell of V on which the line touches its bound.
    """

    share: Array
    intercept: Array
    slope: Array
    cap: Array
    edge: Array
    next_edge: Array
    kappa: Array


def sine_prior(points: int) -> Array:
    """Return the prior on a lattice that comes nearest to being flat without a sharp edge."""
    prior = np.sin(np.pi * np.arange(1, points + 1) / (points + 1)) ** 2
    return prior / prior.sum()


def mirrored_pairs(prior: Array) -> tuple[Array, Array, Array]:
    """Return the lower half of a symmetric prior's pairs: the count of each, and its ends."""
    half = len(prior) // 2
    count = np.where(2 * np.arange(1, half + 1) == len(prior), 1.0, 2.0)
    return count, prior[:half], prior[1 : half + 1]


def _middle_share(low: Array, high: Array, information: Any) -> Array:
    """Return the point at which a normal likelihood would make the two ends equally probable."""
    return np.clip(0.5 + np.log(low / high) / np.maximum(information, 1.0), 0.1, 0.9)


def _moments(share: Array, score: Any, information: Array) -> tuple[Array, Array, Array]:
    """Step 3: bound the mean, the deviation and the Berry–Esseen term of one end's L."""
    reach = share * score
    log_reach, spread = -np.log1p(-reach), share**2 * information
    variance = (log_reach / reach) ** 2 * spread
    mean = variance / 2 + spread * (reach / 6 + (log_reach / reach - 1) ** 2 / 2)
    deviation = np.sqrt(variance)
    return mean, deviation, BERRY_ESSEEN * (2 * log_reach - reach) / deviation


def _pair_bound(
    pairs: Pairs, share: Array, information: Array, log_cap: Any
) -> tuple[Array, Array]:
    """Steps 2 and 3: return κ(1 − H_low − H_high) and ln κ, by kind of pair and value of V."""
    ends = [
        (np.log(mass)[:, None], *_moments(part, pairs.score, information))
        for mass, part in ((pairs.low, share), (pairs.high, 1 - share))
    ]
    # Any κ up to the cap is valid. At this one the two normal tests share the middle point's mass.
    slack = math.sqrt(2 * math.pi) * np.minimum(sum(end[3] for end in ends), 0.7)
    offset = sum((log_mass - mean) / deviation for log_mass, mean, deviation, _ in ends)
    log_kappa = np.minimum((offset - slack) / sum(1 / end[2] for end in ends), log_cap)
    left = 1 - 1e-12
    for log_mass, mean, deviation, remainder in ends:
        z = (mean - log_mass + log_kappa) / deviation
        discounted = np.exp(deviation * (deviation / 2 - z) + log_ndtr(z - deviation))
        left = left - (ndtr(z) - discounted + remainder)
    # Where a step can rule out some report altogether, `left` is NaN, and the pair counts for 0.
    return np.where(left > 0, np.exp(log_kappa) * left, 0), log_kappa


def _deciding_information(pairs: Pairs, beta: float, cap: float) -> Array | None:
    """Return about the largest V, by kind of pair, at which the pairs still rule out β."""
    size, low, high = np.reshape(pairs.size, (-1, 1)), 0.3, 2e4
    paid = beta * cap * ~np.reshape(pairs.is_first, (-1, 1))
    for points in (30, 12):
        grid = np.geomspace(low, high, points)
        share = _middle_share(pairs.low[:, None], pairs.high[:, None], size * grid)
        bound, log_kappa = _pair_bound(pairs, share, size * grid, np.inf)
        holding = np.flatnonzero(pairs.number @ np.fmax(bound - paid * np.exp(log_kappa), 0) > beta)
        if not holding.size:
            return None
        low, high = grid[holding[-1]], grid[min(holding[-1] + 1, points - 1)]
    return np.broadcast_to(size * low, (len(pairs.number), 1))


def supporting_lines(pairs: Pairs, beta: float, cap: float) -> Lines | None:
    """Step 4: put a line under each pair's bound, as high as it can be where β is decided.

    `cap` is one of CAPS. The result is None if the pairs rule β out at no information.
    """
    if (expected := _deciding_information(pairs, beta, cap)) is None:
        return None
    share = _middle_share(pairs.low[:, None], pairs.high[:, None], expected)
    centre = np.maximum(expected, 1.0)
    log_cap = np.nan_to_num(_pair_bound(pairs, share, centre, np.inf)[1], nan=-np.inf)
    log_cap = log_cap + np.log(np.where(pairs.is_first, _FREE_CAP, cap)).reshape(-1, 1)
    upper = centre * _EDGES
    bound, log_kappa = _pair_bound(pairs, share, upper, log_cap)
    # A bound that holds for V up to some edge holds on every earlier cell. Past the last it is 0.
    bound = np.pad(bound, [(0, 0), (0, 1)])
    best = np.maximum.accumulate(bound[:, ::-1], axis=1)[:, ::-1]
    lower = np.pad(upper, [(0, 0), (1, 0)])

    # The line's height at the expected V is concave in its slope, so bisection finds the best.
    rows = np.arange(len(best))
    unit = np.maximum(best[:, len(_BELOW)], 1e-305) / centre[:, 0]
    least, most = np.full(len(best), -6.0), np.full(len(best), 8.0)
    for _ in range(16):
        middle = (least + most) / 2
        slope = unit * np.exp(middle)
        cell = (best + slope[:, None] * lower).argmin(axis=1)
        steeper = lower[rows, cell] > expected[:, 0]
        least, most = np.where(steeper, middle, least), np.where(steeper, most, middle)
    edge, height = lower[rows, cell], best[rows, cell]
    source = np.minimum((bound == height[:, None]).argmax(axis=1), len(_EDGES) - 1)
    return Lines(
        share=share[:, 0],
        intercept=height + slope * edge,
        slope=slope,
        cap=np.where(pairs.is_first, 0.0, np.exp(log_cap[:, 0])),
        edge=edge,
        next_edge=upper[rows, source],
        kappa=np.where(height > 0, np.exp(log_kappa[rows, source]), 0),
    )


def least_miss(pairs: Pairs, lines: Lines, charge: float) -> float:
    """Step 5: bound every protocol's worst miss chance, given `charge` ≥ Σ number·slope·V."""
    gain = pairs.number @ lines.intercept - charge * (1 + 1e-12)
    return float(gain / (1 + pairs.number @ lines.cap))


def spare_miss(pairs: Pairs, lines: Lines, beta: float) -> float:
    """Return the least charge with which a protocol can meet β."""
    allowed = beta * (1 + ROUNDING) * (1 + pairs.number @ lines.cap)
    return float(pairs.number @ lines.intercept - allowed)


def miss_margin(pairs: Pairs, lines: Lines, charge: float, beta: float) -> float:
    """Return a margin that is above 0 only if `least_miss` is above β, and is linear in ln n."""
    spare = spare_miss(pairs, lines, beta)
    return float(np.log(spare / charge)) - ROUNDING if spare > 0 else -math.inf


class LineSymbols(NamedTuple):
    """The index of a kind of pair, the number of kinds, and some symbols that take that index."""

    kind: Any
    kinds: Any
    number: Any
    share: Any
    slope: Any
    intercept: Any
    cap: Any

    def over_pairs(self, term: Any) -> Any:
        """Return the sum over all the pairs of `term`, which is written for one kind."""
        return sp.Sum(self.number * term, (self.kind, 1, self.kinds))


def define_lines(let: Proof, score: Any) -> LineSymbols:
    """Define steps 2 to 4 in sympy, for pairs that share one `score`. See `line_values`."""
    score = let("s_max", "the most that a step changes a report's chance", score)
    r, kinds = let.index("k", "a kind of pair"), let("K", "the number of kinds")

    def by_kind(name: str, meaning: str, formula: Any = None) -> Any:
        return let(name, meaning, formula, by=r)[r]

    count = by_kind("N", "the pairs of that kind, each weighted by the other estimands' prior")
    share = by_kind("x", "the share of the step from the low end to the middle point")
    slope = by_kind("lambda", "the slope of a line under the pair's bound, which is searched")
    start = by_kind("V_0", "the start of the cell of V at which that line touches the bound")
    V = by_kind("V", "an information at or past the end of that cell")
    kappa = by_kind("kappa", "the weight of success at the middle point, which is searched")
    cap = by_kind("kappa_max", "the cap on that weight; 0 if no estimand comes earlier")
    left = sp.S.One
    for end, part in (("lo", share), ("hi", 1 - share)):
        mass = by_kind(f"pi_{end}", f"the prior at the {'low' if end == 'lo' else 'high'} end")
        h = by_kind(f"h_{end}", "the most that a report's chance changes on the way", part * score)
        stretch = -sp.log(1 - h) / h
        sigma = by_kind(f"sigma_{end}", "the deviation of L", stretch * part * sp.sqrt(V))
        mean = sigma**2 / 2 + part**2 * V * (h / 6 + (stretch - 1) ** 2 / 2)
        mu = by_kind(f"mu_{end}", "the most that L's mean can be", mean)
        z = (mu - sp.log(mass / kappa)) / sigma
        normal = no.Phi(z) - sp.exp(sigma**2 / 2 - z * sigma) * no.Phi(z - sigma)
        remainder = no.berry_esseen * (2 * stretch - 1) * h / sigma
        left -= by_kind(f"H_{end}", "how well the middle is told from that end", normal + remainder)
    height = no.most(kappa * left, 0) + slope * start
    return LineSymbols(
        r, kinds, count, share, slope, by_kind("c", "the line's intercept", height), cap
    )


def conclude_miss(let: Proof, lines: LineSymbols, charge: Any) -> Derivation:
    """Finish a proof with the lemma's steps, given the formula of the `charge`."""
    Q = let("Q", "the charge: the most that Σλ·V can be", charge)
    let.step(
        "Given the public coins, a pair is the first wrong estimand with a chance above a line "
        "in V, the information that the reports hold on its step.",
        lines.intercept,
    )
    least = (lines.over_pairs(lines.intercept) - Q) / (1 + lines.over_pairs(lines.cap))
    return let.conclude(
        "Only one estimand is the first to be wrong, so the pairs' chances add.",
        no.at_least(no.miss, least),
    )


def line_values(pairs: Pairs, lines: Lines) -> dict[str, Any]:
    """Return the values for `define_lines`."""
    found = {"K": len(pairs.number), "N": pairs.number, "x": lines.share, "c": lines.intercept}
    found |= {"lambda": lines.slope, "V_0": lines.edge, "V": lines.next_edge}
    found |= {"kappa": lines.kappa, "kappa_max": lines.cap, "pi_lo": pairs.low, "pi_hi": pairs.high}
    for end, part in (("lo", lines.share), ("hi", 1 - lines.share)):
        found[f"mu_{end}"], found[f"sigma_{end}"], _ = _moments(part, pairs.score, lines.next_edge)
    return found
