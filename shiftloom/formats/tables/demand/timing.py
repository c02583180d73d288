"""The records of a table, placed on one line of time."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from ....model.clock import DAY, duration_text, time_text
from ....model.errors import InputError
from ..time_cells import When
from .context import Context
from .days import Calendar, number_days
from .records import Record

_NOON, _HOUR = DAY // 2, 3600

Span = tuple[int, int]


@dataclass(frozen=True)
class Timing:
    """`spans` has each record's start and end, as moments of the `calendar`."""

    spans: list[Span]
    calendar: Calendar


def place_in_time(records: list[Record], context: Context) -> Timing:
    if zone := next((record.when.zone for record in records if record.when.zone), ""):
        context.note(
            f"Times were read as written; the time zone {zone.strip().upper()} was not applied."
        )
    days, calendar = number_days(records, context)
    whens = _with_afternoons(records, days, context)
    moments = _past_midnight(days, whens, calendar, context)
    lengths = [None if when.end is None else _length(when) for when in whens]
    step = _step(records, moments, lengths, calendar)
    spans = [
        (moment - step, moment)
        if length is None and record.layout.times_end
        else (moment, moment + (length or step))
        for record, moment, length in zip(records, moments, lengths, strict=True)
    ]
    if any(length is None for length in lengths):
        _note_ends(records, whens, step, context)
    if before := min(spans)[0] // DAY:
        spans = [(start - before * DAY, end - before * DAY) for start, end in spans]
    if not calendar.has_days and max(end for _, end in spans) - min(spans)[0] > DAY:
        raise InputError(
            "the times cover more than a day; each must be the start of its interval, "
            "and several days need a column of dates",
            records[spans.index(max(spans))].where,
        )
    return Timing(spans, calendar.moved(before))


def _with_afternoons(records: list[Record], days: list[int], context: Context) -> list[When]:
    """On a clock of twelve hours with no AM or PM, the afternoon begins where the times fall."""
    whens = [record.when for record in records]
    clocks = {time for when in whens for time in (when.start, when.end) if time is not None}
    if min(clocks) < _HOUR or max(clocks) >= _NOON + _HOUR or any(when.has_half for when in whens):
        return whens
    runs = defaultdict(list)
    for n, (record, day) in enumerate(zip(records, days, strict=True)):
        runs[day, record.activities].append(n)
    turns = {key: _turn([whens[n] for n in run]) for key, run in runs.items()}
    if not (mornings := [whens[runs[key][0]].start for key, turn in turns.items() if turn]):
        return whens
    for key, run in runs.items():
        turn = turns[key] or (0 if whens[run[0]].start < min(mornings) else len(run))
        for place, n in enumerate(run):
            start, end = whens[n].start + _NOON * (place >= turn), whens[n].end
            end = None if end is None else start + ((end - start) % _NOON or _NOON)
            whens[n] = whens[n]._replace(start=start, end=end)
    context.note("The times have no AM or PM; those after 12:00 were read as the afternoon.")
    return whens


def _turn(whens: list[When]) -> int:
    """The place of the first time after noon, if the times pass it; otherwise 0."""
    gaps = [after.start - before.start for before, after in pairwise(whens)]
    falls = [n for n, gap in enumerate(gaps) if gap < 0]
    if not falls:
        last = whens[-1]
        return len(whens) if last.end is not None and last.end < last.start else 0
    before, after = whens[falls[0]], whens[falls[0] + 1]
    follows = before.end == after.start or gaps[falls[0]] + _NOON <= max(2 * _HOUR, *gaps)
    return falls[0] + 1 if len(falls) == 1 and follows else 0


def _past_midnight(
    days: list[int], whens: list[When], calendar: Calendar, context: Context
) -> list[int]:
    """A day's rows go on into the next day if they pass midnight from one to the next."""
    orders: dict[int, dict[int, None]] = defaultdict(dict)
    for day, when in zip(days, whens, strict=True):
        if when.day == "" or calendar.date is None:  # a date in the same cell is meant exactly
            orders[day][when.start] = None
    firsts = {day: next(iter(order)) for day, order in orders.items() if _passes_midnight([*order])}
    if firsts and calendar.has_days:
        start = min(firsts) * DAY
        last = max(time for time in orders[min(firsts)] if time < firsts[min(firsts)])
        context.note(
            f"Rows after midnight belong to the night before: {calendar.label(start + last)} "
            f"was read as {calendar.label(start + DAY + last)}."
        )
    return [
        (day + (when.start < firsts.get(day, 0))) * DAY + when.start
        for day, when in zip(days, whens, strict=True)
    ]


def _passes_midnight(order: list[int]) -> bool:
    falls = [(before, after) for before, after in pairwise(order) if after < before]
    if len(falls) != 1 or order[-1] > order[0]:
        return False
    before, after = falls[0]
    # Otherwise the rows are only out of order, and the wider gap is the one at midnight.
    return after + DAY - before <= order[0] - order[-1]


def _length(when: When) -> int:
    """An end such as 09:14 or 09:14:59 is the last moment inside the interval."""
    length = ((when.end or 0) - when.start) % DAY or DAY
    return length + (1 if length % 60 == 59 else 60 if length % 300 == 240 else 0)


def _step(
    records: list[Record], moments: list[int], lengths: list[int | None], calendar: Calendar
) -> int:
    """How long a row lasts that does not say: as long as most do."""
    firsts = dict(zip(reversed(moments), reversed(records), strict=True))
    order = sorted(firsts)
    gaps = Counter(after - before for before, after in pairwise(order))
    if not (counts := Counter(filter(None, lengths)) or gaps):
        cause = "one time does not tell how long it lasts; write a range, such as 09:00-17:00"
        raise InputError(cause, records[0].where)
    step = min(counts, key=lambda length: (-counts[length], length))
    for before, after in pairwise(order) if None in lengths else ():
        if (after - before) % step:
            raise InputError(
                f"{calendar.label(after)} is out of step: rows are {duration_text(step)} apart, "
                f"and the one before it is {calendar.label(before)}. Rows of uneven length need "
                "their ends, as in 09:00-11:00",
                firsts[after].where,
            )
    return step


def _note_ends(records: list[Record], whens: list[When], step: int, context: Context) -> None:
    if context.options.times is not None:
        return
    starts = {when.start for when in whens}
    if records[0].layout.times_end:
        context.note("Each time was read as the end of its interval; if not, give --times start.")
    elif DAY in starts and min(starts) == step:
        context.note(
            f"The times run from {time_text(step)} to 24:00, and each was read as the start of its "
            "interval. If it is the end, give --times end."
        )
