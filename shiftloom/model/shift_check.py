"""The plain check and cost of one shift, with no graph and no solver."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import inf

from .clock import UNLIMITED, Clock, duration_text
from .fields import count_limits
from .languages.matching import derivation_cost
from .problem import Problem, clock_of, timeline_of
from .schedule import Segment, Shift, joined
from .shift_functions import can_charge, verdict
from .shift_times import runs_on
from .shift_type import (
    Pause,
    ShiftType,
    activity_time_limits,
    bound_language,
    cost_of_change_at_pause,
)
from .timeline import Timeline


def shift_faults(problem: Problem, rules: ShiftType, shift: Shift) -> list[str]:
    """Every rule of the type that the shift breaks, in the planner's words."""
    runs = joined(shift.segments)
    if faults := _stated_faults(problem, rules, runs):
        return faults
    refusal = verdict(rules, rules.step_rules, runs, clock_of(problem)).refusal
    return [refusal] if refusal else []


def _stated_faults(problem: Problem, rules: ShiftType, runs: Sequence[Segment]) -> list[str]:
    """Those of all rules but the Python functions, which see only shifts that have none."""
    clock = clock_of(problem)
    activities = [activity.name for activity in problem.activities]
    if faults := list(_shape_faults(runs, activities, clock)):
        return faults
    faults += _time_faults(rules, runs, timeline_of(problem))
    faults += _work_faults(problem, rules, runs, clock)
    faults += _pause_faults(rules, runs, activities, clock)
    if _language_cost(rules, runs, activities, clock) == inf:
        faults.append(f"does not fit the type's {type(rules.language).__name__.lower()}")
    return faults


def shift_cost(problem: Problem, rules: ShiftType, shift: Shift) -> float:
    """What the shift costs apart from cover: its fixed cost, its changes of activity, its
    cheapest derivation in the type's language, and what the type's functions charge."""
    activities = [activity.name for activity in problem.activities]
    runs = joined(shift.segments)
    work = [run for run in runs if run.activity in activities]
    derivation = _language_cost(rules, runs, activities, clock_of(problem))
    changes = sum(
        rules.change_cost if before.end == after.start else cost_of_change_at_pause(rules)
        for before, after in pairwise(work)
        if before.activity != after.activity
    )
    charged = 0.0
    if can_charge(rules, rules.step_rules) and not _stated_faults(problem, rules, runs):
        charged = verdict(rules, rules.step_rules, runs, clock_of(problem)).cost
    return rules.cost + changes + (derivation if derivation < inf else 0.0) + charged


def _language_cost(
    rules: ShiftType, runs: Sequence[Segment], activities: Sequence[str], clock: Clock
) -> float:
    if (language := bound_language(rules, activities, clock)) is None:
        return 0.0
    if any(_shape_faults(runs, activities, clock)):
        return inf
    word = tuple(run.activity for run in runs for _ in range(run.length))
    return derivation_cost(language, clock, runs[0].start, word)


def _outside(what: str, periods: int, limits: tuple[int, int], clock: Clock) -> Iterator[str]:
    if periods < limits[0]:
        yield f"{what} {clock.duration(periods)}; the least is {clock.duration(limits[0])}"
    if periods > limits[1]:
        yield f"{what} {clock.duration(periods)}; the most is {clock.duration(limits[1])}"


def window_text(window: object, clock: Clock) -> str:
    assert isinstance(window, tuple)
    if isinstance(window[0], tuple):
        return ", or ".join(window_text(one, clock) for one in window)
    low, high = (clock.label(end) if isinstance(end, int) else end for end in window)
    if low is None or high is None:
        return f"by {high}" if low is None else f"at {low} or later"
    return f"at {low}" if low == high else f"from {low} to {high}"


def _shape_faults(
    runs: Sequence[Segment], activities: Sequence[str], clock: Clock
) -> Iterator[str]:
    if not runs:
        yield "has no segments"
        return
    for run in runs:
        if run.length <= 0:
            end_label = clock.label(run.end)
            yield f"has {run.activity} ending at {end_label}, which is not after its start"
    for before, after in pairwise(runs):
        if before.end != after.start:
            fault = "a gap" if before.end < after.start else "an overlap"
            yield f"has {fault} at {clock.label(min(before.end, after.start))}"
    start, end = runs[0].start, runs[-1].end
    if not 0 <= start < clock.periods or end > clock.periods + start * clock.cyclic:
        yield "does not fit in the horizon"
    for word, run in (("starts", runs[0]), ("ends", runs[-1])):
        if run.activity not in activities:
            yield f"{word} with {run.activity!r}, which is not an activity"


