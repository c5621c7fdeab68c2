"""`formula`: the catalogue, or one bound with its symbols, its derivation and a worked example."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.commands.paper_formula import PaperFormula
from hetldp_bounds.core.errors import InputError, marked, quoted
from hetldp_bounds.core.json_data import internal
from hetldp_bounds.core.result import Result
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.surveys import HypothesisOptions
from hetldp_bounds.options.theorems import FormulaOptions
from hetldp_bounds.paper.registry import paper_results, result_labelled
from hetldp_bounds.paper.results import PaperResult
from hetldp_bounds.planning.answers import echo
from hetldp_bounds.planning.examples import NoExample, example
from hetldp_bounds.planning.power import detection_options, prepare_power
from hetldp_bounds.planning.preparation import lookup, prepare, question_options
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.worked import Worked
from hetldp_bounds.report.formula import claims, glossary
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import latex as to_latex
from hetldp_bounds.statements.printing import text
from hetldp_bounds.statements.scope import SCOPES
from hetldp_bounds.statements.sources import label_in
from hetldp_bounds.tasks.detection import Tested
from hetldp_bounds.tasks.registry import DEFAULT_TASK, TASKS
from hetldp_bounds.theorems.catalog import catalog
from hetldp_bounds.theorems.registry import bounds_of_own
from hetldp_bounds.users.privacy import Privacy

_ABOUT = ("name", "title", "task", "side", "grade", "status", "mechanism", "source")


@dataclass(frozen=True, repr=False)
class Formula(Result):
    """The bound that was asked for, or with None the list of all.

    A label of the paper stands for each bound that cites it, and `bound` is then the first.
    """

    bound: Bound | None
    latex: bool
    steps: bool
    bounds: tuple[Bound, ...] = internal(())
    lists_all: bool = internal(False)
    question: Question | None = internal(None)
    users: Privacy | None = internal(None)
    # For each bound, its worked example or the reason why it has none.
    examples: Mapping[Bound, Worked | str] = field(default_factory=dict)
    # In the list, the paper's results that are not bounds.
    others: tuple[PaperResult, ...] = internal(())

    screen = "formula"

    def to_dict(self) -> dict[str, Any]:
        bound, asked = self.bound, self.question and self.users
        question = {"name": bound and bound.name, "latex": self.latex, "steps": self.steps}
        return {
            "question": {**question, "example": asked and echo(self.question, asked)},  # type: ignore[arg-type]
            "assumptions": claims(bound) if bound else [],
            "bounds": [self._record(each) for each in self.bounds],
            "warnings": list(self.warnings),
        }

    def _record(self, bound: Bound) -> dict[str, Any]:
        steps = [
            {
                "text": step.text,
                "statement": text(step.statement),
                "latex": to_latex(step.statement),
            }
            for step in (bound.steps if self.steps else ())
        ]
        worked = self.examples.get(bound)
        return {
            **{name: getattr(bound, name) for name in _ABOUT},
            "hypotheses": [hypothesis.text for hypothesis in bound.hypotheses],
            "expression": text(bound.expression),
            "latex": bound.latex(),
            "lines": [text(line) for line in bound.lines()],
            "symbols": dict(glossary(self, bound).rows),  # type: ignore[arg-type]
            "schematic": bound.derivation.schematic or None,
            "steps": steps,
            "example": worked.to_dict() if isinstance(worked, Worked) else None,
            "reason": worked if isinstance(worked, str) else None,
        }

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each bound."""
        return [{name: getattr(bound, name) for name in _ABOUT} for bound in self.bounds]


