"""CSV, TSV and plain text, read a block of lines at a time.

The csv module defines what a block holds. `split_plain` is a shortcut for the blocks where
splitting at every separator must give the same cells.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice, tee
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import MISSING, ByteColumn
from hetldp_bounds.inputs.files.grid import TOTAL_WORDS, Body, Grid, Row, RowBlock, limited
from hetldp_bounds.inputs.files.headers import is_value
from hetldp_bounds.inputs.files.options import Options

BLOCK_CHARACTERS = 2**18
MAX_LINE = 1_000_000
_CODE_FENCE = re.compile("```[a-z]*")
_SEPARATORS = "\t;|, "
_QUOTE, _LINE_FEED = b'"\n'
_TOTAL_START = re.compile(b"total|sum(?<![a-z]sum)(?:me)?(?![a-z])|gesamt")


def text_grids(stream: TextIO, name: str, options: Options) -> list[Grid]:
    """Return a grid for each separator. The first is the likeliest if no header is recognised."""
    lines = _lines(stream, name)
    numbered = (pair for pair in enumerate(lines, 1) if not options.ignores(pair[0]))
    head = [(number, line) for number, [line] in limited((n, [line]) for n, line in numbered)]
    if head and (declared := re.fullmatch(r'"?sep=([\t;|,: ])"?\n?', head[0][1], re.I)):
        present, others, head = [declared[1]], "", head[1:]
    else:
        data = [line.strip() for _, line in head if not line.lstrip().startswith("#")]
        sample = "".join(line for line in data if "(" not in line or not is_value(line))
        present = [s for s in _SEPARATORS if s in sample and s != options.decimal]
        others = _SEPARATORS
    separators = list(dict.fromkeys([*present, *others]))
    grids = [
        Grid(_head(own, separator), partial(_blocks, stream, separator), separator=separator)
        for separator, own in zip(
            separators, tee(chain(head, numbered), len(separators)), strict=True
        )
    ]
    return [grids.pop(_likeliest(grids[: len(present)])), *grids]


def _likeliest(grids: list[Grid]) -> int:
    """Return the index of the first separator that gives most rows one width.

    A later one wins if it splits more rows evenly, and into more cells: semicolons in some
    comments do not make a file's separator.
    """
    best, most_rows, its_width = 0, 0, 0
    for index, grid in enumerate(grids):
        widths = Counter(len(cells) for _, cells in grid.head if len(cells) > 1)
        width, rows = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
        is_wider = width > its_width and grid.separator != " "
        if rows > most_rows * (1 if is_wider else 1.7):
            best, most_rows, its_width = index, rows, width
    return best


def _head(lines: Iterable[tuple[int, str]], separator: str) -> list[Row]:
    """Return the first records. One that cannot be split is the last, and is left whole."""
    rows: list[Row] = []
    try:
        rows.extend(limited(_records(lines, separator)))
    except _BrokenRecord as error:  # If this is the right separator, the body reports it.
        rows.append((error.number, [error.line]))
    return rows


class _BrokenRecord(Exception):
    """A record that the csv module cannot split."""

    def __init__(self, number: int, line: str) -> None:
        self.number, self.line = number, line


def _lines(stream: TextIO, name: str) -> Iterator[str]:
    while line := stream.readline(MAX_LINE + 1):
        if len(line) > MAX_LINE:
            raise InputError(f"{name}: a line is over {MAX_LINE:,} characters; give one user a row")
        yield line


def _records(
    lines: Iterable[tuple[int, str]], separator: str, last: int | None = None
) -> Iterator[Row]:
    """Yield each record with the number of its first line, up to the one that holds `last`."""
    pending: list[tuple[int, str]] = []

    def feed() -> Iterator[str]:
        size = 0
        for number, line in lines:
            size = len(line) + (size if pending else 0)
            pending.append((number, line))
            if size > MAX_LINE + 1:
                raise csv.Error
            line = line.replace("\0", "\ufffd").rstrip(" \n\x1a")
            if line.startswith("```") and _CODE_FENCE.fullmatch(line):
                line = ""
            yield (line.replace("\t", " ").strip() if separator == " " else line) + "\n"
            if not pending and last is not None and number >= last:
                return

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            number, line = pending[0]
            pending.clear()
            # A lone "" is how a table of one column writes an empty cell.
            yield number, [MISSING] if line.strip() == '""' else cells
    except csv.Error:
        raise _BrokenRecord(pending[0][0], pending[0][1].strip()) from None


def _blocks(stream: TextIO, separator: str, body: Body) -> Iterator[RowBlock]:
    stream.seek(0)
    lines = _lines(stream, body.name)
    done = sum(1 for _ in islice(lines, body.first - 1))

    def numbered(source: Iterable[str]) -> Iterator[tuple[int, str]]:
        nonlocal done
        for line in source:
            done += 1
            if not body.options.ignores(done):
                yield done, line

    while text := stream.read(BLOCK_CHARACTERS):
        text = (text + next(lines, "")).removesuffix("\n") + "\n"
        if block := split_plain(text.encode(), separator, done + 1, body):
            done += len(block.rows)
            yield block
            continue
        own = text.split("\n")[:-1]
        last = done + len(own)
        # A quoted cell may run past the block, so the reader may draw on the lines that follow.
        records = _records(numbered(chain(own, lines)), separator, last)
        try:
            yield from body.block(_check_width(row, separator, body) for row in records)
        except _BrokenRecord as error:
            raise InputError(
                f"{body.name}, row {error.number}: {quoted(error.line)} has an unmatched quotation "
                "mark or an overlong cell; mend it, or leave it out with "
                + body.options.ignoring(error.number)
            ) from None


def _check_width(row: Row, separator: str, body: Body) -> Row:
    number, cells = row
    too_many = len(cells) > body.width and "".join(cells[body.width :]).strip()
    if too_many or (separator == " " and 0 < len(cells) < body.width):
        hint = "; a cell that holds a comma needs quotation marks" if separator == "," else ""
        raise InputError(
            f"{body.name}, row {number}: {quoted(separator.join(cells))} has {len(cells)} cells, "
            f"but the table has {body.width}{hint}; mend it, or use {body.options.ignoring(number)}"
        )
    return row


def split_plain(data: bytes, separator: str, first: int, body: Body) -> RowBlock | None:
    """Split whole lines at once, or return None if any row needs the csv module's care."""
    if any(byte in data for byte in b"\0\x1a`") or (separator == " " and b"\t" in data):
        return None
    if not body.options.keep_totals and _mentions_totals(data):
        return None
    codes = np.frombuffer(data, np.uint8)
    line_ends = codes == _LINE_FEED
    count = int(np.count_nonzero(line_ends))
    rows = range(first, first + count)
    ends = np.flatnonzero(line_ends | (codes == ord(separator)))
    width, ragged = divmod(len(ends), count)
    if ragged or width < body.width or body.options.ignores_any(rows):
        return None
    if width > 1 and not line_ends[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate(([0], ends[:-1] + 1))
    sizes = ends - starts
    if sizes.max() > csv.field_size_limit() or (
        separator == " " and not (sizes.all() and data.isascii())
    ):
        return None
    if _QUOTE in data:
        wrapped = (sizes >= 2) & (codes[starts] == _QUOTE) & (codes[ends - 1] == _QUOTE)
        if 2 * np.count_nonzero(wrapped) != data.count(_QUOTE):
            return None
        starts, sizes = starts + wrapped, sizes - 2 * wrapped
    if sizes.reshape(count, width)[:, body.width :].any():
        return None

    def column(index: int) -> ByteColumn:
        return ByteColumn(data, starts[index::width], sizes[index::width])

    # Blank rows are counted by the slower route, so every row must be seen to hold something.
    filled = any(_surely_filled(codes, column(index)) for index in (body.key, 0))
    return RowBlock(rows, column) if filled else None


def _surely_filled(codes: NDArray[np.uint8], cells: ByteColumn) -> bool:
    """Return whether all cells start, or all end, with a visible ASCII character."""
    edges = (codes[at] for at in (cells.starts, cells.starts + cells.sizes - 1))
    return bool(cells.sizes.all()) and any(((edge > 32) & (edge < 127)).all() for edge in edges)


def _mentions_totals(data: bytes) -> bool:
    # Looking for single letters first is many times faster than looking for words.
    words = [word.encode() for word in TOTAL_WORDS]
    words = [word for word in words if all(c in data or c - 32 in data for c in word)]
    if not words:
        return False
    lowered = data.lower()
    return any(word in lowered for word in words) and bool(_TOTAL_START.search(lowered))
