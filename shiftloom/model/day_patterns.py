"""Whether days fit a pattern that repeats without end, straight from its text."""

from collections.abc import Callable, Sequence

from .languages.expressions import Chain, Choice, Expression, OneOf, Repeat

_BEFORE = -1  # the place of all the unknown days before the first

_Step = Callable[[int, frozenset[str]], set[int]]  # the places after reading one of some symbols


def fits_stretch(pattern: Expression, word: Sequence[str]) -> bool:
    """The days may begin and end anywhere in the pattern."""

    def step(place: int, names: frozenset[str]) -> set[int]:
        if place == _BEFORE:
            return {_BEFORE, 0}
        if place == len(word):
            return {place}
        return {place + 1} if word[place] in names else set()

    return len(word) in _ends(Repeat(pattern, 0, None), {_BEFORE, 0}, step)


def fits_cycle(pattern: Expression, word: Sequence[str]) -> bool:
    """From some day, once round the cycle is the pattern a whole number of times."""

    def step(place: int, names: frozenset[str]) -> set[int]:
        return {place + 1} if place < 2 * len(word) and word[place % len(word)] in names else set()

    repeated = Repeat(pattern, 1, None)
    return any(first + len(word) in _ends(repeated, {first}, step) for first in range(len(word)))


def fitting_tail(pattern: Expression, past: Sequence[str]) -> Sequence[str]:
    """As many of the last days as fit."""
    return next(
        past[first:] for first in range(len(past) + 1) if fits_stretch(pattern, past[first:])
    )


def _ends(expression: Expression, places: set[int], step: _Step) -> set[int]:
    match expression:
        case OneOf(names):
            return {end for place in places for end in step(place, names)}
        case Choice(parts):
            return {end for part in parts for end in _ends(part, places, step)}
        case Chain(parts):
            for part in parts:
                places = _ends(part, places, step)
            return places
    assert isinstance(expression, Repeat)
    for _ in range(expression.least):
        places, before = _ends(expression.part, places, step), places
        if places == before:
            break
    fresh, count = places, expression.least
    while fresh and count != expression.most:
        fresh, count = _ends(expression.part, fresh, step) - places, count + 1
        places = places | fresh
    return places
