"""How the answer of `bounds` reads on the screen."""

from __future__ import annotations

from hetldp_bounds.planning.answers import Bounds
from hetldp_bounds.planning.unknowns import MISS_CHANCE
from hetldp_bounds.report import study, tables
from hetldp_bounds.report.blocks import Block
from hetldp_bounds.report.questions import describe


def blocks(answer: Bounds) -> list[Block]:
    question, target = answer.question, answer.question.target
    certainty = target.certainty() and f",\n{target.certainty().strip()}"
    shown: list[Block] = [
        f"How small is {target.measure()} in {question.subject()}{certainty}?\n"
        + describe(answer.users),
        tables.bracket(answer),
    ]
    if answer.miss:
        title = f"The chance of an error of {question.error:.15g} or more"
        shown.append(tables.ends(title, MISS_CHANCE, vars(answer.miss), named=answer.show_all))
    return [*shown, *study.blocks(answer)]
