"""A union bound over the items, each by its own tilted tail, with and without a shift."""

from __future__ import annotations

import numpy as np
import sympy as sp

from hetldp_bounds.channels.base import Channel
from hetldp_bounds.channels.items import ItemChannel
from hetldp_bounds.channels.registry import CHANNELS
from hetldp_bounds.core.case import Case
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.special import graded_edges
from hetldp_bounds.statements import notation as no
from hetldp_bounds.statements.bound import Bound
from hetldp_bounds.statements.claim import Choice, Claim, miss_at_most
from hetldp_bounds.statements.derivation import DIM_ABOVE_ONE, Derivation, Step
from hetldp_bounds.statements.sources import proof
from hetldp_bounds.symbols import d
from hetldp_bounds.theorems.lemmas.tails import Tail, lower_tail, tail_steps, upper_tail

_CELLS = 192


def _most_in_sum(edges: Array, misses: Array, dim: int) -> float:
    """Bound Σ g(f) over d frequencies that sum to 1, where g is at most `misses` on each cell.

    That is d times the concave envelope of g at 1/d, which some chord attains.
    """
    ends = np.maximum(np.append(misses, 0), np.append(0, misses))
    left = edges <= 1 / dim
    f0, g0, f1, g1 = edges[left, None], ends[left, None], edges[~left], ends[~left]
    return float(np.max((g0 * (dim * f1 - 1) + g1 * (1 - dim * f0)) / (f1 - f0)))


def _claim(case: Case, channel: ItemChannel, choice: Choice) -> Claim:
    sample, dim, t = case.sample, case.dim, case.t
    share = choice.get("shift_share")
    shift = (share or 0.0) * t
    edges = np.unique(np.append(graded_edges(0, 1, _CELLS), [min(t, 1) * (1 - 1e-15), 1 / dim]))
    settings = channel.settings(choice)
    options = settings.chosen()

    def tails() -> tuple[Tail, Tail]:
        coins, low, high = channel.coins(sample.eps, dim, settings), edges[:-1], edges[1:]
        return upper_tail(coins, sample, low, high, t + shift), lower_tail(
            coins, sample, low, high, t - shift
        )

    pair = sample.keep((channel, dim, t, shift, settings), tails)
    above, below = (tail.log_at(sample.n) for tail in pair)
    if share is not None:  # An estimate that is never negative is not t short of an f below t.
        below = np.where(edges[1:] < t, -np.inf, below)
        options["shift"] = shift
    logs = np.logaddexp(above, below)
    top = logs.max()
    if dim == 2 and channel.sums_to_one and share is None:
        total = 1.0  # The two estimates sum to 1, so they miss together.
    else:
        total = _most_in_sum(edges, np.maximum(np.exp(logs - top), 1e-290), dim)
    return Claim(miss_at_most(top + np.log(total), case.beta, 2 * dim), options)


def _best_parameters(case: Case, channel: ItemChannel, shifted: bool) -> Choice:
    def margin(choice: Choice) -> float:
        return float(np.nan_to_num(_claim(case, channel, choice).margin, nan=-np.inf))

    settings = [candidate.chosen() for candidate in channel.candidates(case)]
    best = max(settings, key=margin)
    if not shifted:
        return best
    # The two tails pull the shift opposite ways; halve the step around the best so far.
    scores: dict[float, float] = {}
    share, step = 0.0, 0.25
    while step > 1e-3:
        for near in (share, share + step, share - step):
            if 0 <= near < 1 and near not in scores:
                scores[near] = margin({**best, "shift_share": near})
        share, step = max(scores, key=scores.__getitem__), step / 2
    return max(({**setting, "shift_share": share} for setting in settings), key=margin)


def _derive(shifted: bool) -> Derivation:
    p, q, f, chance, lam = no.named("p q f m lambda")
    item = sp.Function("g")(f)
    statement = no.at_most(no.miss, lam + d * sp.Function("max_f")(item - lam * f))
    gaps = "x = t + δ above and, only for f ≥ t, x = t − δ below" if shifted else "x = t"
    steps = (
        Step(
            "A report supports an item of frequency f with chance",
            no.equal(chance, q + (p - q) * f),
        ),
        *tail_steps(),
        Step(
            f"Let g(f) be the two tails, at {gaps}. The frequencies sum to 1, so for any λ a "
            "union bound gives",
            statement,
        ),
    )
    return Derivation(statement, steps)


def _bound(channel: ItemChannel, shifted: bool) -> Bound:
    default: Choice = {"shift_share": 0.0} if shifted else {}
    return Bound(
        name=f"{channel.name}_{'shifted' if shifted else 'upper'}",
        title=f"{channel.title}, item by item" + (", shifted towards 0" if shifted else ""),
        source=proof("items"),
        task="histogram",
        side="upper",
        grade="sharp",
        channel=channel,
        needs=(DIM_ABOVE_ONE,),
        derive=lambda: _derive(shifted),
        judge=lambda case, choice: _claim(case, channel, {**default, **choice}),
        tune=lambda case: _best_parameters(case, channel, shifted),
        tiers=128,
        precision=1e-5,
    )


def bounds_for(channel: Channel) -> tuple[Bound, ...]:
    """Return the plain and the shifted bound, for a mechanism to which the proof applies."""
    if not (isinstance(channel, ItemChannel) and channel.independent_users):
        return ()
    return _bound(channel, False), _bound(channel, True)


# Every plain bound comes before the shifted ones, so that an unbiased estimate wins a tie.
_PAIRS = filter(None, map(bounds_for, CHANNELS.values()))
BOUNDS = tuple(bound for kind in zip(*_PAIRS, strict=True) for bound in kind)
