"""The largest size of a hard instance whose divergence stays below a level."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.roots import edge
from hetldp_bounds.symbols import n

_SMALLEST, _LARGEST = 1e-100, 1e100


def is_numeric(expression: Any) -> bool:
    """Return whether `expression` holds a function that is evaluated numerically."""
    return any(hasattr(part, "_imp_") for part in expression.atoms(sp.Function))


def largest_size(shape: Any, size: Any, level: Any, largest: Any) -> Any:
    """Return the largest `size`, up to `largest`, at which `shape` is `level` or less."""
    if not is_numeric(shape):
        if (at_zero := _at_zero(shape, size)) != 0:
            raise InputError(
                f"the divergence {quoted(shape)} must rise from 0 as {size} does, but it starts "
                f"at {at_zero}"
            )
        if (root := _closed_form(shape, size, level)) is not None:
            return sp.Min(largest, root)
    return _numeric_root(shape, size, level, largest)


def _at_zero(shape: Any, size: Any) -> Any:
    if (found := shape.subs(size, 0)).has(sp.nan, sp.zoo):
        with suppress(NotImplementedError, ValueError, sp.PoleError):
            found = sp.limit(shape, size, 0)
    return sp.simplify(found)


def _settled(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Return a positive value of `function` on which two precisions agree; or else infinity.

    A divergence such as x − ln(1 + x) loses many digits at a small size x, its first argument.
    """
    before, more = None, 2 * max(round(-math.log10(arguments[0])), 0)
    for digits in (30, 60, 120, 240):
        with mpmath.workdps(digits + more), suppress(ArithmeticError, ValueError):
            found = mpmath.mpmathify(function(*map(mpmath.mpf, arguments)))
            if mpmath.im(found) == 0 and (found := mpmath.re(found)) > 0:
                if before is not None and abs(found - before) < 1e-15 * found:
                    return found
                before = found
    return mpmath.inf


def _closed_form(shape: Any, size: Any, level: Any) -> Any:
    """Return the one positive root of `shape` = `level`, or None."""
    # sympy's solver can run for minutes on an equation that mixes several functions.
    if len([part for part in shape.atoms(sp.Function) if part.has(size)]) > 1:
        return None
    height = sp.Dummy(positive=True)
    try:
        roots = sp.solve(sp.together(shape) - height, size)
    except NotImplementedError:
        return None
    return roots[0].xreplace({height: level}) if len(roots) == 1 and roots[0].is_positive else None


def _numeric_root(shape: Any, size: Any, level: Any, largest: Any) -> Any:
    """Return a sympy function of the level, `largest` and the other symbols of `shape`.

    Its value is a size at which the divergence was seen to be below the level. That is all that a
    lower bound needs, so the divergence need not even rise.
    """
    others = sorted(shape.free_symbols - {size}, key=str)
    divergence = sp.lambdify([size, *others], shape, "mpmath")

    @lru_cache(maxsize=64)
    def search(height: Any, most: Any, *values: Any) -> float:
        def margin(x: float) -> float:
            return (
                float(mpmath.log(mpmath.mpf(height) / _settled(divergence, (x, *values)))) / 2
                - 1e-12
            )

        top = min(float(most), _LARGEST)
        if not (height > 0 and top > _SMALLEST):
            return 0.0
        start = min(math.sqrt(min(float(height), 1)), top / 2)
        return edge(margin, start, _SMALLEST, top, holds_above=False, precision=1e-9) or 0.0

    def near_zero(height: Any, _: Any, *values: Any) -> Any:
        """Return the root for a small level, from the divergence's leading term."""
        if is_numeric(shape) or any(value.has(n) for value in values):
            raise InputError(
                "this bound is evaluated numerically, and has no leading term in sympy"
            )
        factor, power = shape.xreplace(dict(zip(others, values, strict=True))).leadterm(size)
        return (height / sp.simplify(factor)) ** (1 / power)

    root = implemented_function("size_max", search)
    root.near_zero = staticmethod(near_zero)
    return root(level, largest, *others)
