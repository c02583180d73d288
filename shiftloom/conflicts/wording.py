"""Requirements in the planner's words."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.clock import Clock
from ..model.kept import Kept, shift_text
from ..model.opening_hours import hours_text
from ..model.presence import presence_text
from ..model.problem import Problem, clock_of, people_of
from ..model.rule import subject_of
from ..model.shift_check import window_text
from ..model.step_rule import rule_name
from ..presolve.phrases import times_text
from .requirements import Requirement
from .rule_wording import form_of, rule_sentence

# Each sentence has the form in which its field's value is written.
_SENTENCES = {
    ("problem", "staff"): ("plain", "there may be at most {value} in all"),
    ("problem", "open"): ("times", "the opening hours are {value}"),
    ("activities", "closed"): ("times", "{name} is closed {value}"),
    ("activities", "stretch"): ("span", "a stretch of {name} must last {value}"),
    ("shift_types", "work"): ("span", "each {name} shift must have {value} of work"),
    ("shift_types", "length"): ("span", "each {name} shift must last {value}"),
    ("shift_types", "start"): ("window", "each {name} shift must start {value}"),
    ("shift_types", "end"): ("window", "each {name} shift must end {value}"),
    ("shift_types", "stretch"): ("span", "each stretch of work in {name} shifts must last {value}"),
    ("shift_types", "between_pauses"): (
        "span",
        "work without a pause in {name} shifts must last {value}",
    ),
    ("shift_types", "pause_order"): ("names", "pauses in {name} shifts come in the order {value}"),
    ("shift_types", "activities"): ("names", "{name} shifts may work only {value}"),
    ("shift_types", "change_needs_pause"): (
        "plain",
        "{name} shifts change activity only at a pause",
    ),
    ("shift_types", "time_per_activity"): (
        "span",
        "each {name} shift must spend {value} on {detail}",
    ),
    ("shift_types", "most_on_one_activity"): (
        "duration",
        "each {name} shift may spend at most {value} on one activity",
    ),
    ("shift_types", "count"): ("count", "the number of {name} shifts must be {value}"),
    ("shift_types", "language"): ("plain", "each {name} shift must fit the type's language"),
    ("shift_types", "accept"): ("plain", "each {name} shift must pass the type's accept function"),
    ("shift_types", "step_rules"): ("plain", "each {name} shift must obey the rule {value}"),
    ("shift_types", "start_grid"): ("duration", "{name} shifts start on a grid of {value}"),
    ("shift_types", "end_grid"): ("duration", "{name} shifts end on a grid of {value}"),
    ("shift_types", "days"): ("names", "{name} shifts start only on these days: {value}"),
    ("shift_types", "except_days"): ("names", "no {name} shift starts on these days: {value}"),
    ("shift_types", "most_activities"): (
        "plain",
        "the most different activities in each {name} shift is {value}",
    ),
    ("pauses", "count"): ("count", "each {name} shift must take {detail} {value} times"),
    ("pauses", "length"): ("span", "{detail} in {name} shifts must last {value}"),
    ("pauses", "total"): ("span", "{detail} in each {name} shift must add up to {value}"),
    ("pauses", "window"): ("window", "{detail} in {name} shifts must start {value}"),
    ("pauses", "after_start"): ("span", "{detail} must start {value} into each {name} shift"),
    ("employees", "must_work"): ("plain", "{name} must work"),
    ("employees", "shifts"): ("count", "the number of shifts of {name} must be {value}"),
    ("employees", "total_work"): ("span", "{name} must work {value} in all"),
    ("employees", "min_rest"): ("duration", "{name} must rest at least {value} between shifts"),
    ("employees", "most_days_in_a_row"): ("plain", "the most days in a row for {name} is {value}"),
    ("employees", "skills"): ("names", "the skills of {name} are {value}"),
    ("employees", "shift_types"): ("names", "the shift types of {name} are {value}"),
    ("employees", "available"): ("times", "{name} is available only {value}"),
    ("employees", "unavailable"): ("times", "{name} is not available {value}"),
    ("employees", "days_off"): ("names", "the days off of {name} are {value}"),
    ("employees", "pieces"): ("times", "{name} works the fixed pieces {value}"),
    ("tasks", "miss_cost"): ("duration", "the task {name}, which takes {value}, must be done"),
    ("tasks", "window"): ("interval", "the task {name} must be done {value}"),
    ("tasks", "skill"): ("plain", "the task {name} needs the skill {value}"),
    ("tasks", "after"): ("plain", "the task {name} must follow {detail}"),
}


def sentences(problem: Problem, requirements: Sequence[Requirement]) -> list[str]:
    """Limits on cover that differ only in their periods share a sentence."""
    periods = clock_of(problem).periods
    on_cover: dict[tuple[int, str, int], Any] = defaultdict(lambda: np.zeros(periods, dtype=bool))
    others = []
    for requirement in requirements:
        _, index, field, detail = requirement
        if field in ("min_cover", "max_cover"):
            people = np.broadcast_to(getattr(problem.activities[index], field), periods)[detail]
            on_cover[index, field, int(people)][detail] = True
        else:
            others.append(_sentence(problem, requirement))
    words = {"min_cover": "needs at least", "max_cover": "may have at most"}
    return [
        f"{problem.activities[index].name} {words[field]} {people} at work "
        + times_text(problem, flags)
        for (index, field, people), flags in on_cover.items()
    ] + others


def _sentence(problem: Problem, requirement: Requirement) -> str:
    part, index, field, detail = requirement
    clock = clock_of(problem)
    if part == "presence":
        return presence_text(problem.presence[index])
    if part == "replan":
        assert problem.replan is not None
        if field == "before":
            return f"nothing may change before {clock.label(Kept.of(problem).before)}"
        return f"{shift_text(problem, list(problem.replan.pinned)[index])} is pinned"
    if field == "history":
        return "rest, runs and amounts carry over from the history"
    owner: Any = problem
    if part == "employees":
        owner = people_of(problem)[index]
        if field == "rules":
            rule = owner.rules[detail]
            text = _written(form_of(rule), getattr(rule, subject_of(rule)), clock)
            return rule_sentence(owner.name, rule, text, clock)
    elif part != "problem":
        owner = getattr(problem, "shift_types" if part == "pauses" else part)[index]
    value = getattr(owner.pauses[detail] if part == "pauses" else owner, field)
    if part == "pauses":
        detail = owner.pauses[detail].name
    elif field == "time_per_activity":
        value = value[detail]
    elif field == "step_rules":
        value = rule_name(value[detail])
    elif field == "staff":
        value = f"{value} shift" + "s" * (value != 1)
    elif field == "miss_cost":
        value = owner.length
    form, text = _SENTENCES[part, field]
    sentence = text.format(name=owner.name, value=_written(form, value, clock), detail=detail)
    return (
        sentence.replace(" 1 times", " once") if (part, field) == ("pauses", "count") else sentence
    )


def _written(form: str, value: Any, clock: Clock) -> str:
    if form == "duration":
        return clock.duration(value) if isinstance(value, int) else str(value)
    if form in ("span", "count"):
        each = "duration" if form == "span" else "plain"
        low, high = (None if end is None else _written(each, end, clock) for end in value)
        if low is None or high is None:
            return f"at most {high}" if low is None else f"at least {low}"
        return low if low == high else f"from {low} to {high}"
    if form == "window":
        return window_text(value, clock)
    if form == "interval":
        low, high = (clock.label(end) if isinstance(end, int) else end for end in value)
        return f"from {low} to {high}"
    if form == "times":
        return hours_text(value, clock)
    if form == "names":
        return ", ".join(map(str, value)) or "none"
    return str(value)
