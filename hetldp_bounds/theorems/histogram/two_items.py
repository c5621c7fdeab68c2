"""The scalar lower bounds, on two of the items."""

from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.reductions import Embedding, reduced
from hetldp_bounds.theorems.mean import chain_lattice, chain_lower, van_trees_lower

_PAIR = Embedding(
    "histogram",
    "two items",
    "Two items are a scalar problem for the mean 2f − 1, with this error.",
    2,
    2 * t,
)
_CHAIN = reduced(chain_lower.BOUND, "pair_chain_lower", _PAIR, DIM_ABOVE_ONE)

BOUNDS = (
    _CHAIN,
    reduced(chain_lattice.BOUND, "pair_chain_lattice", _PAIR, DIM_ABOVE_ONE, anchor=_CHAIN),
    reduced(van_trees_lower.BOUND, "pair_van_trees_lower", _PAIR, DIM_ABOVE_ONE),
)
