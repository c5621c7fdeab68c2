"""The metrics of a budget, one a row. docs/metrics.md describes the file."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.cells import filled, is_empty, label_key
from hetldp_bounds.inputs.files.headers import is_value, words
from hetldp_bounds.inputs.files.locating import Landmark
from hetldp_bounds.inputs.files.options import Options
from hetldp_bounds.inputs.files.table import SourceTable, open_table

MAX_METRICS = 10_000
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
    """A file's metrics, a line on what was read, and what may have been misread."""

    rows: list[MetricRow]
    source: str
    warnings: tuple[str, ...]


def _names(column: str) -> Callable[[str], bool]:
    return lambda name: " ".join(words(name)) in (column, *_COLUMNS[column])


def read_metrics(source: Any, options: Options) -> MetricRows:
    """Return the metrics in a file, in columns held in memory, or in a list of mappings."""
    if isinstance(source, list | tuple):
        source = _as_columns(source)
    landmarks = [Landmark(_names("error"), _names("error"), _is_error)]
    landmarks += [Landmark(_names(name), _names(name), None) for name in ("task", "name")]
    with open_table(source, options, landmarks) as table:
        columns = _find_columns(table)
        table.layout.refuse_data_above(columns["error"], _is_error, "an error", options)
        parsers: dict[str, Callable[[str], Any]] = {
            "name": lambda cell: filled(cell) and " ".join(cell.split()),
            "task": lambda cell: label_key(filled(cell)),
            "error": lambda cell: table.notation.number(_unsigned(cell)),
            "dim": lambda cell: None if _is_blank(cell) else table.notation.count(cell),
        }

        def optional(cell: str) -> float | None:
            return None if _is_blank(cell) else table.notation.number(cell)

        numeric = [columns.get(name) for name in ("error", "low", "high", "radius")]
        rows: list[MetricRow] = []
        seen: dict[str, int] = {}
        for block in table.blocks(columns["name"], *numeric):
            if len(rows) + len(block.rows) > MAX_METRICS:
                raise InputError(
                    f"{table.name}: there are over {MAX_METRICS:,} metrics, the limit; for like "
                    "ones, `hetldp plan` takes any number"
                )
            found = {
                name: table.parse(block, index, parsers.get(name, optional))
                for name, index in columns.items()
            }
            for at, row in enumerate(block.rows):
                cells = {name: values[codes[at]] for name, (values, codes) in found.items()}
                rows.append(MetricRow(f"{table.name}, row {row}", **cells))
                if (first := seen.setdefault(rows[-1].name.casefold(), row)) != row:
                    raise InputError(
                        f"{rows[-1].place}: the name {quoted(rows[-1].name)} is that of row "
                        f"{first} too; give each metric its own, or use {options.ignoring(row)}"
                    )
        return MetricRows(rows, table.summary(f"{len(rows):,} in all"), _doubts(table))


def _as_columns(records: Any) -> dict[str, list[Any]]:
    if not records:
        raise InputError("the data: there are no rows of data")
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise InputError(f"the data, row {number}: {quoted(record)} must be a mapping")
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def _unsigned(cell: str) -> str:
    return cell.strip().removeprefix("±").removeprefix("+/-")


def _is_error(cell: str) -> bool:
    return is_value(_unsigned(cell).rstrip("% "))


def _is_blank(cell: str) -> bool:
    return is_empty(cell) or cell.strip() in ("-", "–", "—")


def _find_columns(table: SourceTable) -> dict[str, int]:
    """Return the index of each column that the table has, and give it its role."""
    layout, found = table.layout, {}
    for column in _COLUMNS:
        exact = layout.matching(lambda name: words(name) == (column,))  # noqa: B023
        first, *others = exact or layout.matching(_names(column)) or [-1]
        if others:
            raise InputError(
                f"{table.name}: {layout.describe(first)} and {layout.describe(others[0])} may each "
                f"hold the {column}; set one aside with --ignore-column {others[0] + 1}"
            )
        if first >= 0:
            found[column], table.roles[first] = first, column
        elif column in _NEEDED:
            raise InputError(f"{table.name}: no column is {column!r}; {layout.listing()}; {_SHAPE}")
    return found


def _doubts(table: SourceTable) -> tuple[str, ...]:
    """Return a warning for each unused column that may have been meant to change the answer."""
    layout, found = table.layout, []
    for index in table.unused():
        meant = difflib.get_close_matches(layout.names[index].casefold()[:50], _COLUMNS, 1, 0.75)
        missing = [name for name in meant if name not in table.roles.values()]
        if missing or any(map(is_value, filter(None, table.preview[index].cells))):
            advice = f"If it holds the {missing[0]}, name it so" if missing else "A row gives only "
            advice += "" if missing else ", ".join(_COLUMNS)
            found.append(
                f"{layout.describe(index)} of {table.name} was not used. {advice}; to leave it "
                f"out, add --ignore-column {layout.argument(index)}."
            )
    return tuple(found)
