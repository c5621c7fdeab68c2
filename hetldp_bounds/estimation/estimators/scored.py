"""The reports of a matrix of chances, each of which adds a score to every item."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.binomial import log_tail
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.matrix import ChannelMatrix
from hetldp_bounds.core.sample import Array
from hetldp_bounds.estimation import misfits
from hetldp_bounds.estimation.estimators.averages import Mean, banded
from hetldp_bounds.estimation.estimators.base import Estimator, refuse_options
from hetldp_bounds.estimation.guarantee import least_error
from hetldp_bounds.estimation.planned import SAME_EPS
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.estimation.results import Estimate
from hetldp_bounds.planning.building import Setup
from hetldp_bounds.planning.given import running
from hetldp_bounds.reading.answers import read_answers


class Scored(Estimator):
    """Once fitted, the answers are one tier, with a count for each of the matrix's reports."""

    def read(self, source: Any, protocol: Protocol, options: dict[str, Any]) -> Answers:
        refuse_options("a matrix", by=options["by"], weight_column=options["weight_column"])
        return read_answers(source, categorical=True, usual_eps=protocol.usual_eps, **options)

    def from_tally(self, protocol: Protocol, tally: Answers, reports: Any, run: Any) -> Answers:
        return replace(tally, items=_matrix(protocol).reports or tally.items)

    def fitted(self, protocol: Protocol, answers: Answers) -> tuple[Protocol, Answers]:
        matrix = _matrix(protocol)
        if answers.eps[0] < matrix.eps * (1 - SAME_EPS):
            raise InputError(
                f"{matrix.source} has ε = {matrix.eps:g}, so it cannot have made the answers at "
                f"ε = {answers.eps[0]:g}; if every user ran it, give no ε beside it"
            )
        counts = _by_report(matrix, answers)
        names = matrix.reports or tuple(map(str, range(len(counts))))
        eps = np.array([matrix.eps])
        return protocol, Answers(eps, counts[None], None, names, answers.source, answers.missing)

    def refuse_impossible(self, protocol: Protocol, answers: Answers, level: float) -> None:
        matrix, (counts,) = _matrix(protocol), answers.counts
        n, least, most = counts.sum(), matrix.chances.min(axis=0), matrix.chances.max(axis=0)
        rarity = np.minimum(log_tail(counts, n, most), log_tail(n - counts, n, 1 - least))
        for report in np.flatnonzero(rarity < math.log(level / (4 * len(counts))))[:1]:
            misfits.refuse(
                protocol,
                f"{counts[report]:,} of {n:,} are {quoted((answers.items or ())[report])}, whose "
                f"chance is from {least[report]:.4g} to {most[report]:.4g}",
            )
        strict = replace(protocol, question=replace(protocol.question, beta=level / 2, error=None))
        reach = least_error(strict, running(matrix, None).resized(n)).value
        scored = _scored(matrix, answers)
        misfits.refuse_impossible_frequencies(protocol, scored, scored.counts[0] / n, reach)

    def figures(self, protocol: Protocol, answers: Answers) -> Estimate:
        matrix = _matrix(protocol)
        scored = _scored(matrix, answers)
        users = running(matrix, None).resized(scored.users_in()[0])
        run: Any = Setup(protocol.channel, {}, users).as_planned(protocol.question)
        values = run.weights @ scored.counts
        clipped = np.clip(values, 0, 1)
        mean = Mean(values, clipped, np.sqrt(np.maximum(run.variance(clipped / clipped.sum()), 0)))
        return banded(protocol, scored, run.weights, mean, least_error(protocol, users), (0, 1))


def _matrix(protocol: Protocol) -> ChannelMatrix:
    assert protocol.matrix
    return protocol.matrix


def _by_report(matrix: ChannelMatrix, answers: Answers) -> Array:
    """Return the count of each of the matrix's reports."""
    width = matrix.chances.shape[1]
    places = {name: at for at, name in enumerate(matrix.reports or map(str, range(width)))}
    counts, possible = np.zeros(width, np.int64), matrix.chances.max(axis=0) > 0
    for name, count in zip(answers.items or (), answers.counts.sum(axis=0).tolist(), strict=True):
        if count and not (name in places and possible[places[name]]):
            known = "named in its header" if matrix.reports else f"numbered from 0 to {width - 1}"
            raise InputError(
                f"the answers have the report {quoted(name)}, which {matrix.source} never gives; "
                f"its reports are {known}"
            )
        counts[places.get(name, 0)] += count
    if not matrix.reports and "0" not in (answers.items or ()) and possible[0]:
        raise InputError(
            f"the answers never name the report 0, so they may be numbered from 1, while those of "
            f"{matrix.source} are numbered from 0: name the reports in a header of the matrix, or "
            "list the report 0 with a count of 0"
        )
    return counts


def _scored(matrix: ChannelMatrix, answers: Answers) -> Answers:
    """Return the sum of the users' scores for each item."""
    names = matrix.items or tuple(map(str, range(len(matrix.chances))))
    sums = answers.counts @ matrix.scores.values.T
    return replace(answers, counts=sums, items=names, users=answers.users_in())


ESTIMATOR = Scored()
