"""Writes figures and their numbers, each file whole or not at all."""

from __future__ import annotations

import csv
import io
import os
import secrets
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hetldp_bounds.core.errors import InputError, quoted

if TYPE_CHECKING:
    from hetldp_bounds.plots.records import PlotData

# With no date in it, a figure that is drawn again is the same file.
_METADATA: dict[str, Any] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
FIGURES = tuple(_METADATA)


def destination(path: Any, place: str, endings: Sequence[str]) -> tuple[Path, str]:
    """Return the file that `path` leads to and its ending, once it is known to be writable."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{place} is {quoted(path)}, but it must be a file's name")
    text = os.fsdecode(path)

    def refusal(rule: str) -> InputError:
        return InputError(f"{place} is {quoted(text)}, but {rule}")

    if (ending := os.path.splitext(text)[1].lower()) not in endings or "\0" in text:
        raise refusal(f"it must end in {' or '.join(endings)}")
    file = os.path.realpath(os.path.expanduser(text))
    folder = os.path.dirname(file)
    if not os.path.isdir(folder):
        raise refusal("its folder does not exist")
    if os.path.lexists(file) and not os.path.isfile(file):
        raise refusal("that is a folder or a device, not a file")
    if not all(os.access(p, os.W_OK) for p in (folder, file) if os.path.exists(p)):
        raise refusal("there is no permission to write it")
    return Path(file), ending


def image(figure: Any, ending: str, dpi: float = 200) -> bytes:
    """Return a figure as the contents of a file with that ending."""
    import matplotlib as mpl

    from hetldp_bounds.plots.canvas import TRUETYPE

    out = io.BytesIO()
    with mpl.rc_context({**TRUETYPE, "svg.hashsalt": "hetldp"}):
        figure.savefig(out, format=ending[1:], dpi=dpi, metadata=_METADATA[ending])
    return out.getvalue()


def table(data: PlotData) -> bytes:
    """Return a figure's numbers as CSV, with the mark by which spreadsheets know UTF-8."""
    rows, out = data.rows(), io.StringIO()
    writer = csv.writer(out)
    writer.writerow(rows[0])
    writer.writerows(map(_cell, row.values()) for row in rows)
    return out.getvalue().encode("utf-8-sig", "backslashreplace")


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value  # A spreadsheet would run it as a formula.
    return value


def write(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place, and move them in only when all are whole."""
    drafts = {file: file.with_name(f".hetldp-{secrets.token_hex(8)}.tmp") for file in contents}
    try:
        for file, draft in drafts.items():
            draft.write_bytes(contents[file])
            if file.exists():
                shutil.copymode(file, draft)
        for file, draft in drafts.items():
            os.replace(draft, file)
    except OSError as error:
        why = error.strerror or "an I/O error"
        raise InputError(f"{quoted(file.name)} cannot be written: {why}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