@takes(FormulaOptions)
def formula(asked: FormulaOptions) -> Formula | PaperFormula:
    """Return the list of bounds; or one, with its symbols, hypotheses, source and derivation.

    With `users`, it works an example. With `error` that is the plan's answer, and without it that
    of `bounds`. With both `error` and `n`, nothing is solved for. A bound on a test takes the
    options of `power`.
    """
    name, latex, steps, n = asked.name, asked.latex, asked.steps, asked.n
    if name is None:
        if asked.given(but=["all"]):
            raise InputError("these options need a bound's name: `hetldp formula` lists them")
        listed = tuple(catalog.values())
        return Formula(
            None, latex, steps, listed, asked.all, others=tuple(paper_results().values())
        )
    if result := result_labelled(name):
        for option in asked.given(but=["name", "latex", "steps", "all"]):
            flag = marked("eps" if option == "users" else option)
            raise InputError(
                f"{flag} is for an example, but {result.label} has none: `hetldp check` tries it"
            )
        return PaperFormula(result, latex)
    bounds = _named(name, asked.mechanism)
    if asked.users is None and asked.channel is None:
        for option in asked.given(but=["name", "latex", "steps", "all", "mechanism"]):
            raise InputError(f"‹eps› is missing, but {marked(option)} is for an example")
        return Formula(bounds[0], latex, steps, bounds)

    privacy, question = _question(bounds[0], asked)
    examples: dict[Bound, Worked | str] = {}
    for bound in bounds:
        if bound.task != question.catalog_task:
            if question.metrics:
                raise InputError(f"‹metrics› is given, but {bound.name} is for a {bound.task}")
            raise InputError(f"‹task› is {question.task}, but {bound.name} is for a {bound.task}")
        if bound.mechanism and question.mechanism not in (None, bound.mechanism):
            clash = f"{bound.name} is for {bound.mechanism}"
            raise InputError(f"‹mechanism› is {question.mechanism}, but {clash}")
        if bound.side == "lower" and not bound.scope.covers(SCOPES[question.interaction]):
            clash = f"{bound.name} does not cover such protocols"
            raise InputError(f"‹interaction› is {question.interaction}, but {clash}")
        try:
            examples[bound] = Worked.of(example(bound, privacy, question, n_is_given=n is not None))
        except NoExample as reason:
            examples[bound] = str(reason)
    return Formula(bounds[0], latex, steps, bounds, False, question, privacy, examples)


def _question(bound: Bound, asked: FormulaOptions) -> tuple[Privacy, Question]:
    """Check the question of an example, which is about a test if the bound is."""
    if bound.task == Tested.name:
        test = detection_options(asked, f"{bound.name} is about a test")
        return prepare_power(asked.users, asked.n, test)[:2]
    for option in asked.given(HypothesisOptions):
        raise InputError(f"{marked(option)} is for a test, but {bound.name} is about an estimate")
    options = question_options(asked)
    if bound.task not in TASKS and options.get("metrics") in (None, 1):
        raise InputError(f"{bound.name} is for several metrics, so ‹metrics› must be 2 or more")
    # A bound for a mean answers a proportion too, so there the users decide as they do in a plan.
    task = bound.task if bound.task in TASKS and bound.task != DEFAULT_TASK else None
    return prepare(asked.users, asked.n, {"task": task, "loss": bound.loss, **options})[:2]


def _named(name: str | Bound, mechanism: Any) -> tuple[Bound, ...]:
    """Return the bound of that name, or each bound that cites that label of the paper."""
    if isinstance(name, Bound):
        return (name,)
    if not (isinstance(name, str) and ":" in name):
        own = bounds_of_own(mechanism) if isinstance(mechanism, Channel) else ()
        return (lookup(name, own),)
    labels = {bound: label_in(bound.source) for bound in catalog.values()}
    citing = [bound for bound, label in labels.items() if label and label.lower() == name.lower()]
    if not citing:
        known = ", ".join([*dict.fromkeys(filter(None, labels.values())), *paper_results()])
        raise InputError(f"no bound cites {quoted(name)}: the paper's results are {known}")
    # A theorem that is carried over to another task is left out.
    return tuple(bound for bound in citing if bound.task == citing[0].task)
