"""The numbers of the figure `trust`: the users under each kind of trust, against the error."""

from __future__ import annotations

from dataclasses import replace

from hetldp_bounds.core.limits import LEAST_ERROR
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.plots import TrustData
from hetldp_bounds.planning.preparation import prepare, question_options
from hetldp_bounds.planning.trusting import Shuffler, prepare_trust, under_each_trust
from hetldp_bounds.plots import layout
from hetldp_bounds.plots.records import PlotData
from hetldp_bounds.report.trust import MODELS, assumptions

_POINTS = 9


@takes(TrustData)
def trust_data(asked: TrustData) -> PlotData:
    """Return the users that each error in `span` takes, under each kind of trust."""
    layout.refuse("trust", "which solves for n", n=asked.n)
    users, question, _ = prepare(asked.users, None, question_options(asked))
    usual, mark = layout.usual_target(question), question.error
    limits = LEAST_ERROR * question.unit, question.estimand.width * (1 - 1e-9)
    xs = layout.axis(asked, (usual / 4, usual * 15), _POINTS, limits, mark)
    shuffler, places = Shuffler.of(asked, question), [(x, question.dim) for x in xs]
    solved = [
        under_each_trust(*prepare_trust(replace(asked, users=users, error=x)), shuffler)
        for x in layout.counting(xs, asked.progress)
    ]
    series = tuple(
        layout.users_line(model, f"sufficient {name}", places, [each[model] for each in solved])
        for model, (name, _) in MODELS.items()
    )
    who = f"{layout.who(users)} Behind the shuffler, δ = {asked.delta:g}."
    about = layout.context(replace(question, error=None), users, who, [], "error")
    about["question"] |= {"delta": asked.delta, "honest": asked.honest}
    about["assumptions"] = assumptions(question)
    return PlotData(
        kind="trust",
        title="What does trust buy?",
        x_label=f"target {layout.error_label(question)}",
        y_label=layout.USERS_LABEL,
        series=series,
        x_mark=mark,
        **about,
    )
