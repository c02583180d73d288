"""Runs on benchmark instances and made-up problems, each checked by a verifier of its own."""

import csv
import json
import runpy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from store_days import check_faults

from shiftloom import BatchRun, Problem, batch


class Benchmarks:
    """`folder` holds `verify.py`, `everyday.py`, and each family with its reference figures.

    Results already in `out` are kept, so use a new folder after changing the code.
    """

    def __init__(self, folder: Path, out: Path) -> None:
        self.folder, self._out = folder, out
        self._verifier = runpy.run_path(str(folder / "verify.py"))
        self._everyday = runpy.run_path(str(folder / "everyday.py"))["problem"]
        self.faults: list[str] = []

    def everyday(self, kind: str, seed: int) -> Problem:
        return self._everyday(kind, seed).replace(name=f"{kind} {seed}")

    def reference(self, family: str) -> dict[str, dict[str, str]]:
        with (self.folder / f"{family}_reference.csv").open(encoding="utf-8") as file:
            return {line["instance"]: line for line in csv.DictReader(file)}

    def instances(
        self, label: str, family: str, names: Sequence[str], **options: Any
    ) -> list[BatchRun]:
        """Each schedule must pass `verify.py`."""
        paths = [self.folder / family / f"{name}.txt" for name in names]
        runs = batch(paths, self._out / label, **self._options(options))
        for path, run in zip(paths, runs, strict=True):
            if run.status in ("error", "infeasible"):
                self.faults.append(f"{label}, {path.stem}: {run.status}. {run.cause}")
            if run.cost is not None and run.path is not None:
                try:
                    self._verifier["verify"](family, path, json.loads(run.path.read_bytes()))
                except self._verifier["Invalid"] as error:
                    self.faults.append(f"{label}, {path.stem}: {error}")
        return runs

    def problems(self, label: str, problems: Sequence[Problem], **options: Any) -> list[BatchRun]:
        """Each schedule must pass `check`."""
        runs = batch(problems, self._out / label, **self._options(options))
        for run, problem in zip(runs, problems, strict=True):
            if run.status not in ("infeasible", "unsupported"):
                self.faults += [f"{label}, {fault}" for fault in check_faults(run, problem)]
        return runs

    def _options(self, given: dict[str, Any]) -> dict[str, Any]:
        """Two cores: one run on two threads, or two runs on one each."""
        options = {"engine": "scip", "gap": 0.01, "threads": 2, **given}
        return options | {"jobs": 2 // options["threads"]}


def first_schedule(run: BatchRun) -> float | None:
    """The seconds until it."""
    result = run.result()
    found = [point.seconds for point in result.history if point.cost is not None] if result else []
    return min(found, default=None)
