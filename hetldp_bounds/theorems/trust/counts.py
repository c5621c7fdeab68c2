"""The δ of one randomized response that hides in a count of coins.

The numbered steps are those of the lemma in docs/proofs/shuffle_rr.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from scipy.special import expit, expm1, log1p

from hetldp_bounds.core.roots import edge
from hetldp_bounds.core.sample import Array
from hetldp_bounds.statements.claim import Claim
from hetldp_bounds.statements.definitions import Definitions
from hetldp_bounds.statements.derivation import Hypothesis

# Further honest users are left out, which is safe. Above that ε, shuffling is taken to gain
# nothing.
MOST_HIDING, MOST_LOCAL_EPS = 10**12, 60.0
LEAST_EPS_SHOWN = 1e-12
_FEWEST_POINTS, _MOST_FREQUENCIES = 129, 512
# The fields of a bound on privacy, which proves nothing about an error.
ABOUT_PRIVACY: dict[str, Any] = {
    "task": "mean",
    "side": "upper",
    "trust": "shuffler",
    "judge": lambda *_: Claim(-math.inf),
    "needs": (Hypothesis("a δ, as `hetldp trust` takes", test=lambda _: False),),
}


def others_among(honest: int) -> int:
    """Return how many other users are counted as hiding one of so many honest users."""
    return min(max(honest - 1, 0), MOST_HIDING)


def deltas(
    local_eps: float, eps: float, ones: Array, zeros: Array, flip: float, smallest: float
) -> Array:
    """Bound δ at `eps` for a randomized response at `local_eps` that is added to a count.

    The count has so many `ones` and `zeros`, each of which is flipped with the chance `flip`. The
    bound is always valid, and is close for any δ down to `smallest`.
    """
    if eps >= local_eps:
        return np.zeros(len(ones))
    # Step 1: δ is the largest of a·T(s − 1) − b·T(s), where T is the count's upper tail.
    a, b_less_a = -expit(local_eps) * math.expm1(eps - local_eps), math.expm1(eps)
    tilt, log_odds = math.log1p(b_less_a / a), math.log(flip) - math.log1p(-flip)

    def tilted(by: float) -> tuple[Array, Array]:
        """Return the mean of the count less its ones, and its variance, under a tilt."""
        up, down = expit(log_odds + by), expit(log_odds - by)
        stays_down, stays_up = expit(-log_odds - by), expit(by - log_odds)
        return zeros * up - ones * down, zeros * up * stays_down + ones * down * stays_up

    # Step 2: the best s − 1 is the tilted mode, which is next to the tilted mean.
    mean, variance = tilted(tilt)
    modes = np.floor(mean)[:, None] + np.arange(2)
    # Step 3: the trapezoid rule on a circle of this log radius, less its negative aliases.
    radius = max(tilt, 1 / max(math.sqrt(variance.max()) / 1.5, 1))
    variance = tilted(radius)[1]
    points = max(18 * math.sqrt(variance.max()), (eps + 14 - math.log(smallest)) / radius)
    points = max(_FEWEST_POINTS, 2 * math.ceil(points / 2) + 1)
    reach = math.acos(max(1 - 45 / max(variance.min(), 1), -1)) * points / (2 * math.pi)
    kept, is_narrow = min(math.ceil(reach), points // 2), 4 * variance < variance.max()
    if kept > _MOST_FREQUENCIES and is_narrow.any():  # No one circle suits all these counts.
        each = np.empty(len(ones))
        for rows in (is_narrow, ~is_narrow):
            each[rows] = deltas(local_eps, eps, ones[rows], zeros[rows], flip, smallest)
        return each
    kept = min(kept, _MOST_FREQUENCIES)
    w = radius + 2j * math.pi / points * np.arange(kept + 1)
    with np.errstate(all="ignore"):
        logs = np.outer(ones, log1p(flip * expm1(-w))) + np.outer(zeros, log1p(flip * expm1(w)))
        powers = np.exp(logs[:, None, :] - modes[:, :, None] * w)
        shares = np.append(1, np.full(kept, 2)) / points
        sums = (powers @ (shares * (a - b_less_a / expm1(w)))).real
        sizes = np.abs(powers) @ (shares * (a + b_less_a / np.abs(expm1(w))))
        rounding = (1e-10 + 1e-14 * np.abs(w[-1]) * flip * (ones + zeros))[:, None] * sizes
        # Step 4: the frequencies that were left out.
        decay = np.exp(-2 * variance * math.sin(math.pi * kept / points) ** 2)
        largest = powers[:, :, 0].real * (a + b_less_a / math.expm1(radius))
        left_out = largest * decay[:, None] if kept < points // 2 else 0
        aliases = b_less_a / expm1(radius * points)
        return np.fmin((sums + rounding + left_out).max(axis=1) + aliases, a * (1 + 1e-12))


def least_eps(delta_at: Callable[[float], float], local_eps: float, delta: float) -> float:
    """Return an ε at which `delta_at` is `delta` or less, within a millionth of the least one."""
    if not LEAST_EPS_SHOWN < local_eps <= MOST_LOCAL_EPS:
        return local_eps
    ends = LEAST_EPS_SHOWN, local_eps
    margin = margin_for(delta_at, delta)
    return float(edge(margin, local_eps / 8, *ends, holds_above=True, precision=1e-6))


def largest_local_eps(delta_at: Callable[[float], float], eps: float, delta: float) -> float:
    """Return about the largest local ε at which `delta_at` is `delta` or less."""
    if not LEAST_EPS_SHOWN < eps < MOST_LOCAL_EPS:
        return eps
    margin = margin_for(delta_at, delta)
    return float(edge(margin, eps + 1.5, eps, MOST_LOCAL_EPS, holds_above=False, precision=2e-5))


def margin_for(delta_at: Callable[[float], float], delta: float) -> Callable[[float], float]:
    """Return a function that is positive where `delta_at` is below `delta`."""
    return lambda x: math.asinh(math.log(delta / max(delta_at(x), 1e-300)) / 8)


def define_response(let: Definitions) -> tuple[Any, ...]:
    """Define the other users, the local ε, the chance p, and the lemma's a and b."""
    others = let("m_h", "the other honest users of the tier")
    local = let("epsilon_0", "the local ε, which each of them runs")
    eps = let("epsilon_s", "the ε after shuffling, which is below the local one")
    p = let("p", "the chance of a true answer", 1 / (1 + sp.exp(-local)))
    a = let("a", "the weight of one report fewer", p - sp.exp(eps) * (1 - p))
    b = let("b", "the weight of the count itself", sp.exp(eps) * p - (1 - p))
    return others, local, p, a, b
