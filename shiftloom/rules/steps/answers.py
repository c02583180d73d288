"""Asks step rules about segments, as seldom as is sure to be enough.

An answer holds for every segment that agrees on what the functions read. So a rule that never
looks at the clock is asked once, and not for each period of the horizon.
"""

import weakref
from collections.abc import Hashable, Iterator, Sequence, Sized
from functools import cache, lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError, TooLargeError
from ...model.schedule import Segment
from ...model.shift_functions import step_rule_place
from ...model.step_rule import StepRule, advanced, closing_cost

_MOST_CALLS = 400_000
_MOST_STATES = 10_000

# In place of a state. A function may fail on segments that no legal shift has, so its error
# matters only if the graph comes to need that answer.
REFUSED, FAILED = -1, -2
ALWAYS = -1  # as a set of periods
UNWATCHED = "it reads a segment by other means than its attributes"

Outcome = tuple[int, float]  # the next state, and the cost of the step


class Move(NamedTuple):
    """A segment leads to `target`, if it has one of the `lengths` and starts at one of `times`.

    Sets of periods are held as bits.
    """

    lengths: range
    times: int
    target: int
    cost: float


class Answering(Protocol):
    """Numbered states, from 0. `failure` says why some move leads to `FAILED`."""

    @property
    def failure(self) -> str: ...

    def moves(self, state: int, symbol: int, lengths: range, times: int) -> Iterator[Move]: ...

    def closing(self, state: int, /) -> Outcome: ...


class _Watched(Segment):
    """A segment that notes which of its attributes are read."""

    __slots__ = ("__weakref__", "_read")

    def __getattribute__(self, name: str) -> Any:
        own = object.__getattribute__
        own(self, "_read").add(name)
        return own(self, "end") - own(self, "start") if name == "length" else own(self, name)


