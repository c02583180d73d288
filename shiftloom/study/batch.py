"""Solves many problems, each in a process of its own."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import fields
from os import PathLike
from typing import Any

from ..formats.saved.problem_file import load_rules
from ..formats.table_options import TableOptions
from ..formats.text.reading import FilePath, is_file, read_bytes, recording_reads
from ..model.errors import InputError
from ..search.options import Options, require_known
from .batch_run import BatchRun
from .dispatch import Dispatch, OnRun
from .folder import Folder, OnNote
from .inputs import Input, Instance, instances_of
from .setting import Machines, Setting

__all__ = ["BatchRun", "batch"]

_FILE_OPTIONS = ("rules", "staff", "history")


def batch(
    inputs: Input | Iterable[Input],
    out: FilePath,
    *,
    jobs: int | None = None,
    memory_limit: float | None = None,
    scheduler: str | None = None,
    on_run: OnRun | None = None,
    on_note: OnNote | None = None,
    **options: Any,
) -> list[BatchRun]:
    """Solve each file or `Problem`, and write its result and `summary.csv` to the folder `out`.

    Returns a run for each input, in their order. One that fails gets the status `error`, and the
    rest go on. A result in `out` is kept unless its input or options have changed.

    `jobs` runs go at a time, on this machine or on the Dask cluster at `scheduler`, and each may
    use `memory_limit` megabytes. `on_run` is called on the calling thread as each run ends; an
    exception in it ends the batch. `on_note` is told if the summary could not be replaced. The
    other options are those of `load_problem` and `solve`, such as `rules` and `time_limit`, but
    for `start` and the callbacks.
    """
    searching = [field.name for field in fields(Options)]
    for name in options:
        require_known("options", name, [*searching, *_FILE_OPTIONS, *TableOptions.model_fields])
    setting = Setting.of({name: options[name] for name in options if name in searching})
    reading = {name: options[name] for name in options if name not in searching}
    machines = Machines(jobs, memory_limit, scheduler)
    return run_batch(instances_of(inputs), out, [setting], reading, machines, on_run, on_note)


def run_batch(
    instances: Sequence[Instance],
    out: FilePath,
    settings: Sequence[Setting],
    reading: Mapping[str, Any],
    machines: Machines,
    on_run: OnRun | None = None,
    on_note: OnNote | None = None,
    outputs: Sequence[str] = (),
) -> list[BatchRun]:
    """Run every setting on every instance. What would fail every run is refused at once."""
    for place, callback in (("on_run", on_run), ("on_note", on_note)):
        if callback is not None and not callable(callback):
            raise InputError(f"must be a function, not {callback!r:.60}", place)
    reading = {name: value for name, value in reading.items() if value is not None}
    TableOptions(**{name: reading[name] for name in reading if name not in _FILE_OPTIONS})
    with recording_reads() as shared_files:
        if isinstance(rules := reading.get("rules"), str | PathLike):
            load_rules(rules)
        elif isinstance(rules, Iterable):
            reading["rules"] = tuple(rules)
        elif rules is not None:
            raise InputError("must be a preset, a rule file or a list of shift types", "rules")
        if (staff := reading.get("staff")) is not None:
            reading["staff"] = _readable_again(staff)
        if isinstance(history := reading.get("history"), str | PathLike):
            read_bytes(history)  # so that a missing file is refused, and no result replaces it
    files = [instance.source for instance in instances if isinstance(instance.source, str)]
    with closing(Folder(out, [*files, *map(str, shared_files)], outputs)) as folder:
        return Dispatch(folder, instances, settings, reading, machines, on_run, on_note).run()


def _readable_again(staff: Any) -> Any:
    """The staff list is read once for each input, so an open file is kept as its content."""
    if not is_file(staff):
        if not hasattr(staff, "columns"):
            raise InputError("must name a table of people", "staff")
        return staff
    data = read_bytes(staff)
    return staff if isinstance(staff, str | PathLike) else data
