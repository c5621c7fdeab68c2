"""How the answer of `power` reads on the screen."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from hetldp_bounds.core.words import assumes, eps_span, rounded
from hetldp_bounds.planning.answers import Power
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.unknowns import POWER, USERS
from hetldp_bounds.report import fieldwork, hypotheses, notes, remarks, tables
from hetldp_bounds.report.blocks import Block, Table
from hetldp_bounds.report.questions import describe


def blocks(answer: Power) -> list[Block]:
    asked = hypotheses.question_text(answer.question, answer.unknown, answer.users.n)
    shown: list[Block] = [f"{asked}\n{describe(answer.users, proportions=answer.unknown.is_count)}"]
    if answer.explanation:
        has_bins = any(tier.eps < tier.eps_to for tier in answer.tiers)
        bins = [_tiers(answer, in_full=True)] if has_bins else []
        return [*shown, answer.explanation, *bins, f"To run the test: {answer.estimate_command}"]
    roles = [
        (tables.role_text(role), finding)
        for role, finding in answer.bracket().items()
        if role != "approximate" or answer.unknown.of(finding) is not None
    ]
    shown += [_table(answer, "", roles), "\n".join([*_remarks(answer), *answer.notes])]
    shown += fieldwork.blocks(answer.field)
    if answer.tiers:
        shown.append(_tiers(answer, in_full=answer.show_all))
    if answer.show_all:
        shown.append(_table(answer, "Every bound", [(f.side, f) for f in answer.bounds]))
        return [*shown, f"{answer.test}\n{assumes(answer.assumptions)}"]
    main = assumes([notes.about_eps(answer.question), *notes.about_compliance(answer.question)])
    return [*shown, f"{answer.test}\n{main}\nAdd --all for the other assumptions and every bound."]


def number(answer: Power, finding: Finding) -> str:
    """Write the number that was solved for, rounded to its safe side."""
    value, side, test = answer.unknown.of(finding), finding.side, answer.question.detection
    if answer.unknown is USERS or value is None:
        return rounded(value, side)
    # A limit on the power rounds up, and so does a limit on a value below the baseline.
    if answer.unknown is POWER or test.sign < 0:
        side = {"lower": "upper", "upper": "lower"}.get(side, side)
    near = 1.0 if answer.unknown is POWER else test.baseline
    return rounded(value, side, hypotheses.digits_to_tell_apart(value, near))


def _table(answer: Power, title: str, rows: Sequence[tuple[str, Finding]]) -> Table:
    roles, findings = zip(*rows, strict=True)
    by_group = answer.unknown is USERS and answer.question.detection.groups == 2
    heading = "users in all" if by_group else answer.unknown.heading
    columns = {"": roles, f">{heading}": [number(answer, finding) for finding in findings]}
    if by_group:
        columns[">by group"] = [" + ".join(map(rounded, f.per_group or ())) for f in findings]
    columns["status"] = [
        tables.status_text(f) if title else f.status if f.bound else "" for f in findings
    ]
    if answer.show_all:
        columns["bound"] = [finding.bound or "" for finding in findings]
    return Table.of_columns(title, columns)


def _remarks(answer: Power) -> Iterator[str]:
    necessary, limit = answer.necessary, "than necessary, interactive or not."
    yield from remarks.reasons(answer)
    if answer.unknown is USERS:
        yield from remarks.gaps(answer)
    elif answer.unknown is POWER:
        yield f"No protocol has more power {limit} Our test has at least sufficient."
    elif necessary.bound and necessary.alternative is not None:
        yield f"No protocol detects a value nearer {limit} Our test detects sufficient."
    yield from remarks.alternatives(answer, partial(number, answer))
    yield from remarks.first_passing(answer.sufficient, "The power is first reached")


def _tiers(answer: Power, *, in_full: bool) -> Table:
    title, shown = tables.excerpt("Tiers", answer.tiers, in_full=in_full)
    columns = {
        "ε": [eps_span(tier.eps, tier.eps_to) for tier in shown],
        ">users": [rounded(tier.count) for tier in shown],
    }
    if answer.question.detection.groups == 2:
        sizes = zip(*(tier.per_group or () for tier in shown), strict=True)
        columns |= {f">group {at}": list(map(rounded, own)) for at, own in enumerate(sizes, 1)}
    if any(tier.design for tier in shown):
        columns["design"] = [tier.design or "symmetric" for tier in shown]
    return Table.of_columns(title, columns)
