"""A model's distributions in numpy, and grids on which to integrate them.

docs/proofs/tools.md says how far the quadrature is trusted.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# How far the mass on a grid may be from 1.
_MASS_TOLERANCE = 1e-6
_MOST_WHOLE_NUMBERS = 2**20


def log_form(density: Any) -> Any:
    """Return the logarithm of a density, factor by factor, so that no factor overflows."""
    if density.is_Mul:
        return sp.Add(*map(log_form, density.args))
    if isinstance(density, sp.exp):
        return density.args[0]
    if density.is_Pow:
        return density.exp * log_form(density.base)
    if isinstance(density, sp.factorial | sp.gamma):
        return sp.loggamma(density.args[0] + int(isinstance(density, sp.factorial)))
    if isinstance(density, sp.binomial):
        top, k = density.args
        return sp.loggamma(top + 1) - sp.loggamma(k + 1) - sp.loggamma(top - k + 1)
    if isinstance(density, sp.Piecewise):
        return sp.Piecewise(*((log_form(value), test) for value, test in density.args))
    if density.is_zero:
        return -sp.oo
    return sp.log(abs(density) if density.is_number else density)


@dataclass(frozen=True, eq=False)
class Formulas:
    """A model in sympy. With `outcomes`, `density` is a Tuple of their chances."""

    density: Any
    variable: Any
    parameter: Any
    low: Any
    high: Any
    discrete: bool
    outcomes: tuple[float, ...] = ()

    def replaced(self, values: Mapping[Any, Any]) -> Formulas:
        """Return the family with other symbols or numbers in place of some of its symbols."""
        names = ("density", "variable", "parameter", "low", "high")
        return replace(self, **{name: getattr(self, name).xreplace(values) for name in names})

    @property
    def symbols(self) -> set[Any]:
        return set(sp.Tuple(self.density, self.low, self.high).free_symbols) - {self.variable}

    @cached_property
    def constants(self) -> list[Any]:
        return sorted(self.symbols - {self.parameter}, key=str)

    @property
    def support(self) -> Any:
        if self.outcomes:
            return [sp.nsimplify(outcome) for outcome in self.outcomes]
        return (
            sp.Range(self.low, self.high + 1) if self.discrete else sp.Interval(self.low, self.high)
        )

    @cached_property
    def kinks(self) -> list[Any]:
        """The points at which the density may bend or jump, as far as they are easy to find."""
        bends = [part.args[0] for part in self.density.atoms(sp.Abs, sp.sign, sp.Heaviside)]
        bends += [
            part.args[0] - part.args[1] for part in self.density.atoms(sp.Rel, sp.Min, sp.Max)
        ]
        lines = [bend.as_poly(self.variable) for bend in bends]
        return [-line.nth(0) / line.nth(1) for line in lines if line and line.degree() == 1]

    @cached_property
    def score(self) -> Any:
        """The derivative of the log density in the parameter."""
        if self.outcomes:
            return sp.Tuple(*(sp.log(chance).diff(self.parameter) for chance in self.density))
        return log_form(self.density).diff(self.parameter)

    def check_regular(self, purpose: str, advice: str) -> None:
        """Raise InputError if the density may not be differentiable in the parameter."""
        jumps = self.density.atoms(sp.Rel, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
        if sp.Tuple(self.low, self.high).has(self.parameter):
            fault = f"the support {quoted(self.support)} moves with {self.parameter}"
        elif any(part.has(self.parameter) for part in jumps):
            fault = f"the density may jump at a point that moves with {self.parameter}"
        else:
            return
        raise InputError(f"{fault}, but {purpose} needs a regular family: {advice}")

    def _in_numpy(self, expression: Any) -> Callable[..., Any]:
        # A factor's sign is checked apart, on the density itself.
        modules = [{"log": lambda x: np.log(np.abs(x))}, "scipy", "numpy"]
        try:
            return sp.lambdify(
                [self.variable, self.parameter, *self.constants], expression, modules
            )
        except NotImplementedError:
            raise InputError(f"scipy cannot evaluate {quoted(expression)}") from None

    @cached_property
    def functions(self) -> dict[str, Callable[..., Any]]:
        """The family in numpy. Each function takes the value, the parameter and the constants."""
        if self.outcomes:
            slopes = [chance.diff(self.parameter) for chance in self.density]
            parts = {"density": list(self.density), "slope": slopes}
        else:
            log = log_form(self.density)
            parts = {"density": self.density, "log": log, "terms": list(sp.Add.make_args(log))}
            parts |= {"score": self.score, "points": [self.low, self.high, *self.kinks]}
        return {name: self._in_numpy(expression) for name, expression in parts.items()}


class Law:
    """One distribution of a family. Its methods take an array of values."""

    def __init__(self, family: Formulas, parameter: float, constants: Sequence[float]) -> None:
        self.family, self._numbers = family, np.array([parameter, *constants], float)
        points = [-np.inf, np.inf] if family.outcomes else self._points()
        self.low, self.high, self.kinks = points[0], points[1], points[2:]

    def _call(self, name: str, x: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return self.family.functions[name](x, *self._numbers)
        except (NameError, TypeError):
            raise InputError(f"scipy cannot evaluate {quoted(self.family.density)}") from None

    def _points(self) -> list[float]:
        return [float(point) for point in self._call("points", 0.0)]

    def _at(self, name: str, x: Array) -> Array:
        if outcomes := self.family.outcomes:
            return _real(self._call(name, 0.0))[np.searchsorted(outcomes, x)]
        return np.broadcast_to(_real(self._call(name, x)), x.shape)

    def log_density(self, x: Array) -> Array:
        """Return the log density, which is −∞ outside the support and where it is undefined."""
        with np.errstate(all="ignore"):
            log = np.log(self._at("density", x)) if self.family.outcomes else self._at("log", x)
        return np.where((x >= self.low) & (x <= self.high) & (log < np.inf), log, -np.inf)

    def score(self, x: Array) -> Array:
        if self.family.outcomes:
            with np.errstate(all="ignore"):
                return self._at("slope", x) / self._at("density", x)
        return self._at("score", x)

    def slope(self, x: Array) -> Array:
        """Return the derivative of the density in the parameter."""
        if self.family.outcomes:
            return self._at("slope", x)
        density = np.exp(self.log_density(x))
        return density * np.where(density > 0, self.score(x), 0)

    def rounding(self, x: Array) -> Array:
        """Return a bound on the rounding error of the log density, from the size of its terms."""
        terms = [] if self.family.outcomes else self._call("terms", x)
        size = sum(np.abs(term) for term in [*terms, 1.0, self._numbers[0] * self.score(x)])
        return np.nan_to_num(4e-15 * size, posinf=0.0)

    @cached_property
    def mode(self) -> float:
        """A value near the density's peak, found on geometric grids and then on finer ones."""
        starts = [x for x in (self.low, self.high, 0.0, *self.kinks) if np.isfinite(x)]
        x = np.unique(np.add.outer(starts, _offsets(128)))
        for _ in range(14):
            x = np.unique(np.round(x)) if self.family.discrete else x
            best = int(np.argmax(self.log_density(x)))
            peak, x = x[best], np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 33)
        return float(peak)

    def fault(self) -> str | None:
        """Return why this is no distribution, or None if it is one."""
        x, width = grid([self], fine=False)
        inside = (x >= self.low) & (x <= self.high)
        if (self._at("density", x)[inside] < 0).any():
            return "is negative somewhere, but a chance or a density cannot be"
        if not abs((mass := np.exp(self.log_density(x)) @ width) - 1) < _MASS_TOLERANCE:
            verb = "sums" if self.family.discrete else "integrates"
            return f"{verb} to {mass:.7g} over {quoted(self.family.support)}, but it must be 1"
        return None


