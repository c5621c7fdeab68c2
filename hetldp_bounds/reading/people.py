"""A table of one user a row. Every bound and interval assumes one report from each person."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.grouping import distinct
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.words import counted
from hetldp_bounds.reading import names, totals
from hetldp_bounds.reading.cells import SHEET_ERRORS, floats, is_empty, label_key
from hetldp_bounds.reading.codes import SMALL, missing_in
from hetldp_bounds.reading.rows import Field, Fields, read_rows
from hetldp_bounds.reading.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_NO_ID = np.iinfo(np.int64).min
_LEAST_PANEL = 25


def read_people(table: Table, fields: Fields) -> tuple[DataFrame, str | None]:
    """Return the rows, and a sentence if some ids are in more than one group.

    With ``--id-column``, only the first row that has an ε is used of each id in each group. Without
    it, an id that repeats in a column with a documented name is refused.
    """
    totals.check_labels(table, is_counted=False)
    chosen = table.take("ids", "‹id_column›", table.options.id_column)
    columns = table.unused(names.IDS | names.PEOPLE) if chosen is None else [chosen]
    rows = read_rows(table, {**fields, **{f"id {index}": _ids(table, index) for index in columns}})
    overlap, groups = None, [name for name in fields if name.startswith("group")]
    for index in columns:
        ids = rows.pop(f"id {index}")
        used = rows["eps"].notna() & (ids != _NO_ID)
        if not used.any() or len(distinct(ids.to_numpy()[used])) == used.sum():
            continue
        people = rows.loc[used, groups].assign(id=ids)
        later = people.index[people.duplicated()]
        if len(people) - len(later) > people["id"].nunique():
            overlap = f"some ids in {table.describe(index)} are in more than one group."
            if chosen is None:
                aside = table.flag("‹ignore_column›", index)
                overlap += f" If the rows are all different people, use {aside}."
        if len(later) and chosen is None:
            different = len(people) - len(later)
            raise _repeats(table, index, f"{len(people):,} rows have only {different:,} different")
        if len(later):
            rows = rows.drop(later)
            table.notes.append(f"{counted(len(later), 'later row')} of the same ids left out")
    if not columns and not groups and 0 in table.unused():
        # In a panel, the first column has many values, with the same number of rows for each.
        sizes = list(Counter(table.sample[0]).values())[:-1]
        if len(sizes) >= _LEAST_PANEL and min(sizes) == max(sizes) > 1:
            raise _repeats(table, 0, f"there are {sizes[0]:,} rows for each of the")
    return rows, overlap


def _repeats(table: Table, index: int, how_many: str) -> InputError:
    return table.doubt(
        f"ids repeat: {how_many} values in {table.describe(index)}, and the figures assume one "
        "report from each person",
        {
            "each is a person, whose first row should count": table.flag("‹id_column›", index),
            "the rows are all different people": table.flag("‹ignore_column›", index),
        },
    )


def _ids(table: Table, index: int) -> Field:
    """Return the field of some ids: their numbers, or else hashes, which take little memory."""
    missing = missing_in(table, index, lambda _: SMALL)

    def are_whole(cells: Array) -> Array:
        if cells.dtype.kind == "f" and (np.abs(cells) > 2**53).any():
            raise table.doubt(
                f"the ids in {table.describe(index)} are floats, too long to be exact; give them "
                "as text or as whole numbers",
                {"each row is another person": table.flag("‹ignore_column›", index)},
            )
        is_id = (cells >= 0) & (cells < 10**18) & ~np.isin(cells, floats(missing))
        return is_id & (cells.dtype.kind != "f")

    def key(cell: str) -> int:
        if missing and label_key(cell) in missing:
            return _NO_ID
        if _is_plain(text := cell.strip()):
            return int(text)
        return _NO_ID if is_empty(text) or text in ("-", "None", *SHEET_ERRORS) else hash(text)

    # Text such as 007 or 1e5 must not be converted in bulk.
    is_text = table.grid.separator and not all(map(_is_plain, table.sample[index]))
    return Field(index, key, np.int64, None if is_text else are_whole)


def _is_plain(text: str) -> bool:
    return text.isdecimal() and len(text) < 19 and (text[0] != "0" or text == "0")
