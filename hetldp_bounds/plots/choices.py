"""The numbers of the figures that compare mechanisms, or ways to treat the tiers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from hetldp_bounds.channels.registry import channels_for
from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.limits import MOST_ROWS
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.plots import MapData, StudyData
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.findings import Finding, Tier
from hetldp_bounds.planning.given import check_free_to_choose
from hetldp_bounds.planning.preparation import fitting, prepare, question_options
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import ERROR, USERS, Unknown
from hetldp_bounds.plots import layout
from hetldp_bounds.plots.records import PlotData, Point, Series
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.users.privacy import Privacy

_MOST_CELLS = 8
_MOST_BARS = 10


@takes(MapData)
def mechanisms_data(asked: MapData) -> PlotData:
    """Return the users that each mechanism needs, at each factor on ε in `span`.

    For a vector or a histogram without `dim`, it does so at each d in `dims` too.
    """
    layout.refuse("mechanisms", "which solves for n", n=asked.n)
    layout.refuse("mechanisms", "which compares them all", mechanism=asked.mechanism)
    dimension = layout.dimension(asked.task)
    open_dim = dimension if asked.dim is None else None
    if not open_dim:
        why = "unless d is open: a vector or histogram, no ‹dim›"
        layout.refuse("mechanisms", why, dims=asked.dims)
    options = question_options(asked) | ({"dim": 2} if open_dim else {})
    users, question, bounds = prepare(asked.users, None, options)
    check_free_to_choose(users, "the plot mechanisms")
    question, (base, x_label, mark) = layout.with_target(question), layout.eps_axis(users)
    dims: list[Any] = [question.dim]
    if open_dim:
        points = checks.whole(
            7 if asked.points is None else asked.points, "‹points›", 2, _MOST_CELLS
        )
        asked = replace(asked, points=points, span=(0.25, 16) if asked.span is None else asked.span)
        ends = (2, 2048) if asked.dims is None else asked.dims
        dims = layout.grid(
            ends, min(points, 6), (open_dim.least_plotted, open_dim.most), flag="‹dims›"
        )
        bounds = [bound for bound in bounds if bound.side == "upper"]
    xs = layout.axis(asked, (0.1, 10), 13, layout.EPS_LIMITS, mark)

    places = [(x, dim) for dim in dims for x in xs]
    columns: dict[str, list[Finding]] = defaultdict(list)
    for x, dim in layout.counting(places, asked.progress):
        comparison = Comparison(base.scaled(x), replace(question, dim=dim), bounds, USERS)
        columns["lower"].append(comparison.lower)
        columns["best"].append(comparison.upper)
        for name in channels_for(question.catalog_task):
            if own := comparison.best_by(name):
                columns[name].append(own)
    lower, best = columns.pop("lower"), columns.pop("best")
    series = [
        layout.users_line(name, f"sufficient: {name}", places, own) for name, own in columns.items()
    ]
    notes = [f"No number for {s.name}: {s.points[0].reason}." for s in series if set(s.y) == {None}]
    series.append(layout.users_line("best", "sufficient: the best mechanism", places, best))
    if not open_dim:
        notes += _leaders(series[-1].points)
        label = f"necessary: any {layout.covered(lower)}"
        series.append(layout.users_line("lower", label, places, lower))
    who = layout.who(users, scaled=True)
    about = layout.context(question, users, who, best, "dim" if open_dim else "")
    return PlotData(
        kind="mechanisms",
        title="Which mechanism needs the fewest users?",
        x_label=x_label,
        y_label=layout.USERS_LABEL,
        series=tuple(series),
        x_mark=mark,
        notes=tuple(notes),
        **about,
    )


def _leaders(best: Sequence[Point]) -> list[str]:
    """Say which mechanism wins along each stretch of the axis."""
    stretches = []
    for name, run in groupby(best, lambda point: point.mechanism):
        first, *_, last = [point.x for point in run] * 2
        where = f"at {first:g}" if first == last else f"from {first:g} to {last:g}"
        stretches += [f"{name} {where}"] if name else []
    return [f"Fewest: {', '.join(stretches)}."] if 0 < len(stretches) <= 4 else []


@takes(StudyData)
def heterogeneity_data(asked: StudyData) -> PlotData:
    """Return what each way to treat the tiers takes: users for an `error`, or the error of `n`."""
    layout.refuse(
        "heterogeneity", "which compares the weights", weights=asked.given().get("weights")
    )
    privacy, question, bounds, unknown = _one_study("heterogeneity", asked)
    check_free_to_choose(privacy, "the plot heterogeneity")
    uppers = [bound for bound in bounds if bound.side == "upper"]
    won = []

    def one(name: str, label: str, comparison: Comparison, side: str = "upper") -> Series:
        won.append(comparison.upper)
        point = layout.point(None, getattr(comparison, side), unknown, question.dim)
        return layout.series(name, label, side, [point])

    optimal = Comparison(privacy, question, bounds, unknown, asked.progress)
    series, notes = [one("optimal", "Weight each user by their ε", optimal)], []
    if privacy.eps[-1] == 0:
        notes.append("Equal weights are left out, as users at ε = 0 give no answer to weight.")
    else:
        equally = replace(question, weights="population")
        fit = uppers if question.bound else fitting(equally, privacy.given, "upper")
        alike = Comparison(privacy, equally, fit, unknown)
        series.append(one("population", "Ignore ε: weight every user alike", alike))
    for name, label, treated in _treatments(privacy):
        series.append(
            one(name, label, Comparison(treated, question, uppers, unknown, asked.progress))
        )
    about = layout.context(question, privacy, layout.who(privacy, counted=unknown is ERROR), won)
    least = "necessary" if unknown is USERS else "lower bound"
    least += f": any {layout.covered([optimal.lower])}"
    return PlotData(
        kind="heterogeneity",
        title="What is gained by weighting users by their ε?",
        x_label="treatment of the tiers",
        y_label="number of users asked, n" if unknown is USERS else layout.error_label(question),
        series=(*series, one("lower", least, optimal, "lower")),
        vacuous_from=question.no_data_error if unknown is ERROR else None,
        notes=tuple(notes),
        **about,
    )


def _treatments(users: Privacy) -> Iterator[tuple[str, str, Privacy]]:
    """Yield the users as two simpler studies would have them. Those at ε = 0 stay there."""
    eps, cumulative = users.eps, users.cumulative
    answering = int(np.count_nonzero(eps))
    if not answering:
        return

    def silencing(kept: Any, ends: Any) -> Privacy:
        if not len(ends) or ends[-1] != cumulative[-1]:
            kept, ends = np.append(kept, 0.0), np.concatenate([ends, cumulative[-1:]])
        return Privacy(kept, users.n, None, ends, kept)

    last, everyone = (
        slice(answering - 1, answering),
        "everyone" if answering == len(eps) else "all who answer",
    )
    label = f"Treat {everyone} as the strictest, ε = {eps[answering - 1]:.4g}"
    yield "strictest", label, silencing(eps[last], cumulative[last])
    keep, dropped = answering - 1, f"strictest, ε = {eps[answering - 1]:.4g}"
    if answering > _MOST_BARS:
        # Among many distinct ε, the strictest alone is too few users to matter.
        keep = min(int(np.searchsorted(cumulative, cumulative[answering - 1] // 2)) + 1, keep)
        dropped = f"strictest {users.shares[keep:answering].sum():.0%}, ε ≤ {eps[keep]:.4g}"
    if keep:
        yield "drop", f"Drop the {dropped}", silencing(eps[:keep], cumulative[:keep])


@takes(StudyData)
def weights_data(asked: StudyData) -> PlotData:
    """Return each tier's share of the users, and of the best mechanism's estimate."""
    privacy, question, bounds, unknown = _one_study("weights", asked)
    comparison = Comparison(privacy, question, bounds, unknown, asked.progress)
    best, tiers = comparison.upper, comparison.tiers()
    if not tiers:
        tiers = Comparison(privacy.resized(privacy.n or 10**12), question, [], ERROR).tiers()
    groups, total = _merged(tiers), sum(tier.count for tier in tiers)
    shares = [
        Point(x=g[0].eps, x_to=g[-1].eps_to, y=sum(t.count for t in g) / total, status="exact")
        for g in groups
    ]
    series, notes = [layout.series("users", "share of the users", None, shares)], []
    if tiers[0].weight is None:
        why = best.reason or "ignoring the data does as well as any mechanism"
        notes.append(f"No tier has any weight: {why}.")
    else:
        # The tiers of a bin share one weight here, whereas each client may work out its own.
        status = "exact" if len(privacy.eps) <= MOST_ROWS else "approximate"
        source: dict[str, Any] = {"bound": best.bound, "mechanism": best.mechanism}
        weights = [
            replace(share, y=sum(t.weight or 0.0 for t in group), status=status, **source)
            for share, group in zip(shares, groups, strict=True)
        ]
        series.append(layout.series("estimate", "share of the estimate", None, weights))
        notes.append(f"The mechanism is {best.mechanism}.")
    who = layout.who(privacy, counted=unknown is ERROR)
    about = layout.context(question, privacy, who, [best])
    reached = f"{rounded(best.error, 'upper')} ({best.status})" if best.error else "some error"
    about["subtitle"] = about["subtitle"].replace(layout.SHOWN, reached)
    return PlotData(
        kind="weights",
        title="Whose answers make up the estimate?",
        x_label="ε of the tier",
        y_label="share",
        series=tuple(series),
        notes=tuple(notes),
        **about,
    )


def _merged(tiers: Sequence[Tier]) -> list[list[Tier]]:
    """Group many tiers into a few with like numbers of users. ε = 0 and inf stay apart."""
    if len(tiers) <= _MOST_BARS:
        return [[tier] for tier in tiers]
    total, before, keys = sum(tier.count for tier in tiers), 0, {}
    for tier in tiers:
        part = (_MOST_BARS - 2) * (2 * before + tier.count) // (2 * total)
        keys[tier] = -1 if tier.eps_to == 0 else _MOST_BARS if tier.eps == np.inf else part
        before += tier.count
    return [list(group) for _, group in groupby(tiers, keys.__getitem__)]


def _one_study(kind: str, asked: StudyData) -> tuple[Privacy, Question, list[Bound], Unknown]:
    """Prepare one question, and name its unknown: the error if the users are counted, else n."""
    if (n := asked.n) is not None and asked.error is not None:
        raise InputError(f"‹n› and ‹error› are both given, but the plot {kind} takes one")
    privacy, question, bounds = prepare(asked.users, n, question_options(asked))
    if question.error is None and (n or layout.own_size(privacy)):
        return privacy, question, bounds, ERROR
    return privacy, layout.with_target(question), bounds, USERS
