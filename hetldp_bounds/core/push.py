"""The push: the least thresholds of a rule that estimates a frequency within a given error.

It is the algorithm of Asparaouhov and Lorden, as Bartroff and Chakraborty give it
(arXiv:2511.13694). The numbered steps are those of docs/proofs/push.md, and for `chain` those of
docs/proofs/push_lower.md.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hetldp_bounds.core.coins import Array, Coins
from hetldp_bounds.core.scores import Score, hardest_frequency, whole_points

# A rule's intervals are this much narrower than twice the error, as an error of t is a miss.
NARROWING = 1e-7
# The threshold below every score.
_NONE = -1.0


class Fineness(NamedTuple):
    """A grid has about `points` in all, but from `fewest` to `most` steps to twice the error."""

    points: int
    fewest: int
    most: int

    def steps(self, widths: float) -> int:
        """Return an even number of steps, for a window that is so many `widths` across."""
        return 2 * round(min(max(self.points / max(widths, 1), self.fewest), self.most) / 2)


# The grid of the rule that is deployed: for one tier, for several, and with --tight.
_ONE_TIER, _SEVERAL, _TIGHT = (
    Fineness(7000, 140, 512),
    Fineness(2000, 140, 384),
    Fineness(60_000, 256, 4000),
)
# Without and with --tight: the most times that twice the error fits across the window, and the most
# terms in one push.
MOST_WIDTHS = {False: 128, True: 2000}
MOST_WORK = {False: 4e6, True: 2e8}


class Tightest(NamedTuple):
    """A cell on which no rule will do; or else the worst of the last cells that were pushed.

    The rule is right there if the score is above `lowest` and at most `highest`. With `by_ends`
    the bound is the larger miss chance at the cell's two ends, plus `bend`.
    """

    miss: float
    frequencies: Array
    lowest: float
    highest: float
    by_ends: bool
    bend: float


class Forced(NamedTuple):
    """The largest chance of too low an answer that a successful rule would be forced to.

    It is at the last of the `frequencies`, which are twice the error apart. Between each and the
    next is the least threshold that success allows.
    """

    miss: float
    frequencies: Array
    thresholds: Array


class Rule(NamedTuple):
    """An estimate of the frequency: the first of `answers` whose threshold the score does not pass.

    The last answer has no threshold. A yes adds its tier's `points` to the score.
    """

    points: Array
    thresholds: Array
    answers: Array


@dataclass(frozen=True)
class Study:
    """Tiers of `users` who answer by `coins`, about a frequency in [`low`, `high`].

    A rule must be off by `error` or more with a chance of `beta` at most. A method raises
    TooMuchWork if it would sum more than `most_work` terms.
    """

    coins: Coins
    users: Array
    low: float
    high: float
    error: float
    beta: float
    most_work: float

    @cached_property
    def points(self) -> Array:
        # Near an end of the window a rule misses on one side only, so it is not hardest there.
        inset = min(self.error, (self.high - self.low) / 2)
        hardest = hardest_frequency(self.coins, self.users, self.low + inset, self.high - inset)
        return whole_points(self.coins, self.users, hardest)

    def usual_grid(self, tight: bool) -> Fineness:
        """Return the grid of the rule with no coin."""
        return _TIGHT if tight else _ONE_TIER if np.count_nonzero(self.users) == 1 else _SEVERAL

    def _score(self, coins: Coins, frequencies: Array) -> Score:
        return Score(coins, self.users, self.points, frequencies, self.beta, self.most_work)

    def chain(self, widths: Fraction, fineness: Fineness) -> Forced:
        """Push at the grid's points alone, for one tier and a window of exactly so many `widths`.

        If the miss chance that it forces is above β, no rule succeeds.
        """
        steps = fineness.steps(float(widths))
        size = math.floor(widths * steps) + 1
        frequencies = np.minimum(self.low + 2 * self.error / steps * np.arange(size), self.high)
        score = self._score(self.coins, frequencies)
        thresholds, miss, place = np.full(steps, _NONE), 0.0, 0
        pushed = np.empty(size)
        for start in range(0, size, steps):
            laws = score.laws(start, start + steps)
            rows = np.arange(len(laws.mean))
            too_low = laws.smoothed(rows, thresholds[rows]) - score.slack
            if too_low[worst := too_low.argmax()] > miss:
                miss, place = float(too_low[worst]), start + int(worst)
            if miss > self.beta:
                break
            needed = np.maximum(1 - self.beta + too_low - score.slack, 1e-300)
            least = laws.quantiles(rows, needed, smoothed=True)
            thresholds = np.maximum.accumulate(np.maximum(least, thresholds[-1]))
            pushed[start : start + steps] = thresholds
        points = np.arange(place % steps, place + 1, steps)
        return Forced(miss, frequencies[points], pushed[points[:-1]])

    def _grid(self, fineness: Fineness) -> tuple[Array, int]:
        """Step 1: return the answers, which are the cells' edges too, and the steps to a width."""
        width = 2 * self.error * (1 - NARROWING)
        steps = fineness.steps((self.high - self.low) / width)
        cells = max(math.ceil((self.high - self.low) * steps / width), 1)
        edges = np.minimum(self.low + width / steps * np.arange(cells + 1), self.high)
        edges[-1] = self.high
        return edges, steps

    def push(self, fineness: Fineness, *, coin: bool = False) -> Tightest:
        """Return the tightest cell of the least rule. Only for one tier may it toss a `coin`."""
        edges, steps = self._grid(fineness)
        return self._pushed(self._score(self.coins, edges), edges, steps, coin=coin)[1]

    def rule(self, fineness: Fineness) -> Rule | None:
        """Step 5: return the rule with no coin that is nearest to the unbiased estimate, if any."""
        edges, steps = self._grid(fineness)
        score, scale = self._score(self.coins, edges), self.users * self.points
        thresholds, tightest = self._pushed(score, edges, steps)
        if tightest.miss > self.beta:
            return None
        mirrored = 1 - edges[::-1]
        from_above = self._pushed(self._score(self.coins.flipped(), mirrored), mirrored, steps)[0]
        middles = (edges[:-1] + edges[1:]) / 2
        unbiased = np.floor(scale @ self.coins.q + scale @ self.coins.lift * middles)
        floors = np.minimum(unbiased, score.largest - 1 - from_above[::-1])
        nearer, tightest = self._pushed(self._score(self.coins, edges), edges, steps, floors)
        # Only rounding can make this second push fail.
        chosen = nearer if tightest.miss <= self.beta else thresholds
        return Rule(self.points, chosen.astype(np.int64), edges)

    def _bends(self, score: Score, edges: Array) -> Array:
        """Step 3: bound how far the miss chance inside each cell is above that at its ends."""
        if len(score.users) == 1:
            return np.zeros(len(edges) - 1)
        spread = np.maximum(score.heads * score.tails, 1e-200)
        information = (score.lift**2 / spread) @ score.users
        most = np.maximum(information[:-1], information[1:])
        return np.diff(edges) ** 2 * most * math.sqrt(2 * self.beta) / 8

    def _pushed(
        self,
        score: Score,
        edges: Array,
        steps: int,
        floors: Array | None = None,
        *,
        coin: bool = False,
    ) -> tuple[Array, Tightest]:
        """Step 4: return the least thresholds that are not below `floors`, and the tightest cell.

        The answer is at most edge m when the score is at most threshold m. So cell m is covered by
        the scores above threshold m − steps/2, up to threshold m + steps/2.
        """
        cells, half = len(edges) - 1, steps // 2
        bends = self._bends(score, edges)
        by_ends = bends < 2 * self.beta / steps
        bends = np.where(by_ends, bends, 0)
        # Entry m holds threshold m − steps/2, and those past the window's top are above any score.
        padded = np.full(cells + steps, _NONE)
        if floors is not None:
            padded[half : cells + half] = np.maximum.accumulate(np.maximum(floors, _NONE))
        padded[cells + half :] = score.largest
        tightest, last_pushed = None, max(cells - half - 1, 0) // steps * steps
        for start in range(0, cells, steps):
            laws = score.laws(start, start + steps + 1)
            count = len(laws.mean) - 1
            here, ahead = slice(start, start + count), slice(start + steps, start + steps + count)
            rows = (np.arange(count) + np.array([[0], [1]])).ravel()
            lowest = np.tile(padded[here], 2)
            chance_below = laws.smoothed if coin else laws.at_most
            too_low = chance_below(rows, lowest if coin else lowest.astype(np.int64)).reshape(2, -1)
            # Step 2: without the ends' bound, the lower end's chance stands for the whole cell.
            spent = np.where(by_ends[here], too_low, too_low[0]) + bends[here] + 2 * score.slack
            is_stuck = spent.max() > self.beta
            if is_stuck:
                padded[ahead] = score.largest
            else:
                # The 1e-15 keeps the sum of the two tails from rounding to above β.
                needed = np.minimum(1 - self.beta + spent.ravel() + 1e-15, 1)
                least = laws.quantiles(rows, needed, smoothed=coin).reshape(2, -1).max(axis=0)
                least = np.maximum(least, np.maximum(padded[ahead], padded[ahead.start - 1]))
                padded[ahead] = np.minimum(np.maximum.accumulate(least), score.largest)
            if is_stuck or start == last_pushed:
                highest = np.tile(np.ceil(padded[ahead]), 2).astype(np.int64)
                misses = (spent + 1 - laws.at_most(rows, highest).reshape(2, -1)).max(axis=0)
                cell = start + int(misses.argmax())
                miss = float(spent.max()) if is_stuck else min(float(misses.max()), self.beta)
                limits = padded[cell], padded[cell + steps]
                tightest = Tightest(
                    miss, edges[cell : cell + 2], *limits, by_ends[cell], bends[cell]
                )
            if is_stuck:
                break
        assert tightest is not None
        return padded[half : cells + half], tightest
