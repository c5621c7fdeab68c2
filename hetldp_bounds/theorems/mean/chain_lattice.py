"""The chain of Le Cam pairs on a few tiers, with its overlaps summed and its prior tuned.

The numbered steps are those of docs/proofs/chain_lattice.md.
"""

import numpy as np
import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_least
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import J, j, n_j
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.theorems.lemmas.likelihood_ratio import Window, lattice_step, ratio_law, window
from hetldp_bounds.theorems.mean import chain_lower
from hetldp_bounds.theorems.mean.chain_lower import layout, lengths, report_chances
from hetldp_bounds.theorems.records import sharp_bound

# Without and with --tight.
_MOST_USERS = {False: 60_000, True: 2_000_000}
_MOST_POINTS = {False: 32, True: 96}
# Covers the rounding in the binomial chances.
_RELATIVE = 1e-7


def _windows(case: Case, means: Array) -> list[list[Window]]:
    """Step 2: return the windows, by pair and tier."""
    counts, (heads, tails) = case.sample.counts, report_chances(case, means)
    assert counts is not None
    return [
        [*map(window, counts, heads[pair : pair + 2].T, tails[pair : pair + 2].T)]
        for pair in range(len(means) - 1)
    ]


def _laws(windows: list[list[Window]]) -> tuple[Array, Array]:
    """Return the chances of each pair's lattice points, under its first mean and its second."""
    laws = [ratio_law(pair) for pair in windows]
    rows = np.zeros((2, len(laws), max(len(law) for _, law in laws)))
    for pair, law in enumerate(laws):
        rows[:, pair, : len(law[0])] = law
    return rows[1], np.exp(np.log(rows[1]) + rows[0])


def _mistakes(laws: tuple[Array, Array], prior: Array) -> Array:
    """Step 4: return each mean's part of the overlaps. Those parts sum to the bound."""
    first, second = laws[0] * prior[:-1, None], laws[1] * prior[1:, None]
    upward = first <= second
    return np.append((first * upward).sum(1), 0) + np.append(0, (second * ~upward).sum(1))


def bayes_miss(case: Case, means: Array, prior: Array) -> float:
    """Bound from below the chance of a miss under any `prior` on `means` that are 2t apart."""
    return float(_mistakes(_laws(_windows(case, means)), prior).sum())


def _claim(case: Case, choice: Choice) -> Claim:
    if case.steps_across < 1:
        return Claim(-np.inf)
    means, prior = layout(case, choice)
    windows = _windows(case, means)
    miss = float(_mistakes(_laws(windows), prior).sum()) * (1 - _RELATIVE)

    def values() -> Values:
        kept = [[w.counts if w.counts.size else (1, 0) for w in pair] for pair in windows]
        laws = _laws(windows)
        return Values(
            miss,
            k=len(means),
            theta=means,
            w=prior,
            y_lo=[[counts[0] for counts in pair] for pair in kept],
            y_hi=[[counts[-1] for counts in pair] for pair in kept],
            h=[lattice_step(pair) for pair in windows],
            O=np.minimum(laws[0] * prior[:-1, None], laws[1] * prior[1:, None]).sum(1),
        )

    chosen = {"points": len(means), "prior": prior.tolist()}
    return Claim(miss_at_least(miss, case.beta), chosen, values)


def _best_prior(case: Case, points: int) -> tuple[float, Choice]:
    """Move the prior towards the means that are missed most; every prior is valid."""
    means, prior = layout(case, {"points": points})
    laws, best, kept = _laws(_windows(case, means)), -1.0, prior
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


def derive(design: bool = False) -> Derivation:
    let = Proof()
    k, at, p = chain_lower.define_chain(let, design)
    w = let("w", "the prior, which is searched", by=at)
    let.such_that(w, no.equal(sp.Sum(w[at], (at, 1, k)), 1))

    y = let.index("y", "a tier's count of the reports +1")
    each, count = (at, j), (at, j, y)
    first = let("y_lo", "the least count that is kept", by=each)
    last = let("y_hi", "the largest count that is kept", by=each)
    b = let("b", "the chance of that count", no.binomial_chance(y, n_j, p[each]), by=count)
    L = let("L", "its log-likelihood ratio", sp.log(b[at + 1, j, y] / b[count]), by=count)

    h = let("h", "the lattice's step; any step is valid", by=at)[at]
    above = L[count] - L[at, j, first[each]]
    c = let("c", "the lattice point just below that ratio", sp.floor(above / h), by=count)[count]
    share = (sp.exp(above - h * c) - 1) / (sp.exp(h) - 1)
    phi = let("phi", "the share of its chance that moves to the next point", share, by=count)[count]
    lowest = sp.Sum(L[at, j, first[each]], (j, 1, J))
    origin = let("L_0", "the log-likelihood ratio at the lattice's origin", lowest, by=at)[at]

    x, V = let.index("x", "a lattice point"), sp.IndexedBase("V")
    split = (1 - phi) * V[at, j - 1, x + c] + phi * V[at, j - 1, x + c + 1]
    one_more = sp.Sum(b[count] * split, (y, first[each], last[each]))
    no_tier = no.least(w[at], w[at + 1] * sp.exp(origin + h * x))
    meaning = "the overlap, summed over tiers 1 to j, when the other tiers are at the point x"
    let("V", meaning, no.either(no_tier, no.equal(j, 0), one_more), by=(at, j, x))
    smaller = no.least(w[at] * b[at, 1, y], w[at + 1] * b[at + 1, 1, y])
    one_tier = sp.Sum(smaller, (y, first[at, 1], last[at, 1]))
    bound = no.either(one_tier, no.equal(J, 1), V[at, J, 0])
    overlap = let("O", "the bound on the overlap of means l and l + 1", bound, by=at)

    statement = no.at_least(no.miss, sp.Sum(overlap[at], (at, 1, k - 1)))
    let.step("As for chain_lower, the overlaps of neighbouring means add.", statement)
    let.step(
        "An overlap is a sum of positive terms, one for each count in each tier. So counts "
        "far from the middle may be left out.",
        b,
    )
    let.step(
        "Split each count between two points of a lattice. That only helps the estimator.", phi
    )
    let.step("Sum over the tiers, one at a time. One tier needs no lattice.", V)
    return let.derivation(statement)


BOUND = sharp_bound(
    name="chain_lattice",
    title="a chain of Le Cam pairs, summed on a lattice",
    task="mean",
    side="lower",
    scope=ANY,
    needs=(
        Hypothesis("1 to 6 tiers", test=lambda case: 1 <= len(case.sample.eps) <= 6),
        Hypothesis(
            "a smaller study (--tight takes more)",
            test=lambda case: case.sample.n_informative <= _MOST_USERS[case.tight],
        ),
    ),
    derive=derive,
    judge=_claim,
    tune=_best_parameters,
    family=chain_lower.family,
    examples=({"users": "0.8:3,2:2", "n": 5, "error": 0.45},),
    tiers=50,
    precision=2e-5,
    anchor=chain_lower.BOUND,
)
