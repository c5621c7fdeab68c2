"""What a study takes under the weights that were not asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.limits import MOST_CLIENT_ROWS
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import fitting
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import Unknown
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.users.privacy import Privacy


def with_optimal_weights(comparison: Comparison) -> Comparison | None:
    """Return the upper bounds with optimal weights, if population weights were asked for."""
    if comparison.question.weights != "population":
        return None
    uppers = [bound for bound in comparison.findings if bound.side == "upper"]
    question = replace(comparison.question, weights="optimal")
    return Comparison(comparison.solver.privacy, question, uppers, comparison.unknown)


def with_population_weights(comparison: Comparison) -> Comparison | None:
    """Return the upper bounds with population weights, unless they are in use or the same."""
    users, question = comparison.solver.privacy, comparison.question
    if question.weights == "population" or not has_several_tiers(users):
        return None
    named = list(comparison.findings) if question.bound else []
    return population_study(users, question, comparison.unknown, named)


def population_study(
    users: Privacy, question: Question, unknown: Unknown, named: Sequence[Bound] = ()
) -> Comparison:
    """Return the upper bounds with population weights, among those `named` or all that fit."""
    question = replace(question, weights="population")
    uppers = _for_population(users, named or fitting(question, users.given))
    if not (question.bound or any(bound.mechanism for bound in uppers)):
        # The paper's bounds, Laplace noise and the projection are not proved for such weights.
        question = replace(question.without_mechanism(), max_bits=question.max_bits)
        uppers = _for_population(users, fitting(question, users.given))
    return Comparison(users, question, uppers, unknown)


def has_several_tiers(users: Privacy) -> bool:
    """Return whether the two kinds of weights differ for these users."""
    return (len(users.eps) > 1 or users.share_gap > 0) and users.given is not Given.MATRIX


def _for_population(users: Privacy, bounds: Sequence[Bound]) -> list[Bound]:
    """Return the upper bounds that hold if ε is related to the data, and that are quick."""
    uppers = [b for b in bounds if b.side == "upper" and (b.equal_weights or not b.mechanism)]
    in_bins = [bound for bound in uppers if bound.tiers]
    many = len(users.eps) > MOST_CLIENT_ROWS and any(bound.mechanism for bound in in_bins)
    return in_bins if many else uppers
