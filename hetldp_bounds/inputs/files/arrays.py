"""Tables in .npy files, and columns held in memory."""

from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.grid import MAX_COLUMNS, Grid, array_grid
from hetldp_bounds.inputs.files.options import Options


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
    if not (hasattr(table, "items") and hasattr(table, "keys")):
        raise InputError(
            f"{name}: give a path, a mapping of columns or a DataFrame, not {type(table).__name__}"
        )
    if len(table.keys()) > MAX_COLUMNS:
        raise InputError(f"{name}: there are over {MAX_COLUMNS:,} columns, the limit")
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
