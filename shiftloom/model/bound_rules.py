"""A person's rules in the problem's own terms: seconds, periods and working days.

In all of them, a `cost` of None makes the rule hard, and `types` of None means every type.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, NamedTuple

from .clock import DAY, UNLIMITED, Clock, duration_seconds, duration_text
from .days import PersonDays, Window
from .errors import InputError, require_among, suggestion
from .fields import count_limits
from .frozen import at
from .languages.expressions import (
    ANY_ACTIVITY,
    Chain,
    Choice,
    Expression,
    OneOf,
    Repeat,
    Written,
)
from .languages.parsing import error_at, parse_pattern
from .measure import Measure, measure_of
from .rule import Rule, subject_of, window_days
from .schedule import Shift
from .shift_type import ShiftType

NO_MOST = 1 << 60  # seconds of work can pass `UNLIMITED`
DAY_OFF, OTHER_TYPE = "", " "  # as symbols of a pattern; no type can have these names

Types = frozenset[str] | None


class Quota(NamedTuple):
    """From `least` to `most` in some days, of which the history has used `past`."""

    days: range
    least: int
    most: int
    past: int

    @property
    def left(self) -> tuple[int, int]:
        """The range for the days to be planned. What the history broke is not held against them."""
        return max(self.least - self.past, 0), max(self.most - self.past, 0)


@dataclass(frozen=True, eq=False)
class BoundRule:
    rule: Rule

    @property
    def cost(self) -> float | None:
        return self.rule.cost

    @property
    def types(self) -> Types:
        return None if self.rule.shift_types is None else frozenset(self.rule.shift_types)

    def counts(self, shift: Shift | None) -> bool:
        types = self.rule.shift_types
        return shift is not None and (types is None or shift.type in types)


@dataclass(frozen=True, eq=False)
class Amount(BoundRule):
    measure: Measure
    quotas: tuple[Quota, ...]

    @property
    def counts_all(self) -> bool:
        rule = self.rule
        return not (rule.shift_types or rule.activities or rule.days or rule.during)

    @property
    def is_all_work(self) -> bool:
        return self.measure.of_work and self.counts_all

    def most_in_all(self, days: range) -> int:
        """What windows that cover the days allow together."""
        covered, total = days.start, 0
        for quota, following in zip_longest(self.quotas, self.quotas[1:]):
            if following is None or following.days.start > covered:
                covered, total = quota.days.stop, total + quota.left[1]
        return total if self.quotas else NO_MOST


@dataclass(frozen=True, eq=False)
class Weekends(BoundRule):
    """`weekends` are the open days of each that the history has not already worked. The `days` of
    a quota are places among them; on a cycle they count on past the last."""

    weekends: tuple[tuple[int, ...], ...]
    quotas: tuple[Quota, ...]


@dataclass(frozen=True, eq=False)
class Runs(BoundRule):
    """Of days worked or, if `off`, of days off."""

    off: bool
    least: int
    most: int

    def goes_on(self, shift: Shift | None) -> bool:
        return self.counts(shift) != self.off


@dataclass(frozen=True, eq=False)
class WeeklyDaysOff(BoundRule):
    least: int


@dataclass(frozen=True, eq=False)
class Succession(BoundRule):
    barred: frozenset[str | None]
    days: int


@dataclass(frozen=True, eq=False)
class Rest(BoundRule):
    periods: int


@dataclass(frozen=True, eq=False)
class WeeklyRest(BoundRule):
    periods: int


@dataclass(frozen=True, eq=False)
class Steady(BoundRule):
    """In each window, all shifts have one type or, with `seconds`, start within so long."""

    seconds: int | None
    windows: tuple[Window, ...]


@dataclass(frozen=True, eq=False)
class DayPattern(BoundRule):
    expression: Expression
    names: frozenset[str]

    def symbol(self, shift: Shift | None) -> str:
        if shift is None:
            return DAY_OFF
        return str(shift.type) if shift.type in self.names else OTHER_TYPE


def bind_rule(
    rule: Rule, days: PersonDays, shift_types: Sequence[ShiftType], jobs: Sequence[str]
) -> BoundRule:
    """Raises `InputError` for whatever does not fit the problem."""
    names, clock = [rules.name for rules in shift_types], days.timeline.clock
    for key in ("shift_types", "not_followed_by"):
        require_among(getattr(rule, key), names, "a shift type", key)
    require_among(rule.activities, jobs, "an activity or a task", "activities")
    value = getattr(rule, subject := subject_of(rule))
    if subject in ("work", "shifts"):
        back = 0 if days.cyclic else -min(days.timeline.day_begins(days.known), 0)
        return _amount(
            rule, measure_of(rule, subject == "work", days.timeline, shift_types, back), days
        )
    with at(subject):
        match subject:
            case "weekends":
                return _weekends(rule, days)
            case "days_in_a_row" | "days_off_in_a_row":
                return Runs(rule, subject == "days_off_in_a_row", *count_limits(value))
            case "weekly_days_off":
                return WeeklyDaysOff(rule, value)
            case "not_followed_by":
                return Succession(rule, frozenset(value), rule.for_days or 1)
            case "rest":
                return Rest(rule, clock.span((value, None))[0])
            case "weekly_rest":
                if not DAY <= _seconds(value, clock) <= 7 * DAY:
                    raise InputError(f"must be from 24h to 168h, not {value}")
                return WeeklyRest(rule, clock.span((value, None))[0])
            case "same_type" | "starts_within":
                seconds = None if subject == "same_type" else _seconds(value, clock)
                return Steady(rule, seconds, tuple(days.windows(rule.per or "week")))
        return DayPattern(rule, _resolved(parse_pattern(value), names), frozenset(names))


def require_agreement(rules: Sequence[BoundRule]) -> None:
    """Refuse hard rules that set ranges on the very same thing, with no value in common."""
    ranges: dict[Hashable, list[tuple[int, int, int]]] = defaultdict(list)
    for place, bound in enumerate(rules):
        rule, subject = bound.rule, subject_of(bound.rule)
        if rule.cost is None and isinstance(bound, Amount | Weekends | Runs):
            key = subject, rule.per, bound.types, rule.activities, rule.days, rule.during
            given = getattr(rule, subject)
            limits = (
                _limits(rule, bound.measure.clock)
                if isinstance(bound, Amount)
                else count_limits(given)
            )
            ranges[key].append((*limits, place))
    for same in ranges.values():
        (least, _, one), (_, most, other) = max(same), min(same, key=lambda limits: limits[1])
        if least > most:
            raise InputError(f"its most is below the least of rules[{one}]", f"rules[{other}]")


def _limits(rule: Rule, clock: Clock) -> tuple[int, int]:
    """Of an amount, in seconds or shifts."""
    given: Any = rule.work or rule.shifts
    low, high = (_seconds(end, clock) if rule.work and end else end for end in given)
    return low or 0, NO_MOST if high is None else high


def _seconds(duration: int | str, clock: Clock) -> int:
    return duration_seconds(duration) if isinstance(duration, str) else duration * clock.seconds


def _amount(rule: Rule, measure: Measure, days: PersonDays) -> Amount:
    least, most = _limits(rule, measure.clock)
    if least > most:
        cause = f"the least, {duration_text(least)}, is above the most, {duration_text(most)}"
        raise InputError(cause, "work")
    planned, quotas = days.timeline.day_begins(days.open.start), []
    for window, whole in days.windows(rule.per):
        periods = days.periods(window)
        if measure.counts_in(range(max(periods.start, planned), periods.stop)):
            past = 0 if rule.per in (None, "horizon") else measure.of(days.past, periods)
            quotas.append(Quota(window, least * whole, most, past))
    return Amount(rule, measure, tuple(quotas))


def _weekends(rule: Rule, days: PersonDays) -> Weekends:
    named = days.timeline.named_days(rule.days or ("Sat", "Sun"), days.known)
    length = (window_days(rule.per) or 0) // 7
    worked = {day for day, shift in days.past_by_day.items() if BoundRule(rule).counts(shift)}
    weeks: dict[range, list[int]] = {}
    for day in range(days.known if length and not days.cyclic else days.open.start, days.open.stop):
        if days.folded(day) in named:
            weeks.setdefault(days.week_of(day), []).append(day)
    past = [not worked.isdisjoint(own) for own in weeks.values()]
    weekends = tuple(
        tuple(day for day in own if day in days.open and not is_past)
        for own, is_past in zip(weeks.values(), past, strict=True)
    )
    count, (least, most) = len(weeks), count_limits(rule.weekends)
    most = NO_MOST if most == UNLIMITED else most
    if not length or not count or (length > count and not days.cyclic):
        return Weekends(
            rule, weekends, (Quota(range(count), least * (not length), most, sum(past)),)
        )
    firsts = range((count if length % count else 1) if days.cyclic else count - length + 1)
    windows = [range(first, first + length) for first in firsts]
    quotas = [
        Quota(window, least, most, sum(past[place % count] for place in window))
        for window in windows
        if any(weekends[place % count] for place in window)
    ]
    return Weekends(rule, weekends, tuple(quotas))


def _resolved(expression: Expression, types: Sequence[str]) -> Expression:
    if isinstance(expression, Written):
        meanings = {"off": [DAY_OFF], "work": [*types, OTHER_TYPE]}
        meanings |= {ANY_ACTIVITY: meanings["work"]} | {name: [name] for name in types}
        if (name := expression.text) not in meanings:
            hint = suggestion(name, [*types, "work", "off"])
            raise error_at(expression.position, f"{name!r:.60} is not a shift type; {hint}")
        return OneOf(frozenset(meanings[name]))
    if isinstance(expression, Chain | Choice):
        return type(expression)(tuple(_resolved(part, types) for part in expression.parts))
    assert isinstance(expression, Repeat)
    return replace(expression, part=_resolved(expression.part, types))
