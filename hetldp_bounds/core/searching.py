"""Searches a few of a proof's parameters, each over a list of values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any


def climb(
    score: Callable[[dict[str, Any]], float],
    values: Mapping[str, Sequence[Any]],
    starts: Sequence[Mapping[str, int]],
) -> dict[str, Any]:
    """Return a choice whose score no move of one parameter to a neighbouring value improves.

    The search begins at the best of `starts`, each of which gives a place in every list.

    >>> climb(lambda c: -((c["x"] - 7) ** 2), {"x": range(0, 50, 3)}, [{"x": 9}])
    {'x': 6}
    """

    def choice(places: tuple[int, ...]) -> dict[str, Any]:
        return {name: values[name][place] for name, place in zip(values, places, strict=True)}

    scored = cache(lambda places: score(choice(places)))
    best = max((tuple(start[name] for name in values) for start in starts), key=scored)
    while True:
        before = best
        for axis, listed in enumerate(values.values()):
            for step in (1, -1):
                while 0 <= best[axis] + step < len(listed):
                    near = (*best[:axis], best[axis] + step, *best[axis + 1 :])
                    if not scored(near) > scored(best):
                        break
                    best = near
        if best == before:
            return choice(best)
