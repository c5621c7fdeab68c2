"""Users' ε from a file."""

import os
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.headers import amount_kind, words
from hetldp_bounds.inputs.files.options import check_options
from hetldp_bounds.inputs.files.table import SourceTable, open_table
from hetldp_bounds.inputs.text.tiers import Tiers, check_shares

MAX_SHARE_ROWS = 1_000_000
_ROUNDING = Fraction(1, 10**9)


def read_tiers(
    source: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    count_column: str | int | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    ignore_rows: str | int | Iterable[int] | None = None,
    keep_totals: bool = False,
) -> Tiers:
    """Return the users in a CSV, TSV, text, xlsx, JSON or .npy file.

    Parameters
    ----------
    source : path, or "-" for standard input
    column : str or int, optional
        The ε column, by name or by number from 1.
    count_column : str or int, optional
        The column of counts or shares; "none" reads one user a row whatever the header says.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the file leaves it in doubt.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1.
    encoding : str, optional
        The text's encoding, if it is not Unicode or Windows-1252.
    ignore_rows : str, int or iterable of int, optional
        Rows to leave out, numbered as messages number them: ``"1-3,12"``.
    keep_totals : bool
        Read a row with a cell such as "Total" as data.
    """
    options = check_options(column, decimal, sheet, encoding, ignore_rows, keep_totals)
    with open_table(source, options) as table:
        amounts = find_amounts(table, count_column, table.eps_column)
        if amounts is None:
            eps = np.concatenate([table.eps(block) for block in table.blocks()])
            return Tiers(eps, source=table.summary({}, "one user a row"))
        if _holds_shares(table, amounts):
            return _read_shares(table, amounts)
        parts = [(table.eps(b), table.counts(b, amounts)) for b in table.blocks(amounts)]
        eps, counts = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        table.check_users(counts.sum(dtype=np.float64))
        return Tiers(eps, counts, source=table.summary({amounts: "counts"}))


def find_amounts(table: SourceTable, wanted: str | int | None, *taken: int) -> int | None:
    """Return the column of counts or shares, if there is one."""
    if wanted == "none" and "none" not in table.layout.names:
        return None
    name = None if wanted is None else str(wanted)
    return table.layout.find(name, amount_kind, "the number of users", "--count-column", *taken)


def _holds_shares(table: SourceTable, column: int) -> bool:
    kind, cells = amount_kind(table.layout.names[column]), table.first_cells(column)
    if kind == "shares" or any("%" in cell for cell in cells):
        return True
    below_one = (cell.strip().startswith(("0.", "0,")) and cell.strip("0., ") for cell in cells)
    return kind is None and any(below_one)


def _read_shares(table: SourceTable, column: int) -> Tiers:
    eps, cells = [], []
    for block in table.blocks(column):
        eps.append(table.eps(block))
        values, codes = table.parse(block, column, table.notation.share)
        cells += [values[code] for code in codes]
        if len(cells) > MAX_SHARE_ROWS:
            raise InputError(f"{table.name}: over {MAX_SHARE_ROWS:,} shares; give counts instead")
    place = f"{table.name}, {table.layout.describe(column)}"
    signs = {percent for share, percent in cells if share}
    if len(signs) > 1:
        raise InputError(f"{place}: some shares have a % sign and some do not; write all alike")
    shares = [share for share, _ in cells]
    total = sum(shares, Fraction(0))
    in_percent = {"%", "percent", "percentage", "pct"} & set(words(table.layout.names[column]))
    if signs == {False} and abs(total - 1) > _ROUNDING and (in_percent or total > 10):
        shares, total = [share / 100 for share in shares], total / 100
    notes = []
    if 0 < abs(total - 1) <= _ROUNDING:
        shares = [share / total for share in shares]
        notes.append("shares rescaled by under 1e-9 to sum to 100%")
    check_shares(shares, place)
    return Tiers(np.concatenate(eps), shares, True, table.summary({column: "shares"}, *notes))
