"""Seeded tiny problems that between them use every plain rule."""

import random

from shiftloom import Activity, Pause, Problem, ShiftType
from shiftloom.model.clock import DAY, time_text
from shiftloom.model.problem import clock_of


def random_problem(seed, cyclic=False):
    rng = random.Random(seed)
    periods, names = rng.randint(5, 8), ["till", "floor"][: rng.choice([1, 2, 2])]
    return Problem(
        period="1h",
        periods=periods,
        cyclic=cyclic,
        staff=min(rng.randint(1, 3), 3 if periods * len(names) <= 10 else 2),
        activities=[random_activity(rng, name, periods) for name in names],
        shift_types=[
            random_shift_type(rng, f"type {number}", names, periods)
            for number in range(rng.choice([1, 1, 2]))
        ],
    )


def with_growth(problem, seed):
    """Any problem, with under- and over-costs that grow, and demand high enough to show it."""
    rng = random.Random(seed)
    growths = ["square", "square", [1, 3], [0, 1], [0.25, 0.25, 4], [2], None]
    activities = [
        activity.replace(
            demand=[rng.choice([0, 0, 1, 2, 3]) for _ in range(clock_of(problem).periods)],
            over_cost=activity.over_cost or 0.5,
            under_growth=rng.choice(growths),
            over_growth=rng.choice(growths),
        )
        for activity in problem.activities
    ]
    return problem.replace(activities=activities)


def with_day_start(problem, seed):
    """Any problem, with days that begin at the start of one of its periods."""
    clock = clock_of(problem)
    period = random.Random(seed).randrange(1, clock.periods)
    return problem.replace(day_start=time_text((clock.origin + period * clock.seconds) % DAY))


def with_opening_hours(problem, seed):
    """Any problem, closed in one period."""
    periods = clock_of(problem).periods
    closed = random.Random(seed).randrange(periods)
    hours = [(0, closed), (closed + 1, periods)]
    return problem.replace(open=[(start, end) for start, end in hours if start < end])


def with_calendar_rules(problem, seed):
    """A problem of `random_problem`, with midnight inside it, and grids, several windows, days,
    split shifts and a cap on activities."""
    rng, periods = random.Random(seed), clock_of(problem).periods
    split = rng.choice(["break", "lunch", None])

    def windows():
        return [[time] for time in rng.sample(range(periods), 3)] + [_range(rng, 0, periods, 1)]

    def changed(rules):
        pauses = [
            pause.replace(off_duty=pause.name == split, **_some(rng, 0.3, window=windows()))
            for pause in rules.pauses
        ]
        times = {}
        for key in ("start", "end"):
            grid = {key: None, f"{key}_grid": rng.choice(["2h", 2, "90min"])}
            times |= rng.choice([{}, {key: windows()}, grid])
        days = rng.choice([{}, {"days": ["Sat-Sun"]}, {"days": "Mon"}, {"except_days": ["day 2"]}])
        return rules.replace(pauses=pauses, **times, **days, **_some(rng, 0.4, most_activities=1))

    types = [changed(rules) for rules in problem.shift_types]
    return problem.replace(start="21:00", weekday="Sun", day_start="00:00", shift_types=types)


def with_presence(problem, seed):
    """A problem with employees, of whom the first and perhaps others have a key that is needed."""
    rng, periods = random.Random(seed), clock_of(problem).periods
    names = [activity.name for activity in problem.activities]
    people = [
        person.replace(
            skills=[*(person.skills or names), *["key"] * (not number or rng.random() < 0.3)]
        )
        for number, person in enumerate(problem.employees)
    ]
    first = rng.randrange(periods)
    rule = _some(rng, 0.3, activities=names[:1], during=[(first, first + 2)])
    rule |= _some(rng, 0.5 * ("during" in rule), least=rng.randint(1, 2))
    types = [
        rules.replace(pauses=[pause.replace(off_duty=seed % 2 == 0) for pause in rules.pauses])
        for rules in problem.shift_types
    ]
    return problem.replace(employees=people, shift_types=types, presence=[{"skill": "key", **rule}])


def counted_problem(seed):
    """Three activities, so that limits on the time spent on each stay outside the graph."""
    rng, names = random.Random(seed), ["till", "floor", "stock"]
    limits = {name: _range(rng, 0, 1, 2) for name in rng.sample(names, rng.randint(0, 2))}
    rules = ShiftType(
        name="counted",
        length=(rng.randint(3, 4), 5),
        pauses=[Pause(name="break", count=(0, 1), length=1)],
        most_on_one_activity=rng.choice([1, 2, 2]),
        time_per_activity=limits,
        **_some(rng, 0.3, change_cost=0.25, cost=1.5, stretch=_range(rng, 1, 1, 2)),
    )
    activities = [random_activity(rng, name, 6) for name in names]
    return Problem(period="1h", periods=6, staff=2, activities=activities, shift_types=[rules])


def random_activity(rng, name, periods):
    def series(*values):
        return [rng.choice(values) for _ in range(periods)]

    closed = rng.randrange(periods)
    return Activity(
        name=name,
        demand=series(0, 1, 1, 2),
        cost=series(0, 0.5, 1, 1.25),
        under_cost=series(0.5, 3, 4.5, 10, 10, rng.choice([7, 1_000_000])),
        over_cost=rng.choice([0, 1.5, series(0, 1, 6)]),
        **_some(
            rng,
            0.15,
            min_cover=series(0, 0, 0, 1),
            max_cover=series(1, 2, 2),
            closed=[(closed, closed + 1)],
            stretch=_range(rng, 1, 2, 2),
        ),
    )


def random_shift_type(rng, name, activities, periods):
    kinds = ["break", "lunch"][: rng.choice([0, 1, 1, 1, 2])]
    pauses = [
        Pause(
            name=kind,
            count=rng.choice([1, (0, 1), (0, 1), (1, 2), (0, 2), "any"]),
            **_some(
                rng,
                0.25,
                length=_range(rng, 1, 1, 1),
                total=_range(rng, 0, 2, 1),
                window=_range(rng, 1, 3, 4),
                after_start=_range(rng, 1, 2, 2),
            ),
        )
        for kind in kinds
    ]
    rules = _some(
        rng,
        0.2,
        start=_range(rng, 0, 2, 3),
        end=(rng.randint(3, periods), periods),
        stretch=_range(rng, 1, 2, 2),
        between_pauses=_range(rng, 1, 2, 3),
        pause_order=[rng.choice(kinds) for _ in range(3)] if kinds else None,
        activities=rng.sample(activities, 1),
        change_cost=rng.choice([0.25, 2]),
        change_cost_at_pause=rng.choice([0, 0.75]),
        time_per_activity={rng.choice(activities): _range(rng, 0, 2, 2)},
        most_on_one_activity=rng.randint(2, 3),
        count=_range(rng, 0, 2, 1),
    )
    rules |= _some(rng, 0.5, work=_range(rng, 2, 3, 2), cost=1.5, change_needs_pause=True)
    longest = rng.randint(4, 5 if len(activities) + len(kinds) > 3 else 6)
    return ShiftType(name=name, pauses=pauses, length=(rng.randint(1, 4), longest), **rules)


def _range(rng, lowest, highest, widest):
    low = rng.randint(lowest, highest)
    return rng.choice([(low, low + rng.randint(0, widest))] * 3 + [{"min": low}])


def _some(rng, chance, **fields):
    return {key: value for key, value in fields.items() if rng.random() < chance}
