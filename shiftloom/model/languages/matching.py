"""The cheapest derivation of a word, straight from the language's text and with no graph."""

from collections.abc import Mapping
from functools import lru_cache
from math import inf

from ..clock import Clock
from .binding import Definitions, Machine
from .expressions import Chain, Choice, Expression, Limited, Nonterminal, OneOf, Repeat

Ends = dict[int, float]  # the cheapest way to reach each place in the word
Goal = tuple[Nonterminal | None, int]  # None stands for the whole language


@lru_cache(maxsize=8192)
def derivation_cost(
    language: Machine | Definitions, clock: Clock, start: int, word: tuple[str, ...]
) -> float:
    """Infinite where the shift that spells `word` from `start` is not in the language."""
    if language.rest is not None:
        if language.rest in word:
            return inf
        after = clock.periods - start - len(word)
        start, word = 0, (language.rest,) * start + word + (language.rest,) * after
    if isinstance(language, Machine):
        return _cheapest_run(language, clock, start, word)
    return _Chart(language, clock, start, word).cheapest()


def _cheapest_run(machine: Machine, clock: Clock, start: int, word: tuple[str, ...]) -> float:
    costs = {machine.initial: 0.0}
    for t, name in enumerate(word, start):
        before, costs = costs, {}
        for state, cost in before.items():
            for move in machine.moves.get(state, ()):
                if name in move.names and (not move.window or clock.within(move.window, t)):
                    costs[move.target] = min(costs.get(move.target, inf), cost + move.cost)
    return min((cost for state, cost in costs.items() if state in machine.accepting), default=inf)


class _Chart:
    """Works a goal out again whenever one that it reads improves, so any recursion is fine."""

    def __init__(
        self, language: Definitions, clock: Clock, start: int, word: tuple[str, ...]
    ) -> None:
        self._language, self._clock, self._start, self._word = language, clock, start, word
        self._goal: Goal = (None, 0)
        self._known: dict[Goal, Ends] = {self._goal: {}}
        self._readers: dict[Goal, dict[Goal, None]] = {self._goal: {}}
        self._stale: dict[Goal, None] = {self._goal: None}
        self._repeats: dict[tuple[int, int], Ends] = {}

    def cheapest(self) -> float:
        language = self._language
        while self._stale:
            self._goal, self._repeats = self._stale.popitem()[0], {}
            symbol, place = self._goal
            body = language.start if symbol is None else language.bodies.get(symbol, Choice(()))
            if _improve(self._known[self._goal], self._ends(body, place)):
                # Readers wait for the goals below them, which saves most of the repeated work.
                self._stale = self._readers[self._goal] | self._stale
        return self._known[None, 0].get(len(self._word), inf)

    def _ends(self, expression: Expression, place: int) -> Ends:
        ends: Ends = {}
        match expression:
            case OneOf(names) if place < len(self._word) and self._word[place] in names:
                ends = {place + 1: 0.0}
            case Nonterminal():
                if (goal := (expression, place)) not in self._known:
                    self._known[goal], self._readers[goal], self._stale[goal] = {}, {}, None
                self._readers[goal][self._goal] = None
                ends = self._known[goal]
            case Chain(parts):
                ends = {place: 0.0}
                for part in parts:
                    ends = self._followed_by(ends, part)
            case Choice(parts):
                for part in parts:
                    _improve(ends, self._ends(part, place))
            case Repeat():
                if (key := (id(expression), place)) not in self._repeats:
                    self._repeats[key] = self._repeated(expression, place)
                ends = self._repeats[key]
            case Limited():
                ends = self._limited(expression, place)
        return ends

    def _followed_by(self, ends: Ends, part: Expression) -> Ends:
        further: Ends = {}
        for place, cost in ends.items():
            _improve(further, self._ends(part, place), cost)
        return further

    def _repeated(self, repeat: Repeat, place: int) -> Ends:
        ends = {place: 0.0}
        for _ in range(repeat.least):
            ends, before = self._followed_by(ends, repeat.part), ends
            if ends == before:
                break
        fresh, count = ends, repeat.least
        while fresh and count != repeat.most:
            fresh, count = _improve(ends, self._followed_by(fresh, repeat.part)), count + 1
        return ends

    def _limited(self, limited: Limited, place: int) -> Ends:
        clock, start = self._clock, self._start
        if limited.start and not clock.within(limited.start, start + place):
            return {}
        least, most = clock.span(limited.length)
        return {
            end: cost + limited.cost
            for end, cost in self._ends(limited.part, place).items()
            if least <= end - place <= most
            and (not limited.end or clock.within(limited.end, start + end, ending=True))
        }


def _improve(ends: Ends, others: Mapping[int, float], extra: float = 0.0) -> Ends:
    """Lower `ends` to `others` plus `extra`. Returns the entries that changed."""
    better = {
        end: cost + extra for end, cost in others.items() if cost + extra < ends.get(end, inf)
    }
    ends.update(better)
    return better
