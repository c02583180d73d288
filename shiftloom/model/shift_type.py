"""The rules for one type of shift, in plain words."""

from collections.abc import Callable, Sequence
from typing import Self

from pydantic import StrictBool, model_validator

from .clock import UNLIMITED, Clock
from .errors import InputError, suggestion
from .fields import Cost, Count, Duration, Items, Name, Span, Window, count_limits
from .frozen import Frozen, at, require_distinct
from .languages.binding import Definitions, Machine, bind
from .languages.definitions import LanguageField
from .schedule import Shift


class Pause(Frozen):
    """A kind of pause. Every pause has work right before and after it.

    `length` limits each one and `total` their sum. Each starts inside `window`, by the clock,
    and inside `after_start`, measured from the start of the shift. One that is `paid` counts
    like work towards wages and a contract's amounts.
    """

    name: Name
    count: Count
    length: Span | None = None
    total: Span | None = None
    window: Window | None = None
    after_start: Span | None = None
    paid: StrictBool = False


class ShiftType(Frozen):
    """What makes a shift of this type legal, and what it costs. An absent limit is no limit.

    A duration is a text such as `"4h"` or a number of periods. A range is one value, a pair
    `(min, max)` or a mapping with either key. docs/rules.md explains each field. A shift must
    obey all of them and also lie in `language`, if there is one: see docs/languages.md.
    """

    name: Name
    work: Span | None = None
    length: Span | None = None
    start: Window | None = None
    end: Window | None = None
    stretch: Span | None = None
    between_pauses: Span | None = None
    pauses: Items[Pause] = ()
    pause_order: Items[Name] | None = None
    activities: Items[Name] | None = None
    change_needs_pause: StrictBool = False
    change_cost: Cost = 0.0
    change_cost_at_pause: Cost | None = None
    time_per_activity: dict[Name, Span] = {}  # noqa: RUF012 - pydantic copies defaults
    most_on_one_activity: Duration | None = None
    cost: Cost = 0.0
    counts_as: Duration | None = None
    count: Count | None = None
    language: LanguageField | None = None
    accept: Callable[[Shift], bool] | None = None

    @model_validator(mode="after")
    def _check_pauses(self) -> Self:
        names = [pause.name for pause in self.pauses]
        require_distinct(names, "pauses")
        for name in self.pause_order or ():
            if name not in names:
                hint = suggestion(name, names) if names else "the type has none"
                raise InputError(f"{name!r} is not a pause of this type; {hint}", "pause_order")
        return self


def cost_of_change_at_pause(rules: ShiftType) -> float:
    """Where every change needs a pause, `change_cost` can only mean the changes at a pause."""
    if rules.change_cost_at_pause is not None:
        return rules.change_cost_at_pause
    return rules.change_cost if rules.change_needs_pause else 0.0


def activity_time_limits(
    rules: ShiftType, activities: Sequence[str], clock: Clock
) -> dict[str, tuple[int, int]]:
    """Least and most periods per shift, for each activity that has a limit."""
    cap = clock.span((0, rules.most_on_one_activity))[1] if len(activities) > 1 else UNLIMITED
    limits = {}
    for name in activities:
        least, most = clock.span(rules.time_per_activity.get(name))
        if least > 0 or min(most, cap) < UNLIMITED:
            limits[name] = (least, min(most, cap))
    return limits


def longest_shift(rules: ShiftType, clock: Clock) -> int:
    """A length that no shift of the type exceeds."""
    work = clock.span(rules.work)[1]
    stretches = 1 + sum(count_limits(pause.count)[1] for pause in rules.pauses)
    work = min(work, stretches * clock.span(rules.between_pauses)[1])
    return min(clock.periods, clock.span(rules.length)[1], work + _paused(rules, clock)[1])


def shortest_shift(rules: ShiftType, clock: Clock) -> int:
    """A length that no shift of the type falls short of."""
    return max(clock.span(rules.length)[0], _least_work(rules, clock) + _paused(rules, clock)[0])


def work_limits(rules: ShiftType, clock: Clock) -> tuple[int, int]:
    """Bounds on the work in a shift of the type. They cross if there is no such shift."""
    least, most = _paused(rules, clock)
    return (
        max(_least_work(rules, clock), clock.span(rules.length)[0] - most),
        min(clock.span(rules.work)[1], longest_shift(rules, clock) - least),
    )


def _least_work(rules: ShiftType, clock: Clock) -> int:
    blocks = 1 + sum(count_limits(pause.count)[0] for pause in rules.pauses)
    block = max(1, clock.span(rules.between_pauses)[0], clock.span(rules.stretch)[0])
    return max(clock.span(rules.work)[0], blocks * block)


def _paused(rules: ShiftType, clock: Clock) -> tuple[int, int]:
    """Bounds on the time in a shift's pauses."""
    least = most = 0
    for pause in rules.pauses:
        count, each = count_limits(pause.count), clock.span(pause.length)
        least += max(clock.span(pause.total)[0], count[0] * max(each[0], 1))
        most += min(clock.span(pause.total)[1], count[1] * each[1])
    return least, most


def bound_language(
    rules: ShiftType, activities: Sequence[str], clock: Clock
) -> Machine | Definitions | None:
    """The type's language, if it has one, for these activities."""
    if rules.language is None:
        return None
    pauses = tuple(pause.name for pause in rules.pauses)
    with at("language"):
        return bind(rules.language, tuple(activities), pauses, clock)


def validate_in_problem(rules: ShiftType, activities: Sequence[str], clock: Clock) -> None:
    """Refuse what can be judged only beside the activities and the length of a period."""
    for field in ("work", "length", "stretch", "between_pauses"):
        with at(field):
            clock.span(getattr(rules, field))
    for pause in rules.pauses:
        place = f"pauses[{pause.name!r}]"
        if pause.name in activities:
            raise InputError("a pause cannot have the name of an activity", place)
        for field in ("length", "total", "after_start"):
            with at(f"{place}.{field}"):
                clock.span(getattr(pause, field))
    for field in ("activities", "time_per_activity"):
        for name in getattr(rules, field) or ():
            if name not in activities:
                raise InputError(
                    f"{name!r} is not an activity; {suggestion(name, activities)}", field
                )
    for name, limits in rules.time_per_activity.items():
        with at(f"time_per_activity.{name}"):
            clock.span(limits)
    bound_language(rules, activities, clock)
