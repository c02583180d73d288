"""A rule across days as a sentence."""

import re

from ..model.clock import Clock
from ..model.rule import Rule, subject_of
from ..model.rule_words import joined_by_or, narrowing

# Each sentence has the form in which its subject's value is written.
_SENTENCES = {
    "work": ("span", "must work {value}{narrowed} {per}"),
    "shifts": ("count", "must work {value} shifts{narrowed} {per}"),
    "weekends": ("count", "must work {value} weekends{narrowed} {per}"),
    "days_in_a_row": ("count", "must work {value} days in a row{narrowed} at a time"),
    "days_off_in_a_row": ("count", "must have {value} days off in a row at a time"),
    "weekly_days_off": ("plain", "must have {value} days off in a row each week"),
    "not_followed_by": ("plain", "may not work {barred} {soon} {after}"),
    "rest": ("duration", "must rest at least {value} {after}"),
    "weekly_rest": ("duration", "must rest {value} at a time each week"),
    "same_type": ("plain", "must keep to one shift type {steady}"),
    "starts_within": ("duration", "must keep their starts within {value} of each other {steady}"),
    "pattern": ("plain", "must follow the pattern '{value}'"),
}
_WINDOWS = {None: "in all", "horizon": "in all", "day": "each day", "week": "each week"}


def form_of(rule: Rule) -> str:
    return _SENTENCES[subject_of(rule)][0]


def rule_sentence(name: str, rule: Rule, value: str, clock: Clock) -> str:
    days = rule.for_days or 1
    text = _SENTENCES[subject_of(rule)][1].format(
        value=value,
        narrowed=narrowing(rule, clock),
        per=_WINDOWS.get(rule.per, f"in any {rule.per} in a row"),
        steady="throughout" if rule.per == "horizon" else "each week",
        barred=joined_by_or(rule.not_followed_by or ()),
        soon="on the day" if days == 1 else f"in the {days} days",
        after=f"after {joined_by_or(rule.shift_types)}" if rule.shift_types else "after any shift",
    )
    return f"{name} " + re.sub(r"\b1 (shift|weekend|day)s\b", r"1 \1", text)
