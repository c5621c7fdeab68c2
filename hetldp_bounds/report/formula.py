"""How a bound, its derivation and its example read, as text and as Markdown."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hetldp_bounds import symbols as sym
from hetldp_bounds.core.words import as_markdown
from hetldp_bounds.planning.targets.registry import TARGETS
from hetldp_bounds.report import worked_example
from hetldp_bounds.report.blocks import Block, Mathematics, Table
from hetldp_bounds.report.notebook import as_html
from hetldp_bounds.report.questions import describe
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import CLAIMED, Bound
from hetldp_bounds.statements.derivation import latex as to_latex
from hetldp_bounds.statements.glossary import meanings
from hetldp_bounds.statements.printing import text
from hetldp_bounds.statements.sources import label_in
from hetldp_bounds.tasks.registry import CATALOG_TASKS

if TYPE_CHECKING:
    from hetldp_bounds.commands.formula import Formula

_ABOUT_THE_ERROR = {
    "upper": "The mechanism misses by t or more with chance β or less, on any data.",
    "lower": "On some data, any {protocol} misses a smaller t more often than β.",
}
_ABOUT_THE_MISS = {
    "upper": "On any data, the mechanism misses no more often than this.",
    "lower": "On some data, any {protocol} misses at least this often.",
}
_ABOUT_ANOTHER = {
    "upper": "The mechanism reaches this on any data.",
    "lower": "Where this fails, any {protocol} misses more often than β on some data.",
}


def glossary(formula: Formula, bound: Bound) -> Table:
    shown = [*bound.lines(), *(step.statement for step in bound.steps if formula.steps)]
    symbols = meanings(shown, bound.derivation.definitions)
    rows = [[text(symbol), meaning] for symbol, meaning in symbols]
    return Table("", ["symbol", "meaning"], rows)


def blocks(formula: Formula) -> list[Block]:
    if formula.bound is None:
        return _listing(formula)
    return [block for bound in formula.bounds for block in _page(formula, bound)]


def _page(formula: Formula, bound: Bound) -> list[Block]:
    write = to_latex if formula.latex else text
    needs = "; ".join(hypothesis.text for hypothesis in bound.hypotheses) or "none"
    about = [f"Hypotheses: {needs}", f"Mechanism: {bound.mechanism or 'none'}"]
    steps = [
        Mathematics(f"{number}. {step.text}\n   {write(step.statement)}")
        for number, step in enumerate(bound.steps if formula.steps else (), 1)
    ]
    blocks: list[Block] = [
        f"{bound.name}: {bound.title} ({bound.grade}, {bound.side}, {bound.status})",
        Mathematics("\n".join(map(write, bound.lines()))),
        "\n".join([*claims(bound), *about, f"Source: {bound.source}"]),
        *steps,
        glossary(formula, bound),
    ]
    return blocks + _example(formula, bound, write)


def _example(formula: Formula, bound: Bound, write: Any) -> list[Block]:
    if (worked := formula.examples.get(bound)) is None:
        return []
    if isinstance(worked, str):
        return [f"There is no example to work for this question: {worked}."]
    assert formula.users
    example, question = worked.example, worked.example.question
    certainty = question.target.certainty()
    heading = [
        f"Example: {question.subject()}{certainty and ','}{certainty}.",
        describe(formula.users, proportions=example.is_plan),
    ]
    if question.unit != example.radius:
        heading.append(f"t is the error in the data's units, divided by {question.unit:g}.")
    if len(formula.users.eps) > (bound.tiers or len(formula.users.eps)):
        way = "up" if bound.side == "lower" else "down"
        heading.append(f"The users are merged into bins, with each ε rounded {way}.")
    statement = Mathematics(write(worked.statement()))
    return [
        "\n".join(heading),
        *worked_example.tables(worked),
        statement,
        "\n".join(worked_example.conclusion(worked)),
    ]


def markdown(formula: Formula) -> str | None:
    if formula.bound is None:
        return None
    parts = []
    for bound in formula.bounds:
        parts += [bound.markdown(), as_markdown(" ".join(claims(bound)))]
        for number, step in enumerate(bound.steps if formula.steps else (), 1):
            parts += [as_markdown(f"({number}) {step.text}"), f"$${to_latex(step.statement)}$$"]
        for block in [glossary(formula, bound), *_example(formula, bound, to_latex)]:
            parts.append(f"$${block}$$" if isinstance(block, Mathematics) else as_html(block))
    return "\n\n".join(parts)


def _listing(formula: Formula) -> list[Block]:
    if formula.lists_all:
        rows = [[b.name, b.task, b.side, b.grade, b.title] for b in formula.bounds]
        return [Table("", ["name", "task", "side", "grade", "bound"], rows)]
    cited = [(label, bound) for bound in formula.bounds if (label := label_in(bound.source))]
    rows = [
        [label, b.name, b.task, b.side, b.title] for label, b in sorted(cited, key=lambda x: x[0])
    ]
    return [
        Table("The paper's results", ["label", "name", "task", "side", "bound"], rows),
        Table(
            "Its lemmas, facts and algorithms",
            ["label", "result"],
            [[result.label, result.title] for result in formula.others],
        ),
        f"Give a label or a name to see one. Add --all to list all {len(formula.bounds)} bounds, "
        "with the sharper ones that plans use.",
    ]


def claims(bound: Bound) -> list[str]:
    """Say what the data are, and what the statement claims."""
    left = bound.statement.lhs
    kind = TARGETS[bound.loss].claims or (_ABOUT_THE_ERROR if left.has(sym.t) else _ABOUT_ANOTHER)
    claim = (_ABOUT_THE_MISS if left == no.miss else kind).get(
        bound.side, "This is an approximation, and proves nothing."
    )
    lines = [
        TARGETS[bound.loss].standard_form_text(CATALOG_TASKS[bound.task]),
        claim.format(protocol=bound.scope.protocols),
    ]
    if bound.status == CLAIMED:
        lines.append("That is only claimed: the bound is not one of the catalogue's.")
    if bound.derivation.general is not None:
        lines.append("The first line is for the usual question, and the second for every one.")
    if bound.derivation.schematic:
        lines.append(f"The statement is schematic. It leaves out {bound.derivation.schematic}.")
    return lines
