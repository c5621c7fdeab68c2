"""A table's columns as values, a block at a time, with the place of any fault."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.cells import MAX_USERS, Notation
from hetldp_bounds.inputs.files.columns import Indices
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.grid import Body, Grid, RowBlock
from hetldp_bounds.inputs.files.layout import find_layout
from hetldp_bounds.inputs.files.options import Options
from hetldp_bounds.inputs.files.sources import open_grids
from hetldp_bounds.inputs.files.structured import memory_grid

MAX_ROWS = 50_000_000
Value = TypeVar("Value")


class SourceTable:
    """A source whose header and ε column are found."""

    def __init__(self, name: str, grids: list[Grid], options: Options) -> None:
        self.layout, self.eps_column = find_layout(name, grids, options)
        self.name = self.layout.name
        first, width = self.layout.rows[0][0], len(self.layout.names)
        self._body = Body(self.name, options, first, width, self.eps_column)
        self.notation = Notation(options.decimal, stated=options.decimal is not None)
        self.parse_eps = lru_cache(2**12)(lambda cell: self.notation.eps(cell))

    def first_cells(self, *columns: int) -> list[str]:
        """Return the cells of some columns in the first rows."""
        return [cells[i] for _, cells in self.layout.rows for i in columns if i < len(cells)]

    def blocks(self, *numeric: int) -> Iterator[RowBlock]:
        """Yield the data. The ε column and the `numeric` ones show the decimal mark."""
        if not self.notation.stated:
            self.notation = Notation.infer(self.first_cells(self.eps_column, *numeric))
        rows = 0
        for block in self.layout.grid.blocks(self._body):
            rows += len(block.rows)
            if rows > MAX_ROWS:
                raise InputError(
                    f"{self.name}: too large; the limit is {MAX_ROWS:,} rows, "
                    "so give each ε once, with a column of counts"
                )
            yield block
        if not rows:
            raise InputError(f"{self.name}: there are no rows of data")

    def place(self, row: int, column: int) -> str:
        """Return how messages refer to a cell."""
        return f"{self.name}, row {row}, {self.layout.describe(column)}"

    def parse(
        self, block: RowBlock, column: int, parse: Callable[[str], Value]
    ) -> tuple[list[Value], Indices]:
        """Return the value of each distinct cell, and each row's index among them."""
        labels, codes = block.column(column).labels()
        try:
            return list(map(parse, labels)), codes
        except InputError:
            pass
        for index in np.sort(np.unique(codes, return_index=True)[1]):
            try:
                parse(labels[codes[index]])
            except InputError as error:
                row = block.rows[index]
                hint = "" if "--" in str(error) else f"; mend it, or use --ignore-rows {row}"
                raise InputError(f"{self.place(row, column)}{error}{hint}") from None
        raise AssertionError("a cell was refused once, and then accepted")

    def plain_eps(self, block: RowBlock) -> Floats | None:
        """Return each row's ε if the cells are plain numbers that convert in bulk."""
        column = block.column(self.eps_column)
        values = column.numbers(self.notation.mark or ".")
        if values is None:
            return None
        # 0 and inf may be an underflow or an overflow, so the careful parser has the last word.
        doubtful = np.flatnonzero(~((values > 0) & (values < np.inf)))
        if len(doubtful):
            labels, codes = column.take(doubtful).labels()
            try:
                values[doubtful] = np.array(list(map(self.parse_eps, labels)))[codes]
            except InputError:
                return None
        return values

    def eps(self, block: RowBlock) -> Floats:
        """Return each row's ε."""
        if (plain := self.plain_eps(block)) is not None:
            return plain
        values, codes = self.parse(block, self.eps_column, self.parse_eps)
        return np.array(values, np.float64)[codes]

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

    def summary(self, roles: dict[int, str], *notes: str) -> str:
        """Return one line on what was read, once every block has been."""
        layout, body = self.layout, self._body
        roles = {self.eps_column: "ε", **roles}
        parts = [", ".join(f"{role} from {layout.describe(i)}" for i, role in roles.items())]
        parts += [*notes, *layout.grid.notes]
        unused = [i for i, name in enumerate(layout.names) if i not in roles and name.strip()]
        if unused:
            more = f" and {len(unused) - 3} more" if len(unused) > 3 else ""
            parts.append("not used: " + ", ".join(map(layout.describe, unused[:3])) + more)
        if self.notation.mark == ",":
            parts.append("decimal commas")
        above = [cells for number, cells in layout.grid.head if 0 < number < body.first]
        blank = body.blank + sum(not "".join(cells).strip() for cells in above)
        for count, kind in ((len(layout.titles), "title"), (blank, "blank")):
            if count:
                parts.append(f"{count:,} {kind} row{'s' * (count > 1)} skipped")
        if spans := body.options.ignored:
            shown = (f"{s.start}-{s[-1]}" if len(s) > 1 else str(s.start) for s in spans)
            parts.append("rows ignored as asked: " + ",".join(shown))
        return f"{self.name}: " + "; ".join(parts)


@contextmanager
def open_table(source: Any, options: Options) -> Iterator[SourceTable]:
    """Yield the table in a path, in standard input ("-") or in columns held in memory."""
    if isinstance(source, str | os.PathLike):
        with open_grids(source, options) as (name, grids):
            yield SourceTable(name, grids, options)
    else:
        yield SourceTable("the data", [memory_grid(source, "the data", options)], options)
