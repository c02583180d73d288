"""Seeded tiny problems with staff, tasks and re-plans, and their optima by trying everything.

Only the plain check is trusted. The sums made here just put schedules in order for it.
"""

import math
import random
from collections import defaultdict
from dataclasses import replace
from functools import reduce
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from shiftloom import Activity, Employee, Pause, Problem, Replan, ShiftType, Task, check, solve
from shiftloom.model.cover import cover_of, people_at_work
from shiftloom.model.fields import count_limits
from shiftloom.model.problem import clock_of, contracts_of, jobs_problem, timeline_of
from shiftloom.model.staff_check import roster_verdict
from tests.support.brute_force import legal_shifts


def optimum(problem):
    """The least cost of a legal schedule; infinite if there is none."""
    jobs, count = jobs_problem(problem), len(problem.activities)
    shifts = [shift for rules in jobs.shift_types for shift in legal_shifts(jobs, rules)]
    if problem.employees:
        choices = [
            _rosters(problem, employee.name, contract, shifts)
            for employee, contract in zip(problem.employees, contracts_of(problem), strict=True)
        ]
    else:
        sizes = range(problem.staff + 1)
        choices = [[own for size in sizes for own in combinations_with_replacement(shifts, size)]]
    if not all(choices):
        return math.inf

    tables = {shift: people_at_work(jobs, [shift]) for own in choices for r in own for shift in r}
    own_costs = {shift: _own_cost(problem, shift) for shift in tables}
    nobody = people_at_work(jobs, [])
    people, paid = nobody[None].astype(np.int8), np.zeros(1)
    for rosters in choices:
        added = np.array([sum((tables[s] for s in own), nobody) for own in rosters], dtype=np.int8)
        people = (people[:, None] + added).reshape(-1, *nobody.shape)
        paid = (paid[:, None] + [sum(own_costs[s] for s in own) for own in rosters]).ravel()
    cover, limits = cover_of(jobs), [(None, (0, problem.staff))] * (problem.staff is not None)
    for name, (least, most) in limits + [(r.name, count_limits(r.count)) for r in jobs.shift_types]:
        counts = [[sum(name in (None, s.type) for s in own) for own in each] for each in choices]
        total = np.ravel(reduce(np.add.outer, map(np.array, counts)))
        paid[(total < least) | (total > most)] = math.inf
    paid += cover.cost(people).sum(axis=(1, 2))
    paid[((people < cover.least) | (people > cover.most)).any(axis=(1, 2))] = math.inf
    for row, task in enumerate(problem.tasks, count):
        spent, length = people[:, row].sum(axis=1), clock_of(problem).span((task.length,) * 2)[0]
        paid[spent == 0] += math.inf if task.miss_cost is None else task.miss_cost
        paid[spent > length] = math.inf

    best = math.inf
    for number in np.argsort(paid, kind="stable"):
        if paid[number] >= best:
            break
        places = np.unravel_index(number, [len(rosters) for rosters in choices])
        checked = check(
            problem, [s for own, n in zip(choices, places, strict=True) for s in own[n]]
        )
        if checked.legal:
            best = min(best, checked.cost)
    return best


def assert_proves(problem, best, **options):
    result = solve(problem, **{"gap": 0, "threads": 1, "time_limit": 30, **options})
    if best == math.inf:
        assert result.status == "infeasible"
        return result
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, abs=1e-5))
    checked = check(problem, result.shifts)
    assert checked.legal and checked.cost == pytest.approx(best, abs=1e-5)
    return result


def _own_cost(problem, shift):
    parts = check(problem, [shift]).cost_parts
    return sum(parts.get(name, 0) for name in ("shifts", "wages", "preferences"))


