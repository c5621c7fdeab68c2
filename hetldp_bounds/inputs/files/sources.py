"""Opens a path or standard input, unpacks it, and tells its format from its first bytes."""

import codecs
import io
import json
import os
import re
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any, BinaryIO, cast

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.inputs.files.arrays import npy_grid
from hetldp_bounds.inputs.files.delimited import text_grids
from hetldp_bounds.inputs.files.grid import Grid
from hetldp_bounds.inputs.files.json_tables import json_grid
from hetldp_bounds.inputs.files.options import Options
from hetldp_bounds.inputs.files.workbooks import workbook_grids

MAX_BYTES = 10**9
MAX_JSON_BYTES = 10**8
_CHUNK = 2**20
_MOST_IN_MEMORY = 2**26
_SAVE_AS = "save it as CSV, xlsx, JSON or .npy"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "a gzip file inside an archive",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "a rich-text file",
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_JSON_START = re.compile(
    r'(?:(?:```|//).*\n\s*)*(?:\{\s*["\'}]|\[\s*(?:[-\d"\[\]{]|null|true|false|NaN|Infinity))'
)
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_ZIP, _NPY, _GZIP = b"PK\x03\x04", b"\x93NUMPY", b"\x1f\x8b"
_ZIP_CLUTTER = re.compile(r"/$|^__MACOSX/")


def is_file_argument(text: str) -> bool:
    """Return whether ``--eps`` names a file, present or not, rather than typed values.

    Text that reads as values is never a file, so a file named ``1`` is given as ``./1``.

    >>> [is_file_argument(text) for text in ("users.csv", "-", "0.5", "2/3", "warner(0.7):5")]
    [True, True, False, False, False]
    """
    body = text.strip()
    if body == "-" or body.startswith(("/", "./", "../", "~", "\\", ".\\")):
        return True
    if re.fullmatch(r"(?:[-+−\d\s.,:;%/_()\[\]∞]|(?<=[\d.])e|inf(?:inity)?|ln)*", body, re.I):
        return False
    if os.path.exists(text) or re.search(r"\.(?![eE][0-9])[A-Za-z][A-Za-z0-9]{1,7}$", body):
        return True
    return re.search(r"^[A-Za-z]:[/\\]|^[^(),:]*[A-Za-z]{2}[/\\]", body) is not None


@contextmanager
def open_grids(
    source: str | os.PathLike[str], options: Options
) -> Iterator[tuple[str, list[Grid]]]:
    """Yield a source's printable name and the ways to see it as a table."""
    path, piped, name = os.fspath(source), source == "-", _name(source)
    try:
        with ExitStack() as stack:
            stream = _stdin() if piped else stack.enter_context(_open(path, name))
            if piped or not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
                stream = _copied(stream, name, options, stack)
            yield name, _grids(stream, name, options, stack)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or 'an I/O error'}") from None
    except UnicodeError:
        raise InputError(
            f"{name}: the text is damaged or in another encoding; name it with --encoding"
        ) from None


def read_json(source: str | os.PathLike[str]) -> tuple[str, Any]:
    """Return a source's printable name, and the JSON in it."""
    name = _name(source)
    try:
        with ExitStack() as stack:
            path = os.fspath(source)
            stream = _stdin() if source == "-" else stack.enter_context(_open(path, name))
            text = stream.read(MAX_JSON_BYTES + 1)
        if len(text) > MAX_JSON_BYTES:
            raise InputError(f"{name}: too large; the limit for JSON is {MAX_JSON_BYTES:,} bytes")
        return name, json.loads(text)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or 'an I/O error'}") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{name}{place}: this is not JSON") from None


def _name(source: str | os.PathLike[str]) -> str:
    path = os.fspath(source)
    shown = path if len(path) < 80 else "…" + path[-78:]
    return "standard input" if source == "-" else quoted(shown, 80)


def _stdin() -> BinaryIO:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("standard input: nothing is piped in; pipe a file, or give its name")
    return getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())


def _open(path: str, name: str) -> BinaryIO:
    path = os.path.expanduser(path) if "\0" not in path else ""
    if os.path.isdir(path):
        raise InputError(f"{name}: this is a folder; name a file in it")
    if not os.path.exists(path):
        raise InputError(f"{name}: no such file")
    return open(path, "rb")


