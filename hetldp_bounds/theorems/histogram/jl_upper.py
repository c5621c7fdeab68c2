"""Upper bounds for the paper's random projection."""

from typing import Any

import sympy as sp

from hetldp_bounds.channels.jl import ROWS_PER_UNIT
from hetldp_bounds.facts import hoeffding_radius
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import at_least, at_most, equal
from hetldp_bounds.statements.sources import paper
from hetldp_bounds.symbols import T, beta, d, m, t
from hetldp_bounds.theorems.records import sharp_bound


def _finish(let: Proof, error: sp.Expr) -> Derivation:
    let(m.name, "the number of rows of the projection's matrix")
    result = error.xreplace({m: ROWS_PER_UNIT * T})
    let.step("Any number of rows is valid. Take", at_least(m, ROWS_PER_UNIT * T))
    let.step("Then", equal(t, result))
    return let.derivation(result)


def _explicit() -> Derivation:
    noise, matrix = (hoeffding_radius(1 / size, beta / (2 * d)) for size in (T, m))
    let = Proof()
    given = let("Z_reports", "the largest error that the reports cause, given the matrix")
    drawn = let("Z_matrix", "the largest error that the draw of the matrix causes")
    let.step(
        "Fix the matrix, and apply Hoeffding's inequality to the users at β/2d for each item.",
        at_most(given, noise),
    )
    let.step(
        "The same inequality, applied to the matrix's rows, bounds the rest.",
        at_most(drawn, matrix),
    )
    return _finish(let, noise + matrix)


def joint_error(information: Any, rows: Any, dim: Any, chance: Any) -> Any:
    """Return the error that `jl_joint` proves for any number of rows, in sympy."""
    return hoeffding_radius(_proxy(information, rows), chance / dim)


def _proxy(information: Any, rows: Any) -> Any:
    return 1 / information + 1 / rows


def _joint() -> Derivation:
    proxy, error = _proxy(T, m), joint_error(T, m, d, beta)
    let = Proof()
    sigma = let("sigma", "the root of the variance proxy of one item's error")
    let.step("The variance proxies of the reports and of the matrix add.", equal(sigma**2, proxy))
    let.step("Apply Hoeffding's inequality at β/d for each item.", equal(t, error))
    return _finish(let, error)


BOUNDS = (
    Bound(
        name="jl_upper",
        title="the projection, by Hoeffding's inequality twice",
        source=paper("thm:HistEstBassilyUB", "erratum E2"),
        task="histogram",
        side="upper",
        grade="explicit",
        mechanism="jl",
        derive=_explicit,
    ),
    sharp_bound(
        name="jl_joint",
        title="the projection, by one Hoeffding bound",
        task="histogram",
        side="upper",
        mechanism="jl",
        derive=_joint,
    ),
)
