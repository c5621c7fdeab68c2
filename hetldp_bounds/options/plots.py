"""The arguments of the figures. A function that draws also takes the axes."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from hetldp_bounds.options.checking import CheckOptions, WithClaims
from hetldp_bounds.options.declaring import EXPERTS, OUTPUT, Options, like, one_of, option, switch
from hetldp_bounds.options.planning import DetectionOptions
from hetldp_bounds.options.question import NeedsUsers, QuestionOptions, Sized, Watched
from hetldp_bounds.options.surveys import HypothesisOptions
from hetldp_bounds.options.theorems import Seeded
from hetldp_bounds.options.trusting import Shuffling, TrustOptions
from hetldp_bounds.text.numbers import parse_count, parse_pair

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class Along(Options):
    """The x-axis."""

    span: tuple[float, float] | None = option(
        "The two ends of the x-axis.", "LO,HI", panel=OUTPUT, parse=parse_pair
    )
    points: int | None = option(
        "How many points to solve along the x-axis.", "K", panel=OUTPUT, parse=parse_count
    )


@dataclass(frozen=True, kw_only=True)
class StudyData(Watched, QuestionOptions, Sized, NeedsUsers):
    """For a figure of one study."""


@dataclass(frozen=True, kw_only=True)
class AxisData(Along, StudyData):
    """For a curve."""


@dataclass(frozen=True, kw_only=True)
class Overlaid(WithClaims):
    """For a curve that takes a user's own claims beside its band."""

    label: Any = option(
        "The label of each claim. In Python, ‹claim› may instead map each label to its claim.",
        "TEXT",
        panel=OUTPUT,
        repeats=True,
    )
    over_lower: bool = switch(
        "Divide every line by the lower bound, so that a thin band shows.", OUTPUT
    )


@dataclass(frozen=True, kw_only=True)
class TargetData(Overlaid, AxisData):
    """For the curve of the users that each target takes."""


@dataclass(frozen=True, kw_only=True)
class CurveData(TargetData):
    """For a curve of the error, which is simulated too."""

    trials: int | None = option(
        "Trials at each point, or 0 for none. By default they are as many as is affordable.",
        "K",
        panel=EXPERTS,
        parse=parse_count,
    )
    seed: int | None = like(Seeded, "seed", default=None)


@dataclass(frozen=True, kw_only=True)
class MapData(AxisData):
    """For the map of mechanisms."""

    dims: tuple[int, int] | None = option(
        "The least and the most d on the map of mechanisms.",
        "LO,HI",
        panel=OUTPUT,
        parse=parse_pair,
    )


@dataclass(frozen=True, kw_only=True)
class PowerData(Watched, Along, DetectionOptions, Sized, NeedsUsers):
    """For the power of a test."""


@dataclass(frozen=True, kw_only=True)
class TrustData(Watched, Along, TrustOptions):
    """For the users under each kind of trust."""


@dataclass(frozen=True)
class VerdictData(Watched):
    """For the figure of a check."""

    verdict: Any = option("What `check` returned.", panel=None, required=True)
    _: KW_ONLY
    along: str | None = option(
        "The figure's x-axis: n, eps, beta or d. By default it is the one that shows the most.",
        "AXIS",
        panel=OUTPUT,
        check=one_of("n", "eps", "beta", "d"),
    )
    over_lower: bool = like(Overlaid, "over_lower")


@dataclass(frozen=True, kw_only=True)
class Styled(Options):
    style: str | None = option(
        "explained (the default), which says its question; or plain, which has no prose and fits a "
        "column of 3.3 inches.",
        "STYLE",
        panel=OUTPUT,
        check=one_of("explained", "plain"),
    )


@dataclass(frozen=True, kw_only=True)
class Drawn(Styled):
    ax: Axes | None = option("The axes to draw on. By default they are a new figure's.", panel=None)


@dataclass(frozen=True, kw_only=True)
class StudyFigure(Drawn, StudyData):
    pass


@dataclass(frozen=True, kw_only=True)
class AxisFigure(Drawn, AxisData):
    pass


@dataclass(frozen=True, kw_only=True)
class TargetFigure(Drawn, TargetData):
    pass


@dataclass(frozen=True, kw_only=True)
class VerdictFigure(Drawn, VerdictData):
    pass


@dataclass(frozen=True, kw_only=True)
class CurveFigure(Drawn, CurveData):
    pass


@dataclass(frozen=True, kw_only=True)
class MapFigure(Drawn, MapData):
    pass


@dataclass(frozen=True, kw_only=True)
class PowerFigure(Drawn, PowerData):
    pass


@dataclass(frozen=True, kw_only=True)
class TrustFigure(Drawn, TrustData):
    pass


# Each kind of plot, and its options.
KINDS: dict[str, type[Options]] = {
    "error-vs-n": CurveData,
    "n-vs-error": TargetData,
    "n-vs-metrics": AxisData,
    "error-vs-beta": CurveData,
    "error-vs-eps": CurveData,
    "error-vs-dim": CurveData,
    "mechanisms": MapData,
    "heterogeneity": StudyData,
    "weights": StudyData,
    "power": PowerData,
    "trust": TrustData,
}


@dataclass(frozen=True)
class PlotCommand(Styled, CurveData, MapData, HypothesisOptions, Shuffling):
    """The command `plot`, which takes the options of every kind, and writes files."""

    main = ("users", "out", "task", "error", "n")

    kind: str = option(", ".join(KINDS) + ".", "KIND", required=True)
    _: KW_ONLY
    out: str | None = option("Write the figure to this .png, .svg or .pdf file.", "FILE")
    data: str | None = option("Write its numbers to this .csv file.", "FILE", panel=OUTPUT)


@dataclass(frozen=True, kw_only=True)
class CheckCommand(Styled, CheckOptions):
    """The command `check`, which also draws."""

    out: str | None = like(
        PlotCommand,
        "out",
        help="Draw the claim against the truth, in this .png, .svg or .pdf file.",
        panel=OUTPUT,
    )
    along: str | None = like(VerdictData, "along")
    over_lower: bool = like(Overlaid, "over_lower")
