"""`estimate`: from collected answers to a result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from hetldp_bounds.core import writing
from hetldp_bounds.core.errors import InputError, marked, quoted
from hetldp_bounds.estimation.analysis import analyse
from hetldp_bounds.estimation.anytime import ask_looks
from hetldp_bounds.estimation.clustering import with_design_effect
from hetldp_bounds.estimation.collecting import Collection
from hetldp_bounds.estimation.comparing import ask_test
from hetldp_bounds.estimation.planned import StoredPlan
from hetldp_bounds.estimation.questionnaire import together
from hetldp_bounds.estimation.results import NO_SCORES, Estimate
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.estimating import EstimateOptions, TestOptions
from hetldp_bounds.reading.options import as_list
from hetldp_bounds.report.estimate_remarks import remarked

_USUAL_GROUPS = "group"


@takes(EstimateOptions)
def estimate(asked: EstimateOptions) -> Any:
    """Return the estimate from collected answers, with a proved interval.

    The result is an Estimate, or with a budget as the `plan` a BudgetEstimate.

    Examples
    --------
    >>> found = estimate({"eps": ["forced(2/3)"], "yes": [831], "total": [2435]})
    >>> round(found.estimate, 5), round(found.standard_error, 5)
    (0.26191, 0.01441)
    """
    # The source may be read more than once, so no option may be used up by a reading.
    iterators = {
        name: x for name, x in asked.given(but=["source"]).items() if isinstance(x, Iterator)
    }
    lists: dict[str, Any] = {name: list(values) for name, values in iterators.items()}
    asked = replace(asked, **lists)
    asked = replace(asked, by=as_list(asked.by) or None)
    plan = None
    if asked.plan is not None:
        from hetldp_bounds.estimation.plan_reading import read_plan  # It loads pydantic.

        if not isinstance(stored := read_plan(asked.plan), StoredPlan):
            from hetldp_bounds.commands.estimate_budget import estimate_budget

            return estimate_budget(asked, stored)
        plan, asked = stored, _as_planned(asked, stored)

    collection = Collection(asked, plan)
    file = None if asked.scores is None else _destination(asked, collection)
    result = _estimate(collection)
    if file:
        writing.write({file: collection.scores_as_csv()})
        result = replace(result, notes=(*result.notes, f"Wrote the scores to {quoted(file.name)}."))
    return replace(result, scoring=collection.scores if collection.has_scores else None)


def _as_planned(asked: EstimateOptions, plan: StoredPlan) -> EstimateOptions:
    """Return the options with those that a plan fixes: its test, and who always says no."""
    fixed = {**plan.test, "always_no": plan.question.always_no or asked.always_no}
    for name, value in fixed.items():
        if getattr(asked, name) not in (None, value):
            has = "none" if value is None else quoted(value)
            raise InputError(
                f"{marked(name)} is {quoted(getattr(asked, name))}, but {plan.name} has {has}: "
                "leave it out"
            )
    if plan.test and plan.test["against"] is None and asked.by is None:
        fixed["by"] = _USUAL_GROUPS
    return replace(asked, **fixed)


def _destination(asked: EstimateOptions, collection: Collection) -> Any:
    if not collection.has_scores:
        raise InputError(f"‹scores› cannot be written: {NO_SCORES}")
    file = writing.destination(asked.scores, "‹scores›", [".csv"])[0]
    writing.keep_apart({"source": asked.source, "plan": asked.plan}, {"scores": file})
    return file


def _estimate(collection: Collection) -> Estimate:
    """Return the figures of every question, in every group."""
    asked, plan, whole = collection.asked, collection.protocol.plan, collection.protocol.question
    columns, by = collection.columns, as_list(asked.by)
    is_questionnaire = len(columns) > 1
    for name in asked.given(TestOptions) if is_questionnaire else ():
        raise InputError(
            f"{marked(name)} is for a test of one question, but there are {len(columns)}"
        )
    test, looks = ask_test(asked, whole), ask_looks(asked, whole, plan)
    read = [collection.read(column) for column in columns]
    at_once = bool(by) and (is_questionnaire or len(by) > 1)
    claims = questions = max(len(columns), whole.questions or 1)
    if at_once:
        groups = max(len(answers.groups) for _, answers in read)
        claims *= groups + (groups == 2 and not is_questionnaire)  # Two have a difference too.
    # The weights of a planned test are part of that test, so they do not give way.
    chose_weights, results = asked.weights is not None or bool(plan and plan.test), {}
    for column, (protocol, answers) in zip(columns, read, strict=True):
        protocol = protocol.for_one_of(claims)
        own_test = None if is_questionnaire else test
        result = analyse(
            protocol, answers, own_test, looks, may_switch=not chose_weights, among=len(columns)
        )
        if plan and plan.inflation:
            result = with_design_effect(result, plan.inflation)
        results[str(column)] = remarked(result, protocol, answers, chose_weights=chose_weights)
    result = together(results) if is_questionnaire else results[str(columns[0])]
    if is_questionnaire or at_once:
        beta = whole.beta * len(columns) / questions if questions > len(columns) else whole.beta
        result = replace(result, question=replace(result.question, beta=beta), at_once=True)
    return collection.only_items(result)
