"""The estimate that ignores every report: the paper's cap on its upper bounds, made exact."""

from __future__ import annotations

import math
from typing import Any

import sympy as sp

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import at_most
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import r


def _claim(case: Case, _: Choice) -> Claim:
    def values() -> Values:
        half_width = float(case.steps_across) * case.t
        return Values(half_width, h=half_width)

    # An error of exactly t is a miss, so t must exceed the half-width.
    if case.steps_across == 0:
        return Claim(math.inf, values=values)
    distance = max(abs(math.log(case.steps_across)), 1e-300)
    return Claim(distance if case.steps_across < 1 else -distance, values=values)


def blind(task: str, half_width: Any, answer: str) -> Bound:
    """Return the bound for a fixed `answer`, whose error is at most `half_width`."""

    def derive() -> Derivation:
        let = Proof()
        error, general = let("Z", "the error of that answer"), None
        if half_width.is_number:
            meaning = f"half the width of the possible values: {half_width}, unless they are fewer"
            general = let("h", meaning)
        text = f"Answer {answer}. Every larger t is then met."
        let.step(text, at_most(abs(error), half_width))
        return let.derivation(half_width, general=general)

    return Bound(
        name=f"{task}_blind",
        title=f"answer {answer}, with no users",
        source=paper("the cap in each upper bound", "erratum E3"),
        task=task,
        side="upper",
        grade="explicit",
        derive=derive,
        judge=_claim,
        tiers=2,
        precision=1e-12,
    )


BOUNDS = (
    blind("mean", sp.S.One, "the middle of the range"),
    blind("vector", r, "the zero vector"),
    blind("histogram", sp.S.Half, "1/2 for every item"),
    blind("metrics", sp.S.One, "the middle of the range for every metric"),
)
