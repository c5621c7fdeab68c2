"""Is a row one user, or a group with a count?

A column's name says little: ``patients`` may hold counts, and ``frequency`` an answer. The table's
shape says more. A table of counts lists each ε, or each ε and report, once for each of its groups.
A table of respondents repeats them, and often has ids or times.
"""

from collections.abc import Iterator
from functools import cached_property
from statistics import median

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.doubts.rule import Doubt, Doubts
from hetldp_bounds.inputs.files.headers import (
    amount_kind,
    hints_at_counts,
    names_covariate,
    names_id,
    names_person,
)
from hetldp_bounds.inputs.files.preview import ColumnPreview
from hetldp_bounds.inputs.files.table import SourceTable

# So few rows may all differ by chance, and so many are rarely typed as tiers.
_FEW_ROWS, _MOST_TIERS = 12, 50
# Above any age, and so more likely a count.
_LARGE = 120
# Counts of groups are seldom typically this small.
_SMALL = 10
# A table of counts has few other columns.
_MOST_COLUMNS = 20
_ONE_A_ROW = "--count-column 'none'"


def find_counts(
    table: SourceTable,
    eps: int | None,
    report: int | None,
    doubts: Doubts,
    group: int | None = None,
) -> int | None:
    """Return the column of counts or shares, or None if each row is one user."""
    options, layout = table.options, table.layout
    if options.count_column is not None or options.id_column is not None:
        found = chosen_counts(table)
        if found is not None and options.id_column is not None:
            raise InputError("--id-column is for one user a row, so it cannot go with counts")
        return found
    shape = _Shape(table, eps, report, group)
    named = layout.matching(amount_kind, *table.roles)[:_MOST_COLUMNS]
    named = [index for index in named if not shape.rules_out(index)]
    if len(named) > 1:
        first, second = named[:2]
        finding = (
            f"{layout.describe(first)} and {layout.describe(second)} may each hold the number of "
            "users"
        )
        readings = {
            "the first does": f"--count-column {layout.argument(first)}",
            "the second does": f"--count-column {layout.argument(second)}",
            "each row is one user": _ONE_A_ROW,
        }
        doubts.weigh([Doubt(finding, readings, unlikely=True)])
    if named and eps is None and shape.looks_like_people(named[0]):
        # With --eps the file is most likely an export, in which any name may be a question's.
        if not shape.has_ids:
            doubts.weigh([shape.doubt(named[0], used=False)])
        return None
    if named:
        doubts.weigh(shape.doubts_about_named(named[0]))
        return named[0]
    is_narrow = len(shape.others) <= _MOST_COLUMNS
    candidates = [index for index in shape.others if is_narrow and shape.may_hold_counts(index)]
    plain = [index for index in candidates if shape.plainly_holds_counts(index)]
    if candidates:
        doubts.weigh([shape.doubt((plain or candidates)[0], used=len(plain) == 1)])
    return plain[0] if len(plain) == 1 else None


def chosen_counts(table: SourceTable) -> int | None:
    """Return the column that ``--count-column`` names, if it names one."""
    wanted = table.options.count_column
    if wanted == "none" and "none" not in table.layout.names:
        return None
    return table.layout.find(wanted, None, "the number of users", "--count-column", *table.roles)


