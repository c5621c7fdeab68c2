"""What the first rows show of each column, before the table is read in full."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from hetldp_bounds.inputs.files.cells import is_empty
from hetldp_bounds.inputs.files.columns import UNCOMPUTED
from hetldp_bounds.inputs.files.grid import HEAD_ROWS, cell_at
from hetldp_bounds.inputs.files.headers import names_covariate, names_id, names_person
from hetldp_bounds.inputs.files.layout import Layout

_NUMBER = re.compile(
    r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?|[0-9]+/[1-9][0-9]?"
)
_TIME_OF_DAY = re.compile(r"(?<![0-9])[0-9]{1,2}:[0-9]{2}")
# Such as u17, R_2YPOQ602ER1jkf1, a UUID, or an address for e-mail.
_CODE = re.compile(r"(?=.*[0-9])(?=.*[^\W\d_])[\w-]{2,64}|[^@\s]{1,64}@[^@\s]{3,64}")


class ColumnPreview:
    """One column's name, and its cells in the first rows."""

    def __init__(self, name: str, cells: list[str]) -> None:
        self.name, self.cells = name.strip(), cells
        self.filled = [cell for cell in cells if not is_empty(cell) and cell != UNCOMPUTED]
        self.distinct = len(set(self.filled))

    @property
    def is_unique(self) -> bool:
        """Whether every row has a value of its own."""
        return self.distinct == len(self.cells)

    @cached_property
    def numbers(self) -> list[float]:
        """The filled cells as numbers, with either decimal mark; none if any is not a number."""
        texts = [cell.removesuffix("%").strip() for cell in self.filled]
        if not all(len(text) < 40 and _NUMBER.fullmatch(text) for text in texts):
            return []
        ratios = (text.replace(",", ".").partition("/") for text in texts)
        return [float(above) / float(below or 1) for above, _, below in ratios]

    @property
    def is_serial(self) -> bool:
        """Whether it numbers the rows, one after another."""
        numbers = self.numbers
        return len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))

    @cached_property
    def holds_codes(self) -> bool:
        """Whether it holds codes of letters and digits, or addresses for e-mail."""
        return bool(self.filled) and not self.numbers and all(map(_CODE.fullmatch, self.filled))

    @property
    def holds_times(self) -> bool:
        """Whether most of its cells have a time of day."""
        return 2 * sum(bool(_TIME_OF_DAY.search(c[:40])) for c in self.filled) > len(self.cells)

    @property
    def is_named_for_people(self) -> bool:
        """Whether it is named as people's ids are, and is no answer such as ``patient``: yes."""
        varied = self.holds_codes or self.distinct >= 10 or (self.is_unique and self.distinct > 2)
        return names_person(self.name) and (names_id(self.name) or varied)

    @property
    def is_id(self) -> bool:
        """Whether it gives each row an id. The unnamed row numbers of R and pandas do not count."""
        if not (self.name and self.is_unique) or names_covariate(self.name):
            return False
        return names_id(self.name) or self.is_named_for_people or self.is_serial or self.holds_codes


class Preview:
    """The first rows of a table. ``preview[index]`` is a column.

    Attributes
    ----------
    rows : int
        How many there are.
    is_complete : bool
        Whether they are all the table's rows.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._columns: dict[int, ColumnPreview] = {}
        self.rows = len(layout.rows)
        self.is_complete = len(layout.grid.head) < HEAD_ROWS - 1

    def __getitem__(self, index: int) -> ColumnPreview:
        if index not in self._columns:
            cells = [cell_at(cells, index).strip() for _, cells in self._layout.rows]
            self._columns[index] = ColumnPreview(self._layout.names[index], cells)
        return self._columns[index]

    @cached_property
    def filled_columns(self) -> list[int]:
        """The columns that have a value in some row."""
        width, rows = len(self._layout.names), self._layout.rows
        return sorted(
            {
                index
                for _, cells in rows
                for index, cell in enumerate(cells[:width])
                if cell.strip() and cell != UNCOMPUTED
            }
        )

    def combinations(self, columns: Sequence[int]) -> int:
        """Return how many different rows there are, if only these columns are looked at."""
        return len(set(zip(*(self[index].cells for index in columns), strict=True))) or 1

    def cells_of_row(self, number: int) -> list[str]:
        """Return the cells of the row with this number, or none if it is further down."""
        return next((cells for row, cells in self._layout.rows if row == number), [])
