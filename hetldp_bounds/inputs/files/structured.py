"""JSON, .npy files, and columns held in memory."""

import json
import re
from collections import Counter
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import cell_text, number_text
from hetldp_bounds.inputs.files.grid import Grid, array_grid, row_grid
from hetldp_bounds.inputs.files.headers import hints_at_eps, is_value
from hetldp_bounds.inputs.files.options import Options

MAX_COLUMNS = 1000


def npy_grid(stream: BinaryIO, name: str, options: Options) -> Grid:
    """Return the grid of a saved array. Nothing is unpickled."""
    try:
        array = np.load(stream, allow_pickle=False)
    except Exception:  # A bad header raises whatever Python's tokenizer or allocator does.
        raise InputError(
            f"{name}: this .npy file is damaged, or holds Python objects, which are never "
            "unpickled; save an array of numbers"
        ) from None
    if array.dtype.names:
        return memory_grid({key: array[key] for key in array.dtype.names}, name, options)
    if array.ndim == 1 or (array.ndim == 2 and array.shape[1] == 1):
        array = array.reshape(len(array), 1)
    if array.ndim != 2 or not 0 < array.shape[1] <= MAX_COLUMNS or not array.itemsize:
        raise InputError(f"{name}: an array of shape {array.shape} is not a table of one ε a row")
    return array_grid(None, list(array.T), options)


def memory_grid(table: Any, name: str, options: Options) -> Grid:
    """Return the grid of a mapping from names to columns, or of a DataFrame."""
    if not hasattr(table, "items"):
        raise InputError(
            f"{name}: give a path, a mapping of columns or a DataFrame, not {type(table).__name__}"
        )
    names: list[str] = []
    arrays: list[NDArray[Any]] = []
    for key, values in table.items():
        if np.ma.isMaskedArray(values):
            values = values.tolist()
        if isinstance(values, list | tuple):
            array = np.fromiter(values, object, len(values))
        else:
            array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"{name}: {quoted(key)} must be a column, with one value a row")
        if arrays and len(array) != len(arrays[0]):
            raise InputError(
                f"{name}: column {quoted(key)} has {len(array)} rows, "
                f"but {quoted(names[0])} has {len(arrays[0])}"
            )
        names.append(str(key))
        arrays.append(array)
    if not arrays:
        raise InputError(f"{name}: there are no columns")
    return array_grid(names, arrays, options)


def json_grid(text: str, name: str, options: Options) -> Grid:
    """Return the grid of a JSON document, or of JSON Lines."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: the key {quoted(key)} appears twice in one object")
        return mapping

    # Numbers stay text, so that shares are exact and 1e999 is not taken for inf.
    decoder = json.JSONDecoder(parse_float=number_text, parse_int=str, object_pairs_hook=unique)
    text = re.sub(r"(?m)^(?:```|//).*", "", text) if "```" in text or "//" in text else text
    documents, position, text = [], 0, text.rstrip()
    try:
        while position < len(text):
            while text[position].isspace():
                position += 1
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
        return _document_grid(documents[0] if len(documents) == 1 else documents, name, options)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: not valid JSON at "
            f"{quoted(text[max(error.pos - 10, 0) : error.pos + 10])}: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply to be a table") from None


def _document_grid(document: Any, name: str, options: Options) -> Grid:
    if isinstance(document, dict):
        return _object_grid(document, name, options)
    if document and all(isinstance(row, dict) for row in document):
        keys = dict.fromkeys(key for row in document for key in row)
        if len(keys) > MAX_COLUMNS or len(keys) * len(document) > 10**8:
            raise InputError(f"{name}: the objects have too many different keys to be a table")
        return memory_grid({key: [row.get(key) for row in document] for key in keys}, name, options)
    if document and all(isinstance(row, list) for row in document):
        for number, row in enumerate(document, 1):
            if len(row) != len(document[0]):
                raise InputError(f"{name}, row {number}: its length differs from that of row 1")
        return row_grid(lambda: enumerate((list(map(cell_text, r)) for r in document), 1), options)
    return array_grid(None, [np.fromiter(document, object, len(document))], options)


def _object_grid(document: dict[str, Any], name: str, options: Options) -> Grid:
    values = list(document.values())
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if {"columns", "data"} <= lists.keys():
        return _document_grid([lists["columns"], *lists["data"]], name, options)
    tables = [key for key, rows in lists.items() if rows and isinstance(rows[0], dict | list)]
    if len(tables) == 1 and not any(map(hints_at_eps, lists.keys() - tables)):
        grid = _document_grid(lists[tables[0]], name, options)
        grid.notes.append(f"under the key {quoted(tables[0])}")
        return grid
    if lists:
        return memory_grid(lists, name, options)
    if values and all(isinstance(value, dict) for value in values):
        if not any(map(hints_at_eps, document)):
            return _document_grid(values, name, options)
        rows = dict.fromkeys(row for column in values for row in column)
        columns = {key: [column.get(row) for row in rows] for key, column in document.items()}
        return memory_grid(columns, name, options)
    if any(map(hints_at_eps, document)) or not document:
        return _document_grid([document], name, options)
    keys = [number_text(key) for key in document]
    pairs = [np.array(keys, object), np.fromiter(values, object, len(values))]
    # Whole numbers as keys may be users' ids, so those columns stay unnamed.
    tiers = all(map(is_value, document)) and not all(map(str.isdigit, document))
    return array_grid(["eps", "users"] if tiers else None, pairs, options)
