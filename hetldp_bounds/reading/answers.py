"""Collected answers: one row a respondent, or counts of each report, or counts of yes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.core.answers import Answers, Respondents
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import names
from hetldp_bounds.reading.cells import as_text
from hetldp_bounds.reading.counting import Strata, design_numbers
from hetldp_bounds.reading.eps import EpsSource, eps_needs
from hetldp_bounds.reading.groups import Groups
from hetldp_bounds.reading.header import Need
from hetldp_bounds.reading.labels import NameLabels, YesNoLabels
from hetldp_bounds.reading.options import FileOptions, as_texts
from hetldp_bounds.reading.people import read_people
from hetldp_bounds.reading.rows import Cells, Fields, chunks, counts_in
from hetldp_bounds.reading.table import OtherColumnsError, Table, open_table
from hetldp_bounds.reading.tallies import as_counted_reports, read_tallies, take_yeses
from hetldp_bounds.reading.unused import (
    check_no_weights,
    check_one_question,
    read_counted,
    take_counts,
)
from hetldp_bounds.reading.weights import Weights

if TYPE_CHECKING:
    from pandas import DataFrame


def read_answers(
    source: Any, *, categorical: bool = False, keeps_rows: bool = False, **options: Any
) -> Answers:
    """Return the reports in a table of respondents, or in a table of counts.

    With `categorical`, reports are items rather than yes or no. With `keeps_rows`, the result has
    its `respondents`. The other keywords are those of `FileOptions`.

    >>> read_answers({"eps": [1, 1, 2], "report": ["yes", "no", "yes"]}).counts.tolist()
    [[1, 1], [0, 1]]
    """
    with _opened(source, FileOptions(**options), categorical) as (table, labels):
        eps = EpsSource(table, "other" if categorical else "yes or no")
        groups, weights = Groups(table, eps.column), Weights(table)
        keys, overlap = groups.fields | weights.fields, None
        wanted = options.get("report_column")
        column = table.take("reports", "‹report_column›", wanted, names.REPORTS, variants=True)
        if yeses := isinstance(labels, YesNoLabels) and take_yeses(table, labels, column):
            tallies = read_tallies(table, labels, yeses, keys | eps.fields)
            rows = as_counted_reports(weights.of_strata(tallies, eps.designs))
        else:
            column = _report_column(table, categorical) if column is None else column
            fields = keys | {"item": labels.field(table, column)} | eps.fields
            rows, overlap = _read_reports(table, fields)
            labels.check(table, int(rows["eps"].count()))
            rows = weights.of_respondents(rows)
    eps.check(rows["eps"].to_numpy())
    if keeps_rows and "count" in rows:
        raise InputError(f"{table.name}: scores need one row a respondent, and not counts")
    group_names = groups.cross(rows)
    lost = rows[rows["eps"].isna()]
    if len(lost) or "count" in rows:
        rows = rows[rows["eps"].notna() & (rows.get("count", 1) > 0)]
    if rows.empty:
        lacks = ", or lacks its group or weight" if keys else ""
        raise InputError(f"{table.name}: every answer is missing ({_users(lost):,}){lacks}")
    items, reports = labels.in_order(rows["item"].to_numpy())
    if items is None and any(flips := [False, *(design.reversed for design in eps.designs)]):
        reports ^= np.array(flips)[design_numbers(rows["eps"].to_numpy())]
        table.notes.append("yes and no swapped where a yes speaks against the trait")
    rows, summary = rows.assign(item=reports), table.summary()

    def added_up(some: DataFrame, missing: DataFrame) -> Answers:
        strata = Strata(table.name, some, eps.designs, len(items or "01"))
        people = Respondents(some.index.to_numpy(), strata.at, reports) if keeps_rows else None
        return strata.answers(
            items=items, source=summary, missing=_users(missing), respondents=people
        )

    if keeps_rows or not group_names:
        return added_up(rows, lost)
    kept: Any = rows.groupby("group").indices
    left: Any = lost.groupby("group").indices
    parts = {
        name: added_up(rows.take(kept.get(number, [])), lost.take(left.get(number, [])))
        for number, name in enumerate(group_names)
    }
    return replace(added_up(rows, lost), groups=parts, overlap=overlap)


def read_cells(source: Any, **options: Any) -> Iterator[tuple[list[str], Cells]]:
    """Yield the names of the columns, and all the cells of the rows that `read_answers` sees."""
    with _opened(source, FileOptions(**options), categorical=False) as (table, _):
        for cells in chunks(table, range(len(table.names))):
            for index, labels in table.grid.labels.items():
                texts = map(as_text, cells[index].tolist())
                cells[index] = np.array([labels.get(text, text) for text in texts], object)
            yield table.names, {index: np.asarray(column) for index, column in cells.items()}


@contextmanager
def _opened(source: Any, options: FileOptions, categorical: bool) -> Iterator[tuple[Table, Any]]:
    """Yield a table of answers, and the labels of its reports."""
    sides = as_texts(options.yes, "‹yes›"), as_texts(options.no, "‹no›")
    labels: NameLabels | YesNoLabels
    if not categorical:
        labels = YesNoLabels(*sides, options.missing_codes)
        need = Need(names.REPORTS | names.tally_names(*labels.yes or ["yes"]), labels.is_answer)
    elif any(sides):
        raise InputError("‹yes› and ‹no› are for yes/no answers, but these reports are items")
    else:
        labels, need = NameLabels(options, "item"), Need(names.REPORTS)
    needs = [*eps_needs(options), need.or_given(options.report_column)]
    with open_table(source, options, needs) as table:
        yield table, labels


def _report_column(table: Table, categorical: bool) -> int:
    """Return a table's only column, as none is named for the reports; or say how to name one."""
    if len(table.names) == 1 and not (table.roles or categorical):
        return table.need("reports", "‹report_column›", 1, names.REPORTS, "eps,report")
    likely = [i for i in table.unused() if len(set(table.sample[i]) - {""}) <= 2 or categorical]
    examples = " or ".join(table.flag("‹report_column›", index) for index in likely[:5])
    how = f", as in {examples}" if examples else " with ‹report_column›"
    if not categorical:
        how += ", or name the columns that count yes and no with ‹yes› and ‹no›"
    raise OtherColumnsError(
        f"{table.name}: no column is plainly the answers, as in eps,report or "
        f"{'eps,item,count' if categorical else 'eps,yes,total'}; {table.listing()}. Name the "
        f"column of reports{how}."
    )


def _read_reports(table: Table, fields: Fields) -> tuple[DataFrame, str | None]:
    """Return rows that each have one report or count it, and any overlap of their groups."""
    keys = [name for name in fields if name.startswith("group")] + ["eps", "item"]
    columns = [column for name in keys if (column := fields[name].column) is not None]
    counts = take_counts(table, columns, names.COUNTS)
    check_no_weights(table)
    if counts is not None:
        return read_counted(table, {**fields, "count": counts_in(table, counts)}, ["count"]), None
    check_one_question(table)
    return read_people(table, fields)


def _users(rows: DataFrame) -> int:
    return int(rows["count"].sum()) if "count" in rows else len(rows)
