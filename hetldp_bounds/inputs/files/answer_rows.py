"""What the readers of answers share."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.doubts.pooling import pooled_metrics
from hetldp_bounds.inputs.files.doubts.rule import Doubts
from hetldp_bounds.inputs.files.doubts.totals import CountLog
from hetldp_bounds.inputs.files.doubts.weights import unused_weights
from hetldp_bounds.inputs.files.eps import EpsColumn, FixedEps, RowEps
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.groups import GroupColumn
from hetldp_bounds.inputs.files.headers import amount_kind
from hetldp_bounds.inputs.files.table import SourceTable
from hetldp_bounds.inputs.files.tally import Counts, ReportCounter
from hetldp_bounds.inputs.files.weights import WeightColumn


class Columns(NamedTuple):
    """The columns that describe the users of a row, as opposed to their answers."""

    eps: EpsColumn | FixedEps
    groups: GroupColumn | None
    weights: WeightColumn | None


class RowKeys(NamedTuple):
    """The group and the survey weight of each of a block's rows, where those were asked for."""

    groups: Indices | None
    weights: Floats | None

    def known(self) -> NDArray[np.bool_] | bool:
        """Return which rows have a group, and a weight above 0."""
        has_group = True if self.groups is None else self.groups >= 0
        return has_group if self.weights is None else has_group & (self.weights > 0)

    def where(self, wanted: NDArray[np.bool_]) -> "RowKeys":
        """Return the keys of the wanted rows."""
        return RowKeys(
            None if self.groups is None else self.groups[wanted],
            None if self.weights is None else self.weights[wanted],
        )


class AnswerRows:
    """One pass over a table of answers. A subclass reads one shape of table.

    Attributes
    ----------
    counter : ReportCounter
        The reports so far.
    missing : int
        The users who were left out so far, as they have no answer, ε, group or weight.
    missing_by_group : Counter
        Those of them who have a group, by its number.
    notes : list of str
        What the summary should say.
    overlap : str or None
        If some people are in several groups, a sentence that says how that shows.
    """

    def __init__(self, table: SourceTable, columns: Columns) -> None:
        self.table = table
        self.eps, self.groups, self.weights = columns
        self.counter, self.doubts = ReportCounter(table.name), Doubts(table.name)
        self.log = CountLog()
        self.notes = self.eps.notes()
        self.missing = 0
        self.missing_by_group: Counter[int] = Counter()
        self.overlap: str | None = None

    @property
    def _weight_index(self) -> int | None:
        return self.weights.index if self.weights else None

    def _keys(self, block: RowBlock) -> RowKeys:
        return RowKeys(
            self.groups.read(block) if self.groups else None,
            self.weights.read(block) if self.weights else None,
        )

    def _count(self, eps: RowEps, keys: RowKeys, reports: Indices, counts: Counts | None) -> None:
        if self.weights and keys.weights is not None:
            self.weights.note_users(keys.weights, counts)
        self.counter.add(eps, reports ^ eps.flips(), counts, *keys)

    def _leave_out(self, keys: RowKeys, counts: Counts) -> None:
        self.missing += sum(counts[counts > 0].tolist())
        if keys.groups is not None:
            for group, count in zip(keys.groups.tolist(), counts.tolist(), strict=True):
                self.missing_by_group[group] += count

    def _use_as_counts(self, column: int | None, role: str) -> None:
        """Give a column its role, unless it holds shares."""
        table = self.table
        if column is None:
            return
        if amount_kind(table.layout.names[column]) == "shares":
            raise InputError(
                f"{table.name}: {table.layout.describe(column)} holds shares, but an estimate "
                "needs counts; if it should not be used, say so with --count-column 'none'"
            )
        table.roles[column] = role

    def _check_users(self) -> None:
        """Refuse a table with no answers, or with too many to sum."""
        if self.missing and not self.counter.users:
            lacks = ", or lacks its group" * bool(self.groups) + ", or has no weight" * bool(
                self.weights
            )
            raise InputError(
                f"{self.table.name}: every answer is missing ({self.missing:,}){lacks}"
            )
        self.table.check_users(self.counter.users + self.missing)

    def _doubt_keys(self, users: int | None, yes: int | None) -> None:
        """Weigh the doubts about groups and weights. `users` and `yes` are columns of counts."""
        if self.groups:
            self.doubts.weigh(self.groups.doubts())
        self.doubts.weigh(pooled_metrics(self.table))
        self.doubts.weigh(
            self.weights.doubts() if self.weights else unused_weights(self.table, users, yes)
        )
