"""Answers as counts in columns: ``eps,yes,total``, or ``eps,yes,no``."""

import numpy as np

from hetldp_bounds.core.errors import InputError
from hetldp_bounds.inputs.files.answer_rows import AnswerRows
from hetldp_bounds.inputs.files.doubts import tallies
from hetldp_bounds.inputs.files.doubts.counts import chosen_counts
from hetldp_bounds.inputs.files.eps import RowEps
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.headers import (
    amount_kind,
    names_tally,
)
from hetldp_bounds.inputs.files.labels import NO, YES, YesNoLabels
from hetldp_bounds.inputs.files.options import as_argument
from hetldp_bounds.inputs.files.table import SourceTable
from hetldp_bounds.inputs.files.tally import Counts


def tally_columns(table: SourceTable, labels: tuple[str, ...], *, most: int | None) -> list[int]:
    """Return the columns that count the answers with these labels, and refuse over `most`."""
    layout = table.layout
    found = layout.matching(
        lambda name: any(names_tally(name, label) for label in labels if label), *table.roles
    )
    if most is not None and len(found) > most:
        first, second = (f"--ignore-column {layout.argument(index)}" for index in found[:2])
        raise InputError(
            f"{table.name}: {layout.describe(found[0])} and {layout.describe(found[1])} count the "
            f"same answer; leave one out with {first} or {second}"
        )
    return found


class TallyRows(AnswerRows):
    """Reads a table whose rows each count a group's yeses, and its noes or its total."""

    def read(self, yes: list[int], labels: YesNoLabels) -> None:
        """Count the answers, given the columns that count the yeses."""
        table = self.table
        table.roles.update(dict.fromkeys(yes, "yes"))
        total, no, silent = self._other_columns(labels)
        uneven, numeric = False, [*yes, *(no if total is None else [total])]
        key = yes[0] if self.eps.index is None else self.eps.index
        for block in table.blocks(key, self.eps.index, *numeric, self._weight_index):
            eps = self.eps.read(block)
            yeses, silences = self._sum(block, yes), self._sum(block, silent)
            if total is None:
                noes = self._sum(block, no)
            else:
                totals = table.counts(block, total)
                noes = totals - yeses - silences
                self._refuse_excess(block, yes[0], totals - noes, totals)
                if no and not uneven:
                    uneven = self._doubt_uneven(block, no, noes, totals)
            self._add_tallies(block, eps, yeses, noes, silences)
        self._check_users()
        self.doubts.weigh(self.log.doubts(table))
        if total is not None and not no:
            self.doubts.weigh(tallies.unused_tallies(table, yes[0], total))
        self._doubt_keys(no[0] if total is None else total, yes[0])

    def _other_columns(self, labels: YesNoLabels) -> tuple[int | None, list[int], list[int]]:
        """Return the column of totals, and those that count the noes and the missing answers."""
        table = self.table
        if table.options.id_column is not None:
            raise InputError("--id-column is for one user a row, so it cannot go with counts")
        if table.options.count_column is None:
            taken = table.roles
            total = table.layout.find(None, amount_kind, "the totals", "--count-column", *taken)
        else:
            total = chosen_counts(table)
        self._use_as_counts(total, "totals")
        no_labels = labels.no or ("no",)
        no = tally_columns(table, no_labels, most=len(no_labels) if total is None else None)
        if total is not None:
            no = [index for index in no if tallies.may_count_noes(table, index)][: len(no_labels)]
        elif not no:
            raise InputError(self._no_totals())
        table.roles.update(dict.fromkeys(no, "no"))
        silent = tally_columns(table, labels.missing, most=None)
        table.roles.update(dict.fromkeys(silent, "missing answers"))
        return total, no, silent

    def _no_totals(self) -> str:
        table, layout = self.table, self.table.layout
        advice = [
            f"If {layout.describe(i)} holds the totals, use --count-column {layout.argument(i)}; "
            f"if it counts the noes, use --no {as_argument(layout.names[i])}."
            for i in table.unused()
            if table.preview[i].numbers and table.preview[i].name and not table.preview[i].is_id
        ]
        return (
            f"{table.name}: a column of yes needs one of noes or of totals, but "
            f"{layout.listing()}. "
            + (" ".join(advice[:3]) or "Add one, or name it with --count-column.")
        )

    def _sum(self, block: RowBlock, columns: list[int]) -> Counts:
        total = np.zeros(len(block.rows), np.int64)
        for column in columns:
            total += self.table.counts(block, column)
            self.table.check_users(max(total.max(), 1))
        return total

    def _refuse_excess(self, block: RowBlock, column: int, parts: Counts, totals: Counts) -> None:
        for index in np.flatnonzero(parts > totals)[:1]:
            row = block.rows[index]
            raise InputError(
                f"{self.table.place(row, column)}: {parts[index]} yes is more than the total of "
                f"{totals[index]}; mend it, or use {self.table.options.ignoring(row)}"
            )

    def _doubt_uneven(self, block: RowBlock, no: list[int], rest: Counts, totals: Counts) -> bool:
        """Doubt the first row whose noes are not the `rest` of its total; say if there is one."""
        try:
            noes = self._sum(block, no)
        except InputError:  # The totals make this column unnecessary, so it may have gaps.
            return False
        for at in np.flatnonzero(noes != rest)[:1]:
            parts, total = int(totals[at] - rest[at] + noes[at]), int(totals[at])
            self.doubts.weigh(
                [tallies.uneven_total(self.table, block.rows[at], no[0], parts, total)]
            )
            return True
        return False

    def _add_tallies(
        self, block: RowBlock, eps: RowEps, yeses: Counts, noes: Counts, silences: Counts
    ) -> None:
        users, keys = yeses + noes, self._keys(block)
        known = eps.known() & keys.known()
        self.log.add(block.rows, eps.per_row(), 0, yeses, users)
        self._leave_out(keys, np.where(known, silences, silences + users))
        eps, keys = eps.where(known), keys.where(known)
        if self.weights and keys.weights is not None:
            keys = keys._replace(weights=self.weights.of_each_user(keys.weights, users[known]))
        for report, counts in ((NO, noes[known]), (YES, yeses[known])):
            self._count(eps, keys, np.full(len(counts), report), counts)
