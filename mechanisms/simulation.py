"""Repeated studies, from each tier's sums or from every user's report, in bounded memory."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import checks
from .checks import Array, MechanismError, Seed
from .finite import Distribution, Finite

# A Mechanism. The base class imports this module, so this one does not name it.
Simulated = Any

_BATCH = 2**18  # numbers held at once
_SUM_COST = 4.0  # random numbers in one binomial or gamma draw, roughly
_MOST_USERS = 10**12  # in one trial of the per-user route


def costs(mechanism: Simulated, distribution: Distribution) -> dict[str, float]:
    """Return the random numbers that a trial takes, for each route that is open."""
    if not callable(getattr(distribution, "sample", None)):
        raise MechanismError(
            f"distribution is {checks.shown(distribution)}; it must be a Finite, or have "
            "sample(size, rng)"
        )
    if mechanism._lone:
        raise MechanismError("a lone eps has no number of users to simulate; give counts")
    routes = {"users": mechanism.n * (1.0 + mechanism._user_cost())}
    if isinstance(distribution, Finite):
        mechanism._data(distribution.values, "values")
        draws = mechanism._sum_draws(distribution)
        if draws is not None:
            routes["sums"] = _SUM_COST * draws * len(mechanism.eps)
    return routes


def simulate(
    mechanism: Simulated, distribution: Distribution, trials: int, rng: Seed, route: str
) -> Array:
    """Return one estimate a trial."""
    trials = checks.whole(trials, "trials", 1, checks.MOST_NUMBERS)
    source, routes = checks.generator(rng), costs(mechanism, distribution)
    if route not in ("auto", "sums", "users"):
        raise MechanismError(f"route is {checks.shown(route)}; it must be auto, sums or users")
    if route == "auto":
        route = min(routes, key=routes.__getitem__)
    if route not in routes:
        raise MechanismError(
            f"the sums of {mechanism.name} have no exact law on this distribution; "
            "use route 'users'"
        )
    if route == "users" and mechanism.n > _MOST_USERS:
        raise MechanismError(
            f"{mechanism.n:,} users are too many to simulate one by one; at most {_MOST_USERS:,}"
        )
    mechanism._need_information()
    size = max(mechanism._shape, default=1)
    checks.fits(trials * size, "the estimates", "ask for fewer trials at a time, or a lower dim")

    draws, tiers = 1, 1
    if route == "sums" and isinstance(distribution, Finite):
        draws = mechanism._sum_draws(distribution) or 1
        tiers = max(1, min(len(mechanism.eps), _BATCH // draws))
        batch = _BATCH // (draws * tiers)
    else:
        batch = min(mechanism._block_size() // mechanism.n, _BATCH // size)
    batch = max(batch, 1)

    estimates = np.empty((trials, *mechanism._shape))
    for start in range(0, trials, batch):
        count = min(batch, trials - start)
        if route == "sums" and isinstance(distribution, Finite):
            totals = sum(
                mechanism._draw_sums(distribution, slice(first, first + tiers), count, source)
                for first in range(0, len(mechanism.eps), tiers)
            )
        else:
            totals = _user_totals(mechanism._fresh(count, source), distribution, count, source)
        estimates[start : start + count] = mechanism._finish(np.asarray(totals))
    return estimates


def _user_totals(
    mechanism: Simulated, distribution: Distribution, trials: int, rng: np.random.Generator
) -> Array:
    """Draw every user of a batch of trials, and keep only the totals."""
    totals = np.zeros(())
    for users, tier in mechanism._blocks():
        size = trials * (users.stop - users.start)
        data = mechanism._data(distribution.sample(size, rng), "sample")
        if len(data) != size:
            raise MechanismError(f"sample has {len(data):,} rows; it must have the {size:,} asked")
        if trials > 1 and not isinstance(tier, int):
            tier = np.tile(np.arange(len(mechanism.eps))[tier], trials)
        reports = mechanism._draw(mechanism._asked(data, users), tier, rng)
        totals = totals + mechanism._total(reports, tier, trials)
    return totals
