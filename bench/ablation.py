"""Measure what each part of `hybrid` is worth, by switching it off.

    python bench/ablation.py FOLDER [--out DIR] [--cores N]

FOLDER holds `retail/`, `retail_reference.csv` and `verify.py`. Every run has one thread. Runs are
kept in DIR, but those with an `accept` function are made afresh each time.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import scaled
from store_days import DAYS, SAMPLE, StoreDays, check_faults, exit_code, table_head, table_row

from shiftloom import BatchRun, Problem, Shift, ShiftloomError, batch, load_problem
from shiftloom.study.measures import contradictions_in
from shiftloom.study.statistics import mean_seconds, solved

HERE = Path(__file__).parent
OF_THE_SEARCH = ("local-search", "dives", "recombination", "column-generation", "tree")
OF_THE_MASTER = ("master-turns", "span-rows", "cuts", "repair")


class Work(NamedTuple):
    name: str
    problems: Sequence[Problem]
    gap: float
    limit: float
    off: tuple[str, ...] = ()


def even_blocks(shift: Shift) -> bool:
    """A rule that no graph holds: the blocks of work differ by at most an hour."""
    blocks = [part.length for part in shift.segments if part.activity not in ("break", "lunch")]
    return max(blocks) - min(blocks) <= 4


def tables(days: StoreDays) -> Iterator[tuple[Sequence[str], list[Work]]]:
    """The master is rarely reached on the sample, so its parts have work of their own."""

    def load(names: Sequence[str], rules: str | Path) -> list[Problem]:
        return [load_problem(days.path(name), rules) for name in names]

    presets = [Work(rules, load(SAMPLE, rules), 1e-4, 5) for rules in ("retail", "flex")]
    crowded = [scaled.tenfold(day) for day in load(SAMPLE, HERE / "rules" / "rota.toml")]
    yield OF_THE_SEARCH, [*presets, Work("rota tenfold", crowded, 0.01, 5)]
    partly_described = [
        day.replace(shift_types=[rules.replace(accept=even_blocks) for rules in day.shift_types])
        for day in load(DAYS[:15], "retail")
    ]
    yield (
        OF_THE_MASTER,
        [
            Work("tenfold", [scaled.tenfold(day) for day in load(DAYS[:10], "retail")], 0, 30),
            Work("no tree", load(DAYS[:20], "retail"), 1e-4, 10, ("tree",)),
            Work("accept", partly_described, 0.01, 10, ("function-graphs", "listing")),
        ],
    )


class Ablation:
    def __init__(self, out: Path, jobs: int) -> None:
        self._out, self._jobs = out, jobs
        self._runs: dict[str, list[BatchRun]] = {}
        self.faults: list[str] = []

    def cell(self, work: Work, part: str | None) -> str:
        folder = self._out / f"{work.name}-{part or 'whole'}"
        off = [*work.off, *filter(None, [part])]
        options = {"gap": work.gap, "time_limit": work.limit, "threads": 1, "engine": "scip"}
        runs = batch(work.problems, folder, jobs=self._jobs, disable=off, **options)
        for run, problem in zip(runs, work.problems, strict=True):
            self.faults += [f"{folder.name}, {fault}" for fault in check_faults(run, problem)]
        self._runs.setdefault(work.name, []).extend(runs)
        self.faults += map(str, contradictions_in(self._runs[work.name]))
        return f"{sum(map(solved, runs))} of {len(runs)}, {mean_seconds(runs, work.limit):.2f} s"


def main() -> int:
    parser = argparse.ArgumentParser(description="Switch off each part of hybrid in turn.")
    parser.add_argument("folder", type=Path, help="holds retail/, its reference and verify.py")
    parser.add_argument("--out", type=Path, default=HERE / "out" / "ablation")
    parser.add_argument("--cores", type=int, default=1, help="runs at a time")
    args = parser.parse_args()
    ablation = Ablation(args.out, args.cores)
    try:
        for parts, works in tables(StoreDays(args.folder)):
            print(table_head("Switched off", *(work.name for work in works)))
            for part in (None, *parts):
                cells = (ablation.cell(work, part) for work in works)
                print(table_row(f"`{part}`" if part else "Nothing", *cells), flush=True)
            print()
    except (OSError, ShiftloomError) as error:
        parser.error(str(error))
    return exit_code(ablation.faults)


if __name__ == "__main__":
    sys.exit(main())
