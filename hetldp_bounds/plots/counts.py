"""The numbers of the figure that sets the users against the number of metrics."""

from __future__ import annotations

from dataclasses import replace

from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.plots import AxisData
from hetldp_bounds.planning.comparison import Comparison
from hetldp_bounds.planning.preparation import fitting, prepare, question_options
from hetldp_bounds.planning.unknowns import USERS
from hetldp_bounds.plots import layout
from hetldp_bounds.plots.records import PlotData
from hetldp_bounds.statements.scope import SCOPES
from hetldp_bounds.tasks.metrics import MOST_METRICS
from hetldp_bounds.theorems.metrics.rota_upper import ROTA_CHANNELS

_KIND, _POINTS = "n-vs-metrics", 13


@takes(AxisData)
def n_vs_metrics_data(asked: AxisData) -> PlotData:
    """Return the users that each plan takes, at each number of metrics in `span`.

    `metrics` is marked.
    """
    options = question_options(asked)
    layout.refuse(_KIND, "which solves for n", n=asked.n)
    chosen = {name: options.get(name) for name in ("mechanism", "bound", "grade")}
    layout.refuse(_KIND, "which compares every plan at its best", **chosen)
    mark = None if asked.metrics is None else prepare(asked.users, None, options)[1].metrics
    users, question, _ = prepare(asked.users, None, {**options, "metrics": 2})
    question = layout.with_target(question)
    xs = layout.axis(asked, (1, 1000), _POINTS, (1, MOST_METRICS), mark)

    solved, places = [], [(x, None) for x in xs]
    for x in layout.counting(xs, asked.progress):
        at_x = replace(question, metrics=x)
        solved.append(Comparison(users, at_x, fitting(at_x, Given.EPS, "lower", "upper"), USERS))
    plans = []
    for channel in ROTA_CHANNELS[::-1]:
        # With one metric, every plan is the plain one.
        own = [(c.upper.mechanism and c.best_by(channel.name)) or c.upper for c in solved]
        plans.append(
            layout.users_line(channel.name, f"{channel.name}: {channel.plan}", places, own)
        )
    covered = SCOPES[question.interaction].protocols.rstrip(",")
    lower = layout.users_line(
        "lower", f"necessary: any {covered}", places, [c.lower for c in solved]
    )
    at = xs.index(mark) if mark in xs else -1
    sizes = [f"{s.name} takes {rounded(s.y[at], 'upper')}" for s in plans[::-1] if s.y[at]]
    about = layout.context(question, users, layout.who(users), [c.upper for c in solved], "metrics")
    return PlotData(
        kind=_KIND,
        title="What do more metrics cost, on one ε for each user?",
        x_label="number of metrics, K",
        y_label=layout.USERS_LABEL,
        series=(*plans, lower),
        x_mark=mark,
        notes=(f"At K = {xs[at]:,}: {'; '.join(sizes)}.",) if sizes else (),
        **about,
    )