class Answers:
    """The rules run side by side. Their joint states are numbered, and the first is 0.

    They get a `share` of the limit on calls. Unless they can be `watched`, no `answer` is
    taken to hold at other times.
    """

    def __init__(
        self,
        rules: Sequence[StepRule],
        names: Sequence[str],
        width: int,
        share: float = 1.0,
        most_states: int | None = None,
        watched: bool = True,
    ) -> None:
        self._rules, self._names, self._width = rules, names, width
        self._most_states, self._watched = most_states, watched
        self._states: list[tuple[Hashable, ...]] = [tuple(rule.initial for rule in rules)]
        self._numbers, self._calls_left = {self._states[0]: 0}, share * _MOST_CALLS
        # By state and symbol: the outcome for any length, and else those for each length.
        self._for_any_length: dict[tuple[int, int], Outcome] = {}
        self._by_length: dict[tuple[int, int], dict[int, Outcome | dict[int, Outcome]]] = {}
        self._segment = cache(lambda symbol, t, length: Segment(names[symbol], t, t + length))
        self.failure = ""

    def moves(self, state: int, symbol: int, lengths: range, times: int) -> Iterator[Move]:
        """Those of the segments that start at one of the times; at others they mean nothing."""
        key, earliest = (state, symbol), periods_in(times)[0]
        lengths = range(lengths.start, min(lengths.stop, self._width - earliest))
        known = self._by_length.setdefault(key, {})
        for length in lengths:
            if key not in self._for_any_length and length not in known:
                self._learn(state, symbol, range(length, lengths.stop), times)
            if (outcome := self._for_any_length.get(key)) is not None:
                if outcome[0] != REFUSED:
                    yield Move(range(length, lengths.stop), ALWAYS, *outcome)
                return
            if isinstance(answer := known[length], dict):
                yield from self._by_the_clock(state, symbol, length, times, answer)
            elif answer[0] != REFUSED:
                yield Move(range(length, length + 1), ALWAYS, *answer)

    def answer(self, state: int, symbol: int, start: int, length: int) -> tuple[Outcome, bool]:
        """For one segment; and whether that holds wherever it starts."""
        outcome, read = self._watch(state, symbol, start, length) if self._watched else (None, None)
        if outcome is not None and read is not None:
            elsewhere = self._segment(symbol, start - 1 if start else 1, length)
            if self._confirms(outcome, state, elsewhere):
                return outcome, True
        return self._ask(state, self._segment(symbol, start, length)), False

    def _watch(
        self, state: int, symbol: int, start: int, length: int
    ) -> tuple[Outcome, set[str] | None]:
        """The outcome, and the attributes that it depends on, if the clock has no say."""
        segment, read = _Watched(self._names[symbol], start, start + length), set[str]()
        object.__setattr__(segment, "_read", read)
        outcome, kept = self._ask(state, segment), weakref.ref(segment)
        del segment
        # A segment that a function has kept may still be read later.
        is_timeless = read <= {"activity", "length"} and kept() is None and outcome[0] != FAILED
        return outcome, read if is_timeless else None

    def _confirms(self, outcome: Outcome, state: int, segment: Segment) -> bool:
        if (again := self._ask(state, segment)) != outcome:
            self._require_same(again, self._ask(state, segment), state, segment)
        return again == outcome

    def _learn(self, state: int, symbol: int, lengths: range, times: int) -> None:
        """Find out what the answer for the first of the lengths depends on."""
        length = lengths[0]
        outcome, read = self._watch(state, symbol, periods_in(times)[0], length)
        is_timeless, is_for_any = read is not None, read is not None and "length" not in read
        # An ordinary segment, which differs in all that was not read, must get the same answer.
        other_length = lengths[-1] if is_for_any else length
        other = self._segment(symbol, self._fitting(times, other_length)[-1], other_length)
        if not self._confirms(outcome, state, other) and is_timeless:
            raise TooLargeError(UNWATCHED)
        if is_for_any:
            self._for_any_length[state, symbol] = outcome
        self._by_length[state, symbol][length] = outcome if is_timeless else {}

    def _fitting(self, times: int, length: int) -> list[int]:
        return periods_in(times & (1 << self._width - length) - 1)

    def _by_the_clock(
        self, state: int, symbol: int, length: int, times: int, known: dict[int, Outcome]
    ) -> Iterator[Move]:
        when: dict[Outcome, int] = {}
        for start in self._fitting(times, length):
            if (outcome := known.get(start)) is None:
                outcome = known[start] = self._ask(state, self._segment(symbol, start, length))
            when[outcome] = when.get(outcome, 0) | 1 << start
        for outcome, own in when.items():
            if outcome[0] != REFUSED:
                yield Move(range(length, length + 1), own if len(when) > 1 else ALWAYS, *outcome)

    def _ask(self, state: int, segment: Segment) -> Outcome:
        self._calls_left -= 1
        require_few(self._states, self._most_states)
        if self._calls_left < 0:
            raise TooLargeError("it has too many states")
        after, total = [], 0.0
        try:
            for rule, own in zip(self._rules, self._states[state], strict=True):
                if (taken := advanced(rule, own, segment)) is None:
                    return REFUSED, 0.0
                after.append(taken[0])
                total += taken[1]
        except Exception as error:
            return self._failed(error)
        number = self._numbers.setdefault(joint := tuple(after), len(self._states))
        if number == len(self._states):
            self._states.append(joint)
        return number, total

    def closing(self, state: int) -> Outcome:
        """The outcome of ending a shift in the state; where it may, the next state is 0."""
        total = 0.0
        try:
            for rule, own in zip(self._rules, self._states[state], strict=True):
                if (cost := closing_cost(rule, own)) is None:
                    return REFUSED, 0.0
                total += cost
        except Exception as error:
            return self._failed(error)
        return 0, total

    def _failed(self, error: Exception) -> Outcome:
        self.failure = self.failure or f"it raised {type(error).__name__} ({error})"
        return FAILED, 0.0

    def _require_same(self, one: Outcome, other: Outcome, state: int, segment: Segment) -> None:
        if one != other:
            raise InputError(
                f"gave two different answers for the state {self._states[state][-1]!r:.60} and "
                f"{segment}, so its states would never end; it must depend on nothing but its "
                "arguments, and return states that compare equal, like numbers and tuples",
                step_rule_place(self._rules[-1]),
            )


def require_few(states: Sized, most: int | None = None) -> None:
    if len(states) > (most or _MOST_STATES):
        raise TooLargeError("it has too many states")


def as_bits(flags: NDArray[np.bool_]) -> int:
    return sum(1 << period for period in np.flatnonzero(flags).tolist())


@lru_cache(maxsize=1024)
def periods_in(times: int) -> list[int]:
    return [period for period in range(times.bit_length()) if times >> period & 1]
