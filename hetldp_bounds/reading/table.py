"""One table, whatever its source: its columns and their roles."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from hetldp_bounds.core.errors import InputError, quoted, with_value
from hetldp_bounds.core.words import counted
from hetldp_bounds.reading.cells import Notation, floats, is_number, spelling_key
from hetldp_bounds.reading.header import Header, Need, cell_at, find_header, is_comment
from hetldp_bounds.reading.names import is_variant, may_have_unit, name_key, names_a_unit, same_name
from hetldp_bounds.reading.options import FileOptions, advice, as_argument


class OtherColumnsError(InputError):
    """A table lacks the columns that its kind of reports would have."""


@contextmanager
def open_table(source: Any, options: FileOptions, needs: Sequence[Need]) -> Iterator[Table]:
    """Yield the table in a file, in standard input or in memory."""
    from hetldp_bounds.reading.grids import check_shape
    from hetldp_bounds.reading.sources import open_grids

    with open_grids(source, options) as (name, grids):
        header = find_header(name, grids, needs, options)
        check_shape(name, 0, len(header.rows[0]))
        yield Table(name, header, options)


class Table:
    """The rows below a header.

    Attributes
    ----------
    names : list of str
        Each column's name, which may be blank.
    roles : dict of int to str
        What each column in use holds, in the summary's words.
    numeric : set of int
        The columns that show how the file writes its numbers.
    twins : list of (int, int, str, str)
        Two columns that have names for one role, and so must agree; that role, and its flag.
    only : dict of int to dict
        For each column of ``--only``, its values as they are compared and as they were given.
    sample : list of list of str
        Each column's first cells, which stand in the rows `sample_rows`.
    notes : list of str
        What the summary should add.
    blank_rows, other_rows : int
        The rows so far below the header that were blank, and those that ``--only`` left out.
    """

    def __init__(self, name: str, header: Header, options: FileOptions) -> None:
        self.name, self.options, self.grid, self.header = name, options, header.grid, header
        self.names, self.notes = header.rows[0], list[str]()
        self.roles: dict[int, str] = {}
        self.numeric: set[int] = set()
        self._found_by_name: dict[int, str] = {}
        self.ignored = {self.index(each, "‹ignore_column›") for each in options.ignored_columns}
        self.twins: list[tuple[int, int, str, str]] = []
        self.first_row = header.start + (not self.grid.has_names)
        head = {
            row: [cell_at(cells, index).strip() for index in range(len(self.names))]
            for row, cells in enumerate(self.grid.head[header.start :], self.first_row)
            if any(map(str.strip, cells)) and not options.ignores(row)
            if not (self.grid.separator and is_comment(cells))
        }
        self.only: dict[int, dict[str, str]] = {}
        for column, value in map(self._condition, options.conditions):
            self.only.setdefault(column, {})[spelling_key(value)] = value
        self.sample_rows = [
            row
            for row, cells in head.items()
            if all(spelling_key(cells[index]) in values for index, values in self.only.items())
        ] or list(head)
        self.sample = [[head[row][i] for row in self.sample_rows] for i in range(len(self.names))]
        self.blank_rows = self.other_rows = 0

    def describe(self, index: int) -> str:
        """Return how a message refers to a column."""
        return f"column {quoted(self.names[index]) if self.names[index] else index + 1}"

    def handle(self, index: int) -> str:
        """Return the name, or else the number, by which a flag picks this column."""
        name = self.names[index]
        is_clear = name.isprintable() and 0 < len(name) < 60 and self.named(name) == [index]
        return name if is_clear else str(index + 1)

    def flag(self, flag: str, *indices: int) -> str:
        """Return a flag for each of these columns."""
        return " ".join(with_value(flag, as_argument(self.handle(index))) for index in indices)

    def listing(self) -> str:
        """Return a clause that lists the columns."""
        if not any(self.names):
            return "there is no header"
        more = ", …" if len(self.names) > 12 else ""
        return f"the columns are {', '.join(quoted(name, 30) for name in self.names[:12])}{more}"

    def doubt(self, finding: str, readings: Mapping[str, str]) -> InputError:
        """Return the refusal of a table that can be read in several ways, with their flags."""
        return InputError(f"{self.name}: {finding}. {advice(readings)}")

    def fault(self, row: int, index: int | None, problem: str) -> InputError:
        """Return the refusal of a row or a cell. One that names no flag gets ``--ignore-rows``."""
        place = "" if index is None else f", {self.describe(index)}"
        remedy = "" if "‹" in problem else f"; mend it, or use {self.options.ignoring(row)}"
        return InputError(f"{self.name}, row {row}{place}{problem}{remedy}")

    def named(self, wanted: str) -> list[int]:
        """Return the columns that have this name, in the first row of the header that has it."""
        matches = (
            [index for index, name in enumerate(row) if name and same_name(name, wanted)]
            for row in self.header.rows
        )
        return next(filter(None, matches), [])

    def index(self, wanted: str | int, flag: str) -> int:
        """Return the column that a flag gives, by its name or by its number."""
        wanted = str(wanted)
        if len(matches := self.named(wanted)) > 1:
            raise InputError(
                f"{self.name}: {len(matches)} columns are named {quoted(wanted)}; pick one with "
                f"{with_value(flag, matches[0] + 1)} or {with_value(flag, matches[1] + 1)}"
            )
        if matches:
            return matches[0]
        if wanted.strip() in map(str, range(1, len(self.names) + 1)):
            return int(wanted) - 1
        folded = {name.casefold()[:200]: index for index, name in enumerate(self.names)}
        near = [name for name in folded if wanted.casefold() in name][:1]
        near = near or difflib.get_close_matches(wanted.casefold()[:200], folded, 1)
        hint = f"; did you mean {self.flag(flag, folded[near[0]])}?" if near else ""
        raise InputError(
            f"{self.name}: {flag} has {quoted(wanted)}, which is not a column; "
            f"{self.listing()}{hint}"
        )

    def _condition(self, text: str) -> tuple[int, str]:
        """Return the column and the value of ``--only``. Either may hold an equals sign."""
        splits = [(text[:at], text[at + 1 :]) for at, sign in enumerate(text) if sign == "="]
        if not splits:
            raise InputError(f"‹only›: {quoted(text)} must be written COLUMN=VALUE")
        name, value = next((split for split in splits if self.named(split[0])), splits[0])
        return self.index(name, "‹only›"), value

    def unused(self, names: frozenset[str] | None = None) -> list[int]:
        """Return the columns that no flag and no role has taken; or only those with these names."""
        taken = self.roles.keys() | self.ignored | self.only.keys()
        return [
            index
            for index, name in enumerate(self.names)
            if index not in taken and (name or any(self.sample[index]))
            if names is None or name_key(name) in names
        ]

    def take(
        self,
        role: str,
        flag: str,
        wanted: str | int | None,
        names: frozenset[str] = frozenset(),
        *,
        variants: bool = False,
    ) -> int | None:
        """Give a role to the column that a flag gives, or else to one with a documented name.

        Any other column with such a name, or with `variants` of one, must then agree with it.
        """
        if wanted is not None:
            if (index := self.index(wanted, flag)) in self.roles:
                raise InputError(
                    f"{self.name}: {self.describe(index)} holds the {self.roles[index]}, so it "
                    f"cannot also be given to {flag}"
                )
        else:
            free = [i for i in range(len(self.names)) if i not in self.roles.keys() | self.ignored]
            if not (matches := [i for i in free if name_key(self.names[i]) in names]):
                return None
            self._found_by_name[index := min(matches, key=self._may_have_unit)] = flag
            matches += [i for i in self.unused() if variants and is_variant(self.names[i], names)]
            for other in sorted(set(matches) - {index}):
                self.twins.append((index, other, role, flag))
                self.roles[other] = f"the same {role}"
        self.roles[index] = role
        return index

    def need(self, role: str, flag: str, wanted: Any, names: frozenset[str], shape: str) -> int:
        """Do as `take` does, but refuse a table that has no such column, and show its `shape`."""
        if (index := self.take(role, flag, wanted, names, variants=role == "reports")) is None:
            raise OtherColumnsError(
                f"{self.name}: no column is plainly the {role}, as in {shape}; {self.listing()}"
            )
        return index

    def _may_have_unit(self, index: int) -> bool:
        others = (row[index] for row in self.header.rows[1:])
        return may_have_unit(self.names[index]) or any(map(names_a_unit, others))

    def check_unit(self, index: int) -> None:
        """Refuse a column that was found by its name, if a remark in that may be a unit."""
        if index not in self._found_by_name or not self._may_have_unit(index):
            return
        way, flag = "", self._found_by_name[index]
        if flag != "‹ignore_column›":
            way = " " + advice({"they need no scaling": self.flag(flag, index)})
        raise InputError(
            f"{self.name}: the heading of {self.describe(index)} may give a unit; "
            f"write its numbers in full, as 12000 or 2%, under a name with none.{way}"
        )

    def numbers(self, index: int) -> list[float]:
        """Return the numbers among a column's first cells, and the codes of any labelled ones."""
        codes = {label: code for code, label in self.grid.labels.get(index, {}).items()}
        return floats(x if is_number(x) else codes.get(x, x) for x in self.sample[index])

    def holds_numbers(self, index: int) -> bool:
        """Return whether a column's first cells are numbers, where they are filled."""
        cells = [cell for cell in self.sample[index] if cell and cell != "NA"]
        return bool(cells) and all(map(is_number, cells))

    @cached_property
    def notation(self) -> Notation:
        """How the numeric columns write their numbers. It is asked for once they are all known."""
        if self.options.mark:
            return Notation(self.options.mark, stated=True)
        # Where a comma is the decimal mark, programs put something else between the cells.
        cells = (cell for index in self.numeric for cell in self.sample[index])
        return Notation.shown_by(cells, points_are_usual=self.grid.separator in (",", " "))

    def summary(self) -> str:
        """Return one printable line that says what was read, and accounts for every other row."""
        parts = [", ".join(f"{role} from {self.describe(i)}" for i, role in self.roles.items())]
        if unused := sorted({*self.unused(), *self.ignored} - self.roles.keys()):
            listed = ", ".join(map(self.describe, unused))
            parts.append(f"not used: {listed if len(unused) < 6 else f'{len(unused):,} columns'}")
        if self.notation.mark == ",":
            parts.append("decimal commas")
        parts += [*self.grid.notes, *self.notes]
        if len((header := self.header).rows) > 1:
            parts.append(f"a header of {len(header.rows)} rows")
        above = header.start - header.titles - len(header.rows) * any(self.names)
        above -= sum(map(self.options.ignores, range(1, self.first_row)))
        for count, kind in ((header.titles, "title"), (above + self.blank_rows, "blank")):
            if count > 0:
                parts.append(f"{counted(count, f'{kind} row')} skipped")
        if self.options.ignored_rows:
            parts.append(f"rows ignored as asked: {self.options.rows_text()}")
        if self.only:
            conditions = ", ".join(map(quoted, self.options.conditions))
            parts.append(f"only {conditions}, which left out {counted(self.other_rows, 'row')}")
        sheet = f", sheet {quoted(self.grid.sheet)}" if self.grid.sheet else ""
        return f"{self.name}{sheet}: {'; '.join(parts)}"
