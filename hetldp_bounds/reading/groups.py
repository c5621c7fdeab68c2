"""Each row's group, from one column or from several that are crossed."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading.codes import SMALL, missing_in
from hetldp_bounds.reading.labels import NameLabels
from hetldp_bounds.reading.options import as_list
from hetldp_bounds.reading.rows import Field
from hetldp_bounds.reading.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_GROUPS = 1000


class Groups:
    """The columns of ``--by``. The name of each of their `fields` starts with "group"."""

    def __init__(self, table: Table, eps_column: int | None) -> None:
        self._table, self._labels, self.fields = table, [], dict[str, Field]()
        for wanted in as_list(table.options.by):
            if (column := table.index(wanted, "‹by›")) != eps_column:  # It may hold the designs.
                table.take("groups", "‹by›", wanted)
            self._labels.append(labels := NameLabels(table.options, "group", MAX_GROUPS))
            missing = missing_in(table, column, lambda last: max(last, min(last + 1, SMALL)))
            self.fields[f"group {len(self.fields)}"] = labels.field(table, column, missing)

    def cross(self, rows: DataFrame) -> list[str]:
        """Return the groups' names as they first appear, and number them in a column "group"."""
        table, columns = self._table, list(self.fields)
        if not columns:
            return []
        for labels in self._labels:
            labels.check(table)
        crossed = rows[columns].dropna().drop_duplicates()
        if len(crossed) > MAX_GROUPS:
            raise InputError(f"{table.name}: ‹by› gives over {MAX_GROUPS:,} groups, the limit")
        parts = [list(labels.numbers) for labels in self._labels]
        names = [", ".join(map(list.__getitem__, parts, row)) for row in crossed.to_numpy(int)]
        for name in (name for name, uses in Counter(names).items() if uses > 1):
            raise InputError(f"{table.name}: two groups would be named {quoted(name)}; rename one")
        rows["group"] = rows.groupby(columns, sort=False).ngroup()
        return names
