"""The frozen result of `estimate`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.core.json_data import internal
from hetldp_bounds.core.result import Result
from hetldp_bounds.estimation.records import (
    Difference,
    ErrorBound,
    Figures,
    GroupEstimate,
    HypothesisTest,
    Item,
)
from hetldp_bounds.planning.question import Question

if TYPE_CHECKING:
    from pandas import DataFrame

# The fields that a result of one value shares with an item.
FIGURES = ("estimate", "clipped", "standard_error", "interval")
NO_SCORES = "scores are for a table of yes/no answers, with one row a respondent"


@dataclass(frozen=True, repr=False, kw_only=True)
class Estimate(Figures, Result):
    """What collected answers say.

    Attributes
    ----------
    source : str
        What was read.
    n, missing : int
        The answers that were used, and the users who were left out for lack of an answer, an ε, a
        group or a weight. Unless the weights are optimal, users at ε = 0 are missing too.
    estimate, clipped : float or None
        The unbiased estimate, and the nearest point of the range. None for a histogram or a vector,
        and where there are groups.
    unbiased : float or None
        Under a plan for the minimax estimator, `estimate` is that estimator's, and this is the
        unbiased one, which `standard_error` is about. An item has it too.
    standard_error : float or None
        Approximate: the exact standard deviation if the truth were `clipped`.
    interval : Interval or None
        It holds the truth with probability at least 1 − ``question.beta``.
    items : tuple of Item, or None
        For a histogram, the items that were reported; for a vector, its coordinates; or the
        metrics of a plan; or the questions of a questionnaire. Their intervals hold all at once.
    unnamed : Item or None
        What holds for each of the other items, when `dim` counts some that nobody reported.
    with_optimal_weights, with_population_weights : OtherWeights or None
        The figures under the weights that do not lead. Both are None if there is one tier.
    tiers : tuple of TierEstimate
        By rising ε; at most 50 bins.
    groups : tuple of GroupEstimate, or None
        With `by`, in the order of their first rows.
    difference : Difference or None
        For two groups of different people, the second's value less the first's.
    test : HypothesisTest or None
        Of that difference, or of the whole against a value.
    horizon : int or None
        With `anytime`, the number of users at which the intervals were tuned to be narrow.
    at_once : bool
        Whether the intervals of all the groups hold at once, and not just each by itself.
    error : ErrorBound or None
        With a plan, and wherever the intervals are a band: the error that is proved for these
        users. For a vector, it is the radius of a ball that holds the mean.
    rmse : ErrorBound or None
        With a plan for it: the root mean squared error that is proved for these users.
    settings : mapping
        The mechanism's settings, where they differ from the defaults of its class.
    notes : tuple of str
        What a reader might otherwise take wrongly from the figures.
    """

    question: Question
    source: str
    groups: tuple[GroupEstimate, ...] | None = None
    difference: Difference | None = None
    test: HypothesisTest | None = None
    horizon: int | None = None
    at_once: bool = False
    error: ErrorBound | None = None
    rmse: ErrorBound | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    # Why a test was not run on the groups, as the end of a sentence.
    not_compared: str | None = internal(None)
    scoring: Callable[[], DataFrame] | None = internal(None)

    screen = "estimate"

    @cached_property
    def scores(self) -> DataFrame:
        """Each respondent's own unbiased value, in the column "score", beside their other columns.

        The source is read again for this. With several questions, each has a column "score NAME".
        """
        if self.scoring is None:
            raise InputError(NO_SCORES)
        return self.scoring()

    def to_dict(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        fields = super().to_dict()
        fields["question"]["read"] = fields.pop("source")
        return {"question": fields.pop("question"), **fields}

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each thing that is estimated: a value or an item, in each group."""
        rows = []
        for part in self.groups or (self,):
            group = {"group": part.group} if isinstance(part, GroupEstimate) else {}
            for value in part.items or (part,):
                own: dict[str, Any] = {"item": value.item} if isinstance(value, Item) else {}
                own |= {name: getattr(value, name) for name in FIGURES}
                interval = own.pop("interval")
                rows.append({**group, "n": part.n, **own, **(vars(interval) if interval else {})})
        return rows


def of_one_value(whole: Estimate, value: Item) -> Estimate:
    """Return a result with the figures of the one thing that it estimates."""
    own = zip(whole.tiers, value.by_tier, strict=True)
    tiers = tuple(replace(tier, estimate=estimate) for tier, estimate in own)
    return replace(whole, tiers=tiers, **{name: getattr(value, name) for name in FIGURES})