def _copied(source: IO[bytes], name: str, options: Options, stack: ExitStack) -> BinaryIO:
    """Return a copy of a stream that can be read twice. A large one goes to a temporary file."""
    chunk = source.read(_CHUNK)
    if not chunk.startswith((_ZIP, _NPY, _GZIP)):
        _wide_encoding(chunk, name, options)  # Refuse what is not text before copying it all.
    copy: BinaryIO = io.BytesIO()
    while chunk:
        copy.write(chunk)
        _check_size(copy.tell(), MAX_BYTES, "a file, once unpacked,", name)
        if isinstance(copy, io.BytesIO) and copy.tell() > _MOST_IN_MEMORY:
            chunk, copy = copy.getvalue(), stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        else:
            chunk = source.read(_CHUNK)
    return copy


def _unpacked(stream: BinaryIO, name: str, options: Options, stack: ExitStack) -> BinaryIO:
    """Return the content of a gzip file, or of a zip archive of one file, or else the stream."""
    start = _start(stream)
    if not start.startswith((_GZIP, _ZIP)):
        return stream
    import gzip
    import zipfile
    import zlib

    try:
        if start.startswith(_GZIP):
            return _copied(cast(BinaryIO, gzip.GzipFile(fileobj=stream)), name, options, stack)
        with zipfile.ZipFile(stream) as archive:
            members = [m for m in archive.infolist() if not _ZIP_CLUTTER.search(m.filename)]
            if len(members) != 1:
                return stream
            return _copied(archive.open(members[0]), name, options, stack)
    except (EOFError, RuntimeError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error):
        kind = "gzip file" if start.startswith(_GZIP) else "workbook or zip archive"
        raise InputError(f"{name}: this is a damaged {kind}; {_SAVE_AS}") from None


def _start(stream: BinaryIO) -> bytes:
    """Return a stream's first bytes, and leave it at its beginning."""
    stream.seek(0)
    start = stream.read(2**16)
    stream.seek(0)
    return start


def _grids(stream: BinaryIO, name: str, options: Options, stack: ExitStack) -> list[Grid]:
    _check_size(stream.seek(0, os.SEEK_END), MAX_BYTES, "a file", name)
    stream = _unpacked(stream, name, options, stack)
    size, start = stream.seek(0, os.SEEK_END), _start(stream)
    if start.startswith(_ZIP):
        return workbook_grids(stream, name, options, stack)
    if options.sheet is not None:
        raise InputError(
            f"{name}: --sheet is for xlsx workbooks, and this is not one; leave it out"
        )
    if start.startswith(_NPY):
        return [npy_grid(stream, name, options)]
    encoding = _wide_encoding(start, name, options) or _narrow_encoding(stream, start)
    stream.seek(0)
    errors = "backslashreplace" if encoding in ("cp1252", "cp1253") else "strict"
    text = stack.enter_context(io.TextIOWrapper(stream, encoding, errors))
    opening = text.read(2**12).lstrip()
    if not opening and not text.read(1):
        raise InputError(f"{name}: the file is empty")
    text.seek(0)
    if _JSON_START.match(opening):
        _check_size(size, MAX_JSON_BYTES, "JSON", name)
        grids = [json_grid(text.read(), name, options)]
    else:
        grids = text_grids(text, name, options)
    for grid in grids if encoding.startswith("cp") else ():
        grid.notes.append(f"text read as {quoted(encoding)}")
        grid.guessed_encoding = options.encoding is None
    return grids


def _check_size(size: int, limit: int, what: str, name: str) -> None:
    if size > limit:
        raise InputError(
            f"{name}: too large; the limit for {what} is {limit // 10**6:,} MB, "
            "so give each ε once, with a column of counts"
        )


def _wide_encoding(start: bytes, name: str, options: Options) -> str | None:
    """Return a stated, marked or UTF-16 encoding, and refuse what is not text."""
    for magic, kind in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise InputError(f"{name}: this is {kind}; {_SAVE_AS}")
    if options.encoding is not None:
        codec = codecs.lookup(options.encoding).name
        return "utf-8-sig" if codec == "utf-8" else codec
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high.count(0) > len(high) / 2 and _controls(low) <= len(low) / 20:
            return encoding
    if _controls(start) > max(len(start) / 20, 2):
        raise InputError(f"{name}: this is a binary file, not a table; {_SAVE_AS}")
    return None


def _controls(data: bytes) -> int:
    return len(data) - len(data.translate(None, _CONTROLS))


def _narrow_encoding(stream: BinaryIO, start: bytes) -> str:
    """Return UTF-8 if the whole file is valid in it, and otherwise a Windows code page."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := stream.read(_CHUNK):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        lone_greek_eps = re.search(rb'(?m)(?:^|[\t;,"])\xe5[\t;,"\r\n]', start)
        return "cp1253" if lone_greek_eps else "cp1252"
    return "utf-8-sig"
