"""The two questions about an estimate: how many users it takes, and what error they give."""

from __future__ import annotations

from typing import Any

from hetldp_bounds.commands.answering import answer_fields, for_a_survey, sizing_fields
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.planning import BoundsOptions, PlanOptions
from hetldp_bounds.planning import fieldwork
from hetldp_bounds.planning.answers import Bounds, Plan
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Miss
from hetldp_bounds.planning.given import users_and_options
from hetldp_bounds.planning.minimax import minimax, with_minimax_estimator
from hetldp_bounds.planning.preparation import chance_asked, counted, prepare, question_options
from hetldp_bounds.planning.rotas import rota
from hetldp_bounds.planning.unknowns import FACTOR, USERS
from hetldp_bounds.report.plan_paragraph import explanation


@takes(PlanOptions)
def plan(asked: PlanOptions) -> Plan:
    """Return how many users are necessary for a target, and how many are sufficient.

    The users are read as proportions, which the answer keeps.

    Examples
    --------
    >>> answer = plan("inf", error=0.05, task="proportion")
    >>> answer.sufficient.first_passing, answer.sufficient.n
    (391, 401)
    """
    population, options = users_and_options(asked.users, question_options(asked))
    users, question, chosen = prepare(population, asked.n, options)
    fieldwork.check(asked, asked.n)
    unknown = USERS if asked.n is None else FACTOR
    comparison = Comparison(users, question, chosen, unknown, asked.progress)
    answer = Plan(**_study_fields(comparison, asked.all), **sizing_fields(comparison))
    return for_a_survey(
        answer, comparison, asked, lambda it: explanation(it, comparison, population)
    )


@takes(BoundsOptions)
def bounds(asked: BoundsOptions) -> Bounds:
    """Return the error that these users give, by every bound that applies.

    `n` scales the users, and shares need it. With `error`, the result's `miss` brackets the chance
    of an error that large.

    Examples
    --------
    >>> answer = bounds([0.1, 0.5, 1.0] * 1000, grade="explicit")
    >>> round(answer.lower.error, 4), round(answer.upper.error, 4)
    (0.0128, 0.1635)
    """
    users, question, chosen = prepare(asked.users, asked.n, question_options(asked))
    n, target = counted(users, n_is_given=asked.n is not None), question.target
    chance, miss = chance_asked(question), None
    comparison = Comparison(users, question, chosen, target.size_unknown, asked.progress)
    if chance:
        chances = Comparison(users, question, chosen, chance, asked.progress)
        miss = Miss(chances.lower, chances.upper)
    return Bounds(
        n=n,
        lower=comparison.lower,
        lower_for_design=comparison.lower_for_design,
        upper=comparison.upper,
        miss=miss,
        **_study_fields(comparison, asked.all),
    )


def _study_fields(comparison: Comparison, show_all: bool) -> dict[str, Any]:
    best = comparison.upper
    runs, biased = best.mechanism and best.n, with_minimax_estimator(comparison)
    return {
        **answer_fields(comparison, show_all),
        "minimax": minimax(comparison, biased),
        "with_minimax_estimator": biased,
        "setup": Setup.of(comparison.solver, best) if runs else None,
        "tiers": comparison.tiers(),
        "rota": rota(comparison),
        "mechanisms": comparison.mechanisms(),
    }
