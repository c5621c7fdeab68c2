"""The scalar bounds, on one axis of the ball."""

from dataclasses import replace

from hetldp_bounds.statements.derivation import Hypothesis
from hetldp_bounds.symbols import r
from hetldp_bounds.theorems.mean import le_cam_lower, rr_exact, rr_saddlepoint
from hetldp_bounds.theorems.reductions import ONE_AXIS, chain_bounds, reduced

# At d = 1 both cap mechanisms are randomized response.
_LINE = Hypothesis("d = 1", test=lambda case: case.dim == 1)
_CHAIN, _LATTICE, _POPULATION = chain_bounds("axis", ONE_AXIS)
_TILTED = reduced(rr_saddlepoint.BOUND, "axis_saddlepoint", ONE_AXIS, _LINE, mechanism="duchi")

BOUNDS = (
    replace(
        le_cam_lower.BOUND,
        name="axis_le_cam_lower",
        title=f"{le_cam_lower.BOUND.title}, on one axis",
        task="vector",
        derive=lambda: le_cam_lower.two_means(r),
        needs=(),
    ),
    _CHAIN,
    _LATTICE,
    _TILTED,
    reduced(rr_exact.BOUND, "axis_exact", ONE_AXIS, _LINE, mechanism="duchi", anchor=_TILTED),
    _POPULATION,
)
