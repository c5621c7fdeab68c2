"""The chain of Le Cam pairs on a few tiers, with its overlaps summed and its prior tuned."""

import math

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import log_binomial
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_least
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Step
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.theorems.mean import chain_lower
from hetldp_bounds.theorems.mean.chain_lower import layout, lengths, report_chances

# Without and with --tight.
_MOST_USERS = {False: 60_000, True: 2_000_000}
_MOST_POINTS = {False: 32, True: 96}
_LATTICE_POINTS = 700
# Covers the rounding in the binomial chances.
_RELATIVE = 1e-7

Law = tuple[Array, Array]


def _ratio_law(counts: Array, heads: Array, tails: Array) -> Law:
    """Return values of a pair's log-likelihood ratio, and their chances under the first mean.

    Dropping values, and splitting one between two lattice points, can only lower the overlap.
    """
    atoms = []
    for users, p, q in zip(counts, heads.T, tails.T, strict=True):
        both = math.sqrt(p[0] * p[1])
        middle = both / (both + math.sqrt(q[0] * q[1]) + 1e-300)
        half = 6 * math.sqrt(users * middle * (1 - middle)) + 6
        k = np.arange(
            max(int(users * middle - half), 0), int(min(users * middle + half, users)) + 1
        )
        first, second = log_binomial(k, int(users), p[:, None], q[:, None])
        shared = first + second > -1e200
        if not shared.any():
            return np.zeros(1), np.zeros(1)
        atoms.append(((second - first)[shared], np.exp(first[shared])))
    if len(atoms) == 1:
        return atoms[0]
    step = min(max(sum(np.ptp(ratio) for ratio, _ in atoms) / _LATTICE_POINTS, 1e-6), 50.0)
    origin, law = 0.0, np.ones(1)
    for ratio, chance in atoms:
        origin += ratio.min()
        place, rest = np.divmod(ratio - ratio.min(), step)
        # This split keeps the atom's chance under both means.
        up, place = np.expm1(rest) / math.expm1(step), place.astype(int)
        spots, parts = np.append(place, place + 1), np.append(chance * (1 - up), chance * up)
        law = np.convolve(law, np.bincount(spots, parts))
    return origin + step * np.arange(len(law)), law


def _laws(case: Case, means: Array) -> Law:
    """Return the law of each pair, padded into rows."""
    counts, (heads, tails) = case.sample.counts, report_chances(case, means)
    assert counts is not None
    laws = [_ratio_law(counts, heads[j : j + 2], tails[j : j + 2]) for j in range(len(means) - 1)]
    rows = np.zeros((2, len(laws), max(len(law) for _, law in laws)))
    for j, law in enumerate(laws):
        rows[:, j, : len(law[0])] = law
    # The chance of each value under the first mean, then under the second.
    return rows[1], np.exp(np.log(rows[1]) + rows[0])


def _mistakes(laws: Law, prior: Array) -> Array:
    """Return each mean's part of the overlaps, which sum to the bound."""
    first, second = laws[0] * prior[:-1, None], laws[1] * prior[1:, None]
    upward = first <= second
    return np.append((first * upward).sum(1), 0) + np.append(0, (second * ~upward).sum(1))


def _claim(case: Case, choice: Choice) -> Claim:
    if case.steps_across < 1:
        return Claim(-np.inf)
    means, prior = layout(case, choice)
    miss = float(_mistakes(_laws(case, means), prior).sum()) * (1 - _RELATIVE)
    return Claim(miss_at_least(miss, case.beta), {"points": len(means), "prior": prior.tolist()})


def _best_prior(case: Case, points: int) -> tuple[float, Choice]:
    """Move the prior towards the means that are missed most; every prior is valid."""
    means, prior = layout(case, {"points": points})
    laws, best, kept = _laws(case, means), -1.0, prior
    for turn in range(120 if case.tight else 40):
        mistakes = _mistakes(laws, prior)
        if (miss := float(mistakes.sum())) > best:
            best, kept = miss, prior
        if not miss > 0:
            break
        prior = prior * np.clip(mistakes / (prior * miss), 0.5, 2) ** (0.8 / (1 + turn / 30))
        prior /= prior.sum()
    return best, {"points": points, "prior": kept.tolist()}


def _best_parameters(case: Case) -> Choice:
    if case.steps_across < 1:
        return {}
    # With its prior tuned, a longer chain is no worse. But one that fills the range must take
    # the range's ends, so the next shorter can win; and where users are few, so can two points.
    longest = lengths(case, _MOST_POINTS[case.tight])[-1]
    shorter = {longest - 1, 2, 3} if longest > case.steps_across else set()
    tried = [_best_prior(case, points) for points in {longest, *shorter} if 2 <= points <= longest]
    return max(tried, key=lambda found: found[0])[1]


def _derive() -> Derivation:
    first, overlap = chain_lower.chain_steps()
    here, there, h, rest, up = no.named("pi_j pi_next h x phi")
    pair = no.Mean(sp.Min(here, there * sp.exp(sp.Symbol("L", real=True))))
    steps = (
        first,
        Step(
            "L is the pair's log-likelihood ratio, a sum over the tiers.", no.equal(overlap, pair)
        ),
        Step(
            "Split each value of a tier's term, x above a lattice point, between that point and "
            "the next, h higher. Moving this share up only helps the estimator.",
            no.equal(up, (sp.exp(rest) - 1) / (sp.exp(h) - 1)),
        ),
    )
    return Derivation(no.at_least(no.miss, first.statement.rhs.xreplace({overlap: pair})), steps)


BOUND = Bound(
    name="chain_lattice",
    title="a chain of Le Cam pairs, summed on a lattice",
    source=proof("chain_lattice"),
    task="mean",
    side="lower",
    grade="sharp",
    needs=(
        Hypothesis("1 to 6 tiers", test=lambda case: 1 <= len(case.sample.eps) <= 6),
        Hypothesis(
            "a smaller study (--tight takes more)",
            test=lambda case: case.sample.n_informative <= _MOST_USERS[case.tight],
        ),
    ),
    derive=_derive,
    judge=_claim,
    tune=_best_parameters,
    family=chain_lower.family,
    tiers=50,
    precision=2e-5,
    anchor=chain_lower.BOUND,
)
