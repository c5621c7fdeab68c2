"""Upper bounds for the paper's random projection."""

import sympy as sp

from hetldp_bounds.channels.jl import ROWS_PER_UNIT
from hetldp_bounds.facts import hoeffding_radius
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.derivation import Derivation, Step
from hetldp_bounds.statements.notation import at_least, at_most, equal, named
from hetldp_bounds.statements.sources import paper, proof
from hetldp_bounds.symbols import T, beta, d, m, t

_ROWS = Step("Any number of rows is valid. Take", at_least(m, ROWS_PER_UNIT * T))


def _finish(error: sp.Expr, *steps: Step) -> Derivation:
    result = error.xreplace({m: _ROWS.statement.rhs})
    return Derivation(result, (*steps, _ROWS, Step("Then", equal(t, result))))


def _explicit() -> Derivation:
    noise, matrix = (hoeffding_radius(1 / size, beta / (2 * d)) for size in (T, m))
    given, drawn = named("Z_reports Z_matrix")
    return _finish(
        noise + matrix,
        Step("Given the matrix, Hoeffding over the users, at β/2d an item.", at_most(given, noise)),
        Step("Hoeffding over the matrix's m rows bounds the rest.", at_most(drawn, matrix)),
    )


def _joint() -> Derivation:
    proxy = 1 / T + 1 / m
    error = hoeffding_radius(proxy, beta / d)
    return _finish(
        error,
        Step(
            "The proxies of the reports and of the matrix add.", equal(named("sigma") ** 2, proxy)
        ),
        Step("Hoeffding, at β/d an item.", equal(t, error)),
    )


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
    Bound(
        name="jl_joint",
        title="the projection, by one Hoeffding bound",
        source=proof("jl_joint"),
        task="histogram",
        side="upper",
        grade="sharp",
        mechanism="jl",
        derive=_joint,
    ),
)
