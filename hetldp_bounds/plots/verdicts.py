"""The figure of a check: the claim against the proved band, through the point that decides it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from hetldp_bounds.checking.brackets import strongest
from hetldp_bounds.checking.results import Verdict
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.options.declaring import takes
from hetldp_bounds.options.plots import VerdictData
from hetldp_bounds.plots import sweeps
from hetldp_bounds.plots.records import PlotData
from hetldp_bounds.statements.outcomes import REFUTED

_CURVES = {
    "n": sweeps.error_vs_n_data,
    "beta": sweeps.error_vs_beta_data,
    "d": sweeps.error_vs_dim_data,
    "eps": sweeps.error_vs_eps_data,
}
_POINTS = 13


@takes(VerdictData)
def check_data(asked: VerdictData) -> PlotData:
    """Return the claim and the band on one axis, through the counterexample or tightest point.

    An open c is drawn at its proved limit.
    """
    verdict = asked.verdict
    if not isinstance(verdict, Verdict):
        shown = quoted(getattr(verdict, "name", None) or verdict)
        raise InputError(
            f"a figure needs what `check` returns for a claim about an error, not {shown}"
        )
    witness, question = verdict.counterexample or verdict.tightest, verdict.question
    if witness is None:
        raise InputError("no point limits this claim, so there is none to draw it through")
    values = {"n": witness.n, "beta": witness.beta, "d": witness.dim}
    movable = [name for name in _CURVES if len(set(verdict.region.get(name, ()))) == 2]
    movable = [name for name in movable if name != "eps" or "," not in witness.eps]
    along = asked.along or next((name for name in (verdict.axis, *movable) if name in movable), "n")
    if asked.along and along not in movable:
        raise InputError(
            f"‹along› is {along}, but this claim can be drawn along "
            f"{', '.join(movable) or 'nothing'}"
        )
    here: Any = float(witness.eps.split(":")[0]) if along == "eps" else values[along]
    constant = verdict.constant
    options = {
        "task": question.task,
        "mechanism": question.channel,
        "loss": question.loss,
        "interaction": question.interaction,
        "beta": witness.beta,
        "dim": question.dim and witness.dim,
        "radius": witness.options.get("radius"),
    }
    data = _CURVES[along](
        witness.eps,
        n=witness.n,
        claim=verdict.claimed,
        constant=constant.value or constant.at_least or constant.at_most or 1.0,
        span=_span(verdict, along, here) if movable else None,
        points=_POINTS,
        trials=0,
        over_lower=asked.over_lower,
        progress=asked.progress,
        **strongest(options),
    )
    kept = [s for s in data.series if s.name in ("lower", "upper") or s.name.startswith("claim")]
    title = "The claim is refuted" if verdict.verdict == REFUTED else "The claim is not refuted"
    if constant.unbounded and verdict.verdict != REFUTED:
        title = f"The constant does not settle as {verdict.unbounded_as}"
    role = "counterexample" if verdict.counterexample else "tightest point"
    return replace(data, title=title, series=tuple(kept), notes=(), x_mark=here, mark_label=role)


def _span(verdict: Verdict, along: str, here: Any) -> tuple[Any, Any]:
    """Return the ends of the region, out to `here`; or of a counterexample's neighbourhood."""
    low, high = min(verdict.region[along][0], here), max(verdict.region[along][1], here)
    if verdict.counterexample is None:
        return low, high
    if along == "beta":
        return max(low, here**2 / 100), high
    return max(low, here / 100 if along == "eps" else here // 100), min(high, here * 1000)
