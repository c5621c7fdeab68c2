"""Carries a bound for a scalar mean over to a task that holds one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from hetldp_bounds.core.case import Case
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import NO_CHOICE, Choice
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Step
from hetldp_bounds.statements.notation import equal, named
from hetldp_bounds.symbols import r, t
from hetldp_bounds.theorems.mean import chain_lattice, chain_lower, population_lower


class Embedding(NamedTuple):
    """How a scalar problem lies inside another task.

    Attributes
    ----------
    task, place : str
        The task, and the words that say where in it the scalar problem lies.
    why : str
        The step of the proof.
    stretch, error
        The scalar error, as a multiple of the task's in standard form, and in sympy.
    options : mapping
        What makes one of the scalar bound's `examples` a question of this task.
    """

    task: str
    place: str
    why: str
    stretch: int
    error: Any
    options: Choice = NO_CHOICE


ONE_AXIS = Embedding(
    "vector",
    "one axis",
    "Data ±r on one axis are such a scalar problem, with this error.",
    1,
    t / r,
    {"dim": 1},
)


def reduced(scalar: Bound, name: str, into: Embedding, *needs: Hypothesis, **changes: Any) -> Bound:
    """Return the numeric bound `scalar` as one for the task that it is embedded `into`."""
    task, place, why, stretch, error, options = into
    judge, tune, family, first = scalar.judge, scalar.tune, scalar.family, scalar.first_passing
    assert judge is not None

    def line(case: Case) -> Case:
        return replace(case, t=stretch * case.t, dim=1)

    def derive() -> Derivation:
        let, inner = Definitions(), scalar.derivation
        let.include(inner.where, {t: error})
        inner_t = let.add(named("t_scalar"), "the error in the scalar problem", None)
        steps = [Step(step.text, step.statement.xreplace({t: inner_t})) for step in inner.steps]
        steps.append(Step(why, equal(inner_t, error)))
        statement = inner.expression.xreplace({t: error})
        return replace(inner, expression=statement, steps=tuple(steps), where=let)

    # A scalar example that needs no option of its own task serves here too.
    examples = [
        {**each, "error": each["error"] / stretch, **options}
        for each in scalar.examples
        if each.keys() - {"beta", "weights"} == {"users", "n", "error"}
    ]
    inherited = [Hypothesis(h.text, test=lambda c, h=h: h.holds(line(c))) for h in scalar.needs]  # type: ignore[misc]
    return replace(
        scalar,
        name=name,
        title=f"{scalar.title}, on {place}",
        task=task,
        derive=derive,
        examples=tuple(examples),
        needs=(*needs, *inherited),
        judge=lambda case, choice: judge(line(case), choice),
        tune=tune and (lambda case: tune(line(case))),
        family=family and (lambda case, parameters: family(line(case), parameters)),
        first_passing=first and (lambda case: first(line(case))),
        **changes,
    )


def chain_bounds(prefix: str, into: Embedding, *needs: Hypothesis) -> tuple[Bound, Bound, Bound]:
    """Return the bounds by a chain of means: by tilting, on a lattice, and on unlike tiers."""
    chain = reduced(chain_lower.BOUND, f"{prefix}_chain_lower", into, *needs)
    return (
        chain,
        reduced(chain_lattice.BOUND, f"{prefix}_chain_lattice", into, *needs, anchor=chain),
        reduced(population_lower.CHAIN, f"{prefix}_population_lower", into, *needs),
    )
