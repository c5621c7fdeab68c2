"""From the cells of a table to a frame of values, a chunk at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading.cells import MAX_USERS, UNCALCULATED, as_text, label_key, spelling_key
from hetldp_bounds.reading.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

# A column with more different numbers than this in its first rows is converted in bulk.
_MANY = 100
# Some rows: the cells of each column in use, and under ROW the rows' numbers.
Cells = dict[int, Array]
ROW = -1


class Field(NamedTuple):
    """How the cells of a column become values. NaN stands for a missing one.

    Attributes
    ----------
    column : int or None
        With None, every row has the value of a blank cell.
    is_plain : callable or None
        Given cells that came as numbers, it says which of them `parse` would leave as they are.
    is_amount : bool
        Whether the rows' values are added up, so that they can have no unit and no merged cell.
    codes : collection of str
        The keys of the codes that `parse` knows, which therefore get no value label.
    if_known : bool
        Whether it is read only in the rows that lack no value of an earlier field.
    """

    column: int | None
    parse: Callable[[str], Any]
    dtype: DTypeLike = float
    is_plain: Callable[[Array], Array] | None = None
    is_amount: bool = False
    codes: Collection[str] = ()
    if_known: bool = False


class Limit(NamedTuple):
    """The most rows that a kind of table may have, and the end of the sentence that says so."""

    rows: int
    words: str


Fields = Mapping[str, Field]


def counts_in(table: Table, column: int) -> Field:
    """Return the field of a column of whole numbers."""
    table.numeric.add(column)
    return Field(column, lambda cell: table.notation.count(cell), np.int64, is_amount=True)


def check_users(table: Table, users: float) -> None:
    """Refuse a table with no users, or with too many to sum."""
    if not users:
        raise InputError(f"{table.name}: there are no users, as every count is 0")
    if users > MAX_USERS:
        raise InputError(f"{table.name}: the counts sum to over {MAX_USERS:.0e}, the limit")


def read_rows(table: Table, fields: Fields, most: Limit | None = None) -> DataFrame:
    """Return a frame with a column for each field, and the rows' numbers as its index."""
    import pandas as pd

    columns = {field.column: field for field in fields.values() if field.column is not None}
    numeric = {i for i, f in columns.items() if f.is_plain and len(set(table.sample[i])) > _MANY}
    numeric -= {field.column for field in fields.values() if not field.is_plain}
    numeric -= set() if table.notation.mark else table.numeric  # 1.250 may be 1250.
    for column, field in columns.items():
        if field.is_amount and table.roles[column] != "shares":
            table.check_unit(column)
    size, end = min(table.grid.size, most.rows) if most else table.grid.size, 0
    rows = np.empty(size, np.int32)
    whole = {name: np.empty(size, field.dtype) for name, field in fields.items()}
    for cells in chunks(table, columns, numeric):
        span = slice(end, end := end + len(cells[ROW]))
        if most and end > most.rows:
            raise InputError(f"{table.name}: there are over {most.rows:,} {most.words}")
        rows[span], known = cells[ROW], np.ones(len(cells[ROW]), bool)
        for name, field in fields.items():
            values = whole[name][span]
            if field.if_known:
                values[~known], values[known] = np.nan, _values(table, _where(cells, known), field)
            else:
                values[:] = _values(table, cells, field)
            known &= ~pd.isna(values)
    index = pd.Index(rows[:end], copy=False)
    series = {name: pd.Series(x[:end], index, x.dtype, copy=False) for name, x in whole.items()}
    return pd.DataFrame(series, copy=False)


def _values(table: Table, cells: Cells, field: Field) -> Array:
    """Return the value of each row. Each different cell is parsed once."""
    import pandas as pd

    if field.column is None:
        return np.full(len(cells[ROW]), field.parse(""), field.dtype)
    merged = table.grid.merged.get(field.column, []) if field.is_amount else []
    for row in np.intersect1d(merged, cells[ROW])[:1] if merged else ():
        problem = ": a number that is merged across rows would count twice"
        raise table.fault(row, field.column, problem)
    column, labels = cells[field.column], table.grid.labels.get(field.column, {})
    if field.is_plain and column.dtype.kind in "iuf" and not labels:
        values, others = np.empty(len(column), field.dtype), ~field.is_plain(column)
        values[~others] = column[~others]
        values[others] = _values(table, _where(cells, others), field._replace(is_plain=None))
        return values
    as_codes = set(field.codes) - set(map(label_key, labels.values()))  # A label comes first.
    labels = {code: label for code, label in labels.items() if label_key(code) not in as_codes}
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    parsed = []
    try:
        for cell in map(as_text, distinct.tolist()):
            if cell == UNCALCULATED:
                raise InputError(": the formula was never calculated; recalculate the workbook")
            parsed.append(field.parse(labels.get(cell, cell)))
    except InputError as error:
        row = cells[ROW][codes == len(parsed)][0]
        raise table.fault(row, field.column, error.problem) from None
    return np.fromiter(parsed, field.dtype, len(parsed))[codes]


