"""Each row's survey weight, from the column that ``--weight-column`` names."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.reading.cells import floats, is_empty, label_key
from hetldp_bounds.reading.codes import SMALL, missing_in
from hetldp_bounds.reading.counting import design_numbers
from hetldp_bounds.reading.options import as_argument, or_missing
from hetldp_bounds.reading.rows import Field
from hetldp_bounds.reading.table import Table
from hetldp_bounds.text.designs import SurveyDesign

if TYPE_CHECKING:
    from pandas import DataFrame

_LEAST, _MOST = 1e-15, 1e15
_MOST_STRATA = 200
_WRAPPED = re.compile(r"(share|each) *\((.+)\)|(1/)(.+)", re.I | re.S)
# For each way to give the column: its role, its reading in a refusal, and its spelling.
_WAYS = {
    "each": ("survey weights", "it is each respondent's weight", "each({})"),
    "share": ("the strata's shares", "it is each row's share or size", "share({})"),
    "1/": ("inclusion chances", "it is each respondent's chance of inclusion", "1/{}"),
}


class Weights:
    """A table's column of weights, of the strata's shares, or of inclusion chances, if it has one.

    A row with a weight of 0 is left out, as one with none is.
    """

    def __init__(self, table: Table) -> None:
        self._table, self._way, self.fields = table, "", dict[str, Field]()
        if (wanted := table.options.weight_column) is None:
            return
        if not table.named(str(wanted)) and (match := _WRAPPED.fullmatch(str(wanted))):
            self._way, wanted = (match[1] or match[3]).lower(), match[2] or match[4]
        self._column = table.index(wanted, "‹weight_column›")
        table.take(_WAYS[self._way or "each"][0], "‹weight_column›", wanted)
        table.numeric.add(self._column)
        self._most = most = 1 if self._way == "1/" else _MOST
        self._missing = missing_in(table, self._column, lambda largest: max(3 * largest, SMALL))
        codes = floats(self._missing)
        self.fields["weight"] = Field(
            self._column,
            self._parse,
            is_plain=lambda x: (x >= _LEAST) & (x <= most) & ~np.isin(x, codes),
            is_amount=self._way == "share",
        )

    def _parse(self, cell: str) -> float:
        if is_empty(cell) or (self._missing and label_key(cell) in self._missing):
            return math.nan
        if not any(map(str.isdigit, cell)):
            raise or_missing(f": {quoted(cell.strip())} is not a number", cell)
        if (weight := self._table.notation.number(cell)) and not _LEAST <= weight <= self._most:
            noun = "chance" if self._way == "1/" else "weight"
            raise InputError(
                f": the {noun} {quoted(cell.strip())} must be 0, or from {_LEAST:g} to "
                f"{self._most:g}"
            )
        return weight or math.nan

    def of_strata(self, rows: DataFrame, designs: Sequence[SurveyDesign]) -> DataFrame:
        """Return tallies, each of a stratum, with the weight of each of their users."""
        if not self.fields:
            return rows
        eps = rows["eps"].to_numpy()
        # Answers at ε = 0 say nothing of their stratum.
        told = np.array([True, *(design.eps > 0 for design in designs)])
        sizes = np.where(told[design_numbers(eps)] & (np.abs(eps) > 0), rows["no"] + rows["yes"], 0)
        held = rows.filter(regex="^(group|weight)").notna().all(axis=1).to_numpy()
        values = np.where(held, rows["weight"], 0)
        if self._way == "share":
            for row in rows.index[held & (sizes == 0)][:1]:
                raise self._table.fault(
                    row,
                    None,
                    ": this stratum has a share of the population and no answers, so nothing is "
                    "known of it. Merge it with a like stratum, or estimate for the other strata "
                    f"alone with {self._table.options.ignoring(row)}",
                )
            return rows.assign(weight=values / np.maximum(sizes, 1))
        mean = values @ sizes / max(sizes[held].sum(), 1)
        if not self._way and len(set(sizes[held].tolist())) > 1 and abs(mean - 1) > 0.02:
            ways = ["each", "share", "1/"] if values.max() <= 1 else ["each", "share"]
            raise self._doubt("each stratum's share or size in the population", *ways)
        return rows.assign(weight=self._of_users(values, sizes))

    def of_respondents(self, rows: DataFrame) -> DataFrame:
        """Return rows that each have one report or count it, with the weight of each user."""
        if not (self.fields and (answered := rows["eps"].notna().to_numpy()).any()):
            return rows
        if self._way == "share":
            raise InputError(
                f"{self._table.name}: share(…) in ‹weight_column› is for one row a stratum, with "
                "counts of yes and totals; a respondent's weight is their stratum's share divided "
                "by its number of respondents"
            )
        values = np.where(answered, rows["weight"], 0)
        sizes = np.where(answered, rows.get("count", 1), 0)
        if not self._way:
            levels, at = np.unique(values[answered], return_inverse=True)
            users = np.bincount(at, sizes[answered])
            is_whole = any(math.isclose(levels.sum(), whole, rel_tol=0.005) for whole in (1, 100))
            if is_whole and len(levels) <= min(_MOST_STRATA, users.sum() / 2) and np.ptp(users):
                raise self._doubt(
                    "each stratum's share of the population, which must first be divided by the "
                    "stratum's number of respondents",
                    "each",
                )
        return rows.assign(weight=self._of_users(values, sizes))

    def _of_users(self, values: Array, sizes: Array) -> Array:
        if self._way == "1/":
            return np.divide(1, values, out=np.zeros(len(values)), where=values > 0)
        sums = values.sum(), values @ sizes
        sums_to_one = any(math.isclose(total, 1, rel_tol=0.005) for total in sums)
        is_varied = len(np.unique(values[values > 0])) > 1
        if not self._way and is_varied and values.max() <= 1 and not sums_to_one:
            raise self._doubt("chances, as none is above 1 and they do not sum to 1", "1/", "each")
        return values

    def _doubt(self, other: str, *ways: str) -> InputError:
        table, name = self._table, self._table.handle(self._column)
        spellings = {_WAYS[way][1]: _WAYS[way][2].format(name) for way in ways}
        return table.doubt(
            f"{table.describe(self._column)} is given as weights, but may hold {other}",
            {case: f"‹weight_column={as_argument(text)}›" for case, text in spellings.items()},
        )
