"""Tasks: one-off jobs, each done at most once, by one person, without a pause."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from .errors import InputError, suggestion
from .fields import Cost, Duration, Items, Name
from .frozen import Frozen, at
from .timeline import Interval, Timeline


class Task(Frozen):
    """A job of fixed `length`, wholly inside `window`. Without `miss_cost` it must be done.

    It starts only once every task in `after` has been done and has ended, whoever did them.
    Inside a shift it counts as one more activity. docs/staff.md explains each field.
    """

    name: Name
    length: Duration
    window: Interval | None = None
    skill: Name | None = None
    miss_cost: Cost | None = None
    after: Items[Name] = ()


def task_length(task: Task, timeline: Timeline) -> int:
    with at("length"):
        if not (length := timeline.clock.span((task.length, task.length))[0]):
            raise InputError("must be at least one period")
    return length


def task_window(task: Task, timeline: Timeline) -> tuple[int, int]:
    """The first period that the task may use, and the end of the last."""
    with at("window"):
        return (0, timeline.clock.periods) if task.window is None else timeline.once(task.window)


def in_order(tasks: Sequence[Task]) -> list[Task]:
    """The tasks, each after its predecessors."""
    named = {task.name: task for task in tasks}
    try:
        order = TopologicalSorter({task.name: task.after for task in tasks}).static_order()
        return [named[name] for name in order]
    except CycleError as error:
        circle = " before ".join(map(repr, error.args[1]))
        raise InputError(f"the precedences form a circle: {circle}", "tasks") from None


def validate_tasks(tasks: Sequence[Task], activities: Sequence[str], timeline: Timeline) -> None:
    names = dict.fromkeys(task.name for task in tasks)
    for task in tasks:
        with at(f"tasks[{task.name!r}]"):
            if task.name in activities:
                raise InputError("a task cannot have the name of an activity", "name")
            task_length(task, timeline)
            task_window(task, timeline)
            for name in task.after:
                if name not in names:
                    raise InputError(f"{name!r} is not a task; {suggestion(name, names)}", "after")
    in_order(tasks)
