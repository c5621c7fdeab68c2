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


class Simulating:
    """The part of a Mechanism that repeats a study."""

    def cost(self: Simulated, distribution: Distribution) -> float:
        """Return roughly how many random numbers one trial takes on the automatic route."""
        return min(self._costs(distribution).values())

    def _costs(self: Simulated, distribution: Distribution) -> dict[str, float]:
        """Return the random numbers that a trial takes, for each route that is open."""
        if not callable(getattr(distribution, "sample", None)):
            raise MechanismError(
                f"distribution is {checks.shown(distribution)}; it must be a Finite, or have "
                "sample(size, rng)"
            )
        if self.is_lone:
            raise MechanismError("a lone eps has no number of users to simulate; give counts")
        routes = {"users": self.n * (1.0 + self._user_cost())}
        if isinstance(distribution, Finite):
            self._data(distribution.values, "values")
            draws = self._sum_draws(distribution)
            if draws is not None:
                routes["sums"] = _SUM_COST * draws * len(self.eps)
        return routes

    def simulate(
        self: Simulated,
        distribution: Distribution,
        trials: int,
        *,
        rng: Seed = None,
        route: str = "auto",
    ) -> Array:
        """Return the estimates of independent studies, one row a trial.

        Parameters
        ----------
        distribution : Finite, or any object with ``sample(size, rng)``
            The law of each user's data.
        route : {"auto", "sums", "users"}
            "sums" draws each tier's sums from their exact law, at a cost that does not grow with
            the users; "users" draws every report; "auto" takes the cheaper.
        """
        trials = checks.whole(trials, "trials", 1, checks.MOST_NUMBERS)
        source, routes = checks.generator(rng), self._costs(distribution)
        if route not in ("auto", "sums", "users"):
            raise MechanismError(f"route is {checks.shown(route)}; it must be auto, sums or users")
        if route == "auto":
            route = min(routes, key=routes.__getitem__)
        if route not in routes:
            raise MechanismError(
                f"the sums of {self.name} have no exact law on this distribution; use route 'users'"
            )
        if route == "users" and self.n > _MOST_USERS:
            raise MechanismError(
                f"{self.n:,} users are too many to simulate one by one; at most {_MOST_USERS:,}"
            )
        self._need_information()
        size = max(self._shape, default=1)
        checks.fits(
            trials * size, "the estimates", "ask for fewer trials at a time, or a lower dim"
        )

        if route == "sums":
            draws = self._sum_draws(distribution) or 1
            tiers = max(1, min(len(self.eps), _BATCH // draws))
            batch = max(_BATCH // (draws * tiers), 1)
        else:
            batch = max(min(self._block_size() // self.n, _BATCH // size), 1)

        estimates = np.empty((trials, *self._shape))
        for start in range(0, trials, batch):
            count = min(batch, trials - start)
            if route == "sums":
                totals = sum(
                    self._draw_sums(distribution, slice(first, first + tiers), count, source)
                    for first in range(0, len(self.eps), tiers)
                )
            else:
                fresh: Simulating = self._fresh(count, source)
                totals = fresh._user_totals(distribution, count, source)
            estimates[start : start + count] = self._finish(np.asarray(totals))
        return estimates

    def _user_totals(
        self: Simulated, distribution: Distribution, trials: int, rng: np.random.Generator
    ) -> Array:
        """Draw every user of a batch of trials, and keep only the totals."""
        totals = np.zeros(())
        for users, tier in self._blocks():
            size = trials * (users.stop - users.start)
            data = self._data(distribution.sample(size, rng), "sample")
            if len(data) != size:
                raise MechanismError(
                    f"sample has {len(data):,} rows; it must have the {size:,} asked"
                )
            if trials > 1 and not isinstance(tier, int):
                tier = np.tile(np.arange(len(self.eps))[tier], trials)
            reports = self._draw(self._asked(data, users), tier, rng)
            totals = totals + self._total(reports, tier, trials)
        return totals
