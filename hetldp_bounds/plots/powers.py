"""The numbers of the figure `power`: the proved band, against n or against the alternative."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.core import checks
from hetldp_bounds.core.keywords import public
from hetldp_bounds.core.limits import MOST_USERS
from hetldp_bounds.display.words import rounded
from hetldp_bounds.inputs.privacy import Users, as_privacy
from hetldp_bounds.planning.detection import wording
from hetldp_bounds.planning.detection.answers import (
    bracket,
    compare,
    in_terms_of_power,
    prepare_power,
)
from hetldp_bounds.planning.detection.question import PowerQuestion, within_range
from hetldp_bounds.planning.detection.results import PowerFinding
from hetldp_bounds.plots import layout
from hetldp_bounds.plots.options import PowerOptions
from hetldp_bounds.plots.records import PlotData, Point

if TYPE_CHECKING:
    from typing_extensions import Unpack

_POINTS = 25
# A series' side says how it bounds the power, and so which way its numbers are rounded.
_SERIES = (
    ("necessary", "no protocol has more power", "upper"),
    ("sufficient", "our test has at least this", "lower"),
    ("approximate", "if the statistic were normal", None),
)


@public(PowerOptions)
def power_data(users: Users, **options: Unpack[PowerOptions]) -> PlotData:
    """Return the power at each number of users in `span`, or with no `alternative` at each value.

    The options are those of `hetldp_bounds.power`. The target `power` and `n` are marked.
    """
    n, span, progress = (options.pop(name, None) for name in ("n", "span", "progress"))  # type: ignore[misc]
    points = checks.whole(options.pop("points", _POINTS), "--points", 2, layout.MOST_POINTS)
    population, test = as_privacy(users), {"baseline": None, **options}
    along_n = test.get("alternative") is not None
    privacy, question, unknown = prepare_power(population, None if along_n else n, test)
    necessary, sufficient = bracket(compare(privacy, question, unknown))
    xs: list[Any] = (
        _sizes(question, sufficient, n, span, points)
        if along_n
        else _values(question, sufficient, span, points)
    )

    columns: list[list[Point]] = [[], [], []]
    for x in layout.counting(xs, progress):
        at = {**test, "power": None, "direction": None, **({} if along_n else {"alternative": x})}
        found = compare(*prepare_power(population, x if along_n else n, at))
        findings = [*bracket(found), in_terms_of_power(found.approximate, found)]
        for column, each in zip(columns, findings, strict=True):
            point = Point(
                x=x, y=each.power, status=each.status, bound=each.bound, reason=each.reason
            )
            column.append(point)

    target, two = wording.echo(question, privacy), question.groups == 2
    subtitle = f"Telling {wording.contrast(question)}, by {wording.kind_of_test(question)}."
    if along_n:
        title = "How does the power grow with more users?"
        x_label = f"number of users{' in both groups together' * two}, n"
    else:
        title, x_label = (
            "Which values can be detected?",
            "true value" + " in the second group" * two,
        )
        sizes = question.group_sizes(privacy.n or 0)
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
        notes=_band_notes(question, target["power"], necessary, sufficient),
        question=target,
        assumptions=wording.assumptions(question),
        warnings=question._warnings,
    )


def _sizes(
    question: PowerQuestion, sufficient: PowerFinding, n: Any, span: Any, points: int
) -> list[int]:
    """Return the numbers of users to draw. None of them leaves a group empty."""
    small = (1, 2, int(question.ratio + 1 / question.ratio) + 2)
    least = next(size for size in small if all(question.group_sizes(size)))
    mark = 0 if n is None else checks.whole(n, "--n", least, MOST_USERS)
    top = min(max(2 * (sufficient.n or 500), 2 * least, mark), MOST_USERS)
    ends = (max(top // 50, least), top) if span is None else checks.interval(span, "--span")
    low, high = (checks.whole(end, "an end of --span", least, MOST_USERS) for end in ends)
    return sorted({low + (high - low) * i // (points - 1) for i in range(points)})


def _values(
    question: PowerQuestion, sufficient: PowerFinding, span: Any, points: int
) -> list[float]:
    """Return the alternatives to draw."""
    reach = question.no_data_error
    if sufficient.alternative is not None:
        reach = min(1.6 * abs(sufficient.alternative - question.baseline), reach)
    usual = sorted(question.baseline + question.sign * reach * part for part in (0.02, 1 - 1e-12))
    ends = checks.interval(usual if span is None else span, "--span")
    low, high = (within_range(end, "an end of --span", question) for end in ends)
    return [float(f"{x:.12g}") for x in np.linspace(low, high, points)]


def _band_notes(
    question: PowerQuestion, power: float, necessary: PowerFinding, sufficient: PowerFinding
) -> tuple[str, ...]:
    """Say where the band crosses the target power."""
    if not (necessary.bound and sufficient.bound):
        return ()
    if question.alternative is not None:
        return (f"Power {power:g} takes n = {necessary.n:,} to {sufficient.n:,}.",)
    low, high = (necessary.alternative, sufficient.alternative)[:: question.sign]
    digits = wording.digits_to_tell_apart(sufficient.alternative or 0, question.baseline)
    band = f"{rounded(low, 'lower', digits)} and {rounded(high, 'upper', digits)}"
    return (f"The nearest value with power {power:g} is between {band}.",)
