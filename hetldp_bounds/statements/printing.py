"""Statements as text, to be read or pasted."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from hetldp_bounds.statements import notation as no


def text(statement: Any) -> str:
    """Return a sympy object as sympy prints it, with an equation as ``a = b`` and ε as eps."""
    if isinstance(statement, sp.Equality):
        return f"{text(statement.lhs)} = {text(statement.rhs)}"
    return str(statement).replace("varepsilon", "eps")


def with_numbers(expression: Any, numbers: Mapping[Any, str]) -> Any:
    """Return `expression` with these numbers, given as text, in place of its symbols.

    No arithmetic is done, so that a reader can do it.
    """
    if expression in numbers:
        number = numbers[expression]
        return sp.Symbol(f"({number})" if number.startswith("-") or "e" in number else number)
    if expression.is_Indexed or not expression.args:
        return expression
    parts = [with_numbers(part, numbers) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return expression.func(*parts, evaluate=False)
    return no.rebuilt(expression, parts)
