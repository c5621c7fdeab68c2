"""A table that counts yeses: ``eps,yes,total``, or ``eps,yes,no``."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.reading import names
from hetldp_bounds.reading.labels import NO, NO_ANSWER, YES, YesNoLabels
from hetldp_bounds.reading.options import as_argument
from hetldp_bounds.reading.rows import Fields, check_users, counts_in
from hetldp_bounds.reading.table import Table
from hetldp_bounds.reading.unused import check_no_weights, read_counted

if TYPE_CHECKING:
    from pandas import DataFrame


def _take(table: Table, role: str, labels: Iterable[str]) -> list[int]:
    """Return the columns that count the answers with these labels."""
    columns = (table.take(role, "‹ignore_column›", None, names.tally_names(x)) for x in labels)
    return [index for index in columns if index is not None]


def take_yeses(table: Table, labels: YesNoLabels, reports: int | None) -> list[int]:
    """Return the columns that count yeses, if any do. `reports` is any column of reports."""
    if table.options.report_column is not None:
        return []
    if (yeses := _take(table, "yes", labels.yes or ["yes"])) and reports is not None:
        raise table.doubt(
            f"both {table.describe(reports)} and {table.describe(yeses[0])} may hold the answers",
            {
                "the first does": table.flag("‹report_column›", reports),
                "the second does": table.flag("‹ignore_column›", reports),
            },
        )
    return yeses


def read_tallies(table: Table, labels: YesNoLabels, yeses: list[int], keys: Fields) -> DataFrame:
    """Return the rows, with their `keys` and the columns "no", "yes" and "silent"."""
    total = None
    if table.options.has_no_counts:
        table.ignored.update(table.unused(names.COUNTS))
    else:
        total = table.take("totals", "‹count_column›", table.options.count_column, names.COUNTS)
    noes = _take(table, "no", labels.no or ["no"])
    sides = {"no": noes, "yes": yeses, "silent": _take(table, "missing answers", labels.missing)}
    if total is None and not noes:
        raise _lacks_totals(table)
    check_no_weights(table)
    counts = {f"count {i}": counts_in(table, i) for side in sides.values() for i in side}
    if total is not None:
        counts["total"] = counts_in(table, total)
    rows = read_counted(table, {**keys, **counts}, list(counts), has_tallies=True)
    check_users(table, rows.filter(like="count ").to_numpy().sum(dtype=float) or 1)
    for side, columns in sides.items():
        rows[side] = sum(rows.pop(f"count {index}") for index in columns)
    if total is None:
        return rows
    others = rows["total"] - rows["yes"] - rows["silent"]
    for row in rows.index[others < 0][:1]:
        said, everyone = rows["yes"][row] + rows["silent"][row], rows["total"][row]
        raise table.fault(row, yeses[0], f": {said} yes is more than the total of {everyone}")
    for row in rows.index[others != rows["no"]][:1] if noes else ():
        aside = table.flag("‹ignore_column›", *noes)
        raise table.doubt(
            f"in row {row}, yes and no add up to {rows['no'][row] + rows['yes'][row]:,}, but the "
            f"total is {rows['total'][row]:,}",
            {
                "the others gave no answer": "‹count_column='none'›",
                f"{table.describe(noes[0])} does not count the noes": aside,
            },
        )
    return rows.assign(no=others)


def _lacks_totals(table: Table) -> InputError:
    finding = f"a column of yes needs one of noes or of totals, but {table.listing()}"
    for index in filter(table.holds_numbers, reversed(table.unused())):
        readings = {
            f"{table.describe(index)} holds the totals": table.flag("‹count_column›", index),
            "it counts the noes": f"‹no={as_argument(table.names[index])}›",
        }
        return table.doubt(finding, readings)
    return InputError(f"{table.name}: {finding}. Add one, or name it with ‹count_column›.")


def as_counted_reports(tallies: DataFrame) -> DataFrame:
    """Return three rows for each of these: the counts of no, of yes and of no answer."""
    keys = tallies.filter(regex="^(eps|group|weight)")
    rows = keys.take(np.repeat(np.arange(len(keys)), 3)).reset_index(drop=True)
    rows["item"] = np.tile([NO, YES, NO_ANSWER], len(keys))
    rows["count"] = tallies[["no", "yes", "silent"]].to_numpy().ravel()
    return rows.assign(eps=rows["eps"].where(rows["item"].notna()))
