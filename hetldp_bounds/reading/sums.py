"""Reports that were added up: ``eps,item,count,users``, ``eps,sum,users`` and the like."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading import names
from hetldp_bounds.reading.cells import label_key
from hetldp_bounds.reading.counting import Strata
from hetldp_bounds.reading.eps import EpsSource, eps_needs
from hetldp_bounds.reading.header import Need
from hetldp_bounds.reading.labels import NameLabels
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.reading.people import read_people
from hetldp_bounds.reading.rows import Field, Fields, check_users, counts_in
from hetldp_bounds.reading.table import Table, open_table
from hetldp_bounds.reading.unused import check_no_weights, check_one_question, read_counted

if TYPE_CHECKING:
    from pandas import DataFrame

_LARGEST_SUM = 1e200


class Form(NamedTuple):
    """What a mechanism's reports add up to.

    Attributes
    ----------
    columns : str
        The usual header.
    noun : str or None
        What a row is about, beside its ε; None if a report is one number.
    noun_names, value_names : frozenset of str
        The names of the column for that, and of the column of counts or sums.
    whole : bool
        Whether the values are counts.
    own_users : bool
        Whether each item has users of its own, so that the answers' `users` are a matrix.
    """

    columns: str
    noun: str | None
    noun_names: frozenset[str]
    value_names: frozenset[str]
    whole: bool
    own_users: bool = False


_SUM = frozenset({"sum", "sums", "sum of reports", "report sum"})
_AXIS = frozenset({"coordinate", "dimension", "dim", "axis", "component", "index"})
_METRIC, _REPORT = frozenset({"metric", "name"}), frozenset({"report", "reports"})
_SUPPORT = _SUM | {"count", "counts", "support"}
SUPPORTS = Form("eps,item,count,users", "item", names.REPORTS, _SUPPORT, True)
VECTORS = Form("eps,coordinate,sum,users", "coordinate", _AXIS, _SUM, False)
SIGNS = Form("eps,metric,yes,total", "metric", _METRIC, frozenset({"yes"}), True, True)
NUMBERS = Form("eps,sum,users", None, frozenset(), _SUM, False)


def read_sums(
    source: Any,
    form: Form,
    *,
    takes_rappor: bool = False,
    needs_users: bool = True,
    summarise: Callable[[Array], Array] | None = None,
    **file_options: Any,
) -> Answers:
    """Return each tier's users and its sums. Rows with the same ε and item add up.

    Without `needs_users`, the table may lack their column, and a row that it lacks counts 0. For
    numbers, a table ``eps,report`` has one user a row. `summarise` then gives a few more numbers
    for each of those reports, which are summed too.

    >>> sums = read_sums({"eps": [2, 1, 2], "sum": [1.5, -3, 1], "users": [4, 9, 6]}, NUMBERS)
    >>> sums.users.tolist(), sums.counts.tolist()
    ([9, 10], [[-3.0], [2.5]])
    """
    options = FileOptions(**file_options)
    given = options.count_column if form.whole else options.report_column
    needs = [*eps_needs(options), Need(form.value_names | _REPORT).or_given(given)]
    with open_table(source, options, needs) as table:
        eps = EpsSource(table, "bits" if takes_rappor else "other")
        labels = NameLabels(options, form.noun or "")
        if has_sums := bool(form.noun or options.count_column or table.unused(form.value_names)):
            rows = _read_sums(table, form, eps.fields, labels, needs_users)
        else:
            rows = _read_reports(table, form, eps.fields)
    eps.check(rows["eps"].to_numpy())
    has_users = not has_sums or "users" in rows
    rows = rows.assign(item=rows.get("item", 0), users=rows.get("users", 1))
    missing = sum(rows["users"][rows["eps"].isna() & (rows["item"] == 0)].tolist())
    if (rows := rows.dropna(subset=["eps", "item"])).empty:
        raise InputError(f"{table.name}: every answer is missing ({missing:,})")
    items: tuple[str, ...] = ()
    if form.noun:
        labels.check(table)
        items, places = labels.in_order(rows["item"].to_numpy())
        rows = rows.assign(item=places)
    sizes = rows["users" if has_users else "count"].to_numpy()
    check_users(table, sizes.sum(dtype=float) / (len(items) or 1))
    strata = Strata(table.name, rows, eps.designs, len(items) or 1)
    answers = strata.answers(items=items or None, source=table.summary(), missing=missing)
    if not has_users:
        return answers.rows(answers.counts.any(axis=1))
    users = strata.summed("users")
    if summarise and not has_sums:
        each = (np.bincount(strata.at, column) for column in summarise(rows["count"].to_numpy()).T)
        answers = replace(answers, summaries=np.column_stack(list(each)))
    if not form.own_users:
        _check_alike(table, form, answers, users)
    return replace(answers, users=users if form.own_users else users[:, 0]).rows(users.any(axis=1))


def _read_sums(
    table: Table, form: Form, eps: Fields, labels: NameLabels, needs_users: bool
) -> DataFrame:
    """Return the rows of a table of sums. Their column "count" holds the sums."""
    shape, fields = f"{form.columns}, which this mechanism needs", dict(eps)
    # For items the flags keep their meaning: the column of items, and that of their counts.
    reports = "‹report_column›", table.options.report_column
    counts = "‹count_column›", table.options.count_column
    by_name = "‹ignore_column›", None
    of_items, of_sums, of_users = (
        (reports, counts, by_name) if form.whole else (by_name, reports, counts)
    )
    if form.noun:
        column = table.need(f"{form.noun}s", *of_items, form.noun_names, shape)
        fields["item"] = labels.field(table, column)
    column = table.need("counts" if form.whole else "sums", *of_sums, form.value_names, shape)
    fields["count"] = counts_in(table, column) if form.whole else _numbers(table, column, ())
    if needs_users or table.unused(names.COUNTS):
        fields["users"] = counts_in(table, table.need("users", *of_users, names.COUNTS, shape))
    rows = read_counted(table, fields, [] if form.noun else ["users"], takes_groups=False)
    if form.noun and not table.options.missing_codes:
        for row in rows.index[rows["item"].isna()][:1]:
            raise table.fault(row, None, f": the row names no {form.noun}")
    if "users" in rows:
        sums, users = rows["count"], rows["users"]
        for row in rows.index[sums > users if form.whole else (users == 0) & (sums != 0)][:1]:
            raise table.fault(row, None, ": the row has more reports than users")
    return rows


def _read_reports(table: Table, form: Form, eps: Fields) -> DataFrame:
    """Return the rows of a table with one user's number in each. It is in the column "count"."""
    shape = f"{form.columns}, which this mechanism needs"
    column = table.need("reports", "‹report_column›", table.options.report_column, _REPORT, shape)
    for users in table.unused(names.COUNTS):
        raise table.doubt(
            f"beside a column of users, {table.describe(column)} may be a sum or a mean of their "
            "reports; give their sum, in a column named 'sum'",
            {"each row is one user": table.flag("‹ignore_column›", users)},
        )
    check_no_weights(table, takes_weights=False)
    check_one_question(table, takes_groups=False)
    numbers = _numbers(table, column, table.options.missing_keys)
    return read_people(table, {"count": numbers, **eps})[0]


