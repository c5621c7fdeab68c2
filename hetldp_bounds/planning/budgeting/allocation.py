"""Shares out each tier's users by a linear program, in which information adds up.

The program only proposes. What it proposes is then proved, or not, by the metrics' own bounds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from hetldp_bounds.core.sample import Array

# The means get the same mix of users, unless their own mixes save more than this share.
_WORTH_A_MIX = 0.005
# Of what it would get from a tier if its users mirrored the population, a metric gets this share
# or more. A difference between the tiers can then be seen in every metric, and allowed for.
_FROM_EVERY_TIER = 0.5
# The most variables with which each mean's own mix is tried.
_MOST_VARIABLES = 8000


class Pools(NamedTuple):
    """The ways to report means. In each, users of one `tier` send `size` signs.

    One sign holds `information`. The pools are listed tier by tier.
    """

    tier: Array
    size: Array
    radius: Array
    sign_eps: Array

    @property
    def information(self) -> Array:
        return np.tanh(self.sign_eps / 2) ** 2


class Needs(NamedTuple):
    """The information that each kind of metric needs, and how many `copies` of it there are.

    A kind that `is_mean` gets its information from the pools. Any other has users of its own, and
    a row of `per_user`: the information from one user of each tier. With `in_proportion`, those
    users have the tiers in the proportions of the population.
    """

    information: Array
    copies: Array
    is_mean: Array
    per_user: Array
    in_proportion: bool = False

    def of(self, kinds: Array) -> Needs:
        """Return the needs of these kinds, which may repeat."""
        columns = self.information, self.copies, self.is_mean, self.per_user
        information, copies, is_mean, per_user = (column[kinds] for column in columns)
        return Needs(information, copies, is_mean, per_user, self.in_proportion)


class Allocation(NamedTuple):
    """The `pooled` users of each pool, and for one metric of each kind its `signs` from each pool
    and its `own` users from each tier."""

    pooled: Array
    signs: Array
    own: Array

    def by_tier(self, pools: Pools, copies: Array) -> Array:
        """Return the users who are taken from each tier."""
        return np.bincount(pools.tier, self.pooled, self.own.shape[1]) + copies @ self.own

    def fitted(self, pools: Pools, copies: Array, counts: Array) -> Allocation:
        """Return whole users, in these proportions, who fit within each tier's `counts`."""
        # A number that is whole but for rounding stays whole, while floats can tell.
        nudge = 1 + 1e-14 if counts.max() < 1e11 else 1 - 1e-12
        scale = _ratio(counts, self.by_tier(pools, copies)) * nudge
        pooled = np.floor(self.pooled * scale[pools.tier])
        signs = np.floor(self.signs * _ratio(pooled, self.pooled) * nudge)
        return Allocation(pooled, signs, np.floor(self.own * scale))


class Solved(NamedTuple):
    """The fewest users in all, their allocation, and the share of the `cost` of each kind."""

    n: float
    allocation: Allocation
    cost: Array


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0)


def allocate(shares: Array, pools: Pools, needs: Needs) -> Solved | None:
    """Return the allocation that needs the fewest users, whose tiers have these `shares`."""
    alike, means = _solve(shares, pools, needs, alike=True), np.count_nonzero(needs.is_mean)
    if means < 2 or pools.size.max() == 1 or means * len(pools.size) > _MOST_VARIABLES:
        return alike
    apart = _solve(shares, pools, needs, alike=False)
    return apart if apart and not (alike and alike.n * (1 - _WORTH_A_MIX) < apart.n) else alike


