"""The numbers of a table's records, gathered by activity and interval."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model.clock import DAY
from ....model.errors import InputError
from ....model.limits import MOST_ACTIVITIES, MOST_CELLS
from ..grid import folded, quoted
from ..number_cells import decimal_mark, read_amount
from ..words import likely_meant
from . import vocabulary as says
from .amounts import Series
from .context import Context
from .days import Calendar
from .handling import HandlingColumn
from .records import Record
from .timing import Span, Timing
from .totals import Figures, totals_among

_CLOSED, _EMPTY = -1.0, -2.0


@dataclass(frozen=True, eq=False)
class Curves:
    """Each array has a row for each of `names`, and a column for each of `spans`, in order.

    `amounts` are people or calls, and `handling` is in seconds, or 0 if the table gives none.
    `sources` has the place in `records` of each amount, or -1 if no record gives it.
    """

    names: list[str]
    spans: list[Span]
    calendar: Calendar
    amounts: Figures
    handling: Figures
    closed: NDArray[np.bool_]
    sources: NDArray[np.int64]
    records: list[Record]

    def place(self, activity: int, slot: int) -> str:
        record = self.records[self.sources[activity, slot]]
        names = [folded(name) for name in record.activities]
        column = record.series[names.index(folded(self.names[activity]))].column
        return record.layout.block.place(record.row, column)

    def only(self, rows: list[int]) -> "Curves":
        arrays = {
            key: getattr(self, key)[rows] for key in ("amounts", "handling", "closed", "sources")
        }
        return replace(self, names=[self.names[row] for row in rows], **arrays)


def gather(records: list[Record], timing: Timing, context: Context) -> Curves:
    names, spans = _wanted_names(records, context), sorted(set(timing.spans))
    if len(names) > MOST_ACTIVITIES or len(names) * len(spans) > MOST_CELLS:
        raise InputError(
            f"has {len(names):,} activities at {len(spans):,} times; the limits are "
            f"{MOST_ACTIVITIES} activities and {MOST_CELLS:,} pairs of activity and time"
        )
    shape, slots = (len(names), len(spans)), {span: slot for slot, span in enumerate(spans)}
    amounts, handling, sources = np.zeros(shape), np.zeros(shape), np.full(shape, -1)
    row_of = cache({folded(name): row for row, name in enumerate(names)}.get)
    rows_of = cache(lambda activities: [row_of(folded(name)) for name in activities])
    reader = _CellReader(records, context)
    for number, (record, span) in enumerate(zip(records, timing.spans, strict=True)):
        slot = slots[span]
        for row, series in zip(rows_of(record.activities), record.series, strict=True):
            if row is None:
                continue
            if sources[row, slot] >= 0:
                raise _repeated(names[row], records[sources[row, slot]], record, span, timing)
            sources[row, slot] = number
            amounts[row, slot] = amount = reader.amount(record, series)
            if series.handling and amount > 0:
                handling[row, slot] = reader.handling(record, series)
    _spread_closed_days(amounts, spans)
    given, closed = np.maximum(amounts, 0), amounts == _CLOSED
    curves = Curves(names, spans, timing.calendar, given, handling, closed, sources, records)
    _require_no_overlap(curves)
    totals = totals_among(names, given, context)
    kept = [row for row in range(len(names)) if row not in totals]
    curves = curves.only(kept)
    if len(empty := np.argwhere(amounts[kept].T == _EMPTY)):
        first = curves.place(empty[0][1], empty[0][0])
        context.note(f"Empty cells were read as no demand: {len(empty):,}, the first in {first}.")
    _judge_missing_rows(curves, context)
    return curves


def _wanted_names(records: list[Record], context: Context) -> list[str]:
    spellings: dict[str, str] = {}
    for activities in dict.fromkeys(record.activities for record in records):
        for name in activities:
            spellings.setdefault(folded(name), name)
    names = [name for name in spellings.values() if not context.choices.leaves_out(name)]
    if chosen := [name for name in names if context.choices.chooses(name)]:
        return chosen
    for name in names:
        if len(names) > 1 and (says.HANDLE_TIME.is_all_of(name) or says.ANSWERED.is_all_of(name)):
            other = next(other for other in names if other != name)
            cause = f"{name!r} is a measure, not an activity"
            raise InputError(f"{cause}; choose the demand, as with --columns '{other}'")
    if not names:
        raise InputError("every activity was left out")
    return names


class _CellReader:
    def __init__(self, records: list[Record], context: Context) -> None:
        cells = {
            record.row.cell(column)
            for record in records
            for series in record.series
            for column in (series.column, *series.handling)
        }
        delimiter = records[0].layout.block.table.delimiter
        mark = self._mark = context.options.decimal or decimal_mark(cells, delimiter)
        self._from_text = cache(self._value)
        self._column = cache(lambda block, column: HandlingColumn(block, column, mark, context))

    def amount(self, record: Record, series: Series) -> float:
        cell = record.row.cell(series.column)
        try:
            return self._from_text(cell) if isinstance(cell, str) else read_amount(cell, None)
        except InputError as error:
            raise error.within(record.layout.block.place(record.row, series.column)) from None

    def handling(self, record: Record, series: Series) -> float:
        block, seconds = record.layout.block, 0.0
        for column in series.handling:
            try:
                seconds += self._column(block, column).seconds(record.row.cell(column))
            except InputError as error:
                raise error.within(block.place(record.row, column)) from None
        return seconds

    def _value(self, text: Any) -> float:
        if says.says_none(text):
            return _EMPTY if text == "" else 0
        if says.says_closed(text):
            return _CLOSED
        # A star or a dagger points to a footnote.
        return read_amount(text.rstrip("*†") or text, self._mark)


def _spread_closed_days(amounts: Figures, spans: list[Span]) -> None:
    """`closed`, written once in a day that is otherwise empty, holds for all of it."""
    midnights = np.flatnonzero(np.diff([start // DAY for start, _ in spans])) + 1
    for day in np.split(amounts, midnights, axis=1):
        day[(day == _CLOSED).any(axis=1) & (day < 0).all(axis=1)] = _CLOSED


def _repeated(name: str, first: Record, again: Record, span: Span, timing: Timing) -> InputError:
    what = f"{name} at " * bool(again.layout.keys) + timing.calendar.label(span[0])
    return InputError(
        f"{what} is repeated from {first.where}{timing.calendar.hint(span[0])}", again.where
    )


def _require_no_overlap(curves: Curves) -> None:
    starts, ends = np.array(curves.spans).T
    for sources in curves.sources:
        slots = np.flatnonzero(sources >= 0)
        for n in np.flatnonzero(starts[slots[1:]] < ends[slots[:-1]]):
            first, second = (curves.records[sources[slot]].where for slot in slots[n : n + 2])
            start = curves.calendar.label(int(starts[slots[n + 1]]))
            raise InputError(f"starts at {start}, before the interval of {first} has ended", second)


def _judge_missing_rows(curves: Curves, context: Context) -> None:
    """An activity needs no one where it has no row, unless its name is a slip for another's."""
    given = curves.sources >= 0
    if given.all() or context.options.gaps is not None:
        return
    partial = sorted(np.flatnonzero(~given.all(axis=1)), key=lambda row: given[row].sum())
    for row in partial:
        apart = np.flatnonzero(~(given & given[row]).any(axis=1))
        if near := likely_meant(curves.names[row], (curves.names[n] for n in apart)):
            name, first = curves.names[row], curves.records[curves.sources[row][given[row]].min()]
            raise InputError(
                f"{name!r} is named here, where {near!r} has no row. If they are one, give "
                f"--rename '{name}={near}'; if not, give --gaps zero",
                first.where,
            )
    context.note(
        f"No demand was read for {quoted(curves.names[n] for n in partial)} at times with no row."
    )
