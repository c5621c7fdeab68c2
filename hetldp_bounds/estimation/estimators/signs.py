"""Several metrics on one ε. Each one's signs are a study of randomized responses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hetldp_bounds.channels import rr
from hetldp_bounds.channels.rota import Forms
from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.coins import Coins
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation import belts, misfits
from hetldp_bounds.estimation.agreement import p_values
from hetldp_bounds.estimation.estimators.base import Estimator, options_for_sums, stated_size
from hetldp_bounds.estimation.one_sample import item_figures, ordinary_ends
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.estimation.planned import UnseenTierError
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.records import NOT_TESTED, Agreement, Item, TierEstimate
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.reading.sums import SIGNS, read_sums
from hetldp_bounds.users.privacy import Privacy


class LikeMetrics(NamedTuple):
    """Metrics that have as many signs from each tier, and so share their work."""

    metrics: Array
    study: PiecewiseStudy
    users: Privacy


class Signs(Estimator):
    """The answers have a count of yes and a count of signs, for each tier and metric."""

    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        return read_sums(source, SIGNS, **options_for_sums(protocol, options))

    def check_run(self, run: Any, planned: Protocol | None) -> bool:
        if not (planned and planned.plan):
            raise InputError(f"an estimate from {run.name} needs ‹plan›")
        question, told = planned.question, run.eps > 0
        own = [getattr(run, name, None) for name in ("dim", "low", "high")]
        fits = hasattr(run, "eta") and own == [question.metrics, *(question.range or ())]
        channel: Any = planned.channel
        sign_eps = channel.forms(run.eps[told], planned.settings).sign_eps
        if not (fits and np.allclose(run.eta[told], np.tanh(sign_eps / 2), 1e-7, 0)):
            raise InputError(
                f"{planned.plan.name} does not fit the mechanism: use its own .mechanism()"
            )
        return True

    def from_tally(self, protocol: Protocol, tally: Answers, reports: Any, run: Any) -> Answers:
        yes, signs = np.split(tally.counts, 2, axis=1)
        return replace(tally, counts=yes, users=signs)

    def users_by_row(self, protocol: Protocol, answers: Answers) -> Array:
        return _users(protocol, answers)

    def fitted(self, protocol: Protocol, answers: Answers) -> tuple[Protocol, Answers]:
        protocol, answers = super().fitted(protocol, answers)
        if (named := len(answers.items or ())) > (most := protocol.question.metrics or 0):
            raise InputError(f"{stated_size(protocol, 'metrics')} {most:,}, not {named:,}")
        return protocol, answers

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        names = answers.items or ()
        for metrics, study, users in _like_metrics(protocol.weighted("optimal"), answers):
            own = [names[metric] for metric in metrics]
            share = level * len(own) / len(names)
            misfits.refuse_impossible_coins(protocol, study, users.eps[::-1], own, share)

    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        question, forms, signs = protocol.question, _forms(protocol, answers), answers.users_in()
        assert question.metrics and answers.items
        beta = question.beta / question.metrics
        one = replace(
            question, metrics=None, beta=beta, mechanism=rr.CHANNEL.name, channel=rr.CHANNEL
        )
        coins, (least, most) = Coins.symmetric(forms.sign_eps), question.range or (0, 1)
        with np.errstate(all="ignore"):
            own = least + (most - least) * (answers.counts.T / signs.T - coins.q) / coins.lift
        by_tier = own.astype(object)
        by_tier[(forms.sign_eps == 0) | (signs.T == 0)] = None

        items: dict[int, Item] = {}
        errors = []
        for metrics, study, users in _like_metrics(protocol, answers):
            if protocol.has_planned_weights and not study.own_means:
                ends, error = belts.for_a_mean(Protocol(one, rr.CHANNEL.settings({})), users, study)
            else:
                ends, error = ordinary_ends(one, study), None
            errors.append(error)
            rows = item_figures(one, study, np.zeros(1, int), ends, error=error)
            for metric, row in zip(metrics.tolist(), rows, strict=True):
                name, reports = answers.items[metric], int(signs[:, metric].sum())
                items[metric] = Item(name, reports, *row[:4], tuple(by_tier[metric].tolist()))
        sizes = _users(protocol, answers)
        signal = _tier_shares(protocol, answers, coins.lift**2)
        columns = answers.eps.tolist(), sizes.tolist(), (signal / signal.sum()).tolist()
        proved = list(filter(None, errors))
        return Estimate(
            question=question,
            source=answers.source,
            n=int(sizes.sum()),
            missing=answers.missing,
            items=tuple(items[metric] for metric in range(len(items))),
            tiers=tuple(TierEstimate(e, e, n, None, w) for e, n, w in zip(*columns, strict=True)),
            error=max(proved, key=lambda each: each.value) if proved == errors else None,
        )

    def agreement(self, protocol: Protocol, answers: Answers) -> Agreement:
        names, tested = answers.items or (), dict[int, float]()
        for metrics, study, _ in _like_metrics(protocol.weighted("optimal"), answers):
            if study.shape[1] > 1:
                each = p_values(study, np.arange(study.shape[1]))
                tested |= dict(zip(metrics.tolist(), each.tolist(), strict=True))
        if not tested:
            return NOT_TESTED
        worst = min(tested, key=tested.__getitem__)
        return Agreement.at_most(tested[worst] * len(tested), names[worst])


def _forms(protocol: Protocol, answers: Answers) -> Forms:
    """Return how each tier reports. The signs of users who tell nothing have the ε 0."""
    channel: Any = protocol.channel
    forms: Forms = channel.forms(np.maximum(answers.eps, LEAST_EPS), protocol.settings)
    return forms._replace(sign_eps=np.where(answers.eps >= LEAST_EPS, forms.sign_eps, 0))


def _users(protocol: Protocol, answers: Answers) -> Array:
    return -(-answers.users_in().sum(axis=1) // _forms(protocol, answers).size)


def _tier_shares(protocol: Protocol, answers: Answers, information: Array) -> Array:
    """Return each tier's share of an estimate, up to a factor, given what one sign tells."""
    if protocol.question.weights == "optimal":
        return answers.users_in().sum(axis=1) * information
    users = _users(protocol, answers)
    return users if answers.weights is None else users * answers.weights


