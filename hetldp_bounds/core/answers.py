"""Collected reports, added up by ε and by item."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.designs import Designs
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array


class Respondents(NamedTuple):
    """For each respondent: their row in the table, and their row and column in `Answers.counts`."""

    rows: Array
    strata: Array
    reports: Array


@dataclass(frozen=True, eq=False)
class Answers:
    """Reports counted by ε and by item.

    Attributes
    ----------
    eps : ndarray of float64
        The distinct ε that have a report, in increasing order. An ε stands once for each design
        that has it, and with survey weights, once for each weight.
    counts : ndarray
        One row an ε, one column an item. For yes/no reports the columns are no and yes, and a
        reversed design's reports are already flipped. For numbers and vectors these are the sums
        of the reports, with one column a coordinate.
    weights : ndarray of float64, or None
        The survey weight of each user, for each row of `counts`.
    items : tuple of str, or None
        The items named in the data, sorted; None for yes/no reports.
    source : str
        One printable line that says what was read.
    missing : int
        The users who were left out, as they have no answer, ε, group or weight.
    groups : dict of str to Answers
        The reports of each group, in the order of their first rows. A group may have none.
    overlap : str or None
        If some people are in several groups, a sentence that says how that shows.
    designs : Designs or None
        The design of each row, if some are not described by their ε.
    users : ndarray of int64, or None
        The users of each row, unless each of them is counted once in `counts`. For several
        metrics it has a column for each, as a user reports only some of them.
    written : ndarray of object, or None
        Each row's `SurveyDesign`, or None for a row with a bare ε; None if every row has one.
    summaries : ndarray, or None
        For numbers that came one a user, each row's sum of what their estimator asked to summarise.
    respondents : Respondents or None
        Where each respondent was counted, if that was asked for.
    """

    eps: NDArray[np.float64]
    counts: Array
    weights: NDArray[np.float64] | None
    items: tuple[str, ...] | None
    source: str
    missing: int
    groups: dict[str, Answers] = field(default_factory=dict)
    overlap: str | None = None
    designs: Designs | None = None
    users: NDArray[np.int64] | None = None
    written: NDArray[np.object_] | None = None
    summaries: Array | None = None
    respondents: Respondents | None = None

    def rows(self, rows: Any) -> Answers:
        """Return the answers in these rows."""
        names = ("eps", "counts", "weights", "designs", "users", "written", "summaries")
        columns = {name: getattr(self, name) for name in names}
        return replace(self, **{name: x[rows] for name, x in columns.items() if x is not None})

    def users_in(self, rows: slice = slice(None)) -> NDArray[np.int64]:
        """Return the number of users in each of these rows."""
        return np.einsum("ij->i", self.counts[rows]) if self.users is None else self.users[rows]

    @property
    def silent(self) -> int:
        """The number of rows, from the first, whose ε is too small to tell anything."""
        return int(np.searchsorted(self.eps, LEAST_EPS))

    @property
    def informative(self) -> Answers:
        """The answers in the other rows."""
        return self.rows(slice(self.silent, None))

    @property
    def is_informative(self) -> bool:
        return self.silent < len(self.eps)

    @property
    def is_bare(self) -> Array:
        """Which rows were given by an ε alone, with no design."""
        if self.written is None:
            return np.ones(len(self.eps), bool)
        return np.array([design is None for design in self.written], bool)

    @property
    def specs(self) -> Array | None:
        """Each row's design as it was written, or None for it; None if no row has one."""
        if self.written is not None:
            return np.array([design and design.spec for design in self.written], object)
        return self.designs.specs if self.designs else None
