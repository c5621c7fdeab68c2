"""Each row's ε, from a column or from ``--eps``."""

import math
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.cells import filled, label_key, reverses
from hetldp_bounds.inputs.files.columns import UNCOMPUTED, Indices
from hetldp_bounds.inputs.files.doubts import codes
from hetldp_bounds.inputs.files.doubts.rule import Doubt
from hetldp_bounds.inputs.files.floats import Floats
from hetldp_bounds.inputs.files.grid import RowBlock
from hetldp_bounds.inputs.files.headers import (
    hints_at_eps,
    is_value,
    names_covariate,
    names_eps,
    names_weight,
    same_name,
)
from hetldp_bounds.inputs.files.locating import Landmark
from hetldp_bounds.inputs.files.options import Options, as_argument
from hetldp_bounds.inputs.files.preview import ColumnPreview
from hetldp_bounds.inputs.files.table import SourceTable
from hetldp_bounds.inputs.text.designs import DesignCodes, Rappor, is_design, parse_design
from hetldp_bounds.inputs.text.tiers import parse_eps

# --column 'warner(p)' says that the column p holds Warner's p, and 'eps(p)' that it holds ε.
_WRAPPED = re.compile(r"(eps|warner|crosswise|forced|unrelated|triangular) *\((.+)\)", re.I | re.S)
_LARGEST_ORDINARY = 50


@dataclass
class RowEps:
    """The ε of a block's rows.

    Attributes
    ----------
    values : ndarray
        Some ε. NaN is one that the user declared missing, and a negative one the code of a design.
    indices : ndarray or None
        Each row's index into `values`, or None if they are one a row.
    reversed : ndarray of bool, or None
        Which of `values` come from a design in which yes is evidence for no; None if none does.
    """

    values: Floats
    indices: Indices | None = None
    reversed: NDArray[np.bool_] | None = None

    def per_row(self) -> Floats:
        """Return each row's ε."""
        return self.values if self.indices is None else self.values[self.indices]

    def known(self) -> NDArray[np.bool_]:
        """Return which rows have an ε."""
        known = ~np.isnan(self.values)
        return known if self.indices is None else known[self.indices]

    def flips(self) -> NDArray[np.bool_] | bool:
        """Return which rows' yes and no must be swapped."""
        return False if self.reversed is None else self.reversed[self.indices]

    def where(self, wanted: NDArray[np.bool_]) -> "RowEps":
        """Return the ε of the wanted rows."""
        if wanted.all():
            return self
        if self.indices is None:
            return RowEps(self.values[wanted])
        return RowEps(self.values, self.indices[wanted], self.reversed)


def eps_landmark(options: Options) -> Landmark:
    """Return how a header is known by its ε column."""
    wanted = options.column
    if wanted is None:
        return Landmark(hints_at_eps, names_eps, is_value)
    names = [wanted, *([match[2]] if (match := _WRAPPED.fullmatch(wanted)) else [])]
    if names[-1].strip().isdigit():
        return Landmark(hints_at_eps, names_eps, is_value)
    return Landmark(lambda cell: any(same_name(cell, n) for n in names), names_eps, is_value)


class FixedEps:
    """One ε or design for every row."""

    index = None

    def __init__(self, given: str | float, *, takes_designs: bool) -> None:
        self.text = str(given).strip()
        if not is_design(self.text) and re.search(r":|\.[0-9]*,|\.[A-Za-z]{3}", self.text):
            raise InputError(
                f"--eps is {quoted(given)}, but for answers it is one ε or design for every row; "
                "users with different ε need a column"
            )
        self.codes, self.has_designs = DesignCodes(), is_design(self.text)
        self._eps = parse_eps(self.text, "--eps", self.codes)
        if self.has_designs and not takes_designs:
            raise InputError(f"--eps{not_for_items(self.text)}")
        self.has_reversed = reverses(self.text)

    def read(self, block: RowBlock) -> RowEps:
        """Return the ε of a block's rows."""
        flips = np.array([True]) if self.has_reversed else None
        return RowEps(np.array([self._eps]), np.zeros(len(block.rows), np.intp), flips)

    def notes(self) -> list[str]:
        """Return what the summary should say."""
        return [f"{quoted(self.text)} for every row"]

    def doubts(self, table: SourceTable) -> Iterator[Doubt]:
        """Yield a doubt if the file has an ε column of its own, which says otherwise."""
        for index in table.layout.matching(names_eps, *table.roles):
            for cell in filter(is_value, table.preview[index].filled):
                if self._differs(table.notation_of(index).eps, cell):
                    finding = (
                        f"{quoted(self.text)} was used for every row, but "
                        f"{table.layout.describe(index)} has {quoted(cell)}; to use that column, "
                        "give no ε beside it"
                    )
                    flag = f"--ignore-column {table.layout.argument(index)}"
                    yield Doubt(finding, {"the column does not apply": flag})
                    break

    def _differs(self, parse: Callable[[str, DesignCodes], float], cell: str) -> bool:
        try:
            turned = is_design(cell) and reverses(cell) != self.has_reversed
            # A copy, as a design that was only compared is not one that users ran.
            own = parse(cell, deepcopy(self.codes))
            return turned or not math.isclose(own, self._eps, rel_tol=5e-3 * (own > 0))
        except InputError:
            return True


