"""`estimate`: from collected answers to a result."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from hetldp_bounds.channels import grr, rr
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.keywords import public
from hetldp_bounds.estimation.anytime import ask_looks
from hetldp_bounds.estimation.comparing import against_a_value, ask_test, by_group
from hetldp_bounds.estimation.one_sample import SURVEY, describe
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.inputs.files import read_answers
from hetldp_bounds.planning.question import Question, ask
from hetldp_bounds.tasks.histogram import Histogram
from hetldp_bounds.tasks.registry import TASKS

_CHANNELS = {channel.name: channel for channel in (rr.CHANNEL, grr.CHANNEL)}


@public()
def estimate(
    source: Any,
    *,
    eps: str | float | None = None,
    task: str | None = None,
    mechanism: str = "rr",
    beta: float | None = None,
    confidence: float | None = None,
    range: tuple[float, float] | None = None,
    dim: int | None = None,
    weights: str = "optimal",
    weight_column: str | int | None = None,
    by: str | int | None = None,
    against: float | None = None,
    alpha: float | None = None,
    sides: int | None = None,
    direction: str | None = None,
    anytime: bool = False,
    horizon: int | None = None,
    column: str | int | None = None,
    count_column: str | int | None = None,
    report_column: str | int | None = None,
    yes: str | float | Iterable[str | float] | None = None,
    no: str | float | Iterable[str | float] | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    id_column: str | int | None = None,
    ignore_column: str | int | Iterable[str | int] | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    ignore_rows: str | int | Iterable[int] | None = None,
    keep_totals: bool = False,
    exact_items: bool = False,
) -> Estimate:
    """Return the estimate from collected answers, with a proved interval.

    Parameters
    ----------
    source : path, "-" for standard input, mapping of columns, or DataFrame
        One row a respondent, or counts in the columns ``eps,yes,total`` or ``eps,item,count``.
    eps : str or float, optional
        One ε or design for every row, such as ``"forced(2/3)"``, in place of a column.
    task : {"proportion", "mean", "histogram"}, optional
        By default a proportion, or a histogram for GRR.
    mechanism : {"rr", "grr"}
        What the clients ran.
    beta, confidence : float, optional
        The chance that an interval misses, 0.05 by default; or the chance that it holds.
    range : (float, float), optional
        For a mean, the values that a true no and a true yes stand for; by default (−1, 1).
    dim : int, optional
        The number of items that clients chose from; by default, the number reported.
    weights : {"optimal", "population"}
        The second weights each user alike, and stays unbiased when the tiers differ.
    weight_column : str or int, optional
        The column of survey weights. ``"share(NAME)"`` is a column of the strata's shares.
    by : str or int, optional
        The column of groups. Each gets an estimate, and two also get their difference and a test.
    against : float, optional
        Test whether the truth differs from this value.
    alpha, sides, direction : optional
        The test's level, 0.05 by default; its sides, 2 by default; and for one side, "up" (the
        default) or "down". With two groups, "up" is that the second's value is the higher.
    anytime : bool
        Give intervals and p-values that hold however often one looks, and whenever one stops.
    horizon : int, optional
        With `anytime`, the users in all at which the intervals should be narrowest; by default
        10,000. It must be the same at every look.
    report_column : str or int, optional
        The column of reports or items, by name or by number from 1.
    yes, no : str, number or a list of them, optional
        What the answers are called, such as "same" and "different", or 1 and 2.
    missing : str, number or a list of them, optional
        Further codes for no answer, such as -99. Those users are left out, and counted.
    column, count_column, id_column, ignore_column
        As for `Privacy.read`.
    decimal, sheet, encoding, ignore_rows, keep_totals
        Likewise.
    exact_items : bool
        Take every name as an item of its own, even "NA", or both "Bern" and "BERN".

    Examples
    --------
    >>> found = estimate({"eps": ["forced(2/3)"], "yes": [831], "total": [2435]})
    >>> round(found.estimate, 5), round(found.standard_error, 5)
    (0.26191, 0.01441)
    """
    question = _question(
        task, mechanism, dim, weights, beta=beta, confidence=confidence, range=range
    )
    if weight_column is not None:
        question = replace(question, weights=SURVEY)
    test = ask_test(question, against, alpha, sides, direction, has_groups=by is not None)
    looks = ask_looks(
        question, anytime, horizon, has_groups=by is not None, one_eps=eps is not None
    )
    answers = read_answers(
        source,
        categorical=isinstance(question._channel, ItemChannel),
        eps=eps,
        column=column,
        count_column=count_column,
        report_column=report_column,
        yes=yes,
        no=no,
        missing=missing,
        id_column=id_column,
        ignore_column=ignore_column,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
        ignore_rows=ignore_rows,
        keep_totals=keep_totals,
        exact_items=exact_items,
        by=by,
        weight_column=weight_column,
    )
    notes: list[str] = []
    if answers.items is not None:
        question, notes = _with_items(question, len(answers.items), given=dim is not None)
    if by is not None:
        found = by_group(question, answers, test, looks)
    else:
        found = describe(question, answers, looks)
        if against is not None:
            found = replace(found, test=against_a_value(question, answers, test, looks))
    found = replace(found, horizon=looks.horizon if looks else None)
    return replace(
        found,
        warnings=(*answers.warnings, *notes, *found.warnings),
        assumptions=tuple(_assumptions(found)),
    )


def _question(task: str | None, mechanism: str, dim: Any, weights: str, **rest: Any) -> Question:
    channel = _CHANNELS[checks.one_of(mechanism, _CHANNELS, "--mechanism, for an estimate,")]
    checks.one_of(weights, ("optimal", "population"), "--weights")
    tasks = [name for name, kind in TASKS.items() if kind.catalog_task == channel.task][::-1]
    has_items = isinstance(channel, ItemChannel)
    if task == Histogram.name and not has_items:
        raise InputError("--task histogram needs --mechanism grr, as no mechanism is guessed")
    if dim is not None and not has_items:
        raise InputError(f"--dim is for --mechanism grr, but the mechanism is {mechanism}")
    task = tasks[0] if task is None else checks.one_of(task, tasks, f"--task, for {mechanism},")
    if has_items and dim is None:
        dim = 2  # until the answers are read
    return replace(ask(task=task, mechanism=mechanism, dim=dim, **rest), weights=weights)


def _with_items(question: Question, named: int, *, given: bool) -> tuple[Question, list[str]]:
    """Return the question with its number of items, and a warning if the user gave none."""
    if given:
        if (question.dim or 0) < (least := max(named, 2)):
            raise InputError(
                f"--dim is {question.dim:,}, but it must be at least {least:,}: GRR needs two "
                f"items, and the answers name {named:,}"
            )
        return question, []
    if named < 2:
        raise InputError("the answers name one item; give the number of items with --dim")
    return replace(question, dim=named), [
        f"the number of items was taken as {named:,}, the number reported. If clients chose from "
        "more, every figure is wrong: give that number with --dim."
    ]


def _assumptions(found: Estimate) -> Iterator[str]:
    question = found.question
    if question.weights == SURVEY:
        yield (
            "users answer independently, with no clusters, and those with the same weight and ε "
            "are drawn from one population"
        )
        yield (
            "the weights were fixed without regard to the reports, and the target is the weighted "
            "mean of those populations, as in a stratified sample"
        )
    else:
        whose = "a population" if found.groups is None else "each group's population"
        yield f"users are drawn independently from {whose}, which is the target"
        yield (
            "ε is public, and each tier has its share of the population"
            if question.weights == "population"
            else "ε is public and unrelated to the data"
        )
    channel = f"GRR on {question.dim:,} items" if question.dim else "randomized response"
    yield f"each report is {channel} at its stated ε"
    yield "one report each" + " in a group" * bool(found.groups and not found.difference)
    yield (
        "every look has all the reports so far and the same options, and the truth does not drift"
        if found.horizon
        else "the number of users did not depend on their reports"
    )
    if found.missing:
        yield "whether an answer is missing is unrelated to the truth and to the report"
