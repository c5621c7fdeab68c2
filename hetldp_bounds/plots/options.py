"""The keywords that the figures take, beyond those of a question."""

from __future__ import annotations

from hetldp_bounds.planning.comparison import Progress
from hetldp_bounds.planning.options import HypothesisOptions, QuestionOptions


class StudyOptions(QuestionOptions, total=False):
    """`n` scales the users, and `progress` is called with a label and the share that is done."""

    n: int | None
    progress: Progress | None


class AxisOptions(StudyOptions, total=False):
    """`span` gives the two ends of the x-axis, and `points` how many points are solved on it."""

    span: tuple[float, float] | None
    points: int | None


class CurveOptions(AxisOptions, total=False):
    """`trials` are simulated at each point, from the `seed`; 0 stands for no simulation."""

    trials: int | None
    seed: int


class MapOptions(AxisOptions, total=False):
    """`dims` gives the least and the most d on the map of mechanisms."""

    dims: tuple[int, int] | None


class PowerOptions(HypothesisOptions, total=False):
    """The keywords of `power` that describe a test, and those of the figure's x-axis."""

    n: int | None
    task: str
    range: tuple[float, float] | None
    span: tuple[float, float] | None
    points: int
    progress: Progress | None
