"""A table's columns as values, a block at a time, with the place of any fault."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.arrays import memory_grid
from hetldp_bounds.inputs.files.cells import MAX_USERS, Notation
from hetldp_bounds.inputs.files.columns import UNCOMPUTED, Indices
from hetldp_bounds.inputs.files.grid import Body, Grid, RowBlock
from hetldp_bounds.inputs.files.locating import Landmark, find_layout
from hetldp_bounds.inputs.files.options import Options
from hetldp_bounds.inputs.files.preview import Preview
from hetldp_bounds.inputs.files.sources import open_grids

MAX_ROWS = 50_000_000
Value = TypeVar("Value")


class SourceTable:
    """A source whose header is found. It does not know what the columns mean; a reader does.

    Attributes
    ----------
    preview : Preview
        The first rows, column by column.
    roles : dict
        What the reader takes from each column that it uses, such as ``{0: "ε", 2: "counts"}``.
    """

    def __init__(
        self, name: str, grids: list[Grid], options: Options, landmarks: Sequence[Landmark]
    ) -> None:
        self.layout = layout = find_layout(name, grids, options, landmarks)
        self.name, self.options = layout.name, options
        self.preview = Preview(layout)
        self.roles: dict[int, str] = {}
        self.notation = Notation(options.decimal, stated=options.decimal is not None)
        self.body = Body(self.name, options, layout.rows[0][0], len(layout.names), key=0)
        self.last_row = 0

    def unused(self) -> list[int]:
        """Return the columns that have values in the first rows, and no role."""
        taken = self.roles.keys() | self.layout.ignored
        return [index for index in self.preview.filled_columns if index not in taken]

    def notation_of(self, *columns: int) -> Notation:
        """Return the notation that the user stated, or else the one that these columns show."""
        cells = (cell for index in columns for cell in self.preview[index].cells)
        return self.notation if self.notation.stated else Notation.infer(cells)

    def blocks(self, key: int, *numeric: int | None) -> Iterator[RowBlock]:
        """Yield the data. `key` is the main column, and the `numeric` show the decimal mark."""
        self.body.key = key
        self.notation = self.notation_of(*(index for index in numeric if index is not None))
        rows = 0
        for block in self.layout.grid.blocks(self.body):
            rows += len(block.rows)
            if rows > MAX_ROWS:
                raise InputError(
                    f"{self.name}: too large; the limit is {MAX_ROWS:,} rows, "
                    "so give each ε once, with a column of counts"
                )
            self.last_row = block.rows[-1]
            yield block
        if not rows:
            raise InputError(f"{self.name}: there are no rows of data")
        del self.layout.grid.blocks  # This frees a source that is held in memory.

    def place(self, row: int, column: int) -> str:
        """Return how messages refer to a cell."""
        return f"{self.name}, row {row}, {self.layout.describe(column)}"

    def parse(
        self, block: RowBlock, column: int, parse: Callable[[str], Value]
    ) -> tuple[list[Value], Indices]:
        """Return the value of each distinct cell, and each row's index among them.

        The message of an InputError from `parse` starts with a colon. It gets the first place
        that is at fault, and the advice to leave that row out unless it has advice of its own.
        """
        labels, codes = block.column(column).labels()
        try:
            if UNCOMPUTED not in labels:
                return list(map(parse, labels)), codes
        except InputError:
            pass
        for index in np.sort(np.unique(codes, return_index=True)[1]):
            row, cell = block.rows[index], labels[codes[index]]
            if cell == UNCOMPUTED:
                raise InputError(
                    f"{self.place(row, column)}: its formula has no computed value; open the "
                    "workbook in a spreadsheet program, recalculate all formulas, and save it"
                )
            try:
                parse(cell)
            except InputError as error:
                advised = re.search(" --[a-z]", str(error).replace(cell.strip() or "\0", "", 1))
                hint = "" if advised else f"; mend it, or use {self.options.ignoring(row)}"
                raise InputError(f"{self.place(row, column)}{error}{hint}") from None
        raise AssertionError("a cell was refused once, and then accepted")

    def counts(self, block: RowBlock, column: int) -> NDArray[np.int64]:
        """Return each row's whole number in a column."""
        if (plain := block.column(column).numbers(None)) is not None:
            return plain.astype(np.int64)
        values, codes = self.parse(block, column, self.notation.count)
        return np.array(values, np.int64)[codes]

    def check_users(self, total: float) -> None:
        """Refuse a table with no users, or with more than 64-bit sums can safely hold."""
        if total == 0:
            raise InputError(f"{self.name}: there are no users; every count is 0")
        if total > MAX_USERS:
            raise InputError(f"{self.name}: the counts sum to over {MAX_USERS:.0e}, the limit")

    def summary(self, *notes: str) -> str:
        """Return one line on what was read, once every block has been."""
        layout, body, roles = self.layout, self.body, self.roles
        parts = [", ".join(f"{role} from {layout.describe(i)}" for i, role in roles.items())]
        parts += [*notes, *layout.grid.notes]
        unused = [i for i, name in enumerate(layout.names) if i not in roles and name.strip()]
        if unused:
            more = f" and {len(unused) - 3:,} more" if len(unused) > 3 else ""
            parts.append("not used: " + ", ".join(map(layout.describe, unused[:3])) + more)
        if self.notation.mark == ",":
            parts.append("decimal commas")
        if layout.more_headers:
            parts.append(f"a header of {len(layout.more_headers) + 1} rows")
        above = [cells for number, cells in layout.grid.head if 0 < number < body.first]
        blank = body.blank + sum(not "".join(cells).strip() for cells in above)
        for count, kind in ((len(layout.titles), "title"), (blank, "blank")):
            if count:
                parts.append(f"{count:,} {kind} row{'s' * (count > 1)} skipped")
        if self.options.ignored:
            parts.append("rows ignored as asked: " + self.options.ignored_text())
        return f"{self.name}: " + "; ".join(parts)


@contextmanager
def open_table(
    source: Any, options: Options, landmarks: Sequence[Landmark] = ()
) -> Iterator[SourceTable]:
    """Yield the table in a path, in standard input ("-") or in columns held in memory."""
    if isinstance(source, str | os.PathLike):
        with open_grids(source, options) as (name, grids):
            yield SourceTable(name, grids, options, landmarks)
    else:
        grids = [memory_grid(source, "the data", options)]
        yield SourceTable("the data", grids, options, landmarks)
