"""Collected answers from a file or from memory, tallied by ε."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.cells import filled, reverses
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.headers import amount_kind, names_report, names_tally
from hetldp_bounds.inputs.files.options import check_options
from hetldp_bounds.inputs.files.table import SourceTable, open_table
from hetldp_bounds.inputs.files.tally import ReportCounter
from hetldp_bounds.inputs.files.tiers import find_amounts
from hetldp_bounds.inputs.text.designs import is_design

_YES = ("1", "yes", "y", "true", "t")
_NO = ("0", "-1", "no", "n", "false", "f")
_SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")


@dataclass(frozen=True, eq=False)
class Answers:
    """Reports counted by ε and by item.

    Attributes
    ----------
    eps : ndarray of float64
        The distinct ε that have a report, in increasing order.
    counts : ndarray of int64
        One row an ε, one column an item. For yes/no reports the columns are no and yes, and a
        reversed design's reports are already flipped.
    items : tuple of str, or None
        The items named in the data, sorted; None for yes/no reports.
    source : str
        One printable line that says what was read.
    """

    eps: NDArray[np.float64]
    counts: NDArray[np.int64]
    items: tuple[str, ...] | None
    source: str


def read_answers(
    source: Any,
    *,
    categorical: bool = False,
    column: str | int | None = None,
    count_column: str | int | None = None,
    report_column: str | int | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    ignore_rows: str | int | Iterable[int] | None = None,
    keep_totals: bool = False,
    exact_items: bool = False,
) -> Answers:
    """Return the reports in columns ``eps,report``, ``eps,yes,total`` or ``eps,item,count``.

    Parameters
    ----------
    source : path, "-" for standard input, mapping of columns, or DataFrame
    categorical : bool
        Whether reports are items, rather than yes or no.
    report_column : str or int, optional
        The column of reports or items, by name or by number from 1.
    exact_items : bool
        Take names such as "Bern" and "BERN" as different items, rather than refuse them.
    column, count_column, decimal, sheet, encoding, ignore_rows, keep_totals
        As for `read_tiers`.

    Examples
    --------
    >>> read_answers({"eps": [1, 1, 2], "report": ["yes", "no", "yes"]}).counts.tolist()
    [[1, 1], [0, 1]]
    """
    options = check_options(column, decimal, sheet, encoding, ignore_rows, keep_totals)
    with open_table(source, options) as table:
        reader = _Reader(table, categorical)
        layout, taken = table.layout, table.eps_column
        wanted = None if report_column is None else str(report_column)
        report = layout.find(wanted, names_report, "the reports", "--report-column", taken)
        yes = None if categorical or wanted else reader.find_tally("yes")
        if report is not None and yes is not None:
            raise InputError(
                f"{table.name}: both {layout.describe(report)} and {layout.describe(yes)} may hold "
                "the answers; pick reports with --report-column, or remove that column"
            )
        if yes is not None:
            return reader.result(reader.read_tallies(yes, count_column))
        if report is None:
            forms = "eps,item,count" if categorical else "eps,yes,total"
            raise InputError(
                f"{table.name}: answers need the columns eps,report or {forms}, but "
                f"{layout.listing()}; name the reports with --report-column"
            )
        roles = reader.read_reports(report, count_column)
        if not exact_items:
            _refuse_look_alikes(reader.items, f"{table.name}, {layout.describe(report)}")
        return reader.result(roles)


class _Reader:
    """The state of one pass over a table of answers."""

    def __init__(self, table: SourceTable, categorical: bool) -> None:
        self.table, self.categorical = table, categorical
        self.tally = ReportCounter(table.name)
        self.items: dict[str, int] = {}
        self.spellings: dict[str, int] = {}
        self.flipped = False

    def find_tally(self, answer: str) -> int | None:
        names = self.table.layout.names
        found = [i for i, name in enumerate(names) if names_tally(name, answer)]
        if len(found) > 1:
            raise InputError(f"{self.table.name}: two columns count {answer}; remove one")
        return found[0] if found else None

    def find_counts(self, wanted: str | int | None, taken: int) -> int | None:
        table = self.table
        column = find_amounts(table, wanted, table.eps_column, taken)
        if column is not None and amount_kind(table.layout.names[column]) == "shares":
            raise InputError(
                f"{table.name}: {table.layout.describe(column)} holds shares, but an estimate "
                "needs counts; name them with --count-column, or use --count-column none"
            )
        return column

    def read_tallies(self, yes_column: int, count_column: str | int | None) -> dict[int, str]:
        table = self.table
        total_column = self.find_counts(count_column, yes_column)
        other = self.find_tally("no") if total_column is None else total_column
        if other is None:
            raise InputError(
                f"{table.name}: a column of yes needs one of totals, but "
                f"{table.layout.listing()}; name it with --count-column"
            )
        for block in table.blocks(yes_column, other):
            eps, tiers, flips = self._eps(block)
            yes, no = table.counts(block, yes_column), table.counts(block, other)
            if total_column is not None:
                no = no - yes
            for index in np.flatnonzero(no < 0)[:1]:
                raise InputError(
                    f"{table.place(block.rows[index], yes_column)}: {yes[index]} yes is more than "
                    f"the total of {yes[index] + no[index]}"
                )
            self.tally.add(eps, tiers, flips.astype(np.intp), no)
            self.tally.add(eps, tiers, (~flips).astype(np.intp), yes)
        return {yes_column: "yes", other: "no" if total_column is None else "totals"}

    def read_reports(self, column: int, count_column: str | int | None) -> dict[int, str]:
        table = self.table
        counted = self.find_counts(count_column, column)
        for block in table.blocks(*([] if counted is None else [counted])):
            eps, tiers, flips = self._eps(block)
            if self.categorical:
                names, codes = table.parse(block, column, _item)
                known = [self.items.setdefault(name, len(self.items)) for name in names]
                self.tally.check_size(1, len(self.items))
                items = np.array(known, np.intp)[codes]
            else:
                items = self._yes(block, column) ^ flips
            counts = None if counted is None else table.counts(block, counted)
            self.tally.add(eps, tiers, items, counts)
        return {column: "reports"} if counted is None else {column: "reports", counted: "counts"}

    def _eps(self, block: RowBlock) -> tuple[Floats, Indices | None, NDArray[np.bool_]]:
        """Return ε values, each row's index among them (None: its own), and the rows to flip."""
        table = self.table
        flips = np.zeros(len(block.rows), np.bool_)
        if (plain := table.plain_eps(block)) is not None:
            return plain, None, flips
        pairs, codes = table.parse(block, table.eps_column, partial(_design, self))
        eps, reversed_ = map(np.array, zip(*pairs, strict=True))
        self.flipped |= bool(reversed_.any())
        return eps, codes, reversed_[codes] if self.flipped else flips

    def _yes(self, block: RowBlock, column: int) -> Indices:
        spellings, codes = self.table.parse(block, column, _spelling)
        for code, spelling in enumerate(spellings):
            if self.spellings.get(spelling, block.rows[0]) >= block.rows[0]:
                row = block.rows[int(np.argmax(codes == code))]
                self.spellings[spelling] = min(row, self.spellings.get(spelling, row))
        # Beside 0 or words, -1 may be a code for "missing", or a database's "true".
        if "-1" in self.spellings and (others := self.spellings.keys() - {"1", "-1"}):
            other = min(others, key=self.spellings.__getitem__)
            raise InputError(
                f"{self.table.place(self.spellings['-1'], column)}: -1 is ambiguous, as row "
                f"{self.spellings[other]} has {quoted(other)}; write every report as 1/0, 1/-1, "
                "yes/no or true/false"
            )
        return np.array([spelling in _YES for spelling in spellings], np.intp)[codes]

    def result(self, roles: dict[int, str]) -> Answers:
        self.table.check_users(self.tally.users)
        names = sorted(self.items, key=_item_order)
        columns = np.argsort([self.items[name] for name in names]) if names else np.arange(2)
        eps, counts = self.tally.matrix(columns)
        notes = []
        if self.flipped:
            notes.append("yes and no swapped for designs with p below 1/2")
        if not self.tally.all_positive and not (used := counts.any(axis=1)).all():
            notes.append(f"{np.count_nonzero(~used):,} ε with no reports left out")
            eps, counts = eps[used], counts[used]
        items = tuple(names) if self.categorical else None
        return Answers(eps, counts, items, self.table.summary(roles, *notes))


