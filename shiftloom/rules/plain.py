"""Plain rules in periods and symbols, as their graph builders need them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.clock import UNLIMITED
from ..model.fields import count_limits
from ..model.problem import Problem, clock_of, timeline_of
from ..model.shift_times import allowed_ends, allowed_starts
from ..model.shift_type import (
    ShiftType,
    activity_time_limits,
    cost_of_change_at_pause,
    longest_shift,
)
from .alphabet import Alphabet
from .counters import Counter


@dataclass(frozen=True, eq=False)
class PauseRule:
    symbol: int
    count: tuple[int, int]
    length: tuple[int, int]
    after_start: tuple[int, int]
    window: NDArray[np.bool_]


class Progress(NamedTuple):
    """What the pause rules need to remember of a shift so far."""

    taken: tuple[int, ...]
    order: int
    elapsed: int


class PlainRules:
    """One shift type. The graphs hold everything but `counters` and `most_activities`."""

    def __init__(self, problem: Problem, rules: ShiftType, alphabet: Alphabet, width: int) -> None:
        clock, moments = clock_of(problem), np.arange(width)
        self.alphabet, self.width = alphabet, width
        self.longest = longest_shift(rules, clock)
        self.starts = allowed_starts(rules, timeline_of(problem), moments)
        self.ends = allowed_ends(rules, timeline_of(problem), moments)
        self.cost, self.change_cost = rules.cost, rules.change_cost
        self.change_cost_at_pause = cost_of_change_at_pause(rules)
        self.work = clock.span(rules.work)
        self.between_pauses = clock.span(rules.between_pauses)
        self.stretches: dict[int, tuple[int, int]] = {}
        totals = activity_time_limits(rules, alphabet.names[: alphabet.activities], clock)
        for symbol, activity in enumerate(problem.activities):
            if rules.activities is None or activity.name in rules.activities:
                in_all = 0, totals.get(activity.name, (0, UNLIMITED))[1]
                lows, highs = zip(
                    clock.span(rules.stretch), clock.span(activity.stretch), in_all, strict=True
                )
                if max(1, *lows) <= min(*highs, self.longest):
                    self.stretches[symbol] = (max(1, *lows), min(highs))
        self.direct_changes = not rules.change_needs_pause and len(self.stretches) > 1
        self.block_lengths = self._block_lengths()
        self.pauses = [
            PauseRule(
                alphabet.names.index(pause.name),
                count_limits(pause.count),
                clock.span(pause.length),
                clock.span(pause.after_start),
                clock.within(pause.window, moments),
            )
            for pause in rules.pauses
        ]
        # The cap on different activities, where a shift could pass it.
        blocks = UNLIMITED if self.direct_changes else 1 + sum(p.count[1] for p in self.pauses)
        cap = rules.most_activities
        self.most_activities = cap if cap and cap < min(len(self.stretches), blocks) else None
        order = rules.pause_order
        self._order = None if order is None else [alphabet.names.index(name) for name in order]
        self.counters = tuple(self._counters(problem, rules))
        self.initial = Progress((0,) * len(self.pauses), 0, 0)

    def _block_lengths(self) -> range:
        """Those that work with no pause in it can have."""
        stretches = self.stretches.values()
        shortest = max(self.between_pauses[0], min((low for low, _ in stretches), default=1))
        longest = min(self.between_pauses[1], self.work[1], self.longest)
        if not self.direct_changes:
            longest = min(longest, max((high for _, high in stretches), default=0))
        return range(shortest, longest + 1)

    def _counters(self, problem: Problem, rules: ShiftType) -> Iterator[Counter]:
        clock, names = clock_of(problem), self.alphabet.names
        activities = names[: self.alphabet.activities]
        if self.work != (0, UNLIMITED):
            yield Counter("work", frozenset(range(len(activities))), *self.work)
        shortest = max(clock.span(rules.length)[0], 1)
        yield Counter("length", frozenset(range(len(names))), shortest, self.longest)
        for pause in rules.pauses:
            if pause.total is not None:
                symbols = frozenset([names.index(pause.name)])
                yield Counter(f"total of {pause.name}", symbols, *clock.span(pause.total))
        for name, limits in activity_time_limits(rules, activities, clock).items():
            yield Counter(f"time on {name}", frozenset([names.index(name)]), *limits)

    def later(self, progress: Progress, periods: int) -> Progress:
        """Elapsed time is kept only while some pause that may still come depends on it."""
        horizon = 0
        for pause, taken in zip(self.pauses, progress.taken, strict=True):
            if taken < pause.count[1]:
                earliest, latest = pause.after_start
                horizon = max(horizon, earliest if latest >= self.longest else latest + 1)
        return Progress(progress.taken, progress.order, min(progress.elapsed + periods, horizon))

    def pausing(self, progress: Progress, kind: int) -> Progress | None:
        """The progress once a pause of that kind has begun, or None if it may not begin now."""
        pause, taken, order = self.pauses[kind], list(progress.taken), progress.order
        least, most = pause.count
        if taken[kind] >= most:
            return None
        if not pause.after_start[0] <= progress.elapsed <= pause.after_start[1]:
            return None
        if self._order is not None:
            if pause.symbol not in self._order[order:]:
                return None
            order = self._order.index(pause.symbol, order) + 1
        taken[kind] = taken[kind] + 1 if most < self.longest else min(taken[kind] + 1, least)
        return (
            Progress(tuple(taken), order, progress.elapsed) if sum(taken) < self.longest else None
        )

    def complete(self, progress: Progress) -> bool:
        pairs = zip(self.pauses, progress.taken, strict=True)
        return all(taken >= pause.count[0] for pause, taken in pairs)
