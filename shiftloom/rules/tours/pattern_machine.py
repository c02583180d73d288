"""The automaton of a pattern over days that repeats without end."""

from collections.abc import Iterable, Iterator
from typing import Any

from ...model.bound_rules import DAY_OFF, OTHER_TYPE, DayPattern
from ...model.clock import UNLIMITED
from ...model.days import PersonDays
from ..languages.acceptors import PatternAcceptor
from .layers import require_room
from .machine import Event, Machine, Moves, event_of


class PatternMachine(Machine):
    """The state is the set of places in the pattern that the days so far may have led to.

    On a cycle a place comes with the one guessed at the seam, and with whether the pattern has
    begun anew since. With no place left, the rule is broken.
    """

    def __init__(self, rule: DayPattern, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._rule = rule
        self._acceptor = PatternAcceptor(rule.expression, UNLIMITED)
        self._places, fresh = {self._acceptor.initial}, [self._acceptor.initial]
        while fresh:
            found = {edge[1] for edge in self._acceptor.edges(fresh.pop())} - self._places
            self._places |= found
            fresh += found
            require_room(len(self._places) ** 2)

    def begin(self) -> Iterable[Any]:
        days = self.days
        if days.cyclic:
            return [frozenset([(place, place, False)]) for place in self._places]
        anywhere = frozenset((None, place, False) for place in self._places)
        for first in range(days.known, days.open.start):
            state = anywhere
            for day in range(first, days.open.start):
                ((state, _),) = self.starts(state, day, event_of(days.past_by_day.get(day)))
            if state:
                return [state]
        return [anywhere]

    def sees(self, day: int, event: Event | None) -> str:
        if event is None:
            return DAY_OFF
        return str(event.type) if event.type in self._rule.names else OTHER_TYPE

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        symbol = self.sees(day, event)
        places = frozenset(
            (guess, target, self.days.cyclic and (has_begun or begins))
            for guess, place, has_begun in state
            for target, begins in self._after(place, symbol)
        )
        return [(places, 0)]

    def finish(self, state: Any) -> float:
        if self.days.cyclic:
            return not any(has_begun and guess == place for guess, place, has_begun in state)
        return not state

    def _after(self, place: Any, symbol: str) -> Iterator[tuple[Any, bool]]:
        acceptor = self._acceptor
        for source, begins in [
            (place, False),
            *[(acceptor.initial, True)] * acceptor.accepts(place),
        ]:
            yield from ((edge[1], begins) for edge in acceptor.edges(source) if symbol in edge[0])
