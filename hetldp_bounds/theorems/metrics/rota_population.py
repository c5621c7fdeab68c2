"""A union bound over the metrics with every user weighted alike, when the tiers' means differ.

The numbered steps are those of docs/proofs/rota_population.md.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import sympy as sp

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import J, j
from hetldp_bounds.symbols import d, n, t
from hetldp_bounds.theorems.lemmas.population import define_share_gap, weighted_alike
from hetldp_bounds.theorems.lemmas.tails import Tails, define_tails, upper_tail
from hetldp_bounds.theorems.metrics.rota_upper import (
    ROTA_CHANNELS,
    define_signs,
    form_values,
    signs_of_one_metric,
)
from hetldp_bounds.theorems.records import channel_bound

_EVERY_FREQUENCY = np.zeros(1), np.ones(1)


def _claim(case: Case, channel: RotaChannel) -> Claim:
    users, metrics = case.sample, case.dim
    # A window for the population's means says nothing of one tier's.
    forms = channel.best_forms(replace(case, within=(-1.0, 1.0)))
    # Step 1: a sign weighs in inverse proportion to the signs that its user sends.
    signs = signs_of_one_metric(users, forms, metrics)
    coins = replace(signs.coins, weight=1 / (signs.eta * forms.size))
    # Step 2: whole users and whole signs miss the shares, and that bias comes out of the error.
    gap = case.t / 2 - case.share_gap - metrics * np.sum(1 / forms.size) / users.n
    if not gap > 0:
        return Claim(-np.inf)
    # Step 3: the tail lemma, on the one cell that holds every mean; then the union.
    logs = np.ravel(upper_tail(coins, signs, *_EVERY_FREQUENCY, gap).log_at(users.n))
    log_miss = np.log(2 * metrics) + logs.max()

    def values() -> Values:
        assert signs.by_metric is not None
        worst = replace(signs, by_metric=signs.by_metric[logs.argmax()])
        tail = upper_tail(coins, worst, *_EVERY_FREQUENCY, gap)
        symbols = Tails(np.arange(2), [tail]).values([0], users.n) | form_values(forms)
        del symbols["D"]  # That is for the average metric, at whose counts the tilt is chosen.
        return Values(np.exp(log_miss), c=worst.by_metric, Delta=case.share_gap, **symbols)

    margin = miss_at_most(log_miss, case.beta, 2 * metrics)
    return Claim(margin, channel.parameters(users.eps, forms), values)


def _derive(channel: RotaChannel) -> Derivation:
    let = Proof()
    size, eta, p, q, count, _ = define_signs(let, channel)
    a = let("a", "a sign's weight, up to a common factor", 1 / (eta * size), by=j)
    left = t / 2 - define_share_gap(let) - d * sp.Sum(1 / size, (j, 1, J)) / n
    gap = let("g", "the error in the frequency (1 + mean)/2 that can be a miss", left)
    G = define_tails(let, p, q, a, lambda _: gap, count)
    statement = no.at_most(no.miss, 2 * d * G[1])
    let.step("A user's weight is shared among the signs that they send.", a)
    let.step("Whole users and whole signs miss the shares, and that bias comes out of t.", gap)
    return let.conclude(
        "Bound one metric's upper tail on one cell that holds every frequency. Add its mirror "
        "image, and the d metrics.",
        statement,
    )


def _bound(channel: RotaChannel) -> Bound:
    example = {"users": "0.5:60%,5:40%", "n": 9001, "task": "mean", "metrics": 7}
    return channel_bound(
        channel,
        "population",
        "metric by metric, each user weighted alike",
        page="rota_population",
        side="upper",
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        examples=({**example, "weights": "population"},),
        tiers=50,
        precision=1e-6,
        **weighted_alike(),
    )


BOUNDS = tuple(map(_bound, ROTA_CHANNELS))
