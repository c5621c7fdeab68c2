"""A union bound over the metrics, each by the tilted tails of its own signs.

The numbered steps are those of docs/proofs/rota.md.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from hetldp_bounds.channels.registry import channels_for
from hetldp_bounds.channels.rota import Forms, RotaChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array, Sample, Total
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import Derivation, Proof
from hetldp_bounds.statements.notation import eps_j, j, n_j
from hetldp_bounds.symbols import d, t
from hetldp_bounds.tasks.metrics import Metrics
from hetldp_bounds.theorems.lemmas.tails import define_tails
from hetldp_bounds.theorems.mean.rr_saddlepoint import cell_misses, cell_tails
from hetldp_bounds.theorems.records import channel_bound

ROTA_CHANNELS = [c for c in channels_for(Metrics.name).values() if isinstance(c, RotaChannel)]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Signs(Sample):
    """The signs that one metric gets from the `users`. Its `eps` are those of one sign.

    For whole users, `by_metric` has a row of counts for each kind of metric, and a sum has an entry
    for each. For growing ones, a tier's count is within `rounding` of its `share` of that tier.
    """

    users: Sample
    share: Array
    rounding: Array
    by_metric: Array | None
    steepest_tilt = 6.0

    def total(self, values: Array) -> Total:
        if self.by_metric is not None:
            return Total(self.by_metric @ values.T / self.n, 0.0, 0.0)
        mean, below, above = self.users.total(values * self.share)
        slack = np.abs(values) @ self.rounding
        return Total(mean, below + slack, above + slack)


def _by_metric(slots: Array, metrics: int) -> Array:
    """Step 2: return each distinct row of the counts that a metric gets from the tiers."""
    rounds, left = np.divmod(slots, metrics)
    first = (np.cumsum(left) - left) % metrics
    kinds = np.unique(np.append(first, (first + left) % metrics))
    return rounds + ((kinds[:, None] - first) % metrics < left)


def signs_of_one_metric(users: Sample, forms: Forms, metrics: int) -> _Signs:
    share = forms.size / metrics
    return _Signs(
        eps=forms.sign_eps,
        shares=users.shares * share,
        n=users.n,
        users=users,
        share=share,
        rounding=1 - np.gcd(forms.size, metrics) / metrics,
        by_metric=None if users.counts is None else _by_metric(users.counts * forms.size, metrics),
    )


def _claim(case: Case, channel: RotaChannel) -> Claim:
    users, metrics = case.sample, case.dim
    # Step 1: each sign is a randomized response.
    forms = channel.best_forms(case)
    key = channel, metrics, case.max_bits, case.within
    signs = users.keep(key, lambda: signs_of_one_metric(users, forms, metrics))
    one = replace(case, sample=replace(signs, n=users.n))
    # Step 3: the two tails of one metric.
    edges, misses = cell_misses(one)
    # Step 4: the union over the metrics.
    log_miss = math.log(metrics) + float(misses.max())

    def values() -> Values:
        assert signs.by_metric is not None
        kind, cell = np.unravel_index(misses.argmax(), misses.shape)
        worst = replace(signs, by_metric=signs.by_metric[kind], _kept={})
        tails = cell_tails(replace(case, sample=worst), edges).values([int(cell)], users.n)
        del tails["D"]  # That is for the average metric, at whose counts the tilts are chosen.
        return Values(np.exp(log_miss), c=worst.by_metric, **form_values(forms), **tails)

    margin = miss_at_most(log_miss, case.beta, 2 * metrics)
    return Claim(margin, channel.parameters(users.eps, forms), values)


def define_forms(let: Proof, channel: RotaChannel) -> tuple[Any, Any]:
    """Define and return the size of a report and η, in tier j. `form_values` fills them in."""
    size = let("m", "the number of metrics that a user reports", by=j)[j]
    radius = let("R", "the radius of a bundle", by=j)[j]
    flips = let.index("h", "the number of places in which two strings differ")
    formula = channel.formula(eps_j, size, radius, flips)
    return size, let("eta", "the share of the signal that one sign keeps", formula, by=j)[j]


def form_values(forms: Forms) -> dict[str, Any]:
    """Return the values for `define_forms`."""
    return {"m": forms.size, "R": forms.radius, "eta": np.tanh(forms.sign_eps / 2)}


def define_signs(let: Proof, channel: RotaChannel) -> tuple[Any, ...]:
    """Steps 1 and 2 in sympy: return a report's size, η, p, q, a metric's signs and their rule."""
    size, eta = define_forms(let, channel)
    p = let("p", "the chance of the report +1 from a user who holds +1", (1 + eta) / 2, by=j)
    q = let("q", "that chance from a user who holds −1", (1 - eta) / 2, by=j)
    count = let("c", "the signs from a tier, for the metric whose bound is the largest", by=j)[j]
    near = sp.Lt(sp.Abs(count - n_j * size / d), 1, evaluate=False)
    let.such_that(count, near)
    return size, eta, p, q, count, near


def _derive(channel: RotaChannel) -> Derivation:
    let = Proof()
    _, eta, p, q, count, near = define_signs(let, channel)
    a = let("a", "a sign's weight, up to a common factor", eta, by=j)
    G = define_tails(let, p, q, a, lambda _: t / 2, count)
    statement = no.at_most(no.miss, d * (G[1] + G[2]))
    let.step(
        "Each reported sign, taken alone, is a randomized response, whatever the user's other "
        "values are.",
        eta,
    )
    let.step("The rota gives every metric its share of each tier's signs, to within one.", near)
    let.step(
        "One metric's signs are independent coins at the frequency f = (1 + mean)/2. Tilting "
        "and Berry–Esseen bound each tail, on a cell of f.",
        G,
    )
    return let.conclude(
        "Take the worst cell and the worst metric, and add the d metrics.", statement
    )


def _bound(channel: RotaChannel) -> Bound:
    return channel_bound(
        channel,
        "upper",
        "metric by metric",
        page="rota",
        side="upper",
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        tiers=50,
        precision=1e-6,
    )


BOUNDS = tuple(map(_bound, ROTA_CHANNELS))
