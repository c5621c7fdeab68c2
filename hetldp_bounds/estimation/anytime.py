"""Intervals and p-values that hold however often one looks. See docs/proofs/anytime.md."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect
from hetldp_bounds.estimation.intervals import Ends
from hetldp_bounds.estimation.one_sample import study_of
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.estimation.planned import StoredPlan
from hetldp_bounds.estimation.protocol import SURVEY
from hetldp_bounds.options.estimating import EstimateOptions
from hetldp_bounds.planning.question import Question

METHOD = "normal_mixture"
_USUAL_HORIZON = 10_000
# The values of 1/tanh²(ε/2) for which a mixture is tuned, if the tiers are not known in advance:
# from a direct answer's down to that of ε = 0.06.
_ANY_TIERS = 4.0 ** np.arange(6)
_CELLS = np.linspace(0, 1, 2001)
_SAFE = 1e-9


@dataclass(frozen=True)
class Evidence:
    """How strongly a sample speaks against each frequency: the mixture supermartingale.

    Attributes
    ----------
    estimate, rounding : float
        The estimate of the frequency, and the most by which rounding moved it.
    spreads, offsets : ndarray
        For each normal law that is mixed, in equal parts, the log evidence at a distance x from the
        estimate is x²/(2·spread) + offset.
    """

    estimate: float
    rounding: float
    spreads: Array
    offsets: Array

    def log_at(self, distance: Array) -> Array:
        """Return a lower bound on the log evidence against a frequency so far from the estimate."""
        excess = np.maximum(distance - self.rounding, 0) * (1 - _SAFE)
        terms = excess[..., None] ** 2 / (2 * self.spreads) + self.offsets
        return logsumexp(terms, axis=-1) - math.log(len(self.spreads)) - _SAFE

    def reach(self, beta: float) -> float:
        """Return a distance beyond which every frequency has evidence of 1/β or more against it."""
        # Any one term of the mixture is enough by itself at this distance.
        logs = math.log(len(self.spreads) / beta) - self.offsets
        far = 2 * (np.sqrt(2 * self.spreads * logs).min() + self.rounding)
        return float(bisect(lambda x: self.log_at(x) < -math.log(beta), 0.0, far)[1])

    def interval(self, beta: float) -> Ends:
        """Return the frequencies that are not yet excluded."""
        reach = self.reach(beta) + 4e-16
        ends = np.clip([[self.estimate - reach], [self.estimate + reach]], 0, 1)
        return Ends(ends[0], ends[1], METHOD)


def log_evidence_of_pair(first: Evidence, second: Evidence, distance: float) -> float:
    """Bound the log evidence against every pair whose difference is so far from the estimate's."""
    split = distance * _CELLS
    return float(np.min(first.log_at(split[:-1]) + second.log_at(distance - split[1:])))


def reach_of_pair(first: Evidence, second: Evidence, beta: float) -> float:
    """Return a distance beyond which every difference has evidence of 1/β or more against it."""

    def is_open(distance: Array) -> Array:
        return np.array(log_evidence_of_pair(first, second, float(distance)) < -math.log(beta))

    far = first.reach(beta) + second.reach(beta)
    while is_open(np.array(far)):
        far *= 2
    return float(bisect(is_open, 0.0, far)[1])


@dataclass(frozen=True)
class Looks:
    """What is fixed before the first look, and tunes every later one.

    Attributes
    ----------
    horizon : int
        The users of all groups together at which the intervals should be narrowest.
    groups : int
        The groups that share them: one, or two that are compared.
    one_eps : bool
        Whether the user declared one ε for everybody. A file's own tiers must play no part in the
        tuning, as their proportions change from look to look. A `plan` may, as it came first.
    """

    horizon: int
    groups: int
    one_eps: bool
    plan: StoredPlan | None = None

    def evidence(self, question: Question, answers: Answers) -> Evidence:
        """Return the evidence of answers of yes and no."""
        study, is_optimal = study_of(question, answers), question.weights == "optimal"
        # With population weights, each of a plan's tiers keeps its share and is followed apart.
        strata = np.zeros(study.shape[1], np.intp)
        if self.plan and not is_optimal:
            strata = self.plan.tiers_of(answers)
        present, strata = np.unique(strata, return_inverse=True)
        is_mixed = (np.bincount(strata) > 1)[strata] & (not is_optimal)

        signals, proxies, shares = np.zeros((3, len(present)))
        for piece in study.pieces():
            tiers, here = study.tiers(piece), strata[piece]
            coins = tiers.coins if is_optimal else tiers.coins.equally_weighted()
            proxy = np.where(is_mixed[piece], _proxy_in_a_mix(coins), coins.weight**2 / 4)
            signals += np.bincount(here, tiers.users * coins.weight * coins.lift, len(present))
            proxies += np.bincount(here, tiers.users * proxy, len(present))
            shares += np.bincount(here, tiers.signal / study.signal, len(present))

        each, ratio = self._expected_proxies(study, is_optimal), 1.0
        for _ in range(30):  # The width is least at this ratio of the variance proxy to ρ.
            ratio = math.log1p(ratio) - 2 * math.log(question.beta) / np.count_nonzero(each[0])
        precisions = self.horizon * each[:, present] / (ratio * self.groups)
        totals = proxies + precisions
        return Evidence(
            float(study.estimates[0]),
            float(study.rounding_errors[0]),
            totals @ (shares / signals) ** 2,
            np.log(precisions / totals).sum(axis=1) / 2,
        )

    def _expected_proxies(self, study: PiecewiseStudy, is_optimal: bool) -> Array:
        """Return what one more user adds to each stratum's proxy, with a row for each guess."""
        if plan := self.plan:
            coins, shares = plan.sample.coins, plan.sample.shares
            if is_optimal:
                return np.array([[shares @ coins.weight**2 / 4]])
            each = np.zeros((1, len(plan.eps)))
            each[0, (plan.eps >= LEAST_EPS) & (plan.counts > 0)] = (shares / coins.lift**2)[
                ::-1
            ] / 4
            return each
        if self.one_eps:
            return study.tiers(slice(1)).coins.weight[None] ** 2 / 4
        return _ANY_TIERS[:, None] ** (-1 if is_optimal else 1) / 4


def _proxy_in_a_mix(coins: Coins) -> Array:
    """Return the variance proxy of a user's own unbiased value, when their tier is drawn too."""

    def of_a_coin(heads: Array, tails: Array) -> Array:
        """Kearns and Saul's proxy, which is ¼ for a fair coin and 0 for a certain one."""
        with np.errstate(all="ignore"):
            exact = (heads - tails) / (2 * (np.log(heads) - np.log(tails)))
        return np.where(np.abs(heads - tails) < 1e-4, 0.25, exact * (1 + _SAFE))

    noise = np.maximum(of_a_coin(coins.p, coins.not_p), of_a_coin(coins.q, coins.not_q))
    return noise / coins.lift**2 + 1 / 4


def ask_looks(asked: EstimateOptions, question: Question, plan: StoredPlan | None) -> Looks | None:
    """Check the options for repeated looks. Return None if there is to be one look."""
    if not asked.anytime:
        if asked.horizon is not None:
            raise InputError("‹horizon› is for ‹anytime›, which was not given")
        return None
    if question.weights == SURVEY:
        raise InputError(
            "‹anytime› needs one target for every look, but with survey weights the target moves "
            "as users come in; leave out one of the two"
        )
    users = asked.horizon or (plan.n if plan else _USUAL_HORIZON)
    return Looks(users, 2 if asked.by else 1, asked.eps is not None, plan)
