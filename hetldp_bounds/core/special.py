"""Small numeric pieces that several bounds share."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import erfcx, gammaln, xlog1py

from hetldp_bounds.core.sample import Array

# Shevtsova (2010): the Berry–Esseen constant for independent terms that need not be alike.
BERRY_ESSEEN = 0.56


def excess(x: Any) -> Array:
    """Return e^x − 1 − x without cancellation."""
    series = x * x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720))))
    return np.where(np.abs(x) < 0.005, series, np.expm1(x) - x)


def bennett_rate(x: Any) -> Array:
    """Return (1 + x)·ln(1 + x) − x; or near 0, where that cancels, Bernstein's lower bound."""
    return np.where(x < 1e-4, x**2 / 2 / (1 + x / 3), xlog1py(1 + x, x) - x)


def discounted_half(rate: Any) -> Array:
    """Return E[e^(−rate·G); G ≥ 0] for a standard normal G."""
    return erfcx(rate / math.sqrt(2)) / 2


def normal_gap(variance: Any, third: Any) -> Array:
    """Return the most that a sum can differ from a normal, on a test of total variation 2.

    `third` is the sum of the terms' third absolute central moments.
    """
    return 2 * BERRY_ESSEEN * (third / variance) / np.sqrt(variance)


def binary_divergence(miss: Any, items: Any, log: Any = math.log) -> Any:
    """Return kl(1 − β, β/d), for numbers or, with sympy's `log`, for symbols."""
    hit = (1 - miss) * (log(1 - miss) + log(items) - log(miss))
    return hit + miss * log(miss / (1 - miss / items))


def graded_edges(low: float, high: float, cells: int) -> Array:
    """Return the edges of cells that cover [low, high] and narrow towards both ends."""
    edges = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, cells + 1)) ** 2
    edges[-1] = high
    return np.minimum(edges, high)


def lowest(
    function: Callable[[Array], Array], low: float, high: float, zooms: int = 4
) -> tuple[float, float]:
    """Return (x, function(x)) near the least value on [low, high], by zooming geometric grids."""
    for _ in range(zooms):
        grid = np.geomspace(low, high, 17)
        values = function(grid)
        best = int(np.argmin(np.where(np.isnan(values), np.inf, values)))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, 16)]
    return float(grid[best]), float(values[best])


def rising_root(
    function: Callable[[Array], tuple[Array, Array]],
    start: Array,
    low: float,
    high: float,
    tolerance: float,
) -> Array:
    """Return where each entry of a rising `function` is 0, or the nearer end of [low, high].

    `function` gives values and slopes. Newton's steps are kept inside a bracket.
    """
    x = np.clip(np.nan_to_num(start, nan=low), low, high)
    below, above = np.full_like(x, -np.inf), np.full_like(x, np.inf)
    for _ in range(60):
        value, slope = function(x)
        under = value < 0
        below, above = np.where(under, x, below), np.where(under, above, x)
        done = (np.abs(value) <= tolerance) | (below >= high) | (above <= low)
        if (done | (above - below < 1e-12)).all():
            break
        step = np.clip(x - value / slope, low, high)
        halfway = (np.maximum(below, low) + np.minimum(above, high)) / 2
        x = np.where(done, x, np.where((step > below) & (step < above), step, halfway))
    return x


def bisect(
    below: Callable[[Array], Array], low: Any, high: Any, steps: int = 56
) -> tuple[Array, Array]:
    """Narrow [low, high], entry by entry, to where `below` turns from true to false."""
    for _ in range(steps):
        middle = np.asarray((low + high) / 2)
        under = below(middle)
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return low, high


def log_binomial(k: Array, n: int, heads: Array, tails: Array) -> Array:
    """Return the logarithm of the binomial chance of k heads in n, for whole k from 0 to n.

    An impossible count gets a value below −1e200.
    """
    first = int(k.min())
    span = np.arange(first, int(k.max()) + 1)
    ways = gammaln(n + 1) - gammaln(span + 1) - gammaln(n - span + 1)
    log_heads, log_tails = (np.maximum(np.log(chance), -1e250) for chance in (heads, tails))
    counts = k.astype(float)
    return ways[k - first] + counts * log_heads + (n - counts) * log_tails
