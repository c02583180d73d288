"""The one place where input files are opened and decoded."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path
from typing import IO, Any, Protocol

from ...model.errors import InputError
from ...model.limits import MOST_FILE_BYTES


class DataFrame(Protocol):
    """One of pandas, polars or another library that narwhals knows."""

    @property
    def columns(self) -> Any: ...


FilePath = str | PathLike[str]
Source = FilePath | IO[bytes] | IO[str] | DataFrame
Note = Callable[[str], object]

_RECORDS: ContextVar[tuple[list[Path], ...]] = ContextVar("records", default=())
# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Other code pages, read as the Western one, give runs of accents or symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[a-zA-Z][¡-¿×÷ƒ„…†‡ˆ‰‹›˜][a-zA-Z]|[³¹¥£¯¿][a-z]")  # noqa: RUF001


def ignore(note: str) -> None:
    """The `Note` of a caller who wants none."""


@contextmanager
def recording_reads() -> Iterator[list[Path]]:
    """Collects every file read inside, including those that other files point at."""
    paths: list[Path] = []
    token = _RECORDS.set((*_RECORDS.get(), paths))
    try:
        yield paths
    finally:
        _RECORDS.reset(token)


def is_file(source: object) -> bool:
    """Whether it is a path or an open file. A DataFrame may have a column called `read`."""
    return isinstance(source, str | PathLike) or callable(getattr(source, "read", None))


def path_of(source: Source) -> Path:
    """Where a source is, as far as it says; otherwise its kind, as in `<DataFrame>`."""
    name = getattr(source, "name", None) if is_file(source) else None
    if isinstance(source, str | PathLike):
        return Path(source)
    return Path(name if isinstance(name, str) else f"<{type(source).__name__}>")


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Give the file's name to any `InputError` raised inside that names none."""
    try:
        yield
    except InputError as error:
        raise error.in_file(source if isinstance(source, str) else path_of(source)) from None


def read_bytes(source: Source) -> bytes:
    """The content of a path or an open file."""
    with naming(source):
        try:
            data = _content(source)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot be read: {getattr(error, 'strerror', 0) or error}") from None
        if len(data) > MOST_FILE_BYTES:
            raise InputError(f"is larger than the limit of {MOST_FILE_BYTES >> 20} MB")
    for record in _RECORDS.get():
        record.append(path_of(source))
    return data


def _content(source: Any) -> bytes:
    if isinstance(source, str | PathLike):
        with open(source, "rb") as file:
            return file.read(MOST_FILE_BYTES + 1)
    parts, size = list[bytes](), 0
    while size <= MOST_FILE_BYTES and (part := source.read(2**20)):
        if isinstance(part, str):  # the mark says that it has been decoded already
            part = part.encode("utf-8" if parts else "utf-8-sig", "replace")
        parts.append(part)
        size += len(part)
    return b"".join(parts)


def read_text(source: Source, encoding: str | None = None, note: Note = ignore) -> str:
    with naming(source):
        return decode(read_bytes(source), encoding, note)


def decode(data: bytes, encoding: str | None = None, note: Note = ignore) -> str:
    """The text, with `\\n` for every line end. `encoding` is for a file that marks none."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known text encoding", "encoding") from None
    except UnicodeError as error:
        line = "line {}".format(data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
        if encoding:
            raise InputError(f"is not valid {encoding.removesuffix('-sig')} text", line) from None
        text = _as_western(data, line, note)
    if "\0" in text:
        raise InputError("is not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 4 > len(data[:2000]) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_western(data: bytes, line: str, note: Note) -> str:
    if b"\0" in data:
        raise InputError("is not a text file")
    text = data.decode("cp1252", "replace")
    partly_utf8 = not data.decode("utf-8", "ignore").isascii()
    if "\ufffd" in text or partly_utf8 or _NOT_WESTERN.search(text):
        raise InputError(
            "is not UTF-8, and its code page cannot be told; save it as UTF-8, "
            "or give a table's code page, as in --encoding cp1251",
            line,
        )
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    note(
        f"The file is not UTF-8, so it was read as Windows-1252. If {sample and sample[0]!r} "
        "looks wrong, save it as UTF-8, or give a table's code page with --encoding."
    )
    return text
