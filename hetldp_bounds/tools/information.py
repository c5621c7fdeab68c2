"""The van Trees inequality, for a quantile or a risk, and any regular family with one parameter.

The numbered steps are those of "Van Trees" in docs/proofs/tools.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.keywords import public
from hetldp_bounds.core.least_information import least_information
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.derivation import Derivation, Proof, compiled, over_users
from hetldp_bounds.symbols import beta, eps, t
from hetldp_bounds.tools.laws import Law, grid, rounded_up
from hetldp_bounds.tools.models import Model, check_constant, checked_model

# Above this ε, the roots lie too far out in the tails to be trusted, and are not used.
_LARGEST_EPS = 20.0
_LEAST = implemented_function("K_1", lambda miss: least_information(1, float(miss)))
# For each loss: t² times the information is at least this, and the step that says so.
_CONCLUSIONS = {
    "quantile": (
        _LEAST(beta),
        "K_1(β) is the least Fisher information of a density with the mass 1 − β in [−1, 1]. "
        "By the van Trees inequality for quantiles,",
    ),
    "rmse": (sp.S.One, "By the van Trees inequality, the root mean squared error has"),
}


@public
def van_trees(
    model: Model, *, within: tuple[Any, Any] | None = None, loss: str = "quantile"
) -> Derivation:
    """Return an error t in the parameter such that every protocol misses any smaller one too often.

    Parameters
    ----------
    model : Model
        Its support must not move with the parameter.
    within : pair, optional
        The ends of the parameter's values, as numbers or in sympy. The prior is spread over them
        all, so a narrower interval about the hardest value gives a better bound for many users.
        A location parameter on the whole line needs none.
    loss : {"quantile", "rmse"}
        With the second, t is a root mean squared error that no protocol is below at every value.
        Give the same `loss` to the Bound that is made of it.
    """
    least, conclusion = _CONCLUSIONS[checks.one_of(loss, _CONCLUSIONS, "loss")]
    family = checked_model(model).family
    family.check_regular("van Trees", "use le_cam and Pair.from_model")
    ends = _ends(model, within)
    constants = sorted(sp.Tuple(*ends, *model.constants).free_symbols, key=str)
    for symbol in constants:
        check_constant(symbol)
    information = _information(model, ends, constants)
    if not constants:
        information(1.0)  # A model that is not regular is refused now.

    let, reports = Proof(), no.named("I_reports")
    s = let("s", "the score of one user's value")
    up = let("g_hi", "the most that a report's score can be")
    down = let("g_lo", "the most that it can be below 0")
    one = let("I_one", "the Fisher information of one user's report")
    prior = let("I_prior", "the Fisher information of the prior")
    let(reports.name, "a bound on the prior's mean of the Fisher information of all the reports")
    term = implemented_function("information", information)(eps, *constants)
    spread = 4 * sp.pi**2 / (ends[1] - ends[0]) ** 2 if ends else sp.S.Zero
    error = sp.sqrt(least / (reports + spread))
    let.step(
        "A report's score is the mean, given the report, of the score of the user's value"
        + (", which for each outcome is" if family.outcomes else ", which is"),
        no.equal(s, family.score),
    )
    let.step(
        "So an ε-LDP report's score lies from −g_lo to g_hi, where g_hi solves this equation, "
        "and g_lo solves it for −s.",
        no.equal((sp.exp(eps) - 1) * no.Mean(no.most(0, s - up)), up),
    )
    let.step(
        "That bounds its variance, and so does the contraction of the χ² divergence.",
        no.at_most(one, no.least(up * down, sp.tanh(eps / 2) ** 2 * no.Mean(s**2))),
    )
    let.step(
        f"Take a cos² prior on the values from {ends[0]} to {ends[1]}."
        if ends
        else "For a location, take a cos² prior that is as wide as we like.",
        no.equal(prior, spread),
    )
    let.step(
        "information(ε, …) is the prior's mean of the bound on I_one, by quadrature, rounded up.",
        no.equal(reports, over_users(term)),
    )
    let.step(conclusion, no.at_least(t, error))
    return let.derivation(error, sums={reports: term})


def _ends(model: Model, within: Any) -> tuple[Any, ...]:
    """Return the ends of the prior, or none for a location on the whole line."""
    family = model.family
    if within is None:
        on_the_line = not family.discrete and (family.low, family.high) == (-sp.oo, sp.oo)
        if on_the_line and not model.parameter.is_nonnegative:
            shift = sp.Dummy(real=True)
            moved = family.replaced(
                {each: each + shift for each in (family.variable, family.parameter)}
            )
            if sp.expand(moved.density) == sp.expand(family.density):
                return ()
        rule = "is not a location on the whole line: give the ends of its values"
        raise InputError(f"within is missing, but {model.parameter} {rule}")
    if not (isinstance(within, tuple | list) and len(within) == 2):
        raise InputError(f"within is {quoted(within)}, but it must be a pair (low, high)")
    low, high = (no.symbolic(end, "an end of within") for end in within)
    if low.is_infinite or high.is_infinite or (high - low).is_positive is False:
        raise InputError(f"within is {low} to {high}, but the ends must be finite, and must rise")
    if sp.Tuple(low, high).has(model.parameter):
        raise InputError(f"within holds {model.parameter}, but the parameter is unknown")
    return low, high


def _information(model: Model, ends: tuple[Any, ...], constants: list[Any]) -> Callable[..., Any]:
    """Return the bound on one report's mean information, as a function of ε and the constants."""
    end_values = [compiled(end) for end in ends]

    @lru_cache(maxsize=8)
    def scores(*numbers: float) -> list[list[tuple[float, _Score]]]:
        """Return the prior's nodes, with their weights and scores: on a coarse grid and a fine."""
        values = dict(zip(constants, numbers, strict=True))
        span = [float(end(values)) for end in end_values]
        if span and not span[0] < span[1]:
            raise InputError(f"within is {span[0]:g} to {span[1]:g}, but the ends must rise")
        return [
            [(weight, _Score(model.law(at, values), fine)) for at, weight in _prior(span, fine)]
            for fine in (False, True)
        ]

    def information(levels: Any, *numbers: Any) -> Any:
        each = np.append(np.asarray(levels, float), np.inf)
        # Step 5: the mean over the prior.
        coarse, fine = (
            sum(weight * score.information(each) for weight, score in nodes)
            for nodes in scores(*map(float, numbers))
        )
        if not (np.abs(fine - coarse) <= 0.01 * fine).all():
            raise InputError(
                "the model's Fisher information cannot be integrated, and may be infinite: give a "
                "narrower within, or use le_cam and Pair.from_model"
            )
        found = rounded_up(coarse, fine)[:-1]
        return found if np.ndim(levels) else float(found[0])

    return information


