"""A table's header and first rows, and how its columns are looked up and named."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass, field

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.grid import Grid, Row
from hetldp_bounds.inputs.files.headers import same_name
from hetldp_bounds.inputs.files.options import Options, as_argument


@dataclass
class Layout:
    """A table in a grid.

    Attributes
    ----------
    name : str
        How messages refer to the source.
    names : list of str
        Each column's name, which is empty if there is no header.
    titles : list of (int, list of str)
        The rows above the header.
    more_headers : list of (int, list of str)
        The header's other rows, such as the questions' text. A flag may name a column by them.
    rows : list of (int, list of str)
        The first rows of data.
    ignored : set of int
        The columns that the user set aside.
    """

    name: str
    grid: Grid
    names: list[str]
    titles: list[Row]
    more_headers: list[Row]
    rows: list[Row]
    ignored: set[int] = field(default_factory=set)

    def describe(self, index: int) -> str:
        """Return how messages refer to a column."""
        name = self.names[index].strip()
        return f"column {quoted(name, 40) if name else index + 1}"

    def argument(self, index: int) -> str:
        """Return how advice names a column after a flag: by a short name, or else by number."""
        name = self.names[index]
        simple = 0 < len(name.strip()) <= 40 and name.isprintable() and name != "none"
        unique = simple and sum(same_name(name, other) for other in self.names) == 1
        return as_argument(name) if unique else str(index + 1)

    def listing(self) -> str:
        """Return the columns' names, for a message."""
        if not any(self.names):
            return f"it has no header, and {len(self.names)} column(s)"
        shown = ", ".join(quoted(name.strip(), 30) for name in self.names[:8])
        more = f" and {len(self.names) - 8:,} more" * (len(self.names) > 8)
        return f"its columns are {shown}{more}{self.encoding_hint()}"

    def encoding_hint(self) -> str:
        """Return a remark for a message that quotes text whose encoding was guessed."""
        return " (if that looks garbled, name the file's --encoding)" * self.grid.guessed_encoding

    def matching(self, likely: Callable[[str], object], *taken: int | None) -> list[int]:
        """Return the columns whose names fit, other than those taken or set aside."""
        skipped = {*taken, *self.ignored}
        return [i for i, name in enumerate(self.names) if i not in skipped and likely(name)]

    def named(self, wanted: str) -> list[int]:
        """Return the columns that have this name in a row of the header, or else this number."""
        width = len(self.names)
        for names in (self.names, *(cells[:width] for _, cells in self.more_headers)):
            exact = [i for i, name in enumerate(names) if name == wanted]
            if found := exact or [i for i, name in enumerate(names) if same_name(name, wanted)]:
                return found
        return [i for i in range(width) if str(i + 1) == wanted.strip()]

    def find(
        self,
        wanted: str | None,
        likely: Callable[[str], object] | None,
        what: str,
        flag: str,
        *taken: int | None,
    ) -> int | None:
        """Return the column that the user named or numbered, or else the one likely column."""
        if wanted is None:
            found = self.matching(likely, *taken) if likely else []
        elif not (found := self.named(wanted)):
            raise InputError(
                f"{self.name}: {flag} has {quoted(wanted)}, which is not a column; "
                + self._nearest(wanted, flag)
            )
        elif found[0] in taken:
            raise InputError(f"{self.name}: {flag} has {quoted(wanted)}, a column already in use")
        if len(found) > 1:
            first, second = found[:2]
            raise InputError(
                f"{self.name}: {self.describe(first)} and {self.describe(second)} may each hold "
                f"{what}; pick one with {flag} {self.argument(first)} or "
                f"{flag} {self.argument(second)}"
            )
        return found[0] if found else None

    def _nearest(self, wanted: str, flag: str) -> str:
        names = [name.casefold()[:300] for name in self.names[:5000]]
        near = [name for name in names if len(wanted) > 3 and wanted.casefold() in name]
        if not (near := near or difflib.get_close_matches(wanted.casefold()[:300], names, 1, 0.8)):
            return self.listing()
        index = names.index(near[0])
        return f"the nearest is {self.describe(index)}, which is {flag} {self.argument(index)}"

    def refuse_data_above(
        self, column: int, holds: Callable[[str], object], what: str, options: Options
    ) -> None:
        """Refuse to skip, as a title, a row that has a value in this column."""
        for number, cells in self.titles:
            if len(cells) >= len(self.names) and holds(cells[column]) and not is_remark(cells):
                raise InputError(
                    f"{self.name}, row {number}: {quoted(cells[column])} looks like {what}, but is "
                    f"above the header; move it, or leave it out with {options.ignoring(number)}"
                )


def is_comment(cells: list[str]) -> bool:
    """Return whether a row is a comment, which a spreadsheet's #N/A or #REF! is not."""
    return cells[0].strip() == "#" or cells[0].lstrip().startswith(("# ", "##"))


def is_remark(cells: list[str]) -> bool:
    """Return whether a row is a comment, or a labelled note such as "Rows:, 200"."""
    return is_comment(cells) or cells[0].rstrip().endswith(":")