def _like_metrics(protocol: Protocol, answers: Answers) -> Iterator[LikeMetrics]:
    """Yield the studies of the metrics, with the protocol's weights."""
    assert answers.items
    sign_eps, is_optimal = (
        _forms(protocol, answers).sign_eps,
        protocol.question.weights == "optimal",
    )
    kinds, kind_of = np.unique(answers.users_in().T, axis=0, return_inverse=True)
    order = np.argsort(sign_eps)
    for kind, signs in enumerate(kinds):
        metrics = np.flatnonzero(kind_of.ravel() == kind)
        name = quoted(answers.items[metrics[0]])
        if not len(tiers := order[((sign_eps > 0) & (signs > 0))[order]]):
            raise InputError(f"no user with ε above 0 reports the metric {name}")
        coins = Coins.symmetric(sign_eps[tiers])
        if not is_optimal:
            for absent in np.flatnonzero(signs == 0)[:1]:
                raise UnseenTierError(
                    f"no user at ε = {answers.eps[absent]:g} reports the metric {name}, so nothing "
                    "shows what that tier would say: ‹weights=optimal› assumes that it is like the "
                    "others"
                )
            # A tier counts by its users, however many of them report this metric.
            shares = _tier_shares(protocol, answers, sign_eps)[tiers]
            coins = replace(coins, weight=shares / signs[tiers] / coins.lift)
        heads = np.ascontiguousarray(answers.counts[tiers][:, metrics].T)
        own_means = not is_optimal and len(tiers) > 1
        study = PiecewiseStudy.of(Study(coins, signs[tiers]), heads, own_means)
        yield LikeMetrics(metrics, study, Privacy.of_tiers(sign_eps[tiers], signs[tiers], None))


ESTIMATOR = Signs()
