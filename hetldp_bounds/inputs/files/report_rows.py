"""Answers as one report a row: ``eps,report``, or ``eps,item,count``."""

import numpy as np

from hetldp_bounds.inputs.files.answer_rows import AnswerRows
from hetldp_bounds.inputs.files.cells import is_empty
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.doubts.counts import find_counts
from hetldp_bounds.inputs.files.doubts.ids import People
from hetldp_bounds.inputs.files.doubts.totals import totals_among_users
from hetldp_bounds.inputs.files.doubts.weights import unused_weights
from hetldp_bounds.inputs.files.eps import EpsColumn, FixedEps
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.labels import ItemLabels, YesNoLabels
from hetldp_bounds.inputs.files.table import SourceTable


class ReportRows(AnswerRows):
    """Reads a table with one report a row, and perhaps a count of the users who gave it."""

    def __init__(
        self, table: SourceTable, eps: EpsColumn | FixedEps, labels: YesNoLabels | ItemLabels
    ) -> None:
        super().__init__(table, eps)
        self.labels = labels

    def read(self, column: int) -> None:
        """Count the reports in this column."""
        table, labels = self.table, self.labels
        table.roles[column] = "reports"
        if isinstance(labels, YesNoLabels) and self.eps.index is None:
            table.layout.refuse_data_above(column, labels.is_answer, "an answer", table.options)
        counted = find_counts(table, self.eps.index, column, self.doubts)
        self._use_as_counts(counted, "counts")
        people = People(table) if counted is None else None
        key = column if self.eps.index is None else self.eps.index
        for block in table.blocks(key, self.eps.index, counted):
            self._add_reports(block, labels.read(table, block, column), counted, people)
            if isinstance(labels, ItemLabels):
                self.counter.check_size(1, len(labels.numbers))
        self._check_users()
        self.doubts.weigh(labels.doubts(table, column))
        if people:
            self.doubts.weigh([*totals_among_users(table), *people.doubts()])
            self.notes += people.notes()
        else:
            self.doubts.weigh(self.log.doubts(table))
        self.doubts.weigh(unused_weights(table, counted, None))

    def _add_reports(
        self, block: RowBlock, reports: Indices, counted: int | None, people: People | None
    ) -> None:
        answered = reports >= 0
        # A row with no answer need have no ε.
        if answered.any():
            eps = self.eps.read(block.where(answered))
            known = eps.known()
            answered[answered.copy()], eps = known, eps.where(known)
        if not answered.all():
            self._add_missing(block.where(~answered), counted)
        if not answered.any():
            return
        block, reports, counts = block.where(answered), reports[answered], None
        if people:
            first = people.first_rows(block)
            eps, reports = eps.where(first), reports[first]
        elif counted is not None:
            counts = self.table.counts(block, counted)
            self.log.add(block.rows, eps.per_row(), reports, counts)
        self.counter.add(eps, reports ^ eps.flips(), counts)

    def _add_missing(self, block: RowBlock, counted: int | None) -> None:
        if counted is None:
            self.missing += len(block.rows)
            return
        count = self.table.notation.count
        values, indices = self.table.parse(block, counted, lambda c: 0 if is_empty(c) else count(c))
        counts = np.array(values, np.int64)[indices]
        self.missing += sum(counts.tolist())
        self.log.add(block.rows, np.full(len(counts), np.nan), -1, counts)
