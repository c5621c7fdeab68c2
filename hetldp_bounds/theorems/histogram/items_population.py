"""A union bound over the items with every user weighted alike, when the tiers' histograms differ.

The numbered steps are those of docs/proofs/items_population.md.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hetldp_bounds.channels.base import Channel, Settings
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.statements.notation import j, n_j
from hetldp_bounds.symbols import n, t
from hetldp_bounds.theorems.histogram.item_coins import coin_values, define_chances, independent
from hetldp_bounds.theorems.histogram.items_upper import define_union, miss_together, union_claim
from hetldp_bounds.theorems.lemmas.population import define_share_gap, weighted_alike
from hetldp_bounds.theorems.lemmas.tails import Tails, define_tails, lower_tail, upper_tail
from hetldp_bounds.theorems.records import channel_bound

_CELLS = 32


def _alike(settings: Settings) -> Settings:
    return replace(settings, weights="population")


def _claim(case: Case, channel: ItemChannel, settings: Settings) -> Claim:
    sample, dim = case.sample, case.dim
    # Step 1: whole counts miss the shares, and the bias from that comes out of the error.
    if not (gap := case.t - case.share_gap) > 0:
        return Claim(-np.inf)
    # Step 2: an item that is rare overall is no more than so common in any one tier.
    edges = np.unique(np.append(np.geomspace(1 / (4 * dim), 1, _CELLS), [0, 1 / dim]))
    most = np.minimum(edges[1:, None] / sample.shares, 1)
    coins = channel.coins(sample.eps, dim, settings, sample.designs)
    sides = [side(coins, sample, 0 * most, most, gap) for side in (upper_tail, lower_tail)]
    tails = Tails(edges, sides)
    # Steps 3 and 4: one item's two tails add, and then the items.
    claim = union_claim(case, tails, tails.log_at(sample.n), miss_together(channel, dim, None))
    claim = claim.carried(lambda: {"Delta": case.share_gap, **coin_values(case, channel, settings)})
    return claim._replace(parameters=settings.chosen())


def _best_parameters(case: Case, channel: ItemChannel) -> Choice:
    """Take the best of the mechanism's usual settings."""
    first, *others = dict.fromkeys(map(_alike, channel.candidates(case)))
    if not others:
        return first.chosen()
    return max([first, *others], key=lambda each: _claim(case, channel, each).margin).chosen()


def _derive(channel: ItemChannel) -> Derivation:
    let = Proof()
    p, q = define_chances(let, channel)
    a = let("a", "the weight that makes one report unbiased", 1 / (p[j] - q[j]), by=j)
    gap = let("t_0", "the error that can be a miss", t - define_share_gap(let))
    G = define_tails(
        let, p, q, a, lambda _: gap, in_tier=lambda _, high: (0, no.least(1, high * n / n_j))
    )
    g, statement = define_union(let, G, channel, shifted=False)
    let.step("Whole counts miss the shares, and that bias comes out of t.", gap)
    let.step(
        "An item whose frequency among all the users is at most f_hi has, in one tier, at "
        "most that frequency over the tier's share. Bound each tail on those cells.",
        G,
    )
    let.step("The item's two tails add.", g)
    return let.conclude(
        "The d frequencies sum to 1, so add the items by the highest chord of g.", statement
    )


def _bound(channel: ItemChannel) -> Bound:
    users = {"users": "1:60%,3:40%", "n": 9001, "error": 0.07, "weights": "population"}
    return channel_bound(
        channel,
        "population",
        "item by item, each user weighted alike",
        page="items_population",
        side="upper",
        derive=lambda: _derive(channel),
        judge=lambda case, choice: _claim(case, channel, _alike(channel.settings(choice))),
        tune=lambda case: _best_parameters(case, channel),
        examples=({**users, "dim": 12}, {**users, "dim": 2}),
        tiers=128,
        precision=1e-5,
        **weighted_alike(DIM_ABOVE_ONE),
    )


def bounds_for(channels: Iterable[Channel]) -> tuple[Bound, ...]:
    """Return the bound for each mechanism to which the proof applies."""
    return tuple(map(_bound, independent(channels)))


BOUNDS = bounds_for(CHANNELS.values())
