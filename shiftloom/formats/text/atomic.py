"""Output files, which appear whole or not at all, and never in place of an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...model.errors import InputError
from .reading import FilePath


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Replace the file in one step. Text is written as UTF-8."""
    content = data.encode("utf-8", "replace") if isinstance(data, str) else data
    with _draft_beside(path) as (draft, target):
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)


def require_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is an input."""
    if any(same_file(path, source) for source in inputs):
        raise InputError(
            "is an input, and would be overwritten; choose another name", "", str(path)
        )
    with _draft_beside(path):
        pass


def same_file(one: FilePath, other: FilePath) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


@contextmanager
def _draft_beside(path: FilePath) -> Iterator[tuple[Path, Path]]:
    """An empty file in the target's folder, and the target with its links followed."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".shiftloom-{secrets.token_hex(6)}.tmp"
    try:
        if target.is_dir():
            raise OSError(0, "it is a folder")
        if os.path.exists(path) and not target.is_file():
            raise OSError(0, "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(0, "it is read-only")
        if not target.parent.is_dir():
            raise OSError(0, "its folder does not exist")
        draft.touch(exist_ok=False)
        yield draft, target
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", "", str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
