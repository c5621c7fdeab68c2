"""`estimate`: from collected answers to a result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.channels import grr, rr
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.core import checks
from hetldp_bounds.core.binning import bin_starts
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.keywords import public
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.agreement import p_values
from hetldp_bounds.estimation.intervals import Ends, piecewise_intervals
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.estimation.results import Agreement, Estimate, Interval, Item, TierEstimate
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.inputs.files import Answers, read_answers
from hetldp_bounds.planning.question import Question, ask
from hetldp_bounds.tasks.histogram import Histogram
from hetldp_bounds.tasks.registry import TASKS

_CHANNELS = {channel.name: channel for channel in (rr.CHANNEL, grr.CHANNEL)}
_MOST_TIERS = 50
# A result holds an estimate for each item in each tier that it shows.
MAX_OWN_ESTIMATES = 12_000_000
_WARNING_LEVEL = 0.05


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
    )
    if answers.items is None:
        return _answer(question, answers, [])
    question, notes = _with_items(question, len(answers.items), given=dim is not None)
    return _answer(question, answers, notes)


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


def _study(question: Question, answers: Answers) -> PiecewiseStudy:
    """Return the reports of the users with ε above 0. Items that nobody named share a last row."""
    silent = int(np.searchsorted(answers.eps, LEAST_EPS))
    if silent == len(answers.eps):
        raise InputError("every ε is 0, so the reports say nothing; an estimate needs ε above 0")
    if silent and question.weights == "population":
        raise InputError(
            "--weights population needs every ε above 0, but ε is 0 for "
            f"{answers.counts[:silent].sum():,} of the users: their reports say nothing, so no "
            "estimate is unbiased for everyone"
        )
    eps, counts, dim = answers.eps[silent:], answers.counts[silent:], question.dim
    unnamed = int(dim is not None and dim > counts.shape[1])

    def tiers(piece: slice) -> Study:
        coins = Coins.symmetric(eps[piece]) if dim is None else grr.CHANNEL.coins(eps[piece], dim)
        if question.weights == "population":
            coins = coins.equally_weighted()
        return Study(coins, np.einsum("ij->i", counts[piece]))

    def heads(piece: slice) -> Array:
        by_item = counts[piece].T
        return np.ascontiguousarray(
            by_item[1:] if dim is None else np.pad(by_item, [(0, unnamed), (0, 0)])
        )

    return PiecewiseStudy((1 if dim is None else counts.shape[1] + unnamed, len(eps)), tiers, heads)


def _tiers(answers: Answers, study: PiecewiseStudy, dim: int) -> tuple[list[TierEstimate], Array]:
    """Return the tiers to show, with no estimates yet, and where the study's bins start."""
    silent = len(answers.eps) - study.shape[1]
    eps, most = answers.eps[silent:], _MOST_TIERS - bool(silent)
    if len(eps) > most:
        users = np.einsum("ij->i", answers.counts[silent:][::-1])
        falling = bin_starts(eps[::-1], np.cumsum(users, out=users), most, dim)
        starts = np.append(0, len(eps) - falling[:0:-1])
    else:
        starts = np.arange(len(eps))
    if len(starts) * study.shape[0] > MAX_OWN_ESTIMATES:
        raise InputError(
            f"{study.shape[0]:,} items in {len(starts)} tiers are over the limit of "
            f"{MAX_OWN_ESTIMATES:,} for their product; merge rare items"
        )
    signals = study.sums(lambda tiers, _: tiers.signal, starts)
    columns = (
        eps[starts],
        eps[np.append(starts[1:], len(eps)) - 1],
        study.sums(lambda tiers, _: tiers.users, starts),
        signals / signals.sum(),
    )
    tiers = [
        TierEstimate(least, top, count, None, weight)
        for least, top, count, weight in zip(*(part.tolist() for part in columns), strict=True)
    ]
    if silent:
        least, top = answers.eps[[0, silent - 1]].tolist()
        tiers.insert(0, TierEstimate(least, top, int(answers.counts[:silent].sum()), None, 0.0))
    return tiers, starts


