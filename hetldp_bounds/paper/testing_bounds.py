"""The paper's tools for lower bounds, tried on problems small enough to solve exactly."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial, reduce
from itertools import product

import numpy as np
import sympy as sp
from scipy.special import binom, rel_entr

from hetldp_bounds.core.sample import Array
from hetldp_bounds.paper.results import Example, PaperResult, Part
from hetldp_bounds.statements.notation import at_least, at_most, miss, named
from hetldp_bounds.symbols import eps, k
from hetldp_bounds.tools.contraction import KL, MEANINGS, TV, KL_back, KL_one, duchi_factor
from hetldp_bounds.tools.contraction_claims import usual_pairs
from hetldp_bounds.tools.linear_program import most_kl

risk, gap, apart, delta, diameter, phi = named("R alpha TV_all Delta D varphi")
minimax, lower_minimax = named("M M_lower")


def _yeses(users: int, level: float, mean: float) -> Array:
    """Return the law of the number of yeses in randomized response, for signs of this mean."""
    counts, yes = np.arange(users + 1), (1 + mean * math.tanh(level / 2)) / 2
    return np.asarray(binom(users, counts) * yes**counts * (1 - yes) ** (users - counts))


def _two_means() -> Iterator[tuple[str, float, Array, Array]]:
    """Yield studies with the means ±θ, and the two laws of their reports."""
    for users, level, mean in product((1, 5, 60), (0.05, 0.5, 1.0), (0.02, 0.3, 1.0)):
        words = f"the means ±{mean:g}, and randomized response with n = {users} at ε = {level:g}"
        yield words, mean, _yeses(users, level, mean), _yeses(users, level, -mean)


def _least_miss(first: Array, second: Array) -> float:
    """Return the worst error of the best test, which for mirrored laws is the Bayes error."""
    return float(np.minimum(first, second).sum() / 2)


def _hypercubes(*, per_user: bool) -> Iterator[Example]:
    """The paper's hypercube: a user holds a sign on one of k axes. The loss counts wrong signs."""
    for axes, users, bias in product((1, 2, 3), (1, 2, 4), (0.1, 0.5, 0.9)):
        corners = np.array(list(product((1, -1), repeat=axes)))
        one = np.hstack([1 + bias * corners, 1 - bias * corners]) / (2 * axes)
        laws = np.array([reduce(np.kron, [law] * users) for law in one])
        # By symmetry the uniform prior is the hardest, and each sign is guessed apart.
        wrong = sum(
            np.minimum(laws[signs > 0].sum(0), laws[signs < 0].sum(0)).sum() for signs in corners.T
        )
        compared = one if per_user else laws
        yield Example(
            f"a hypercube with k = {axes} and the bias {bias}, and n = {users}",
            float(wrong) / len(corners),
            {k: axes, gap: 1, apart: float(np.abs(compared[0] - compared[1]).sum() / 2)},
        )


def _best_channels() -> Iterator[Example]:
    for level, (first, second) in product((0.01, 0.5, 1.0, 4.0), list(usual_pairs())[::3]):
        yield Example(
            f"the chances {first.tolist()} against {second.tolist()}, through the best channel at "
            f"ε = {level:g}",
            most_kl(first, second, level, both_ways=True)[1],
            {eps: level, TV: float(np.abs(first - second).sum() / 2)},
        )


def _quantiles() -> Iterator[Example]:
    """Try every estimator that answers one of a few values, for a mean that is one of a few."""
    answers, means = np.linspace(-1, 1, 7), np.array([-1, -1 / 3, 1 / 3, 1])
    for users, level, chance in product((1, 2, 3), (0.5, 1.0), (0.1, 0.3, 0.45)):
        laws = np.array([_yeses(users, level, mean) for mean in means])
        rules = np.array(list(product(answers, repeat=users + 1)))
        losses = np.round((rules[:, None, :] - means[:, None]) ** 2, 12)
        sizes = np.unique(losses)
        beyond = np.array([((losses > size) * laws).sum(-1) for size in sizes])
        each_quantile = sizes[np.argmax(beyond <= chance, axis=0)]
        least_worst_miss = beyond.max(axis=2).min(axis=1)
        yield Example(
            f"four means and seven answers, with n = {users} at ε = {level:g} and β = {chance}",
            float(sizes[np.argmax(least_worst_miss <= chance)]),
            {minimax: float(each_quantile.max(axis=1).min())},
        )


