"""How an option is declared, and how a public function gets its keywords from a class of them."""

from __future__ import annotations

import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, ClassVar, ParamSpec, TypeVar

from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError, as_keyword, marked, spelled
from hetldp_bounds.core.keywords import public

Parameters = ParamSpec("Parameters")
Declared = TypeVar("Declared", bound="Options")
Returned = TypeVar("Returned")
Progress = Callable[[str, float], None]

# The panels of a command's help, in their order. A command's own few `main` options come first.
QUESTION, TEST, SURVEYS, FILES, EXPERTS, OUTPUT = PANELS = (
    "The question",
    "A test",
    "Surveys",
    "Files",
    "For experts",
    "Output",
)


@dataclass(frozen=True)
class Option:
    """What is known of an option, beside its name, its type and its default.

    Attributes
    ----------
    help : str
        It names another option as an error does, between ‹ and ›.
    metavar : str or None
        What stands for its value in the help. A switch has none.
    panel : str or None
        Where the command's help lists it. With None it is a keyword only, and has no flag.
    parse, check : callable or None
        Each takes a value and the option's name. `parse` turns the command's text into a value, and
        `check` refuses a bad value, whether it came from the command or from Python.
    repeats, required : bool
        Whether the flag may be given several times, and whether it must be given.
    flag : str or None
        The name that the command has for it, if that is not the keyword.
    """

    help: str
    metavar: str | None = None
    panel: str | None = QUESTION
    parse: Callable[[str, str], Any] | None = None
    check: Callable[[Any, str], Any] | None = None
    repeats: bool = False
    required: bool = False
    flag: str | None = None


def option(help: str, metavar: str | None = None, *, default: Any = None, **more: Any) -> Any:
    """Return the field of a dataclass that declares an option. `Option` explains the rest."""
    return field(default=default, metadata={Option: Option(help, metavar, **more)})


def switch(help: str, panel: str) -> Any:
    """Return the field of an option that is off unless it is given."""
    return option(help, default=False, panel=panel, check=lambda value, _: bool(value))


def like(options: type[Options], name: str, **changes: Any) -> Any:
    """Return the field of an option that another class declares, with any `changes` to it."""
    original = options.declared()[name]
    default = changes.pop("default", original.default)
    return field(default=default, metadata={Option: replace(about(original), **changes)})


def one_of(*choices: str) -> Callable[[Any, str], str]:
    """Return the check that a value is among these."""
    return lambda value, place: checks.one_of(value, choices, place)


def whole(least: int, most: int) -> Callable[[Any, str], int]:
    """Return the check that a value is a whole number within these limits."""
    return lambda value, place: checks.whole(value, place, least, most)


def about(declared: Field[Any]) -> Option:
    """Return what was declared of a field."""
    description: Option = declared.metadata[Option]
    return description


@dataclass(frozen=True, kw_only=True)
class Options:
    """Some options, as the fields of a frozen dataclass.

    Attributes
    ----------
    main : tuple of str
        For the options of a command, the few with which its help leads.
    """

    main: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def declared(cls) -> dict[str, Field[Any]]:
        """Return each option's field, by its name."""
        return {each.name: each for each in fields(cls) if Option in each.metadata}

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of the `values` that are options of this class and not None, checked."""
        declared, passed = cls.declared(), {}
        for name, value in values.items():
            if name in declared and value is not None:
                check = about(declared[name]).check
                passed[name] = check(value, marked(name)) if check else value
        return passed

    @classmethod
    def of(cls: type[Declared], values: Mapping[str, Any]) -> Declared:
        """Return these options, once they are checked and none that is required is missing."""
        checked = cls.checked(values)
        for name, each in cls.declared().items():
            if about(each).required and name not in checked:
                raise InputError(f"{marked(about(each).flag or name)} is missing")
        return cls(**checked)

    def given(self, among: type[Options] | None = None, *, but: Collection[str] = ()) -> Any:
        """Return the options that differ from their defaults: all, or those `among` a class."""
        declared = self.declared()
        names = [
            name for name in (among or self).declared() if name in declared and name not in but
        ]
        values = {name: getattr(self, name) for name in names}
        return {name: x for name, x in values.items() if not _is_default(x, declared[name].default)}


def _is_default(value: Any, default: Any) -> bool:
    return value is default or (type(value) is type(default) and value == default)


def takes(
    options: Callable[Parameters, Declared],
) -> Callable[[Callable[[Declared], Returned]], Callable[Parameters, Returned]]:
    """Make a public function of one that takes a class of `options`.

    Users call it with those options as arguments, which an editor and `help` both show. None stands
    for an option's default.
    """
    kind: Any = options
    signature, declared = inspect.signature(options), kind.declared()

    def decorate(function: Callable[[Declared], Returned]) -> Callable[Parameters, Returned]:
        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Returned:
            return function(kind.of(signature.bind(*arguments, **keywords).arguments))

        returned = function.__annotations__["return"]
        call.__signature__ = signature.replace(return_annotation=returned)  # type: ignore[attr-defined]
        call.__doc__ = _with_parameters(function.__doc__ or "", signature, declared)
        return public(call)

    return decorate


def _with_parameters(
    docstring: str, signature: inspect.Signature, declared: Mapping[str, Field[Any]]
) -> str:
    """Return a function's docstring with its parameters, before any examples."""
    lines = ["Parameters", "----------"]
    for name, parameter in signature.parameters.items():
        text = spelled(about(declared[name]).help, as_keyword)
        lines += [
            f"{name} : {parameter.annotation}",
            textwrap.indent(textwrap.fill(text, 92), "    "),
        ]
    summary, heading, examples = inspect.cleandoc(docstring).partition("\n\nExamples\n")
    return f"{summary}\n\n" + "\n".join(lines) + heading + examples
