"""The metrics of a budget, one a row. docs/metrics.md describes the file."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from typing import Any, NamedTuple

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading.cells import filled, is_empty, is_number, label_key
from hetldp_bounds.reading.header import Need
from hetldp_bounds.reading.names import name_key
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.reading.rows import Field, Limit, read_rows
from hetldp_bounds.reading.table import Table, open_table

_LIMIT = Limit(10_000, "metrics, the limit; for like ones, `hetldp plan` takes any number")
# Each column, and what else it may be called.
_COLUMNS = {
    "name": ("metric", "metric name"),
    "task": ("type", "kind"),
    "error": ("target error", "margin of error"),
    "dim": ("dimension", "dimensions", "items"),
    "low": ("lo", "min", "minimum"),
    "high": ("hi", "max", "maximum"),
    "radius": (),
}
_NEEDED = ("name", "task", "error")
_SHAPE = "it needs the columns name, task and error, and dim, low, high or radius where they apply"


class MetricRow(NamedTuple):
    """One metric as it was written. `place` is how messages refer to its row."""

    place: str
    name: str
    task: str
    error: float
    dim: int | None = None
    low: float | None = None
    high: float | None = None
    radius: float | None = None


class MetricRows(NamedTuple):
    """A file's metrics, and a line on what was read."""

    rows: list[MetricRow]
    source: str


def read_metrics(source: Any, options: FileOptions) -> MetricRows:
    """Return the metrics in a file, in columns held in memory, or in a list of mappings."""
    if isinstance(source, list | tuple) and not source:
        raise InputError("the data: there are no rows of data")
    needs = [Need(frozenset({column, *_COLUMNS[column]})) for column in _NEEDED]
    with open_table(source, options, needs) as table:
        columns = _take_columns(table)

        def optional(parser: Callable[[str], Any]) -> Callable[[str], Any]:
            return lambda cell: None if is_empty(cell) or cell.strip() in "-–—" else parser(cell)

        notation = table.notation
        parsers: dict[str, Callable[[str], Any]] = {
            "name": lambda cell: filled(cell) and " ".join(cell.split()),
            "task": lambda cell: label_key(filled(cell)),
            "error": lambda cell: notation.number(cell.strip().removeprefix("+/-").lstrip("±")),
            "dim": optional(notation.count),
        }
        fields = {
            name: Field(index, parsers.get(name, optional(notation.number)), object)
            for name, index in columns.items()
        }
        frame = read_rows(table, fields, _LIMIT)
    rows, first_rows = [], dict[str, int]()
    for row, *values in frame.itertuples(name=None):
        rows.append(MetricRow(f"{table.name}, row {row}", **dict(zip(fields, values, strict=True))))
        if (first := first_rows.setdefault(rows[-1].name.casefold(), row)) != row:
            problem = f": the name {quoted(rows[-1].name)} is that of row {first} too"
            raise table.fault(row, None, problem)
    table.notes.append(f"{len(rows):,} in all")
    return MetricRows(rows, table.summary())


def _take_columns(table: Table) -> dict[str, int]:
    """Return the index of each column that the table has. Refuse one that may be misspelt."""
    columns = {}
    for column, others in _COLUMNS.items():
        known = frozenset({column} if table.unused(frozenset({column})) else others)
        if (index := table.take(column, "‹ignore_column›", None, known)) is not None:
            columns[column] = index
        elif column in _NEEDED:
            raise InputError(f"{table.name}: no column is {column!r}; {table.listing()}; {_SHAPE}")
    table.numeric.update(index for name, index in columns.items() if name not in ("name", "task"))
    for index in table.numeric:
        table.check_unit(index)
    for index in table.unused():
        lacking = _COLUMNS.keys() - columns.keys()
        meant = difflib.get_close_matches(name_key(table.names[index])[:50], lacking, 1, 0.75)
        is_index = index == 0 and not table.names[0]
        if meant or (any(map(is_number, table.sample[index])) and not is_index):
            rule = f"a row gives only {', '.join(_COLUMNS)}"
            remedy = f"if it holds the {meant[0]}, name it so" if meant else rule
            raise table.doubt(
                f"{table.describe(index)} is not used; {remedy}",
                {"it has no bearing": table.flag("‹ignore_column›", index)},
            )
    return columns
