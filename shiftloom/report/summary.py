"""Totals as rows of text, for the report and the terminal. The first row holds the headings."""

from collections import Counter, defaultdict
from collections.abc import Callable

from ..model.clock import duration_text
from ..model.schedule import Shift
from .totals import day_totals, overall_service_level, people_totals, queues_of
from .view import View
from .wording import (
    clock_time,
    dated_span,
    day_name,
    hours_text,
    money,
    share_text,
    spell_spans,
)

Rows = list[list[str]]

_MOST_COUNTED_ROWS = 70  # two printed pages


def day_rows(view: View) -> Rows:
    days = day_totals(view)
    summed: dict[str, tuple[str, Callable[[float], str]]] = {
        "Shifts": ("shifts", hours_text),
        "Hours": ("hours", hours_text),
        "Needed": ("demand_hours", hours_text),
        "Short": ("short_hours", hours_text),
        "Spare": ("spare_hours", hours_text),
    }
    if any(day.pay for day in days):
        summed["Pay"] = "pay", money
    if has_calls := any(day.calls for day in days):
        summed["Calls"] = "calls", "{:,.0f}".format
    rows = [["Day", *summed, *["Service level"] * has_calls]]
    for label, own in (*((day_name(view.problem, d.day), [d]) for d in days), ("Total", days)):
        sums = (text(sum(getattr(day, field) for day in own)) for field, text in summed.values())
        rows.append([label, *sums, *[share_text(overall_service_level(own))] * has_calls])
    return rows


def queue_rows(view: View) -> Rows:
    rows = [["Queue", "Calls", "Target", "Service level", "Hours below target"]]
    for queue in queues_of(view):
        wait = duration_text(round(queue.calls.answer_seconds))
        target = f"{share_text(queue.calls.service_level)} in {wait}"
        below = hours_text(view.hours(queue.periods_below_target))
        calls = f"{queue.offered.sum():,.0f}"
        rows.append([queue.name, calls, target, share_text(queue.service_level), below])
    return rows


def people_rows(view: View) -> Rows:
    people = people_totals(view)
    rows = [["Person", "Shifts", "Hours", *["Paid hours"] * view.pay_differs, "Contract", "Pay"]]
    for person in people:
        hours = person.hours, *[person.paid_hours] * view.pay_differs
        figures = *map(hours_text, hours), person.terms, money(person.pay)
        rows.append([person.employee, str(person.shifts), *figures])
    return rows if any(person.pay for person in people) else [row[:-1] for row in rows]


def task_rows(view: View) -> Rows:
    """The tasks that are done, in time order."""
    rows = [["Task", "When", "Who"]]
    for number, shift, part in view.tasks_done():
        when = dated_span(view.problem, part.start, part.end)
        rows.append([part.activity, when, shift.employee or f"shift {number}"])
    return rows


def shift_count_rows(view: View, days: list[int]) -> Rows:
    """How many shifts have the same type and hours, or failing that the same start, by day."""
    problem, column = view.problem, {day: place for place, day in enumerate(days)}

    def by_hours(shift: Shift) -> tuple[str, ...]:
        return spell_spans(problem, shift), shift.type or ""

    def by_start(shift: Shift) -> tuple[str, ...]:
        return (clock_time(problem, shift.start),)

    shifts = [shift for shift in view.shifts if view.day_of(shift) in column]
    shifts.sort(key=lambda shift: (view.seconds_into_day(shift), shift.end - shift.start))
    detailed = len(set(map(by_hours, shifts))) <= _MOST_COUNTED_ROWS
    groups = defaultdict(list)
    for shift in shifts:
        groups[by_hours(shift) if detailed else by_start(shift)].append(shift)
    headings = ["Hours", "Type"] if detailed else ["Start", "End"]
    rows = [[*headings, *(day_name(problem, day) for day in days), "All"]]
    for key, own in (*groups.items(), (("Total", ""), shifts)):
        if len(key) == 1:
            ends = (clock_time(problem, shift.end, ending=True) for shift in (own[0], own[-1]))
            key = (*key, " to ".join(dict.fromkeys(ends)))
        counts = Counter(map(view.day_of, own))
        rows.append([*key, *(str(counts[day] or "") for day in days), f"{len(own):,}"])
    return rows
