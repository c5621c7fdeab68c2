"""Numbers with Laplace noise."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.estimation import misfits
from hetldp_bounds.estimation.estimators.averages import Averaging
from hetldp_bounds.estimation.estimators.base import options_for_sums
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.reading.sums import NUMBERS, read_sums
from hetldp_bounds.theorems.mean.laplace_sharp import log_miss_for_weights


class Numbers(Averaging):
    lemma = "laplace_sharp"

    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        distances = partial(_distances, self.limits(protocol))
        return read_sums(
            source, NUMBERS, summarise=distances, **options_for_sums(protocol, options)
        )

    def from_tally(self, protocol: Protocol, tally: Answers, reports: Any, run: Any) -> Answers:
        values = np.asarray(reports, float)
        eps = (
            np.repeat(run.eps, run.counts) if len(run.eps) > 1 else np.full(len(values), run.eps[0])
        )
        summaries = np.zeros((len(tally.eps), 2))
        np.add.at(summaries, tally.eps.searchsorted(eps), _distances(self.limits(protocol), values))
        return replace(tally, summaries=summaries)

    def log_miss(self, protocol: Protocol, users: Sample, weights: Array, gap: float) -> float:
        return log_miss_for_weights(users, weights, gap)

    def limits(self, protocol: Protocol) -> tuple[float, float]:
        return protocol.question.range or (0.0, 1.0)

    def nearest(self, protocol: Protocol, values: Array) -> Array:
        return np.clip(values, *self.limits(protocol))

    def standard_errors(self, run: Any, mean: Array) -> Array:
        return np.sqrt([max(run.variance(mean[0]), 0)])

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        if answers.summaries is not None:
            self._refuse_impossible_noise(protocol, answers, level / 2)
        super().refuse_impossible(protocol, answers, level / 2)

    def _refuse_impossible_noise(self, protocol: Protocol, answers: Answers, level: float) -> None:
        """Refuse single reports that are spread too widely, or too narrowly, for their noise."""
        assert answers.summaries is not None
        low, high = self.limits(protocol)
        outside, from_middle = answers.summaries.T
        if outside[np.isinf(answers.eps)].any():
            misfits.refuse(protocol, f"at ε = inf a report lies outside {low:g} to {high:g}")
        noisy = (answers.eps >= LEAST_EPS) & np.isfinite(answers.eps)
        if not (users := float(answers.users_in()[noisy].sum())):
            return
        # In units of its scale, the size of the noise is exponential with the mean 1.
        per_unit = answers.eps[noisy] / (high - low)
        at_least, at_most = outside[noisy] @ per_unit / users, from_middle[noisy] @ per_unit / users
        for ratio, word in ((max(at_least, 1), "at least"), (min(at_most, 1), "at most")):
            with np.errstate(all="ignore"):
                is_possible = users * (ratio - 1 - np.log(ratio)) <= np.log(2 / level)
            if not is_possible:
                misfits.refuse(
                    protocol,
                    f"their noise is {word} {ratio:.3g} times as large as their ε and the range "
                    f"{low:g} to {high:g} make it",
                )


def _distances(limits: tuple[float, float], reports: Array) -> Array:
    """Return how far each report lies outside the range, and how far from its middle."""
    outside = np.abs(reports - np.clip(reports, *limits))
    return np.column_stack([outside, np.abs(reports - sum(limits) / 2)])


ESTIMATOR = Numbers()
