"""The options that settle what a file leaves in doubt."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from hetldp_bounds.options.declaring import FILES, Options, option, switch

# One label, code or column, or several.
Labels = str | float | Iterable[str | float] | None
Columns = str | int | Iterable[str | int] | None
Conditions = str | Iterable[str] | Mapping[str, Labels] | None


@dataclass(frozen=True)
class OnTable(Options):
    """The table that is read."""

    source: Any = option(
        "A file, or - for standard input. In Python it may be a DataFrame or a mapping of columns.",
        "FILE",
        required=True,
    )


@dataclass(frozen=True, kw_only=True)
class LayoutOptions(Options):
    """How any table is laid out."""

    ignore_column: Labels = option(
        "A column to neither use nor check.", "NAME", panel=FILES, repeats=True
    )
    decimal: str | None = option(
        "The decimal mark, where it is in doubt: point or comma.", "MARK", panel=FILES
    )
    sheet: str | int | None = option("A workbook's sheet, by name or number.", "NAME", panel=FILES)
    encoding: str | None = option(
        "The text's encoding, if it is not Unicode or Windows-1252.", "NAME", panel=FILES
    )
    ignore_rows: str | int | Iterable[int] | None = option(
        "Rows to leave out, numbered as a spreadsheet shows them: 1-3,12.", "ROWS", panel=FILES
    )


@dataclass(frozen=True, kw_only=True)
class PeopleOptions(Options):
    """Which columns and rows of a table describe people."""

    column: str | int | None = option(
        "The column of ε, by name or by number from 1. warner(NAME) is a column of that design's "
        "p, and noise(NAME) one of chances of a random answer.",
        "NAME",
        panel=FILES,
    )
    count_column: str | int | None = option(
        "The column of counts or shares; none reads one user a row.", "NAME", panel=FILES
    )
    id_column: str | int | None = option(
        "The column of people's ids. Only the first row of each is used.", "NAME", panel=FILES
    )
    missing: Labels = option(
        "A code for no value, such as -99. Its rows are left out.",
        "CODE",
        panel=FILES,
        repeats=True,
    )
    only: Conditions = option(
        "Use only the rows with this value.", "COLUMN=VALUE", panel=FILES, repeats=True
    )
    keep_totals: bool = switch("Read a row that looks like a total or a comment as data.", FILES)


@dataclass(frozen=True, kw_only=True)
class TableOptions(LayoutOptions, PeopleOptions):
    """The options of a table of users or of answers."""


@dataclass(frozen=True)
class OnPath(Options):
    """The file of users that is read."""

    path: Any = option("A file, - for standard input, or a DataFrame.", "FILE", required=True)


@dataclass(frozen=True, kw_only=True)
class UsersFile(TableOptions, OnPath):
    """The arguments of `Privacy.read`."""