def _solve(shares: Array, pools: Pools, needs: Needs, *, alike: bool) -> Solved | None:
    """Solve the program. With `alike`, every mean takes its signs in the same proportions."""
    tiers, means, others = len(shares), needs.is_mean, ~needs.is_mean
    wanted, copies = needs.information[means], needs.copies[means]
    if alike:
        # For each sign that the neediest mean gets, a pool must hold so many users.
        parts = wanted / wanted.max(initial=0)
        crowding = np.maximum(copies @ parts / pools.size, 1)
        wanted, copies = wanted[np.argsort(wanted)[-1:]], np.ones(min(len(wanted), 1))
    # Each kind's variables are in units of about what it would take, so that they are near 1.
    sign_unit = wanted / (pools.information @ shares[pools.tier])
    own_unit = needs.information[others] / (needs.per_user[others] @ shares)
    unit = copies @ sign_unit + needs.copies[others] @ own_unit
    sign_unit, own_unit = sign_unit / unit, own_unit / unit

    # The variables are n, each pool's users, the means' signs, and the others' own users.
    size, kron, per_share = len(pools.size), sparse.kron, _diagonal(1 / shares)
    in_tier = sparse.csr_matrix((np.ones(size), (pools.tier, np.arange(size))), (tiers, size))
    pool, mean, other = (_diagonal(np.ones(k)) for k in (size, len(wanted), len(own_unit)))
    mixes = kron(other, shares[:, None] if needs.in_proportion else np.eye(tiers))
    taken = kron((needs.copies[others] * own_unit)[None], per_share) @ mixes
    places = kron((copies * sign_unit)[None], _diagonal(crowding if alike else 1 / pools.size))
    from_signs = pools.information / (pools.information @ shares[pools.tier])
    from_own = needs.per_user[others] / (needs.per_user[others] @ shares)[:, None]
    best_sign = np.maximum.reduceat(
        pools.information, np.searchsorted(pools.tier, np.arange(tiers))
    )
    in_proportion = (pools.information @ shares[pools.tier]) / (best_sign @ shares)
    least_signs = np.tile(_FROM_EVERY_TIER * in_proportion * (best_sign > 0), len(wanted))
    least_own = _FROM_EVERY_TIER * (shares * (needs.per_user[others] > 0)).ravel()
    rows = [
        # No tier gives more than its share of n.
        [-np.ones((tiers, 1)), per_share @ in_tier, None, taken],
        # A pool's signs fit in its users' reports, and no user reports a mean twice.
        [None, -pool, places, None],
        [None, -kron(np.ones((len(wanted), 1)), pool), kron(_diagonal(sign_unit), pool), None],
        # Each mean hears from every tier.
        [None, None, -kron(mean, per_share @ in_tier), None],
        # Each kind gets the information that it needs.
        [None, None, -kron(mean, from_signs[None]), None],
        [None, None, None, -kron(other, np.ones((1, tiers))) @ _diagonal(from_own.ravel()) @ mixes],
    ]
    matrix = sparse.bmat([[b if b is None else sparse.csr_matrix(b) for b in row] for row in rows])
    floors = np.append(least_signs, np.ones(len(wanted) + len(own_unit)))
    limits = np.append(np.zeros(matrix.shape[0] - len(floors)), -floors)
    ranges = np.tile([0.0, np.inf], (matrix.shape[1], 1))
    if not needs.in_proportion:
        ranges[len(ranges) - len(least_own) :, 0] = least_own
    program = linprog(np.eye(1, matrix.shape[1])[0], matrix, limits, bounds=ranges)
    if not program.success:
        return None

    signs, own = np.split(program.x[1 + size :].clip(0), [len(wanted) * size])
    signs = signs.reshape(-1, size) * sign_unit[:, None] * unit
    all_signs, all_own = np.zeros((len(means), size)), np.zeros((len(means), tiers))
    all_signs[means] = signs * parts[:, None] if alike else signs
    all_own[others] = (mixes @ own).reshape(-1, tiers) * own_unit[:, None] * unit
    sent = needs.copies @ all_signs
    pooled = np.maximum(sent / pools.size, all_signs.max(axis=0))
    # A user is worth what one more of their tier would save, and a pool's signs share its users.
    price = -program.ineqlin.marginals[:tiers] / shares
    cost = all_own @ price + all_signs @ (_ratio(pooled, sent) * price[pools.tier])
    allocation = Allocation(pooled, all_signs, all_own)
    return Solved(program.fun * unit, allocation, cost / (needs.copies @ cost))


def _diagonal(values: Array) -> sparse.csr_matrix:
    places = np.arange(len(values))
    return sparse.csr_matrix((values, (places, places)), (len(values),) * 2)
