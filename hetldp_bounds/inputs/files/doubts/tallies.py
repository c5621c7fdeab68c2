"""Do the columns of a table of yes and totals add up? If not, the rest is not all "no"."""

from collections.abc import Iterator

from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.headers import names_covariate, names_id
from hetldp_bounds.inputs.files.options import as_argument
from hetldp_bounds.inputs.files.table import SourceTable


def may_count_noes(table: SourceTable, column: int) -> bool:
    """Return whether a column named "No" holds counts, and does not number the rows."""
    preview = table.preview[column]
    numbers_rows = preview.numbers[:1] == [1] and (preview.is_serial or column == 0)
    return any(map(str.isdigit, "".join(preview.filled))) and not numbers_rows


def uneven_total(table: SourceTable, row: int, no: int, parts: int, total: int) -> Doubt:
    """Return the doubt about a row whose answers sum to `parts`, and not to its total."""
    layout = table.layout
    finding = (
        f"in row {row}, yes and no add up to {parts:,}, but the total is {total:,}, and the whole "
        "of the total that is not yes would count as no"
    )
    readings = {
        "the others gave no answer": "--count-column 'none'",
        f"{layout.describe(no)} does not count the noes": f"--ignore-column {layout.argument(no)}",
    }
    # As the first column, "No" may be a site's number. A total that the user named is meant.
    return Doubt(finding, readings, unlikely=no > 0 and table.options.count_column is None)


def unused_tallies(table: SourceTable, yes: int, total: int) -> Iterator[Doubt]:
    """Yield a doubt if an unused column may count refusals, or noes that leave some over."""
    preview, layout = table.preview, table.layout
    yeses, totals = preview[yes].numbers, preview[total].numbers
    if not len(yeses) == len(totals) == preview.rows:
        return
    rest = [whole - part for part, whole in zip(yeses, totals, strict=True)]
    percents = [100 * part / max(whole, 1) for part, whole in zip(yeses, totals, strict=True)]
    # The labels of a table's rows stand before its counts.
    columns = [i for i in table.unused() if i > min(yes, total) and preview[i].name]
    if any(preview[index].numbers == rest for index in columns):
        return
    for index in columns:
        column, values = preview[index], preview[index].numbers
        if len(values) < preview.rows or not any(values) or "%" in column.name + column.cells[0]:
            continue
        if column.is_serial or names_id(column.name) or names_covariate(column.name):
            continue
        is_percent = all(abs(a - b) <= 0.5 for a, b in zip(values, percents, strict=True))
        fits = all(0 <= a <= b and not a % 1 for a, b in zip(values, rest, strict=True))
        if fits and not is_percent:
            finding = (
                f"the whole of the total that is not yes was counted as no, but "
                f"{layout.describe(index)} may count a part of it"
            )
            name = as_argument(column.name)
            readings = {
                "it counts the noes": f"--no {name} --count-column 'none'",
                "it counts users in the total who gave no answer": f"--missing {name}",
                "it does neither": f"--ignore-column {layout.argument(index)}",
            }
            yield Doubt(finding, readings)
            return
