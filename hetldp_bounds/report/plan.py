"""How a plan reads on the screen."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hetldp_bounds.planning.answers import Plan
from hetldp_bounds.report import fieldwork, remarks, study, tables
from hetldp_bounds.report.blocks import Block
from hetldp_bounds.report.plan_paragraph import questionnaire
from hetldp_bounds.report.questions import describe, goal


def blocks(plan: Plan) -> list[Block]:
    counting = plan.unknown.is_count
    lead = "How many users does it take" if counting else "By what must every ε be multiplied"
    asked = f"{lead} to {goal(plan.question)}?\n{describe(plan.users, proportions=counting)}"
    if plan.explanation:
        return [asked, plan.explanation]
    return [
        asked,
        tables.bracket(plan),
        *study.blocks(plan, _remarks(plan), fieldwork.blocks(plan.field)),
    ]


def _remarks(plan: Plan) -> Iterator[str]:
    best = plan.sufficient
    yield from remarks.gaps(plan)
    is_scaled = any(1e-20 < tier.eps < math.inf for tier in plan.tiers)
    if plan.unknown.changes_eps and best.scale and not is_scaled:
        yield remarks.vouched(
            best, "Any factor will do: the target is met without the users of finite ε."
        )
    yield from questionnaire(plan)
    yield from remarks.first_passing(best, "The target is first met")