class EpsColumn:
    """A table's column of ε or designs.

    Parameters
    ----------
    for_answers : bool
        Whether the table holds answers. A code of ``--missing`` that is an ordinary ε, such as 3,
        then applies to the answers alone.
    """

    def __init__(
        self, table: SourceTable, *, for_answers: bool = False, takes_designs: bool = True
    ) -> None:
        self._table, self._for_answers, self._takes_designs = table, for_answers, takes_designs
        wanted, self._meaning = table.options.column, ""
        if wanted and not table.layout.named(wanted) and (match := _WRAPPED.fullmatch(wanted)):
            self._meaning, wanted = match[1].lower(), match[2]
        self._design = "" if self._meaning == "eps" else self._meaning
        self.index = _find(table, wanted, for_answers, takes_designs)
        table.layout.refuse_data_above(self.index, is_value, "an ε", table.options)
        table.roles[self.index] = f"the p of {self._design}(p)" if self._design else "ε"
        keys = set(map(label_key, table.options.missing))
        self._missing = {key for key in keys if not (for_answers and self._is_ordinary(key))}
        self._missing_numbers = [float(k) for k in self._missing if re.fullmatch(r"\d+\.?\d*", k)]
        self._parse = lru_cache(2**12)(self._parse_cell)
        self._large, self.codes = codes.LargeEps(), DesignCodes()
        self.has_designs = self.has_reversed = False

    def _is_ordinary(self, key: str) -> bool:
        """Return whether a code for a missing answer may well be a real ε in this column."""
        if not re.fullmatch(r"\d+\.?\d*", key) or float(key) > _LARGEST_ORDINARY:
            return False
        others = set(self._table.preview[self.index].numbers) - set(codes.MISSING_CODES.tolist())
        return not codes.stands_out(float(key), max(others, default=0))

    def read(self, block: RowBlock) -> RowEps:
        """Return the ε of a block's rows."""
        if (plain := self._in_bulk(block)) is not None:
            found = RowEps(plain)
        else:
            pairs, indices = self._table.parse(block, self.index, self._parse)
            values, flips = map(np.array, zip(*pairs, strict=True))
            found = RowEps(values, indices, flips if flips.any() else None)
            self.has_reversed |= found.reversed is not None
        self._large.add(found.values)
        return found

    def _in_bulk(self, block: RowBlock) -> Floats | None:
        """Return each row's ε if the cells are plain numbers that convert all at once."""
        column = block.column(self.index)
        values = None if self._design else column.numbers(self._table.notation.mark or ".")
        if values is None:
            return None
        # 0 and inf may be an underflow or an overflow, so the careful parser has the last word.
        unsure = np.flatnonzero(~((values > 0) & (values < np.inf)))
        if len(unsure):
            labels, indices = column.take(unsure).labels()
            try:
                values[unsure] = np.array([self._parse(label)[0] for label in labels])[indices]
            except InputError:
                return None
        if self._missing_numbers:
            values[np.isin(values, self._missing_numbers)] = np.nan
        return values

    def _parse_cell(self, cell: str) -> tuple[float, bool]:
        """Return a cell's ε, and whether it is a design in which yes is evidence for no."""
        if self._missing and label_key(cell) in self._missing:
            return math.nan, False
        try:
            text = f"{self._design}({filled(cell).replace(',', '.')})" if self._design else cell
            eps = self._table.notation.eps(text, self.codes)
        except InputError as error:
            key = label_key(cell)
            # Among answers, -1 may be a no.
            is_code = re.fullmatch(r"-\d+|\D*", key) and not (self._for_answers and key == "-1")
            if not is_code or is_design(cell) or re.search("total|sum|gesamt", key):
                raise
            flag = f"--missing {as_argument(cell if key else '')}"
            raise InputError(f"{error}; mend it, or leave out such rows with {flag}") from None
        if not is_design(text):
            return eps, False
        if not self._takes_designs:
            raise InputError(not_for_items(text))
        self.has_designs = True
        return eps, reverses(text)

    def notes(self) -> list[str]:
        """Return what the summary should say."""
        return []

    def doubts(self, table: SourceTable) -> Iterator[Doubt]:
        """Yield a doubt for each sign that some values in the column are not ε."""
        yield from self._large.doubts(table, self.index)
        at_most_one = self._large.largest <= 1 and not self._large.has_infinity
        is_open = self._takes_designs and not self._meaning
        if at_most_one and is_open and codes.may_hold_chances(table, self.index):
            yield codes.chance_as_eps(table, self.index)


