"""Checks a stored plan, or each metric of a budget, with its own users and settings."""

from __future__ import annotations

from dataclasses import replace

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.estimation.budgeted import StoredBudget
from hetldp_bounds.estimation.plan_reading import read_plan
from hetldp_bounds.estimation.planned import PlanLike, StoredPlan
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.question import Question
from hetldp_bounds.users.privacy import Privacy
from hetldp_bounds.validation import scheduling
from hetldp_bounds.validation.risks import RiskValidation
from hetldp_bounds.validation.scheduling import PlannedCheck
from hetldp_bounds.validation.simulating import Run
from hetldp_bounds.validation.verdicts import PlanValidation, Validation


def validate_plan(given: PlanLike, run: Run) -> Validation:
    """Simulate each study of a plan."""
    stored = read_plan(given)
    studies = stored.distinct() if isinstance(stored, StoredBudget) else {"miss": stored}
    planned = [check for claim, plan in studies.items() for check in _checks(claim, plan)]
    first = next(iter(studies.values()))
    question, users = _question(first), _users(first)
    assumptions = ("users are drawn independently, and each runs what the plan gives them",)
    if not question.target.chance_unknown:
        return run.validation(RiskValidation, planned, question, users, assumptions)
    return run.validation(PlanValidation, planned, question, users, assumptions, plan=stored.name)


def _users(plan: StoredPlan) -> Privacy:
    return Privacy.of_tiers(plan.eps, plan.counts, plan.designs)


def _question(plan: StoredPlan) -> Question:
    if plan.promise and not plan.promise.has_chance:
        return replace(plan.question, loss=plan.promise.bound.loss)
    return plan.question


def _checks(claim: str, plan: StoredPlan) -> list[PlannedCheck]:
    question = _question(plan)
    if plan.test:
        raise InputError(f"{plan.name} is for a test: give validate the options that power had")
    if question.always_no:
        raise InputError(f"{plan.name} has respondents who always say no, who are not simulated")
    if (plan.runs[0] < plan.runs[1]).any() or plan.runs.shape[1] > len(plan.eps):
        raise InputError(
            f"{plan.name} lists its users in bins: give validate the plan's own options"
        )
    scheduling.refuse_if_too_large(plan.n, question)
    question = replace(question, beta=question.beta / (question.questions or 1), questions=None)
    finding = Finding(
        bound=plan.bound,
        side="upper",
        mechanism=question.mechanism,
        n=plan.n,
        error=question.error,
        beta=question.beta,
    )
    assert question.channel
    setup = Setup(question.channel, plan.settings.chosen(), _users(plan))
    checks = scheduling.upper_checks(question, [finding], setup)
    return [replace(check, claim=claim, question=question) for _, check in checks]
