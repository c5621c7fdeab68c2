"""A hard instance: two distributions that are far apart in the target and close in law."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from hetldp_bounds.core.errors import InputError, quoted


def symbolic(value: Any, place: str) -> Any:
    """Return a number or a sympy expression as sympy. Text is refused, and never evaluated."""
    if isinstance(value, sp.Expr):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and value == value:
        return (
            sp.Rational(repr(value)) if abs(value) < float("inf") else sp.oo * int(sp.sign(value))
        )
    raise InputError(f"{place} is {quoted(value)}, but it must be a number or a sympy expression")


@dataclass(frozen=True, kw_only=True)
class Pair:
    """Two distributions of one user's data, which meet as the symbol `size` falls to 0.

    Attributes
    ----------
    gap
        The distance between their targets.
    size
        A positive symbol, which the tools choose.
    largest
        The largest size at which both are distributions of the problem.
    tv, kl
        Upper bounds on their total variation and KL divergence. A contraction needs one of them.
    """

    gap: Any
    size: Any
    largest: Any = 1
    tv: Any = None
    kl: Any = None

    def __post_init__(self) -> None:
        if not (isinstance(self.size, sp.Symbol) and self.size.is_positive):
            raise InputError(f"size is {quoted(self.size)}, but it must be a positive sympy symbol")
        for name in ("gap", "largest", "tv", "kl"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, symbolic(value, name))

    @classmethod
    def on_outcomes(
        cls, first: Sequence[Any], second: Sequence[Any], *, gap: Any, size: Any, largest: Any = 1
    ) -> Pair:
        """Return the pair with these chances of each outcome. Its `kl` is the χ² divergence."""
        sides = [[symbolic(chance, "a chance") for chance in side] for side in (first, second)]
        if len(first) != len(second):
            raise InputError(f"first has {len(first)} outcomes, but second has {len(second)}")
        for name, side in zip(("first", "second"), sides, strict=True):
            if (total := sp.expand(sum(side))) != 1 and sp.simplify(total) != 1:
                raise InputError(f"the chances in {name} sum to {total}, but they must sum to 1")
        moved = [(sp.expand(p - q), q) for p, q in zip(*sides, strict=True) if p != q]
        tv = sum((abs(change) for change, _ in moved), sp.S.Zero) / 2
        kl = sum((change**2 / q for change, q in moved), sp.S.Zero)
        return cls(gap=gap, size=size, largest=largest, tv=tv, kl=kl)

    def widest(self, divergence: Any, level: Any) -> Any:
        """Return the largest size up to which `divergence` stays at or below `level`."""
        size = self.size
        factor, shape = divergence.as_independent(size, as_Add=False)
        base, power = shape.as_base_exp()
        if base == size and power.is_positive:
            return sp.Min(self.largest, (level / factor) ** (1 / power))
        room = sp.Dummy(positive=True)
        try:
            roots = sp.solve(sp.together(shape) - room, size)
        except NotImplementedError:
            roots = []
        if len(roots) != 1 or not roots[0].is_positive or sp.limit(shape, size, 0) != 0:
            raise InputError(
                f"the divergence {quoted(shape)} must rise from 0 and have one positive root in "
                f"{size}: give the pair a simpler bound as tv or kl"
            )
        return sp.Min(self.largest, roots[0].xreplace({room: level / factor}))
