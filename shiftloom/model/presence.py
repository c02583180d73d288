"""A skill that must be among the people present."""

from collections.abc import Collection, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from .errors import InputError, suggestion
from .fields import Items, Name, People
from .frozen import Frozen, at
from .timeline import Timeline, Times


class Presence(Frozen):
    """Whenever anyone is present, at least one of those present has the skill.

    With `least`, so many who have it are present, whether or not anyone else is. People are
    present from the start of a shift to its end, except in a pause that is off duty. With
    `activities`, only those at work on one of them count. The rule holds `during` those times.
    """

    skill: Name
    least: People | None = None
    activities: Items[Name] | None = None
    during: Times | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.least == 0:
            raise InputError("must be at least 1", "least")
        if self.activities == ():
            raise InputError("names no activity; leave it out to count everyone", "activities")
        return self


def has_skill(skills: Collection[str] | None, rule: Presence) -> bool:
    """A person who lists no skills has them all."""
    return skills is None or rule.skill in skills


def periods_of(rule: Presence, timeline: Timeline) -> NDArray[np.bool_]:
    if rule.during is None:
        return np.ones(timeline.clock.periods, dtype=bool)
    return timeline.inside(rule.during, wholly=False)


def whereabouts(rule: Presence) -> str:
    return "present" if rule.activities is None else f"on {' or '.join(rule.activities)}"


def presence_text(rule: Presence) -> str:
    where, skill = whereabouts(rule), f"the skill {rule.skill}"
    times = ", ".join(f"from {low} to {high}" for low, high in rule.during or ())
    if rule.least is None:
        return f"at least one of those {where} must have {skill} {times}".strip()
    return f"at least {rule.least} with {skill} must be {where} {times or 'throughout'}"


def validate_presence(
    rules: Sequence[Presence],
    jobs: Sequence[str],
    everyones_skills: Sequence[Collection[str] | None],
    timeline: Timeline,
) -> None:
    """A problem may have no employees yet, since a staff list is read after it."""
    for place, rule in enumerate(rules):
        with at(f"presence[{place}]"):
            for name in rule.activities or ():
                if name not in jobs:
                    cause = f"{name!r} is not an activity or a task; {suggestion(name, jobs)}"
                    raise InputError(cause, "activities")
            with at("during"):
                periods_of(rule, timeline)
            if everyones_skills and not any(has_skill(own, rule) for own in everyones_skills):
                known = dict.fromkeys(skill for own in everyones_skills for skill in own or ())
                hint = suggestion(rule.skill, known or jobs)
                raise InputError(f"no employee has {rule.skill!r}; {hint}", "skill")
