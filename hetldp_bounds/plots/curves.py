"""Draws the figures that are lines on logarithmic axes."""

from __future__ import annotations

import math
from itertools import cycle, groupby
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from hetldp_bounds.plots import canvas
from hetldp_bounds.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION
from hetldp_bounds.plots.records import PlotData, Series, weakest

# Proved lines are solid, approximate ones dotted, and simulated numbers are dots with bars.
# A user's claims are dashed.
_STYLES: dict[str, dict[str, Any]] = {
    "upper": {"color": BLUE, "lw": 1.5, "zorder": 3},
    "lower": {"color": INK, "lw": 0.9, "zorder": 1.9},
    "approximate": {"color": VERMILION, "lw": 1.4, "ls": (0, (1, 1.6)), "zorder": 4},
}
_COLOURS = (GREEN, ORANGE, PURPLE, SKY, VERMILION, BLUE, GREY)
_CLAIM_COLOURS, _DASHES = (VERMILION, PURPLE, GREEN, ORANGE), ((5, 2), (5, 1.5, 1, 1.5), (2.5, 1.5))
_MARKERS = ("s", "^", "D", "v", "P", "X", "<", ">")
Entries = list[tuple[Any, str]]


def draw(data: PlotData, ax: Axes) -> None:
    """Draw each series that has a number. An artist's gid is its series' name."""
    ax.set(xscale="log", yscale="log")
    shown = [s for s in data.series if any(s.y) and s.name != "best"]
    xs = np.array(data.series[0].x, dtype=float)
    _set_limits(ax, data, shown, xs)
    entries: Entries = []
    looks = enumerate(zip(cycle(_COLOURS), cycle(_MARKERS), strict=False))
    claimed = zip(cycle(_CLAIM_COLOURS), cycle(_DASHES), strict=False)
    for series in shown:
        ys = _values(series.y)
        if series.name == "simulated":
            entries.append((_dots(ax, series, xs, ys), series.label))
            continue
        style = _STYLES.get(series.name)
        if series.name.startswith("claim"):
            colour, dashes = next(claimed)
            style = {"color": colour, "ls": (0, dashes), "lw": 1.4, "zorder": 4.5}
        elif style is None:
            place, (colour, marker) = next(looks)
            style = {"color": colour, "marker": marker, "lw": 1, "ms": 4.5, "mfc": "white"}
            style["markevery"] = _marked(ys, place)
        entries.append((ax.plot(xs, ys, gid=series.name, **style)[0], series.label))
    if {"lower", "upper"} <= {series.name for series in shown}:
        ends = _values(data["lower"].y), _values(data["upper"].y)
        status = weakest(["proved", data["lower"].status, data["upper"].status])
        entries.insert(2, _band(ax, data, xs, *ends, status))
    entries += _vacuous(ax, data, xs) + _marks(ax, data, xs)
    canvas.log_ticks(ax.xaxis, is_short=not data.title)
    canvas.log_ticks(ax.yaxis)
    if not shown:
        ax.grid(False)
        ax.tick_params(axis="y", which="both", left=False, labelleft=False)
        middle: dict[str, Any] = {"ha": "center", "va": "center", "transform": ax.transAxes}
        ax.text(0.5, 0.5, "No number to draw", color=GREY, size=canvas.NORMAL, **middle)
    canvas.frame(ax, data, data.x_label, data.y_label)
    canvas.legend(ax, entries, plain=not data.title)


def draw_power(data: PlotData, ax: Axes) -> None:
    """Draw the band of a test's power, on linear axes."""
    xs, entries = np.array(data.series[0].x, dtype=float), Entries()
    styles = {"sufficient": "upper", "necessary": "lower", "approximate": "approximate"}
    ys = {s.name: np.array([math.nan if y is None else y for y in s.y]) for s in data.series}
    for series in data.series:
        style = _STYLES[styles[series.name]]
        entries.append((ax.plot(xs, ys[series.name], gid=series.name, **style)[0], series.label))
    entries.insert(2, _band(ax, data, xs, ys["sufficient"], ys["necessary"]))
    ax.set(xlim=(xs[0], xs[-1]), ylim=(0, 1.02))
    ax.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(canvas.Numbers(1e-4 < np.abs(xs).max() < 1e9))
    ax.grid(color=canvas.FAINT, lw=0.6)
    canvas.frame(ax, data, data.x_label, data.y_label)
    canvas.legend(ax, entries + _marks(ax, data, xs, "power"), plain=not data.title)


