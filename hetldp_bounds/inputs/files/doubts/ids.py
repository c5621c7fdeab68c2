"""Does one person have several rows? Every bound and interval assumes one report each."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.cells import NO_VALUE, is_empty
from hetldp_bounds.inputs.files.columns import MISSING, UNCOMPUTED, Indices, TextColumn
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.headers import names_covariate, words
from hetldp_bounds.inputs.files.preview import ColumnPreview
from hetldp_bounds.inputs.files.table import SourceTable

MAX_IDS = 10_000_000
_MOST_WATCHED_COLUMNS = 3
_MOST_HASHES = 2**21
_NO_ID = [*NO_VALUE, *map(str.upper, NO_VALUE), "NaN", "None", "-", MISSING, UNCOMPUTED]


class People:
    """The people in a table of one user a row.

    With ``--id-column``, only each id's first row is used. Without it, the columns that may hold
    ids are watched for repeats. If `group` is a column of groups, a person may have a row in each.
    """

    def __init__(self, table: SourceTable, group: int | None = None) -> None:
        self._table = table
        self._seen: set[int] = set()
        self._first_groups: dict[int, int] = {}
        self._spans_groups = False
        self._later_rows = 0
        wanted = table.options.id_column
        self._column = table.layout.find(wanted, None, "the ids", "--id-column", *table.roles)
        if self._column is None:
            self._watched = {index: _Repeats() for index in _id_columns(table, group)}
        else:
            self._watched, table.roles[self._column] = {}, "ids"
        self._across_groups = {index: _Repeats() for index in self._watched if group is not None}

    def first_rows(self, block: RowBlock, groups: Indices | None = None) -> NDArray[np.bool_]:
        """Take note of a block's ids, and return which of its rows to use."""
        for index, repeats in self._watched.items():
            hashes = block.column(index).hashes()
            if groups is not None:
                # Only the lowest bits change, so both counts sample the same ids.
                has_id = ~np.isin(hashes, _blank_hashes())
                self._across_groups[index].add(hashes[has_id])
                hashes = (hashes ^ groups.astype(np.uint64))[has_id]
            repeats.add(hashes)
        if self._column is None:
            return np.ones(len(block.rows), np.bool_)
        keys, codes = self._table.parse(block, self._column, _key)
        ids = [keys[code] for code in codes.tolist()]
        if groups is not None:
            ids = list(map(self._in_group, ids, groups.tolist()))
        first = np.array(list(map(self._is_new, ids)))
        self._later_rows += int(np.count_nonzero(~first))
        if len(self._seen) > MAX_IDS:
            raise InputError(f"{self._table.name}: --id-column takes at most {MAX_IDS:,} ids")
        return first

    def _in_group(self, key: int | None, group: int) -> int | None:
        """Return the key of a person within a group."""
        if key is None:
            return None
        self._spans_groups |= self._first_groups.setdefault(key, group) != group
        return hash((key, group))

    def _is_new(self, key: int | None) -> bool:
        if key is None:
            return True
        new = key not in self._seen
        self._seen.add(key)
        return new

    def notes(self) -> list[str]:
        """Return what the summary should say of the rows left out."""
        count = self._later_rows
        return [f"{count:,} later row{'s' * (count > 1)} of the same ids left out"] * (count > 0)

    def overlap(self) -> str | None:
        """Return a sentence that says so, if some people have rows in several groups."""
        layout = self._table.layout
        if self._column is not None and self._spans_groups:
            return f"some ids in {layout.describe(self._column)} are in more than one group."
        for index, repeats in self._across_groups.items():
            (rows, ids), (_, pairs) = repeats.count(), self._watched[index].count()
            if ids < pairs and self._holds_people(index, rows, ids):
                finding = f"some ids in {layout.describe(index)} are in more than one group"
                flag = f"--ignore-column {layout.argument(index)}"
                return str(Doubt(finding, {"the rows are all different people": flag}))
        return None

    def _holds_people(self, index: int, rows: int, ids: int) -> bool:
        # A region or a day repeats too, but has more rows each than there are regions.
        return (ids >= 5 and ids**2 >= rows) or _is_named_id(self._table.preview[index])

    def doubts(self) -> Iterator[Doubt]:
        """Yield a doubt for the first column whose ids repeat, within a group if there are any."""
        self._seen.clear()
        layout = self._table.layout
        for index, repeats in self._watched.items():
            rows, ids = repeats.count()
            if ids < rows and self._holds_people(index, rows, ids):
                about = "about " * repeats.is_sampled
                finding = (
                    f"ids repeat: {about}{rows:,} rows have only {about}{ids:,} different values "
                    f"in {layout.describe(index)}. The figures assume one report from each person, "
                    "and overstate the precision if some gave several"
                )
                readings = {
                    "each id is a person, whose first row should count": (
                        f"--id-column {layout.argument(index)}"
                    ),
                    "the rows are all different people": (
                        f"--ignore-column {layout.argument(index)}"
                    ),
                }
                yield Doubt(finding, readings)
                return


