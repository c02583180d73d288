"""What tidying gains, and what it costs: python bench/tidy.py PROBLEM... [--rules retail]"""

import argparse
from collections import defaultdict
from itertools import pairwise

from shiftloom import Problem, ScheduleEvent, load_problem, solve
from shiftloom.model.problem import clock_of
from shiftloom.model.schedule import Schedule
from shiftloom.tidy.starts import jump
from shiftloom.tidy.trades import changes_in


def untidiness(problem: Problem, shifts: Schedule) -> tuple[int, float]:
    """The changes of activity, and the hours by which people's starts move."""
    pauses = {pause.name for rules in problem.shift_types for pause in rules.pauses}
    starts = defaultdict(list)
    for shift in shifts if problem.employees else ():
        starts[shift.employee].append(shift.start * clock_of(problem).seconds)
    moved = sum(jump(*pair) for own in starts.values() for pair in pairwise(sorted(own)))
    return sum(changes_in(shift, pauses) for shift in shifts), moved / 3600


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+")
    parser.add_argument("--rules")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=10)
    args = parser.parse_args()
    for path in args.problems:
        problem, found = load_problem(path, rules=args.rules), list[ScheduleEvent]()
        result = solve(
            problem, gap=args.gap, time_limit=args.time_limit, threads=1, on_schedule=found.append
        )
        last = [event for event in found if event.source != "tidy"][-1]
        before, after = untidiness(problem, last.shifts), untidiness(problem, result.shifts)
        print(
            f"{path}: {len(result.shifts)} shifts, changes {before[0]} to {after[0]}, "
            f"hours moved {before[1]:g} to {after[1]:g}, cost {last.cost:g} to {result.cost:g}, "
            f"{1000 * result.stats.get('tidy_seconds', 0):.1f} ms of {result.seconds:.2f} s"
        )


if __name__ == "__main__":
    main()
