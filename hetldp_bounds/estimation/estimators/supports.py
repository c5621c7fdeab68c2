"""Counts of the reports that support each item, which most histogram mechanisms give."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.designs import Given
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.estimation import belts, misfits
from hetldp_bounds.estimation.estimators.base import Estimator, options_for_sums, stated_size
from hetldp_bounds.estimation.guarantee import users_of
from hetldp_bounds.estimation.one_sample import agreements, figures, ordinary_ends, study_of
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import Agreement
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.reading.sums import SUPPORTS, read_sums


class Supports(Estimator):
    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        channel = protocol.item_channel
        return read_sums(
            source,
            SUPPORTS,
            takes_rappor=Given.BITS in channel.takes,
            needs_users=not channel.sums_to_one,
            **options_for_sums(protocol, options),
        )

    def fitted(self, protocol: Protocol, answers: Answers) -> tuple[Protocol, Answers]:
        protocol, answers = super().fitted(protocol, answers)
        protocol = _with_dim(protocol, len(answers.items or ()))
        if protocol.item_channel.sums_to_one:
            answers = self.with_users(protocol, answers)
        return protocol, answers

    def with_users(self, protocol: Protocol, answers: Answers) -> Answers:
        """Check the counts of reports that each name k items, and find their users if need be."""
        channel, plan, dim = protocol.item_channel, protocol.plan, protocol.question.dim or 2
        if answers.users is None and not (plan or channel.stated):
            raise InputError(
                "the counts do not say how many users sent them, and libraries differ in the size "
                f"of a report: add a column of users, or give ‹plan›{_or_state(channel)}"
            )
        eps, totals = answers.eps, answers.counts.sum(axis=1)
        sizes = channel.report_sizes(np.maximum(eps, LEAST_EPS), dim, protocol.settings)
        users = totals // sizes if answers.users is None else answers.users
        # With a column of users, the items that are not listed may hold the rest of the counts.
        unlisted = 0 if answers.users is None else dim - answers.counts.shape[1]
        rest = users * sizes - totals
        wrong = (rest < 0) | (rest > float(unlisted) * users) | (answers.counts.max(axis=1) > users)
        for tier in np.flatnonzero(wrong & (eps >= LEAST_EPS))[:1]:
            whose = "any number of users" if answers.users is None else f"{users[tier]:,} users"
            lead = f"{plan.name} does not fit the answers: " if plan else ""
            advice = f"; if the clients used another size, give ‹plan›{_or_state(channel)}"
            raise InputError(
                f"{lead}at ε = {eps[tier]:g} a report names {sizes[tier]:,} of the {dim:,} items, "
                f"so these counts, which sum to {totals[tier]:,}, cannot come from {whose}"
                + ("" if plan else advice)
            )
        return replace(answers, users=users)

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        misfits.refuse_impossible_counts(protocol, answers, level)

    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        question, settings = protocol.question, protocol.settings
        study, error = study_of(question, answers, settings), None
        if protocol.follows_plan(answers):
            ends, error = belts.for_items(protocol, users_of(answers), study)
        else:
            ends = ordinary_ends(question, study)
        return figures(question, answers, study, ends, settings=settings, error=error)

    def agreement(self, protocol: Protocol, answers: Answers) -> Agreement:
        return agreements(protocol.question, [answers], protocol.weighted("optimal").settings)[0]


def _or_state(channel: ItemChannel) -> str:
    return f" or ‹{channel.statable}›" if channel.statable else ""


def _with_dim(protocol: Protocol, named: int) -> Protocol:
    """Return the protocol with its number of items, which is `named` if that changes no chance."""
    question = protocol.question
    if protocol.knows_dim:
        if (question.dim or 0) < (least := max(named, 2)):
            raise InputError(
                f"{stated_size(protocol)} {question.dim:,}, but it must be at least {least:,}: a "
                f"histogram needs two items, and the answers name {named:,}"
            )
        return protocol
    if named < 2 or protocol.item_channel.depends_on_dim:
        raise InputError(
            f"‹dim› is missing, but an estimate from {protocol.channel.name} needs the number of "
            f"items that clients chose from. The answers name {named:,}; if that is all of them, "
            f"give ‹dim={max(named, 2)}›"
        )
    return replace(protocol, question=replace(question, dim=named))


ESTIMATOR = Supports()
