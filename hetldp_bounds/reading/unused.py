"""Does a row stand for one user or for many, and would an unused column change the answer?"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading import names, totals
from hetldp_bounds.reading.cells import label_key
from hetldp_bounds.reading.options import as_argument
from hetldp_bounds.reading.rows import Field, Fields, check_users, read_rows
from hetldp_bounds.reading.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_SHORT_LIST = 100
# Up to this many rows, ids may number the tiers and not people.
_FEW_TIERS = 12
# These may as well be a respondent's own total, or their answer to a question.
_VAGUE = frozenset({"n", "total", "frequency", "freq"})


def _rows(table: Table, columns: Sequence[int]) -> int:
    """Return how many different rows these columns have, among the first."""
    return len(set(zip(*(table.sample[index] for index in columns), strict=True))) or 1


def _numbers_the_rows(table: Table, index: int) -> bool:
    """Return whether a column is a first one that counts the rows, or R's or pandas' row names."""
    cells = table.sample[index]
    if index or not all(map(str.isdecimal, cells)):
        return False
    is_serial = any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))
    is_unnamed = any(table.names) and not table.names[0] and len(set(cells)) == len(cells)
    return is_unnamed or is_serial


def take_counts(table: Table, keys: Sequence[int], role_names: frozenset[str]) -> int | None:
    """Return the column of counts, if the rows are not single users. `keys` hold ε and reports."""
    options, size = table.options, len(table.sample_rows)
    if options.has_no_counts or (options.id_column is not None and options.count_column is None):
        return None
    ids = [i for i in range(len(table.names)) if names.name_key(table.names[i]) in names.IDS]
    is_repetitive = size >= 10 and size > 3 * _rows(table, keys)
    if ids or is_repetitive:  # Words under a name such as "frequency" answer a question.
        table.ignored.update(
            i
            for i in table.unused(role_names)
            if not any(map(str.isdigit, "".join(table.sample[i])))
        )
    index = table.take("counts", "‹count_column›", options.count_column, role_names)
    if index is None:
        if not ids or size == _rows(table, keys) <= _FEW_TIERS:
            _check_no_counts(table, keys, ids)
        return None
    ids = [i for i in ids if i not in table.ignored]
    is_vague = names.name_key(table.names[index]) in _VAGUE and is_repetitive
    if (options.count_column is None and (ids or is_vague)) or _are_shares_of_answers(table, index):
        sign = f"{table.describe(ids[0])} has ids" if ids else "the rows look like respondents"
        raise _counts_or_users(table, index, f"is named like counts, but {sign}")
    return index


def _are_shares_of_answers(table: Table, index: int) -> bool:
    return "reports" in table.roles.values() and names.name_key(table.names[index]) in names.SHARES


def _counts_or_users(table: Table, index: int, finding: str) -> InputError:
    readings = {"each row is one user": "‹count_column='none'›"}
    if _are_shares_of_answers(table, index):
        finding = "holds shares, but an estimate needs counts"
    else:
        readings = {"it counts users": table.flag("‹count_column›", index), **readings}
    return table.doubt(f"{table.describe(index)} {finding}", readings)


def _check_no_counts(table: Table, keys: Sequence[int], ids: list[int]) -> None:
    """Refuse a short or crossed list beside whole numbers or shares, which may be its users."""
    size, unused = len(table.sample_rows), [index for index in table.unused() if index not in ids]
    is_answers = "reports" in table.roles.values()
    signs = size <= _SHORT_LIST, _rows(table, keys) == size  # Few rows, and each ε or report once.
    is_short = all(signs) if is_answers else any(signs)
    labels = [index for index in unused if _rows(table, [index]) < size]
    for index in reversed(unused if len(unused) <= 20 or is_short else []):
        if not table.holds_numbers(index) or _numbers_the_rows(table, index):
            continue
        cells = [label_key(cell.rstrip("% ")) for cell in table.sample[index]]
        fractions = [float(cell) for cell in cells if cell.replace(".", "", 1).isdecimal()]
        are_shares = any(math.isclose(sum(fractions), whole, rel_tol=0.01) for whole in (1, 100))
        if not (are_shares or all(map(_is_whole, table.sample[index]))):
            continue
        # In a cross table no two rows are alike, and the labels recur for each ε or report.
        others = [*(other for other in labels if other != index), *keys]
        is_crossed = _rows(table, others) == size and _rows(table, others[:-1]) <= 0.6 * size
        words = names.name_key(table.names[index]).split()
        is_named = len(unused) <= 3 and not names.COUNTS.isdisjoint(words)  # as user_count is
        if is_short or is_crossed or is_named:
            raise _counts_or_users(table, index, "is not used, but may hold numbers of users")


def _is_whole(cell: str) -> bool:
    """Return whether a cell is blank, or a whole number in some notation."""
    whole, _, decimals = label_key(cell).partition(".")
    is_grouped = whole != "0" and (len(cell) > 4 and cell[-4] in ".,'’ \u00a0\u202f")
    return not cell.startswith("-") and (not decimals or is_grouped)


def check_no_weights(table: Table, *, takes_weights: bool = True) -> None:
    """Refuse an unused column with a documented name for survey weights."""
    for index in table.unused(names.WEIGHTS):
        is_numeric = table.holds_numbers(index) or index in table.grid.labels
        if is_numeric and len(set(table.sample[index])) > 1:
            ways = {"it holds them": table.flag("‹weight_column›", index)} if takes_weights else {}
            ways["the estimate should be unweighted"] = table.flag("‹ignore_column›", index)
            finding = f"{table.describe(index)} is named like survey weights, but is not used"
            raise table.doubt(finding, ways)


def read_counted(
    table: Table,
    fields: Fields,
    counts: list[str],
    *,
    has_tallies: bool = False,
    takes_groups: bool = True,
) -> DataFrame:
    """Return rows that each stand for many users, and of which those of one ε will be added up.

    The fields named in `counts` are checked for totals. No unused column may bear on the sums.
    """
    if "metric" not in fields:  # A budget may well have a metric that is named Total.
        totals.check_labels(table, is_counted=True)
    unused = [i for i in table.unused() if table.names[i] or not _numbers_the_rows(table, i)]
    numeric = [i for i in unused if table.holds_numbers(i) and not _numbers_the_rows(table, i)]
    for index in numeric[:1]:
        name, readings = as_argument(table.names[index]), {}
        if takes_groups:
            readings["it names groups"] = table.flag("‹by›", index)
            readings["it holds survey weights"] = table.flag("‹weight_column›", index)
        if has_tallies and table.names[index] and all(map(str.isdecimal, table.sample[index])):
            readings["it counts the noes"] = f"‹no={name}› ‹count_column='none'›"
            readings["it counts users who gave no answer"] = f"‹missing={name}›"
        readings["it has no bearing"] = table.flag("‹ignore_column›", *numeric)
        finding = f"{table.describe(index)} holds numbers beside the counts, and is not used"
        raise table.doubt(finding, readings)
    labels = {
        f"label {index}": Field(index, lambda cell: hash(cell.strip().casefold()), np.int64)
        for index in unused
    }
    rows = read_rows(table, {**fields, **labels})
    if counts:
        check_users(table, rows[counts].to_numpy().sum(axis=0, dtype=float).max())
        totals.check_sums(table, rows, counts)
    keys = [name for name in fields if name.startswith(("eps", "item", "group", "metric"))]
    held = rows.dropna(subset="eps") if fields["eps"].if_known else rows
    held = held[held[counts].any(axis=1)] if has_tallies else held

    def tells_apart(label: str, *others: str) -> bool:
        return held.duplicated([label, *others]).sum() < held.duplicated(list(others)).sum()

    # A column that fixes the weights names the strata, which are rightly added up.
    apart = [
        index
        for index, label in zip(unused, labels, strict=True)
        if tells_apart(label, *keys) and ("weight" not in held or tells_apart("weight", label))
    ]
    if apart:
        raise _pooled(table, apart, takes_groups)
    return rows


def check_one_question(table: Table, *, takes_groups: bool = True) -> None:
    """Refuse rows of respondents beside an unused column that names several questions."""
    if named := [index for index in table.unused(names.QUESTIONS) if _rows(table, [index]) > 1]:
        raise _pooled(table, named, takes_groups)


def _pooled(table: Table, columns: list[int], takes_groups: bool) -> InputError:
    index, readings = columns[0], {}
    if takes_groups and names.name_key(table.names[index]) == "metric":
        readings["a plan for several metrics was run"] = "‹plan› with its file"
    if takes_groups:
        readings["each needs its own estimate"] = table.flag("‹by›", index)
    value = table.sample[index][0]
    condition = as_argument(f"{table.handle(index)}={value}")
    readings[f"only {quoted(value)} is wanted"] = f"‹only={condition}›"
    readings["different people were asked one question"] = table.flag("‹ignore_column›", *columns)
    finding = f"{table.describe(index)} tells rows of one ε apart, and they would be pooled"
    return table.doubt(finding, readings)
