"""Refuses counts that the stated mechanism could not have sent. See docs/proofs/misfits.md."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.binomial import log_tail
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import bisect
from hetldp_bounds.estimation.one_sample import study_of
from hetldp_bounds.estimation.piecewise import PiecewiseStudy
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.study import Study
from hetldp_bounds.theorems.lemmas.coin_sums import CoinSum

# Clients who ran the stated mechanism are refused with a chance below this, whatever their data.
LEVEL = 1e-6


def refuse(protocol: Protocol, symptom: str) -> NoReturn:
    """Refuse the reports, given what is impossible about them."""
    checks = ["the ε", "the mechanism", *protocol.channel.settings_to_check()]
    raise InputError(
        f"these reports cannot have come from {protocol.channel.title} as it was stated: "
        f"{symptom}. On any data the chance of that is below {LEVEL:g} (proved). Check "
        f"{', '.join(checks)} and how the reports are coded"
    )


def refuse_impossible_counts(protocol: Protocol, answers: Answers, level: float) -> None:
    """Refuse counts of yes, or of the reports that support each item, that no data could give."""
    question = replace(protocol.question, weights="optimal")
    study = study_of(
        question, replace(answers, weights=None), protocol.weighted("optimal").settings
    )
    eps = answers.informative.eps
    if answers.items is None:
        return refuse_impossible_coins(protocol, study, eps, [None], level)
    names = [*answers.items, "any other item"][: study.shape[0]]
    refuse_impossible_coins(protocol, study, eps, names, level / 3)
    reach = _reach(study, level / (6 * len(names)))
    refuse_impossible_frequencies(protocol, answers, study.estimates[: len(answers.items)], reach)
    if protocol.item_channel.independent_bits:
        _refuse_impossible_bits(protocol, study, eps, level / 3)


def refuse_impossible_coins(
    protocol: Protocol, study: PiecewiseStudy, eps: Array, names: Sequence[str | None], level: float
) -> None:
    """Refuse a count that is too far outside its coin's two chances, in one tier or in all."""
    items, tiers = study.shape
    threshold = math.log(level / (4 * items * tiers))
    for piece in study.pieces():
        part, heads = study.tiers(piece), study.heads(piece)
        coins = part.coins
        too_many = _too_many(heads, part.users, coins.p, threshold)
        too_few = _too_many(part.users - heads, part.users, coins.not_q, threshold)
        for item, tier in np.argwhere(too_many | too_few)[:1]:
            what = "say yes" if names[item] is None else f"count for {quoted(names[item])}"
            refuse(
                protocol,
                f"at ε = {eps[piece][tier]:g}, {heads[item, tier]:,} of {part.users[tier]:,} "
                f"reports {what}, though each does so with a chance from {coins.q[tier]:.4g} to "
                f"{coins.p[tier]:.4g}",
            )
    outside = np.maximum(-study.estimates, study.estimates - 1) - study.rounding_errors
    worst = int(outside.argmax())
    if (
        tiers > 1
        and outside[worst] > 0
        and _noise(study).tail(outside[worst]) < level / (4 * items)
    ):
        whose = "of yes" if names[worst] is None else f"of {quoted(names[worst])}"
        refuse(protocol, f"they put the frequency {whose} at {study.estimates[worst]:.4g}")


def refuse_impossible_frequencies(
    protocol: Protocol, answers: Answers, estimates: Array, reach: float
) -> None:
    """Refuse estimates that are not each within `reach` of one histogram."""
    reach += 1e-9 * float(np.abs(estimates).max())
    for item in np.flatnonzero(estimates + reach < 0)[:1]:
        name = quoted((answers.items or ())[item])
        refuse(protocol, f"they put the frequency of {name} at {estimates[item]:.4g}")
    if (least := np.maximum(estimates - reach, 0).sum()) > 1:
        refuse(protocol, f"they put the sum of the items' frequencies at {least:.4g} or more")
    if _lists_every_item(protocol, len(estimates)) and (most := (estimates + reach).sum()) < 1:
        refuse(protocol, f"they put the sum of the items' frequencies at {most:.4g} or less")


def _lists_every_item(protocol: Protocol, listed: int) -> bool:
    return protocol.knows_dim and listed == protocol.question.dim


def _too_many(heads: Array, users: Array, chance: Array, threshold: float) -> Array:
    """Return where so many heads have a log chance below the threshold."""
    heads, users, chance = np.broadcast_arrays(heads, users, chance)
    # The first so many coins all show heads with the chance below, which settles most counts.
    with np.errstate(all="ignore"):
        suspect = (heads > users * chance) & (heads * np.log(chance) < threshold)
    suspect[suspect] = log_tail(heads[suspect], users[suspect], chance[suspect]) < threshold
    return suspect


def _noise(study: PiecewiseStudy) -> CoinSum:
    """Describe an estimate's error, whatever each user's frequency."""

    def variances(tiers: Study, _: slice) -> Array:
        return tiers.variance_limits() * tiers.users * (tiers.coins.weight / study.signal) ** 2

    largest = max(study.tiers(piece).coins.weight.max() for piece in study.pieces())
    least, most = study.total(variances)
    return CoinSum(least, most, largest / study.signal)


def _reach(study: PiecewiseStudy, level: float) -> float:
    """Return a distance that an estimate passes, on a given side, with a chance below `level`."""
    noise = _noise(study)
    rarity = -math.log(level)
    bernstein = math.sqrt(2 * noise.most_variance * rarity) + noise.weight * rarity
    return float(bisect(lambda x: noise.tail(x) >= level, 0.0, bernstein, steps=8)[1])


def _refuse_impossible_bits(
    protocol: Protocol, study: PiecewiseStudy, eps: Array, level: float
) -> None:
    """Refuse a tier whose reports hold too many or too few set bits in all."""
    items, tiers = study.shape
    threshold = math.log(level / (2 * tiers))
    for piece in study.pieces():
        part, ones = study.tiers(piece), study.heads(piece).sum(axis=0, dtype=float)
        coins, bits = part.coins, part.users * float(items)
        most = coins.q + coins.lift / items
        least = most if _lists_every_item(protocol, items) else coins.q
        # A count of unlike coins has tails within one step of those of their mean coin.
        wrong = _too_many(ones - 1, bits, most, threshold)
        wrong |= _too_many(bits - ones - 1, bits, np.minimum(1 - least + 2e-16, 1), threshold)
        for tier in np.flatnonzero(wrong)[:1]:
            refuse(
                protocol,
                f"at ε = {eps[piece][tier]:g} a report has {ones[tier] / part.users[tier]:.4g} of "
                f"these {items:,} bits set on average, where {items * most[tier]:.4g} are expected",
            )
