"""A chain of Le Cam pairs: means 2t apart, so that no estimate is close to two of them.

The numbered steps are those of docs/proofs/chain_lower.md. Arrays have a row for each pair of
neighbouring means, and a column for each tier.
"""

from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import rising_root
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_least
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.hard_families import Points
from hetldp_bounds.statements.notation import J, j, n_j, over_tiers
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.likelihood_ratio import LogRatio, hellinger
from hetldp_bounds.theorems.lemmas.randomized_response import define_eta, define_lift
from hetldp_bounds.theorems.records import sharp_bound

_MOST_POINTS = 256


def layout(case: Case, choice: Choice) -> tuple[Array, Array]:
    """Step 1: return the chain's means, as near the hardest mean as they may be, and its prior."""
    points = min(choice.get("points", 2), int(case.steps_across) + 1)
    low, high = case.within
    half = (points - 1) * case.t
    centre = min(max(case.sample.hardest_mean(), low + half), high - half)
    means = centre + np.linspace(-half, half, points)
    # At large ε, a mean a rounding error short of ±1 is a far harder case than ±1.
    means = np.where(1 - np.abs(means) < 1e-15, np.sign(means), means)
    prior = np.array(choice.get("prior", ()))
    if len(prior) != points:
        prior = np.sin(np.pi * np.arange(1, points + 1) / (points + 1)) ** 2
    return np.clip(means, low, high), prior / prior.sum()


def report_chances(case: Case, means: Array) -> tuple[Array, Array]:
    """Step 1: return the chances of the reports +1 and −1, by mean and tier."""
    return case.sample.coins.chances((1 + means) / 2, (1 - means) / 2)


def _claim(case: Case, choice: Choice) -> Claim:
    if case.steps_across < 1:
        return Claim(-np.inf)
    counts, (means, prior) = case.sample.counts, layout(case, choice)
    assert counts is not None
    heads, tails = report_chances(case, means)
    # From one mean to the next, the chance of the report +1 rises by this much.
    rise = case.sample.coins.lift * case.t
    by_hellinger = _overlap_by_hellinger(counts, heads, tails, rise, prior)
    ratio = LogRatio.of(counts, heads[:-1], tails[:-1], rise)
    tilt = _balancing_tilt(ratio, prior)
    by_tilting = _overlap_by_tilting(ratio, prior, tilt)
    # Steps 2 and 6: the miss chance is at least the sum of the overlaps.
    miss = float(np.maximum(by_hellinger, np.where(np.isfinite(by_tilting), by_tilting, 0)).sum())
    return Claim(
        miss_at_least(miss, case.beta),
        {"points": len(means)},
        lambda: Values(miss, k=len(means), theta=means, s=tilt, H=by_hellinger, B=by_tilting),
    )


def _overlap_by_hellinger(
    counts: Array, heads: Array, tails: Array, rise: Array, prior: Array
) -> Array:
    """Step 3: return H, the bound on each overlap that serves where users are few."""
    # One report's squared Hellinger distance, which is 1 less its factor in A.
    distance = hellinger(rise, (heads[:-1], tails[:-1]), (heads[1:], tails[1:]))
    distance = np.minimum(distance * (1 + 2e-15), 1)
    product = prior[:-1] * prior[1:] * np.exp(2 * np.log1p(-distance) @ counts)
    total = prior[:-1] + prior[1:]
    # The smaller root of O·(total − O) = product, in a form that does not cancel.
    return 2 * product / (total + np.sqrt(np.maximum(total**2 - 4 * product, 0) + 1e-15 * total**2))


def _balancing_tilt(ratio: LogRatio, prior: Array) -> Array:
    """Step 4: return the tilt s in [0, 1] at which μ is nearest to 0. Any s is valid."""
    log_odds = np.log(prior[:-1] / prior[1:])

    def mu_and_slope(tilt: Array) -> tuple[Array, Array]:
        mean, variance, _ = ratio.tilted_moments(tilt)
        return np.nan_to_num(mean - log_odds), variance

    start = 0.5 + log_odds / (2 * ratio.divergence @ ratio.counts)
    return rising_root(mu_and_slope, start, 0.0, 1.0, 1e-6)


def _overlap_by_tilting(ratio: LogRatio, prior: Array, tilt: Array) -> Array:
    """Return B, the bound on each overlap that is sharp where users are many."""
    log_odds = np.log(prior[:-1] / prior[1:])
    mean, variance, coin = ratio.tilted_moments(tilt)
    # Step 4: the change of measure.
    scale = prior[:-1] * np.exp(ratio.log_mgf(tilt) - tilt * log_odds - np.abs(mean - log_odds))
    # Step 5: the normal value of the mean that is left, less the Berry–Esseen term.
    return scale * ratio.overlap_factor(tilt, variance, coin)


def lengths(case: Case, most: int) -> list[int]:
    """Return a geometric grid of the chains' lengths that fit; empty if not even two means do."""
    longest = min(int(case.steps_across) + 1, most)
    return sorted({round(x) for x in np.geomspace(2, longest, 16)}) if longest >= 2 else []