def _rosters(problem, name, contract, shifts):
    named = (replace(shift, employee=name) for shift in shifts)
    if contract.pieces is not None:
        named = (shift for shift in named if (shift.start, shift.end) in contract.pieces)
    own = [s for s in named if all(v.shift is None for v in check(problem, [s]).violations)]
    # A legal roster has at most one shift from each piece, or else from each day.
    rivals = defaultdict(list)
    for shift in own:
        rivals[shift.start if contract.pieces else timeline_of(problem).day_of(shift.start)] += [
            shift
        ]
    rosters = (
        tuple(filter(None, each)) for each in product(*([None, *r] for r in rivals.values()))
    )
    return [roster for roster in rosters if not roster_verdict(problem, name, contract, roster)[0]]


def random_staff_day(seed, tasks=False, named=True):
    """One day: skills, availability, wages and preferences, and perhaps tasks in order."""
    rng = random.Random(seed)
    periods = rng.randint(4, 5)
    activities = ["till"] if tasks or rng.random() < 0.3 else ["till", "floor"]
    jobs = _tasks(rng, periods) if tasks else []
    types = [_shift_type(rng, "long", 3)] + [_shift_type(rng, "short", 2)] * (rng.random() < 0.3)
    people = [_person(rng, "e1", activities, jobs, types, periods)]
    for name in ["e2", "e3"][: 1 if tasks else 2]:
        other = _person(rng, name, activities, jobs, types, periods)
        people.append(people[-1].replace(name=name) if rng.random() < 0.4 else other)
    return Problem(
        period="1h",
        periods=periods,
        cyclic=rng.random() < 0.15,
        activities=[_activity(rng, name, periods) for name in activities],
        shift_types=types,
        tasks=jobs,
        **({"employees": people} if named else {"staff": 2}),
    )


def random_staff_week(seed):
    """Two to four days of long periods: contracts, days off, fixed pieces and perhaps a task."""
    rng = random.Random(seed)
    days, in_a_day = rng.choice([(2, 4), (3, 3), (4, 2)])
    periods = days * in_a_day
    jobs = _tasks(rng, periods)[:1] if days == 2 and rng.random() < 0.5 else []
    types = [ShiftType(name="day", length=(1, 2), cost=rng.choice([0, 1.5]))]
    people = []
    for name in ("e1", "e2"):
        rules = _some(
            rng,
            0.45,
            min_rest=rng.randint(1, 3),
            total_work=(low := rng.randint(0, 3), low + rng.randint(0, 2)),
            most_days_in_a_row=rng.randint(1, 2),
            shifts=(rng.randint(0, 1), rng.randint(1, 3)),
        )
        if rng.random() < 0.2:
            starts = rng.sample(range(0, periods - 1, 2), 2)
            rules = {"pieces": [(start, start + rng.randint(1, 2)) for start in starts]}
        rules |= _some(rng, 0.2, days_off=[rng.randint(1, days)], wage=0.125)
        people.append(Employee(name=name, **rules))
    return Problem(
        period=f"{24 // in_a_day}h",
        periods=periods,
        cyclic=rng.random() < 0.3,
        activities=[_activity(rng, "till", periods)],
        shift_types=types,
        employees=people,
        tasks=jobs,
    )


