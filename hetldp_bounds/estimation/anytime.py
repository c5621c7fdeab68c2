"""Intervals and p-values that hold however often one looks. See docs/proofs/anytime.md."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import logsumexp

from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.core.special import bisect
from hetldp_bounds.estimation.intervals import Ends
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.planning.question import Question

METHOD = "normal_mixture"
_USUAL_HORIZON = 10_000
# What a user may add to the variance proxy, if the tiers are not known in advance: from a direct
# answer's ¼ down to that of ε = 0.06.
_ANY_TIERS = tuple(0.25 / 4.0**step for step in range(6))
_CELLS = np.linspace(0, 1, 2001)
_SAFE = 1e-9


@dataclass(frozen=True)
class Evidence:
    """How strongly a sample speaks against each frequency: the mixture supermartingale.

    Attributes
    ----------
    estimate, rounding : float
        The estimate of the frequency, and the most by which rounding moved it.
    signal, proxy : float
        The weighted count's slope in the frequency, and its variance proxy.
    precisions : ndarray
        The ρ of the normal laws that are mixed, in equal parts.
    """

    estimate: float
    rounding: float
    signal: float
    proxy: float
    precisions: Array

    def log_at(self, distance: Array) -> Array:
        """Return a lower bound on the log evidence against a frequency so far from the estimate."""
        excess = self.signal * np.maximum(distance - self.rounding, 0) * (1 - _SAFE)
        totals = self.proxy + self.precisions
        terms = excess[..., None] ** 2 / (2 * totals) + np.log(self.precisions / totals) / 2
        return logsumexp(terms, axis=-1) - math.log(len(totals)) - _SAFE

    def reach(self, beta: float) -> float:
        """Return a distance beyond which every frequency has evidence of 1/β or more against it."""
        totals = self.proxy + self.precisions
        # Any one term of the mixture is enough by itself at this distance.
        logs = np.log(totals / self.precisions) + 2 * math.log(len(totals) / beta)
        far = 2 * (np.sqrt(totals * logs).min() / self.signal + self.rounding)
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
    ratio : float
        The variance proxy of that many users over the ρ that suits one sample.
    one_eps : bool
        Whether the user declared one ε for everybody. A file's own tiers must play no part in the
        tuning, as their proportions change from look to look.
    planned : float or None
        The variance proxy of one user, on average over a plan's tiers.
    """

    horizon: int
    ratio: float
    one_eps: bool
    planned: float | None = None

    def evidence(self, study: PiecewiseStudy) -> Evidence:
        """Return the evidence of a study of yes and no."""
        proxy = float(study.total(lambda tiers, _: tiers.users * tiers.coins.weight**2)) / 4
        each = study.tiers(slice(1)).coins.weight ** 2 / 4 if self.one_eps else np.array(_ANY_TIERS)
        each = np.array([self.planned]) if self.planned else each
        estimate, rounding = float(study.estimates[0]), float(study.rounding_errors[0])
        return Evidence(estimate, rounding, study.signal, proxy, self.horizon * each / self.ratio)


def ask_looks(
    question: Question,
    anytime: bool,
    horizon: Any,
    *,
    has_groups: bool,
    one_eps: bool,
    planned: Sample | None = None,
) -> Looks | None:
    """Check the options for repeated looks. Return None if there is to be one look.

    The `planned` users were fixed before the first look, so they may tune every look.
    """
    if not anytime:
        if horizon is not None:
            raise InputError("--horizon is for --anytime, which was not given")
        return None
    if question.dim:
        raise InputError("--anytime is for a mean or a proportion, but these reports are items")
    if question.weights != "optimal":
        raise InputError(
            f"--anytime needs one target for every look, but with {question.weights} weights the "
            "target moves as users come in; leave out one of the two"
        )
    usual = int(planned.n) if planned else _USUAL_HORIZON
    users = usual if horizon is None else checks.whole(horizon, "--horizon", 1, 10**18)
    ratio = 1.0
    for _ in range(30):  # The width is least where x = ln(1 + x) + ln(1/β²), for x = proxy/ρ.
        ratio = math.log1p(ratio) - 2 * math.log(question.beta)
    each = float(planned.shares @ planned.coins.weight**2) / 4 if planned else None
    return Looks(users, ratio * (2 if has_groups else 1), one_eps, each)