def _where(cells: Cells, wanted: Array) -> Cells:
    return cells if wanted.all() else {index: column[wanted] for index, column in cells.items()}


def chunks(
    table: Table, columns: Collection[int], numeric: Collection[int] = ()
) -> Iterator[Cells]:
    """Yield the cells of the rows of data. Those of the `numeric` columns may come as numbers."""
    as_written = {*table.only, *(index for twin in table.twins for index in twin[:2])}
    layout = {*columns, *as_written}, set(numeric) - as_written, table.notation.mark or "."
    row, is_empty = table.first_row, True
    # An ε of 0.50 is one of 0.5, but the version 1.10 is not 1.1.
    key_of = {i: label_key if i in table.numeric else spelling_key for i in table.only}
    only = {i: {key_of[i](x): x for x in values.values()} for i, values in table.only.items()}
    unseen = {(index, key) for index, values in only.items() for key in values}
    for chunk in table.grid.chunks(table.header.start, len(table.names), *layout):
        rows = np.arange(row, row := row + len(chunk.blank), dtype=np.int32)
        asked = np.ones(len(rows), bool)
        for span in table.options.ignored_rows:
            asked[slice(*rows.searchsorted([span.start, span.stop]))] = False
        asked &= ~_comments(table, rows, asked & chunk.comments, asked & chunk.like_data)
        for problem, misfits in chunk.misfits.items():
            for misfit in rows[misfits & asked][:1]:
                raise table.fault(misfit, None, problem)
        table.blank_rows += int(np.count_nonzero(asked & chunk.blank))
        cells = _where({ROW: rows, **chunk.columns}, asked & ~chunk.blank)
        kept = np.ones(len(cells[ROW]), bool)
        for index, values in only.items():
            keys = _values(table, cells, Field(index, key_of[index], object, codes=values))
            unseen -= {(index, key) for key in set(keys)}
            kept &= np.isin(keys, np.array(list(values), object))
        table.other_rows += int(np.count_nonzero(~kept))
        if kept.any():
            is_empty, cells = False, _where(cells, kept)
            _compare_twins(table, cells)
            yield cells
    for index, key in sorted(unseen)[:1]:
        raise InputError(
            f"{table.name}: ‹only› asks for {quoted(only[index][key])}, but no row of "
            f"{table.describe(index)} has it; it has "
            + ", ".join(map(quoted, list(dict.fromkeys(table.sample[index]))[:6]))
        )
    if is_empty:
        cause = " that meet every ‹only›" if table.only else ""
        raise InputError(f"{table.name}: there are no rows of data{cause}")


def _comments(table: Table, rows: Array, comments: Array, like_data: Array) -> Array:
    """Return which rows to skip as comments, and have the summary say so."""
    if like_data.any() and not table.options.keep_totals:
        doubted = rows[like_data].tolist()
        raise table.doubt(
            f"row {doubted[0]} starts with '# ', but has several cells",
            {
                "it is a comment": table.options.ignoring(*doubted[:20]),
                "it is data": "‹keep_totals›",
            },
        )
    skipped, note = comments & ~like_data, "comments below the header skipped"
    if skipped.any() and note not in table.notes:
        table.notes.append(note)
    return skipped


def _compare_twins(table: Table, cells: Cells) -> None:
    for first, second, role, flag in table.twins:
        one, other = (_values(table, cells, Field(i, label_key, object)) for i in (first, second))
        picks = [table.flag(flag, index) for index in (first, second)]
        if flag == "‹ignore_column›":
            picks.reverse()
        for row in cells[ROW][one != other][:1]:
            raise table.doubt(
                f"{table.describe(first)} and {table.describe(second)} may each hold the {role}, "
                f"and they differ in row {row}",
                {"the first does": picks[0], "the second does": picks[1]},
            )