def _prior(span: list[float], fine: bool) -> list[tuple[float, float]]:
    """Step 4: return nodes and weights for the cos² prior. They crowd towards its ends."""
    if not span:
        return [(0.0, 1.0)]
    nodes, weights = np.polynomial.legendre.leggauss(48 if fine else 24)
    place = np.sin(np.pi * nodes / 2)
    weights = weights * np.cos(np.pi * nodes / 2) * np.pi / 2 * np.cos(np.pi * place / 2) ** 2
    return list(zip(span[0] + (span[1] - span[0]) * (place + 1) / 2, weights, strict=True))


class _Score:
    """Step 1: the law of the score of one user's value, at one value of the parameter."""

    def __init__(self, law: Law, fine: bool) -> None:
        x, width = grid([law], fine=fine)
        chance = np.exp(law.log_density(x)) * width
        score = law.score(x[chance > 0])
        order = np.argsort(score)
        score, chance = score[order], chance[chance > 0][order]
        with np.errstate(all="ignore"):
            self.fisher, mean = float(chance @ score**2), float(chance @ score)
        if not abs(mean) <= 1e-4 * math.sqrt(self.fisher) < math.inf:
            raise InputError(
                f"the model's score has the mean {mean:.3g} and the variance {self.fisher:.3g}, "
                "but van Trees needs 0 and a finite one: use le_cam and Pair.from_model"
            )
        self._roots = _root_finder(score[::-1], chance[::-1]), _root_finder(-score, chance)

    def information(self, levels: Array) -> Array:
        """Step 3: return the bound on a report's Fisher information, for each ε."""
        gain = np.expm1(np.minimum(levels, _LARGEST_EPS))
        by_range = np.where(
            levels <= _LARGEST_EPS, self._roots[0](gain) * self._roots[1](gain), np.inf
        )
        return np.minimum(by_range, np.tanh(levels / 2) ** 2 * self.fisher)


def _root_finder(score: Array, chance: Array) -> Callable[[Array], Array]:
    """Step 2: return the g with gain·E(s − g)₊ = g, as a function of the gain. `score` falls."""
    if not (positive := score > 0).any():
        return np.zeros_like
    score, chance = score[positive], chance[positive]
    above, total = np.cumsum(chance), np.cumsum(chance * score)
    # At g = score[k], E(s − g)₊ is this. So that score is above the root while 1/gain is larger.
    beyond = np.cumsum(np.append(0, above[:-1] * -np.diff(score))) / score

    def root(gain: Array) -> Array:
        with np.errstate(divide="ignore"):
            last = np.searchsorted(beyond, 1 / gain, "right") - 1
        return gain * total[last] / (1 + gain * above[last])

    return root
