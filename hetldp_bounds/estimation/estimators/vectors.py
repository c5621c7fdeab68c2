"""Points of a sphere, as the cap mechanisms send."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from hetldp_bounds.channels.caps import CapChannel
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.estimation.estimators.averages import Averaging
from hetldp_bounds.estimation.estimators.base import options_for_sums, stated_size
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.reading.sums import VECTORS, read_sums
from hetldp_bounds.theorems.vector.sphere_upper import log_miss_for_weights


class Vectors(Averaging):
    lemma = "sphere"

    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        return read_sums(source, VECTORS, **options_for_sums(protocol, options))

    def fitted(self, protocol: Protocol, answers: Answers) -> tuple[Protocol, Answers]:
        protocol, answers = super().fitted(protocol, answers)
        question, named = protocol.question, answers.counts.shape[1]
        if protocol.knows_dim and question.dim != named:
            raise InputError(
                f"{stated_size(protocol)} {question.dim:,}, but the sums have {named:,} coordinates"
            )
        protocol = replace(protocol, question=replace(question, dim=named))
        _check_lengths(protocol, answers.informative)
        return protocol, answers

    def biased(self, protocol: Protocol, answers: Answers, usual: Estimate) -> list[float]:
        return [protocol.settings.chosen()["shrink"] * item.estimate for item in usual.items or ()]

    def log_miss(self, protocol: Protocol, users: Sample, weights: Array, gap: float) -> float:
        channel = cast(CapChannel, protocol.channel)
        return log_miss_for_weights(channel, users, protocol.question.dim or 1, weights, gap)

    def limits(self, protocol: Protocol) -> tuple[float, float]:
        return -protocol.question.unit, protocol.question.unit

    def nearest(self, protocol: Protocol, values: Array) -> Array:
        radius = protocol.question.unit
        return values * (radius / max(float(np.linalg.norm(values)), radius))

    def standard_errors(self, run: Any, mean: Array) -> Array:
        return np.full(len(mean), np.sqrt(run.variance(mean) / len(mean)))


def _check_lengths(protocol: Protocol, answers: Answers) -> None:
    """Refuse a sum of vectors that is longer than its reports are together."""
    with np.errstate(all="ignore"):
        cap = cast(CapChannel, protocol.channel).cap(answers.eps, answers.counts.shape[1])
    lengths = np.linalg.norm(answers.counts, axis=1)
    most = answers.users_in() * cap.radius * protocol.question.unit
    for tier in np.flatnonzero(lengths > most * (1 + 1e-4))[:1]:
        raise InputError(
            f"at ε = {answers.eps[tier]:g} the sums have the norm {lengths[tier]:.6g}, but that "
            f"many reports reach {most[tier]:.6g} at most; check the users, the ε and ‹radius›"
        )


ESTIMATOR = Vectors()
