"""Results in a notebook, where a user's text must never be read as HTML or mathematics."""

import html
import re
from collections.abc import Sequence

from hetldp_bounds.display.blocks import Block
from hetldp_bounds.display.words import printable


def as_markdown(text: str) -> str:
    """Return Markdown that shows `text` as it is written, on one line.

    >>> print(as_markdown("<b>*a*</b> costs $2"))
    &lt;b&gt;&#42;a&#42;&lt;/b&gt; costs <span>$</span>2
    """
    # Entities stand for what Markdown acts on, as a backslash before a bracket starts mathematics.
    escaped = html.escape(printable(text), quote=False)
    line = re.sub(r"[\\`*_\[\]~|#]", lambda mark: f"&#{ord(mark[0])};", escaped)
    return " ".join(line.split()).replace("$", "<span>$</span>")


def as_html(block: Block) -> str:
    """Return a paragraph or a table as HTML."""

    def escaped(text: str) -> str:
        # A lone span keeps a notebook from reading text between two $ as mathematics.
        return html.escape(printable(text)).replace("$", "<span>$</span>").replace("\n", "<br>")

    if isinstance(block, str):
        return f"<p>{escaped(block)}</p>"
    sides = ["right" if heading.startswith(">") else "left" for heading in block.columns]

    def line(cells: Sequence[str], tag: str) -> str:
        parts = zip(sides, map(escaped, cells), strict=True)
        inner = "".join(f'<{tag} style="text-align:{s}">{text}</{tag}>' for s, text in parts)
        return f"<tr>{inner}</tr>"

    head = line([heading.lstrip(">") for heading in block.columns], "th")
    body = "".join(line(row, "td") for row in block.rows)
    caption = f"<caption><b>{escaped(block.title)}</b></caption>" if block.title else ""
    return f"<table>{caption}{head}{body}</table>"
