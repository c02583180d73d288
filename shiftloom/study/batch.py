"""Solves many problems, each in a process of its own."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from ..formats.problem_file import load_rules
from ..formats.reading import FilePath, recording_reads
from ..formats.table_options import TableOptions
from ..model.errors import InputError
from ..model.shift_type import ShiftType
from .batch_run import BatchRun
from .dispatch import Dispatch, OnRun
from .folder import Folder
from .inputs import Input, Instance, instances_of
from .setting import Machines, Setting

__all__ = ["BatchRun", "batch"]


def batch(
    inputs: Input | Iterable[Input],
    out: FilePath,
    *,
    jobs: int | None = None,
    memory_limit: float | None = None,
    scheduler: str | None = None,
    on_run: OnRun | None = None,
    rules: FilePath | Iterable[ShiftType] | None = None,
    method: str | None = None,
    engine: str = "auto",
    gap: float = 1e-4,
    time_limit: float = 60.0,
    threads: int | None = None,
    seed: int = 0,
    disable: Iterable[str] = (),
    **table_options: Any,
) -> list[BatchRun]:
    """Solve each file or `Problem`, and write its result and `summary.csv` to the folder `out`.

    Returns a run for each input, in their order. One that fails gets the status `error`, and the
    rest go on. A result in `out` is kept unless its input or options have changed.

    `jobs` runs go at a time, on this machine or on the Dask cluster at `scheduler`, and each may
    use `memory_limit` megabytes. `on_run` is called on the calling thread as each run ends; an
    exception in it ends the batch. The other options are those of `load_problem` and `solve`.
    """
    search = {"method": method, "engine": engine, "gap": gap, "time_limit": time_limit}
    setting = Setting.of({**search, "threads": threads, "seed": seed, "disable": disable})
    machines = Machines(jobs, memory_limit, scheduler)
    reading = {"rules": rules, **table_options}
    return run_batch(instances_of(inputs), out, [setting], reading, machines, on_run)


def run_batch(
    instances: Sequence[Instance],
    out: FilePath,
    settings: Sequence[Setting],
    reading: Mapping[str, Any],
    machines: Machines,
    on_run: OnRun | None = None,
    outputs: Sequence[str] = (),
) -> list[BatchRun]:
    """Run every setting on every instance. What would fail every run is refused at once."""
    if on_run is not None and not callable(on_run):
        raise InputError(f"must be a function, not {on_run!r:.60}", "on_run")
    table_options = {key: value for key, value in reading.items() if value is not None}
    rules = table_options.pop("rules", None)
    TableOptions(**table_options)
    with recording_reads() as rule_files:
        if isinstance(rules, Iterable) and not isinstance(rules, str):
            rules = tuple(rules)
        elif rules is not None:
            load_rules(rules)
    files = [instance.source for instance in instances if isinstance(instance.source, str)]
    with closing(Folder(out, [*files, *map(str, rule_files)], outputs)) as folder:
        reading = {"rules": rules, **table_options}
        return Dispatch(folder, instances, settings, reading, machines, on_run).run()
