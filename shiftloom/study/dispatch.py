"""Takes every instance through every setting: skips what is done, and sends the rest to run."""

import os
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any

from ..formats.saved.problem_file import load_problem, load_rules
from ..model.errors import InputError
from ..model.problem import Problem
from .batch_run import BatchRun
from .folder import SUMMARY, Document, Folder, OnNote, publish, summary_text
from .inputs import Instance, digest, fingerprint
from .job import Job, Outcome, failed
from .local import LocalWorkers, Workers
from .setting import Machines, Setting

OnRun = Callable[[BatchRun], object]

_SUMMARY_SECONDS = 5.0


@dataclass(frozen=True)
class _Ticket:
    """A run that is on its way."""

    place: int
    instance: Instance
    setting: Setting
    key: str
    fingerprint: str | None
    path: Path
    notes: tuple[str, ...]


class Dispatch:
    """Only the problems that are being solved are in memory, so a batch may be of any length."""

    def __init__(
        self,
        folder: Folder,
        instances: Sequence[Instance],
        settings: Sequence[Setting],
        reading: Mapping[str, Any],
        machines: Machines,
        on_run: OnRun | None,
        on_note: OnNote | None,
    ) -> None:
        self._folder, self._instances, self._settings = folder, instances, settings
        self._reading, self._machines, self._on_run = reading, machines, on_run
        self._on_note = on_note
        self._runs: dict[int, BatchRun] = {}
        self._summary_due = monotonic() + _SUMMARY_SECONDS

    def run(self) -> list[BatchRun]:
        """The runs by instance, and then by setting."""
        total = len(self._instances) * len(self._settings)
        jobs, threads = self._machines.share(self._settings[0].options["threads"], total)
        workers, out = self._workers(jobs), 0
        try:
            for job, ticket in self._jobs(threads):
                workers.send(job, ticket)
                out += 1
                while out >= workers.room():
                    self._finish(*workers.receive())
                    out -= 1
            for _ in range(out):
                self._finish(*workers.receive())
        finally:
            workers.close()
            publish(self._folder.path / SUMMARY, summary_text(self._in_order()), self._on_note)
        return self._in_order()

    def _workers(self, jobs: int) -> Workers:
        if self._machines.scheduler is None:
            return LocalWorkers(jobs)
        from .cluster import ClusterWorkers

        return ClusterWorkers(self._machines.scheduler, self._machines.jobs)

    def _jobs(self, threads: int) -> Iterator[tuple[Job, _Ticket]]:
        keys = {self._key(one, setting) for one in self._instances for setting in self._settings}
        for number, instance in enumerate(self._instances):
            notes: list[str] = []
            try:
                problem = self._load(instance, notes)
                content: bytes | Outcome = _pickled(problem)
                mark = fingerprint(problem)
            except Exception as error:
                content, mark = failed(error), None
            for place, setting in enumerate(self._settings, number * len(self._settings)):
                key, options = self._key(instance, setting), setting.options
                marked = mark and digest([mark, options])
                label = f".{setting.label}.seed{options['seed']}" if setting.label else ""
                path, document = self._folder.claim(instance.stem + label, key, marked, keys)
                ticket = _Ticket(place, instance, setting, key, marked, path, tuple(notes))
                if document is not None:
                    self._tell(ticket, replace(_row(ticket, document), resumed=True))
                elif isinstance(content, Outcome):
                    self._finish(content, ticket)
                else:
                    limit = self._machines.memory_limit
                    yield Job(content, {**options, "threads": threads}, limit), ticket

    def _load(self, instance: Instance, notes: list[str]) -> Problem:
        if not isinstance(instance.source, Problem):
            return load_problem(instance.source, on_note=notes.append, **self._reading)
        if "staff" in self._reading:
            raise InputError("applies to files; give a Problem its own employees", "staff")
        if (rules := self._reading.get("rules")) is None:
            return instance.source
        types = rules if isinstance(rules, tuple) else load_rules(rules)
        return instance.source.replace(shift_types=types)

    def _key(self, instance: Instance, setting: Setting) -> str:
        """Names a run from one batch to the next, even if its input or options change."""
        source: object = [instance.name]
        if isinstance(instance.source, str):
            source = os.path.abspath(instance.source)
            with suppress(ValueError):  # on another drive
                source = Path(os.path.relpath(instance.source, self._folder.path)).as_posix()
        return digest([source, setting.label and [setting.label, setting.options["seed"]]])[:12]

    def _finish(self, outcome: Outcome, ticket: _Ticket) -> None:
        if (document := outcome.document) is None:
            self._folder.retire(ticket.path)
            row = _row(ticket, {"status": outcome.failure, "seconds": outcome.seconds})
            row = replace(row, cause=outcome.cause, peak_memory_mb=outcome.peak_memory, path=None)
            self._tell(ticket, row)
            return
        document["notes"] = [*ticket.notes, *document["notes"]]
        document["run"] = {
            "instance": ticket.instance.name,
            "source": _source(ticket.instance),
            "key": ticket.key,
            "fingerprint": ticket.fingerprint,
            "options": {**ticket.setting.options, "threads": outcome.threads},
            "peak_memory_mb": outcome.peak_memory,
            "machine": outcome.machine,
        }
        self._folder.save(ticket.path, document)
        self._tell(ticket, _row(ticket, document))

    def _tell(self, ticket: _Ticket, run: BatchRun) -> None:
        self._runs[ticket.place] = run
        if monotonic() >= self._summary_due:
            self._folder.update_summary(self._in_order())
            self._summary_due = monotonic() + _SUMMARY_SECONDS
        if self._on_run is not None:
            self._on_run(run)

    def _in_order(self) -> list[BatchRun]:
        return [self._runs[place] for place in sorted(self._runs)]


def _row(ticket: _Ticket, document: Document) -> BatchRun:
    options = ticket.setting.options
    return BatchRun(
        instance=ticket.instance.name,
        method=ticket.setting.label or document.get("method") or options["method"] or "",
        seed=options["seed"],
        status=document["status"],
        cost=document.get("cost"),
        bound=document.get("bound"),
        seconds=document["seconds"],
        peak_memory_mb=document.get("run", {}).get("peak_memory_mb"),
        source=_source(ticket.instance),
        path=ticket.path,
    )


def _source(instance: Instance) -> str | None:
    return instance.source if isinstance(instance.source, str) else None


def _pickled(problem: Problem) -> bytes:
    """Unlike pickle, cloudpickle can carry a rule that is a lambda or lives in a script."""
    import cloudpickle  # type: ignore[import-untyped, unused-ignore]

    try:
        return bytes(cloudpickle.dumps(problem))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"cannot be sent to another process: {error}", "accept") from None