def _answer(question: Question, answers: Answers, warnings: list[str]) -> Estimate:
    study = _study(question, answers)
    tiers, starts = _tiers(answers, study, question.dim or 1)
    dim, own_means = question.dim or 2, question.weights == "population"
    claims = 1 if dim == 2 else dim  # With two items, each one's interval mirrors the other's.
    ends = piecewise_intervals(study, question.beta / (2 * claims), own_means=own_means)
    rows = study.shape[0]
    names: list[str | None] = [*(answers.items or ()), None][:rows]
    agreement = Agreement(None)
    if len(starts) > 1:
        each = p_values(study, starts, len(answers.items) if answers.items else None)
        worst = int(each.argmin())
        agreement = Agreement(min(float(each[worst]) * claims, 1.0), names[worst])

    reports = [*answers.counts.sum(axis=0).tolist(), 0][:rows] if answers.items else [0]
    found = _items(question, study, starts, ends, len(tiers) - len(starts))
    items = [
        Item(name, count, *rest) for name, count, rest in zip(names, reports, found, strict=True)
    ]
    whole = None if answers.items else items[0]
    if whole:
        tiers = [replace(t, estimate=own) for t, own in zip(tiers, whole.by_tier, strict=True)]
    return Estimate(
        question=question,
        source=answers.source,
        n=sum(tier.count for tier in tiers),
        missing=answers.missing,
        estimate=whole.estimate if whole else None,
        clipped=whole.clipped if whole else None,
        standard_error=whole.standard_error if whole else None,
        interval=whole.interval if whole else None,
        items=tuple(items[: len(answers.items)]) if answers.items else None,
        unnamed=items[-1] if answers.items and names[-1] is None else None,
        tiers=tuple(tiers),
        tiers_agree=agreement,
        warnings=(*answers.warnings, *warnings, *_warnings(question, items, ends, agreement)),
        assumptions=_assumptions(question, answers.missing),
    )


def _items(
    question: Question, study: PiecewiseStudy, starts: Array, ends: Ends, silent: int
) -> Iterable[tuple[float, float, float, Interval, tuple[float | None, ...]]]:
    """Return each item's figures, in the data's units and the order of `Item`."""
    least, most = question.range or (0.0, 1.0)
    width = most - least
    slack = 0 if (least, most) == (0, 1) else 4 * math.ulp(max(-least, most))
    low = np.clip(least + width * ends.low - slack, least, most).tolist()
    high = np.clip(least + width * ends.high + slack, least, most).tolist()
    f = study.estimates
    values = np.where(f == 1, most, least + width * f)
    own = study.sums(lambda tiers, piece: tiers.terms(study.heads(piece)), starts)
    own = least + width * own / study.sums(lambda tiers, _: tiers.signal, starts)
    return zip(
        values.tolist(),
        np.clip(values, least, most).tolist(),
        (width * study.standard_errors(np.clip(f, 0, 1))).tolist(),
        (Interval(*pair, ends.method) for pair in zip(low, high, strict=True)),
        ((None,) * silent + tuple(row.tolist()) for row in own),
        strict=True,
    )


def _warnings(
    question: Question, items: list[Item], ends: Ends, agreement: Agreement
) -> Iterable[str]:
    subject = "an estimate" if question.dim else "the estimate"
    if any(item.estimate != item.clipped for item in items):
        yield (
            f"{subject} is outside the range, as taking out the noise on average can overshoot. "
            "The clipped value is nearer the truth, but biased: average or pool the unclipped one."
        )
    if (ends.high - ends.low < 1e-15).any():
        yield (
            f"{subject} is so far outside the range that its interval shrank to the range's end. "
            "Do not read that as certainty: check the ε, the mechanism and how reports are coded."
        )
    if agreement.p_value is not None and agreement.p_value <= _WARNING_LEVEL:
        on = "" if agreement.item is None else f" on {quoted(agreement.item)}"
        yield f"the tiers disagree{on}, so ε may be related to the answer. " + (
            "Population weights allow for that."
            if question.weights == "population"
            else "The estimate then leans to the least private users, and its interval may "
            "miss: use --weights population."
        )


def _assumptions(question: Question, missing: int) -> tuple[str, ...]:
    channel = f"GRR on {question.dim:,} items" if question.dim else "randomized response"
    return (
        "users are drawn independently from a population, which is the target",
        "ε is public, and each tier has its share of the population"
        if question.weights == "population"
        else "ε is public and unrelated to the data",
        f"each report is {channel} at its stated ε",
        "one report each",
        "the number of users did not depend on their reports",
        *["whether an answer is missing is unrelated to the truth and to the report"]
        * (missing > 0),
    )
