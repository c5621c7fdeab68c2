"""Are the answers about several metrics, which one estimate would pool?"""

from collections.abc import Iterator

from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.headers import same_name
from hetldp_bounds.inputs.files.table import SourceTable


def pooled_metrics(table: SourceTable) -> Iterator[Doubt]:
    """Yield a doubt if an unused column names several metrics, as in ``eps,metric,yes,total``."""
    layout = table.layout
    for index in table.unused():
        if same_name(layout.names[index], "metric") and table.preview[index].distinct > 1:
            column = layout.argument(index)
            readings = {
                "a plan for several metrics was run": "--plan with its file",
                "each is a randomized response at the ε shown": f"--by {column}",
                "they are all one question": f"--ignore-column {column}",
            }
            finding = f"{layout.describe(index)} names several metrics, whose answers were pooled"
            yield Doubt(finding, readings)
