"""Runs several methods on the same problems, and writes the comparison in every format."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..formats.text.reading import FilePath
from ..model.errors import InputError
from .batch import run_batch
from .classes import classes_of
from .comparison import Comparison
from .dispatch import OnRun
from .folder import FORMAT, OnNote, publish
from .inputs import Input, instances_of
from .measures import Trial
from .page import html_page
from .setting import Machines
from .tables import csv_table, latex_table, markdown_table
from .variants import variant_setting


def compare(
    inputs: Input | Iterable[Input],
    out: FilePath,
    methods: Iterable[str],
    seeds: Iterable[int] = (0,),
    *,
    class_pattern: str | None = None,
    reading: Mapping[str, Any] | None = None,
    machines: Machines | None = None,
    on_run: OnRun | None = None,
    on_note: OnNote | None = None,
    **options: Any,
) -> Comparison:
    """`reading` holds options for `load_problem`, and `options` are those of `solve`.

    Every run has one thread unless told otherwise, so that `jobs` cannot change the figures.
    """
    instances, reading, machines = instances_of(inputs), reading or {}, machines or Machines()
    methods, seeds = list(dict.fromkeys(methods)), list(dict.fromkeys(seeds))
    for place, given in (("inputs", instances), ("methods", methods), ("seeds", seeds)):
        if not given:
            raise InputError("at least one is required", place)
    if options.get("threads") is None:
        options["threads"] = 1
    settings = [variant_setting(method, seed, options) for seed in seeds for method in methods]
    classes = classes_of(instances, class_pattern)
    runs = run_batch(instances, out, settings, reading, machines, on_run, on_note, tuple(_WRITERS))

    shared = variant_setting(methods[0].partition(":")[0], seeds[0], options).options
    jobs, threads = machines.share(shared["threads"], len(runs))
    recorded = {
        "methods": methods,
        "seeds": [int(seed) for seed in seeds],
        **{name: shared[name] for name in shared if name not in ("method", "seed")},
        "threads": threads,
        "jobs": jobs if machines.scheduler is None else machines.jobs,
        "memory_limit": machines.memory_limit,
        "class_pattern": class_pattern,
        **{name: _recordable(value) for name, value in reading.items()},
    }
    comparison = Comparison([Trial.read(run, classes[run.instance]) for run in runs], recorded)
    for name, writer in _WRITERS.items():
        publish(Path(out, name), writer(comparison), on_note)
    return comparison


def _recordable(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if isinstance(value, str | int | float | None) else "given in Python"


def _json_record(comparison: Comparison) -> str:
    record = {
        "format": FORMAT,
        "options": comparison.options,
        "classes": {trial.run.instance: trial.group for trial in comparison.trials},
        "machines": comparison.machines,
        "contradictions": [str(found) for found in comparison.contradictions],
    }
    return json.dumps(record, indent=1) + "\n"


_WRITERS = {
    "comparison.csv": csv_table,
    "comparison.md": markdown_table,
    "comparison.tex": latex_table,
    "comparison.html": html_page,
    "comparison.json": _json_record,
}