def _numbers(table: Table, column: int, missing: Collection[str]) -> Field:
    """Return the field of a column of reports or of their sums, and of `missing` codes."""

    def parse(cell: str) -> float:
        if missing and label_key(cell) in missing:
            return np.nan
        if not abs(value := table.notation.number(cell)) <= _LARGEST_SUM:
            raise InputError(f": {quoted(cell.strip())} is too large for a sum of reports")
        return value

    table.numeric.add(column)
    is_plain = None if missing else lambda values: np.abs(values) <= _LARGEST_SUM
    return Field(column, parse, is_plain=is_plain, is_amount=True)


def _check_alike(table: Table, form: Form, answers: Answers, users: Array) -> None:
    """Refuse a tier whose items do not all have the same users."""
    for tier, item in np.argwhere(users != users.max(axis=1, keepdims=True))[:1]:
        design = None if answers.written is None else answers.written[tier]
        which = design.spec if design else f"ε = {answers.eps[tier]:g}"
        items, most = answers.items or (), users[tier].argmax()
        raise InputError(
            f"{table.name}: at {which}, the {form.noun} {quoted(items[item])} has "
            f"{users[tier, item]:,} users and {quoted(items[most])} has {users[tier, most]:,}, "
            f"but each {form.noun} needs a row with all the users of its ε"
        )
