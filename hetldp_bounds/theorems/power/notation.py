"""A test's question and its reports in sympy, as the statements about power use them."""

from __future__ import annotations

from typing import Any, NamedTuple

from hetldp_bounds.core.groups import PowerCase
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.notation import j
from hetldp_bounds.theorems.lemmas.coin_sums import (
    CoinSum,
    CriticalValue,
    define_tail,
    sum_tail_values,
    tail_values,
)
from hetldp_bounds.theorems.lemmas.randomized_response import define_lift, side_values


class PowerSymbols(NamedTuple):
    """The level, the two frequencies, and the chance q + lift·f of a yes in tier j."""

    level: Any
    baseline: Any
    alternative: Any
    lift: Any
    q: Any

    def chance(self, frequency: Any) -> Any:
        """Return the chance of a yes in tier j."""
        return self.q + self.lift * frequency


def define_test(let: Definitions) -> PowerSymbols:
    """Define the symbols that every statement about power has. `question_values` fills them in."""
    question = (
        let("alpha", "the one-sided level"),
        let("f_0", "the baseline, as a frequency"),
        let("f_1", "the alternative; yes and no are swapped if it lies below the baseline"),
    )
    lift, without = define_lift(let)
    return PowerSymbols(
        *question,
        let("eta", "how much likelier a yes is with the trait than without", lift, by=j)[j],
        let("q_0", "the chance of a yes without the trait", without, by=j)[j],
    )


def define_groups(let: Definitions) -> tuple[Any, Any, Any]:
    """Define and return the number of groups, their index g, and the users of tier j in group g."""
    groups, g = let("G", "the number of groups"), let.index("g", "a group")
    return groups, g, let("N", "the users of tier j in group g", by=(g, j))[g, j]


def question_values(case: PowerCase) -> dict[str, Any]:
    """Return the values for `define_test`."""
    question = {"alpha": case.level, "f_0": case.frequencies[0], "f_1": case.frequencies[1]}
    return {**question, **side_values(case.sample, swapped=case.swapped)}


def define_critical_value(let: Definitions, level: Any, deviation: Any, skew: Any) -> Any:
    """Define a critical value z, for a null with at least this deviation and at most this skew."""
    listed = let("r_0", "a listed value at or below the null's deviation over its largest weight")
    let.such_that(listed, no.at_most(listed, deviation))
    rounded = let("k_0", "the null's skew, rounded up")
    let.such_that(rounded, no.at_least(rounded, skew))
    z = let("z", "the critical value, in standard deviations; the least that keeps the level")
    size = let("P_0", "the size of the test", define_tail(let, z, listed, rounded, "0", above=True))
    let.such_that(z, no.at_most(size, level))
    return z


def failure_values(
    case: PowerCase, critical: CriticalValue | None, x: float, sizes: CoinSum
) -> dict[str, Any]:
    """Return the values for a test that fails only if a sum of coins is `x` short of its mean.

    They fill in `define_test`, that sum's tail, and `define_critical_value` if the test uses one.
    """
    found = question_values(case) | sum_tail_values(x, sizes)
    if critical is not None:
        found |= {"z": critical.z, "r_0": critical.deviation, "k_0": critical.skew}
        found |= tail_values(*critical, "0")
    return found
