"""The intervals of a table, laid over the periods of a problem."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model.clock import DAY, duration_text
from ....model.errors import InputError
from ....model.limits import MOST_CELLS, MOST_PERIODS
from .context import Context
from .curves import Curves
from .totals import Figures

Runs = list[tuple[int, int]]


def natural_period(curves: Curves) -> int:
    """The longest period that every interval is made of."""
    first = curves.spans[0][0]
    return math.gcd(*(moment - first for span in curves.spans for moment in span))


class Periods:
    """The horizon runs from the first interval to the end of the last, or of a cycle's last day."""

    def __init__(self, curves: Curves, seconds: int, cyclic: bool, context: Context) -> None:
        self._curves, self.seconds, self.first = curves, seconds, curves.spans[0][0]
        self._spans = [(start - self.first, end - self.first) for start, end in curves.spans]
        self.lengths = np.diff(np.array(self._spans)).ravel()
        self.has_finer_rows = any(moment % seconds for span in self._spans for moment in span)
        step = natural_period(curves)
        self.words = (
            f"rows are {duration_text(step)} apart and periods last {duration_text(seconds)}"
        )
        if max(step, seconds) % min(step, seconds) and len(set(self.lengths)) == 1:
            raise InputError(f"{self.words}; one must be a multiple of the other")
        self._end = length = max(end for _, end in self._spans)
        if cyclic and length % DAY:
            length += -length % DAY
            context.note(
                f"The cycle lasts {duration_text(length)}, "
                "and is closed after the table's last row."
            )
        self.count = -(-length // seconds)
        if self.count > MOST_PERIODS or self.count * len(curves.names) > MOST_CELLS:
            ends = " to ".join(map(curves.calendar.label, (self.first, curves.spans[-1][0])))
            raise InputError(
                f"runs from {ends}, which is {self.count:,} periods; the limits are "
                f"{MOST_PERIODS:,} periods and {MOST_CELLS:,} periods times activities"
            )
        self._gaps_are_open = context.options.gaps == "zero"
        filled = self.seconds_covered.max(axis=0)
        if len(partial := np.flatnonzero(filled % seconds)) and not self._gaps_are_open:
            context.note(
                f"Periods that the rows fill only in part take the demand of that part: "
                f"{len(partial):,}, the first from "
                f"{curves.calendar.label(self.first + int(partial[0]) * seconds)}."
            )

    @property
    def seconds_covered(self) -> Figures:
        """For each activity, the time in each period that some open row speaks of."""
        curves = self._curves
        spoken = (curves.sources >= 0) | (len(set(self.lengths)) == 1)
        return self.shared_out((spoken & ~curves.closed) * self.lengths).round()

    def highest(self, values: Figures) -> Figures:
        """Each period takes the highest value of the intervals that it meets."""
        found = np.zeros((len(values), self.count))
        for slot, low, high in self._reaches():
            np.maximum(found[:, low:high], values[:, slot, None], out=found[:, low:high])
        return found

    def shared_out(self, values: Any) -> Figures:
        """Each interval's value is shared evenly over its time."""
        found = np.zeros((len(values), self.count))
        for slot, low, high in self._reaches():
            start, end = self._spans[slot]
            if high - low == 1:
                found[:, low] += values[:, slot]
                continue
            edges = np.clip(np.arange(low, high + 1) * self.seconds, start, end)
            found[:, low:high] += values[:, slot, None] * np.diff(edges) / (end - start)
        return found

    def closed(self) -> list[Runs]:
        """The periods that say `closed` or have no rows: for each activity, and then for all."""
        curves = self._curves
        said = self.highest(curves.closed.astype(float)) > 0
        given = self.highest(((curves.sources >= 0) & ~curves.closed).astype(float)) > 0
        is_open = given | (given.any(axis=0) & ~said)
        if self._gaps_are_open:
            is_open |= ~said & (np.arange(self.count) * self.seconds < self._end)
        return [_runs(~row) for row in np.vstack([is_open, is_open.any(axis=0)])]

    def _reaches(self) -> Iterator[tuple[int, int, int]]:
        for slot, (start, end) in enumerate(self._spans):
            yield slot, start // self.seconds, -(-end // self.seconds)


def _runs(flags: NDArray[np.bool_]) -> Runs:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
