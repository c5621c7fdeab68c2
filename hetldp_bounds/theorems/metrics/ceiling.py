"""The most that one ε-LDP report can tell about many fair signs together.

This is step 3 of docs/proofs/signs_lower.md.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import erfcx

from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.notation import eps_j, j

# Past this ε the search loses its digits, and √(2ε) + 1 stands in for the third bound.
_LARGEST_EPS = 1e9
# Past this the closed forms of the normal's partial moments cancel, and a bound stands in.
_FAR = 12.0


def _cubic_bound(c: Array) -> tuple[Array, Array]:
    """Return the g that suits `c`, and the logarithm of (4/27)·E(G − c)₊³/(g − c)², rounded up."""
    mills = math.sqrt(math.pi / 2) * erfcx(c / math.sqrt(2))
    # E(G − c)₊² and E(G − c)₊³, over the normal density at c.
    second = np.where(c < _FAR, (1 + c * c) * mills - c, 2 / c**3)
    third = np.where(c < _FAR, (c * c + 2 - c * (c * c + 3) * mills) * (1 + 1e-8), 6 / c**4)
    gap = 2 * third / (3 * second)
    return c + gap, np.log(4 * third / (27 * gap**2 * math.sqrt(2 * math.pi))) - c * c / 2


@lru_cache(maxsize=64)
def _ceiling(levels: bytes) -> dict[str, Array]:
    given = np.frombuffer(levels)
    eps = np.minimum(given, _LARGEST_EPS)
    log_gain = eps + np.log(-np.expm1(-eps))

    def too_small(c: Array) -> Array:
        g, log_bound = _cubic_bound(c)
        return ~(log_gain + log_bound <= np.log(g))

    with np.errstate(all="ignore"):
        c = bisect(too_small, -3.0, np.sqrt(2 * eps) + 1)[1]
        cubic = np.where(given > eps, np.sqrt(2 * given) + 1, _cubic_bound(c)[0])
        square = np.where(eps <= math.log(3), np.tanh(eps / 2), np.sqrt(np.expm1(eps) / 8))
    return {"c_3": c, "g_3": cubic, "g": np.minimum(square, cubic)}


def ceiling(eps: Array) -> dict[str, Array]:
    """Return the values for `define_ceiling`. "g" bounds the norm of a report's score."""
    return _ceiling(np.asarray(eps, float).tobytes())


def define_ceiling(let: Definitions, eta: Any) -> Any:
    """Define and return g in tier j, whose tanh(ε/2) is `eta`."""
    gain = sp.exp(eps_j) - 1
    c = let("c_3", "the point from which a third moment is taken, which is searched", by=j)[j]
    cubic = let("g_3", "the bound on the score from that moment; a larger one is valid", by=j)[j]
    density = sp.exp(-(c**2) / 2) / sp.sqrt(2 * sp.pi)
    third = (c**2 + 2) * density - c * (c**2 + 3) * no.Phi(-c)
    let.such_that(cubic, no.equal(4 * gain * third / (27 * (cubic - c) ** 2), cubic))
    square = no.either(eta, no.at_most(gain, 2), sp.sqrt(gain / 8))
    return let("g", "the largest norm of a report's score", no.least(square, cubic), by=j)[j]
