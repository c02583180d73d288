"""Rules across a person's days, and across people, as a planner writes them."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import PlainSerializer, PlainValidator, model_validator

from .errors import InputError
from .fields import Cost, Count, Duration, Items, Name, Span, Whole, count_limits
from .frozen import Frozen, at
from .languages.parsing import parse_pattern
from .replan import Shifts
from .timeline import Days, Times

_ROLLING = re.compile(r"([1-9]\d{0,3}) (day|week)s?")
_FILTERS = ("shift_types", "days", "during")

# What a rule can be about, and the keys that may go with each, beside `cost`.
SUBJECTS = {
    "work": ("per", "activities", *_FILTERS),
    "shifts": ("per", *_FILTERS),
    "weekends": ("per", "shift_types", "days"),
    "days_in_a_row": ("shift_types",),
    "days_off_in_a_row": (),
    "weekly_days_off": (),
    "not_followed_by": ("shift_types", "for_days"),
    "rest": ("shift_types",),
    "weekly_rest": (),
    "same_type": ("per",),
    "starts_within": ("per",),
    "pattern": (),
}


def rolling_days(per: str | None) -> int | None:
    """The length of a window that may begin on any day, such as `"4 weeks"`."""
    match = _ROLLING.fullmatch(per or "")
    return int(match[1]) * (7 if match[2] == "week" else 1) if match else None


def window_days(per: str | None) -> int | None:
    """The length of any window but the horizon."""
    return {"day": 1, "week": 7}.get(str(per)) or rolling_days(per)


def _per(value: Any) -> str:
    if value in ("day", "week", "horizon") or (isinstance(value, str) and rolling_days(value)):
        return str(value)
    raise InputError(
        f'must be "day", "week", "horizon", or so many in a row, as in "7 days" or "4 weeks"; '
        f"not {value!r:.60}"
    )


Per = Annotated[str, PlainValidator(_per), PlainSerializer(lambda value: value)]


class Rule(Frozen):
    """One rule on a person's days. It has one subject: a field from `work` to `pattern`.

    The fields after those narrow it down. It is hard, unless it has a `cost` for each hour, shift
    or day by which it is broken. docs/contracts.md explains each field.
    """

    work: Span | None = None
    shifts: Count | None = None
    weekends: Count | None = None
    days_in_a_row: Count | None = None
    days_off_in_a_row: Count | None = None
    weekly_days_off: Whole | None = None
    not_followed_by: Items[Name] | None = None
    rest: Duration | None = None
    weekly_rest: Duration | None = None
    same_type: Literal[True] | None = None
    starts_within: Duration | None = None
    pattern: str | None = None

    per: Per | None = None
    shift_types: Items[Name] | None = None
    activities: Items[Name] | None = None
    days: Days | None = None
    during: Times | None = None
    for_days: Whole | None = None
    cost: Cost | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key in type(self).model_fields if getattr(self, key) is not None]
        subjects = [key for key in given if key in SUBJECTS]
        if not subjects:
            raise InputError(f"says nothing; give one of {', '.join(SUBJECTS)}")
        if len(subjects) > 1:
            raise InputError(f"cannot go with `{subjects[0]}`; write a rule for each", subjects[1])
        subject = subjects[0]
        for key in given:
            if key not in (subject, "cost", *SUBJECTS[subject]):
                raise InputError(f"does not apply to a rule on `{subject}`", key)
        _require_some(self, (*_FILTERS, "activities", "not_followed_by"))
        if subject in ("same_type", "starts_within") and self.per not in (None, "week", "horizon"):
            raise InputError(f'must be "week" or "horizon" for `{subject}`', "per")
        if subject == "weekends" and self.per is not None and "day" in self.per:
            raise InputError('weekends are counted in weeks, as in "4 weeks"', "per")
        if self.for_days == 0:
            raise InputError("must be at least 1", "for_days")
        with at(subject):
            self._check_value(subject, getattr(self, subject))
        return self

    def _check_value(self, subject: str, value: Any) -> None:
        if subject == "pattern":
            parse_pattern(value)
        elif subject == "weekly_days_off" and not 1 <= value <= 7:
            raise InputError(f"must be from 1 to 7, not {value}")
        elif subject.endswith("in_a_row") and count_limits(value)[1] == 0:
            raise InputError("the most must be at least 1")
        elif subject in ("shifts", "weekends"):
            days = window_days(self.per)
            room = days and (days if subject == "shifts" else days // 7)
            if room and (least := count_limits(value)[0]) > room:
                raise InputError(f"the least, {least}, is above the {room} that can fit")


def subject_of(rule: Rule) -> str:
    return next(key for key in SUBJECTS if getattr(rule, key) is not None)


class Fairness(Frozen):
    """Hours of `work`, or `shifts`, are shared out in proportion to people's contracts.

    Each hour or shift by which someone misses their share has a `cost`. `among` names employees
    and contracts. The other fields say what counts, as in a `Rule`.
    """

    of: Literal["work", "shifts"]
    cost: Cost
    among: Items[Name] | None = None
    shift_types: Items[Name] | None = None
    activities: Items[Name] | None = None
    days: Days | None = None
    during: Times | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_some(self, (*_FILTERS, "activities", "among"))
        if self.of == "shifts" and self.activities is not None:
            raise InputError('applies only where `of` is "work"', "activities")
        return self


class History(Frozen):
    """The schedule before this one. Its period 0 lay so many `periods` before this horizon's."""

    shifts: Shifts
    periods: Whole


def _require_some(item: Frozen, keys: tuple[str, ...]) -> None:
    for key in keys:
        if getattr(item, key, None) == ():
            raise InputError("is empty, so it would match nothing", key)
