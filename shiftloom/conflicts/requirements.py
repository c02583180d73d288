"""A problem taken apart into requirements, and put together again from any of them.

Leaving a requirement out never makes a legal schedule illegal.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..model.frozen import Frozen
from ..model.kept import Kept, comparable
from ..model.limits import MOST_STAFF
from ..model.problem import Activity, Problem, clock_of, people_of
from ..model.replan import Replan
from ..model.rule import History
from ..model.shift_type import ShiftType
from ..model.staff import Employee
from ..model.task import Task

# Earlier fields are tried for removal first. Lengths come last: they keep the graphs small.
_EMPLOYEE_FIELDS = (
    *("must_work", "shifts", "total_work", "min_rest", "most_days_in_a_row"),
    *("skills", "shift_types", "available", "unavailable", "days_off"),
)
_PAUSE_FIELDS = ("window", "after_start", "total")
_TYPE_FIELDS = (
    *("days", "except_days", "start_grid", "end_grid", "most_activities"),
    *("accept", "count", "start", "end", "activities", "pause_order", "most_on_one_activity"),
    *("language", "between_pauses", "change_needs_pause", "stretch"),
)


class Requirement(NamedTuple):
    """One field of the `item`-th entry of a problem's `part`, or one `detail` of that field."""

    part: str
    item: int
    field: str
    detail: Any = None


def requirements_of(problem: Problem) -> list[Requirement]:
    found = [*_of_replan(problem), *_of_cover(problem)]
    for index, task in enumerate(problem.tasks):
        found += [Requirement("tasks", index, "miss_cost")] * (task.miss_cost is None)
        found += _given("tasks", index, task, ("window", "skill"))
        found += [Requirement("tasks", index, "after", name) for name in task.after]
    for index, employee in enumerate(people_of(problem)):
        hard = [number for number, rule in enumerate(employee.rules) if rule.cost is None]
        found += [Requirement("employees", index, "rules", number) for number in hard]
        found += _given("employees", index, employee, _EMPLOYEE_FIELDS)
    found += [Requirement("presence", n, "skill") for n, _ in enumerate(problem.presence)]
    found += _given("problem", 0, problem, ("history", "staff", "open"))
    for index, activity in enumerate(problem.activities):
        found += _given("activities", index, activity, ("closed", "stretch"))
    for index, rules in enumerate(problem.shift_types):
        found += _of_pauses(index, rules, _PAUSE_FIELDS)
        found += [
            Requirement("shift_types", index, "time_per_activity", name)
            for name in rules.time_per_activity
        ]
        steps = range(len(rules.step_rules))
        found += [Requirement("shift_types", index, "step_rules", number) for number in steps]
        found += _given("shift_types", index, rules, _TYPE_FIELDS)
    for index, rules in enumerate(problem.shift_types):
        found += _of_pauses(index, rules, ("length", "count"))
        found += _given("shift_types", index, rules, ("work", "length"))
    return found


def asks_for_work(requirement: Requirement) -> bool:
    """Whether it can be broken by there being fewer shifts in the whole schedule."""
    part, _, field, _ = requirement
    counts = (part, field) == ("shift_types", "count")
    return counts or part in ("replan", "presence") or field in ("min_cover", "miss_cost")


def _given(part: str, index: int, item: Frozen, fields: Collection[str]) -> list[Requirement]:
    defaults = type(item).model_fields
    return [
        Requirement(part, index, field)
        for field in fields
        if getattr(item, field) not in (defaults[field].default, (None, None))
    ]


def _of_pauses(index: int, rules: ShiftType, fields: Collection[str]) -> Iterator[Requirement]:
    for number, pause in enumerate(rules.pauses):
        for given in _given("pauses", index, pause, fields):
            yield given._replace(detail=number)


def _of_cover(problem: Problem) -> Iterator[Requirement]:
    periods = clock_of(problem).periods
    for field in ("min_cover", "max_cover"):
        for index, activity in enumerate(problem.activities):
            if (given := getattr(activity, field)) is not None:
                binding = np.broadcast_to(given, periods) > (0 if field == "min_cover" else -1)
                for period in np.flatnonzero(binding).tolist():
                    yield Requirement("activities", index, field, period)


def _of_replan(problem: Problem) -> Iterator[Requirement]:
    if (replan := problem.replan) is not None:
        yield from (Requirement("replan", n, "pinned") for n, _ in enumerate(replan.pinned))
        if Kept.of(problem).before:
            yield Requirement("replan", 0, "before")


