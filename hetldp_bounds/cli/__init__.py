"""The `hetldp` command. Each command imports what it needs when it runs, so help is instant."""

from __future__ import annotations

import atexit
import gc
import inspect
import io
import os
import sys
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any, NoReturn

import typer

import hetldp_bounds
from hetldp_bounds.cli import flags
from hetldp_bounds.cli.commands import COMMANDS, Command
from hetldp_bounds.cli.helping import Jobs, Panels
from hetldp_bounds.cli.output import emit, progress_bar
from hetldp_bounds.core.errors import InputError, spelled
from hetldp_bounds.report.commands import as_flag
from hetldp_bounds.report.spelling import spell_out_on

# What a shell reports for a program that a closed pipe has ended.
_CLOSED_PIPE = 141
_SUMMARY = "Proved sample sizes for local differential privacy where each user picks their own ε."


def application(only: str | None = None) -> typer.Typer:
    """Return the program with every command, or with `only` one if that is a command's name."""
    app = typer.Typer(
        help=_SUMMARY,
        cls=Jobs,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for command in [each for each in COMMANDS if each.name == only] or COMMANDS:
        _add(app, command)
    return app


def _add(app: typer.Typer, command: Command) -> None:
    options = resolve_name(f"hetldp_bounds.options.{command.options}")
    declared = flags.flags_of(options)

    def run(**typed: Any) -> None:
        given = flags.parsed(declared, typed)
        as_json = given.pop("json", False)
        if command.run:
            return resolve_name(f"{__name__}.{command.run}")(given, as_json)
        keywords = flags.with_users(options, given)
        with progress_bar() as progress:
            watched = {"progress": progress} if "progress" in options.declared() else {}
            result = getattr(hetldp_bounds, command.name)(**keywords, **watched)
        emit(result, as_json)
        raise typer.Exit(result.exit_status)

    main = options.main
    parameters = [flags.parameter(name, x, is_main=name in main) for name, x in declared.items()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    app.command(command.name, cls=Panels, help=command.help)(run)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hetldp {version('hetldp-bounds')}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(
        False, "--version", help="Print the version.", callback=_print_version, is_eager=True
    ),
) -> None:
    """Take the options that stand before a command."""


def main() -> None:
    """Run the command. Bad input, and output that cannot be written, get one line and status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            spell_out_on(stream)
    # The arrays here are small, and idle linear-algebra threads only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing sympy makes many objects that last, and searching them for garbage is wasted.
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)  # That spares the last search too, as Python exits.
    # CPython maps a new piece of its stack for each call that passes the end of the last piece. If
    # that end falls inside sympy's loops, a plan takes a tenth longer. A large frame gets a piece
    # with room for all the calls below it.
    _run.__code__ = _run.__code__.replace(co_stacksize=2**15)
    if sys.stdout is None:
        _fail("the answer cannot be written: standard output is closed")
    try:
        _run()
    except InputError as error:
        _fail(spelled(error.problem, as_flag))
    except MemoryError:
        _fail(
            "memory ran out; give each ε once, with a column of counts, or ask a smaller question"
        )
    except OSError as error:
        # What is still in the buffer would fail once more as Python exits.
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())  # type: ignore[union-attr]
        if isinstance(error, BrokenPipeError):
            sys.exit(_CLOSED_PIPE)
        _fail(f"the answer cannot be written: {error.strerror or 'an I/O error'}")


def _run() -> None:
    try:
        application(*sys.argv[1:2])(prog_name="hetldp")
    except SystemExit as stop:
        # typer ends a closed pipe with the status 1, which here means "refuted".
        if isinstance(stop.__context__, BrokenPipeError):
            raise stop.__context__ from None
        sys.stdout.flush()
        raise


def _fail(message: str) -> NoReturn:
    with suppress(OSError):
        print(f"hetldp: {message}", file=sys.stderr)
    sys.exit(2)
