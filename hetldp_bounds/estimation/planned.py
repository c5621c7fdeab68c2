"""What a stored plan fixes, and whether some answers fit it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hetldp_bounds.channels.base import Settings
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.designs import Designs
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.matrix import ChannelMatrix
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.planning.answers import Answer
from hetldp_bounds.planning.question import Question
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.text.designs import SurveyDesign
from hetldp_bounds.users.privacy import Privacy

# What `plan` takes: the answer of a planning command, its JSON, or a file of that.
PlanLike = Answer | Mapping[str, Any] | str | os.PathLike[str]
# A file may give an ε to the four digits that the screen shows.
SAME_EPS = 1e-3


class UnseenTierError(InputError):
    """A part of the population gave no answer, so population weights have nothing to weight."""


class Promise(NamedTuple):
    """A planned bound that is not on a quantile of the unbiased estimate.

    Unless it `has_chance`, it is on the root mean squared error.
    """

    bound: Bound
    has_chance: bool


@dataclass(frozen=True, eq=False)
class StoredPlan:
    """The study that a plan proves its error for.

    Attributes
    ----------
    name : str
        How messages refer to the plan.
    question : Question
        Its `error` is the planned one, and its mechanism the planned one.
    eps, counts : ndarray
        The rows of users, by rising ε.
    designs : Designs or None
        The design of each row, if some are not described by their ε.
    runs : ndarray
        The least and the largest ε at which the users of each row of clients run, and then the
        largest that they chose.
    usual_eps : str or None
        The ε or design of every user, if the plan leaves no doubt about it.
    written : tuple of SurveyDesign, or None
        The designs by which its users were given, or None if an older format does not say.
    test : mapping
        For a plan from `power`, the options of `estimate` that run its test.
    inflation : float or None
        For a plan with a design effect, about what that multiplies the variance by.
    """

    name: str
    question: Question
    settings: Settings
    bound: str
    eps: Array
    counts: Array
    designs: Designs | None
    runs: Array
    usual_eps: str | None
    written: tuple[SurveyDesign, ...] | None
    test: Mapping[str, Any] = field(default_factory=dict)
    inflation: float | None = None
    promise: Promise | None = None

    @property
    def n(self) -> int:
        return int(self.counts.sum())

    @property
    def sample(self) -> Sample:
        """The planned users, with each bin at its least ε."""
        return Privacy.of_tiers(self.eps, self.counts, self.designs).sample

    @property
    def matrix(self) -> ChannelMatrix | None:
        return self.designs.matrix if self.designs else None

    def check_fit(self, answers: Answers) -> None:
        """Refuse answers from users whom the plan does not have."""
        said = f"{self.name} does not fit the answers"
        own = answers.designs.is_set if answers.designs else np.zeros(len(answers.eps), bool)
        planned = self.designs.sides[self.designs.is_set] if self.designs else np.empty((0, 2))
        for at in np.flatnonzero(own):
            assert answers.designs
            if not np.isclose(answers.designs.sides[at], planned, SAME_EPS, 0).all(axis=1).any():
                spec = quoted(answers.designs.specs[at])
                raise InputError(f"{said}: they have {spec}, and it has {self._listed()}")
        eps = answers.eps[~own & (answers.eps >= LEAST_EPS)]
        least, most, chosen = self.runs
        row = np.searchsorted(least * (1 - SAME_EPS), eps, "right") - 1
        most, chosen = (np.append(top, 0)[row] * (1 + SAME_EPS) for top in (most, chosen))
        for at in np.flatnonzero(eps > most)[:1]:
            if eps[at] > chosen[at]:
                raise InputError(f"{said}: they have ε = {eps[at]:g}, and it has {self._listed()}")
            raise InputError(
                f"{said}: they have ε = {eps[at]:g}, whose users it runs at {least[row[at]]:g}; "
                "give the ε at which the clients ran, or leave out ‹plan› if each ran at their own"
            )

    def tiers_of(self, answers: Answers) -> Array:
        """Return the planned tier of each row of answers that fit the plan."""
        own = self.designs.is_set if self.designs else np.zeros(len(self.eps), bool)
        plain = np.flatnonzero(~own)
        below = np.searchsorted(self.eps[plain] * (1 - SAME_EPS), answers.eps, "right") - 1
        tiers = np.append(plain, 0)[np.maximum(below, 0)]
        if len(plain) > 1:  # Of two planned ε that are both near a row's, the nearer is its own.
            earlier = plain[np.maximum(below - 1, 0)]
            with np.errstate(invalid="ignore"):
                gaps = (np.abs(self.eps[each] - answers.eps) for each in (earlier, tiers))
                tiers = np.where(np.less(*gaps), earlier, tiers)
        for row in np.flatnonzero(answers.designs.is_set) if answers.designs else ():
            assert answers.designs and self.designs
            same = np.isclose(answers.designs.sides[row], self.designs.sides, SAME_EPS, 0)
            tiers[row] = same.all(axis=1).argmax()
        return tiers

    def weights_for_shares(self, answers: Answers, users: Array) -> Array | None:
        """Return the weight of a user in each tier that gives the tier its planned share.

        It is None where the `users` are in those shares already, so that all count alike.
        """
        if self.matrix:  # Every user runs the same channel, so the tiers cannot be told apart.
            return None
        planned = np.where(self.eps >= LEAST_EPS, self.counts, 0).astype(float)
        shares, tiers = planned / planned.sum(), self.tiers_of(answers)
        seen = np.bincount(tiers, users, len(planned))
        for tier in np.flatnonzero((seen == 0) & (planned > 0))[:1]:
            raise UnseenTierError(
                f"{self.name} has {shares[tier]:.1%} of the population at ε = {self.eps[tier]:g}, "
                "and none of them answered, so nothing shows what they would say: leave out ‹plan› "
                "for an estimate about the tiers that did"
            )
        if np.allclose(seen / seen.sum(), shares, rtol=1e-12, atol=0):
            return None
        return shares / np.maximum(seen, 1)

    def _listed(self) -> str:
        specs = self.designs.specs if self.designs else [None] * len(self.eps)
        rows = [
            quoted(spec) if spec else f"ε = {eps:g}"
            for spec, eps in zip(specs, self.eps, strict=True)
        ]
        return ", ".join(rows) if len(rows) < 7 else f"{len(rows)} tiers, {rows[0]} to {rows[-1]}"
