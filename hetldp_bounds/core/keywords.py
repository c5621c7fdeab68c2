"""Gives a public function clear errors for its keywords, and a signature that lists them all."""

from __future__ import annotations

import difflib
import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from hetldp_bounds.core.errors import InputError, quoted

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


def public(
    *groups: Any,
) -> Callable[[Callable[Parameters, Returned]], Callable[Parameters, Returned]]:
    """Mark a function as one that users call.

    A misspelt keyword raises InputError with the nearest right one. A function that takes
    ``**options: Unpack[Group]`` passes the TypedDict here too: an editor reads the annotation, and
    `help` and a notebook read the signature, in which each key then stands as a keyword.
    """

    def decorate(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
        signature = inspect.signature(function)
        known = {p.name: p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD}
        for group in groups:
            for name, hint in group.__annotations__.items():
                text = getattr(hint, "__forward_arg__", hint)
                known[name] = inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=text
                )
        from_groups = known.keys() - signature.parameters.keys()

        @functools.wraps(function)
        def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
            for name in sorted(keywords.keys() - known.keys()):
                near = difflib.get_close_matches(name, known, 1)
                hint = f"; did you mean {near[0]}?" if near else ""
                raise InputError(f"{quoted(name)} is not an option of {function.__name__}{hint}")
            for name in from_groups:  # None stands for the default, as the signature shows.
                if keywords.get(name, 0) is None:
                    del keywords[name]
            try:
                return function(*arguments, **keywords)
            except InputError as error:
                error._name_keywords("users" if "users" in known else "eps")
                raise

        call.__signature__ = signature.replace(parameters=list(known.values()))  # type: ignore[attr-defined]
        return call

    return decorate
