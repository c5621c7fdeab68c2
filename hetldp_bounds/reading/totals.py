"""Is a row the total of other rows, so that its users would count twice?"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame, Series

# Totals come from spreadsheets, which hold no more rows than this.
_MOST_ROWS = 2**20
_MOST_ROWS_FOR_RUNS = 5000
# Round numbers add up by chance, as 200, 300 and 500 do: the sum is few of their common unit.
_MOST_UNITS = 100
_LABEL = re.compile(r"\W*(?:(?:grand |sub[- ]?)?totals?|sum)(?: \(.*\))?\W*", re.I)


def _refusal(table: Table, rows: Iterable[int], reason: str) -> InputError:
    first, *others = rows = sorted(map(int, rows))
    more = f", as are {len(others):,} more" if others else ""
    return table.doubt(
        f"row {first} is {reason}{more}, so it may be a totals row, whose users count twice",
        {"it is a total": table.options.ignoring(*rows), "it is data": "‹keep_totals›"},
    )


def check_labels(table: Table, *, is_counted: bool) -> None:
    """Refuse a row that is labelled Total. Among respondents, only a first cell is a label."""
    if is_counted and table.options.id_column is not None:
        raise InputError("‹id_column› is for one user a row, so it cannot go with counts or sums")
    labelled = {
        row: cell
        for column in (table.sample if is_counted else table.sample[:1])
        for row, cell in zip(table.sample_rows, column, strict=True)
        if len(cell) < 50 and _LABEL.fullmatch(cell)
    }
    if labelled and not table.options.keep_totals:
        raise _refusal(table, labelled, f"labelled {quoted(labelled[min(labelled)])}")


def check_last_eps(table: Table, column: Series) -> None:
    """Refuse a list of ε that ends with their sum, unless it rises as 1, 2, 3, 4, 10 does."""
    eps = column.to_numpy()
    if len(eps) < 5 or table.options.keep_totals or not 0 < eps[-1] < math.inf:
        return
    is_rising = len(eps) < 20 and (eps[1:] > eps[:-1]).all()
    if math.isclose(eps[-1], eps[:-1].sum(), rel_tol=1e-6) and not is_rising:
        raise _refusal(table, column.index[-1:], "the sum of the ε in the other rows")


def check_sums(table: Table, frame: DataFrame, columns: list[str]) -> None:
    """Refuse rows whose counts, in each of these columns, are sums of other rows."""
    held = frame[columns].any(axis=1)
    if table.options.keep_totals or not 2 < held.sum() <= _MOST_ROWS:
        return
    frame = frame[held]
    rows, eps, counts = frame.index, frame["eps"].to_numpy(), frame[columns].to_numpy()
    items = frame["item"].fillna(-1).to_numpy(np.int64) if "item" in frame else 0 * counts[:, 0]
    tiers = np.unique(eps, return_inverse=True)[1]
    keys = tiers * (items.max() + 2) + items
    searches = [_runs(counts), *(_halves(by, counts) for by in (0 * tiers, tiers, items, keys))]
    for sums in map(list, searches):
        for parts, at in sums:
            # A tier or an item of its own may be as large as the others together.
            is_own = eps[at] != 0 and not np.isnan(eps[at]) and items[at] >= 0
            is_own = is_own and keys[at] not in keys[parts]
            units = (counts[at] // np.maximum(np.gcd.reduce(counts[parts]), 1)).max()
            if not parts[0] < at < parts[-1] and not (is_own and units <= _MOST_UNITS):
                raise _refusal(table, (rows[at] for _, at in sums), "the sum of other rows")


def _halves(groups: Array, counts: Array) -> Iterator[tuple[Array, int]]:
    """Yield the other rows and the total of each group, if every group of three has a total."""
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    totals = np.zeros((len(sizes), counts.shape[1]), np.int64)
    np.add.at(totals, groups, counts)
    halves = np.flatnonzero((2 * counts == totals[groups]).all(axis=1) & (sizes[groups] > 2))
    if 0 < len(halves) == np.count_nonzero(sizes > 2):
        members = np.split(np.argsort(groups, kind="stable"), np.cumsum(sizes)[:-1])
        for at in halves.tolist():
            yield members[groups[at]][members[groups[at]] != at], at


def _runs(counts: Array) -> list[tuple[Array, int]]:
    """Return subtotals that each close a run of rows, and any grand total below them."""
    sums, start, before = [], 0, np.cumsum(counts, axis=0) - counts
    for at in range(2, min(len(counts), _MOST_ROWS_FOR_RUNS)):
        if at - start > 1 and (before[at] - before[start] == counts[at]).all():
            sums.append((np.arange(start, at), at))
            start = at + 1
    if len(sums) > 1 and start == len(counts) - 1 and (2 * counts[start] == before[start]).all():
        return [*sums, (np.array([at for _, at in sums]), start)]
    return sums if len(sums) > 1 and start == len(counts) else []
