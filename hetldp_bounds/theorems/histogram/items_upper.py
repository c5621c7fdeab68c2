"""A union bound over the items, each by its own tilted tail, with and without a shift.

The numbered steps are those of docs/proofs/items.md.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hetldp_bounds.channels.base import Channel, Settings
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import graded_edges
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, Values, miss_at_most
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Proof
from hetldp_bounds.symbols import d, t
from hetldp_bounds.theorems.histogram.item_coins import coin_values, define_coins, independent
from hetldp_bounds.theorems.lemmas.tails import Tails, both_tails, define_tails
from hetldp_bounds.theorems.records import channel_bound

_CELLS = 192


def _at_edges(misses: Array) -> Array:
    """Return the larger of the values of g on the two sides of each edge."""
    return np.maximum(np.append(misses, 0), np.append(0, misses))


def chord_heights(edges: Array, misses: Array, dim: int) -> Array:
    """Step 4: return d times the height at 1/d of each chord of g, whose values are `misses`.

    A row is for an edge at or below 1/d, and a column for an edge above it.
    """
    ends, left = _at_edges(misses), edges <= 1 / dim
    f0, g0, f1, g1 = edges[left, None], ends[left, None], edges[~left], ends[~left]
    return (g0 * (dim * f1 - 1) + g1 * (1 - dim * f0)) / (f1 - f0)


def line_above(edges: Array, misses: Array, dim: int) -> tuple[float, float]:
    """Return the intercept and the slope of the line above g that is lowest at 1/d."""
    ends, right = _at_edges(misses), edges > 1 / dim
    row = chord_heights(edges, misses, dim).max(axis=1).argmax()
    slope = float(np.max((ends[right] - ends[row]) / (edges[right] - edges[row])))
    return float(np.max(ends - slope * edges)), slope


class CellMisses(NamedTuple):
    """Cells of an item's frequency, and the log chances that its answer is too high and too low."""

    edges: Array
    above: Array
    below: Array
    tails: Tails


def cell_misses(
    case: Case, channel: ItemChannel, settings: Settings, shift: float | None
) -> CellMisses:
    """Steps 1 to 3: bound the two ways in which one item is missed."""
    sample, dim, t, delta = case.sample, case.dim, case.t, shift or 0.0
    edges = np.unique(np.append(graded_edges(0, 1, _CELLS), [min(t, 1) * (1 - 1e-15), 1 / dim]))

    def tails() -> Tails:
        # Step 1: for one item, the reports are coins.
        coins = channel.coins(sample.eps, dim, settings, sample.designs)
        # Step 2: the tail lemma, on each cell of its frequency.
        return both_tails(coins, sample, edges, t, delta)

    pair = sample.keep((channel, dim, t, delta, settings), tails)
    above, below = (tail.log_at(sample.n) for tail in pair.sides)
    if shift is not None:  # An estimate that is never negative is not t short of an f below t.
        below = np.where(edges[1:] < t, -np.inf, below)
    return CellMisses(edges, above, below, pair)


def miss_together(channel: ItemChannel, dim: int, shift: float | None) -> bool:
    """Return whether there are two estimates that sum to 1, so that they miss together."""
    return dim == 2 and channel.sums_to_one and shift is None


def union_claim(case: Case, tails: Tails, logs: Array, together: bool) -> Claim:
    """Step 4: return the claim for all the items, given the log of g on each cell of `tails`."""
    top, edges = logs.max(), tails.edges
    misses = np.maximum(np.exp(logs - top), 1e-290)
    chords = None if together else chord_heights(edges, misses, case.dim)
    log_miss = top + np.log(1.0 if chords is None else chords.max())

    def values() -> Values:
        ends, cells = _deciding_cells(edges, logs, chords)
        return Values(np.exp(log_miss), f=ends, **tails.values(cells, case.sample.n))

    return Claim(miss_at_most(log_miss, case.beta, 2 * case.dim), values=values)


def fixed_claim(case: Case, channel: ItemChannel, settings: Settings, shift: float | None) -> Claim:
    """Return the claim for these settings, and for a shift below t, or none."""
    _, above, below, tails = cell_misses(case, channel, settings, shift)
    # Step 3: one item's two tails add.
    logs = np.logaddexp(above, below)
    claim = union_claim(case, tails, logs, miss_together(channel, case.dim, shift))
    claim = claim.carried(lambda: {"delta": shift or 0.0, **coin_values(case, channel, settings)})
    options = settings.chosen() | ({} if shift is None else {"shift": shift})
    return claim._replace(parameters=options)


def _claim(case: Case, channel: ItemChannel, choice: Choice) -> Claim:
    share = choice.get("shift_share")
    shift = None if share is None else share * case.t
    return fixed_claim(case, channel, channel.settings(choice), shift)


