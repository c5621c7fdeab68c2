"""Users' ε from a file."""

import os
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.doubts.counts import find_counts
from hetldp_bounds.inputs.files.doubts.ids import People
from hetldp_bounds.inputs.files.doubts.rule import Doubts
from hetldp_bounds.inputs.files.doubts.totals import CountLog, totals_among_users
from hetldp_bounds.inputs.files.eps import EpsColumn, eps_landmark
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.headers import amount_kind, words
from hetldp_bounds.inputs.files.options import check_options
from hetldp_bounds.inputs.files.table import SourceTable, open_table
from hetldp_bounds.inputs.files.tally import GrowingArray
from hetldp_bounds.inputs.text.tiers import Tiers, check_shares

MAX_SHARE_ROWS = 1_000_000
_ROUNDING = Fraction(1, 10**9)


def read_tiers(source: str | os.PathLike[str], **file_options: Any) -> Tiers:
    """Return the users in a file, or in standard input for "-".

    The keywords are those of `check_options`.
    """
    options = check_options(**file_options)
    with open_table(source, options, [eps_landmark(options)]) as table:
        return _TierReader(table).read()


class _TierReader:
    """One pass over a table of ε, with one user a row or with counts or shares."""

    def __init__(self, table: SourceTable) -> None:
        self.table, self.eps, self.doubts = table, EpsColumn(table), Doubts(table.name)
        self.values = GrowingArray(np.float64)
        self.notes: list[str] = []
        self.rows_with_no_eps = 0

    def read(self) -> Tiers:
        table = self.table
        column = find_counts(table, self.eps.index, None, self.doubts)
        shares = column is not None and _holds_shares(table, column)
        amounts: Any = None
        if column is None:
            self._read_users()
        else:
            table.roles[column] = "shares" if shares else "counts"
            amounts = self._read_shares(column) if shares else self._read_counts(column)
        self.doubts.weigh(self.eps.doubts(table))
        if count := self.rows_with_no_eps:
            self.notes.append(f"{count:,} row{'s' * (count > 1)} with a missing ε left out")
        source, warnings = table.summary(*self.notes), self.doubts.warnings
        designs = self.eps.has_designs, self.eps.codes.designs
        return Tiers(self.values.array(), amounts, shares, source, warnings, *designs)

    def _blocks(self, amounts: int | None) -> Iterator[tuple[RowBlock, Floats]]:
        """Yield the rows that have an ε, and those ε."""
        any_row = False
        for block in self.table.blocks(self.eps.index, self.eps.index, amounts):
            eps = self.eps.read(block)
            known = eps.known()
            self.rows_with_no_eps += int(np.count_nonzero(~known))
            if known.any():
                any_row = True
                yield block.where(known), eps.where(known).per_row()
        if not any_row:
            raise InputError(f"{self.table.name}: there are no users, as every ε is missing")

    def _read_users(self) -> None:
        people = People(self.table)
        for block, eps in self._blocks(None):
            self.values.extend(eps[people.first_rows(block)])
        self.doubts.weigh(totals_among_users(self.table, self.values.array()))
        self.doubts.weigh(people.doubts())
        self.notes += ["one user a row", *people.notes()]

    def _read_counts(self, column: int) -> NDArray[np.int64]:
        counts, log = GrowingArray(np.int64), CountLog()
        for block, eps in self._blocks(column):
            users = self.table.counts(block, column)
            self.values.extend(eps)
            counts.extend(users)
            log.add(block.rows, eps, 0, users)
        self.table.check_users(counts.array().sum(dtype=np.float64))
        self.doubts.weigh(log.doubts(self.table))
        return counts.array()

    def _read_shares(self, column: int) -> list[Fraction]:
        table, cells = self.table, []
        for block, eps in self._blocks(column):
            self.values.extend(eps)
            values, codes = table.parse(block, column, table.notation.share)
            cells += [values[code] for code in codes]
            if len(cells) > MAX_SHARE_ROWS:
                raise InputError(f"{table.name}: over {MAX_SHARE_ROWS:,} shares; give counts")
        self.doubts.weigh(CountLog().doubts(table))
        place = f"{table.name}, {table.layout.describe(column)}"
        signs = {percent for share, percent in cells if share}
        if len(signs) > 1:
            raise InputError(f"{place}: some shares have a % sign and some do not; write all alike")
        shares = [share for share, _ in cells]
        total = sum(shares, Fraction(0))
        if self.rows_with_no_eps and total:
            self.notes.append("the other shares rescaled to sum to 100%")
            return [share / total for share in shares]
        in_percent = {"%", "percent", "percentage", "pct"} & set(words(table.layout.names[column]))
        if signs == {False} and abs(total - 1) > _ROUNDING and (in_percent or total > 10):
            shares, total = [share / 100 for share in shares], total / 100
        if 0 < abs(total - 1) <= _ROUNDING:
            shares = [share / total for share in shares]
            self.notes.append("shares rescaled by under 1e-9 to sum to 100%")
        if total == 2 and shares[-1] == 1:
            advice = table.options.ignoring(table.last_row)
            raise InputError(f"{place}: the last share is the total of the others; use {advice}")
        check_shares(shares, place)
        return shares


def _holds_shares(table: SourceTable, column: int) -> bool:
    kind, cells = amount_kind(table.layout.names[column]), table.preview[column].cells
    if kind == "shares" or any("%" in cell for cell in cells):
        return True
    below_one = (cell.startswith(("0.", "0,")) and cell.strip("0., ") for cell in cells)
    return kind is None and any(below_one)
