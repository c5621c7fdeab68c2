"""A channel's matrix of chances, from a file or from memory."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.matrix import ChannelMatrix
from hetldp_bounds.core.sample import Array
from hetldp_bounds.inputs.files.cells import filled
from hetldp_bounds.inputs.files.grid import Body, Grid
from hetldp_bounds.inputs.files.layout import is_remark
from hetldp_bounds.inputs.files.options import Options, check_options
from hetldp_bounds.inputs.files.sources import open_grids
from hetldp_bounds.inputs.text.numbers import parse_number

MAX_CHANCES = 2**20
# A row may miss 1 by this much, as chances that were saved to six decimals do.
_ROUNDING = 1e-5
_SHAPE = "a channel has a row of chances for each item, and a column for each report"


def read_matrix(source: Any) -> ChannelMatrix:
    """Return the channel in a file, or in an array. docs/input.md describes the file.

    >>> round(read_matrix([[0.75, 0.25], [0.25, 0.75]]).eps, 6)
    1.098612
    """
    if not isinstance(source, str | os.PathLike):
        try:
            chances = np.array(source, float)
        except (TypeError, ValueError):
            raise InputError(f"--channel is {quoted(source)}, but {_SHAPE}") from None
        if chances.ndim != 2:
            raise InputError(f"--channel has the shape {chances.shape}, but {_SHAPE}")
        return ChannelMatrix(
            _checked(chances, "the matrix", range(1, len(chances) + 1)), "the matrix"
        )
    options = check_options()
    with open_grids(source, options) as (name, grids):
        rows, cells = _cells(name, grids, options)
    return _from_cells(name, rows, cells)


@lru_cache(maxsize=4096)
def _number(cell: str) -> float:
    """Return a cell's number, or NaN. A chance has no thousands, so a comma is a decimal mark."""
    try:
        return parse_number(filled(cell).replace(",", "."), "")
    except InputError:
        return math.nan


def _cells(name: str, grids: list[Grid], options: Options) -> tuple[list[int], list[list[str]]]:
    """Return the number of each row that is not blank, and its cells."""

    def numbers(grid: Grid) -> tuple[float, int]:
        shown = [cell for _, cells in grid.head[:5] for cell in cells[:50] if cell.strip()]
        count = sum(_number(cell) >= 0 for cell in shown)
        return count - 1.5 * (len(shown) - count), count

    used = [grid for grid in grids if any("".join(cells).strip() for _, cells in grid.head)]
    if not used:
        raise InputError(f"{name}: the file is empty")
    if used[0].sheet and len(used) > 1:
        raise InputError(f"{name}: several sheets are filled; keep only that of the matrix")
    grid = max(used, key=numbers)
    width = max(i + 1 for _, cells in grid.head for i, cell in enumerate(cells) if cell.strip())
    rows, table = [], []
    if grid.head[0][0] == 0:
        rows, table = [0], [(grid.head[0][1] + [""] * width)[:width]]
    for block in grid.blocks(Body(name, options, 1, width, 0)):
        if (len(rows) + len(block.rows) - 1) * (width - 1) > MAX_CHANCES:
            raise InputError(f"{name}: the matrix has over {MAX_CHANCES:,} chances, the limit")
        columns = (block.column(index).labels() for index in range(width))
        table += map(list, zip(*([labels[k] for k in at] for labels, at in columns), strict=True))
        rows += block.rows
    return rows, table


def _is_title(cells: list[str]) -> bool:
    """Return whether a row is a comment, or a line of text above the table."""
    texts = [cell for cell in cells if cell.strip()]
    return is_remark(cells) or (len(texts) == 1 and math.isnan(_number(texts[0])))


def _is_header(cells: list[str], numbers: Array) -> bool:
    """Return whether a first row names the reports, by words or by counting them."""
    if ((numbers > 0) & (numbers < 1)).any():
        return False
    counted = numbers[~np.isnan(numbers)]
    is_counted = (np.diff(counted) == 1).all() and (counted.sum() > 1 or not cells[0].strip())
    return bool(np.isnan(numbers[1:]).all() or (is_counted and len(counted) > 1))


def _from_cells(name: str, rows: list[int], cells: list[list[str]]) -> ChannelMatrix:
    """Return the matrix in a table that may have a header of reports, and a column of items."""
    top = 0 if rows[0] == 0 else next((i for i, x in enumerate(cells) if not _is_title(x)), 0)
    rows, table = rows[top:], np.array(cells[top:], object)
    columns = np.flatnonzero(["".join(column).strip() != "" for column in table.T])
    table = table[:, columns]
    values = np.array([[_number(cell) for cell in row] for row in table])
    header = items = None
    if rows[0] == 0 or _is_header(list(table[0]), values[0]):
        header, rows, table, values = table[0], rows[1:], table[1:], values[1:]
    # The items are named in a column of words, or numbered in a first one that is to spare.
    named = np.flatnonzero(np.isnan(values).all(axis=0))[:1]
    others_sum_to_one = (np.abs(values[:, 1:].sum(axis=1) - 1) <= _ROUNDING).all()
    if header is not None and not len(named) and others_sum_to_one and values[:, 0].any():
        named = np.array([0])
    if len(named):
        items = _names(table[:, named[0]], name, "items")
        columns, table, values = (np.delete(x, named, -1) for x in (columns, table, values))
        header = None if header is None else np.delete(header, named)
    for row, column in np.argwhere(np.isnan(values))[:1]:
        cell = table[row, column].strip()
        found = f"{quoted(cell)} is not a chance" if cell else "the cell is empty"
        raise InputError(
            f"{name}, row {rows[row]}, column {columns[column] + 1}: {found}; {_SHAPE}"
        )
    reports = None if header is None else _names(header, name, "reports")
    return ChannelMatrix(_checked(values, name, rows), name, items, reports)


def _names(cells: Iterable[str], name: str, kind: str) -> tuple[str, ...]:
    names = tuple(cell.strip() for cell in cells)
    if len(set(names)) < len(names):
        twice = next(each for each in names if names.count(each) > 1)
        raise InputError(f"{name}: two {kind} are named {quoted(twice)}")
    return names


def _checked(chances: Array, name: str, rows: Sequence[int]) -> Array:
    """Return a channel's chances, with each row rescaled by its rounding."""
    if min(chances.shape) < 2:
        said = "{:,} by {:,}".format(*chances.shape)
        raise InputError(f"{name}: the matrix is {said}, but {_SHAPE}, and at least two of each")
    if chances.size > MAX_CHANCES:
        raise InputError(f"{name}: the matrix has over {MAX_CHANCES:,} chances, the limit")
    for row, column in np.argwhere(~((chances >= 0) & (chances <= 1)))[:1]:
        said = f"{name}, row {rows[row]}: {chances[row, column]:g} is not a chance"
        raise InputError(f"{said}, which is from 0 to 1")
    sums = chances.sum(axis=1)
    for row in np.flatnonzero(np.abs(sums - 1) > _ROUNDING)[:1]:
        turned = (np.abs(chances.sum(axis=0) - 1) <= _ROUNDING).all()
        hint = "its columns do, so transpose it" if turned else "ratios such as 1/3 are exact"
        raise InputError(
            f"{name}, row {rows[row]}: the chances sum to {sums[row]:.9g}, but each item's must "
            f"sum to 1; {hint}"
        )
    return chances / sums[:, None]
