"""CSV, TSV and plain text, read a block of lines at a time.

The csv module defines what a block holds. `split_plain` is a shortcut for the blocks where
splitting at every separator must give the same cells.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import TextIO

import numpy as np

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.columns import MISSING, ByteColumn
from hetldp_bounds.inputs.files.grid import HEAD_ROWS, TOTAL_WORDS, Body, Grid, Row, RowBlock
from hetldp_bounds.inputs.files.headers import is_value
from hetldp_bounds.inputs.files.options import Options

BLOCK_CHARACTERS = 2**18
MAX_LINE = 100_000
_CODE_FENCE = re.compile("```[a-z]*")
_SEPARATORS = "\t;|, "
_QUOTE, _LINE_FEED = b'"\n'
_TOTAL_START = re.compile(b"total|sum(?<![a-z]sum)(?:me)?(?![a-z])|gesamt")


def text_grids(stream: TextIO, name: str, options: Options) -> list[Grid]:
    """Return a grid for each likely separator. The first suits a file with no header."""
    lines = _lines(stream, name)
    numbered = (pair for pair in enumerate(lines, 1) if not options.ignores(pair[0]))
    head = list(islice(numbered, HEAD_ROWS))
    if head and (declared := re.fullmatch(r'"?sep=([\t;|,: ])"?\n?', head[0][1])):
        separators, head = [declared[1]], head[1:]
    else:
        data = [line.strip() for _, line in head if not line.lstrip().startswith("#")]
        sample = "".join(line for line in data if "(" not in line or not is_value(line))
        present = [s for s in _SEPARATORS if s in sample and s != options.decimal]
        separators = list(dict.fromkeys([*present[:1], *_SEPARATORS]))
    grids = []
    for separator in separators:
        rows: list[Row] = []
        with suppress(InputError):  # Under the right separator, the body reports it.
            rows.extend(_records(head, separator, name))
        if len(rows) < len(head):
            rows += [(n, [line.strip()]) for n, line in head if not rows or n > rows[-1][0]][:1]
        grids.append(Grid(rows, partial(_blocks, stream, separator), separator=separator))
    return grids


def _lines(stream: TextIO, name: str) -> Iterator[str]:
    while line := stream.readline(MAX_LINE + 1):
        if len(line) > MAX_LINE:
            raise InputError(f"{name}: a line is over {MAX_LINE:,} characters; give one ε a row")
        yield line


def _records(
    lines: Iterable[tuple[int, str]], separator: str, name: str, last: int | None = None
) -> Iterator[Row]:
    """Yield each record with the number of its first line, up to the one that holds `last`."""
    pending: list[tuple[int, str]] = []

    def feed() -> Iterator[str]:
        for number, line in lines:
            pending.append((number, line))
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
        number, line = pending[0]
        raise InputError(
            f"{name}, row {number}: {quoted(line.strip())} has an unmatched quotation mark or an "
            f"overlong cell; mend it, or leave it out with --ignore-rows {number}"
        ) from None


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
        records = _records(numbered(chain(own, lines)), separator, body.name, last)
        yield from body.block(_check_width(row, separator, body) for row in records)


def _check_width(row: Row, separator: str, body: Body) -> Row:
    number, cells = row
    too_many = len(cells) > body.width and "".join(cells[body.width :]).strip()
    if too_many or (separator == " " and 0 < len(cells) < body.width):
        hint = "; a cell that holds a comma needs quotation marks" if separator == "," else ""
        raise InputError(
            f"{body.name}, row {number}: {quoted(separator.join(cells))} has {len(cells)} cells, "
            f"but the table has {body.width}{hint}; mend it, or use --ignore-rows {number}"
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
    if sizes.max() > MAX_LINE or (separator == " " and not (sizes.all() and data.isascii())):
        return None
    if _QUOTE in data:
        wrapped = (sizes >= 2) & (codes[starts] == _QUOTE) & (codes[ends - 1] == _QUOTE)
        if 2 * np.count_nonzero(wrapped) != data.count(_QUOTE):
            return None
        starts, sizes = starts + wrapped, sizes - 2 * wrapped
    if any(sizes[extra::width].any() for extra in range(body.width, width)):
        return None
    # A row is surely not blank if its ε cell starts or ends with a visible ASCII character.
    eps_starts, eps_sizes = starts[body.eps_column :: width], sizes[body.eps_column :: width]
    edges = (codes[at] for at in (eps_starts, eps_starts + eps_sizes - 1))
    if not eps_sizes.all() or not any(((edge > 32) & (edge < 127)).all() for edge in edges):
        return None
    return RowBlock(rows, lambda index: ByteColumn(data, starts[index::width], sizes[index::width]))


def _mentions_totals(data: bytes) -> bool:
    # Looking for single letters first is many times faster than looking for words.
    words = [word.encode() for word in TOTAL_WORDS]
    words = [word for word in words if all(c in data or c - 32 in data for c in word)]
    if not words:
        return False
    lowered = data.lower()
    return any(word in lowered for word in words) and bool(_TOTAL_START.search(lowered))
