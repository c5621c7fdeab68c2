"""The paper's lower bound for a scalar mean, derived with the tools."""

from typing import Any

from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Hypothesis
from hetldp_bounds.statements.hard_families import Points
from hetldp_bounds.statements.scope import ANY
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import theta
from hetldp_bounds.tools import Pair, contract_tv_small, le_cam


def two_means(radius: Any = 1) -> Derivation:
    """Return Le Cam's bound for data ±radius with the means ±θ·radius."""
    chances = [(1 + theta) / 2, (1 - theta) / 2]
    pair = Pair.on_outcomes(chances, chances[::-1], gap=2 * radius * theta, size=theta)
    return le_cam(pair, contraction=contract_tv_small)


BOUND = Bound(
    name="le_cam_lower",
    title="two means, by Le Cam's method",
    source=paper("thm:lowerBound", "erratum E5"),
    task="mean",
    side="lower",
    scope=ANY,
    grade="explicit",
    derive=two_means,
    needs=(Hypothesis("a mean anywhere in the range", test=lambda case: case.within == (-1, 1)),),
    family=lambda case, _: Points(case.t, (-case.t, case.t), (0.5, 0.5)),
)
