"""A channel's matrix of chances, from a file or from memory."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.matrix import ChannelMatrix
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading.cells import filled, one_line
from hetldp_bounds.reading.header import is_comment, split_evenly
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.text.numbers import parse_number

MAX_CHANCES = 2**20
_MOST_TITLES = 10
# A row may miss 1 by this much, as chances that were saved to six decimals do.
_ROUNDING = 1e-5
_SHAPE = "a channel has a row of chances for each item, and a column for each report"


def read_matrix(source: Any) -> ChannelMatrix:
    """Return the channel in a file, a frame or an array. docs/input.md describes the file.

    >>> round(read_matrix([[0.75, 0.25], [0.25, 0.75]]).eps, 6)
    1.098612
    """
    names = list(getattr(source, "columns", []))
    if hasattr(source, "rename_axis") and names and list(source.index) != [*range(len(source))]:
        has_words = any(math.isnan(_number(str(cell))) for cell in source.iloc[0])
        is_row_numbers = has_words and source.index.dtype.kind in "iu"
        source = source.rename_axis(source.index.name or (None if is_row_numbers else "item"))
    elif names == [*range(len(names))] and not isinstance(source, str | os.PathLike):
        try:
            chances = np.array(source, float)
        except (TypeError, ValueError):
            raise InputError(f"‹channel› is {quoted(source)}, but {_SHAPE}") from None
        if chances.ndim != 2:
            raise InputError(f"‹channel› has the shape {chances.shape}, but {_SHAPE}")
        return ChannelMatrix(
            _checked(chances, "the matrix", range(1, len(chances) + 1)), "the matrix"
        )
    return _from_cells(*_records(source))


def _number(cell: str) -> float:
    """Return a cell's number, or NaN. A chance has no thousands, so a comma is a decimal mark."""
    text = cell.replace(",", ".")
    with suppress(ValueError):
        return float(text)
    with suppress(InputError):
        return parse_number(filled(text), "")
    return math.nan


def _records(source: Any) -> tuple[str, list[int], list[list[str]]]:
    """Return a file's name, the number of each row that is not blank, and its cells."""
    from hetldp_bounds.reading.sources import open_grids

    options = FileOptions()
    with open_grids(source, options) as (name, grids):
        grid, _ = split_evenly(name, grids, options)
        if grid.sheet and sum(bool(each.head) for each in grids) > 1:
            raise InputError(f"{name}: several sheets are filled; keep only that of the matrix")
        table: list[list[str]] = []
        rows, chances = [], 0
        for row, cells in enumerate(grid.records(), not grid.has_names):
            if any(map(str.strip, cells)):
                # A first row and a first column may hold names.
                chances += max(sum(map(bool, cells)) - 1, 1) if len(table) > _MOST_TITLES else 0
                rows.append(row)
                table.append(cells)
            if chances > MAX_CHANCES:
                raise _too_large(name)
    width = max(map(len, table))
    if len(table) * width > 4 * MAX_CHANCES:
        raise _too_large(name)
    return name, rows, [cells + [""] * (width - len(cells)) for cells in table]


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: the matrix has over {MAX_CHANCES:,} chances, the limit")


def _is_title(cells: list[str]) -> bool:
    """Return whether a row is a comment, or a line of text above the table."""
    texts = [cell for cell in cells if cell.strip()]
    return is_comment(cells) or (len(texts) == 1 and math.isnan(_number(texts[0])))


def _is_header(corner: str, values: Array) -> bool:
    """Return whether a first row, whose first cell is `corner`, names the reports."""
    first = values[0]
    if (np.isinf(first) | (np.floor(first) < first)).any():
        return False
    numbers = first[~np.isnan(first)]
    # Whole numbers are chances only as a 1 among zeros, and no channel has more rows than columns.
    are_chances = numbers.sum() == 1 == np.abs(numbers).sum() and len(values) <= len(numbers)
    heads_numbers = np.isnan(first[0]) and not np.isnan(values[1:, 0]).any()
    are_names = len(set(numbers)) == len(numbers) > 1
    is_corner = not corner.strip() or heads_numbers
    return bool(np.isnan(first[1:]).all() or (are_names and (is_corner or not are_chances)))


def _from_cells(name: str, rows: list[int], cells: list[list[str]]) -> ChannelMatrix:
    """Return the matrix in a table that may have a header of reports, and a column of items."""
    top = 0 if rows[0] == 0 else next((i for i, x in enumerate(cells) if not _is_title(x)), 0)
    rows, table = rows[top:], np.array(cells[top:], object)
    columns = np.flatnonzero(["".join(column).strip() != "" for column in table.T])
    table = table[:, columns]
    values = np.array([[_number(cell) for cell in row] for row in table])
    header = items = None
    if rows[0] == 0 or _is_header(table[0, 0], values):
        header, rows, table, values = table[0], rows[1:], table[1:], values[1:]
    # The items are named in a column of words, or numbered in a first one that is to spare.
    named = np.flatnonzero(np.isnan(values).all(axis=0))[:1]
    others_sum_to_one = (np.abs(values[:, 1:].sum(axis=1) - 1) <= _ROUNDING).all()
    if header is not None and not len(named) and others_sum_to_one and values[:, 0].any():
        named = np.array([0])
    if len(named):
        items = _names(table[:, named[0]], name, "items")
        columns, table, values = (np.delete(x, named, -1) for x in (columns, table, values))
        if header is not None:  # R writes no name above the items, so its header ends early.
            header = np.delete(header, named if header[-1].strip() else -1)
    for row, column in np.argwhere(np.isnan(values))[:1]:
        cell = table[row, column].strip()
        problem = f"{quoted(cell)} is not a chance" if cell else "the cell is empty"
        raise InputError(
            f"{name}, row {rows[row]}, column {columns[column] + 1}: {problem}; {_SHAPE}"
        )
    reports = None if header is None else _names(header, name, "reports")
    return ChannelMatrix(_checked(values, name, rows), name, items, reports)


def _names(cells: Iterable[str], name: str, kind: str) -> tuple[str, ...]:
    names = tuple(map(one_line, cells))
    if len(set(names)) < len(names):
        twice = next(each for each in names if names.count(each) > 1)
        raise InputError(f"{name}: two {kind} are named {quoted(twice)}")
    return names


def _checked(chances: Array, name: str, rows: Sequence[int]) -> Array:
    """Return a channel's chances, with each row rescaled by its rounding."""
    if min(chances.shape) < 2:
        size = "{:,} by {:,}".format(*chances.shape)
        raise InputError(f"{name}: the matrix is {size}, but {_SHAPE}, and at least two of each")
    if chances.size > MAX_CHANCES:
        raise _too_large(name)
    for row, column in np.argwhere(~((chances >= 0) & (chances <= 1)))[:1]:
        raise InputError(
            f"{name}, row {rows[row]}: {chances[row, column]:g} is not a chance from 0 to 1"
        )
    sums = chances.sum(axis=1)
    for row in np.flatnonzero(np.abs(sums - 1) > _ROUNDING)[:1]:
        turned = (np.abs(chances.sum(axis=0) - 1) <= _ROUNDING).all()
        hint = "its columns do, so transpose it" if turned else "ratios such as 1/3 are exact"
        raise InputError(
            f"{name}, row {rows[row]}: the chances sum to {sums[row]:.9g}, but each item's must "
            f"sum to 1; {hint}"
        )
    return chances / sums[:, None]
