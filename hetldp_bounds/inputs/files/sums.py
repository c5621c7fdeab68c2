"""Reports that were added up: ``eps,item,count,users``, ``eps,sum,users`` and the like."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.inputs.files.answers import Answers, OtherColumnsError
from hetldp_bounds.inputs.files.cells import label_key
from hetldp_bounds.inputs.files.doubts.ids import People
from hetldp_bounds.inputs.files.doubts.rule import Doubts
from hetldp_bounds.inputs.files.doubts.totals import CountLog
from hetldp_bounds.inputs.files.eps import (
    EpsColumn,
    FixedEps,
    eps_landmark,
    eps_source,
    fixed_eps,
    not_for_items,
)
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.headers import amount_kind, is_value, names_report, words
from hetldp_bounds.inputs.files.labels import ItemLabels
from hetldp_bounds.inputs.files.locating import Landmark
from hetldp_bounds.inputs.files.options import check_options
from hetldp_bounds.inputs.files.table import SourceTable, open_table
from hetldp_bounds.inputs.files.tally import ReportCounter

MAX_ROWS = 10_000_000
_LARGEST_SUM = 1e200


def _named(*names: str) -> Callable[[str], bool]:
    return lambda name: " ".join(words(name)) in names


class Form(NamedTuple):
    """What a mechanism's reports add up to.

    Attributes
    ----------
    columns : str
        The usual header.
    noun : str or None
        What a row is about, beside its ε; None if a report is one number.
    names_noun, names_value : callable
        Whether a column's name means that, and whether it means the count or the sum.
    whole : bool
        Whether the values are counts.
    own_users : bool
        Whether each item has users of its own, so that the answers' `users` are a matrix.
    """

    columns: str
    noun: str | None
    names_noun: Callable[[str], bool]
    names_value: Callable[[str], bool]
    whole: bool
    own_users: bool = False


_SUM = ("sum", "sums", "sum of reports", "report sum")
_COUNT = _named("count", "counts", "support", *_SUM)
_AXIS = _named("coordinate", "dimension", "dim", "axis", "component", "index")
_REPORT = _named("report", "reports")
SUPPORTS = Form("eps,item,count,users", "item", names_report, _COUNT, True)
VECTORS = Form("eps,coordinate,sum,users", "coordinate", _AXIS, _named(*_SUM), False)
SIGNS = Form("eps,metric,yes,total", "metric", _named("metric", "name"), _named("yes"), True, True)
NUMBERS = Form("eps,sum,users", None, _named(), _named(*_SUM), False)


def read_sums(
    source: Any,
    form: Form,
    *,
    eps: str | float | None = None,
    usual_eps: str | None = None,
    takes_rappor: bool = False,
    needs_users: bool = True,
    report_column: str | int | None = None,
    exact_items: bool = False,
    **file_options: Any,
) -> Answers:
    """Return each tier's users and its sums. Rows with the same ε and item add up.

    Without `needs_users`, the table may lack their column, and a row that it lacks counts 0. For
    numbers, a table ``eps,report`` has one user a row.

    >>> found = read_sums({"eps": [2, 1, 2], "sum": [1.5, -3, 1], "users": [4, 9, 6]}, NUMBERS)
    >>> found.users.tolist(), found.counts.tolist()
    ([9, 10], [[-3.0], [2.5]])
    """
    options = check_options(**file_options)
    fixed = fixed_eps(eps, options, takes_designs=takes_rappor)
    marks = [Landmark(name, name, is_value, True) for name in (form.names_value, _REPORT)]
    with open_table(source, options, [*[eps_landmark(options)] * (not fixed), *marks]) as table:
        column = eps_source(table, fixed, usual_eps, takes_designs=takes_rappor)
        wanted = None if report_column is None else str(report_column)
        reader = _SumReader(table, form, column, wanted, needs_users)
        return reader.read(ItemLabels(options.missing, exact=exact_items, noun=form.noun or ""))


class _SumReader:
    """One pass over a table of sums. `wanted` is the column that ``--report-column`` names."""

    def __init__(
        self,
        table: SourceTable,
        form: Form,
        eps: EpsColumn | FixedEps,
        wanted: str | None,
        needs_users: bool,
    ) -> None:
        self.table, self.form, self.eps, self.doubts = table, form, eps, Doubts(table.name)
        # For items the flags keep their meaning: the column of items, and that of their counts.
        counted = table.options.count_column
        self.names = self.users = None
        self._missing = 0
        if form.noun:
            named = wanted if form.whole else None
            self.names = self._need(named, form.names_noun, f"{form.noun}s", "--report-column")
        flag, named = ("--count-column", counted) if form.whole else ("--report-column", wanted)
        has_sums = form.noun or counted or table.layout.matching(form.names_value)
        role = "counts" if form.whole else "sums" if has_sums else "reports"
        self.values = self._need(named, form.names_value if has_sums else _REPORT, role, flag)
        named, flag = (None, "--ignore-column") if form.whole else (counted, "--count-column")
        if table.layout.matching(_names_users, *table.roles) or (has_sums and needs_users):
            self.users = self._need(named, _names_users, "users", flag)
        self._one_report_a_row = role == "reports"
        if self.users is not None and role == "reports":
            raise InputError(
                f"{table.name}: beside a column of users, {table.layout.describe(self.values)} "
                "may be a sum or a mean of their reports; give their sum, in a column named 'sum'"
            )
        if role != "reports" and table.options.id_column is not None:
            raise InputError("--id-column is for one user a row, so it cannot go with sums")

    def _need(self, wanted: str | None, likely: Callable[[str], bool], role: str, flag: str) -> int:
        table = self.table
        found = table.layout.find(wanted, likely, f"the {role}", flag, *table.roles)
        if found is None:
            raise OtherColumnsError(
                f"{table.name}: no column is plainly the {role}, as in {self.form.columns}, which "
                f"this mechanism needs; {table.layout.listing()}"
            )
        table.roles[found] = role
        return found

    def _sum(self, cell: str) -> float:
        if not abs(value := self.table.notation.number(cell)) <= _LARGEST_SUM:
            raise InputError(f": {quoted(cell.strip())} is too large for a sum of reports")
        return value

    def _values(self, block: RowBlock) -> Array:
        if self.form.whole:
            return self.table.counts(block, self.values)
        plain = block.column(self.values).numbers(self.table.notation.mark or ".")
        if plain is not None and (np.abs(plain) <= _LARGEST_SUM).all():
            return plain
        values, at = self.table.parse(block, self.values, self._sum)
        return np.array(values)[at]

    def _answered(self, block: RowBlock) -> RowBlock:
        """Return the rows whose report is not a code of ``--missing``, and count the rest."""
        codes = set(map(label_key, self.table.options.missing))
        if not (codes and self._one_report_a_row):
            return block
        is_code, at = self.table.parse(block, self.values, lambda cell: label_key(cell) in codes)
        silent = np.array(is_code)[at]
        self._missing += int(silent.sum())
        return block.where(~silent)

    def _columns(self, block: RowBlock, labels: ItemLabels) -> tuple[Array, ...]:
        """Return each row's ε, item, value and users."""
        table, ones = self.table, np.ones(len(block.rows), np.int64)
        eps, values = self.eps.read(block).per_row(), self._values(block)
        items = ones - 1 if self.names is None else labels.read(table, block, self.names)
        users = ones if self.users is None else table.counts(block, self.users)
        faults = {} if table.options.missing else {f"names no {self.form.noun}": items < 0}
        if self.users is not None:
            too_many = values > users if self.form.whole else (users == 0) & (values != 0)
            faults["has more reports than users"] = too_many
        for fault, where in faults.items():
            for row in (block.rows[at] for at in np.flatnonzero(where)[:1]):
                advice = f"mend it, or use {table.options.ignoring(row)}"
                raise InputError(f"{table.name}, row {row}: the row {fault}; {advice}")
        return eps, items, values, users

    def read(self, labels: ItemLabels) -> Answers:
        table, parts, log, rows = self.table, [], CountLog(), 0
        people = People(table) if self.names is None and self.users is None else None
        for block in map(self._answered, table.blocks(self.values, self.eps.index, self.values)):
            if not len(block.rows):
                continue
            if (rows := rows + len(block.rows)) > MAX_ROWS:
                raise InputError(f"{table.name}: over {MAX_ROWS:,} rows; add up those of one ε")
            eps, items, _, users = columns = self._columns(block, labels)
            self._missing += sum(users[np.isnan(eps) & (items == 0)].tolist())
            kept = ~np.isnan(eps) & (items >= 0) & (people.first_rows(block) if people else True)
            parts.append([column[kept] for column in columns])
            if self.names is None and self.users is not None:
                log.add(block.rows, eps, items, users)
        if self._missing and not parts:
            raise InputError(f"{table.name}: every answer is missing ({self._missing:,})")
        if design := self.eps.codes.yes_no:
            raise InputError(table.name + not_for_items(design))
        self.doubts.weigh([*log.doubts(table), *self.eps.doubts(table)])
        self.doubts.weigh(people.doubts() if people else ())
        if self.names is not None:
            self.doubts.weigh(labels.doubts(table, self.names))
        eps, items, values, users = map(np.concatenate, zip(*parts, strict=True))
        table.check_users(users.sum(dtype=float) / max(len(labels.numbers), 1))
        if self.form.whole:
            table.check_users(max(values.sum(dtype=float) / len(labels.numbers), 1))
        names = tuple(labels.in_order())
        place = np.argsort([labels.numbers[name] for name in names] or [0])
        tiers, at = np.unique(eps, return_inverse=True)
        ReportCounter(table.name).check_size(len(tiers), len(place))
        sums, sizes = (np.zeros((len(tiers), len(place)), x.dtype) for x in (values, users))
        np.add.at(sums, (at, place[items]), values)
        np.add.at(sizes, (at, place[items]), users)
        counted = self.users is not None or self.names is None
        held = (sizes if counted else sums).any(axis=1)
        if counted and not self.form.own_users:
            self._check_alike(tiers, sizes, names)
            sizes = sizes[:, 0]
        notes = [*self.eps.notes(), *(people.notes() if people else ())]
        found = Answers(
            *(tiers[held], sums[held], None, names or None, table.summary(*notes), self._missing),
            warnings=self.doubts.warnings,
            users=sizes[held] if counted else None,
        )
        return found.decoded(self.eps.codes.designs)

    def _check_alike(self, tiers: Array, sizes: Array, names: tuple[str, ...]) -> None:
        """Refuse a tier whose items do not all have the same users."""
        for tier, item in np.argwhere(sizes != sizes.max(axis=1, keepdims=True))[:1]:
            eps, most = tiers[tier], sizes[tier].argmax()
            which = self.eps.codes.designs[int(-eps) - 1].spec if eps < 0 else f"ε = {eps:g}"
            raise InputError(
                f"{self.table.name}: at {which}, the {self.form.noun} {quoted(names[item])} has "
                f"{sizes[tier, item]:,} users and {quoted(names[most])} has {sizes[tier, most]:,}, "
                f"but each {self.form.noun} needs a row with all the users of its ε"
            )


def _names_users(name: str) -> bool:
    return amount_kind(name) == "counts"