def _design(reader: _Reader, cell: str) -> tuple[float, bool]:
    if reader.categorical and is_design(cell):
        raise InputError(f": {quoted(cell)} is a design for yes or no; for items give ε itself")
    return reader.table.parse_eps(cell), reverses(cell)


def _spelling(cell: str) -> str:
    text = filled(cell).lower()
    whole, mark, zeros = text.removeprefix("+").replace(",", ".").partition(".")
    if whole in ("1", "0", "-1") and not zeros.replace("e+", "", 1).replace("e", "", 1).strip("0"):
        return whole
    if mark or text not in _YES + _NO:
        raise InputError(f": {quoted(cell.strip())} is not 1/0, 1/-1, yes/no or true/false")
    return text


def _item(cell: str) -> str:
    if filled(cell) in _SHEET_ERRORS:
        raise InputError(f": {quoted(cell.strip())} is a spreadsheet's error, not an item")
    return unicodedata.normalize("NFC", cell.strip())


def _refuse_look_alikes(names: Iterable[str], place: str) -> None:
    """Refuse two spellings of what is likely one item, as the number of items sets the estimate."""
    seen: dict[str, str] = {}
    for name in sorted(names):
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
        other = seen.setdefault(key.removesuffix(".0").rstrip(".\ufffd"), name)
        if other != name:
            raise InputError(
                f"{place}: {quoted(other)} and {quoted(name)} may be one item; "
                "spell them alike, or keep them apart with --exact-items"
            )


def _item_order(name: str) -> tuple[bool, int, str]:
    """Sort whole numbers by value, and before words."""
    return not name.isdigit(), len(name) if name.isdigit() else 0, name
