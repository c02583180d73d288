"""Patterns and automata behind one interface. States are made only when they are reached."""

from collections.abc import Iterator
from functools import cache
from typing import Any, Protocol

from ...model.languages.binding import Machine
from ...model.languages.expressions import Chain, Choice, Expression, OneOf, Repeat

Edge = tuple[frozenset[str], Any, Any, float]  # names, target, window, cost


class Acceptor(Protocol):
    initial: Any

    def accepts(self, state: Any) -> bool: ...
    def edges(self, state: Any) -> Iterator[Edge]: ...


class MachineAcceptor:
    def __init__(self, machine: Machine) -> None:
        self._machine, self.initial = machine, machine.initial

    def accepts(self, state: str) -> bool:
        return state in self._machine.accepting

    def edges(self, state: str) -> Iterator[Edge]:
        return iter(self._machine.moves.get(state, ()))


class PatternAcceptor:
    """A state is a list of the parts still to match: a partial derivative of the pattern.

    Lists are linked and numbered, and 0 is the empty one. No word is longer than `longest`.
    """

    def __init__(self, pattern: Expression, longest: int) -> None:
        self._longest = longest
        self._lists: list[tuple[Expression, int]] = [(Chain(()), 0)]
        self._before = cache(self._new_list)
        self.initial = self._before(pattern, 0)

    def accepts(self, state: int) -> bool:
        while state and _may_be_empty(self._lists[state][0]):
            state = self._lists[state][1]
        return not state

    def edges(self, state: int) -> Iterator[Edge]:
        while state:
            part, state = self._lists[state]
            yield from self._entering(part, state)
            if not _may_be_empty(part):
                return

    def _new_list(self, part: Expression, tail: int) -> int:
        self._lists.append((part, tail))
        return len(self._lists) - 1

    def _entering(self, expression: Expression, tail: int) -> Iterator[Edge]:
        """The ways to read a first name inside the expression."""
        match expression:
            case OneOf(names):
                yield names, tail, None, 0.0
            case Choice(parts):
                for part in parts:
                    yield from self._entering(part, tail)
            case Chain(parts):
                tails = [tail]
                for part in parts[:0:-1]:
                    tails.append(self._before(part, tails[-1]))
                for part in parts:
                    yield from self._entering(part, tails.pop())
                    if not _may_be_empty(part):
                        return
            case Repeat(part, least, most) if most != 0:
                least = 0 if _may_be_empty(part) else max(least - 1, 0)
                most = None if most is None or most >= self._longest else most - 1
                if least <= self._longest:
                    again = tail if most == 0 else self._before(Repeat(part, least, most), tail)
                    yield from self._entering(part, again)


def _may_be_empty(expression: Expression) -> bool:
    match expression:
        case Chain(parts):
            return all(map(_may_be_empty, parts))
        case Choice(parts):
            return any(map(_may_be_empty, parts))
        case Repeat(part, least):
            return not least or _may_be_empty(part)
    return False
