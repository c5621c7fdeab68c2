"""Answers as one report a row: ``eps,report``, or ``eps,item,count``."""

import numpy as np

from hetldp_bounds.inputs.files.answer_rows import AnswerRows, Columns, RowKeys
from hetldp_bounds.inputs.files.cells import is_empty
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.doubts.counts import find_counts
from hetldp_bounds.inputs.files.doubts.ids import People
from hetldp_bounds.inputs.files.doubts.totals import totals_among_users
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.labels import ItemLabels, YesNoLabels
from hetldp_bounds.inputs.files.table import SourceTable


class ReportRows(AnswerRows):
    """Reads a table with one report a row, and perhaps a count of the users who gave it."""

    def __init__(
        self, table: SourceTable, columns: Columns, labels: YesNoLabels | ItemLabels
    ) -> None:
        super().__init__(table, columns)
        self.labels = labels

    def read(self, column: int) -> None:
        """Count the reports in this column."""
        table, labels = self.table, self.labels
        table.roles[column] = "reports"
        if isinstance(labels, YesNoLabels) and self.eps.index is None:
            table.layout.refuse_data_above(column, labels.is_answer, "an answer", table.options)
        group = self.groups.index if self.groups else None
        counted = find_counts(table, self.eps.index, column, self.doubts, group)
        self._use_as_counts(counted, "counts")
        people = People(table, group) if counted is None else None
        key = column if self.eps.index is None else self.eps.index
        for block in table.blocks(key, self.eps.index, counted, self._weight_index):
            self._add_reports(block, labels.read(table, block, column), counted, people)
            if isinstance(labels, ItemLabels):
                self.counter.check_size(1, len(labels.numbers))
        self._check_users()
        self.doubts.weigh(labels.doubts(table, column))
        if people:
            self.doubts.weigh([*totals_among_users(table), *people.doubts()])
            self.notes += people.notes()
            self.overlap = people.overlap()
        else:
            self.doubts.weigh(self.log.doubts(table))
        self._doubt_keys(counted, None)

    def _add_reports(
        self, block: RowBlock, reports: Indices, counted: int | None, people: People | None
    ) -> None:
        keys = self._keys(block)
        answered = (reports >= 0) & keys.known()
        # A row with no answer need have no ε.
        if answered.any():
            eps = self.eps.read(block.where(answered))
            known = eps.known()
            answered[answered.copy()], eps = known, eps.where(known)
        if not answered.all():
            self._add_missing(block.where(~answered), keys.where(~answered), counted)
        if not answered.any():
            return
        block, reports, counts = block.where(answered), reports[answered], None
        keys = keys.where(answered)
        if people:
            first = people.first_rows(block, keys.groups)
            eps, reports, keys = eps.where(first), reports[first], keys.where(first)
        elif counted is not None:
            counts = self.table.counts(block, counted)
            self.log.add(block.rows, eps.per_row(), reports, counts)
        if self.weights and keys.weights is not None:
            keys = keys._replace(weights=self.weights.of_each_user(keys.weights, None))
        self._count(eps, keys, reports, counts)

    def _add_missing(self, block: RowBlock, keys: RowKeys, counted: int | None) -> None:
        if counted is None:
            self._leave_out(keys, np.ones(len(block.rows), np.int64))
            return
        count = self.table.notation.count
        values, indices = self.table.parse(block, counted, lambda c: 0 if is_empty(c) else count(c))
        counts = np.array(values, np.int64)[indices]
        self._leave_out(keys, counts)
        self.log.add(block.rows, np.full(len(counts), np.nan), -1, counts)
