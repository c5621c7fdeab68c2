"""Finds the header and the ε column among a source's first rows."""

from collections.abc import Callable
from dataclasses import dataclass

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.grid import Grid, Row
from hetldp_bounds.inputs.files.headers import hints_at_eps, is_value, names_eps, same_name
from hetldp_bounds.inputs.files.options import Options


@dataclass
class Layout:
    """A table in a grid. With no header, `names` are empty strings."""

    name: str
    grid: Grid
    names: list[str]
    titles: list[Row]
    rows: list[Row]

    def describe(self, index: int) -> str:
        """Return how messages refer to a column."""
        name = self.names[index].strip()
        return f"column {quoted(name, 40) if name else index + 1}"

    def listing(self) -> str:
        """Return the columns' names, for a message."""
        if not any(self.names):
            return f"it has no header, and {len(self.names)} column(s)"
        shown = ", ".join(quoted(name.strip(), 30) for name in self.names[:8])
        return f"its columns are {shown}" + ", …" * (len(self.names) > 8)

    def find(
        self, wanted: str | None, likely: Callable[[str], object], what: str, flag: str, *taken: int
    ) -> int | None:
        """Return the column that the user named or numbered, or else the one likely column."""
        columns = dict(enumerate(self.names))
        if wanted is None:
            found = [i for i, name in columns.items() if i not in taken and likely(name)]
        else:
            found = (
                [i for i, name in columns.items() if name == wanted]
                or [i for i, name in columns.items() if same_name(name, wanted)]
                or [i for i in columns if str(i + 1) == wanted.strip()]
            )
            if not found:
                raise InputError(
                    f"{self.name}: {flag} {quoted(wanted)} is not a column; {self.listing()}"
                )
            if found[0] in taken:
                raise InputError(f"{self.name}: {flag} {quoted(wanted)} is a column already in use")
        if len(found) > 1:
            raise InputError(
                f"{self.name}: {self.describe(found[0])} and {self.describe(found[1])} may each "
                f"hold {what}; pick one with {flag}, by name or by number "
                f"({found[0] + 1} or {found[1] + 1})"
            )
        return found[0] if found else None


def find_layout(name: str, grids: list[Grid], options: Options) -> tuple[Layout, int]:
    """Return the table in the likeliest grid, and the index of its ε column."""
    grid, header = _choose(name, grids, options)
    if grid.sheet is not None:
        name += f", sheet {quoted(grid.sheet)}"
    rows = _filled(grid)
    if header is None:
        start = next((i for i, (_, cells) in enumerate(rows) if not _is_comment(cells)), len(rows))
        if start < len(rows) and _is_header(rows[start]):
            header = start
    if header is not None:
        start = header + 1
    if start == len(rows):
        below = "" if header is None else f" below {quoted(', '.join(rows[header][1]))}"
        raise InputError(f"{name}: there are no rows of data{below}")
    if header is None:
        layout = Layout(name, grid, [""] * len(_trim(rows[start][1])), rows[:start], rows[start:])
    else:
        names = rows[header][1]
        layout = Layout(name, grid, _trim(names) or names, rows[:header], rows[start:])
    column = _eps_column(layout, options)
    for number, cells in layout.titles:
        labelled = cells[0].rstrip().endswith(":") or _is_comment(cells)
        if len(cells) >= len(layout.names) and is_value(cells[column]) and not labelled:
            raise InputError(
                f"{name}, row {number}: {quoted(cells[column])} looks like an ε, but is above the "
                f"header; move it, or leave it out with --ignore-rows {number}"
            )
    return layout, column


