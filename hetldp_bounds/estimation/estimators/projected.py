"""Supports under one random matrix that all the users share. See docs/proofs/jl_joint.md."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.estimation import belts, misfits
from hetldp_bounds.estimation.estimators.supports import Supports
from hetldp_bounds.estimation.guarantee import users_of
from hetldp_bounds.estimation.one_sample import figures, study_of
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import Agreement, ErrorBound
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.theorems.histogram.jl_upper import joint_error


class Projected(Supports):
    def fitted(self, protocol: Protocol, answers: Answers) -> tuple[Protocol, Answers]:
        protocol, answers = super().fitted(protocol, answers)
        settings = protocol.channel.completed(protocol.settings, lambda: users_of(answers).sample)
        return replace(protocol, settings=settings), answers

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        study = study_of(protocol.question, answers, protocol.settings)
        error = _error(protocol, study, level)
        misfits.refuse_impossible_frequencies(protocol, answers, study.estimates, error)

    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        question, settings = protocol.question, protocol.settings
        study = study_of(question, answers, settings)
        planned = question.error if protocol.has_planned_weights else None
        error = ErrorBound(_error(protocol, study, question.beta), "jl_joint", planned)
        ends = belts.band(study, error.value)
        return figures(question, answers, study, ends, settings=settings, error=error)

    def agreement(self, protocol: Protocol, answers: Answers) -> Agreement:
        """Given the matrix, the two ways of weighting have one mean if the tiers agree."""
        optimal, alike = (
            study_of(replace(protocol.question, weights=rule), answers)
            for rule in ("optimal", "population")
        )

        def squares(piece: slice) -> float:
            one, other = optimal.tiers(piece), alike.tiers(piece)
            contrast = one.coins.weight / optimal.signal - other.coins.weight / alike.signal
            return float(one.users @ contrast**2)

        rounding = optimal.rounding_errors + alike.rounding_errors
        gaps = np.maximum(np.abs(optimal.estimates - alike.estimates) - rounding, 0)
        worst, spread = int(gaps.argmax()), sum(map(squares, optimal.pieces()))
        tail = math.exp(-2 * gaps[worst] ** 2 / spread) if spread else 1.0
        return Agreement.at_most(2 * len(gaps) * tail, (answers.items or ())[worst])


def _error(protocol: Protocol, study: PiecewiseStudy, beta: float) -> float:
    """Return the error that `jl_joint` proves for the study's weights, at the matrix's own rows."""
    proxy = study.total(lambda tiers, _: tiers.users * (tiers.coins.weight / study.signal) ** 2) / 4
    rows = protocol.settings.chosen()["rows"]
    return float(joint_error(1 / float(proxy), rows, protocol.question.dim, beta)) * (1 + 1e-12)


ESTIMATOR = Projected()
