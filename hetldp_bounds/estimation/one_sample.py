"""The figures of one sample of coins: its estimate, its interval and its tiers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.channels.base import Settings
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.binning import bin_starts
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.limits import MOST_ROWS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation.agreement import many_p_values, p_values
from hetldp_bounds.estimation.intervals import FEW_STUDIES, Ends, piecewise_intervals
from hetldp_bounds.estimation.piecewise import PIECE, PiecewiseStudy
from hetldp_bounds.estimation.protocol import SURVEY
from hetldp_bounds.estimation.records import (
    NOT_TESTED,
    Agreement,
    ErrorBound,
    Interval,
    Item,
    TierEstimate,
)
from hetldp_bounds.estimation.results import Estimate, of_one_value
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.planning.question import Question

# A result holds an estimate for each item in each tier that it shows.
MAX_OWN_ESTIMATES = 12_000_000


def study_of(
    question: Question, answers: Answers, settings: Settings | None = None
) -> PiecewiseStudy:
    """Return the reports of the users with ε above 0. Items that nobody named share a last row."""
    silent = answers.silent
    eps, counts, dim = answers.eps[silent:], answers.counts[silent:], question.dim
    weights = None if answers.weights is None else answers.weights / answers.weights.max()
    channel, designs = question.channel, answers.designs and answers.designs[silent:]
    assert channel
    unnamed = int(_has_unnamed_items(question, answers, settings))

    def tiers(piece: slice) -> Study:
        coins = channel.coins(eps[piece], dim or 2, settings, designs and designs[piece])
        if question.weights != "optimal":
            coins = coins.equally_weighted()
        if weights is not None:
            coins = replace(coins, weight=coins.weight * weights[piece])
        start, stop, _ = piece.indices(len(eps))
        return Study(coins, answers.users_in(slice(silent + start, silent + stop)))

    def heads(piece: slice) -> Array:
        by_item = counts[piece].T
        return np.ascontiguousarray(
            by_item[1:] if dim is None else np.pad(by_item, [(0, unnamed), (0, 0)])
        )

    # A lone tier is drawn from one population, but strata with the same weight need not be.
    own_means = question.weights == SURVEY or (question.weights != "optimal" and len(eps) > 1)
    items = 1 if dim is None else counts.shape[1] + unnamed
    if items * len(eps) <= PIECE:
        return PiecewiseStudy.of(tiers(slice(None)), heads(slice(None)), own_means)
    return PiecewiseStudy((items, len(eps)), tiers, heads, own_means)


def _has_unnamed_items(question: Question, answers: Answers, settings: Settings | None) -> bool:
    """Return whether some items have no column, and are known to have no report for that reason."""
    channel: Any = question.channel
    if not (question.dim and channel.sums_to_one and question.dim > answers.counts.shape[1]):
        return False
    if answers.users is None:
        return True
    told = answers.informative
    sizes = channel.report_sizes(told.eps, question.dim, settings or channel.settings({}))
    return np.array_equal(told.counts.sum(axis=1), told.users * sizes)


def bins_of(answers: Answers, dim: int) -> Array:
    """Return where each tier that is shown starts, among the rows with ε above 0."""
    told = answers.informative
    eps, most = told.eps, MOST_ROWS - bool(answers.silent)
    # With survey weights a tier has several rows, which stay together.
    is_first = np.append(True, eps[1:] != eps[:-1])
    if (specs := told.specs) is not None:
        is_first[1:] |= specs[1:] != specs[:-1]
    if np.count_nonzero(is_first) <= most:
        return np.flatnonzero(is_first)
    users = np.cumsum(told.users_in()[::-1])
    starts = np.append(0, len(eps) - bin_starts(eps[::-1], users, most, dim)[:0:-1])
    return np.unique(eps.searchsorted(eps[starts]))


def shown_tiers(answers: Answers, starts: Array, signals: Array) -> list[TierEstimate]:
    """Return the tiers to show, with no estimates yet. `signals` has each one's part of the whole.

    The `starts` are those of `bins_of`. Any users who tell nothing are one more tier, the first.
    """
    silent, shares = answers.silent, signals / signals.sum()
    designs: list[str | None] = [None] * len(starts)
    if (specs := answers.informative.specs) is not None:
        names = map(set, np.split(specs, starts[1:]))
        designs = [own.pop() if len(own) == 1 else "several" for own in names]
    edges = [*(silent + starts), len(answers.eps)]

    def tier(start: int, stop: int, share: float, design: str | None) -> TierEstimate:
        least, top = answers.eps[[start, stop - 1]].tolist()
        users = int(answers.users_in(slice(start, stop)).sum())
        return TierEstimate(least, top, users, None, share, design)

    tiers = list(map(tier, edges, edges[1:], shares.tolist(), designs))
    return [tier(0, silent, 0.0, None), *tiers] if silent else tiers


def _claims(question: Question) -> int:
    """Return how many intervals share β. Of two estimates that sum to 1, each mirrors the other."""
    dim = question.dim or 1
    return 1 if dim == 2 and getattr(question.channel, "sums_to_one", False) else dim


def level_of_an_end(question: Question) -> float:
    """Return the chance of a miss at each end, if all the ends of one sample share β alike."""
    return question.beta / (2 * _claims(question))


def ordinary_ends(question: Question, study: PiecewiseStudy) -> Ends:
    """Return the intervals for one look, with the same chance of a miss at every end."""
    return piecewise_intervals(study, level_of_an_end(question))


def agreements(
    question: Question, samples: Sequence[Answers], settings: Settings | None = None
) -> list[Agreement]:
    """Test, in each sample, whether one frequency of each item fits every tier."""
    question, tested = replace(question, weights="optimal"), {}
    for index, answers in enumerate(samples):
        if answers.is_informative and len(starts := bins_of(answers, question.dim or 1)) > 1:
            named = len(answers.items) if answers.items else None
            tested[index] = study_of(question, answers, settings), starts, named
    if len(tested) <= FEW_STUDIES:
        results = [p_values(*each) for each in tested.values()]
    else:
        results = many_p_values(list(tested.values()))
    tests = [NOT_TESTED] * len(samples)
    for index, each in zip(tested, results, strict=True):
        worst, items = int(each.argmin()), samples[index].items
        tests[index] = Agreement.at_most(
            each[worst] * _claims(question), items[worst] if items else None
        )
    return tests


def figures(
    question: Question,
    answers: Answers,
    study: PiecewiseStudy,
    ends: Ends,
    *,
    settings: Settings | None = None,
    error: ErrorBound | None = None,
) -> Estimate:
    """Return the figures of a study, given its intervals and any `error` that bounds them."""
    starts, rows = bins_of(answers, question.dim or 1), study.shape[0]
    if len(starts) * rows > MAX_OWN_ESTIMATES:
        raise InputError(
            f"{rows:,} items in {len(starts)} tiers are over the limit of {MAX_OWN_ESTIMATES:,} "
            "for their product; merge rare items"
        )
    tiers = shown_tiers(answers, starts, study.sums(lambda tiers, _: tiers.signal, starts))
    names: list[str | None] = [*(answers.items or ()), None][:rows]
    reports = [*answers.counts.sum(axis=0).tolist(), 0][:rows] if answers.items else [0]
    values = item_figures(
        *(question, study, starts, ends),
        silent=len(tiers) - len(starts),
        shift=getattr(settings, "shift", None),
        error=error,
    )
    items = [
        Item(name, count, *rest) for name, count, rest in zip(names, reports, values, strict=True)
    ]
    whole = Estimate(
        question=question,
        source=answers.source,
        n=sum(tier.count for tier in tiers),
        missing=answers.missing,
        tiers=tuple(tiers),
        error=error,
        settings=settings.not_default() if settings else {},
    )
    if not answers.items:
        return of_one_value(whole, items[0])
    unnamed = items[-1] if names[-1] is None else None
    return replace(whole, items=tuple(items[: len(answers.items)]), unnamed=unnamed)


def item_figures(
    question: Question,
    study: PiecewiseStudy,
    starts: Array,
    ends: Ends,
    *,
    silent: int = 0,
    shift: float | None = None,
    error: ErrorBound | None = None,
) -> Iterable[tuple[float, float, float, Interval, tuple[float | None, ...]]]:
    """Return each item's figures, in the data's units and the order of `Item`."""
    least, most = question.range or (0.0, 1.0)
    width = most - least
    slack = 0 if (least, most) == (0, 1) else 4 * math.ulp(max(-least, most))
    f = study.estimates if shift is None else np.maximum(study.estimates - shift, 0)
    values = np.where(f == 1, most, least + width * f)
    spread = width * study.standard_errors(np.clip(f, 0, 1))
    low, high = within_range(
        least + width * study.estimates,
        (least + width * ends.low - slack, least + width * ends.high + slack),
        np.minimum(spread, error.value if error else np.inf),
        (least, most),
    )
    own = study.sums(lambda tiers, piece: tiers.terms(study.heads(piece)), starts)
    own = least + width * own / study.sums(lambda tiers, _: tiers.signal, starts)
    return zip(
        values.tolist(),
        np.clip(values, least, most).tolist(),
        spread.tolist(),
        (Interval(*pair, ends.method) for pair in zip(low, high, strict=True)),
        ((None,) * silent + tuple(row.tolist()) for row in own),
        strict=True,
    )


def within_range(
    estimates: Array, ends: tuple[Array, Array], least_width: Array, limits: tuple[float, float]
) -> tuple[list[float], list[float]]:
    """Return the ends, cut to the limits of the range.

    The interval of an estimate outside the range keeps the `least_width`. It would otherwise shrink
    to a point as the reports grew less likely, and that would read as certainty.
    """
    least, most = limits
    low = np.where(estimates > most, np.minimum(ends[0], most - least_width), ends[0])
    high = np.where(estimates < least, np.maximum(ends[1], least + least_width), ends[1])
    return np.clip(low, least, most).tolist(), np.clip(high, least, most).tolist()