def eps_source(
    table: SourceTable, fixed: FixedEps | None, usual: str | None, *, takes_designs: bool
) -> FixedEps | EpsColumn:
    """Return where a table of answers gets its ε. `usual` serves if it has no column of them."""
    if fixed:
        return fixed
    if usual and table.options.column is None and not table.layout.matching(hints_at_eps):
        return FixedEps(usual, takes_designs=takes_designs)
    return EpsColumn(table, for_answers=True, takes_designs=takes_designs)


def fixed_eps(eps: str | float | None, options: Options, *, takes_designs: bool) -> FixedEps | None:
    """Return the ε of ``--eps``, if that was given."""
    if eps is not None and options.column is not None:
        raise InputError("--eps and --column each give the ε: give one of them")
    return None if eps is None else FixedEps(eps, takes_designs=takes_designs)


def not_for_items(design: str) -> str:
    """Return the end of a message that refuses a design, as the reports are of another kind."""
    if isinstance(parse_design(design, ""), Rappor):
        return f": {quoted(design)} is for --mechanism rappor"
    return f": {quoted(design)} is a design for yes or no; for any other report give ε itself"


def _find(table: SourceTable, wanted: str | None, for_answers: bool, takes_designs: bool) -> int:
    """Return the index of the ε column, or refuse with advice on how to give it."""
    layout = table.layout
    column = layout.find(wanted, hints_at_eps, "ε", "--column")
    if column is not None and (wanted is not None or names_eps(layout.names[column])):
        return column
    if any(layout.names):
        ways = _advice(table, column, for_answers, takes_designs)
        raise InputError(f"{table.name}: no column is plainly ε; {layout.listing()}. {ways}")
    used = table.unused()
    if len(used) <= 1 and not for_answers:
        return min(used, default=0)
    if for_answers:
        ways = _advice(table, None, for_answers, takes_designs)
        raise InputError(f"{table.name}: {layout.listing()}. {ways}")
    number, cells = next(
        (row for row in layout.rows if sum(c not in ("", UNCOMPUTED) for c in row[1]) > 1),
        layout.rows[0],
    )
    as_counts = "if they are ε and counts, use --column 1 --count-column 2"
    if layout.grid.separator == "," and len(cells) == 2 and all(map(str.isdigit, cells)):
        raise InputError(
            f"{table.name}, row {number}: {quoted(','.join(cells))} may be one number or two. If "
            f"it is {'.'.join(cells)[:40]}, use --decimal comma; {as_counts}."
        )
    numeric = [i for i in used if all(map(is_value, table.preview[i].filled))]
    advice = [f"if ε is in column {i + 1}, use --column {i + 1}" for i in numeric[:3]]
    if numeric[:2] == [0, 1] and not any(n % 1 for n in table.preview[1].numbers):
        advice[0] = as_counts
    raise InputError(
        f"{table.name}, row {number}: there are several columns and no header; give one ε a row"
        + "".join(f"; {each}" for each in advice)
    )


def _advice(table: SourceTable, hinted: int | None, for_answers: bool, takes_designs: bool) -> str:
    """Return the likely ways to give ε, for a table that has no column plainly named so."""
    layout, preview, readings = table.layout, table.preview, {}
    is_alone = len(layout.names) == 1 and not for_answers
    likely = [
        index
        for index in table.unused()[:200]
        if all(map(is_value, preview[index].filled or [""]))
        and (index == hinted or is_alone or _may_hold_eps(preview[index], for_answers))
    ]
    for index in ([hinted] if hinted in likely else likely)[:3]:
        if takes_designs and codes.may_hold_chances(table, index):
            alone = for_answers and preview.is_complete and preview[index].distinct == 1
            chances = codes.readings_of_chances(table, index, as_eps_flag=alone)
            for case, flag in chances.items():
                readings[case.replace("it", layout.describe(index), 1)] = flag
        else:
            readings[f"{layout.describe(index)} is ε"] = f"--column {layout.argument(index)}"
    advice = "".join(f"If {case}, use {flag}. " for case, flag in readings.items())
    if for_answers and "--eps" not in advice:
        return advice + "If every row has the same ε or design, give it with --eps."
    return advice.strip() or "Name the column of ε with --column."


def _may_hold_eps(column: ColumnPreview, for_answers: bool) -> bool:
    """Return whether a column has designs or small fractions. Whole numbers may be anything."""
    numbers = column.numbers
    if not numbers:
        return True
    # An export has many measurements, so only a column with a few values is worth suggesting.
    if (
        names_weight(column.name)
        or names_covariate(column.name)
        or (for_answers and column.distinct > 10)
    ):
        return False
    return any(number % 1 for number in numbers) and 0 <= min(numbers) <= max(numbers) <= 20
