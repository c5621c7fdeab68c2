"""Tells a file's format from its first bytes, and hands it to the library that reads it."""

from __future__ import annotations

import gzip
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import IO, Any

import charset_normalizer
import numpy as np
import pandas as pd

from hetldp_bounds.core.errors import InputError, quoted
from hetldp_bounds.reading import paths
from hetldp_bounds.reading.delimited import text_grids
from hetldp_bounds.reading.frames import frame_grid, json_grid, records_as_columns
from hetldp_bounds.reading.grids import Grid, check_shape
from hetldp_bounds.reading.options import FileOptions
from hetldp_bounds.reading.paths import File, held, refusing_failure, within_limit

MAX_PACKED_CELLS = 100_000_000
_ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF file",
    b"{\\rtf": "a rich-text file",
    _GZIP: "a gzip file inside an archive",
}
# In the order of preference: text that is valid UTF-8 is never Windows-1252.
_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252"]
_JSON_START = re.compile(
    r'\s*(?:(?://|```).*\s*)?(?:\{\s*["}]|\[\s*(?:[-\d"\[\]{]|null|true|false|NaN|Infinity))'
)


@contextmanager
def open_grids(source: Any, options: FileOptions) -> Iterator[tuple[str, list[Grid]]]:
    """Yield a source's printable name, and each way to see it as a grid."""
    if not isinstance(source := held(source), File):
        is_records = isinstance(source, list | tuple)
        columns = records_as_columns(source, "the data") if is_records else source
        yield "the data", [frame_grid(columns, "the data")]
        return
    name = source.name
    with source.open(paths.MAX_BYTES, "a file") as stream:
        try:
            yield name, _grids(_unpacked(stream, name), name, options)
        except UnicodeError:
            raise InputError(
                f"{name}: this is a binary file, or text that is damaged or in another encoding; "
                "name that, as in ‹encoding='cp1252'›"
            ) from None


def _start(stream: IO[bytes]) -> bytes:
    start = stream.read(16)
    stream.seek(0)
    return start


def _unpacked(stream: IO[bytes], name: str) -> IO[bytes]:
    """Return the content of a gzip file, or of a zip archive of one file, or else the stream."""
    is_gzip = _start(stream).startswith(_GZIP)
    packed: Any = None
    with refusing_failure(name, "gzip file" if is_gzip else "workbook or archive", Exception):
        if is_gzip:
            packed = gzip.GzipFile(fileobj=stream)
        elif _start(stream).startswith(_ZIP):
            archive = zipfile.ZipFile(stream)
            files = [each for each in archive.namelist() if not re.search("/$|^__MACOSX/", each)]
            packed = archive.open(files[0]) if len(files) == 1 else None
        if packed:
            stream = io.BytesIO()
            while stream.tell() <= paths.MAX_BYTES and (piece := packed.read(2**20)):
                stream.write(piece)
    return within_limit(stream, paths.MAX_BYTES, "a file, once unpacked,", name)


def _grids(stream: IO[bytes], name: str, options: FileOptions) -> list[Grid]:
    start = _start(stream)
    if start.startswith(_ZIP):
        from hetldp_bounds.reading.workbooks import workbook_grids

        with refusing_failure(name, "workbook, or archive of several files,", Exception):
            return workbook_grids(stream, name, options.sheet)
    if options.sheet is not None:
        raise InputError(f"{name}: ‹sheet› is for xlsx workbooks, and this is not one")
    for magic, kind in _NOT_READ.items():
        if start.startswith(magic):
            raise InputError(f"{name}: this is {kind}; save it as CSV or xlsx")
    for pattern, kind, package, read in _BINARY:
        if re.match(pattern, start):
            if not find_spec(package):
                raise InputError(
                    f"{name}: a {kind} needs {package}: pip install 'hetldp-bounds[formats]'"
                )
            with refusing_failure(name, kind, Exception):
                return [read(stream, name)]
    encoding = options.encoding or _encoding(stream)
    is_utf_8 = "ε".encode(encoding, "ignore") == "ε".encode()
    text: IO[str] = io.TextIOWrapper(stream, "utf-8-sig" if is_utf_8 else encoding)
    opening = text.read(2**16)
    if is_json := _JSON_START.match(opening):
        within_limit(stream, paths.MAX_JSON_BYTES, "JSON", name)
    if opening.startswith("```") and len(opening) < 2**16:  # It was pasted from Markdown.
        text = io.StringIO(re.sub("(?m)^```.*", "", opening))
    text.seek(0)
    grids = [json_grid(text.read(), name)] if is_json else text_grids(text, name)
    for grid in grids if encoding.startswith("cp") else ():
        grid.notes.append(f"text read as {quoted(encoding)}")
    return grids


