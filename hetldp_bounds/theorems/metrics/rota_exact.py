"""A union bound over the metrics, each by the binomial law, for users who share one ε.

The numbered steps are those of docs/proofs/rota_exact.md.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hetldp_bounds.channels.rota import RotaChannel
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Sample
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Claim, Values
from hetldp_bounds.statements.derivation import Derivation, Hypothesis, Proof
from hetldp_bounds.statements.notation import eps_j, j, n_j
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import d
from hetldp_bounds.theorems.lemmas.randomized_response import ONE_TIER
from hetldp_bounds.theorems.mean import rr_exact
from hetldp_bounds.theorems.metrics import rota_upper

# The most signs for one metric; then the same with --tight. Past these, little is gained.
_REACH = {False: 20_000, True: 500_000}
_MOST_SCANNED = 10_000


@lru_cache(maxsize=2**14)
def _one_metric(case: Case, sign_eps: float, signs: int) -> Claim:
    """Step 2: decide a metric that gets so many signs. `case` holds no users."""
    sample = Sample(np.array([sign_eps]), np.ones(1), float(signs), np.array([float(signs)]))
    alone = replace(case, sample=sample, beta=case.beta / case.dim, dim=1)
    return rr_exact.BOUND.claim(alone, {}) if signs else Claim(-np.inf)


_NOBODY = Sample(np.empty(0), np.empty(0), 0.0)


def _with_signs(case: Case, channel: RotaChannel, signs: int) -> Claim:
    sign_eps = float(channel.best_forms(case).sign_eps[0])
    return _one_metric(replace(case, sample=_NOBODY), sign_eps, signs)


def _counts(case: Case, channel: RotaChannel) -> tuple[int, int]:
    """Step 1: return the fewest and the most signs that a metric gets."""
    signs = case.sample.n_informative * int(channel.best_forms(case).size[0])
    return signs // case.dim, -(-signs // case.dim)


def _claim(case: Case, channel: RotaChannel) -> Claim:
    forms = channel.best_forms(case)
    claims = {signs: _with_signs(case, channel, signs) for signs in _counts(case, channel)}

    def values() -> Values:
        found = {signs: claim.values() for signs, claim in claims.items() if claim.values}
        signs = max(found, key=lambda signs: found[signs].number)
        own = {"c": signs, "m": forms.size[0], "R": forms.radius[0], **found[signs].symbols}
        return Values(case.dim * found[signs].number, **own)

    margin, decided = min(claim.margin for claim in claims.values()), 0 not in claims
    return Claim(margin, channel.parameters(case.sample.eps, forms), values if decided else None)


def _passing_from(case: Case, channel: RotaChannel) -> int:
    """Return the fewest users from which every number up to that of `case` meets the target."""
    top = signs = _counts(case, channel)[1] + 1
    while signs > top - _MOST_SCANNED and _with_signs(case, channel, signs - 1).margin > 0:
        signs -= 1
    users = -(-signs * case.dim // int(channel.best_forms(case).size[0]))
    return min(users, case.sample.n_informative)


def _derive(channel: RotaChannel) -> Derivation:
    let, scalar = Proof(), rr_exact.BOUND.derivation
    size = let("m", "the number of metrics that a user reports")
    radius = let("R", "the radius of a bundle")
    flips = let.index("h", "the number of places in which two strings differ")
    signs = let("c", "the signs of the metric that misses most")
    near = no.at_most(abs(signs - n_j.base[1] * size / d), 1)
    let.such_that(signs, near)
    eta = channel.formula(eps_j.subs(j, 1), size, radius, flips)
    let.include(scalar.where, {n_j.base[1]: signs}, eta=eta)
    statement = no.at_most(no.miss, d * scalar.expression.rhs.xreplace({n_j.base[1]: signs}))
    let.step("Each metric gets its share of the signs, which are randomized responses.", near)
    return let.conclude(
        "One metric's count is binomial. Take the worst mean, and add the metrics.",
        statement,
        hypotheses=scalar.hypotheses,
    )


def _bound(tilted: Bound) -> Bound:
    channel = tilted.channel
    assert isinstance(channel, RotaChannel)

    def is_small(case: Case) -> bool:
        return case.sample.uninformative or _counts(case, channel)[0] <= _REACH[case.tight]

    return replace(
        tilted,
        name=f"{channel.name}_binomial",
        title=f"{channel.title}, by each metric's binomial law",
        source=proof("rota_exact"),
        needs=(ONE_TIER, Hypothesis("a smaller study (--tight takes more)", test=is_small)),
        derive=lambda: _derive(channel),
        judge=lambda case, _: _claim(case, channel),
        anchor=tilted,
        # A plan then checks each n below its anchor's, and names no first one that passes.
        first_passing=lambda case: None,
        passing_from=lambda case: _passing_from(case, channel),
        examples=({"users": "8:201", "task": "mean", "metrics": 20, "beta": 0.3},),
    )


BOUNDS = tuple(map(_bound, rota_upper.BOUNDS))
