"""Tables that come as columns: frames, Series, mappings and JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading import names
from hetldp_bounds.reading.grids import Grid, check_shape
from hetldp_bounds.reading.header import is_eps

_LARGEST_USUAL_EPS = 20


def frame_grid(table: Any, name: str) -> Grid:
    """Return the grid of a pandas or polars frame or Series, or of a mapping of columns."""
    if hasattr(table, "get_columns"):  # This is polars, which need not be installed.
        table = {column.name: column for column in table.get_columns()}
    elif hasattr(table, "to_frame"):
        table = _of_series(table, name)
    elif not hasattr(table, "keys") or not hasattr(table, "items"):
        raise InputError(
            f"{name}: give a path, a mapping of columns or a DataFrame, not {type(table).__name__}"
        )
    if isinstance(table, pd.DataFrame):
        # The keys of a groupby are in the index.
        index = table.index.set_names(range(table.index.nlevels))
        keys = [(key, at) for at, key in enumerate(table.index.names) if key is not None]
        levels = [(key, index.get_level_values(at)) for key, at in keys if key not in table]
        pairs: list[tuple[Any, Any]] = [*levels, *table.items()]
    else:
        pairs = _aligned(list(table.items()), name)
    if not pairs:
        raise InputError(f"{name}: there are no columns")
    check_shape(name, 0, len(pairs))
    columns = [_column(values, key, name) for key, values in pairs]
    for (key, _), column in zip(pairs, columns, strict=True):
        if len(column) != len(columns[0]):
            raise InputError(
                f"{name}: column {quoted(key)} has {len(column)} rows, "
                f"but {quoted(pairs[0][0])} has {len(columns[0])}"
            )
    check_shape(name, len(columns[0]), 0)
    return Grid(columns, [str(key) for key, _ in pairs])


def _of_series(series: Any, name: str) -> Any:
    """Return a Series of ε or of answers, or one of counts from `value_counts`, as a table."""
    key = names.name_key(str(series.name))
    role = "eps" if key in names.EPS else "report"
    if not isinstance(series, pd.Series):
        return {role: series}
    index, by = series.index, names.name_key(str(series.index.name))
    if key in names.COUNTS | names.SHARES:
        is_of_reports = index.nlevels == 1 and by not in names.EPS
        return (series.rename_axis("report") if is_of_reports else series).reset_index()
    is_keyed = (index.names != [None] or index.dtype.kind not in "iu") and by not in names.IDS
    # The counts of a groupby keep the name of the column that was counted.
    is_unclear = key not in names.REPORTS | names.EPS or (any(index.names) and index.is_unique)
    if is_keyed and is_unclear and series.dtype.kind in "iu" and (series > 1).any():
        raise InputError(
            f"{name}: this Series may hold one value for each user, or counts; say which with "
            f".to_frame({role!r}) or .rename('count')"
        )
    return series.to_frame(role)


def _aligned(pairs: list[tuple[Any, Any]], name: str) -> list[tuple[Any, Any]]:
    """Return the columns of a mapping, with its Series in the order of the first one's index."""
    indexes = [values.index for _, values in pairs if isinstance(values, pd.Series)]
    if all(index.equals(indexes[0]) for index in indexes):
        return pairs
    first = indexes[0]
    alike = (i.is_unique and len(i) == len(first) and i.isin(first).all() for i in indexes)
    if len(indexes) < len(pairs) or not all(alike):
        raise InputError(
            f"{name}: its Series have different indexes, so their rows cannot be paired; join them "
            "in one DataFrame"
        )
    return [(key, values.reindex(first)) for key, values in pairs]


def _column(values: Any, key: object, name: str) -> Any:
    if isinstance(values, pd.Series | pd.Index):
        return values.array
    is_polars = hasattr(values, "null_count") and hasattr(values, "to_list")
    # numpy would turn whole numbers beside a null into floats, and lacks some of polars' types.
    if is_polars and (values.null_count() or re.search("128|Struct|Array|List", str(values.dtype))):
        values = values.to_list()
    elif np.ma.isMaskedArray(values):
        values = values.tolist()
    if isinstance(values, list | tuple):
        return np.fromiter(values, object, len(values))
    array = values if isinstance(values, pd.api.extensions.ExtensionArray) else np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"{name}: {quoted(key)} must be a column, with one value a row")
    return array


def records_as_columns(records: Any, name: str) -> dict[Any, list[Any]]:
    """Return a list of mappings as a mapping of columns."""
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise InputError(f"{name}, row {number}: {quoted(record)} must be a mapping")
    keys = dict.fromkeys(key for record in records for key in record)
    _check_cells(name, len(records), len(keys))
    return {key: [record.get(key) for record in records] for key in keys}


def rows_grid(rows: list[Any], name: str) -> Grid:
    """Return the grid of some rows of any lengths."""
    _check_cells(name, len(rows), max(map(len, rows), default=0))
    return Grid([np.fromiter(cells, object) for cells in zip_longest(*rows, fillvalue="")])


def _check_cells(name: str, rows: int, columns: int) -> None:
    check_shape(name, rows, columns)
    if rows * columns > (most := 50_000_000):
        raise InputError(f"{name}: there are over {most:,} cells, the limit; save it as CSV")


def json_grid(text: str, name: str) -> Grid:
    """Return the grid of a JSON document, or of JSON Lines."""

    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            twice = pd.Index([key for key, _ in pairs], dtype=object)
            raise InputError(
                f"{name}: the key {quoted(twice[twice.duplicated()][0])} appears twice"
            )
        return members

    decoder = json.JSONDecoder(object_pairs_hook=unrepeated)
    try:
        try:
            data = decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            data = decoder.decode(f"[{','.join(filter(str.strip, text.split(chr(10))))}]")
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{name}{place}: not valid JSON, or nested too deeply") from None
    return _shaped(data, name)


def _shaped(data: Any, name: str) -> Grid:
    if isinstance(data, list):
        if data and isinstance(data[0], dict):
            return frame_grid(records_as_columns(data, name), name)
        return rows_grid([row if isinstance(row, list) else [row] for row in data], name)
    values = list(data.values())
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        return _shaped([data["columns"], *data["data"]], name)
    if data.keys() == {"schema", "data"} and isinstance(data["data"], list):
        return _shaped(data["data"], name)
    is_wrapper = len(values) == 1 and isinstance(values[0], list) and values[0]
    if is_wrapper and isinstance(values[0][0], list | dict):
        return _shaped(values[0], name)
    if values and all(isinstance(column, dict) for column in values):
        return frame_grid(
            {key: pd.Series(cells, dtype=object) for key, cells in data.items()}, name
        )
    if any(isinstance(column, list | dict) for column in values):
        return frame_grid(data, name)
    if not all(map(is_eps, data)):
        return frame_grid({key: [value] for key, value in data.items()}, name)
    # Whole numbers as keys may be ids, each with an ε. The user then says which column is which.
    keys_are_small = set(data) <= set(map(str, range(_LARGEST_USUAL_EPS + 1)))
    are_counts = any(isinstance(value, int) and value > _LARGEST_USUAL_EPS for value in values)
    if all(map(str.isdecimal, data)) and not (keys_are_small and are_counts):
        return rows_grid(list(data.items()), name)
    are_shares = any(isinstance(value, float) and 0 < value < 1 for value in values)
    eps = [float(key) if re.fullmatch(r"[0-9]+\.[0-9]+", key) else key for key in data]
    return frame_grid({"eps": eps, "share" if are_shares else "count": values}, name)
