"""The numbers of the figure `power`: the proved band, against n or against the alternative."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.limits import MOST_USERS
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.planning import DetectionOptions
from hetldp_bounds.options.plots import PowerData
from hetldp_bounds.planning.answers import echo
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.power import compare, prepare_power
from hetldp_bounds.planning.targets.detection import Detection, within_range
from hetldp_bounds.plots import layout
from hetldp_bounds.plots.records import PlotData, Point
from hetldp_bounds.report import hypotheses
from hetldp_bounds.report.notes import assumptions
from hetldp_bounds.users.privacy import as_privacy

_POINTS = 25
# A series' side says how it bounds the power, and so which way its numbers are rounded.
_SERIES = (
    ("necessary", "no protocol has more power", "upper"),
    ("sufficient", "our test has at least this", "lower"),
    ("approximate", "if the statistic were normal", None),
)


@takes(PowerData)
def power_data(asked: PowerData) -> PlotData:
    """Return the power at each number of users in `span`, or with no `alternative` at each value.

    The options are those of `hetldp_bounds.power`. The target `power` and `n` are marked.
    """
    n, span, progress = asked.n, asked.span, asked.progress
    points = _POINTS if asked.points is None else asked.points
    points = checks.whole(points, "‹points›", 2, layout.MOST_POINTS)
    options = DetectionOptions(**asked.given(DetectionOptions))
    along_n = asked.alternative is not None
    population = None if asked.users is None else as_privacy(asked.users)
    privacy, question, unknown = prepare_power(population, None if along_n else n, options)
    planned, test = compare(privacy, question, unknown), question.detection
    necessary, sufficient = planned.lower, planned.upper
    xs: list[Any] = (
        _sizes(test, sufficient, n, span, points)
        if along_n
        else _values(test, sufficient, span, points)
    )

    columns: list[list[Point]] = [[], [], []]
    for x in layout.counting(xs, progress):
        at = replace(
            options, power=None, direction=None, alternative=asked.alternative if along_n else x
        )
        comparison = compare(*prepare_power(population, x if along_n else n, at))
        findings = [comparison.lower, comparison.upper, comparison.approximate]
        for column, each in zip(columns, findings, strict=True):
            column.append(
                Point(x=x, y=each.power, status=each.status, bound=each.bound, reason=each.reason)
            )

    target, two = echo(question, privacy), test.groups == 2
    subtitle = f"Telling {hypotheses.contrast(test)}, by {hypotheses.kind_of_test(test)}."
    if along_n:
        title = "How does the power grow with more users?"
        x_label = f"number of users{' in both groups together' if two else ''}, n"
    else:
        title = "Which values can be detected?"
        x_label = "true value in the second group" if two else "true value"
        sizes = test.group_sizes(privacy.n or 0)
        subtitle += f" There are {' + '.join(map(rounded, sizes))} users."
    return PlotData(
        kind="power",
        title=title,
        subtitle=f"{subtitle}\n{layout.who(privacy)}",
        x_label=x_label,
        y_label="power",
        series=tuple(
            layout.series(*about, column) for about, column in zip(_SERIES, columns, strict=True)
        ),
        x_mark=n if along_n else None,
        y_mark=target["power"],
        notes=_band_notes(test, target["power"], necessary, sufficient),
        question=target,
        assumptions=assumptions(question),
    )


def _sizes(test: Detection, sufficient: Finding, n: Any, span: Any, points: int) -> list[int]:
    """Return the numbers of users to draw. None of them leaves a group empty."""
    small = (1, 2, int(test.ratio + 1 / test.ratio) + 2)
    least = next(size for size in small if all(test.group_sizes(size)))
    mark = 0 if n is None else checks.whole(n, "‹n›", least, MOST_USERS)
    top = min(max(2 * (sufficient.n or 500), 2 * least, mark), MOST_USERS)
    ends = (max(top // 50, least), top) if span is None else checks.interval(span, "‹span›")
    low, high = (checks.whole(end, "an end of ‹span›", least, MOST_USERS) for end in ends)
    return sorted({low + (high - low) * i // (points - 1) for i in range(points)})


def _values(test: Detection, sufficient: Finding, span: Any, points: int) -> list[float]:
    """Return the alternatives to draw."""
    reach = test.no_data_size
    if sufficient.alternative is not None:
        reach = min(1.6 * abs(sufficient.alternative - test.baseline), reach)
    usual = sorted(test.baseline + test.sign * reach * part for part in (0.02, 1 - 1e-12))
    ends = checks.interval(usual if span is None else span, "‹span›")
    low, high = (within_range(end, "an end of ‹span›", test.task.range) for end in ends)
    return [float(f"{x:.12g}") for x in np.linspace(low, high, points)]


def _band_notes(
    test: Detection, power: float, necessary: Finding, sufficient: Finding
) -> tuple[str, ...]:
    """Say where the band crosses the target power."""
    if not (necessary.bound and sufficient.bound):
        return ()
    if test.alternative is not None:
        return (f"Power {power:g} takes n = {necessary.n:,} to {sufficient.n:,}.",)
    low, high = (necessary.alternative, sufficient.alternative)[:: test.sign]
    digits = hypotheses.digits_to_tell_apart(sufficient.alternative or 0, test.baseline)
    band = f"{rounded(low, 'lower', digits)} and {rounded(high, 'upper', digits)}"
    return (f"The nearest value with power {power:g} is between {band}.",)