def _encoding(stream: IO[bytes]) -> str:
    """Return the encoding of a file's first 16 MB, which are cut between two characters."""
    sample = bytearray(stream.read(2**24))
    while not sample[-4:].isascii() and len(sample) < 2**25 and (more := stream.read(4)):
        sample += more
    stream.seek(0)
    matches = charset_normalizer.from_bytes(bytes(sample), cp_isolation=_ENCODINGS, threshold=100.0)
    possible = {encoding for match in matches for encoding in match.could_be_from_charset}
    return next((encoding for encoding in _ENCODINGS if encoding in possible), "utf_8")


def _npy(stream: IO[bytes], name: str) -> Grid:
    array = np.load(stream, allow_pickle=False)
    if array.dtype.names:
        return frame_grid({key: array[key] for key in array.dtype.names}, name)
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"{name}: an array of shape {array.shape} is not a table")
    table = array.reshape(len(array), -1)
    check_shape(name, *table.shape)
    return Grid(list(table.T))


def _stata(stream: IO[bytes], name: str) -> Grid:
    codes = pd.read_stata(stream, convert_categoricals=False)
    stream.seek(0)
    reader: Any = pd.read_stata(stream, iterator=True, order_categoricals=False)
    with reader:
        for own in reader.value_labels().values():  # pandas refuses a label that has two codes.
            uses: Counter[str] = Counter()
            for code, label in own.items():
                own[code] = label + " " * uses[label]
                uses[label] += 1
        frame = reader.read().select_dtypes("category")
    labels = {key: frame[key].groupby(codes[key]).first().to_dict() for key in frame}
    return frame_grid(codes, name).labelled(labels)


def _spss(stream: IO[bytes], name: str) -> Grid:
    import pyreadstat

    _, contents = pyreadstat.read_sav(stream, metadataonly=True)
    _check_packed(name, contents.number_rows or 0, contents.number_columns or 0)
    stream.seek(0)
    codes, contents = pyreadstat.read_sav(stream)
    return frame_grid(codes, name).labelled(contents.variable_value_labels)


def _parquet(stream: IO[bytes], name: str) -> Grid:
    from pyarrow import parquet

    file = parquet.ParquetFile(stream)
    _check_packed(name, file.metadata.num_rows, file.metadata.num_columns)
    return frame_grid(file.read().to_pandas(integer_object_nulls=True), name)


def _check_packed(name: str, rows: int, columns: int) -> None:
    check_shape(name, rows, columns)
    if rows * columns > MAX_PACKED_CELLS:
        raise InputError(
            f"{name}: there are over {MAX_PACKED_CELLS:,} cells, the limit; save fewer columns"
        )


# How each format starts, what it is called, the package that it needs, and its reader.
_BINARY = (
    (rb"\x93NUMPY", ".npy file", "numpy", _npy),
    (rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01", "Stata file", "pandas", _stata),
    (rb"\$FL[23]", "file from SPSS", "pyreadstat", _spss),
    (rb"PAR1\x15", "Parquet file", "pyarrow", _parquet),
)
