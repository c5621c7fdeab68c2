"""The upper tail of one binomial count."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import betainc, xlog1py

from hetldp_bounds.core.sample import Array

# The most users for whom the incomplete beta function is trusted.
MOST_EXACT = 10**12


def tail_error(users: Any) -> Any:
    """Return a relative error that scipy's binomial tail stays within, for this many users.

    Its error grows in proportion to the users. tests/core/test_binomial.py measures it against
    mpmath, and docs/proofs/README.md gives the figures.
    """
    return 1e-12 + 1e-15 * users


def log_tail(heads: Array, users: Array, chance: Array) -> Array:
    """Return the logarithm of the chance of `heads` or more, never rounded down.

    It is the exact tail with a margin for rounding. Where that underflows, or the users are too
    many, it is Chernoff's bound.
    """
    chance = np.minimum(chance * (1 + 2e-15), 1)
    some, few = np.maximum(heads, 1), users <= MOST_EXACT
    exact = betainc(np.where(few, some, 1), np.where(few, users - some + 1, 1), chance)
    exact = np.minimum(exact * (1 + tail_error(users)), 1)
    with np.errstate(all="ignore"):
        mean = users * chance
        over = heads - mean
        surprise = xlog1py(heads, over / mean) + xlog1py(users - heads, -over / (users - mean))
        chernoff = np.where(over > 0, np.fmin(1e-14 * over - surprise, 0), 0)
        return np.where(heads < 1, 0, np.where(few & (exact > 1e-290), np.log(exact), chernoff))
