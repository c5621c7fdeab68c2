"""Collected answers from a file or from memory, counted by ε and by report."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.designs import Designs
from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.decoding import decoded
from hetldp_bounds.inputs.files.answer_rows import AnswerRows, Columns
from hetldp_bounds.inputs.files.eps import eps_landmark, eps_source, fixed_eps
from hetldp_bounds.inputs.files.groups import GroupColumn
from hetldp_bounds.inputs.files.headers import (
    is_value,
    names_report,
    names_tally,
    same_name,
)
from hetldp_bounds.inputs.files.labels import ItemLabels, YesNoLabels
from hetldp_bounds.inputs.files.locating import Landmark
from hetldp_bounds.inputs.files.options import Labels, as_texts, check_options
from hetldp_bounds.inputs.files.report_rows import ReportRows
from hetldp_bounds.inputs.files.table import SourceTable, open_table
from hetldp_bounds.inputs.files.tally_rows import TallyRows, tally_columns
from hetldp_bounds.inputs.files.weights import WeightColumn
from hetldp_bounds.inputs.text.designs import SurveyDesign


class OtherColumnsError(InputError):
    """A table lacks the columns that its kind of reports would have."""


@dataclass(frozen=True, eq=False)
class Answers:
    """Reports counted by ε and by item.

    Attributes
    ----------
    eps : ndarray of float64
        The distinct ε that have a report, in increasing order. With survey weights, an ε stands
        once for each of its weights, and likewise for each of its designs.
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
    warnings : tuple of str
        What may have been misread, each with the flags that settle it.
    groups : dict of str to Answers
        The reports of each group, in the order of their first rows. A group may have none.
    overlap : str or None
        If some people are in several groups, a sentence that says how that shows.
    designs : Designs or None
        The design of each row, if some are not described by their ε.
    users : ndarray of int64, or None
        The users of each row, unless each of them is counted once in `counts`. For several
        metrics it has a column for each, as a user reports only some of them.
    has_reversed : bool
        Whether the reports of some design were flipped.
    """

    eps: NDArray[np.float64]
    counts: NDArray[Any]
    weights: NDArray[np.float64] | None
    items: tuple[str, ...] | None
    source: str
    missing: int
    warnings: tuple[str, ...] = ()
    groups: dict[str, "Answers"] = field(default_factory=dict)
    overlap: str | None = None
    designs: Designs | None = None
    users: NDArray[np.int64] | None = None
    has_reversed: bool = False

    def users_in(self, rows: slice = slice(None)) -> NDArray[np.int64]:
        """Return the number of users in each of these rows."""
        return np.einsum("ij->i", self.counts[rows]) if self.users is None else self.users[rows]

    def decoded(self, designs: Sequence[SurveyDesign]) -> "Answers":
        """Return these answers with the designs that a negative ε stands for, by rising ε."""
        if not (len(self.eps) and self.eps[0] < 0):
            return self
        order, eps, own = decoded(self.eps, designs)
        weights = None if self.weights is None else self.weights[order]
        users = None if self.users is None else self.users[order]
        counts = self.counts[order]
        return replace(self, eps=eps, counts=counts, weights=weights, designs=own, users=users)


def read_answers(
    source: Any,
    *,
    categorical: bool = False,
    eps: str | float | None = None,
    usual_eps: str | None = None,
    report_column: str | int | None = None,
    yes: Labels = None,
    no: Labels = None,
    exact_items: bool = False,
    by: str | int | None = None,
    weight_column: str | int | None = None,
    **file_options: Any,
) -> Answers:
    """Return the reports in a table of respondents, or in a table of counts.

    With `categorical`, reports are items rather than yes or no. `usual_eps` serves if there is no
    `eps` and no column of them. `estimate` explains the other keywords, and `check_options` lists
    the rest.

    >>> read_answers({"eps": [1, 1, 2], "report": ["yes", "no", "yes"]}).counts.tolist()
    [[1, 1], [0, 1]]
    """
    options = check_options(**file_options)
    fixed = fixed_eps(eps, options, takes_designs=not categorical)
    sides = as_texts(yes, "--yes"), as_texts(no, "--no")
    if categorical and any(sides):
        raise InputError("--yes and --no are for yes/no answers, but these reports are items")
    labels = (
        ItemLabels(options.missing, exact=exact_items)
        if categorical
        else YesNoLabels(*sides, options.missing)
    )
    wanted = None if report_column is None else str(report_column)
    landmarks = [*([] if fixed else [eps_landmark(options)]), *_landmarks(wanted, labels)]
    with open_table(source, options, landmarks) as table:
        column = eps_source(table, fixed, usual_eps, takes_designs=not categorical)
        groups = None if by is None else GroupColumn(table, by, exact=exact_items)
        weights = None if weight_column is None else WeightColumn(table, weight_column)
        rows = _read(table, Columns(column, groups, weights), labels, wanted)
    rows.doubts.weigh(column.doubts(table))
    if column.has_reversed:
        rows.notes.append("yes and no swapped for designs in which a yes speaks against the trait")
    items, order = None, np.arange(2)
    if isinstance(labels, ItemLabels):
        items = tuple(labels.in_order())
        order = np.argsort([labels.numbers[name] for name in items])
    summary = table.summary(*rows.notes)
    named = groups.in_order() if groups else []
    whole, *parts = rows.counter.matrices(order, [number for _, number in named])
    designs = column.codes.designs
    by_group = {
        name: Answers(*part, items, summary, rows.missing_by_group[number]).decoded(designs)
        for (name, number), part in zip(named, parts, strict=True)
    }
    found = Answers(*whole, items, summary, rows.missing, rows.doubts.warnings, by_group)
    return replace(found, overlap=rows.overlap, has_reversed=column.has_reversed).decoded(designs)


def _landmarks(wanted: str | None, labels: YesNoLabels | ItemLabels) -> list[Landmark]:
    """Return how a header is known by its column of reports, or by its count of yes."""
    holds = labels.is_answer if isinstance(labels, YesNoLabels) else None
    if wanted is not None and not wanted.strip().isdigit():
        is_wanted = partial(same_name, wanted=wanted)
        return [Landmark(is_wanted, is_wanted, holds)]
    if isinstance(labels, ItemLabels):
        return [Landmark(names_report, names_report, None, common_word=True)]

    def counts_yes(name: str) -> bool:
        return any(names_tally(name, label) for label in labels.yes or ["yes"])

    return [
        Landmark(names_report, names_report, holds, common_word=True),
        Landmark(counts_yes, counts_yes, is_value, common_word=True),
    ]


def _read(
    table: SourceTable,
    columns: Columns,
    labels: YesNoLabels | ItemLabels,
    wanted: str | None,
) -> AnswerRows:
    """Find the answers, as reports or as counts of yes, and count them."""
    layout = table.layout
    report = layout.find(wanted, names_report, "the reports", "--report-column", *table.roles)
    if isinstance(labels, YesNoLabels) and wanted is None:
        yes = tally_columns(table, labels.yes or ("yes",), most=len(labels.yes) or 1)
        if yes and report is not None:
            raise InputError(
                f"{table.name}: both {layout.describe(report)} and {layout.describe(yes[0])} may "
                f"hold the answers; pick the first with --report-column {layout.argument(report)}, "
                f"or the second with --ignore-column {layout.argument(report)}"
            )
        if yes:
            tallies = TallyRows(table, columns)
            tallies.read(yes, labels)
            return tallies
        if len(layout.names) == 1 and not table.roles:
            report = 0
    if report is None:
        raise OtherColumnsError(_no_reports(table, yes_no=isinstance(labels, YesNoLabels)))
    reports = ReportRows(table, columns, labels)
    reports.read(report)
    return reports


def _no_reports(table: SourceTable, *, yes_no: bool) -> str:
    """Return the refusal of a table with no column of answers, and the likely ways to name one."""
    layout, preview = table.layout, table.preview
    unused = [i for i in table.unused() if not (preview[i].is_id or preview[i].holds_times)]
    likely = [i for i in unused if preview[i].distinct == 2 or not yes_no]
    examples = [f"--report-column {layout.argument(index)}" for index in likely[:5]]
    advice = f", as in {' or '.join(examples)}" if examples else " with --report-column"
    counts = ", or name the columns that count yes and no with --yes and --no" * yes_no
    forms = "eps,yes,total" if yes_no else "eps,item,count"
    return (
        f"{table.name}: no column is plainly the answers, as in eps,report or {forms}; "
        f"{layout.listing()}. Name the column of reports{advice}{counts}."
    )
