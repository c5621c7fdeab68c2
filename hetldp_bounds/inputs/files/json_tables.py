"""Tables in JSON: a list of values, rows or records, or an object of columns."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.arrays import memory_grid
from hetldp_bounds.inputs.files.columns import NESTED, cell_text, number_text
from hetldp_bounds.inputs.files.grid import MAX_COLUMNS, Grid, array_grid, row_grid
from hetldp_bounds.inputs.files.headers import hints_at_eps, is_value
from hetldp_bounds.inputs.files.options import Options

# Objects, quoted values and lists, with a list counted twice: each takes 60 to 110 bytes.
MAX_PARTS = 20_000_000
MAX_KEYS = 7_500_000
MAX_CELLS = 100_000_000
_MOST_SHARED_KEYS = 16
# A whole number above this is a count of users, and no ε.
_LARGEST_USUAL_EPS = 20


class _Record(Mapping[str, Any]):
    """A small object that shares its keys with others, in half the memory of a dict."""

    __slots__ = ("_places", "_values")

    def __init__(self, places: dict[str, int], values: tuple[Any, ...]) -> None:
        self._places, self._values = places, values

    def __getitem__(self, key: str) -> Any:
        return self._values[self._places[key]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __str__(self) -> str:
        return NESTED


def json_grid(text: str, name: str, options: Options) -> Grid:
    """Return the grid of a JSON document, or of JSON Lines."""
    _check_size(text, name)
    text = re.sub(r"(?m)^(?:```|//).*", "", text) if "```" in text or "//" in text else text
    text = text.rstrip()
    decoder, documents, position = _decoder(name), [], 0
    try:
        while position < len(text):
            while text[position].isspace():
                position += 1
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
        del text
        return _document_grid(documents[0] if len(documents) == 1 else documents, name, options)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: not valid JSON at "
            f"{quoted(error.doc[max(error.pos - 10, 0) : error.pos + 10])}: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply to be a table") from None


def _check_size(text: str, name: str) -> None:
    """Refuse JSON whose parts would take gigabytes, before any is built."""
    # An object with too many keys fills over half of the text, and so covers its middle.
    middle = len(text) // 2
    start = text.rfind("{", 0, middle)
    keys = text.count('":', start, text.find("}", start)) if start >= 0 else 0
    quoted_values = text.count('"') // 2 - text.count(":")
    if keys > MAX_KEYS or text.count("{") + max(quoted_values, 0) + 2 * text.count("[") > MAX_PARTS:
        raise InputError(
            f"{name}: too large; the limits for JSON are {MAX_KEYS:,} keys in one object, and "
            f"{MAX_PARTS:,} objects, quoted values and lists (which count twice), so save it as CSV"
        )


def _decoder(name: str) -> json.JSONDecoder:
    """Return a decoder that refuses a repeated key, and keeps numbers as text.

    As text, a share stays exact and 1e999 is not taken for inf. Equal numbers share one string.
    """
    shared: dict[tuple[str, ...], dict[str, int]] = {}

    def mapping(pairs: list[tuple[str, Any]]) -> Mapping[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{name}: the key {quoted(key)} appears twice in one object")
        if len(found) > _MOST_SHARED_KEYS:
            return found
        if (keys := tuple(found)) not in shared:
            if len(shared) >= MAX_COLUMNS:
                raise _too_many_keys(name)
            shared[keys] = {key: place for place, key in enumerate(keys)}
        return _Record(shared[keys], tuple(found.values()))

    return json.JSONDecoder(
        parse_float=lru_cache(2**17)(number_text),
        parse_int=lru_cache(2**17)(str),
        object_pairs_hook=mapping,
    )


def _too_many_keys(name: str) -> InputError:
    return InputError(f"{name}: the objects have too many different keys to be a table")


def _column(values: Any, length: int) -> NDArray[Any]:
    return np.fromiter(values, object, length)


def _document_grid(document: Any, name: str, options: Options) -> Grid:
    if isinstance(document, Mapping):
        return _object_grid(document, name, options)
    if document and all(isinstance(row, Mapping) for row in document):
        keys = dict.fromkeys(key for row in document for key in row)
        if len(keys) > MAX_COLUMNS or len(keys) * len(document) > MAX_CELLS:
            raise _too_many_keys(name)
        columns = {key: _column((row.get(key) for row in document), len(document)) for key in keys}
        return memory_grid(columns, name, options)
    if document and all(isinstance(row, list) for row in document):
        for number, row in enumerate(document, 1):
            if len(row) != len(document[0]):
                raise InputError(f"{name}, row {number}: its length differs from that of row 1")
        return row_grid(
            lambda width: enumerate((list(map(cell_text, r[: width + 1])) for r in document), 1),
            options,
        )
    return array_grid(None, [_column(document, len(document))], options)


def _object_grid(document: Mapping[str, Any], name: str, options: Options) -> Grid:
    values = list(document.values())
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if {"columns", "data"} <= lists.keys():
        return _document_grid([lists["columns"], *lists["data"]], name, options)
    tables = [key for key, rows in lists.items() if rows and isinstance(rows[0], Mapping | list)]
    if len(tables) == 1 and not any(map(hints_at_eps, lists.keys() - tables)):
        grid = _document_grid(lists[tables[0]], name, options)
        grid.notes.append(f"under the key {quoted(tables[0])}")
        return grid
    if lists:
        return memory_grid(lists, name, options)
    if values and all(isinstance(value, Mapping) for value in values):
        if not (any(map(hints_at_eps, document)) or _are_row_numbers(values[0])):
            return _document_grid(values, name, options)
        rows = dict.fromkeys(row for column in values for row in column)
        if len(rows) * len(values) > MAX_CELLS:
            raise _too_many_keys(name)
        columns = {key: _column(map(cells.get, rows), len(rows)) for key, cells in document.items()}
        return memory_grid(columns, name, options)
    if any(map(hints_at_eps, document)) or not document:
        return _document_grid([document], name, options)
    pairs = [_column(map(number_text, document), len(values)), _column(values, len(values))]
    return array_grid(["eps", "users"] if _maps_eps_to_users(document) else None, pairs, options)


def _are_row_numbers(keys: Mapping[str, Any]) -> bool:
    """Return whether an object is a column as pandas saves one, with the keys 0, 1, 2 and on."""
    return len(keys) > 2 and all(key == str(number) for number, key in enumerate(keys))


def _maps_eps_to_users(document: Mapping[str, Any]) -> bool:
    """Return whether the keys are ε. Whole numbers may instead be ids, with ε as their values."""
    if not all(map(str.isdecimal, document)):
        return all(map(is_value, document))
    counts = document.values()
    if not all(isinstance(count, str) and count.isdecimal() for count in counts):
        return False
    return max(map(float, document)) <= _LARGEST_USUAL_EPS < max(map(float, counts))
