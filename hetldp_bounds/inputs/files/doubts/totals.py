"""Is a row the total of other rows, so that its users would count twice?

A total shows itself by its numbers, in any language and with no label. But round numbers add up by
chance, as 200, 300 and 500 do, so the check also asks how surprising the sum is, and whether the
row stands where a total would, with an ε that a total would have.
"""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import quoted
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.table import SourceTable

# Totals come from spreadsheets, which hold no more rows than this.
_MOST_ROWS = 2**20
_MOST_ROWS_FOR_RUNS = 5000
# A sum of this many of its parts' common unit is surprising, or next to impossible, by chance.
_SURPRISING, _CONVINCING = 100, 500
_BARE_LABEL = re.compile(r"\W*(?:(?:grand |sub[- ]?)?totals?|sum|summe|gesamt(?:summe)?)\W*", re.I)
_FOREIGN_LABEL = re.compile(
    r"\W*(?:all|overall|combined|pooled|alle|insgesamt|zusammen|tous|ensemble|totale|totaux|tutti"
    r"|todos|suma|soma|totaal|totalt|i alt|yhteensä|razem|ogółem|celkem|összesen|toplam|итого|всего"
    r"|合计|总计|合計|総計|합계)\W*",
    re.I,
)
# Some rows that are summed, and the row that holds their sum. Each is an index into the log.
_Sum = tuple[Indices, int]


class CountLog:
    """The rows of a table of counts, kept to look for totals among them."""

    def __init__(self) -> None:
        self._parts: list[tuple[NDArray[np.int64], Floats, Indices, NDArray[np.int64]]] = []
        self._rows = 0

    def add(
        self, rows: Sequence[int], eps: Floats, items: Indices | int, *counts: NDArray[np.int64]
    ) -> None:
        """Keep some rows. The last of `counts` is their users, and a missing ε is NaN."""
        self._rows += len(rows)
        if self._rows > _MOST_ROWS:
            self._parts.clear()
        else:
            held = counts[-1] > 0
            part = np.array(rows), eps, np.broadcast_to(items, len(rows)), np.stack(counts, 1)
            self._parts.append(tuple(each[held] for each in part))  # type: ignore[arg-type]

    def doubts(self, table: SourceTable) -> Iterator[Doubt]:
        """Yield the strongest doubt that some rows are totals."""
        if table.options.keep_totals:
            return
        yield from _bare_labels(table, range(len(table.layout.names)))
        if self._parts:
            columns = [np.concatenate(each) for each in zip(*self._parts, strict=True)]
            order = np.argsort(columns[0])
            found = list(_Sums(table, *(column[order] for column in columns)).doubts())
            yield from sorted(found, key=lambda doubt: not doubt.unlikely)[:1]