def _best_parameters(case: Case) -> Choice:
    """Search the number of means: first on a coarse grid, and then near the best of those."""

    def margin(points: int) -> float:
        return _claim(case, {"points": points}).margin

    grid = lengths(case, _MOST_POINTS)
    best = max(grid, key=margin, default=2)
    near = {round(best * factor) for factor in (0.85, 0.93, 1, 1.07, 1.15)} | {best - 1, best + 1}
    return {"points": max(sorted(x for x in near if 2 <= x <= _MOST_POINTS), key=margin)}


def family(case: Case, parameters: Choice) -> Points:
    """Return the chain, for `validate` to simulate."""
    means, prior = layout(case, parameters)
    return Points(case.t, tuple(means.tolist()), tuple(prior.tolist()))


def define_chain(let: Proof, design: bool) -> tuple[Any, Any, Any]:
    """Step 1 in sympy: return the number of means k, their index l, and the chances p[l, j]."""
    k = let("k", "the number of means in the chain, which is searched")
    at = let.index("l", "a mean of the chain, or the pair of it and the next")
    centre = "the mean that the design tells least about" if design else "0"
    theta = let("theta", f"the chain's means, which lie as near {centre} as they may", by=at)
    let.such_that(theta, no.equal(theta[at] - theta[1], 2 * t * (at - 1)))
    if design:
        lift, without = define_lift(let)
        chance = without + lift * (1 + theta[at]) / 2
    else:
        chance = (1 + define_eta(let) * theta[at]) / 2
    return k, at, let("p", "the chance of the report +1, at mean l", chance, by=(at, j))


def derive(design: bool = False) -> Derivation:
    let = Proof()
    k, at, chance = define_chain(let, design)
    prior = let("w", "the prior", no.sine_prior(at, k), by=at)
    each, w, w_next, p, p_next = (at, j), prior[at], prior[at + 1], chance[at, j], chance[at + 1, j]
    overlap = let("O", "the overlap ∫min(w·P) of the reports' laws P at the two means", by=at)

    one_report = sp.sqrt(p * p_next) + sp.sqrt((1 - p) * (1 - p_next))
    affinity = sp.Product(one_report**n_j, (j, 1, J))
    A = let("A", "the Hellinger affinity of the two laws", affinity, by=at)[at]
    root = (w + w_next - sp.sqrt((w + w_next) ** 2 - 4 * w * w_next * A**2)) / 2
    H = let("H", "the bound on the overlap by Hellinger distance", root, by=at)[at]

    s = let("s", "the tilt, which is searched; any s in [0, 1] is valid", by=at)[at]
    up = let("a", "the log-likelihood ratio of a report +1", sp.log(p_next / p), by=each)[each]
    down = let("b", "that of a report −1", sp.log((1 - p_next) / (1 - p)), by=each)[each]
    mgf = p * sp.exp(s * up) + (1 - p) * sp.exp(s * down)
    Z = let("Z", "one report's moment generating function", mgf, by=each)[each]
    z = let("z", "the chance of +1 under the tilt", p * sp.exp(s * up) / Z, by=each)[each]
    K = let("K", "the log moment generating function", over_tiers(sp.log(Z)), by=at)[at]
    mean = over_tiers(z * up + (1 - z) * down) - sp.log(w / w_next)
    mu = let("mu", "the log-likelihood ratio's tilted mean, less the prior's log odds", mean, by=at)
    v = let("v", "its tilted variance", over_tiers(z * (1 - z) * (up - down) ** 2), by=at)[at]
    third = over_tiers(z * (1 - z) * (1 - 2 * z * (1 - z)) * (up - down) ** 3)
    rho = let("rho", "the sum of its terms' tilted third moments", third, by=at)[at]
    scale = w ** (1 - s) * w_next**s * sp.exp(K - abs(mu[at]))
    C = let("C", "the factor from the change of measure", scale, by=at)[at]
    normal = no.discounted_half(s * sp.sqrt(v)) + no.discounted_half((1 - s) * sp.sqrt(v))
    tilted = C * (normal - no.normal_gap(v, rho))
    B = let("B", "the bound on the overlap by tilting", tilted, by=at)[at]

    statement = no.at_least(no.miss, sp.Sum(no.most(H, B), (at, 1, k - 1)))
    reports = (
        "The reports are those of the design."
        if design
        else "Any ε-LDP report of such data can be made from randomized response, so take the "
        "reports to be that."
    )
    let.step("Take data ±1, and k means 2t apart with a prior w. " + reports, chance)
    let.step(
        "No estimate is less than t from two of the means, so the overlaps of neighbours add.",
        no.at_least(no.miss, sp.Sum(overlap[at], (at, 1, k - 1))),
    )
    let.step("By Cauchy–Schwarz, an overlap is at least H.", H)
    let.step("Tilting by s writes an overlap as at least C times a mean.", C)
    let.step("Berry–Esseen bounds that mean, so an overlap is at least B.", B)
    return let.conclude("Each pair takes the larger of its two bounds.", statement)


BOUND = sharp_bound(
    name="chain_lower",
    title="a chain of Le Cam pairs",
    task="mean",
    side="lower",
    scope=ANY,
    derive=derive,
    judge=_claim,
    tune=_best_parameters,
    family=family,
    tiers=512,
)