def _deciding_cells(edges: Array, logs: Array, chords: Array | None) -> tuple[Array, list[int]]:
    """Return the ends of the highest chord, and the worse cell beside each; or the worst cell."""
    if chords is None:
        return np.empty(0), [int(logs.argmax())]
    row, column = np.unravel_index(chords.argmax(), chords.shape)
    ends = [int(row), len(chords) + int(column)]
    beside = [range(max(end - 1, 0), min(end + 1, len(logs))) for end in ends]
    return edges[ends], [max(cells, key=logs.__getitem__) for cells in beside]


def _best_parameters(case: Case, channel: ItemChannel, shifted: bool) -> Choice:
    """Search the mechanism's settings, and the shift as a share of t, each in turn."""

    @cache
    def margin(settings: Settings, share: float | None) -> float:
        choice = {**settings.chosen(), "shift_share": share}
        return float(np.nan_to_num(_claim(case, channel, choice).margin, nan=-np.inf))

    def best_settings(start: list[Settings], share: float | None) -> Settings:
        best, before = max(start, key=lambda each: margin(each, share)), None
        while best != before:
            near = [before := best, *channel.neighbours(case, best)]
            best = max(near, key=lambda each: margin(each, share))
        return best

    def best_share(settings: Settings, share: float, step: float) -> float:
        # The two tails pull the shift opposite ways; halve the step around the best so far.
        while step > 1e-3:
            near = [x for x in (share, share + step, share - step) if 0 <= x < 1]
            share, step = max(near, key=lambda x: margin(settings, x)), step / 2
        return share

    settings = best_settings(channel.candidates(case), None)
    if not shifted:
        return settings.chosen()
    share = best_share(settings, 0.0, 0.25)
    for turn in range(3):
        others = [] if turn else channel.candidates(case)
        if (better := best_settings([settings, *others], share)) == settings:
            break
        settings, share = better, best_share(better, share, 1 / 32)
    return {**settings.chosen(), "shift_share": share}


def define_union(let: Proof, G: Any, channel: ItemChannel, shifted: bool) -> tuple[Any, Any]:
    """Steps 3 and 4 in sympy: return g and the statement, given the bounds G on the tails."""
    end = let.index("e", "an end of the highest chord of g, with the worse of the cells beside it")
    f = let("f", "the frequency at that end; the first is at most 1/d, the second above it", by=end)
    above, below = G[2 * end - 1], G[2 * end]
    if shifted:
        below = no.either(below, no.at_least(sp.IndexedBase("f_hi")[2 * end], t), 0)
    g = let(
        "g", "the bound on the chance that an item in that cell is missed", above + below, by=end
    )
    union = (g[1] * (d * f[2] - 1) + g[2] * (1 - d * f[1])) / (f[2] - f[1])
    if channel.sums_to_one and not shifted:
        union = no.either(g[1], no.equal(d, 2), union)
    return g, no.at_most(no.miss, union)


def _derive(channel: ItemChannel, shifted: bool) -> Derivation:
    let = Proof()
    p, q, a = define_coins(let, channel)
    shift = let("delta", "the shift towards 0, which is searched") if shifted else 0
    G = define_tails(let, p, q, a, lambda sign: t + sign * shift)
    g, statement = define_union(let, G, channel, shifted)
    shifting = " The answer is max(estimate − delta, 0), so it is not t short of an f below t."
    let.step(
        "For an item of frequency f, each report is a coin that supports it with the chance "
        "q + (p − q)f. The estimate is a weighted count of those coins.",
        a,
    )
    let.step("Tilting and Berry–Esseen bound each tail, on a cell of f.", G)
    let.step("The item's two tails add." + shifting * shifted, g)
    return let.conclude(
        "The d frequencies sum to 1, so the union bound is at most d times the highest chord "
        "of g over 1/d.",
        statement,
    )


def _bound(channel: ItemChannel, shifted: bool) -> Bound:
    default: Choice = {"shift_share": 0.0} if shifted else {}
    return channel_bound(
        channel,
        "shifted" if shifted else "upper",
        "item by item" + (", shifted towards 0" if shifted else ""),
        page="items",
        side="upper",
        needs=(DIM_ABOVE_ONE,),
        derive=lambda: _derive(channel, shifted),
        judge=lambda case, choice: _claim(case, channel, {**default, **choice}),
        tune=lambda case: _best_parameters(case, channel, shifted),
        examples=({"users": "2:900", "n": 900, "error": 0.1, "dim": 300},),
        tiers=128,
        precision=1e-5,
    )


def bounds_for(channels: Iterable[Channel]) -> tuple[Bound, ...]:
    """Return the plain and the shifted bound, for each mechanism to which the proof applies."""
    # Every plain bound comes before the shifted ones, so that an unbiased estimate wins a tie.
    covered = independent(channels)
    return tuple(_bound(channel, shifted) for shifted in (False, True) for channel in covered)


BOUNDS = bounds_for(CHANNELS.values())
