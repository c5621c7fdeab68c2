"""The scalar lower bounds, on one of the metrics."""

from hetldp_bounds.symbols import t
from hetldp_bounds.tasks.mean import Mean
from hetldp_bounds.tasks.metrics import Metrics
from hetldp_bounds.theorems.reductions import Embedding, chain_bounds

_ONE = Embedding(
    Metrics.name,
    "one metric",
    "One metric, with the others held fixed, is such a scalar problem.",
    1,
    t,
    {"task": Mean.name, "metrics": 2},
)

BOUNDS = chain_bounds("metric", _ONE)
