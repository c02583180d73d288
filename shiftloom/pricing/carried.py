"""Kernels that carry a type's Python rules along a depth-first search over derivations.

The search derives a shift from left to right. Each segment that it completes takes the step rules
to their next state, so a refusal cuts off every shift that begins alike, and shifts that reach one
state share the rest of their search. A function of a whole shift is asked at the end.
"""

import numpy as np

from ..native.callback import call_back
from ..native.subroutine import inner
from ..rules.steps.answers import FAILED
from .layout import (
    ADDRESS,
    BY_SHIFT,
    CARRIED,
    CHARGING,
    CLOSING,
    NOTHING,
    OF_KIND,
    OF_LENGTH,
    OF_START,
    OF_STATE,
    OF_SYMBOL,
    RULES,
    WHOLE_SHIFT,
    Layout,
    Scratch,
)

# Columns of `Scratch.read`: the rules' state, the open segment, the shift's start, and a hash of
# the segments so far.
_STATE, _SYMBOL, _SINCE, _UNTIL, _START, _SPELT = range(6)
_MIX = 0x2545F4914F6CDD1D


@inner
def mixed(key: int, value: int) -> int:
    key = (key ^ value) * _MIX
    return key ^ (key >> 29 & 0x7FFFFFFFF)


@inner
def begin_reading(s: Scratch) -> None:
    s.read[0, _STATE], s.read[0, _SYMBOL], s.read[0, _SPELT] = 0, NOTHING, 0


@inner
def read_on(
    g: Layout, s: Scratch, kind: int, depth: int, rest: int, paid: float
) -> tuple[int, float]:
    """Read the runs at the head of the list `rest`, from what was read at `depth` to the next.

    Returns what is left of the list, and what the rules charge so far: infinity for a refusal,
    and NaN if Python has given no answer.
    """
    read, pending = s.read[depth + 1], s.stack
    for column in range(len(read)):
        read[column] = s.read[depth, column]
    while rest >= 0 and g.settled[pending[rest, 0]] and paid < np.inf:
        symbol, length = g.runs[pending[rest, 0], 0], g.runs[pending[rest, 0], 1]
        start, rest = s.swept[1] + pending[rest, 1], pending[rest, 2]
        if not length:
            continue
        if symbol != read[_SYMBOL]:
            if read[_SYMBOL] == NOTHING:
                read[_START] = start
            else:
                paid += _step(g, s, kind, depth + 1)
            read[_SYMBOL], read[_SINCE] = symbol, start
        read[_UNTIL] = start + length
        for t in range(start, start + length):
            s.word[t - read[_START]] = symbol
    if rest < 0 and paid < np.inf:
        paid = _close(g, s, kind, depth + 1, paid + _step(g, s, kind, depth + 1))
    return rest, paid


@inner
def future_of(g: Layout, s: Scratch, kind: int, depth: int) -> int:
    """A hash of all that the rules' later answers depend on."""
    read = s.read[depth]
    past = read[_SPELT] if _needs_the_shift(g, s, kind, depth) else read[_STATE]
    return mixed(mixed(mixed(1, past), read[_SYMBOL]), read[_SINCE])


@inner
def ask(s: Scratch, kind: int, state: int, symbol: int, start: int, length: int) -> float:
    """Put a question to the `Judge`. A whole shift stands in `s.word`."""
    judge = s.judge
    judge[OF_KIND], judge[OF_STATE], judge[OF_SYMBOL] = kind, state, symbol
    judge[OF_START], judge[OF_LENGTH] = start, length
    return call_back(judge[ADDRESS])


@inner
def _needs_the_shift(g: Layout, s: Scratch, kind: int, depth: int) -> bool:
    """A step rule may fail on the way to no legal shift, so only a whole one raises its error."""
    return bool(g.kinds[kind, CARRIED] == BY_SHIFT or s.read[depth, _STATE] == FAILED)


@inner
def _step(g: Layout, s: Scratch, kind: int, depth: int) -> float:
    read = s.read[depth]
    symbol, start, end = read[_SYMBOL], read[_SINCE], read[_UNTIL]
    read[_SPELT] = mixed(mixed(mixed(read[_SPELT], symbol + 1), start), end)
    if read[_STATE] == FAILED:
        return 0.0
    read[_STATE], cost = _answer(g, s, kind, read[_STATE], symbol, start, end - start)
    return cost


@inner
def _close(g: Layout, s: Scratch, kind: int, depth: int, paid: float) -> float:
    read = s.read[depth]
    if read[_STATE] != FAILED and paid < np.inf:
        read[_STATE], cost = _answer(g, s, kind, read[_STATE], CLOSING, 0, 0)
        paid += cost
    if paid < np.inf and _needs_the_shift(g, s, kind, depth):
        start, end = read[_START], read[_UNTIL]
        return _answer(g, s, kind, read[_SPELT], WHOLE_SHIFT, start, end - start)[1]
    return paid


@inner
def _answer(
    g: Layout, s: Scratch, kind: int, state: int, symbol: int, start: int, length: int
) -> tuple[int, float]:
    """The next state and the cost. Answers are kept, for any start if the clock had no say."""
    timeless = mixed(mixed(mixed(g.kinds[kind, RULES] + 1, 0), state), symbol << 32 | length)
    timed, mask = mixed(timeless, start + 1), len(s.answers) - 1
    key = timeless if s.answers[timeless & mask, 0] == timeless else timed
    if s.answers[key & mask, 0] != key:
        cost = ask(s, kind, state, symbol, start, length)
        if np.isnan(cost):
            return FAILED, cost
        key = timeless if s.judge[OF_START] < 0 else timed
        s.answers[key & mask, 0], s.answers[key & mask, 1] = key, s.judge[OF_STATE]
        s.answer_costs[key & mask] = cost
    cost = s.answer_costs[key & mask]
    return s.answers[key & mask, 1], cost if s.judge[CHARGING] or cost == np.inf else 0.0
