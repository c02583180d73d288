"""How a re-plan differs from the schedule that was handed out, by person and working day."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..model.kept import Duty, Kept, comparable, duty_of
from ..model.problem import Problem, timeline_of
from ..model.schedule import Shift

ChangeKind = Literal["new", "changed", "cancelled"]


class Change(NamedTuple):
    """`number` is the place of `now` in the schedule, from 1."""

    employee: str | None
    day: int
    was: Shift | None
    now: Shift | None
    number: int | None

    @property
    def kind(self) -> ChangeKind:
        return "new" if self.was is None else "cancelled" if self.now is None else "changed"


def changes_of(problem: Problem, shifts: Sequence[Shift]) -> list[Change] | None:
    """In the order of the staff list, and then of time. None if there was no earlier schedule.

    A shift that goes and one that comes are a change only if they share their person and their
    working day, so these are the shifts that `change_cost` and `cancel_cost` are paid on.
    """
    if problem.replan is None or not problem.replan.earlier:
        return None
    kept = Kept.of(problem)
    left = Counter(kept.earlier)
    come: dict[Duty, list[tuple[int, Shift]]] = defaultdict(list)
    for number, shift in enumerate((comparable(problem, shift) for shift in shifts), 1):
        if left[shift]:
            left[shift] -= 1
        else:
            come[duty_of(problem, shift)].append((number, shift))
    gone: dict[Duty, list[Shift]] = defaultdict(list)
    for shift in left.elements():
        gone[duty_of(problem, shift)].append(shift)
    changes = [c for duty in gone | come for c in _paired(kept, duty, gone[duty], come[duty])]
    places: dict[str | None, int] = {e.name: place for place, e in enumerate(problem.employees)}

    def order(change: Change) -> tuple[int, str, int, int]:
        start = next(shift.start for shift in (change.was, change.now) if shift)
        day = timeline_of(problem).calendar_day(change.day)
        return places.get(change.employee, len(places)), change.employee or "", day, start

    return sorted(changes, key=order)


def _paired(
    kept: Kept, duty: Duty, gone: list[Shift], come: list[tuple[int, Shift]]
) -> Iterator[Change]:
    """As many pairs as there can be, of shifts that differ as little as they can."""
    partners = {0: 0} if gone and come else {}
    if len(gone) * len(come) > 1:
        from scipy.optimize import linear_sum_assignment

        old, new = linear_sum_assignment(_distances(kept, gone, [shift for _, shift in come]))
        partners = dict(zip(new.tolist(), old.tolist(), strict=True))
    for place, (number, shift) in enumerate(come):
        yield Change(*duty, gone[partners[place]] if place in partners else None, shift, number)
    for place in sorted(set(range(len(gone))) - set(partners.values())):
        yield Change(*duty, gone[place], None, None)


def _distances(kept: Kept, gone: list[Shift], come: list[Shift]) -> np.ndarray:
    """Hours count before activities, and a shift under way goes on as the one with its past."""
    labels: dict[object, int] = {}

    def traits(shift: Shift) -> tuple[int, ...]:
        others = kept.past(shift), frozenset(run.activity for run in shift.segments)
        return shift.start, shift.end, *(labels.setdefault(key, len(labels)) for key in others)

    old, new = (np.array([traits(shift) for shift in side]).T for side in (gone, come))
    starts, ends, pasts, jobs = np.abs(old[:, :, None] - new[:, None, :])
    apart = 2.0 * (starts + ends) + (jobs > 0)
    return apart + (pasts > 0) * (1 + apart.sum())
