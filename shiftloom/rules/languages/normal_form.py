"""Any grammar, rewritten so that no production has more than two symbols."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...model.clock import UNLIMITED, Clock
from ...model.languages.binding import Definitions
from ...model.languages.expressions import (
    Chain,
    Choice,
    Expression,
    Limited,
    Nonterminal,
    OneOf,
    Repeat,
)

NOTHING = 0  # the symbol of the empty word


class Rule(NamedTuple):
    left: int
    right: int = NOTHING
    length: tuple[int, int] = (0, UNLIMITED)
    start: Any = None
    end: Any = None
    cost: float = 0.0


class NormalForm:
    """Symbols are numbers. `terminals` gives the names that some of them stand for.

    `lengths` holds, as bits, the lengths up to `longest` that each symbol can derive.
    """

    def __init__(self, grammar: Definitions, clock: Clock, longest: int) -> None:
        self._bodies: Mapping[Nonterminal, Expression] = grammar.bodies
        self._clock = clock
        self._expressions: list[Expression] = [Chain(())]
        self._numbers: dict[Expression, int] = {Chain(()): NOTHING}
        self.start = self._number(grammar.start)
        self.rules = [list(self._rules_of(expression)) for expression in self._expressions]
        self.terminals = {
            symbol: expression.names
            for symbol, expression in enumerate(self._expressions)
            if isinstance(expression, OneOf)
        }
        self.lengths = self._lengths(longest)

    def _number(self, expression: Expression) -> int:
        number = self._numbers.setdefault(expression, len(self._expressions))
        if number == len(self._expressions):
            self._expressions.append(expression)
        return number

    def _rules_of(self, expression: Expression) -> Iterator[Rule]:
        number = self._number
        match expression:
            case Nonterminal() if expression in self._bodies:
                yield Rule(number(self._bodies[expression]))
            case Choice(parts):
                yield from (Rule(number(part)) for part in parts)
            case Chain(parts) if parts:
                yield Rule(number(parts[0]), number(Chain(parts[1:]) if parts[2:] else parts[1]))
            case Limited(part, length, start, end, cost):
                yield Rule(number(part), NOTHING, self._clock.span(length), start, end, cost)
            case Repeat():
                yield from self._repeat_rules(expression)

    def _repeat_rules(self, repeat: Repeat) -> Iterator[Rule]:
        """Counts are halved, not counted down, so large ones need few symbols."""
        number, part, least, most = self._number, repeat.part, repeat.least, repeat.most
        if (least, most) == (0, None):
            yield from (Rule(NOTHING), Rule(number(repeat), number(part)))
        elif isinstance(part, OneOf):
            length = (least, UNLIMITED if most is None else most)
            yield Rule(number(Repeat(part, 0, None)), NOTHING, length)
        elif least == most and least < 2:
            yield Rule(number(part) if least else NOTHING)
        elif least == most:
            half, other = least // 2, least - least // 2
            yield Rule(number(Repeat(part, half, half)), number(Repeat(part, other, other)))
        elif least or most is None:
            spare = Repeat(part, 0, None if most is None else most - least)
            yield Rule(number(Repeat(part, least, least)), number(spare))
        else:
            # None, or an odd number, or an even one.
            pairs = Repeat(Repeat(part, 2, 2), 0, (most - 1) // 2)
            yield from (Rule(NOTHING), Rule(number(part), number(pairs)))
            if most > 1:
                yield Rule(number(Repeat(Repeat(part, 2, 2), 1, most // 2)))

    def _lengths(self, longest: int) -> list[int]:
        lengths = [1] + [2 * (symbol in self.terminals) for symbol in range(1, len(self.rules))]
        users: list[set[int]] = [set() for _ in self.rules]
        for symbol, rules in enumerate(self.rules):
            for rule in rules:
                users[rule.left].add(symbol)
                users[rule.right].add(symbol)
        stale = dict.fromkeys(range(len(self.rules)))
        while stale:
            symbol = stale.popitem()[0]
            found = lengths[symbol]
            for rule in self.rules[symbol]:
                least, most = rule.length[0], min(rule.length[1], longest)
                if least <= most:
                    allowed = (2 << most) - (1 << least)
                    found |= _sums(lengths[rule.left], lengths[rule.right]) & allowed
            if found != lengths[symbol]:
                lengths[symbol] = found
                stale.update(dict.fromkeys(users[symbol]))
        return lengths


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def _sums(first: int, second: int) -> int:
    fewer, more = sorted((first, second), key=int.bit_count)
    sums = 0
    for length in members(fewer):
        sums |= more << length
    return sums
