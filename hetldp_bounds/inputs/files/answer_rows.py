"""What the readers of answers share."""

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.doubts.rule import Doubts
from hetldp_bounds.inputs.files.doubts.totals import CountLog
from hetldp_bounds.inputs.files.eps import EpsColumn, FixedEps
from hetldp_bounds.inputs.files.headers import (
    amount_kind,
)
from hetldp_bounds.inputs.files.table import SourceTable
from hetldp_bounds.inputs.files.tally import ReportCounter


class AnswerRows:
    """One pass over a table of answers. A subclass reads one shape of table.

    Attributes
    ----------
    counter : ReportCounter
        The reports so far.
    missing : int
        The users who were left out so far, as they have no answer or no ε.
    notes : list of str
        What the summary should say.
    """

    def __init__(self, table: SourceTable, eps: EpsColumn | FixedEps) -> None:
        self.table, self.eps = table, eps
        self.counter, self.doubts = ReportCounter(table.name), Doubts(table.name)
        self.log = CountLog()
        self.notes = eps.notes()
        self.missing = 0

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
            raise InputError(f"{self.table.name}: every answer is missing ({self.missing:,})")
        self.table.check_users(self.counter.users + self.missing)
