"""Lays paragraphs and tables out as text. A number is never split over two lines."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence

from hetldp_bounds.display.blocks import Block, Table
from hetldp_bounds.display.spelling import fitted
from hetldp_bounds.display.words import printable

USUAL_WIDTH = 100
_BETWEEN_COLUMNS = 2
# A word with no digit in it may be broken once it is longer than this.
_LONGEST_WORD = 24


def as_text(
    blocks: Sequence[Block], width: int = USUAL_WIDTH, encoding: str = "utf-8", bold: bool = False
) -> str:
    """Return `blocks` as lines of `width` characters that `encoding` can show.

    With `bold`, titles and headings carry a terminal's codes for it. No text is read as markup.
    """

    def clean(text: str) -> str:
        return fitted(printable(text), encoding)

    parts = []
    for block in blocks:
        if isinstance(block, str):
            parts.append(_wrapped(clean(block), width))
            continue
        rows = [[clean(cell) for cell in row] for row in block.rows]
        table = Table(clean(block.title), [clean(heading) for heading in block.columns], rows)
        widths = _column_widths(table, width)
        body = _grid(table, widths, bold) if widths else _records(table, width)
        title = _wrapped(table.title, width)
        title = f"\x1b[1m{title}\x1b[0m" if bold and title else title
        parts.append("\n".join(filter(None, [title, fitted(body, encoding)])))
    return "\n\n".join(parts)


def _wrapped(text: str, width: int, indent: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, text.split("\n")))


def _column_widths(table: Table, width: int) -> list[int] | None:
    """Return widths at which every number fits in its column; None if there are no such."""
    from rich.cells import cell_len

    def unbroken(word: str) -> int:
        return cell_len(word) if any(map(str.isdigit, word)) else min(cell_len(word), _LONGEST_WORD)

    headings = [heading.lstrip(">") for heading in table.columns]
    columns = ["\n".join(cells) for cells in zip(headings, *table.rows, strict=True)]
    widths = [max(map(cell_len, column.split("\n"))) for column in columns]
    least = [max(map(unbroken, column.split()), default=0) for column in columns]
    available = width - _BETWEEN_COLUMNS * (len(columns) - 1)
    if sum(least) > available:
        return None
    widths = [min(own, available) for own in widths]
    while sum(widths) > available:
        widths[max(range(len(widths)), key=lambda i: widths[i] - least[i])] -= 1
    return widths


def _grid(table: Table, widths: Sequence[int], bold: bool) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in table.columns:
        right = heading.startswith(">")
        grid.add_column(Text(heading.lstrip(">")), justify="right" if right else "left")
    console = Console(
        file=(out := io.StringIO()),
        width=sum(widths) + _BETWEEN_COLUMNS * len(widths),
        color_system="standard" if bold else None,
        force_terminal=bold,
        force_jupyter=False,
        legacy_windows=False,
    )

    def cell(text: str, width: int) -> Text:
        lines = Text(text).wrap(console, max(width, 1), overflow="fold")
        return Text("\n".join(line.plain.rstrip() for line in lines))

    for column, heading, width in zip(grid.columns, table.columns, widths, strict=True):
        column.header = cell(heading.lstrip(">"), width)
    for row in table.rows:
        grid.add_row(*map(cell, row, widths))
    console.print(grid)
    return "\n".join(line.rstrip() for line in out.getvalue().splitlines())


def _records(table: Table, width: int) -> str:
    """Write a table that is too wide for the screen as one paragraph for each row."""
    headings = [" ".join(heading.lstrip(">").split()) for heading in table.columns]
    records = (
        "; ".join(f"{name}: {cell}" if name else cell for name, cell in pairs if cell)
        for pairs in (zip(headings, row, strict=True) for row in table.rows)
    )
    return "\n".join(_wrapped(record.replace("\n", "; "), width, "  ") for record in records)
