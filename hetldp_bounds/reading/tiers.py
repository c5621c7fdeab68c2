"""Users' ε from a table."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.words import counted
from hetldp_bounds.reading import names, totals
from hetldp_bounds.reading.counting import design_numbers
from hetldp_bounds.reading.eps import EpsSource, eps_needs
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.reading.people import read_people
from hetldp_bounds.reading.rows import Field, Fields, Limit, check_users, counts_in, read_rows
from hetldp_bounds.reading.table import Table, open_table
from hetldp_bounds.reading.unused import take_counts
from hetldp_bounds.text.tiers import Tiers, check_shares

if TYPE_CHECKING:
    from pandas import DataFrame

_SHARES_LIMIT = Limit(1_000_000, "shares, the limit; give counts")
_ROUNDING = Fraction(1, 10**9)


def read_tiers(source: Any, **file_options: Any) -> Tiers:
    """Return the users in a file, in standard input for "-", or in columns held in memory.

    The keywords are those of `FileOptions`.
    """
    options = FileOptions(**file_options)
    with open_table(source, options, eps_needs(options)) as table:
        eps_source = EpsSource(table)
        assert eps_source.column is not None
        role_names = names.COUNTS if table.unused(names.COUNTS) else names.SHARES
        if (column := take_counts(table, [eps_source.column], role_names)) is None:
            table.notes.append("one user a row")
            every, _ = read_people(table, eps_source.fields)
        else:
            every = _read_amounts(table, eps_source.fields, column)
    rows = every.dropna(subset="eps") if every["eps"].hasnans else every
    if rows.empty:
        raise InputError(f"{table.name}: there are no users, as every ε is missing")
    if missing := len(every) - len(rows):
        table.notes.append(f"{counted(missing, 'row')} with a missing ε left out")
    amounts: Any = None
    if "count" in rows:
        amounts = rows["count"].to_numpy()
        check_users(table, amounts.sum(dtype=float))
        totals.check_sums(table, every, ["count"])
    elif column is not None:
        amounts = _shares(table, column, rows, is_part=bool(missing or options.conditions))
    elif rows.index[-1] == every.index[-1] and not eps_source.designs:
        totals.check_last_eps(table, rows["eps"])
    eps, codes = rows["eps"].to_numpy(), eps_source.codes
    eps_source.check(eps)
    if codes.written:  # Only a design that its ε does not describe keeps a code.
        coded = np.array([0, *(codes.code(design, "") for design in codes.written)])
        eps = np.where(eps < 0, coded[design_numbers(eps)], eps)
    summary, are_shares = table.summary(), "share" in rows
    return Tiers(eps, amounts, are_shares, summary, tuple(codes.written), codes.designs)


def _holds_shares(table: Table, column: int) -> bool:
    name, cells = names.name_key(table.names[column]), table.sample[column]
    if name in names.SHARES or any(cell.endswith("%") for cell in cells):
        return True
    below_one = (cell.startswith(("0.", "0,")) and cell.strip("0., ") for cell in cells)
    return name not in names.COUNTS and any(below_one)


def _read_amounts(table: Table, fields: Fields, column: int) -> DataFrame:
    """Return the rows, with a column "count" or "share". Any shares beside it must agree."""
    totals.check_labels(table, is_counted=True)
    amounts = counts_in(table, column)
    if are_shares := _holds_shares(table, column):
        table.roles[column] = "shares"
        amounts = amounts._replace(parse=lambda cell: table.notation.share(cell), dtype=object)
    fields = {**fields, "share" if are_shares else "count": amounts}
    second, most = None, _SHARES_LIMIT if are_shares else None
    if table.options.count_column is None:
        second = table.take("the same shares", "‹count_column›", None, names.SHARES)
    if second is None:
        return read_rows(table, fields, most)
    table.numeric.add(second)
    rows = read_rows(table, {**fields, "second": Field(second, table.notation.number)}, most)
    sizes = rows["share"].map(lambda cell: float(cell[0])) if are_shares else rows["count"] * 1.0
    gaps = sizes / (sizes.sum() or 1) - rows["second"] / (rows["second"].sum() or 1)
    for row in rows.index[~(gaps.abs() <= 0.01)][:1]:
        raise table.doubt(
            f"{table.describe(column)} and {table.describe(second)} give different shares in "
            f"row {row}",
            {
                f"{table.describe(index)} is meant": table.flag("‹count_column›", index)
                for index in (column, second)
            },
        )
    return rows


def _shares(table: Table, column: int, rows: DataFrame, *, is_part: bool) -> list[Fraction]:
    """Return shares that sum to 1. If some rows were left out, these are rescaled."""
    place, cells = f"{table.name}, {table.describe(column)}", rows["share"].tolist()
    if len(signs := {has_sign for share, has_sign in cells if share}) > 1:
        raise InputError(f"{place}: some shares have a % sign and some do not; write all alike")
    shares = [share for share, _ in cells]
    total = sum(shares, Fraction(0))
    if total and is_part:
        table.notes.append("the other shares rescaled to sum to 100%")
        return [share / total for share in shares]
    if signs == {False} and total > 10:
        shares, total = [share / 100 for share in shares], total / 100
    if 0 < abs(total - 1) <= _ROUNDING:
        shares = [share / total for share in shares]
        table.notes.append("shares rescaled by under 1e-9 to sum to 100%")
    if total == 2 and shares[-1] == 1:
        raise table.fault(rows.index[-1], column, ": the last share is the total of the others")
    check_shares(shares, place)
    return shares
