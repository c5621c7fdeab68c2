"""Randomized response: a value is rounded at random to an end of its range, and perhaps flipped."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from hetldp_bounds.channels.base import Channel, Clients
from hetldp_bounds.channels.rr_settings import ResponseSettings
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.designs import Designs, Given
from hetldp_bounds.core.sample import Array, Sample
from hetldp_bounds.tasks.mean import Mean


class RandomizedResponse(Channel):
    name, task, title = "rr", Mean.name, "randomized response"
    headings: ClassVar[Mapping[str, str]] = {
        "keep": "chance of the\ntrue answer",
        "p": "chance of a yes\nwith the trait",
        "q": "chance of a yes\nwithout it",
        "points": "points\nfor a yes",
    }
    settings_type = ResponseSettings
    reports = "yes_no"
    takes = (Given.EPS, Given.YES_NO)

    def coins(self, eps: Array, dim: int, settings: Any, designs: Designs | None) -> Coins:
        coins = designs.coins(eps) if designs else Coins.symmetric(eps)
        return settings.weighted(coins) if settings else coins

    def run_options(self, sample: Sample, settings: Mapping[str, Any]) -> dict[str, Any]:
        options = super().run_options(sample, settings)
        if options.pop("rule_for", None):
            assert sample.counts is not None
            answering, points = sample.eps > 0, np.zeros(len(sample.eps), np.int64)
            designs = sample.designs and sample.designs[answering]
            coins = self.coins(sample.eps[answering], 1, None, designs)
            rule = ResponseSettings(**settings).rule(coins, sample.counts[answering])
            points[answering] = rule.points
            options["steps"] = points, rule.thresholds, rule.answers
        return options

    def clients(self, sample: Sample, settings: Any, dim: int, unit: float) -> Clients:
        coins, each = settings.weighted(sample.coins), {"keep": (1 + sample.eta) / 2}
        if sample.designs and sample.designs.is_set.any():
            stated = replace(sample.designs, is_reversed=None).coins(sample.eps)
            each = {"p": stated.p, "q": stated.q}
        if settings.rule_for and sample.counts is not None:
            points = settings.study(coins, sample.counts).points
            return Clients(1, points * coins.lift, each | {"points": points})
        return Clients(1, settings.user_weights(coins.weight * coins.lift), each)


CHANNEL = RandomizedResponse()
