"""The catalogue, and any one bound with its derivation, as a result to print."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.keywords import public
from hetldp_bounds.display.blocks import Block, Table
from hetldp_bounds.display.result import Result
from hetldp_bounds.planning.preparation import lookup
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import latex as to_latex
from hetldp_bounds.tasks.registry import TASKS
from hetldp_bounds.theorems.registry import catalog

_SIDES = {
    "upper": "The mechanism misses by t or more with chance β or less, on any data.",
    "lower": "On some data, any {protocol} misses a smaller t more often than β.",
    "approximate": "This is an approximation, and proves nothing.",
}


def _meaning(bound: Bound) -> list[str]:
    """Say what the symbols of a bound stand for, and what it claims."""
    side = _SIDES[bound.side].format(protocol=bound.scope.protocols)
    return [TASKS[bound.task].standard_form_text, side]


@dataclass(frozen=True, repr=False)
class Formula(Result):
    """The bound that was asked for, or with None the list of all."""

    bound: Bound | None
    latex: bool
    steps: bool

    def to_dict(self) -> dict[str, Any]:
        question = {
            "name": self.bound and self.bound.name,
            "latex": self.latex,
            "steps": self.steps,
        }
        bound = self.bound
        return {
            "question": question,
            "assumptions": _meaning(bound) if bound else [],
            "bounds": [self._record(b) for b in ([bound] if bound else catalog.values())],
            "warnings": [],
        }

    def _record(self, bound: Bound) -> dict[str, Any]:
        names = ("name", "title", "task", "side", "grade", "status", "mechanism", "source")
        steps = [
            {
                "text": step.text,
                "statement": _text(step.statement),
                "latex": to_latex(step.statement),
            }
            for step in (bound.steps if self.steps else ())
        ]
        return {
            **{name: getattr(bound, name) for name in names},
            "hypotheses": [hypothesis.text for hypothesis in bound.hypotheses],
            "expression": _text(bound.expression),
            "latex": bound.latex(),
            "steps": steps,
        }

    def _blocks(self) -> list[Block]:
        if (bound := self.bound) is None:
            rows = [[b.name, b.task, b.side, b.grade, b.title] for b in catalog.values()]
            return [Table("", ["name", "task", "side", "grade", "bound"], rows)]
        write = to_latex if self.latex else _text
        needs = "; ".join(hypothesis.text for hypothesis in bound.hypotheses) or "none"
        steps = [
            f"{number}. {step.text}\n   {write(step.statement)}"
            for number, step in enumerate(bound.steps if self.steps else (), 1)
        ]
        return [
            f"{bound.name}: {bound.title} ({bound.grade}, {bound.side}, {bound.status})",
            "\n".join(map(write, bound._lines())),
            "\n".join(_meaning(bound)) + f"\nHypotheses: {needs}\n"
            f"Mechanism: {bound.mechanism or 'none'}\nSource: {bound.source}",
            *steps,
        ]

    def _repr_html_(self) -> Any:
        return None if self.bound else super()._repr_html_()

    def _repr_markdown_(self) -> str | None:
        if self.bound is None:
            return None
        steps = [self.bound.derivation._repr_markdown_()] if self.steps else []
        return "\n\n".join([self.bound._repr_markdown_(), *steps])


@public()
def formula(name: str | None = None, *, latex: bool = False, steps: bool = False) -> Formula:
    """Return the list of bounds; or one, with its hypotheses, source and derivation."""
    if name is None and (latex or steps):
        raise InputError("--latex and --steps need a bound's name: `hetldp formula` lists them")
    return Formula(None if name is None else lookup(name), latex, steps)


def _text(statement: Any) -> str:
    if isinstance(statement, sp.Equality):
        return f"{_text(statement.lhs)} = {_text(statement.rhs)}"
    return str(statement).replace("varepsilon", "eps")
