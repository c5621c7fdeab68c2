"""A yes or a no from each user: randomized response, and every survey design."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import numpy as np

from hetldp_bounds.channels.rr_settings import ResponseSettings
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.estimation import belts, misfits
from hetldp_bounds.estimation.estimators.base import Estimator
from hetldp_bounds.estimation.guarantee import users_of
from hetldp_bounds.estimation.one_sample import agreements, figures, ordinary_ends, study_of
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import Agreement
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.reading.answers import read_answers


class YesOrNo(Estimator):
    takes_tests = True

    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        return read_answers(source, usual_eps=protocol.usual_eps, **options)

    def from_tally(self, protocol: Protocol, tally: Answers, reports: Any, run: Any) -> Answers:
        yes = tally.counts[:, 0]
        return replace(tally, counts=np.column_stack([tally.users_in() - yes, yes]))

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        misfits.refuse_impossible_counts(protocol, answers, level)

    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        question = protocol.question
        study = study_of(question, answers, protocol.settings)
        if not protocol.follows_plan(answers):
            return figures(question, answers, study, ordinary_ends(question, study))
        ends, error = belts.for_a_mean(protocol, users_of(answers), study)
        return figures(question, answers, study, ends, error=error)

    def biased(self, protocol: Protocol, answers: Answers, usual: Estimate) -> list[float]:
        settings = cast(ResponseSettings, protocol.settings)
        assert protocol.question.range and usual.estimate is not None
        least, most = protocol.question.range
        if settings.rule_for is None:
            assert settings.shrink is not None and settings.towards is not None
            point = least + (most - least) * settings.towards
            return [point + settings.shrink * (usual.estimate - point)]
        tiers, rows = users_of(answers).sample, answers.informative
        assert tiers.counts is not None
        rule = settings.rule(tiers.coins, tiers.counts)
        # Each row is of the tier that has its two chances.
        own = protocol.channel.coins(rows.eps, 1, None, rows.designs)
        apart = np.hypot(own.q[:, None] - tiers.coins.q, own.lift[:, None] - tiers.coins.lift)
        score = rule.points[apart.argmin(axis=1)] @ rows.counts[:, 1]
        frequency = float(rule.answers[np.searchsorted(rule.thresholds, score)])
        return [least + (most - least) * frequency]

    def agreement(self, protocol: Protocol, answers: Answers) -> Agreement:
        return agreements(protocol.question, [answers])[0]


ESTIMATOR = YesOrNo()