class _Shape:
    """What the first rows say about whether rows are users or groups."""

    def __init__(
        self, table: SourceTable, eps: int | None, report: int | None, group: int | None
    ) -> None:
        self.table, self.preview, self.rows = table, table.preview, table.preview.rows
        self.eps, self.report = eps, report
        self.keys = [index for index in (group, eps, report) if index is not None]
        self.others = table.unused()

    @cached_property
    def has_ids(self) -> bool:
        return self.names_people or any(self.preview[index].is_id for index in self.others)

    @cached_property
    def names_people(self) -> bool:
        """Whether the rows have people's ids, or times of day."""

        def names_them(column: ColumnPreview) -> bool:
            # Beside each ε once, a column named "patient" may count patients.
            may_count = self.lists_each_once and column.numbers and not column.is_serial
            return column.is_named_for_people and (names_id(column.name) or not may_count)

        columns = (self.preview[index] for index in self.others)
        return any(names_them(column) or column.holds_times for column in columns)

    @cached_property
    def describes_people(self) -> bool:
        """Whether a column holds something like ages or durations."""
        columns = (self.preview[index] for index in self.others)
        return any(names_covariate(column.name) and column.distinct > 1 for column in columns)

    @cached_property
    def lists_each_once(self) -> bool:
        """Whether each ε, or each ε and report, has one row, and not merely by chance."""
        if self.report is not None:
            return self._is_crossed([])
        return self.preview[self.keys[0]].is_unique and (self.rows <= _FEW_ROWS or self._in_order)

    @property
    def _in_order(self) -> bool:
        """Whether the ε rise or fall from row to row, as tiers do."""
        values = self.preview[self.keys[0]].numbers
        return bool(values) and sorted(values) in (values, values[::-1])

    def lists_groups(self, counts: int) -> bool:
        """Whether each ε and report has one row, overall or for each region, day or the like."""
        if self.lists_each_once:
            return True
        labels = [i for i in self.others if i != counts and self._repeats([i])]
        text = [index for index in labels if not self.preview[index].numbers]
        if self.names_people or len(labels) > _MOST_COLUMNS or not self._repeats(self.keys):
            return False
        return any(self._is_crossed(by) for by in (text, labels) if by)

    def _repeats(self, columns: list[int]) -> bool:
        return self.preview.combinations(columns) <= 0.75 * self.rows

    def _is_crossed(self, labels: list[int]) -> bool:
        """Whether each group has several rows, which differ in their last key: report, or ε."""
        unique = self.preview.combinations(labels + self.keys) == self.rows
        return unique and self._repeats(labels + self.keys[:-1])

    def _wholes(self, index: int) -> list[int]:
        """Return the cells of a column that can be read as counts."""
        notation = self.table.notation_of(index, *([] if self.eps is None else [self.eps]))
        found = []
        for cell in self.preview[index].filled:
            try:
                found.append(notation.count(cell))
            except InputError as error:
                if "--decimal" in str(error) and cell.endswith("000"):
                    found.append(int(cell[:-4]) * 1000)
                elif not found:
                    break
        return found

    def rules_out(self, index: int) -> bool:
        """Whether a column named like counts is plainly a question, in a table of respondents."""
        column = self.preview[index]
        if self.lists_groups(index) or not (self.has_ids or self.rows >= _FEW_ROWS):
            return False
        if self.report is None:  # A file of ε may hold shares.
            return self.has_ids and not any(char.isdigit() for char in "".join(column.filled))
        if amount_kind(column.name) == "shares" or (self.eps is None and self.has_ids):
            return self.eps is None or self.has_ids
        return 2 * len(self._wholes(index)) < self.rows

    def looks_like_people(self, index: int) -> bool:
        """Whether the rows are too many, or the counts too small, for batches of users."""
        counts = self._wholes(index)
        small = bool(counts) and median(counts) <= _SMALL
        enough = self.rows >= (3 if self.has_ids else _FEW_ROWS)
        return not self.lists_groups(index) and enough and (small or self.rows >= 100)

    def doubts_about_named(self, index: int) -> Iterator[Doubt]:
        """Doubt a column that is named like counts, in a table that looks like respondents."""
        counts = self._wholes(index)
        if len(counts) < self.rows or set(counts) == {1} or self.lists_groups(index):
            return
        if self.report is None:
            # A site or a school may well have an id, one ε and a count.
            small = median(counts) <= _SMALL and self.rows >= (_FEW_ROWS if self.has_ids else 100)
            if small or self.names_people:
                yield self.doubt(index, used=True)
        elif self.looks_like_people(index) or self.names_people:
            # A group whose members all gave one report, and that has an id, is hard to imagine.
            both_reports = self.preview[self.report].distinct > 1
            unlikely = self.has_ids and both_reports and self.rows >= _FEW_ROWS
            yield self.doubt(index, used=True, unlikely=unlikely and self.looks_like_people(index))

    def _holds_shares(self, index: int) -> bool:
        column = self.preview[index]
        if self.report is not None or len(column.numbers) < max(self.rows, 2):
            return False
        total = sum(column.numbers)
        return min(column.numbers) >= 0 and min(abs(total - 1), abs(total - 100)) < 1e-9

    def _is_bare(self, index: int) -> bool:
        """Whether the table has little beside this column: no ids, no covariates, few labels."""
        others = [self.preview[i] for i in self.others if i != index and self.preview[i].name]
        has_ids = any(names_id(c.name) or (c.is_serial and c.numbers[0] > 1) for c in others)
        return len(others) <= 2 and not (has_ids or self.describes_people)

    def may_hold_counts(self, index: int) -> bool:
        """Whether a column that has no name for counts may hold them, or shares, all the same."""
        column = self.preview[index]
        if self.names_people or names_id(column.name) or names_covariate(column.name):
            return False
        if names_person(column.name) and max(column.numbers, default=0) >= 100_000:
            return False
        if column.is_serial or not (column.numbers or any(map(str.isdigit, column.cells[0]))):
            return False
        if self._holds_shares(index) and set(column.numbers) != {0, 1}:
            return self.lists_groups(index)
        counts = self._wholes(index)
        if len(counts) < max(len(column.filled), self.rows / 2) or max(counts) < 2:
            return False
        if min(counts) >= 10**9 or all(2000 < count < 2040 for count in counts):
            return False  # Times in seconds, telephone numbers, or years.
        large = max(counts) > _LARGE
        if self.lists_each_once:
            likely = (large and not self.describes_people) or hints_at_counts(column.name)
            return likely or self._is_bare(index)
        if self.has_ids:
            return False
        # A short list of sites may give several of them one ε.
        named_rows = any(self.preview[i].is_unique for i in self.others if i != index)
        few = self.report is None and self.rows <= (_MOST_TIERS if named_rows else _FEW_ROWS)
        return (few and large) or self.lists_groups(index)

    def plainly_holds_counts(self, index: int) -> bool:
        """Whether a column that may hold counts can hardly be anything else."""
        column = self.preview[index]
        if not (column.name and self.lists_each_once and self.rows <= _MOST_TIERS):
            return False
        if not self._is_bare(index) or (
            self.rows > 5 and self.report is None and not self._in_order
        ):
            return False
        if self._holds_shares(index):
            return True
        counts = self._wholes(index)
        # Long numbers of one length, which are not round, may be ids.
        lengths = {len(str(count)) for count in counts}
        like_ids = len(lengths) == 1 and min(counts) >= 10_000 and any(c % 10 for c in counts)
        if names_person(column.name) or all(1900 < count < 2000 for count in counts):
            return False
        return len(counts) == self.rows and max(counts) > _LARGE and not like_ids

    def doubt(self, index: int, *, used: bool, unlikely: bool = False) -> Doubt:
        """Return the doubt about a column that was read as counts, or that was not."""
        layout = self.table.layout
        column = layout.describe(index)
        if not used:
            finding = f"each row was read as one user, but {column} may hold numbers of users"
        elif amount_kind(layout.names[index]):
            finding = (
                f"{column} is named like counts of users, but the rows look like single "
                "respondents, and each would count that many times"
            )
        else:
            finding = f"{column} was read as numbers of users, though its name does not say so"
        readings = {
            "it counts users": f"--count-column {layout.argument(index)}",
            "each row is one user": _ONE_A_ROW,
        }
        return Doubt(finding, readings, unlikely)
