"""Checks a call's arguments, and finds the bounds that fit its question."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_EPS, MOST_ROWS
from hetldp_bounds.options.declaring import Options
from hetldp_bounds.options.question import QuestionOptions, WithMatrix
from hetldp_bounds.options.surveys import Compliance, Questionnaire
from hetldp_bounds.planning.given import check_given, users_and_options, with_always_no
from hetldp_bounds.planning.question import Question, ask, check_units
from hetldp_bounds.planning.unknowns import Unknown
from hetldp_bounds.statements.bound import MINIMAX, Bound
from hetldp_bounds.statements.scope import SCOPES
from hetldp_bounds.theorems.registry import bounds_for, bounds_of_own, every_bound
from hetldp_bounds.users.privacy import Privacy


def question_options(asked: Options) -> dict[str, Any]:
    """Return those of a command's options that `prepare` takes, if they were given."""
    kinds = QuestionOptions, WithMatrix, Compliance, Questionnaire
    return {name: value for kind in kinds for name, value in asked.given(kind).items()}


def prepare(
    users: Any, n: int | None, options: Mapping[str, Any]
) -> tuple[Privacy, Question, list[Bound]]:
    """Return the users, scaled to n if that is given, the question, and the bounds to solve."""
    population, options = users_and_options(users, options)
    given = options.get("bound") or ()
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    question = ask(**options)
    population = with_always_no(population, question.always_no)
    check_given(population, question)
    check_units(question, options)
    known = available(question)
    named = list(dict.fromkeys(b if isinstance(b, Bound) else lookup(b, known) for b in listed))
    question = replace(question, bound=tuple(bound.name for bound in named))
    sample = population if n is None else population.resized(n)
    check_weights(question, population, sample)
    for bound in named:
        if flag := _clash(bound, question):
            raise InputError(f"‹bound={bound.name}› does not go with {flag}")
    chosen = named or fitting(question, population.given)
    return sample, question, [bound for bound in chosen if bound.side != "approximate"]


def fitting(question: Question, given: Given, *sides: str) -> list[Bound]:
    """Return the bounds that are solved unless some are named: all, or those on these `sides`."""

    def is_wanted(bound: Bound) -> bool:
        optional = bound.channel and bound.channel.on_request and given is Given.EPS
        idle = bound.needs_unlike_tiers and question.weights != "population"
        if bound.estimator == MINIMAX != question.estimator or (sides and bound.side not in sides):
            return False
        return bound.answers(given) and not (idle or (optional and question.mechanism is None))

    searched = (bound for bound in available(question) if bound.grade != "rate")
    return [bound for bound in searched if is_wanted(bound) and not _clash(bound, question)]


def available(question: Question) -> list[Bound]:
    """Return the catalogue's bounds on a question, and those of a mechanism of the user's own."""
    return [*bounds_for(question.catalog_task, question.loss), *bounds_of_own(question.channel)]


def named_bound(name: Any, likely: Iterable[Bound] = ()) -> Bound | None:
    """Return the bound of that name among the `likely` ones, or else in the whole catalogue."""
    if not isinstance(name, str):
        return None
    return next((bound for bound in likely if bound.name == name), None) or every_bound().get(name)


def lookup(name: Any, likely: Iterable[Bound] = ()) -> Bound:
    """Return the bound of that name, and refuse a name that none has."""
    if (bound := named_bound(name, likely)) is None:
        raise InputError(f"no bound is named {quoted(name)}: `hetldp formula --all` lists them")
    return bound


def counted(privacy: Privacy, *, n_is_given: bool) -> int:
    """Return the number of users, which neither shares nor a lone ε give."""
    if not n_is_given and privacy.n == 1 and privacy.typed and ":" not in privacy.typed:
        raise InputError(
            f"‹n› is missing, but ‹eps› gives only {quoted(privacy.typed)}: say how many users "
            "there are"
        )
    if privacy.n is None:
        raise InputError(
            "‹n› is missing, but ‹eps› gives only shares: say how many users there are"
        )
    return privacy.n


def _clash(bound: Bound, question: Question) -> str | None:
    """Return the option that rules `bound` out, if one does."""
    if bound.task != question.catalog_task:
        return question.estimand.flag()
    if bound.trust != "local":
        return "local privacy: it is for `hetldp trust`"
    if bound.loss != question.loss:
        return f"‹loss={question.loss}›"
    if question.grade not in (None, bound.grade):
        return f"‹grade={question.grade}›"
    if bound.side == "upper" and question.mechanism not in (None, bound.mechanism):
        return f"‹mechanism={question.mechanism}›"
    if bound.side == "lower" and not bound.scope.covers(SCOPES[question.interaction]):
        return f"‹interaction={question.interaction}›"
    return None


def check_weights(question: Question, population: Privacy, users: Privacy) -> None:
    """Refuse population weights if some tier of the population tells nothing through `users`."""
    if question.weights != "population":
        return
    rule = "‹weights=population› needs an answer from every tier, but"
    if (least := population.eps[-1]) < LEAST_EPS:
        raise InputError(
            f"{rule} users at ε = {least:g} tell nothing about their own, so no unbiased estimate "
            "exists: leave them out"
        )
    # With many distinct ε, some are bound to be absent, and the bound pays for their share.
    if len(users.eps) < len(population.eps) <= MOST_ROWS:
        absent = np.setdiff1d(population.eps, users.eps)[0]
        raise InputError(f"{rule} ‹n={users.n}› leaves nobody at ε = {absent:g}: give more users")


def chance_asked(question: Question) -> Unknown | None:
    """Return the chance of a miss as the unknown, if an error is given beside counted users."""
    if question.error is None:
        return None
    if (unknown := question.target.chance_unknown) is None:
        raise InputError(
            f"‹error› asks for the chance of a miss, but ‹loss={question.loss}› has none: leave it "
            "out to get each bound's own error"
        )
    return unknown
