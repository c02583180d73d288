"""The changes of a re-plan in words that the staff can read, so with no pay and no costs."""

from collections import Counter
from collections.abc import Iterator

from ..model.schedule import Segment, Shift
from .changes import Change
from .grid import role_and_pause_phrases
from .summary import Rows
from .view import View
from .wording import counted, day_name, has_days, hours_text, shift_span, spell_spans, times


def change_summary(view: View) -> str:
    """Such as `2 shifts changed and 1 cancelled, for 3 people; 37 unchanged.`"""
    if not (changes := view.changes):
        return "Nothing has changed."
    kinds = Counter(change.kind for change in changes)
    (first, count), *others = [(k, kinds[k]) for k in ("changed", "new", "cancelled") if kinds[k]]
    parts = [f"{counted(count, 'shift')} {first}", *(f"{n:,} {kind}" for kind, n in others)]
    text = " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
    if people := len({change.employee for change in changes} - {None}):
        text += f", for {people:,} {'person' if people == 1 else 'people'}"
    return f"{text}; {len(view.shifts) - kinds['changed'] - kinds['new']:,} unchanged."


def change_rows(view: View) -> Rows:
    """The first row holds the headings. Equal changes to anonymous shifts share a row."""
    named, dated = bool(view.problem.employees), has_days(view.problem)
    rows = [[*["Person"] * named, *["Day"] * dated, "Change", "Was", "Now", "Hours"]]
    for change, copies in _counted(view):
        who = [change.employee or "(no name)"] * named
        when = [day_name(view.problem, change.day)] * dated
        shifts = (shift_words(view, shift) for shift in (change.was, change.now))
        hours = _signed(copies * hours_gained(view, change))
        rows.append([*who, *when, times(copies) + _what(view, change), *shifts, hours])
    return rows


def change_lines(view: View) -> Iterator[str]:
    """A sentence for each row, which tells only what differs."""
    for change, copies in _counted(view):
        day = day_name(view.problem, change.day) if has_days(view.problem) else None
        head = ", ".join(filter(None, (change.employee, day)))
        was, now = (shift_words(view, shift) for shift in (change.was, change.now))
        if change.was and change.now:
            spans = [shift_span(view.problem, shift) for shift in (change.was, change.now)]
            body = f"{spans[0]} is now {now}" if spans[0] != spans[1] else f"{was} is now {now}"
            body += f" ({_what(view, change)})" * (was == now)
        else:
            body = f"{was or now} is {change.kind}"
        yield f"{head}: " * bool(head) + f"{times(copies)}{body}."


def shift_words(view: View, shift: Shift | None) -> str:
    """Such as `09:00-17:00 till, 14:00 floor, 12:00-12:30 lunch`."""
    if shift is None:
        return ""
    phrases = role_and_pause_phrases(view, shift)
    return f"{shift_span(view.problem, shift)} {', '.join(phrase.text for phrase in phrases)}"


def aspects(view: View, change: Change) -> list[str]:
    """What differs in a changed shift: its `hours`, `activities`, `pauses` or `type`."""
    if (was := change.was) is None or (now := change.now) is None:
        return []

    def pauses(shift: Shift) -> list[Segment]:
        on_duty = (run for run in shift.segments if run.activity not in view.off_duty)
        return [run for run in on_duty if view.is_pause(run.activity)]

    def jobs(shift: Shift) -> dict[int, str]:
        work = (run for run in shift.segments if not view.is_pause(run.activity))
        return {t: run.activity for run in work for t in range(run.start, run.end)}

    before, after = jobs(was), jobs(now)
    differs = {
        "hours": spell_spans(view.problem, was) != spell_spans(view.problem, now),
        "activities": set(before.values()) != set(after.values())
        or any(after.get(t, job) != job for t, job in before.items()),
        "pauses": pauses(was) != pauses(now),
        "type": was.type != now.type,
    }
    return [aspect for aspect, holds in differs.items() if holds]


def hours_gained(view: View, change: Change) -> float:
    was, now = (view.hours_worked(filter(None, [shift])) for shift in (change.was, change.now))
    return round(now - was, 9)


def _what(view: View, change: Change) -> str:
    return f"other {', '.join(own)}" if (own := aspects(view, change)) else change.kind


def _counted(view: View) -> Iterator[tuple[Change, int]]:
    return iter(Counter(change._replace(number=None) for change in view.changes or ()).items())


def _signed(hours: float) -> str:
    return "+" * (hours > 0) + hours_text(hours) if hours else ""
