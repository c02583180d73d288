"""Checks the published methods and the languages on the retail store days.

    python bench/methods.py FOLDER

FOLDER holds `retail/` and `retail_reference.csv`. The exit code is 1 if a figure is missed.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from pathlib import Path

import shiftloom
from shiftloom.baselines.export import model_of
from shiftloom.presolve.counting import count_shifts
from shiftloom.rules.compile import compile_problem
from shiftloom.solver.methods import METHODS

CLASSIC = Path(__file__).parents[1] / "examples" / "classic"
FORMS = {
    "plain rules": "retail",
    "automaton": CLASSIC / "retail_automaton.toml",
    "grammar": CLASSIC / "retail_grammar.toml",
}
PUBLISHED_COUNTS = {2: 13_404_928, 3: 67_752_783, 4: 214_010_944, 10: 8_354_684_800}
TOLERANCE = 1e-3

# A line to print, and whether it meets its target; None where it only informs.
Lines = Iterator[tuple[str, bool | None]]


class Days:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        with (folder / "retail_reference.csv").open(encoding="utf-8") as file:
            self.known = {line["instance"]: line for line in csv.DictReader(file)}

    def load(self, day: str, rules: str | Path = "retail") -> shiftloom.Problem:
        return shiftloom.load_problem(self._folder / "retail" / day, rules)

    def matches(self, day: str, column: str, value: float | None) -> bool:
        return value is not None and abs(value - float(self.known[day][column])) <= TOLERANCE


def outcome(result: shiftloom.Result) -> str:
    cost = "no schedule" if result.cost is None else f"{result.cost:.4f}"
    return f"{cost}, {result.status}, {result.seconds:.1f} s"


def forms(days: Days) -> Lines:
    for form, rules in FORMS.items():
        for activities, published in PUBLISHED_COUNTS.items():
            problem = days.load(f"shoe_{activities}_1", rules)
            all_open = problem.replace(
                activities=[a.replace(closed=()) for a in problem.activities]
            )
            count = sum(map(count_shifts, compile_problem(all_open).kinds))
            yield f"{form}, {activities} activities: {count:,} shifts", count == published
        for day in ("shoe_1_1", "shoe_1_4", "shoe_1_9", "shoe_2_1"):
            result = shiftloom.solve(days.load(day, rules), gap=1e-6, threads=1)
            yield f"{form}, {day}: {outcome(result)}", days.matches(day, "best_cost", result.cost)


def first_day(days: Days) -> Lines:
    for method in METHODS:
        result = shiftloom.solve(days.load("shoe_1_1"), method=method, time_limit=25, threads=1)
        yield f"{method}: {outcome(result)}", days.matches("shoe_1_1", "best_cost", result.cost)


def lp_bounds(days: Days) -> Lines:
    for method in ("implicit", "enumerate"):
        built = equal = 0
        for day in days.known:
            try:
                bound = shiftloom.lp_bound(days.load(day), method)
            except shiftloom.UnsupportedError:
                continue
            built, equal = built + 1, equal + days.matches(day, "lp_bound", bound)
            if not days.matches(day, "lp_bound", bound):
                yield f"{method}, {day}: {bound:.4f}, not {days.known[day]['lp_bound']}", False
        yield f"{method}: built on {built} days, equal to the reference on {equal}", equal == built


def sizes(days: Days) -> Lines:
    columns = [model_of(days.load(day), "implicit").columns for day in days.known]
    yield f"implicit: {min(columns):,} to {max(columns):,} columns", max(columns) <= 22_000


def lns(days: Days) -> Lines:
    close = 0
    for day in (f"shoe_1_{number}" for number in range(1, 11)):
        result = shiftloom.solve(days.load(day), method="lns", time_limit=25, threads=1)
        excess = (result.cost or float("inf")) / float(days.known[day]["best_cost"]) - 1
        close += excess <= 0.01
        yield f"{day}: {outcome(result)}, {excess:+.2%} on the best known", None
    yield f"within 1% on {close} of 10", close >= 8


PARTS = {
    "forms": forms,
    "first-day": first_day,
    "lp-bounds": lp_bounds,
    "sizes": sizes,
    "lns": lns,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="holds retail/ and retail_reference.csv")
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    args = parser.parse_args()
    missed = False
    try:
        days = Days(args.folder)
        for part in args.only or PARTS:
            print(part)
            for text, met in PARTS[part](days):
                mark = {None: "", True: "ok", False: "MISS"}[met]
                print(f"  {mark:4} {text}", flush=True)
                missed |= met is False
    except (OSError, shiftloom.ShiftloomError) as error:
        parser.error(str(error))
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
