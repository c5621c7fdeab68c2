"""Finds the edge of the region where a claim is proved.

Unlike a library's root finder, it returns only a point at which it saw the claim hold, it
takes whole numbers of any size, and it needs neither a bracket nor a continuous function.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any


def edge(
    margin: Callable[[Any], float],
    start: float,
    least: float,
    most: float,
    *,
    holds_above: bool,
    precision: float,
    whole: bool = False,
) -> Any:
    """Return a point of [least, most] with a positive margin, at the edge of such points.

    The edge is the lower one if `holds_above`, and the upper one if not. None means that no
    point with a positive margin was found.

    >>> edge(lambda n: n - 41.5, 1000, 1, 10**30, holds_above=True, precision=1e-9, whole=True)
    42
    """

    def point(x: float) -> Any:
        return min(max(round(x) if whole else x, least), most)

    x = point(start)
    value = margin(x)
    direction = 1 if (value > 0) != holds_above else -1
    stride = min(max(abs(value), 2 * precision), 0.5)
    while True:  # Walk until the sign changes.
        if x == (most if direction > 0 else least):
            return x if value > 0 else None
        ahead = point(min(x * math.exp(direction * stride), 2.0 * most))
        if whole and (ahead - x) * direction <= 0:
            ahead = x + direction
        seen = margin(ahead)
        if (seen > 0) != (value > 0):
            break
        # Overshoot the secant's root a little, but keep the strides growing.
        left = stride * seen / (value - seen) if abs(seen) < abs(value) < math.inf else stride
        stride = min(max(1.2 * left, 1.5 * stride), 20 * stride, 50.0)
        x, value = ahead, seen

    (good, above), (bad, below) = sorted([(x, value), (ahead, seen)], key=lambda p: -p[1])
    kept, widths = 0, [math.inf] * 3
    while abs(good - bad) > max(precision * min(good, bad), whole):
        width = math.log1p((bad - good) / good) if good < 2 * bad else math.log(bad / good)
        slow = abs(width) > widths[-3] / 2 or not math.isfinite(above - below)
        widths.append(abs(width))
        guard = min(0.5, 0.5 * precision / abs(width))
        share = 0.5 if slow else min(max(above / (above - below), guard), 1 - guard)
        if whole and abs(width) < 1:
            x = good + round(good * math.expm1(share * width))
        else:
            x = point(good * math.exp(share * width))
        if whole:
            x = min(max(x, min(good, bad) + 1), max(good, bad) - 1)
        value = margin(x)
        # The Illinois rule: halve the value at an end that has stayed twice.
        if value > 0:
            good, above, below, kept = x, value, below / 2 if kept > 0 else below, 1
        else:
            bad, below, above, kept = x, value, above / 2 if kept < 0 else above, -1

    # A round number in the last bracket may be the very target that a plan was made for.
    neat = good if whole else float(f"{(good + bad) / 2:.3g}")
    return neat if min(good, bad) < neat < max(good, bad) and margin(neat) > 0 else good
