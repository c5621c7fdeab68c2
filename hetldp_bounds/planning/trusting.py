"""One promise to each user, kept behind a shuffler, by a curator, or not at all."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from types import ModuleType
from typing import Any

import numpy as np

from hetldp_bounds.channels import rr
from hetldp_bounds.channels.base import Channel
from hetldp_bounds.core import checks
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError, marked
from hetldp_bounds.core.json_data import internal
from hetldp_bounds.core.limits import LEAST_EPS, MOST_ROWS, MOST_USERS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.words import rounded
from hetldp_bounds.options.trusting import Shuffling, TrustOptions
from hetldp_bounds.planning import deployment
from hetldp_bounds.planning.comparison import Comparison, upper_bounds
from hetldp_bounds.planning.findings import Finding
from hetldp_bounds.planning.given import check_free_to_choose
from hetldp_bounds.planning.preparation import counted, fitting, prepare, question_options
from hetldp_bounds.planning.question import Question
from hetldp_bounds.planning.unknowns import USERS, Unknown
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.theorems.registry import bounds_for
from hetldp_bounds.theorems.trust import shuffle_any, shuffle_rr
from hetldp_bounds.users.privacy import Privacy

# Many distinct ε are merged into each of these numbers of bins, as a larger bin hides more.
_BINS = (24, 8, 3)
_ROUNDS = 4


@dataclass(frozen=True, kw_only=True)
class ShuffledTier:
    """`count` users who run at `local_eps`, and who have `eps` once their reports are shuffled.

    That holds if `honest` of them report and add their noise. In a bin, the users chose from
    `chosen_from` to `chosen_to`.
    """

    eps: float
    local_eps: float
    count: int
    honest: int
    chosen_from: float
    chosen_to: float
    bound: str
    status: str = "proved"


@dataclass(frozen=True, kw_only=True)
class TrustedFinding(Finding):
    """What is sufficient under one kind of trust.

    Attributes
    ----------
    tiers : tuple of ShuffledTier
        Behind a shuffler, the local ε that each tier's clients run.
    same_as : str or None
        The model of less trust whose protocol this one runs, if no better one is proved.
    """

    tiers: tuple[ShuffledTier, ...] = ()
    same_as: str | None = None
    comparison: Comparison | None = internal(None)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "comparison": None}


@dataclass(frozen=True)
class Shuffler:
    """A shuffler for each tier, its δ, and the share of each tier that is `honest`."""

    delta: float
    honest: float
    channel: Channel | None

    @classmethod
    def of(cls, asked: Shuffling, question: Question) -> Shuffler:
        """For a mean, randomized response is the best mechanism and has the sharper bound."""
        assert asked.delta is not None
        is_a_mean = question.catalog_task == rr.CHANNEL.task and question.channel is None
        return cls(asked.delta, asked.honest, rr.CHANNEL if is_a_mean else question.channel)

    @property
    def _theorem(self) -> ModuleType:
        return shuffle_rr if self.channel is rr.CHANNEL else shuffle_any

    def _hiding(self, count: int) -> int:
        return math.floor(checks.as_written(self.honest) * count)

    def gains(self, users: Privacy, local: Finding) -> tuple[ShuffledTier, ...]:
        """Return what each tier of a `local` study gains, by rising ε, if it runs as planned."""
        if local.mechanism and local.channel is not self.channel:
            return replace(self, channel=local.channel).gains(users, local)
        gains = []
        for tier in deployment.tiers(users.binned(MOST_ROWS, up=False), local.n):
            if (count := tier.count) and (high := tier.eps_to) >= LEAST_EPS:
                eps = self._theorem.eps_after(self._hiding(count), high, self.delta)
                eps = min(float(rounded(eps, "upper")), high)
                gains.append(self._tier(eps, high, count, count, tier.eps, high))
        return tuple(gains)

    def _tier(
        self, eps: float, local: float, count: int, fewest: int, *chosen: float
    ) -> ShuffledTier:
        return ShuffledTier(
            eps=eps,
            local_eps=local,
            count=count,
            honest=max(self._hiding(fewest), 1) if eps < local else 1,
            chosen_from=chosen[0],
            chosen_to=chosen[1],
            bound=self._theorem.BOUND.name,
        )

    def local_eps(self, rows: Privacy, n: int, *, roughly: bool = False) -> Array:
        """Return a local ε for each row that keeps its own, with n users or more."""
        levels = []
        for eps, count in zip(rows.eps.tolist(), _fewest(rows, n), strict=True):
            local = self._theorem.local_eps_for(
                self._hiding(count), eps, self.delta, roughly=roughly
            )
            levels.append(max(float(rounded(local, "lower")), eps))
        return np.array(levels)

    def tiers(
        self, rows: Privacy, local: Array, n: int, proved_at: int
    ) -> tuple[ShuffledTier, ...]:
        """Return the rows of n users by rising ε, with a `local` ε that is `proved_at` some n."""
        running, order = _running(rows, local)
        counts = running.counts_at(n)[np.argsort(order)]
        columns = rows.eps.tolist(), local.tolist(), counts.tolist(), _fewest(rows, proved_at)
        each = zip(*columns, rows.eps.tolist(), rows.eps_to.tolist(), strict=True)
        return tuple(self._tier(*row) for row in each if row[2] and row[1])[::-1]


def _fewest(rows: Privacy, n: int) -> list[int]:
    """Return the fewest users that each row has at n or more, however they are made whole."""
    total = int(rows.cumulative[-1])
    return [int(part) * n // total for part in np.diff(rows.cumulative, prepend=0)]


def _running(rows: Privacy, local: Array) -> tuple[Privacy, Array]:
    """Return the users at their local ε, and the row that each of those tiers came from."""
    order = np.argsort(-local, kind="stable")
    cumulative = np.cumsum(np.diff(rows.cumulative, prepend=0)[order])
    return Privacy(local[order], None, None, cumulative, local[order]), order


def prepare_trust(asked: TrustOptions) -> tuple[Privacy, Question, Unknown]:
    """Check the arguments of `trust`, and return its users, its question and its unknown."""
    options = question_options(asked)
    for name in sorted(options.keys() & {"bound", "grade"}):
        raise InputError(
            f"{marked(name)} chooses among bounds, but trust takes the best of each kind"
        )
    if asked.n is not None and asked.error is not None:
        raise InputError("‹n› and ‹error› are both given, but trust solves for one of them")
    users, question, _ = prepare(asked.users, asked.n, options)
    if (question.metrics or 1) > 1:
        raise InputError(
            "‹metrics› needs a rota, and a server that hands that out knows who sent which report, "
            "which undoes the shuffle: ask about one metric"
        )
    check_free_to_choose(users, "trust")
    if question.error is not None:
        return users, question, USERS
    counted(users, n_is_given=asked.n is not None)
    return users, question, question.target.size_unknown


def under_each_trust(
    users: Privacy, question: Question, unknown: Unknown, shuffler: Shuffler
) -> dict[str, TrustedFinding]:
    """Return what is sufficient in each of the four models, by rising trust."""
    local = _row(upper_bounds(users, question, unknown))
    models = {"local": local, "shuffled": local}
    if local.n != 0 and users.eps[0] >= LEAST_EPS:
        comparison, n, tiers = _shuffled(users, question, unknown, shuffler, local.n or MOST_USERS)
        own = _row(comparison)
        # An exact miss chance does not make this the least n.
        status = "proved" if own.status == "exact" else own.status
        own = replace(own, n=own.n and n, status=status, tiers=tiers if own.mechanism else ())
        models["shuffled"] = _or_less_trust(own, {"local": local}, unknown)
    question = question.without_mechanism()
    if bounds := bounds_for(question.catalog_task, question.loss, "curator"):
        own = _row(Comparison(users, question, bounds, unknown))
        models["central"] = _or_less_trust(own, {"local": local}, unknown)
    else:
        reason = "the curator's bound is for a mean or a proportion, with a chance β of a miss"
        models["central"] = TrustedFinding(bound=None, side="upper", reason=reason)
    direct = Privacy.from_shares({math.inf: 1})
    direct = direct if unknown.is_count else direct.resized(users.n or 1)
    own = _row(upper_bounds(direct, question, unknown))
    return {**models, "no_privacy": _or_less_trust(own, models, unknown)}


def _row(comparison: Comparison) -> TrustedFinding:
    best = {each.name: getattr(comparison.upper, each.name) for each in fields(Finding)}
    return TrustedFinding(**best, comparison=comparison)


def _or_less_trust(
    own: TrustedFinding, earlier: dict[str, TrustedFinding], unknown: Unknown
) -> TrustedFinding:
    """Return `own`, unless a model of less trust does better: more trust can run its protocol."""
    for model, other in earlier.items():
        value, best = unknown.of(other), unknown.of(own)
        if value is not None and (best is None or value < best):
            own = replace(other, same_as=other.same_as or model)
    return own


def _can_be_shuffled(bound: Bound, users: Privacy, question: Question) -> bool:
    # A report's bits are counted without what a server could have drawn for the client.
    if question.max_bits and bound.channel and bound.channel.shared_randomness:
        return False
    tiers = int(np.count_nonzero(users.eps))
    return (bound.tiers or tiers) >= tiers  # The clients must keep their own ε.


def _shuffled(
    users: Privacy, question: Question, unknown: Unknown, shuffler: Shuffler, local_n: int
) -> tuple[Comparison, int, tuple[ShuffledTier, ...]]:
    """Return the best study behind a shuffler: its bounds, its users and its tiers.

    It has at most about `local_n` users; or, if the error is the unknown, just so many.
    """
    if shuffler.channel is rr.CHANNEL:
        question = replace(question, mechanism=rr.CHANNEL.name, channel=rr.CHANNEL)
    few = np.count_nonzero(users.eps) <= MOST_ROWS
    options = [users] if few else [users.binned(bins, up=False) for bins in _BINS]

    def at(rows: Privacy, n: int, local: Array) -> Privacy:
        running = _running(rows, local)[0]
        if unknown.is_count:
            return running
        return replace(running, share_gap=users.share_gap).resized(n)

    def roughly(rows: Privacy, n: int) -> float:
        """Return the unknown by the normal approximation, at the local ε that n users allow."""
        running = at(rows, n, shuffler.local_eps(rows, n, roughly=True))
        rough = Comparison(running, replace(question, weights="optimal"), [], unknown).approximate
        return float(unknown.of(rough) or (local_n if unknown.is_count else math.inf))

    def proved(rows: Privacy, n: int) -> tuple[Comparison, int, tuple[ShuffledTier, ...]]:
        local = shuffler.local_eps(rows, n)
        running, uppers = at(rows, n, local), fitting(question, Given.EPS, "upper")
        uppers = [bound for bound in uppers if _can_be_shuffled(bound, running, question)]
        comparison = Comparison(running, question, uppers, unknown)
        size = max(n, comparison.upper.n or 0)
        return comparison, size, shuffler.tiers(rows, local, size, n)

    if not unknown.is_count:
        return proved(
            min(options, key=lambda rows: roughly(rows, local_n) if not few else 0), local_n
        )

    def balanced(rows: Privacy) -> int:
        """Return about the n at which the local ε that n users allow takes n users."""
        n = local_n
        for _ in range(3):
            n = max(round(math.sqrt(n * roughly(rows, n)) if n < local_n else roughly(rows, n)), 1)
        return n

    rows, n = min(((rows, balanced(rows)) for rows in options), key=lambda pair: pair[1])
    # Any n gives a plan: that of n users, or of as many as their local ε then takes.
    studies, gaps = [], []
    for _ in range(_ROUNDS):
        studies.append(proved(rows, n))
        gaps.append((math.log(n), math.log((studies[-1][0].upper.n or local_n) / n)))
        if abs(gaps[-1][1]) < 0.002:
            break
        (before, old), (here, gap) = gaps[-2:] if len(gaps) > 1 else [(0.0, 0.0), gaps[0]]
        slope = (old - gap) / (here - before) if len(gaps) > 1 and here != before else 1.4
        n = min(max(round(n * math.exp(gap / max(slope, 1))), 1), local_n)
    best = min(studies, key=lambda study: study[1] if study[0].upper.n is not None else math.inf)
    # A bound that is for one size alone does not cover the further users who help to hide.
    while (upper := best[0].upper).n and upper.n < best[1] and not upper.every_larger_n:
        best = proved(rows, upper.n)
    return best
