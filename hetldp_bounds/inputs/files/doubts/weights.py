"""Does the file have survey weights, which the estimate does not use?"""

import math
from collections.abc import Iterator

from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.headers import hints_at_eps, names_body_size, names_weight
from hetldp_bounds.inputs.files.table import SourceTable


def unused_weights(table: SourceTable, users: int | None, yes: int | None) -> Iterator[Doubt]:
    """Yield a doubt if unused columns look like weights. `users` and `yes` are counts, if any."""
    layout = table.layout
    found = [index for index in table.unused() if _holds_weights(table, index, users, yes)]
    if found and any(map(names_body_size, layout.names)):
        found = [index for index in found if max(table.preview[index].numbers) <= 20]
    if found:
        finding = (
            f"{layout.describe(found[0])} may hold survey weights, but they were not applied: the "
            "estimate is for the people who answered, and may be biased for the population"
        )
        flags = " ".join(f"--ignore-column {layout.argument(index)}" for index in found[:100])
        readings = {
            "it holds them": f"--weight-column {layout.argument(found[0])}",
            "the unweighted estimate is the one you want": flags,
        }
        yield Doubt(finding, readings)


def _holds_weights(table: SourceTable, index: int, users: int | None, yes: int | None) -> bool:
    preview = table.preview
    column, values = preview[index], preview[index].numbers
    if not values or min(values) < 0 or hints_at_eps(column.name):
        return False
    counts = [1.0] * len(values) if users is None else preview[users].numbers
    if users is not None and len(counts) == len(values) and _in_proportion(values, counts):
        # Each group's own share of the users changes nothing, and equal weights on groups may.
        return False
    if len(set(values)) == 1 and preview.is_complete and (users is None or values[0] == 1):
        return False
    if names_weight(column.name):
        of_bodies = (
            users is None and column.distinct >= 10 and 30 <= min(values) < max(values) < 350
        )
        return not of_bodies
    if users is not None and len(values) > 1 and abs(sum(values) - 100) < 0.5:
        return "%" in column.name + column.cells[0] and not _are_rates(table, index, users, yes)
    if len(counts) != len(values) or not any(value % 1 for value in values) or min(values) == 0:
        return False
    if users is not None and _are_rates(table, index, users, yes):
        return False
    # Weights are scaled to sum to 1, or to average 1.
    mean = sum(v * count for v, count in zip(values, counts, strict=True)) / max(sum(counts), 1)
    if not preview.is_complete:
        return column.distinct > 1 and abs(mean - 1) < 0.1
    return abs(sum(values) - 1) < 0.005 or (sum(counts) >= 10 and abs(mean - 1) < 0.02)


def _are_rates(table: SourceTable, index: int, users: int, yes: int | None) -> bool:
    """Return whether a column holds each group's share of yeses."""
    values, totals = table.preview[index].numbers, table.preview[users].numbers
    if yes is None or not len(yeses := table.preview[yes].numbers) == len(values) == len(totals):
        return False
    return _in_proportion(values, [a / max(b, 1) for a, b in zip(yeses, totals, strict=True)])


def _in_proportion(values: list[float], others: list[float]) -> bool:
    scale = sum(others) / (sum(values) or 1)
    return all(
        math.isclose(value * scale, other, rel_tol=0.02)
        for value, other in zip(values, others, strict=True)
    )
