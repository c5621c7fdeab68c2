"""One item from each user, as generalised randomized response sends."""

from __future__ import annotations

from typing import Any

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.estimation.estimators.supports import Supports
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.reading.answers import read_answers


class OneItem(Supports):
    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        return read_answers(source, categorical=True, usual_eps=protocol.usual_eps, **options)

    def with_users(self, protocol: Protocol, answers: Answers) -> Answers:
        return answers  # Each user is counted once.


ESTIMATOR = OneItem()