def with_only(problem: Problem, held: Collection[Requirement]) -> Problem:
    """The problem with just these requirements. Only the hard demand is left to draw shifts."""
    details: dict[tuple[str, int], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for part, index, field, detail in held:
        details[part, index][field].append(detail)
    people = list(enumerate(people_of(problem)))
    if not any(map(asks_for_work, held)):
        # Whoever need not work may as well stay at home, and the problem shrinks.
        owing = {"must_work", "shifts", "total_work", "rules"}
        busy = [(n, e) for n, e in people if e.pieces or owing & details["employees", n].keys()]
        people = busy or people[:1]
    return problem.replace(
        **_dropping(problem, ("staff", "open"), details["problem", 0]),
        periods=clock_of(problem).periods,
        activities=[
            _activity(activity, details["activities", n], clock_of(problem).periods)
            for n, activity in enumerate(problem.activities)
        ],
        shift_types=[
            _shift_type(rules, details["shift_types", n], details["pauses", n])
            for n, rules in enumerate(problem.shift_types)
        ],
        employees=[
            _employee(problem, employee, details["employees", n], details) for n, employee in people
        ],
        tasks=[_task(task, details["tasks", n]) for n, task in enumerate(problem.tasks)],
        replan=_replan(problem, held),
        contracts=(),
        fairness=(),
        presence=[rule for n, rule in enumerate(problem.presence) if details["presence", n]],
        history=_history(problem, people) if "history" in details["problem", 0] else None,
    )


def _dropping(item: Frozen, fields: Collection[str], held: Collection[str]) -> dict[str, Any]:
    defaults = type(item).model_fields
    return {field: defaults[field].default for field in fields if field not in held}


def _activity(activity: Activity, held: dict[str, list[Any]], periods: int) -> Activity:
    least, limit = np.zeros(periods, dtype=int), np.full(periods, MOST_STAFF)
    for table, field in ((least, "min_cover"), (limit, "max_cover")):
        if at := held.get(field):
            table[at] = np.broadcast_to(getattr(activity, field), periods)[at]
    return activity.replace(
        **_dropping(activity, ("closed", "stretch"), held),
        demand=least,
        min_cover=least,
        max_cover=limit if "max_cover" in held else None,
        cost=0,
        under_cost=0,
        over_cost=0,
        under_growth=None,
        over_growth=None,
    )


def _shift_type(
    rules: ShiftType, held: dict[str, list[Any]], of_pauses: dict[str, list[Any]]
) -> ShiftType:
    pauses = []
    for number, pause in enumerate(rules.pauses):
        own = [field for field, numbers in of_pauses.items() if number in numbers]
        count = pause.count if "count" in own else "any"
        pauses.append(
            pause.replace(**_dropping(pause, (*_PAUSE_FIELDS, "length"), own), count=count)
        )
    return rules.replace(
        **_dropping(rules, (*_TYPE_FIELDS, "work", "length"), held),
        time_per_activity={
            n: rules.time_per_activity[n] for n in held.get("time_per_activity", ())
        },
        pauses=pauses,
        cost=0,
        change_cost=0,
        change_cost_at_pause=None,
        step_rules=[
            rules.step_rules[n].replace(cost=None, end_cost=None)
            for n in held.get("step_rules", ())
        ],
        extra_cost=None,
    )


def _employee(
    problem: Problem, employee: Employee, held: dict[str, list[Any]], details: dict[Any, Any]
) -> Employee:
    known = {activity.name for activity in problem.activities}
    known |= {str(t.skill) for n, t in enumerate(problem.tasks) if "skill" in details["tasks", n]}
    known |= {rule.skill for n, rule in enumerate(problem.presence) if details["presence", n]}
    skills = None if employee.skills is None else [s for s in employee.skills if s in known]
    changes = {"skills": skills, **_dropping(employee, _EMPLOYEE_FIELDS, held)}
    rules = [employee.rules[number] for number in held.get("rules", ())]
    return employee.replace(
        **changes, rules=rules, contract=None, wage=0, preferences=(), cost_if_used=0
    )


def _history(problem: Problem, people: Collection[tuple[int, Employee]]) -> History | None:
    names, history = {employee.name for _, employee in people}, problem.history
    return history and history.replace(shifts=[s for s in history.shifts if s.employee in names])


def _task(task: Task, held: dict[str, list[Any]]) -> Task:
    return task.replace(
        **_dropping(task, ("window", "skill"), held),
        miss_cost=None if "miss_cost" in held else 0,
        after=held.get("after", ()),
    )


def _replan(problem: Problem, held: Collection[Requirement]) -> Replan | None:
    own = [requirement for requirement in held if requirement.part == "replan"]
    if problem.replan is None or not own:
        return None
    pins, kept = list(problem.replan.pinned), Kept.of(problem)
    # Types are settled now, since with fewer rules a shift might be judged as another.
    pinned = [comparable(problem, pins[r.item]) for r in own if r.field == "pinned"]
    if not any(requirement.field == "before" for requirement in own):
        return Replan(pinned=pinned)
    return Replan(
        earlier=list(kept.earlier.elements()), pinned=pinned, before=problem.replan.before
    )
