"""The plain check and cost of the tasks in a schedule. Their lengths are checked with shifts."""

from collections.abc import Iterator, Sequence

from .problem import Problem, open_periods, timeline_of
from .schedule import Segment, Shift, joined
from .task import task_window


def _task_runs(problem: Problem, shifts: Sequence[Shift]) -> dict[str, list[Segment]]:
    runs: dict[str, list[Segment]] = {task.name: [] for task in problem.tasks}
    for shift in shifts:
        for run in joined(shift.segments):
            if run.activity in runs:
                runs[run.activity].append(run)
    return runs


def missed_task_cost(problem: Problem, shifts: Sequence[Shift]) -> float:
    runs = _task_runs(problem, shifts)
    return float(sum(task.miss_cost or 0.0 for task in problem.tasks if not runs[task.name]))


def task_faults(problem: Problem, shifts: Sequence[Shift]) -> Iterator[str]:
    timeline, runs = timeline_of(problem), _task_runs(problem, shifts)
    label, is_open = timeline.clock.label, open_periods(problem)
    for task in problem.tasks:
        own = runs[task.name]
        if not own and task.miss_cost is None:
            yield f"the task {task.name} must be done, and is not"
        if len(own) > 1:
            yield f"the task {task.name} is done {len(own)} times; the most is once"
        opens, closes = task_window(task, timeline)
        for run in own:
            start = run.start % timeline.clock.periods
            what = f"the task {task.name} at {label(start)}"
            if not opens <= start <= closes - run.length:
                yield f"{what} is outside its window, {label(opens)} to {label(closes)}"
            if not is_open[start : start + run.length].all():
                yield f"{what} is outside the opening hours"
            for name in task.after:
                if not runs[name]:
                    yield f"{what} must follow {name}, which is not done"
                elif (end := _end(runs[name][0], timeline.clock.periods)) > start:
                    yield f"{what} must follow {name}, which ends at {label(end)}"


def _end(run: Segment, periods: int) -> int:
    return run.start % periods + run.length