def _tests() -> Iterator[Example]:
    for words, _, first, second in _two_means():
        yield Example(words, _least_miss(first, second), {KL: float(rel_entr(first, second).sum())})


def _risks() -> Iterator[Example]:
    for (words, mean, first, second), share in product(_two_means(), (0.01, 0.25)):
        # The Bayes estimate has the same risk at both means. One within φD < D/2 would be a test.
        least_risk = float(2 * mean**2 * np.sum(first * second / (first + second)))
        values = {delta: least_risk, diameter: 2 * mean, phi: share}
        yield Example(f"{words}, at φ = {share}", _least_miss(first, second), values)


_ASSOUAD = at_least(risk, k * gap * (1 - apart) / 2)

RESULTS = (
    PaperResult(
        label="lem:assouad",
        title="Assouad's lemma",
        setting="There is a distribution for each corner of {−1, 1}ᵏ, and the loss is a sum of k "
        "pseudo-distances. A squared error is not one, and needs k/4 for k/2 (erratum E8).",
        parts=(Part(_ASSOUAD, partial(_hypercubes, per_user=False)),),
        meanings={
            risk: "the least, over estimators, of the largest expected loss at a corner",
            k: "the number of axes of the hypercube",
            gap: "the least j-th distance between the targets of corners that differ on axis j",
            apart: "the largest total variation between two neighbours' laws of all that is seen",
        },
        erratum="The paper has the total variation of one user's value, though n users are seen.",
        printed=(Part(_ASSOUAD, partial(_hypercubes, per_user=True)),),
    ),
    PaperResult(
        label="thrm:KL_bound",
        title="an ε-LDP channel contracts the KL divergence (Duchi, Jordan and Wainwright)",
        setting="One user's data have one of two distributions, and pass through any ε-LDP "
        "channel.",
        parts=(Part(at_most(KL_one + KL_back, duchi_factor() * TV**2), _best_channels),),
        meanings={
            each.symbol: each.meaning for each in MEANINGS if each.symbol in (KL_one, KL_back, TV)
        },
    ),
    PaperResult(
        label="thrm:quantile_bound",
        title="the lower minimax quantile is at most the minimax quantile",
        setting="This holds for any family of distributions, any ε and any β.",
        parts=(Part(at_most(lower_minimax, minimax), _quantiles),),
        meanings={
            lower_minimax: "the least squared error that some protocol exceeds with a chance of β "
            "at most, on every distribution",
            minimax: "the least, over protocols, of the largest (1 − β)-quantile of the squared "
            "error",
        },
        erratum="The paper's definition of the lower minimax quantile is reversed.",
    ),
    PaperResult(
        label="cor:KL_bound",
        title="Le Cam's method for quantiles",
        setting="Two distributions have targets 2t apart. For β < 1/2, the right side is above β "
        "just when KL < ln(1/(4β(1 − β))). Then the lower minimax quantile is t² or more.",
        parts=(Part(at_least(miss, (1 - sp.sqrt(1 - sp.exp(-KL))) / 2), _tests),),
        meanings={
            miss: "any estimator's chance of an error of t or more, on the worse of the two",
            KL: "the KL divergence between the two laws of all the reports",
        },
    ),
    PaperResult(
        label="thm:expToHighProb",
        title="from a mean squared error to a quantile",
        setting="No protocol has a mean squared error below Δ on a family of diameter D. So for "
        "any β below the right side, the lower minimax quantile is φ²D² or more.",
        parts=(
            Part(
                at_least(miss, (delta - phi**2 * diameter**2) / ((1 + phi) ** 2 * diameter**2)),
                _risks,
            ),
        ),
        meanings={
            miss: "any protocol's chance of an error above φD, on the worst of the family",
            delta: "a lower bound on the worst mean squared error",
            diameter: "the largest distance between two targets of the family",
            phi: "any number above 0",
        },
    ),
)
