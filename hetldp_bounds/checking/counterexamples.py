"""Picks a small counterexample from the points at which a claim is refuted."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hetldp_bounds.checking.points import Point
from hetldp_bounds.checking.trials import Trial

# A simpler point is taken only if the claim misses by this share there, so that it shows.
_CLEAR = 0.02
_MOST_TRIED = 8


def smallest(trial: Trial, refuted: Sequence[Point], tightest: Point, c: float) -> Point:
    """Return a simple point that `bounds` shows to be a counterexample, as `tightest` is."""

    def is_telling(point: Point) -> bool:
        """Whether the claim fails clearly, and by more than that no error exceeds the range."""
        if (claimed := trial.claimed(point)) is None:
            return False
        bracket = trial.bracket(point)
        clear = claimed(c) * (1 + _CLEAR if trial.side == "upper" else 1 - _CLEAR)
        if trial.side == "lower":
            clear = min(clear, (1 - _CLEAR) * bracket.question.no_data_error)
        if not bracket.proves(trial.opposing, clear):
            return False
        end = bracket.end(trial.opposing)
        return end >= clear > 0 if trial.side == "upper" else end <= clear

    simplest = sorted(refuted, key=_complexity)[:_MOST_TRIED]
    best = next(filter(is_telling, [*simplest, tightest]), None)
    if best is None:
        return tightest
    for simpler in (_one_tier, _usual_sizes, _round_beta, _fewer_users):
        best = next(filter(is_telling, simpler(best)), best)
    return best


def _complexity(point: Point) -> tuple[int, float]:
    far = abs(math.log(point.beta / 0.05)) + sum(abs(math.log(eps)) for eps in point.eps)
    return len(point.eps), far + math.log(point.n * point.dim) / 2 + abs(math.log(point.radius))


def _one_tier(point: Point) -> Iterator[Point]:
    for eps in (1.0, *(float(f"{eps:.1g}") for eps in point.eps[::-1])):
        yield point.with_tiers([eps], [point.n])


def _usual_sizes(point: Point) -> Iterator[Point]:
    for dim in (2, 10, 100, 1000, 10**4):
        if dim < point.dim:
            yield replace(point, dim=dim)


def _round_beta(point: Point) -> Iterator[Point]:
    for beta in (0.05, 0.1, 0.01, 0.25, 0.4, 0.45, 0.49, 1e-3, 1e-4, 1e-6, 1e-9, 1e-30, 1e-100):
        if min(point.beta, 0.05) <= beta <= max(point.beta, 0.05):
            yield replace(point, beta=beta)


def _fewer_users(point: Point) -> Iterator[Point]:
    for n in (1, 10, 100, 1000, 10**4, 10**6, 10**9, 10**12):
        if n < 10 * point.n:
            yield point.resized(n)
