"""The scalar lower bounds, on two of the items."""

from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.reductions import Embedding, chain_bounds

_PAIR = Embedding(
    "histogram",
    "two items",
    "Two items, of frequencies f and 1 − f, are such a scalar problem with the mean 2f − 1.",
    2,
    2 * t,
    {"dim": 2},
)

BOUNDS = chain_bounds("pair", _PAIR, DIM_ABOVE_ONE)
