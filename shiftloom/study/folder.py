"""A batch's folder. docs/batches.md describes its format, which every later release must open.

A result and the record of how it was made share one file, which appears whole or not at all.
So the results are the only state, and a batch may be killed at any moment.
"""

import json
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from time import sleep
from typing import IO, Any

from ..formats.saved.result_file import result_from_dict
from ..formats.text.atomic import require_writable, same_file, write_atomically
from ..formats.text.reading import FilePath
from ..model.errors import InputError
from .batch_run import BatchRun
from .cells import csv_text

FORMAT = 1
SUMMARY = "summary.csv"

_COLUMNS = (
    *("instance", "method", "status", "cost", "bound", "gap", "seconds", "peak_memory_mb"),
    *("seed", "cause", "source"),
)

# A virus scanner or a preview holds a file only for a moment.
_RETRY_SECONDS = (0.1, 0.3, 1.0)

Document = dict[str, Any]
OnNote = Callable[[str], object]


class Folder:
    """Holds the folder's lock while it is open."""

    def __init__(self, path: FilePath, inputs: Iterable[str], outputs: Iterable[str] = ()) -> None:
        """`outputs` names further files that the caller will `publish` here."""
        outputs = [name for own in (SUMMARY, *outputs) for name in (own, _stand_in(own))]
        self.path = Path(os.path.abspath(path))
        self._results, self._shown = self.path / "results", str(path)
        self._claimed: set[str] = set()
        try:
            self._require_ours((*outputs, "results"))
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock = _locked(self.path / ".lock", self._shown)
        except OSError as error:
            raise self._refusal(f"cannot be a batch's folder: {error.strerror}") from None
        try:
            self._prepare(list(inputs), outputs)
            # Some file systems ignore case, and the folder may be copied to one.
            self._spellings = {
                file.stem.casefold(): file.stem for file in self._results.glob("*.json")
            }
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._lock.close()

    def claim(
        self, stem: str, key: str, fingerprint: str | None, keys: Collection[str]
    ) -> tuple[Path, Document | None]:
        """The file for the run that is known by `key`, and its result if that is up to date.

        The plain name goes to the first run that asks for it, for good. A result whose own run
        is not among `keys` also serves an equal run, so that inputs may be moved.
        """
        name = _file_name(stem)
        path = self._results / f"{name}-{key}.json"
        if not path.exists() and name.casefold() not in self._claimed:
            plain = self._results / f"{self._spellings.get(name.casefold(), name)}.json"
            document = read_document(plain)
            record = document["run"] if document else {"key": key, "fingerprint": None}
            current = fingerprint is not None and record["fingerprint"] == fingerprint
            if record["key"] == key or (current and record["key"] not in keys):
                self._claimed.add(name.casefold())
                return plain, document if current else None
        document = read_document(path)
        if document and fingerprint is not None and document["run"]["fingerprint"] == fingerprint:
            return path, document
        return path, None

    def save(self, path: Path, document: Document) -> None:
        write_atomically(path, json.dumps(document, allow_nan=False) + "\n")

    def retire(self, path: Path) -> None:
        """Put aside the result of a run that has since changed and failed, lest it be used."""
        with suppress(OSError):
            path.replace(path.with_suffix(".json.old"))

    def update_summary(self, runs: Iterable[BatchRun]) -> None:
        """If it can be replaced just now. On Windows it cannot while Excel has it open."""
        with suppress(InputError):
            write_atomically(self.path / SUMMARY, summary_text(runs))

    def _require_ours(self, names: Iterable[str]) -> None:
        marker = self.path / "batch.json"
        if not marker.exists():
            for name in (name for name in names if (self.path / name).exists()):
                raise self._refusal(f"holds a {name} that no batch wrote; choose another folder")
            return
        try:
            written = json.loads(marker.read_bytes())["format"]
        except (ValueError, TypeError, KeyError):
            written = None
        if type(written) is not int or written < 1:
            raise self._refusal("holds a batch.json that no batch wrote; choose another folder")
        if written > FORMAT:
            raise self._refusal(f"has format {written}, from a later release; upgrade shiftloom")

    def _prepare(self, inputs: list[str], outputs: Iterable[str]) -> None:
        if not (self.path / "batch.json").exists():
            write_atomically(self.path / "batch.json", json.dumps({"format": FORMAT}) + "\n")
        for path in (self.path / name for name in outputs):
            # One that is merely in use may be free by the time that it is written.
            if any(same_file(path, source) for source in inputs):
                require_writable(path, inputs)
        try:
            self._results.mkdir(exist_ok=True)
        except OSError as error:
            raise self._refusal(f"cannot hold a folder of results: {error.strerror}") from None
        require_writable(self._results / "result.json")
        for draft in self._results.glob(".shiftloom-*.tmp"):  # left by a batch that was killed
            draft.unlink(missing_ok=True)

    def _refusal(self, cause: str) -> InputError:
        return InputError(cause, "", self._shown)


def summary_text(runs: Iterable[BatchRun]) -> str:
    rows = (
        [*(getattr(run, column) for column in _COLUMNS), run.path and f"results/{run.path.name}"]
        for run in runs
    )
    return csv_text([*_COLUMNS, "result"], rows)


def publish(path: Path, text: str, on_note: OnNote | None) -> None:
    """Write a table of the results: beside its file, with a note, if that cannot be replaced."""
    stand_in = path.with_name(_stand_in(path.name))
    for pause in (0.0, *_RETRY_SECONDS):
        sleep(pause)
        try:
            write_atomically(path, text)
        except InputError as error:
            note = f"{error}. Close it, and run the batch again to bring it up to date."
        else:
            with suppress(OSError):
                stand_in.unlink()
            return
    with suppress(InputError):
        write_atomically(stand_in, text)
        note += f" Until then, see {stand_in.name}."
    if on_note is not None:
        on_note(note)


def _stand_in(name: str) -> str:
    return name.replace(".", ".pending.", 1)


def read_document(path: Path) -> Document | None:
    """A result with its record, or None if it is missing or damaged."""
    try:
        document: Document = json.loads(path.read_bytes())
        result_from_dict(document)
        record = document["run"]
        whole = isinstance(record["key"], str) and "fingerprint" in record
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return None
    return document if whole else None


def _file_name(stem: str) -> str:
    """A name that every file system takes."""
    name = re.sub(r"[^\w.-]+", "_", unicodedata.normalize("NFC", stem)).lstrip(".")
    return name.encode()[:160].decode(errors="ignore") or "_"


def _locked(path: Path, shown: str) -> IO[bytes]:
    """The system lets go of this lock when the process ends, however it ends."""
    file = path.open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise InputError("is in use by another batch", "", shown) from None
    except OSError:
        pass  # some network file systems have no locks
    return file
