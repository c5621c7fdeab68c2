"""The scalar lower bounds, on two of the items."""

from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE
from hetldp_bounds.symbols import t
from hetldp_bounds.theorems.lemmas.reductions import Embedding, reduced
from hetldp_bounds.theorems.mean import chain_lattice, chain_lower, population_lower

_PAIR = Embedding(
    "histogram",
    "two items",
    "Two items, of frequencies f and 1 − f, are such a scalar problem with the mean 2f − 1.",
    2,
    2 * t,
    {"dim": 2},
)
_CHAIN = reduced(chain_lower.BOUND, "pair_chain_lower", _PAIR, DIM_ABOVE_ONE)

BOUNDS = (
    _CHAIN,
    reduced(chain_lattice.BOUND, "pair_chain_lattice", _PAIR, DIM_ABOVE_ONE, anchor=_CHAIN),
    reduced(population_lower.CHAIN, "pair_population_lower", _PAIR, DIM_ABOVE_ONE),
)
