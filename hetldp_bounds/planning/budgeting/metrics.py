"""Turns the rows of a budget into questions, and checks them."""

from __future__ import annotations

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from hetldp_bounds.core.errors import InputError, quoted, spelled
from hetldp_bounds.planning.question import Question, ask, check_units
from hetldp_bounds.reading.metrics import MetricRow
from hetldp_bounds.tasks.mean import Mean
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
    taken, is_a = kind.option_names(), f"{row.place}: {quoted(row.name)} is a {row.task}"
    if kind.dimension and row.dim is None:
        raise InputError(f"{is_a}, so it needs a dim: the number of {kind.dimension.plural}")
    if (row.low is None) != (row.high is None):
        raise InputError(f"{is_a} with only one of low and high; give both")
    ends = None if row.low is None else (row.low, row.high)
    options = {"range": ends, "dim": row.dim, "radius": row.radius}
    given = {name: value for name, value in options.items() if name in taken}
    with _in_the_words_of(row):
        question = ask(task=row.task, error=row.error, interaction=interaction, **given)  # type: ignore[arg-type]
    # A cell may repeat what the task implies, as the range of a proportion.
    implied = {"range": question.range, "dim": question.dim or 1, "radius": question.radius}
    for name, value in options.items():
        if value is not None and value != implied[name]:
            columns = "low or high" if name == "range" else name
            raise InputError(f"{is_a}, which takes no {columns}; leave that cell empty")
    if "range" in taken and row.low is None:
        raise InputError(f"{is_a}, so it needs a low and a high: the range of one user's value")
    with _in_the_words_of(row):
        check_units(question, {"error": row.error})
    return Metric(row, question)


@contextmanager
def _in_the_words_of(row: MetricRow) -> Iterator[None]:
    """Make an error about a flag into one about that column of the row."""
    try:
        yield
    except InputError as error:
        message = spelled(error.problem, _as_column).replace("LO", "low").replace("HI", "high")
        raise InputError(f"{row.place}, for {quoted(row.name)}: {message}") from None


def _as_column(name: str, value: str | None) -> str:
    return " ".join(filter(None, ["low,high" if name == "range" else name, value]))


def is_mean(question: Question) -> bool:
    """Return whether a metric is a mean or a proportion, and so can share a user's report."""
    return isinstance(question.estimand, Mean)


def needs_no_users(question: Question) -> bool:
    """Return whether the middle of what is possible already meets the target."""
    return (question.error or 0) > question.no_data_error
