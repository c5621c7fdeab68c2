"""From the arguments of `estimate` to what the clients ran, and to their answers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation import directions, reports
from hetldp_bounds.estimation.estimators.base import estimator_of, refuse_options
from hetldp_bounds.estimation.planned import StoredPlan
from hetldp_bounds.estimation.protocol import SURVEY, Protocol, from_options, from_plan
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.mechanisms import Mechanism
from hetldp_bounds.options.estimating import (
    AnswerOptions,
    EstimateOptions,
    ProtocolOptions,
    StatedSettings,
)
from hetldp_bounds.planning.given import channel_for
from hetldp_bounds.reading.answers import read_cells
from hetldp_bounds.reading.options import as_list
from hetldp_bounds.reading.paths import held
from hetldp_bounds.reading.table import OtherColumnsError

if TYPE_CHECKING:
    from pandas import DataFrame


class Collection:
    """A source of answers, which can be read once for each of its questions.

    Attributes
    ----------
    protocol : Protocol
        What the clients ran, as far as that is known before the answers are read.
    columns : list
        The column of each question. None stands for the one that has a documented name.
    has_scores : bool
        Whether the source may be a table of respondents who each gave a yes or a no.
    """

    def __init__(self, asked: EstimateOptions, plan: StoredPlan | None) -> None:
        self.asked, self.columns = asked, as_list(asked.report_column) or [None]
        protocol, self._run = _protocol(asked, plan)
        self._estimator, self._items = estimator_of(protocol.channel), as_list(asked.items)
        changes: dict[str, Any] = {"always_no": asked.always_no}
        if asked.weight_column is not None:
            if asked.weights == "optimal":
                raise InputError(
                    "‹weight_column› weights each user by their survey weight alone, so it cannot "
                    "go with ‹weights=optimal›: give one of them"
                )
            changes["weights"] = SURVEY
        self.protocol = replace(protocol, question=replace(protocol.question, **changes))
        self._check()
        self.has_scores = self._estimator.takes_tests and not self._run
        self._source = asked.source if self._run else held(asked.source)

    def _check(self) -> None:
        asked, question = self.asked, self.protocol.question
        what = f"‹mechanism={question.mechanism}›"
        if not self._estimator.takes_tests:
            names = ("against", "anytime", "yes_speaks", "always_no")
            refuse_options(what, **{name: getattr(asked, name) for name in names})
            if len(self.columns) > 1:
                raise InputError(
                    f"several ‹report_column› are for yes/no questions, and not {what}"
                )
        if asked.items is not None and (question.radius or not question.dim or not self._items):
            raise InputError("‹items› must name one item or more, of a histogram")
        if self._run:
            refuse_options(
                "an array of reports", yes_speaks=asked.yes_speaks, **asked.given(AnswerOptions)
            )

    def read(self, column: Any) -> tuple[Protocol, Answers]:
        """Return the protocol with all its settings, and the answers to one question."""
        return self._read(column)[:2]

    def _read(self, column: Any, **more: Any) -> tuple[Protocol, Answers, Array]:
        """Return those, and the ε of the rows in which yes and no were swapped."""
        asked, protocol, swapped = self.asked, self.protocol, np.empty(0)
        if self._run:
            items = [] if protocol.matrix else self._items  # A matrix's tally is of its reports.
            answers = reports.answers_of(self._run, self._source, protocol, items)
        else:
            answers = _from_table(self._source, protocol, {**self._options(column), **more})
        protocol = protocol.stating(answers, **asked.given(StatedSettings))
        protocol, answers = self._estimator.fitted(protocol, answers)
        if self.has_scores:
            swapped = directions.bare_and_reversed(answers, protocol.plan, asked.yes_speaks)
        return protocol, directions.oriented(answers, swapped, asked.always_no), swapped

    def _options(self, column: Any) -> dict[str, Any]:
        options = {name: getattr(self.asked, name) for name in AnswerOptions.declared()}
        others = [each for each in self.columns if each != column]
        ignored = [*as_list(options["ignore_column"]), *others] or None
        return {**options, "report_column": column, "ignore_column": ignored}

    def only_items(self, result: Estimate) -> Estimate:
        """Return a histogram's result with just the items that were asked for, in that order."""
        if not self._items:
            return result

        def chosen(part: Any) -> Any:
            if not part.items:
                return part
            named = {item.item: item for item in part.items}
            for name in (name for name in map(str, self._items) if name not in named):
                raise InputError(f"‹items› has {quoted(name)}, but the answers do not name it")
            return replace(
                part, items=tuple(named[str(name)] for name in self._items), unnamed=None
            )

        return replace(chosen(result), groups=result.groups and tuple(map(chosen, result.groups)))

    def scores(self) -> DataFrame:
        """Return the table, with each respondent's score for each question."""
        from hetldp_bounds.estimation.scores import as_frame

        return as_frame(self._source, *self._scored())

    def scores_as_csv(self) -> Iterator[bytes]:
        """Yield that table as CSV, a piece at a time."""
        from hetldp_bounds.estimation.scores import as_csv

        return as_csv(*self._scored())

    def _scored(self) -> tuple[Any, dict[str, Any]]:
        from hetldp_bounds.estimation.scores import scores_of

        scores = {}
        for column in self.columns:
            protocol, answers, swapped = self._read(column, keeps_rows=True)
            name = "score" if len(self.columns) == 1 else f"score {column}"
            scores[name] = scores_of(protocol, answers, directions.swapped_rows(answers, swapped))
        options = self._options(self.columns[0])
        return read_cells(self._source, usual_eps=self.protocol.usual_eps, **options), scores


def _from_table(source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
    """Return the answers in a table, which must be of designs that the mechanism can run."""
    channel = protocol.channel
    try:
        answers = estimator_of(channel).read(source, protocol, options)
    except OtherColumnsError as error:
        if not protocol.plan:
            raise
        lead = f"{protocol.plan.name}, which is for {channel.name}, does not fit"
        raise InputError(f"{lead} {error.problem}") from None
    if answers.designs and answers.designs.given not in channel.takes:
        spec, runner = next(filter(None, answers.designs.specs)), channel_for(answers.designs.given)
        raise InputError(f"{quoted(spec)} is for ‹mechanism={runner.name}›, and not {channel.name}")
    return answers


def _protocol(asked: EstimateOptions, plan: StoredPlan | None) -> tuple[Protocol, Mechanism | None]:
    """Return what the clients ran, and the object that made any array of reports."""
    source, about = (
        asked.source,
        {name: getattr(asked, name) for name in ProtocolOptions.declared()},
    )
    run, named = None, asked.mechanism
    if isinstance(named, Mechanism):
        run, named = named, None
    is_array = isinstance(source, list) or (isinstance(source, np.ndarray) and source.ndim > 0)
    if plan is None:
        if run:
            return reports.protocol_of(run, None, **about), run
        if is_array:
            raise InputError(
                "an array of reports needs ‹plan›, or as ‹mechanism› the object that made them; a "
                "table is a path, a mapping of columns or a DataFrame"
            )
        return from_options(named, about.pop("channel"), **about), None
    protocol = from_plan(plan, mechanism=named, **about)
    if run:
        return reports.protocol_of(run, protocol), run
    return protocol, reports.planned_mechanism(asked.plan, plan, len(source)) if is_array else None