def _eps_column(layout: Layout, options: Options) -> int:
    column = layout.find(options.column, hints_at_eps, "ε", "--column")
    if column is not None and (options.column is not None or names_eps(layout.names[column])):
        return column
    if any(layout.names):
        raise InputError(
            f"{layout.name}: no column is plainly ε; {layout.listing()}; pick one with --column, "
            "or leave out a title with --ignore-rows"
        )
    used = {i for _, cells in layout.rows for i, cell in enumerate(cells) if cell.strip()}
    if len(used) <= 1:
        return min(used, default=0)
    number, cells = next((r for r in layout.rows if len(_trim(r[1])) > 1), layout.rows[0])
    if len(cells) == 2 and all(cell.isdigit() for cell in cells):
        raise InputError(
            f"{layout.name}, row {number}: {quoted(','.join(cells))} may be one number or two; "
            f"for {quoted('.'.join(cells))} add --decimal comma, and for two pick ε with "
            "--column 1 and any counts with --count-column 2"
        )
    raise InputError(
        f"{layout.name}, row {number}: there are several columns and no header; give one ε a row, "
        "pick ε with --column 1 and any counts with --count-column 2, "
        f"or leave out a title with --ignore-rows {number}"
    )


def _choose(name: str, grids: list[Grid], options: Options) -> tuple[Grid, int | None]:
    found = [(grid, _header(_filled(grid), options)) for grid in grids]
    headed = [(grid, header) for grid, header in found if header is not None]
    if grids[0].sheet is not None:
        sheets = [grid for grid, (_, score) in headed if score[0] or score[1]]
        sheets = sheets or [grid for grid in grids if _filled(grid)]
        if len(sheets) > 1:
            raise InputError(
                f"{name}: sheets {quoted(sheets[0].sheet)} and {quoted(sheets[1].sheet)} may each "
                "hold the table; pick one with --sheet"
            )
        grids = sheets or grids
        headed = [pair for pair in headed if pair[0] is grids[0]]
    if not headed:
        return grids[0], None

    def merit(pair: tuple[Grid, tuple[int, tuple[int, ...]]]) -> tuple[object, ...]:
        # Spaces split names too, so they come last. A lone column is not split at commas.
        grid, (_, score) = pair
        return score[:4], grid.separator != " ", score[4:], grid.separator == "\t"

    grid, (index, _) = max(headed, key=merit)
    return grid, index


def _header(rows: list[Row], options: Options) -> tuple[int, tuple[int, ...]] | None:
    """Return the index of the row most like a header with an ε column, and its score."""
    best = None
    for index, (number, cells) in enumerate(rows):
        wanted = options.column
        if wanted is None or wanted.strip().isdigit():
            columns = [i for i, cell in enumerate(cells) if hints_at_eps(cell)]
        else:
            columns = [i for i, cell in enumerate(cells) if same_name(cell, wanted)]
        if not columns and number > 0:
            continue
        below = [row for _, row in rows[index + 1 : index + 4]]
        has_values = any(is_value(_cell(row, i)) for row in below for i in columns)
        score = (
            has_values,
            any(names_eps(cells[i]) for i in columns),
            not any(map(is_value, cells)),
            any(len(row) == len(cells) for row in below),
            len(cells),
            any(is_value(_cell(row, i)) for row in below[:1] for i in columns),
        )
        if best is None or score > best[1]:
            best = index, score
        if number == 0 or (score[2] and score[5]):
            break
    return best


def _filled(grid: Grid) -> list[Row]:
    rows = [(number, cells) for number, cells in grid.head if number == 0 or _trim(cells)]
    # numpy.savetxt writes "# eps count" above columns that are split at spaces.
    if len(rows) > 1:
        (number, cells), (_, below) = rows[:2]
        if cells[:1] == ["#"] and len(cells) == len(below) + 1 and any(map(names_eps, cells)):
            rows[0] = number, cells[1:]
    return rows


def _is_comment(cells: list[str]) -> bool:
    """Return whether a row is a comment, which a spreadsheet's #N/A or #REF! is not."""
    return cells[0].strip() == "#" or cells[0].lstrip().startswith(("# ", "##"))


def _is_header(row: Row) -> bool:
    """Return whether a first row holds names, rather than values or a value that is missing."""
    cells = [cell.strip().lower() for cell in _trim(row[1])]
    missing = len(cells) == 1 and cells[0] in ("(missing)", "na", "n/a", "nan", "null", "#n/a")
    return not missing and not any(is_value(cell) or cell[:1].isdigit() for cell in cells)


def _trim(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)]


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
