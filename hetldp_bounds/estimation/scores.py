"""Each respondent's own unbiased value, beside their other columns."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hetldp_bounds.core.answers import Answers
from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.core.limits import LEAST_EPS
from hetldp_bounds.core.sample import Array
from hetldp_bounds.core.writing import as_text_cell
from hetldp_bounds.estimation.protocol import Protocol
from hetldp_bounds.reading.names import same_name
from hetldp_bounds.reading.rows import ROW, Cells

_AT_ONCE = 2**18
Chunks = Iterable[tuple[list[str], Cells]]


class Scores(NamedTuple):
    """The `values` of the respondents in these rising `rows` of a table."""

    rows: Array
    values: Array

    def of(self, rows: Array) -> Array:
        """Return the scores in some rows, with NaN where a row has none."""
        at = np.minimum(self.rows.searchsorted(rows.astype(self.rows.dtype)), len(self.rows) - 1)
        return np.where(self.rows[at] == rows, self.values[at], np.nan)


def scores_of(protocol: Protocol, answers: Answers, swapped: Array) -> Scores:
    """Return the scores of oriented answers. In the `swapped` rows, a yes was counted as a no."""
    assert answers.respondents
    (rows, strata, reports), (low, high) = answers.respondents, protocol.question.range or (0, 1)
    values = np.empty(len(rows))
    for start in range(0, len(rows), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        at = strata[some]
        with np.errstate(all="ignore"):
            designs = answers.designs and answers.designs[at]
            coins = protocol.channel.coins(answers.eps[at], 2, protocol.settings, designs)
            frequency = np.where(reports[some] ^ swapped[at], coins.not_q, -coins.q) / coins.lift
        values[some] = np.where(
            answers.eps[at] >= LEAST_EPS, low + (high - low) * frequency, np.nan
        )
    return Scores(rows, values)


def as_csv(chunks: Chunks, scores: Mapping[str, Scores]) -> Iterator[bytes]:
    """Yield a table with its scores as CSV, with the mark by which spreadsheets know UTF-8."""
    for count, (names, cells) in enumerate(chunks):
        writer = csv.writer(text := io.StringIO())
        if not count:
            text.write("\ufeff")
            writer.writerow(map(as_text_cell, _header(names, scores)))
        columns = [
            *map(cells.get, range(len(names))),
            *(s.of(cells[ROW]) for s in scores.values()),
        ]
        writer.writerows(zip(*map(_texts, columns), strict=True))
        yield text.getvalue().encode("utf-8", "backslashreplace")


def as_frame(source: Any, chunks: Chunks, scores: Mapping[str, Scores]) -> pd.DataFrame:
    """Return a table with its scores. A DataFrame keeps its index and its types."""
    parts = []
    for names, cells in chunks:
        header = _header(names, scores)
        if isinstance(source, pd.DataFrame):
            part = source.iloc[cells[ROW] - 1]
        else:
            part = pd.DataFrame({index: cells[index] for index in range(len(names))})
            part.columns = pd.Index(header[: len(names)])
        parts.append(part.assign(**{name: each.of(cells[ROW]) for name, each in scores.items()}))
    if isinstance(source, pd.DataFrame):
        return pd.concat(parts)
    return pd.concat(parts, ignore_index=True).apply(_as_numbers)


def _header(names: list[str], scores: Mapping[str, Scores]) -> list[str]:
    for name in (name for name in names for own in scores if same_name(name, own)):
        raise InputError(f"the answers already have a column {quoted(name)}: rename it")
    return [*(name or f"column {at}" for at, name in enumerate(names, 1)), *scores]


def _texts(column: Any) -> Array:
    codes, cells = pd.factorize(column)
    return np.array([*(as_text_cell(str(cell)) for cell in cells.tolist()), ""], object)[codes]


def _as_numbers(column: pd.Series) -> pd.Series:
    """Return a column of text as numbers, if that loses nothing, such as the zeros of an id."""
    if column.dtype.kind in "iufb" or column.astype(str).str.match(r"0\d|\d{16}").any():
        return column
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if (numbers.notna() | column.isin(["", "NA"])).all() else column
