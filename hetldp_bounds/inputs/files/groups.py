"""Each row's group, from the column that ``--by`` names."""

from collections.abc import Iterator

import numpy as np

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.labels import ItemLabels
from hetldp_bounds.inputs.files.table import SourceTable

MAX_GROUPS = 1000


class GroupColumn:
    """A table's column of groups. Their names are read as the names of items are."""

    def __init__(self, table: SourceTable, wanted: str | int, *, exact: bool) -> None:
        index = table.layout.find(str(wanted), None, "the groups", "--by", *table.roles)
        assert index is not None
        self._table, self.index = table, index
        self._labels = ItemLabels(table.options.missing, exact=exact, noun="group")
        self._first_rows: dict[int, int] = {}
        table.roles[index] = "groups"

    def read(self, block: RowBlock) -> Indices:
        """Return the number of each row's group, which is negative if the row has none."""
        groups = self._labels.read(self._table, block, self.index)
        if len(self._labels.numbers) > MAX_GROUPS:
            raise InputError(
                f"{self._table.name}: --by takes at most {MAX_GROUPS:,} groups, but "
                f"{self._table.layout.describe(self.index)} has more"
            )
        for group, at in zip(*np.unique(groups, return_index=True), strict=True):
            self._first_rows.setdefault(int(group), block.rows[at])
        return groups

    def in_order(self) -> list[tuple[str, int]]:
        """Return each group's name and number, in the order of their first rows."""
        return sorted(self._labels.numbers.items(), key=lambda group: self._first_rows[group[1]])

    def doubts(self) -> Iterator[Doubt]:
        """Yield the doubts about the groups' names."""
        return self._labels.doubts(self._table, self.index)
