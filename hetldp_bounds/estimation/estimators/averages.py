"""What the estimators share that take a weighted mean of the reports, within a proved error."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.roots import edge
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.estimation import misfits
from hetldp_bounds.estimation.belts import BAND
from hetldp_bounds.estimation.estimators.base import Estimator
from hetldp_bounds.estimation.guarantee import least_error, proved_error, users_of
from hetldp_bounds.estimation.one_sample import bins_of, shown_tiers, within_range
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import Agreement, ErrorBound, Interval, Item
from hetldp_bounds.estimation.results import Estimate, of_one_value
from hetldp_bounds.mechanisms import MechanismError
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.users.privacy import Privacy

# The relative error of a sum of floats, generously.
_ROUNDING = 1e-13


class Mean(NamedTuple):
    """A weighted mean of the reports, with the nearest possible value and its standard errors."""

    values: Array
    clipped: Array
    standard_errors: Array


class Averaging(Estimator):
    """A report is an unbiased estimate of its user's value, and the answers hold their sums.

    Attributes
    ----------
    lemma : str
        The name of the bound whose proof `log_miss` follows.
    """

    lemma: str

    @abstractmethod
    def log_miss(self, protocol: Protocol, users: Sample, weights: Array, gap: float) -> float:
        """Bound the log chance that a weighted sum of reports is `gap` or more from its mean.

        The data are in standard form, and each user may have a law of their own. `weights` are
        those of one user in each tier. The bound holds if any of them changes its sign.
        """

    @abstractmethod
    def limits(self, protocol: Protocol) -> tuple[float, float]:
        """Return the least and the most that a coordinate can be."""

    @abstractmethod
    def nearest(self, protocol: Protocol, values: Array) -> Array:
        """Return the possible mean that is nearest to `values`."""

    @abstractmethod
    def standard_errors(self, run: Any, mean: Array) -> Array:
        """Return the standard deviation of each coordinate of the estimate, at this true mean."""

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        """Refuse a mean that lies too far outside the possible ones, in a tier or in all."""
        answers = answers.informative
        weights, users = _run(protocol.weighted("optimal"), answers).weights, answers.users_in()
        starts = bins_of(answers, 1)
        parts = [slice(None), *map(slice, starts, [*starts[1:], None])][: 2 * len(starts) - 1]
        for rows in parts:
            own = weights[rows] / (weights[rows] @ users[rows] or 1)
            mean = own @ answers.counts[rows]
            gap = float(np.linalg.norm(mean - self.nearest(protocol, mean)))
            if own.any() and self._tail(protocol, answers.rows(rows), own, gap) < level / len(
                parts
            ):
                size = "mean is" if len(mean) == 1 else "mean has the norm"
                value = mean[0] if len(mean) == 1 else np.linalg.norm(mean)
                where = "" if rows.start is None else f"at ε = {answers.eps[rows][0]:g} "
                misfits.refuse(protocol, f"{where}their {size} {value:.4g}")

    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        run, users = _run(protocol, answers), users_of(answers)
        values = run.weights @ answers.counts
        clipped = self.nearest(protocol, values)
        mean = Mean(values, clipped, self.standard_errors(run, clipped))
        if protocol.question.weights == "optimal" or len(answers.eps) == 1:
            error = least_error(protocol, users)
        else:
            error = self._error_with_own_means(protocol, answers, users, run.weights)
        return banded(protocol, answers, run.weights, mean, error, self.limits(protocol))

    def agreement(self, protocol: Protocol, answers: Answers) -> Agreement:
        """If the tiers agree, the two ways of weighting them have the same mean."""
        answers = answers.informative
        users = answers.users_in()
        contrast = _run(protocol.weighted("optimal"), answers).weights - 1 / users.sum()
        gap = float(np.linalg.norm(contrast @ answers.counts))
        return Agreement.at_most(self._tail(protocol, answers, np.abs(contrast), gap))

    def _tail(self, protocol: Protocol, answers: Answers, weights: Array, gap: float) -> float:
        """Return the bound of `log_miss` as a chance, for a gap in the data's units."""
        gap -= _ROUNDING * float((weights @ np.abs(answers.counts)).sum())
        if not (gap > 0 and weights.any()):
            return 1.0
        users = answers.users_in().astype(float)
        sample = Sample(answers.eps, users / users.sum(), users.sum(), users)
        with np.errstate(all="ignore"):
            return math.exp(
                np.fmin(self.log_miss(protocol, sample, weights, gap / protocol.question.unit), 0)
            )

    def _error_with_own_means(
        self, protocol: Protocol, answers: Answers, users: Privacy, weights: Array
    ) -> ErrorBound:
        """Return the error where tiers may differ: the catalogue's, if it has these weights."""
        question = protocol.question
        if answers.weights is None and (error := proved_error(protocol, users, least=True)):
            return error

        def margin(error: float) -> float:
            tail = self._tail(protocol, answers, weights, error)
            return math.log(question.beta * (1 - 1e-7) / max(tail, 1e-320))

        value = edge(margin, question.unit, 1e-300, 1e300, holds_above=True, precision=1e-6)
        if value is None:
            raise InputError(f"no error is proved for these users at β = {question.beta:g}")
        return ErrorBound(value, self.lemma, None)


def _run(protocol: Protocol, answers: Answers) -> Any:
    """Return the mechanism that made the answers, with the protocol's weights or their own."""
    settings = protocol.settings.chosen()
    if answers.weights is not None:
        settings["weights"] = answers.weights
    try:
        return Setup(protocol.channel, settings, users_of(answers)).as_planned(protocol.question)
    except MechanismError as fault:
        raise InputError(f"these reports cannot be averaged: {fault}") from None


def banded(
    protocol: Protocol,
    answers: Answers,
    weights: Array,
    mean: Mean,
    error: ErrorBound,
    limits: tuple[float, float],
) -> Estimate:
    """Return the figures of a mean, whose intervals hold the values within `error` of it."""
    reach = error.value + _ROUNDING * (weights @ np.abs(answers.counts) + np.abs(limits).max())
    ends = mean.values - reach, mean.values + reach
    low, high = within_range(mean.values, ends, np.minimum(mean.standard_errors, reach), limits)
    starts, told, each = bins_of(answers, 1), answers.informative, weights[answers.silent :]
    shares = np.add.reduceat(each * told.users_in(), starts)
    totals = np.add.reduceat(each[:, None] * told.counts, starts)
    by_tier = (totals / np.where(shares > 0, shares, 1)[:, None]).astype(object)
    by_tier[shares == 0] = None
    own = ((None,) * bool(answers.silent) + tuple(row) for row in by_tier.T.tolist())
    names, n = answers.items or (None,), int(answers.users_in().sum())
    intervals = (Interval(*pair, BAND) for pair in zip(low, high, strict=True))
    items = list(map(Item, names, repeat(n), *(each.tolist() for each in mean), intervals, own))
    whole = Estimate(
        question=protocol.question,
        source=answers.source,
        n=n,
        missing=answers.missing,
        tiers=tuple(shown_tiers(answers, starts, shares)),
        error=replace(error, planned=error.planned if protocol.has_planned_weights else None),
        settings=protocol.settings.not_default(),
    )
    return replace(whole, items=tuple(items)) if answers.items else of_one_value(whole, items[0])