def _time_faults(rules: ShiftType, runs: Sequence[Segment], timeline: Timeline) -> Iterator[str]:
    start, end, clock = runs[0].start, runs[-1].end, timeline.clock
    yield from _outside("lasts", end - start, clock.span(rules.length), clock)
    if rules.start and not clock.within(rules.start, start):
        yield f"starts at {clock.label(start)}; it must start {window_text(rules.start, clock)}"
    if rules.end and not clock.within(rules.end, end, ending=True):
        yield f"ends at {clock.label(end)}; it must end {window_text(rules.end, clock)}"
    for word, grid, moment in (("start", rules.start_grid, start), ("end", rules.end_grid, end)):
        if grid is not None and not clock.on_grid(grid, moment, ending=word == "end"):
            step = duration_text(clock.seconds_in(grid))
            yield f"{word}s at {clock.label(moment)}; it must {word} on a grid of {step}"
    if not runs_on(rules, timeline, day := int(timeline.day_of(start))):
        yield f"starts on {timeline.day_label(day)}, which is not a day for {rules.name} shifts"


def _work_faults(
    problem: Problem, rules: ShiftType, runs: Sequence[Segment], clock: Clock
) -> Iterator[str]:
    activities = {activity.name: activity for activity in problem.activities}
    work = [run for run in runs if run.activity in activities]
    yield from _outside("works", sum(run.length for run in work), clock.span(rules.work), clock)
    for run in work:
        what = f"{run.activity} at {clock.label(run.start)}"
        if rules.activities is not None and run.activity not in rules.activities:
            yield f"has {what}, which this type may not work"
        for stretch in (rules.stretch, activities[run.activity].stretch):
            yield from _outside(f"{what} lasts", run.length, clock.span(stretch), clock)
    for working, group in groupby(runs, key=lambda run: run.activity in activities):
        if not working:
            continue
        block = list(group)
        what = f"work from {clock.label(block[0].start)} goes on without a pause for"
        length = block[-1].end - block[0].start
        yield from _outside(what, length, clock.span(rules.between_pauses), clock)
        for run in block[1:] if rules.change_needs_pause else ():
            yield f"changes to {run.activity} at {clock.label(run.start)} without a pause"
    worked = dict.fromkeys(run.activity for run in work)
    if len(worked) > (most := rules.most_activities or UNLIMITED):
        yield f"works {len(worked)} activities ({', '.join(worked)}); the most is {most}"
    for name, limits in activity_time_limits(rules, list(activities), clock).items():
        spent = sum(run.length for run in work if run.activity == name)
        yield from _outside(f"time on {name} is", spent, limits, clock)


def _pause_faults(
    rules: ShiftType, runs: Sequence[Segment], activities: Sequence[str], clock: Clock
) -> Iterator[str]:
    pauses = [run for run in runs if run.activity not in activities]
    for run in pauses:
        if all(pause.name != run.activity for pause in rules.pauses):
            yield (
                f"has {run.activity!r} at {clock.label(run.start)}, "
                "which is neither an activity nor a pause of this type"
            )
    for before, after in pairwise(pauses):
        if before.end == after.start:
            yield f"has two pauses with no work between them at {clock.label(after.start)}"
    for pause in rules.pauses:
        taken = [run for run in pauses if run.activity == pause.name]
        yield from _kind_of_pause_faults(pause, taken, runs[0].start, clock)
    if rules.pause_order is not None:
        due = iter(rules.pause_order)
        if not all(run.activity in due for run in pauses):
            order = ", ".join(run.activity for run in pauses)
            yield f"has pauses in the order {order}; the order is {', '.join(rules.pause_order)}"


def _kind_of_pause_faults(
    pause: Pause, taken: Sequence[Segment], shift_start: int, clock: Clock
) -> Iterator[str]:
    least, most = count_limits(pause.count)
    if not least <= len(taken) <= most:
        due = f"at least {least}" if most == UNLIMITED else f"{least} to {most}"
        yield f"takes {pause.name} {len(taken)} times; it must be {least if least == most else due}"
    total = sum(run.length for run in taken)
    yield from _outside(f"{pause.name} adds up to", total, clock.span(pause.total), clock)
    for run in taken:
        what = f"{pause.name} at {clock.label(run.start)}"
        yield from _outside(f"{what} lasts", run.length, clock.span(pause.length), clock)
        if pause.window and not clock.within(pause.window, run.start):
            yield f"{what} must start {window_text(pause.window, clock)}"
        since = run.start - shift_start
        limits = clock.span(pause.after_start)
        yield from _outside(f"{what} follows the start by", since, limits, clock)