class _Sums:
    """The search for rows that are sums, among rows in the file's order."""

    def __init__(
        self,
        table: SourceTable,
        rows: NDArray[np.int64],
        eps: Floats,
        items: Indices,
        counts: NDArray[np.int64],
    ) -> None:
        self.table, self.rows, self.eps, self.items, self.counts = table, rows, eps, items, counts

    def doubts(self) -> Iterator[Doubt]:
        if len(self.rows) < 2:
            return
        tiers = np.unique(self.eps, return_inverse=True)[1]
        both = tiers * (self.items.max() + 2) + self.items
        searches = [self._runs(), *map(self._within, (0 * tiers, tiers, self.items, both))]
        yield from filter(None, (self._judged(sums) for sums in searches if sums))
        yield from self._labelled_near_sums()
        if len(self.rows) == 2 and np.array_equal(*self.counts) and self.eps[0] == self.eps[1]:
            for at in (0, 1):  # The total of a single group.
                if self.items[0] == self.items[1] and self._is_labelled(at):
                    yield _doubt(
                        self.table, [int(self.rows[at])], "the same as the other", unlikely=True
                    )

    def _within(self, groups: Indices) -> list[_Sum]:
        """Return a sum for each group of rows, provided that every group of three has one."""
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        totals = np.zeros((len(sizes), self.counts.shape[1]), np.int64)
        np.add.at(totals, groups, self.counts)
        halves = np.flatnonzero((2 * self.counts == totals[groups]).all(axis=1))
        found = dict(zip(groups[halves].tolist(), halves.tolist(), strict=True))
        large = np.flatnonzero(sizes > 2).tolist()
        if not large or not all(group in found for group in large):
            return []
        members = np.split(np.argsort(groups, kind="stable"), np.cumsum(sizes)[:-1])
        return [(members[group][members[group] != at], at) for group, at in found.items()]

    def _runs(self) -> list[_Sum]:
        """Return subtotals that each close a run of rows, and any grand total below them."""
        if len(self.rows) > _MOST_ROWS_FOR_RUNS:
            return []
        sums, start = [], 0
        before = np.cumsum(self.counts, axis=0) - self.counts
        for at in range(2, len(self.rows)):
            if at - start > 1 and (before[at] - before[start] == self.counts[at]).all():
                sums.append((np.arange(start, at), at))
                start = at + 1
        if len(sums) < 2:
            return []
        if start == len(self.rows) - 1 and (2 * self.counts[start] == before[start]).all():
            return [*sums, (np.array([at for _, at in sums]), start)]
        return sums if start == len(self.rows) else []

    def _judged(self, sums: list[_Sum]) -> Doubt | None:
        """Weigh the evidence that these sums are totals, and not chance."""
        judged, patterns = [each for each in sums if len(each[0]) > 1][:50], set()
        for parts, at in judged:
            items = set(self.items[parts].tolist())
            if self.items[at] in items and len(items) > 1:
                return None  # A total over several items is not named as one of them.
            for column in self.counts[parts].T:
                if column.all():  # Columns in the same proportions are one coincidence.
                    patterns.add(tuple((column // np.gcd.reduce(column)).tolist()))
        surprise = math.prod(map(sum, patterns))
        last = all(at > parts[-1] for parts, at in judged)
        at_an_end = last or all(at < parts[0] for parts, at in judged)
        one_item = all(self.items[at] == self.items[parts[0]] for parts, at in judged)
        same_eps = all(np.isnan(self.eps[at]) or self.eps[at] in self.eps[p] for p, at in judged)
        fitting_eps = same_eps or all(self._has_pooled_eps(*each) for each in judged)
        repeated = len(patterns) > 1 and at_an_end and one_item
        unlikely = (
            any(self._is_labelled(at) for _, at in judged)
            or (fitting_eps and at_an_end and surprise >= _CONVINCING)
            or (same_eps and repeated)
        )
        if unlikely or repeated or surprise >= _SURPRISING or (same_eps and last):
            rows = sorted(int(self.rows[at]) for _, at in sums)
            return _doubt(self.table, rows, "the sum of other rows", unlikely=unlikely)
        return None

    def _has_pooled_eps(self, parts: Indices, at: int) -> bool:
        """Return whether a row's ε is the sum or a mean of the others', as a total's may be."""
        eps = self.eps[parts]
        if eps.min() < 0:  # These are the codes of designs.
            return False
        pooled = eps.sum(), eps.mean(), np.average(eps, weights=self.counts[parts, -1])
        return any(math.isclose(self.eps[at], value, rel_tol=0.02) for value in pooled)

    def _is_labelled(self, at: int) -> bool:
        row = self.rows[at]
        return any(label.row == row for label in self.table.body.total_labels) or any(
            map(_FOREIGN_LABEL.fullmatch, self.table.preview.cells_of_row(row))
        )

    def _labelled_near_sums(self) -> Iterator[Doubt]:
        """Doubt a row such as "Total (rounded)", which is not quite the sum of the others."""
        users = self.counts[:, -1]
        everyone = users.sum()
        for label in self.table.body.total_labels:
            at = min(int(self.rows.searchsorted(label.row)), len(users) - 1)
            near = len(users) > 2 and abs(users[at] / everyone - 0.5) < 0.025
            if self.rows[at] == label.row and (near or label.column == 0):
                reason = f"labelled {quoted(label.text)}"
                yield _doubt(self.table, [label.row], reason, unlikely=near and label.column == 0)


def totals_among_users(table: SourceTable, eps: Floats | None = None) -> Iterator[Doubt]:
    """Doubt a totals row in a table of one user a row. `eps` is each row's, in a file of ε."""
    if table.options.keep_totals:
        return
    # In any other column, "Total" is somebody's answer.
    yield from _bare_labels(table, [] if 0 in table.roles else [0])
    if eps is None or len(eps) < 2 or eps.min() < 0:  # A negative one is the code of a design.
        return
    labels = [label.text for label in table.body.total_labels if label.row == table.last_row]
    is_sum = 0 < eps[-1] < math.inf and math.isclose(eps[-1], eps[:-1].sum(), rel_tol=1e-6)
    in_order = len(eps) < 20 and all(a < b for a, b in pairwise(eps.tolist()))
    if is_sum and (labels or (len(eps) > 4 and not in_order)):
        reason = "the sum of the ε in the other rows"
        yield _doubt(table, [table.last_row], reason, unlikely=bool(labels))
    elif labels and _BARE_LABEL.fullmatch(labels[0]):
        yield _doubt(table, [table.last_row], f"labelled {quoted(labels[0])}", unlikely=False)


def _bare_labels(table: SourceTable, columns: Sequence[int]) -> Iterator[Doubt]:
    labels = [
        label
        for label in table.body.total_labels
        if label.column in columns and _BARE_LABEL.fullmatch(label.text)
    ]
    if labels:
        rows = sorted({label.row for label in labels})
        yield _doubt(table, rows, f"labelled {quoted(labels[0].text)}", unlikely=True)


def _doubt(table: SourceTable, rows: list[int], reason: str, *, unlikely: bool) -> Doubt:
    if len(rows) == 1:
        finding = f"row {rows[0]} is {reason}, so it may be a totals row, whose users count twice"
        total, data = "it is a total", "it is data"
    else:
        finding = (
            f"row {rows[0]} and {len(rows) - 1:,} more are each {reason}, so they may be totals "
            "rows, whose users count twice"
        )
        total, data = "they are totals", "they are data"
    return Doubt(finding, {total: table.options.ignoring(*rows), data: "--keep-totals"}, unlikely)