def random_tight_roster(seed):
    """Few people, with skills and contracts, for a hard demand that often proves too much."""
    rng = random.Random(seed)
    days, in_a_day = rng.choice([(2, 3), (3, 2), (3, 3), (4, 2), (5, 1)])
    periods, names = days * in_a_day, ["till", "floor"][: 1 + (days * in_a_day < 7 and seed % 2)]
    density = rng.choice([0.2, 0.4, 0.7]) / len(names)
    activities = []
    for name in names:
        least = [(rng.random() < density) * rng.choice([1, 1, 1, 2]) for _ in range(periods)]
        activities.append(Activity(name=name, demand=least, min_cover=least))
    types = [
        ShiftType(
            name=name,
            length=rng.choice([1, (1, 2), (1, 2), 2]),
            **_some(rng, 0.1, start=(1, periods), end=(1, periods - 1), count=(0, 3)),
        )
        for name in ["day", "other"][: 1 + (days == 2 and len(names) == 1)]
    ]
    people = []
    for name in ("e1", "e2"):
        rules = _some(
            rng,
            0.3,
            min_rest=rng.randint(1, 4),
            total_work=(low := rng.choice([0, 0, 1, 3, 5]), low + rng.choice([0, 1, 3])),
            most_days_in_a_row=rng.randint(1, 2),
            shifts=(rng.choice([0, 0, 2]), rng.randint(2, 3)),
        )
        if rng.random() < 0.1:
            rules = {"pieces": [(t, t + 2) for t in rng.sample(range(0, periods - 1, 2), 2)]}
        away = rng.randrange(periods)
        rules |= _some(rng, 0.12, days_off=[2], skills=names[-1:], unavailable=[(away, away + 1)])
        alike = people and rng.random() < 0.5
        people.append(people[0].replace(name=name) if alike else Employee(name=name, **rules))
    return Problem(
        period=f"{24 // in_a_day}h",
        periods=periods,
        cyclic=rng.random() < 0.3,
        activities=activities,
        shift_types=types,
        employees=people,
        **_some(rng, 0.3, day_start=f"{24 // in_a_day:02}:00"),
        **_some(rng, 0.1, staff=rng.randint(1, 3)),
    )


def with_random_replan(problem, earlier, seed):
    """The problem with new demand, and with pins, a past or a price on changing `earlier`."""
    rng, periods = random.Random(seed), clock_of(problem).periods
    fields = _some(rng, 0.5, pinned=[s for s in earlier if rng.random() < 0.5], change_cost=2.5)
    if not problem.cyclic and rng.random() < 0.6:
        fields["before"] = rng.randint(1, periods - 1)
    activities = [
        activity.replace(demand=[rng.choice([0, 1, 1, 2]) for _ in range(periods)])
        for activity in problem.activities
    ]
    return problem.replace(activities=activities, replan=Replan(earlier=earlier, **fields))


def _activity(rng, name, periods):
    def series(*values):
        return [rng.choice(values) for _ in range(periods)]

    return Activity(
        name=name,
        demand=series(0, 1, 1, 2),
        cost=series(0, 0.5, 1),
        under_cost=series(3, 4.5, 10, rng.choice([7, 1_000_000])),
        over_cost=rng.choice([0, 1.5, 6]),
        **_some(rng, 0.12, min_cover=series(0, 0, 0, 1), max_cover=series(1, 1, 2), stretch=(1, 2)),
    )


def _shift_type(rng, name, longest):
    pauses = [Pause(name="break", count=(0, 1), length=1)]
    rules = _some(rng, 0.3, pauses=pauses, change_cost=0.75, cost=1.5)
    rules |= _some(rng, 0.1, count=(rng.randint(0, 1), 1), most_on_one_activity=2)
    return ShiftType(name=name, length=(rng.randint(longest - 1, longest), longest), **rules)


def _tasks(rng, periods):
    tasks = []
    for name in ("count", "bank"):
        opens = rng.randint(0, 2)
        fields = _some(rng, 0.5, window=(opens, rng.randint(opens + 2, periods)), skill="safe")
        fields |= _some(rng, 0.8, miss_cost=rng.choice([2, 9, 30]), after=[t.name for t in tasks])
        tasks.append(Task(name=name, length=rng.randint(1, 2), **fields))
    return tasks


def _person(rng, name, activities, tasks, types, periods):
    skills = [*activities, *{task.skill for task in tasks if task.skill}]
    start = rng.randint(0, 1)
    wish = _some(rng, 0.5, activity=activities[0], shift_type="long", during=[(start + 1, periods)])
    return Employee(
        name=name,
        **_some(
            rng,
            0.3,
            skills=rng.sample(skills, max(len(skills) - 1, 1)),
            available=[(start, rng.randint(start + 3, periods))],
            shift_types=[rng.choice(types).name],
            wage=rng.choice([0.5, 2]),
            preferences=[{"cost": 1.25, **wish}],
            must_work=True,
        ),
    )


def _some(rng, chance, **fields):
    return {key: value for key, value in fields.items() if rng.random() < chance}