def _band(
    ax: Axes, data: PlotData, xs: Any, low: Any, high: Any, status: str = "proved"
) -> tuple[Any, str]:
    band = ax.fill_between(xs, low, high, color=SKY, alpha=0.4, lw=0, gid="band", zorder=1.5)
    label = f"the best possible lies in this band ({status})" if data.title else "best possible"
    return band, label


def _values(numbers: Any) -> Any:
    """Return numbers for a logarithmic axis, on which a missing one or 0 is a gap."""
    return np.array([number or math.nan for number in numbers], dtype=float)


def _marked(ys: Any, place: int) -> list[int]:
    """Return where a line gets markers: apart from its neighbours', unless it has few points."""
    having = np.flatnonzero(np.isfinite(ys))
    step = max(len(having) // 5, 1)
    return having[place % step :: step].tolist()


def _dots(ax: Axes, series: Series, xs: Any, ys: Any) -> Any:
    low, high = (_values(getattr(p, end) for p in series.points) for end in ("low", "high"))
    bars = np.array([ys - low, high - ys]).clip(0)
    dots = ax.errorbar(xs, ys, bars, fmt="o", ms=2.6, color=INK, lw=0.7, capsize=2.5, zorder=5)
    dots.lines[0].set_gid(series.name)
    return dots


def _error_is_up(data: PlotData) -> bool:
    return data.kind.startswith("error-")


def _set_limits(ax: Axes, data: PlotData, shown: list[Series], xs: Any) -> None:
    margin = (math.log(xs[-1]) - math.log(xs[0])) / 60
    ax.set_xlim(xs[0] / math.exp(margin), xs[-1] * math.exp(margin))
    values = [float(y) for s in shown for p in s.points for y in (p.y, p.low, p.high) if y]
    values += [data.y_mark] if data.y_mark else []
    low, high = min(values, default=1.0), max(values, default=10.0)
    if _error_is_up(data) and data.vacuous_from and high >= data.vacuous_from:
        # Little of what is vacuous is shown, but some of every line.
        least = [min(filter(None, series.y)) for series in shown]
        high = max(2 * data.vacuous_from, *least, data.y_mark or 0)
    margin = max((math.log(high) - math.log(low)) / 25, 0.05)
    ax.set_ylim(low / math.exp(margin), high * math.exp(margin))


def _vacuous(ax: Axes, data: PlotData, xs: Any) -> Entries:
    """Hatch the errors that ignoring the data reaches, and the x where no bound does better."""
    look = {**canvas.VACUOUS, "zorder": 0.2, "gid": "vacuous"}
    (left, right), top, patches = ax.get_xlim(), ax.get_ylim()[1], []
    blind = data.vacuous_from or math.inf
    if data.kind == "n-vs-error":
        patches += [ax.axvspan(blind, right, **look)] if blind < xs[-1] else []
    else:
        if _error_is_up(data) and blind < top:
            patches.append(ax.axhspan(blind, top, **look))
        for series in (s for s in data.series if s.name in ("upper", "best")):
            edges = [left, *xs[1:-1], right]
            flags = [point.vacuous for point in series.points]
            for vacuous, run in groupby(range(len(xs)), flags.__getitem__):
                if vacuous:
                    first, *_, last = [*run] * 2
                    ends = min(edges[first], xs[first]), max(edges[last], xs[last])
                    patches.append(ax.axvspan(*ends, **look))
    return [(patch, canvas.VACUOUS_LABEL if data.title else "vacuous") for patch in patches[:1]]


def _marks(ax: Axes, data: PlotData, xs: Any, target: str = "error") -> Entries:
    entries: Entries = []
    look: dict[str, Any] = {"color": GREY, "lw": 0.8, "zorder": 1.8}
    if data.x_mark is not None and xs[0] <= float(data.x_mark) <= xs[-1]:
        line = ax.axvline(float(data.x_mark), ls=(0, (6, 2, 1, 2)), gid="x_mark", **look)
        value = canvas.number(data.x_mark, plain=1e-4 <= data.x_mark < 1e10)
        entries.append((line, f"{data.mark_label}: {value}"))
    if data.y_mark is not None:
        line = ax.axhline(data.y_mark, ls=(0, (6, 3)), gid="y_mark", **look)
        entries.append((line, f"target {target}: {data.y_mark:g}"))
    return entries
