"""The counts of all a budget's metrics in one table: ``metric,group,item,count,users``."""

from __future__ import annotations

from typing import Any, NamedTuple

from hetldp_bounds.reading import names
from hetldp_bounds.reading.cells import one_line
from hetldp_bounds.reading.header import Need
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.reading.rows import Field, counts_in
from hetldp_bounds.reading.table import open_table
from hetldp_bounds.reading.unused import read_counted
from hetldp_bounds.text.tiers import parse_eps

_SHAPE = "metric,group,item,count,users, which a budget needs"
_METRIC, _GROUP = frozenset({"metric", "name"}), frozenset({"group"})
_ITEM, _COUNT = frozenset({"item", "coordinate"}), frozenset({"count", "sum", "yes"})
_USERS = names.COUNTS - _COUNT - {"counts"}


class MetricCount(NamedTuple):
    """One row. It has the number of its `group` in the plan, or its `eps`, or both."""

    place: str
    metric: str
    group: int | None
    eps: float | None
    item: str
    amount: float
    users: int


def read_metric_counts(source: Any, options: FileOptions) -> tuple[list[MetricCount], str]:
    """Return the rows of the table, and a line on what was read."""
    with open_table(source, options, [Need(_METRIC), Need(_COUNT), Need(_USERS)]) as table:
        metric, count, users = (
            table.need(role, "‹ignore_column›", None, known, _SHAPE)
            for role, known in (("metrics", _METRIC), ("counts", _COUNT), ("users", _USERS))
        )
        group = table.take("groups", "‹ignore_column›", None, _GROUP)
        eps = table.take("ε", "‹column›", options.column, names.EPS)
        item = table.take("items", "‹ignore_column›", None, _ITEM)
        if group is None and eps is None:
            table.need("groups or the ε", "‹ignore_column›", None, _GROUP, _SHAPE)
        table.numeric.update(index for index in (count, users, eps) if index is not None)
        notation, absent = table.notation, Field(None, lambda _: None, object)
        fields = {
            "metric": Field(metric, one_line, object),
            "group": absent if group is None else Field(group, notation.count, object),
            "eps": Field(eps, lambda cell: parse_eps(notation.plain(cell), ""), object),
            "item": Field(item, _item, object),
            "count": Field(count, notation.number, is_amount=True),
            "users": counts_in(table, users),
        }
        fields |= {"eps": absent} if eps is None else {}
        rows = read_counted(table, fields, [], takes_groups=False)[list(fields)].itertuples()
    counts = [MetricCount(f"{table.name}, row {row}", *values) for row, *values in rows]
    return counts, table.summary()


def _item(cell: str) -> str:
    """Return an item's name. A column with blanks is often saved as floats, so 3.0 is 3."""
    name = one_line(cell)
    return name.removesuffix(".0") if name.removesuffix(".0").isdecimal() else name
