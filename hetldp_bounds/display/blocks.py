"""What a result is made of on screen: paragraphs and tables."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Rows of text. A column whose heading starts with ">" is set flush right."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


Block = str | Table
