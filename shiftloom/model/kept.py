"""What a re-plan keeps, in a form that can be compared with a new schedule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .problem import Problem, clock_of, jobs_problem, people_of, timeline_of
from .schedule import Segment, Shift, joined
from .shift_check import shift_cost, shift_faults
from .shift_type import ShiftType

Duty = tuple[str | None, int]  # who works a shift, and the working day on which it starts


@dataclass(frozen=True)
class Kept:
    """Shifts are in the form that `comparable` gives.

    `pinned` includes the shifts that have ended, and `earlier` includes those `pinned`.
    """

    earlier: Counter[Shift]
    pinned: Counter[Shift]
    before: int
    change_cost: float
    cancel_cost: float

    @classmethod
    def of(cls, problem: Problem) -> "Kept":
        if (replan := problem.replan) is None:
            return cls(Counter(), Counter(), 0, 0.0, 0.0)
        earlier, pinned = (
            Counter(comparable(problem, shift) for shift in shifts)
            for shifts in (replan.earlier, replan.pinned)
        )
        before = 0 if replan.before is None else timeline_of(problem).boundary(replan.before)
        ended = Counter({shift: count for shift, count in earlier.items() if shift.end <= before})
        return cls(earlier | pinned, pinned | ended, before, replan.change_cost, replan.cancel_cost)

    def past(self, shift: Shift) -> Shift | None:
        """The part of a shift that may not change, if any. It has no type."""
        runs = [
            Segment(run.activity, run.start, min(run.end, self.before))
            for run in shift.segments
            if run.start < self.before
        ]
        return Shift(tuple(runs), None, shift.employee) if runs else None

    def pasts(self, shifts: Counter[Shift]) -> Counter[Shift]:
        return Counter(filter(None, map(self.past, shifts.elements())))


def comparable(problem: Problem, shift: Shift) -> Shift:
    """The shift with its segments joined, a type, and a name only where staff are named."""
    shift = Shift(joined(shift.segments), shift.type, shift.employee if problem.employees else None)
    if shift.type is not None:
        return shift
    jobs = jobs_problem(problem)
    best = min(
        types_for(problem, shift) or jobs.shift_types,
        key=lambda rules: (len(shift_faults(jobs, rules, shift)), shift_cost(jobs, rules, shift)),
    )
    return replace(shift, type=best.name)


def types_for(problem: Problem, shift: Shift) -> list[ShiftType]:
    """The shift types that the shift's employee may work."""
    person = next((e for e in people_of(problem) if e.name == shift.employee), None)
    allowed = None if person is None else person.shift_types
    return [rules for rules in problem.shift_types if allowed is None or rules.name in allowed]


def shift_text(problem: Problem, shift: Shift) -> str:
    """Enough to tell a shift from the others, such as `e1's shift from 09:00 to 17:00`."""
    clock = clock_of(problem)
    owner = "the" if shift.employee is None else f"{shift.employee}'s"
    return f"{owner} shift from {clock.label(shift.start)} to {clock.label(shift.end)}"


def replan_faults(problem: Problem, kept: Kept, shifts: Sequence[Shift]) -> Iterator[str]:
    now = Counter(comparable(problem, shift) for shift in shifts)
    lost = kept.pinned - now
    for shift in lost.elements():
        state = "has ended" if shift.end <= kept.before else "is pinned"
        yield f"{shift_text(problem, shift)} {state}, but is missing or changed"
    then, since = kept.pasts(kept.earlier), kept.pasts(now)
    rule = f"nothing may change before {clock_of(problem).label(kept.before)}"
    for part in (then - since - kept.pasts(lost)).elements():
        yield f"{rule}, but {shift_text(problem, part)} is missing or changed"
    for part in (since - then).elements():
        yield f"{rule}, but {shift_text(problem, part)} is new"


def duty_of(problem: Problem, shift: Shift) -> Duty:
    return shift.employee if problem.employees else None, int(
        timeline_of(problem).day_of(shift.start)
    )


def promised_duties(problem: Problem, kept: Kept) -> Counter[Duty]:
    """The shifts that cost something to cancel: in the horizon, and of staff still listed."""
    names: set[str | None] = {person.name for person in problem.employees} or {None}
    return Counter(
        duty_of(problem, shift)
        for shift in kept.earlier.elements()
        if kept.cancel_cost
        and shift.employee in names
        and 0 <= shift.start < clock_of(problem).periods
    )


def replan_costs(problem: Problem, kept: Kept, shifts: Sequence[Shift]) -> dict[str, float]:
    parts = {"changes": kept.change_cost * changed_shifts(problem, kept, shifts)}
    if kept.cancel_cost:
        worked = Counter(duty_of(problem, shift) for shift in shifts if shift.segments)
        lost = promised_duties(problem, kept) - worked
        parts["cancellations"] = kept.cancel_cost * lost.total()
    return parts


def changed_shifts(problem: Problem, kept: Kept, shifts: Sequence[Shift]) -> int:
    return (Counter(comparable(problem, shift) for shift in shifts) - kept.earlier).total()