def grid(laws: Sequence[Law], *, fine: bool, cuts: Sequence[float] = ()) -> tuple[Array, Array]:
    """Return rising values and their widths, on which to integrate under these laws of one family.

    A `fine` grid has twice the nodes, and reaches much further towards infinity and each kink. No
    panel of the grid straddles one of the `cuts`.
    """
    family = laws[0].family
    if not family.discrete:
        return _panels(laws, fine, cuts)
    x = family.outcomes or np.unique(np.concatenate([_whole_numbers(law, fine) for law in laws]))
    return np.array(x), np.ones(len(x))


def rounded_up(coarse: Any, fine: Any) -> Any:
    """Return an integral from the two grids, with ten times their difference added."""
    return fine * (1 + 1e-9) + 10 * np.abs(fine - coarse)


def _whole_numbers(law: Law, fine: bool) -> Array:
    """Return the whole numbers about the mode, out to where the chances are negligible."""
    reach = 32
    while True:
        ends = law.mode + np.array([-reach, reach])
        if reach >= _MOST_WHOLE_NUMBERS or law.log_density(ends).max() < -80:
            reach *= 2 if fine else 1
            return np.arange(max(law.mode - reach, law.low), min(law.mode + reach, law.high) + 1)
        reach *= 2


def _panels(laws: Sequence[Law], fine: bool, cuts: Sequence[float]) -> tuple[Array, Array]:
    """Return Gauss–Legendre nodes, on panels that double in width away from each special point."""
    points = {
        x for law in laws for x in (law.low, law.high, law.mode, *law.kinks) if np.isfinite(x)
    }
    offsets, nearest = _offsets(128 if fine else 64), 2.0 ** (-48 if fine else -36)
    around = [x + offsets[np.abs(offsets) >= nearest * abs(x)] for x in points]
    edges = np.unique(np.concatenate([[*points, *cuts], *around]))
    edges = np.unique(edges.clip(min(law.low for law in laws), max(law.high for law in laws)))
    starts, widths = edges[:-1], np.diff(edges)
    # A panel is then cut into more pieces the more mass it holds, and dropped if it holds none.
    x = starts[:, None] + widths[:, None] * (_NODES + 1) / 2
    mass = sum(np.exp(law.log_density(x)) for law in laws) @ _WEIGHTS * widths / 2
    pieces = np.ceil(16 * np.minimum(mass, 1) ** 0.25).astype(int) * (2 if fine else 1)
    widths = np.repeat(widths / np.maximum(pieces, 1), pieces)
    place = np.arange(len(widths)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    x = (np.repeat(starts, pieces) + place * widths)[:, None] + widths[:, None] * (_NODES + 1) / 2
    return x.ravel(), (widths[:, None] * _WEIGHTS / 2).ravel()


def _offsets(octaves: int) -> Array:
    sizes = 2.0 ** np.arange(-octaves, octaves + 1)
    return np.concatenate([-sizes, [0.0], sizes])


def _real(values: Any) -> Array:
    found = np.asarray(values)
    return np.where(found.imag == 0, found.real, np.nan).astype(float)
