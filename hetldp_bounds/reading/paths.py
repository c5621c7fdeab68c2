"""From a path or standard input to bytes."""

import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

from hetldp_bounds.core.errors import InputError, quoted

MAX_BYTES = 10**9
MAX_JSON_BYTES = 10**8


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


class File(NamedTuple):
    """A printable `name`, with a path, or else the bytes of a pipe, which gives them only once."""

    name: str
    content: str | bytes

    @contextmanager
    def open(self, limit: int, kind: str) -> Iterator[IO[bytes]]:
        """Yield the bytes, unless there are more than the `limit` for this `kind` of file."""
        content = self.content
        with (
            refusing_failure(self.name, "file"),
            io.BytesIO(content) if isinstance(content, bytes) else open(content, "rb") as stream,
        ):
            yield within_limit(stream, limit, kind, self.name)


def held(source: Any) -> Any:
    """Return a `File` for a path or for "-", and any other source as it is."""
    if not isinstance(source, str | os.PathLike):
        return source
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input: nothing is piped in; pipe a file, or give its name")
        piped = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
        return File("standard input", piped.encode() if isinstance(piped, str) else piped)
    path = os.fspath(source)
    name = quoted(path if len(path) < 80 else "…" + path[-78:], 80)
    if "\0" in path or not os.path.exists(path := os.path.expanduser(path)):
        raise InputError(f"{name}: no such file")
    if os.path.isdir(path):
        raise InputError(f"{name}: this is a folder; name a file in it")
    with refusing_failure(name, "file"), open(path, "rb") as stream:
        return File(name, path if os.path.isfile(path) else stream.read(MAX_BYTES + 1))


def within_limit(stream: IO[bytes], limit: int, kind: str, name: str) -> IO[bytes]:
    """Return a stream at its start, and refuse one of more bytes than `limit`."""
    if stream.seek(0, os.SEEK_END) > limit:
        raise InputError(f"{name}: too large; the limit for {kind} is {limit // 10**6:,} MB")
    stream.seek(0)
    return stream


@contextmanager
def refusing_failure(name: str, kind: str, errors: type[Exception] = OSError) -> Iterator[None]:
    """Turn a failure to read into a refusal. Each library has `errors` of its own."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except errors as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"{name}: cannot be read: {cause}") from None
        raise InputError(
            f"{name}: this {kind} is damaged, or cannot be read ({quoted(error, 100)}); "
            "save it again, or as CSV"
        ) from None


def read_json(source: str | os.PathLike[str]) -> tuple[str, Any]:
    """Return a source's printable name, and the JSON in it."""
    file = held(source)
    with file.open(MAX_JSON_BYTES, "JSON") as stream:
        try:
            return file.name, json.load(stream)
        except (ValueError, RecursionError) as error:
            place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(f"{file.name}{place}: this is not JSON") from None
