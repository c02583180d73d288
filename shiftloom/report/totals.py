"""A schedule summed by person, by day and by queue."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..model.calls import Calls
from ..model.cover import Table
from ..model.problem import contracts_of, people_of
from ..model.schedule import Shift
from .contract_hours import NO_LIMITS, hours_in_contract
from .view import View
from .wording import hours_text


class PersonTotals(NamedTuple):
    """`hours` are those of work. The contract's least and most are of paid hours, `per` week or
    horizon, and `outside_contract` is the hours above the most, or minus those below the least."""

    employee: str
    shifts: int
    hours: float
    least_hours: float | None
    most_hours: float | None
    pay: float
    outside_contract: float
    paid_hours: float
    per: str | None
    contract: str | None

    @property
    def terms(self) -> str:
        """Such as `30-38`, or `student ≤ 20 a week (+2)` for two hours too many."""
        least, most = (
            None if hours is None else hours_text(hours)
            for hours in (self.least_hours, self.most_hours)
        )
        if least and most:
            limits = most if least == most else f"{least}-{most}"
        else:
            limits = f"≥ {least}" if least else f"≤ {most}" if most else ""
        outside = f"({self.outside_contract:+.4g})" * bool(self.outside_contract)
        return " ".join(
            filter(None, (self.contract, limits, "a week" * (self.per == "week"), outside))
        )


class DayTotals(NamedTuple):
    """A shift counts for the working day on which it starts, and demand for its own."""

    day: int
    shifts: int
    hours: float
    demand_hours: float
    short_hours: float
    spare_hours: float
    pay: float
    calls: float
    service_level: float | None


class Queue(NamedTuple):
    """For each period, the calls offered and those expected to be answered in time."""

    name: str
    calls: Calls
    offered: Table
    in_time: Table

    @property
    def service_level(self) -> float | None:
        return _ratio(self.in_time.sum(), self.offered.sum())

    @property
    def periods_below_target(self) -> int:
        return int((self.in_time < (self.calls.service_level - 1e-9) * self.offered).sum())


def people_totals(view: View) -> list[PersonTotals]:
    problem, totals = view.problem, []
    known = {p.name: (p, c) for p, c in zip(people_of(problem), contracts_of(problem), strict=True)}
    for name, shifts in view.by_person.items():
        person, contract = known.get(name, (None, None))
        terms = hours_in_contract(view, person, contract) if person and contract else NO_LIMITS
        totals.append(
            PersonTotals(
                employee=name,
                shifts=len(shifts),
                hours=view.hours_worked(shifts),
                least_hours=terms.least,
                most_hours=terms.most,
                pay=pay_for(view, shifts),
                outside_contract=terms.outside,
                paid_hours=view.hours_paid(shifts),
                per=terms.per,
                contract=person.contract if person else None,
            )
        )
    return totals


def day_totals(view: View) -> list[DayTotals]:
    starting = defaultdict(list)
    for shift in view.shifts:
        starting[view.day_of(shift)].append(shift)
    day_of_period = view.timeline.day_of(np.arange(view.clock.periods))
    queues, none = queues_of(view), np.zeros(view.clock.periods)
    series = (
        view.demand.sum(axis=0),
        view.short.sum(axis=0),
        np.maximum(view.people - view.demand, 0).sum(axis=0),
        sum((queue.offered for queue in queues), none),
        sum((queue.in_time for queue in queues), none),
    )
    sums = np.array([np.bincount(day_of_period, values) for values in series]).T.tolist()
    by_day, totals = dict(enumerate(sums)), []
    for day in view.days:
        demand, short, spare, offered, in_time = by_day.get(day, [0.0] * len(series))
        shifts = starting[day]
        totals.append(
            DayTotals(
                day=day,
                shifts=len(shifts),
                hours=view.hours_worked(shifts),
                demand_hours=view.hours(demand),
                short_hours=view.hours(short),
                spare_hours=view.hours(spare),
                pay=pay_for(view, shifts),
                calls=offered,
                service_level=_ratio(in_time, offered),
            )
        )
    return totals


def queues_of(view: View) -> list[Queue]:
    """One for each activity whose demand came from calls."""
    queues = []
    for activity, people in zip(view.problem.activities, view.people, strict=True):
        if (calls := activity.calls) is not None:
            from ..queueing.service import answered_in_time

            offered = np.broadcast_to(np.asarray(calls.offered, dtype=float), people.shape)
            in_time = answered_in_time(calls, people, view.clock.seconds)
            queues.append(Queue(activity.name, calls, offered, in_time))
    return queues


def overall_service_level(days: Iterable[DayTotals]) -> float | None:
    pairs = [(day.calls * (day.service_level or 0), day.calls) for day in days]
    return _ratio(sum(in_time for in_time, _ in pairs), sum(calls for _, calls in pairs))


def pay_for(view: View, shifts: Iterable[Shift]) -> float:
    return sum((view.wages.get(s.employee or "", 0) * view.hours_paid([s]) for s in shifts), 0.0)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
