"""Figures. Each kind is a function that draws, and a twin ``…_data`` that returns its numbers.

Both take the users and the options of `plan` and `bounds`. A curve also takes `span`, the two ends
of its x-axis, and `points`; one that shows an error takes `trials` (0 for no simulation) and
`seed`. Only drawing loads matplotlib.

>>> data = error_vs_n_data("1", span=(100, 10_000), points=3, trials=0)
>>> data["upper"].x, data["upper"].status
((100, 1000, 10000), 'exact')
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from hetldp_bounds.core import checks, writing
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.plots import (
    AxisFigure,
    CurveFigure,
    Drawn,
    MapFigure,
    PowerFigure,
    StudyFigure,
    Styled,
    TargetFigure,
    TrustFigure,
    VerdictFigure,
)
from hetldp_bounds.plots import saving
from hetldp_bounds.plots.choices import heterogeneity_data, mechanisms_data, weights_data
from hetldp_bounds.plots.counts import n_vs_metrics_data
from hetldp_bounds.plots.powers import power_data
from hetldp_bounds.plots.records import PlotData
from hetldp_bounds.plots.sweeps import (
    error_vs_beta_data,
    error_vs_dim_data,
    error_vs_eps_data,
    error_vs_n_data,
    n_vs_error_data,
)
from hetldp_bounds.plots.trusting import trust_data
from hetldp_bounds.plots.verdicts import check_data

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = [
    "PlotData",
    "check",
    "check_data",
    "draw",
    "error_vs_beta",
    "error_vs_beta_data",
    "error_vs_dim",
    "error_vs_dim_data",
    "error_vs_eps",
    "error_vs_eps_data",
    "error_vs_n",
    "error_vs_n_data",
    "heterogeneity",
    "heterogeneity_data",
    "mechanisms",
    "mechanisms_data",
    "n_vs_error",
    "n_vs_error_data",
    "n_vs_metrics",
    "n_vs_metrics_data",
    "power",
    "power_data",
    "save",
    "trust",
    "trust_data",
    "weights",
    "weights_data",
]


@takes(CurveFigure)
def error_vs_n(asked: CurveFigure) -> Axes:
    """Draw the error against the number of users: the proved band, and simulation."""
    return _drawn(error_vs_n_data, asked)


@takes(TargetFigure)
def n_vs_error(asked: TargetFigure) -> Axes:
    """Draw the users that are necessary and sufficient against the target error."""
    return _drawn(n_vs_error_data, asked)


@takes(AxisFigure)
def n_vs_metrics(asked: AxisFigure) -> Axes:
    """Draw the users that each plan takes against the number of metrics."""
    return _drawn(n_vs_metrics_data, asked)


@takes(CurveFigure)
def error_vs_beta(asked: CurveFigure) -> Axes:
    """Draw the error against the chance β of missing by that much."""
    return _drawn(error_vs_beta_data, asked)


@takes(CurveFigure)
def error_vs_eps(asked: CurveFigure) -> Axes:
    """Draw the error against a factor on every ε; for one tier, against ε."""
    return _drawn(error_vs_eps_data, asked)


@takes(CurveFigure)
def error_vs_dim(asked: CurveFigure) -> Axes:
    """Draw the error against the dimension, or the number of items."""
    return _drawn(error_vs_dim_data, asked)


@takes(MapFigure)
def mechanisms(asked: MapFigure) -> Axes:
    """Draw which mechanism needs the fewest users, over ε and d."""
    return _drawn(mechanisms_data, asked)


@takes(StudyFigure)
def heterogeneity(asked: StudyFigure) -> Axes:
    """Draw the gain of weighting by ε over three simpler ways to treat the tiers."""
    return _drawn(heterogeneity_data, asked)


@takes(StudyFigure)
def weights(asked: StudyFigure) -> Axes:
    """Draw each tier's share of the users beside its share of the estimate."""
    return _drawn(weights_data, asked)


@takes(PowerFigure)
def power(asked: PowerFigure) -> Axes:
    """Draw a test's power against the number of users; or with no `alternative`, against that."""
    return _drawn(power_data, asked)


@takes(TrustFigure)
def trust(asked: TrustFigure) -> Axes:
    """Draw the users that suffice under each kind of trust, against the target error."""
    return _drawn(trust_data, asked)


@takes(VerdictFigure)
def check(asked: VerdictFigure) -> Axes:
    """Draw a claim that `check` has tried against the proved band."""
    return _drawn(check_data, asked)


def _drawn(data: Callable[..., PlotData], asked: Drawn) -> Axes:
    return draw(data(**asked.given(but=Drawn.declared())), ax=asked.ax, style=asked.style)


def draw(data: PlotData, *, ax: Axes | None = None, style: str | None = None) -> Axes:
    """Draw the numbers that a ``…_data`` function returned, on `ax` or in a new figure."""
    from matplotlib.axes import Axes

    from hetldp_bounds.plots import canvas, charts, curves, plain

    if not isinstance(data, PlotData):
        raise InputError(f"draw takes what a …_data function returns, not {quoted(data)}")
    if not isinstance(ax, Axes | None):
        raise InputError(f"ax is {quoted(ax)}, but it must be one matplotlib Axes")
    style = Styled.checked({"style": style}).get("style")
    ax = ax or canvas.new_axes(data, style)
    data = plain.without_prose(data) if style == plain.PLAIN_STYLE else data
    kinds = {
        "heterogeneity": charts.heterogeneity,
        "weights": charts.weights,
        "power": curves.draw_power,
    }
    (charts.winners if data.is_map else kinds.get(data.kind, curves.draw))(data, ax)
    return ax


def save(what: Axes | Figure | PlotData, path: str | os.PathLike[str], *, dpi: float = 200) -> None:
    """Write a figure as PNG, SVG or PDF, with no Type 3 fonts; or its numbers as CSV.

    The file is written whole or not at all.
    """
    if isinstance(what, PlotData):
        writing.write({writing.destination(path, "path", [".csv"])[0]: [saving.table(what)]})
        return
    file, ending = writing.destination(path, "path", saving.FIGURES)
    # Axes may lie in a subfigure, whose own `figure` is the whole page.
    figure = getattr(getattr(what, "figure", None), "figure", None)
    if figure is None:
        raise InputError(f"save takes axes, a figure or a plot's data, not {quoted(what)}")
    writing.write({file: [saving.image(figure, ending, checks.whole(dpi, "dpi", 10, 2400))]})
