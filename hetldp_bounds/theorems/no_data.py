"""The estimate that ignores every report: the paper's cap on its upper bounds, made exact."""

from __future__ import annotations

import math
from typing import Any

import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.notation import at_most, error
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import r


def _claim(case: Case, _: Choice) -> Claim:
    # An error of exactly t is a miss, so t must exceed the half-width.
    if case.steps_across == 0:
        return Claim(math.inf)
    return Claim(
        math.copysign(
            max(abs(math.log(case.steps_across)), 1e-300), 1 if case.steps_across < 1 else -1
        )
    )


def _no_data(task: str, half_width: Any, answer: str) -> Bound:
    step = Step(f"Answer {answer}. Every larger t is then met.", at_most(abs(error), half_width))
    return Bound(
        name=f"{task}_blind",
        title=f"answer {answer}, with no users",
        source=paper("the cap in each upper bound", "erratum E3"),
        task=task,
        side="upper",
        grade="explicit",
        derive=lambda: Derivation(half_width, (step,)),
        judge=_claim,
        tiers=2,
        precision=1e-12,
    )


BOUNDS = (
    _no_data("mean", sp.S.One, "the middle of the range"),
    _no_data("vector", r, "the zero vector"),
    _no_data("histogram", sp.S.Half, "1/2 for every item"),
)
