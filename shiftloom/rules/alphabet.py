"""The symbols that shifts are spelt with."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ..model.clock import Clock
from ..model.pay import fixed_seconds
from ..model.problem import Problem
from ..model.schedule import Segment, Shift, joined
from ..model.shift_type import ShiftType, off_duty_pauses

Word = tuple[int, ...]


@dataclass(frozen=True)
class Alphabet:
    """Activities, then pauses, then two marks that take no time: a shift's start and its end.

    The marks let a method price, count and branch on starts and ends like any other cell.
    """

    names: tuple[str, ...]
    activities: int
    off_duty: tuple[int, ...] = ()  # the pauses that split a shift

    @classmethod
    def of(cls, problem: Problem) -> "Alphabet":
        pauses = dict.fromkeys(
            pause.name for rules in problem.shift_types for pause in rules.pauses
        )
        activities = [activity.name for activity in problem.activities]
        names, away = (*activities, *pauses), off_duty_pauses(problem.shift_types)
        return cls(names, len(activities), tuple(sorted(map(names.index, away))))

    @property
    def start(self) -> int:
        return len(self.names)

    @property
    def end(self) -> int:
        return len(self.names) + 1

    @property
    def size(self) -> int:
        return len(self.names) + 2

    @property
    def on_duty(self) -> list[int]:
        """The symbols for which a person must be available."""
        return [symbol for symbol in range(self.start) if symbol not in self.off_duty]

    def paid_weights(self, rules: ShiftType, clock: Clock) -> NDArray[np.int64]:
        """Seconds for each symbol. Over the cells of a shift they add up to its `paid_seconds`."""
        weights = np.zeros(self.size, dtype=np.int64)
        if (fixed := fixed_seconds(rules, clock)) is not None:
            weights[self.start] = fixed
        else:
            paid = [self.names.index(pause.name) for pause in rules.pauses if pause.paid]
            weights[[*range(self.activities), *paid]] = clock.seconds
        return weights

    def segments(self, start: int, word: Word) -> tuple[Segment, ...]:
        segments = []
        for symbol, run in groupby(word):
            end = start + len(list(run))
            segments.append(Segment(self.names[symbol], start, end))
            start = end
        return tuple(segments)

    def word(self, shift: Shift) -> Word:
        runs = joined(shift.segments)
        return tuple(s for run in runs for s in [self.names.index(run.activity)] * run.length)
