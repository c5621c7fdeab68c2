"""Turns the rows of a budget into questions, and checks them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.metrics import MetricRow
from hetldp_bounds.inputs.text.numbers import Percentage
from hetldp_bounds.planning.question import Question, ask
from hetldp_bounds.tasks.registry import TASKS


class Metric(NamedTuple):
    """A row of the file, and the question that it asks."""

    row: MetricRow
    question: Question


def checked(row: MetricRow, interaction: str) -> Metric:
    """Return the metric of a row. An error names the row."""
    if (kind := TASKS.get(row.task)) is None:
        near = difflib.get_close_matches(row.task[:50], TASKS, 1)
        raise InputError(
            f"{row.place}: the task of {quoted(row.name)} is {quoted(row.task)}, but it must be "
            f"one of {', '.join(TASKS)}" + (f"; did you mean {near[0]}?" if near else "")
        )
    taken, said = kind.option_names(), f"{row.place}: {quoted(row.name)} is a {row.task}"
    if kind.dimension and row.dim is None:
        raise InputError(f"{said}, so it needs a dim: the number of {kind.dimension.plural}")
    if (row.low is None) != (row.high is None):
        raise InputError(f"{said} with only one of low and high; give both, or neither")
    ends = None if row.low is None else (row.low, row.high)
    options = {"range": ends, "dim": row.dim, "radius": row.radius}
    given = {name: value for name, value in options.items() if name in taken}
    try:
        question = ask(task=row.task, error=row.error, interaction=interaction, **given)  # type: ignore[arg-type]
    except InputError as error:
        message = error._with_flags.replace("--range is", "low,high is").replace("LO", "low")
        message = re.sub(r"--(?=[a-z])", "", message.replace("HI", "high"))
        raise InputError(f"{row.place}, for {quoted(row.name)}: {message}") from None
    # A cell may repeat what the task implies, as the range of a proportion.
    implied = {"range": question.range, "dim": question.dim or 1, "radius": question.radius}
    for name, value in options.items():
        if value is not None and value != implied[name]:
            columns = "low or high" if name == "range" else name
            raise InputError(f"{said}, which takes no {columns}; leave that cell empty")
    return Metric(row, question)


def needs_no_users(question: Question) -> bool:
    """Return whether the middle of what is possible already meets the target."""
    return (question.error or 0) > question.no_data_error


def doubts(metrics: Sequence[Metric]) -> Iterator[str]:
    """Yield a warning for each way in which some rows may not ask what was meant."""
    kinds = {
        "no low and high, so the values were taken to lie in [-1, 1]. Give the range in the "
        "columns low and high.": lambda row, asked: (
            "range" in asked.estimand.option_names() and row.low is None
        ),
        "a percentage as the error, which was read in the data's units, and not as a share of "
        "their range or their mean. Give the error with no percent sign.": lambda row, asked: (
            isinstance(row.error, Percentage) and asked.unit not in (0.5, 1)
        ),
        "an error so wide that no users are needed. An error is in the data's units: one "
        "percentage point is 0.01 or 1%.": lambda row, asked: needs_no_users(asked),
    }
    for text, applies in kinds.items():
        if rows := [row for row, asked in metrics if applies(row, asked)]:
            more = f" and {len(rows) - 1:,} more have" if rows[1:] else " has"
            yield f"{quoted(rows[0].name)} ({rows[0].place}){more} {text}"
