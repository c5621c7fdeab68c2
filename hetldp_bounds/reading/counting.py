"""Adds rows up by ε, design, survey weight and item."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.grouping import distinct, places
from hetldp_bounds.core.sample import Array
from hetldp_bounds.text.decoding import decoded
from hetldp_bounds.text.designs import SurveyDesign

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CELLS = 50_000_000


def _levels(values: Array) -> tuple[Array, Array]:
    """Return the distinct values, rising, and where each value stands among them."""
    rising = distinct(values.copy()) if len(values) else values
    if len(rising) < 2**10:
        return rising, rising.searchsorted(values)
    at = np.empty(len(values), np.intp)
    for rows, place in places(values, rising):
        at[rows] = place
    return rising, at


class Strata:
    """Some rows, each with a coded ε, one of so many `items` and perhaps a weight, in strata.

    A stratum is a row of `Answers`. `at` has the stratum of each of the given rows.
    """

    def __init__(
        self, name: str, rows: DataFrame, designs: Sequence[SurveyDesign], items: int
    ) -> None:
        self._rows, self._items = rows, items
        eps, self.at = _levels(rows["eps"].to_numpy())
        self._columns: dict[str, Any] = {"eps": eps}
        if (eps[:1] < 0).any():
            order, rising, own = decoded(eps, designs)
            written = np.array([None, *designs], object)[design_numbers(eps)[order]]
            self._columns = {"eps": rising, "written": written}
            self._columns |= {"designs": own} if own.is_set.any() else {}
            self.at = np.argsort(order)[self.at]
        if "weight" in rows:
            weights, at = _levels(rows["weight"].to_numpy())
            pairs, self.at = _levels(self.at * len(weights) + at)
            tiers, at = np.divmod(pairs, max(len(weights), 1))
            self._columns = {key: column[tiers] for key, column in self._columns.items()}
            self._columns["weights"] = weights[at]
        if (size := len(self._columns["eps"])) * items > MAX_CELLS:
            raise InputError(
                f"{name}: {size:,} distinct ε times {items:,} items is over {MAX_CELLS:,}, the "
                "limit; round each ε down to fewer values before the clients run"
            )

    def summed(self, column: str) -> Array:
        """Return the sums of a column by stratum and item. If there is none, each row adds 1."""
        amounts = self._rows[column].to_numpy() if column in self._rows else np.int64(1)
        sums = np.zeros(len(self._columns["eps"]) * self._items, amounts.dtype)
        places = self.at * self._items
        places += self._rows["item"].to_numpy()
        np.add.at(sums, places, amounts)
        return sums.reshape(-1, self._items)

    def answers(self, **fields: Any) -> Answers:
        """Return the sums of the column "count", with the other `fields` of `Answers`."""
        fields = {"weights": None, **self._columns, **fields}
        return Answers(counts=self.summed("count"), **fields)


def design_numbers(coded: Array) -> Array:
    """Return the number, from 1, of the design that each coded ε stands for; 0 for a bare ε."""
    return np.where(coded < 0, -coded, 0).astype(np.intp)