def _key(cell: str) -> int | None:
    """Return an id's hash, which takes less memory than its text; None if the row has no id."""
    return None if is_empty(cell) else hash(cell.strip())


@cache
def _blank_hashes() -> NDArray[np.uint64]:
    return np.unique(TextColumn(_NO_ID).hashes())


class _Repeats:
    """Counts the rows and the different ids of a column.

    To bound the memory, a long file keeps only the hashes below a threshold. That is a random
    sample of the ids, each with all its rows.
    """

    def __init__(self) -> None:
        self._hashes: list[NDArray[np.uint64]] = []
        self._held = self._halvings = 0

    @property
    def is_sampled(self) -> bool:
        return self._halvings > 0

    def _sample(self, hashes: NDArray[np.uint64]) -> NDArray[np.uint64]:
        return hashes[hashes <= (2**64 - 1) >> self._halvings] if self._halvings else hashes

    def add(self, hashes: NDArray[np.uint64]) -> None:
        if not hashes.all():
            hashes = hashes[hashes > 0]
        self._hashes.append(self._sample(hashes))
        self._held += len(self._hashes[-1])
        if self._held > _MOST_HASHES:
            self._halvings += 1
            self._hashes = [self._sample(np.concatenate(self._hashes))]
            self._held = len(self._hashes[0])

    def count(self) -> tuple[int, int]:
        """Return the number of rows that have an id, and the number of different ids."""
        hashes = np.concatenate([np.zeros(0, np.uint64), *self._hashes])
        hashes.sort()
        rows, ids = len(hashes), np.count_nonzero(hashes[1:] != hashes[:-1]) + bool(len(hashes))
        for blank in _blank_hashes():
            found = hashes.searchsorted(blank, "right") - hashes.searchsorted(blank)
            rows, ids = rows - found, ids - bool(found)
        return int(rows) << self._halvings, int(ids) << self._halvings


def _is_named_id(column: ColumnPreview) -> bool:
    return column.is_named_for_people or words(column.name) in (("id",), ("uid",), ("uuid",))


def _id_columns(table: SourceTable, group: int | None) -> list[int]:
    """Return the columns that may hold people's ids: by name, or else by content and place."""
    preview = table.preview
    unused = [index for index in table.unused() if preview[index].name or index]
    if named := [index for index in unused if _is_named_id(preview[index])]:
        return named[:_MOST_WATCHED_COLUMNS]
    if any(_is_named_id(preview[index]) for index in table.layout.ignored):
        return []
    plausible = [index for index in unused if not names_covariate(preview[index].name)]
    codes = [index for index in plausible if preview[index].holds_codes][:1]
    likely = codes + [index for index in plausible[:2] if _holds_id_numbers(preview[index])][:1]
    unique = [index for index in likely if preview[index].is_unique]
    # Beside an id for each row, one that repeats is more likely a school's or a village's.
    waves = table.unused()[:20] + ([] if group is None else [group])
    panel = [i for i in (codes if unique else plausible[:2]) if _is_panel(table, i, waves)]
    least = 10 if preview.is_complete else 2
    many = [index for index in likely if preview[index].distinct >= least and not unique]
    return list(dict.fromkeys(panel + unique + many))


def _holds_id_numbers(column: ColumnPreview) -> bool:
    """Return whether whole numbers look like ids, and not like ages or durations."""
    numbers = column.numbers
    if len(numbers) < len(column.cells) or any(number % 1 or number < 0 for number in numbers):
        return False
    low, high = min(numbers), max(numbers)
    counted_from_one = numbers[0] <= 1 and high < 2 * column.distinct
    close_together = low >= 100 and high - low < 2 * column.distinct and not 1900 < low < 2100
    long = low >= 100_000 and len(str(int(low))) == len(str(int(high))) and not 1e9 < low < 3e9
    return column.distinct >= 5 and (counted_from_one or close_together or long)


def _is_panel(table: SourceTable, index: int, others: list[int]) -> bool:
    """Return whether a column has one row for each value of one of the `others`, such as a day."""
    preview, column = table.preview, table.preview[index]
    if column.distinct < 5 or column.holds_times:
        return False
    return (not column.numbers or _holds_id_numbers(column)) and any(
        1 < preview[other].distinct <= column.distinct
        and preview.combinations([index, other]) == preview.rows
        and preview.rows >= 0.8 * column.distinct * preview[other].distinct
        for other in others
    )
