"""Lets kernels ask the Python functions of shift types about a shift or a step."""

import math
from collections.abc import Callable
from functools import cache, lru_cache

from ..model.errors import TooLargeError
from ..native.callback import callback
from ..rules.compiled import Compiled
from ..rules.description import Description
from ..rules.steps.answers import REFUSED
from .layout import ADDRESS, CLOSING, OF_KIND, OF_START, OF_STATE, WHOLE_SHIFT, Scratch

_REMEMBERED = 200_000  # verdicts on whole shifts, and states of step rules
_ON_A_SHIFT, _ON_A_STEP = 20.0, 10.0  # the effort of a question, in rough microseconds
_BETWEEN_LOOKS = 256  # questions, before the next look at the clock


class Judge:
    """An exception cannot pass through a kernel. So it is kept, and until `effort` is asked for,
    every answer is NaN. The same goes for a stop, and for states that take too much room."""

    def __init__(self, compiled: Compiled, scratch: Scratch, stopped: Callable[[], bool]) -> None:
        self._scratch, self._stopped, self._effort, self._asked = scratch, stopped, 0.0, 0
        self._error: BaseException | None = None
        self._descriptions = [kind.description for kind in compiled.kinds]
        self._verdict = lru_cache(_REMEMBERED)(Description.surcharge)
        self._answers = cache(lambda own: own.surcharges.answers(compiled.width, _REMEMBERED))
        self._callback, scratch.judge[ADDRESS] = callback(self._guarded)

    def effort(self) -> float:
        """Spent since this was last asked. Raises what a function has raised."""
        if isinstance(self._error, _Pause):
            self._error, self._scratch.answers[:] = None, 0
            self._answers.cache_clear()
        if self._error is not None:
            raise self._error
        effort, self._effort = self._effort, 0.0
        return effort

    def _guarded(self) -> float:
        try:
            if self._error is None:
                return self._answer()
        except BaseException as error:
            self._error = error
        return math.nan

    def _answer(self) -> float:
        """What a whole shift or a step costs beyond the graph; infinite if it is refused."""
        question, self._asked = self._scratch.judge, self._asked + 1
        if not self._asked % _BETWEEN_LOOKS and self._stopped():
            raise _Pause
        kind, state, symbol, start, length = question[OF_KIND:].tolist()
        description = self._descriptions[kind]
        if symbol == WHOLE_SHIFT:
            self._effort += _ON_A_SHIFT
            return self._verdict(description, start, tuple(self._scratch.word[:length].tolist()))
        self._effort += _ON_A_STEP
        answers = self._answers(description)
        try:
            (target, cost), is_timeless = (
                (answers.closing(state), True)
                if symbol == CLOSING
                else answers.answer(state, symbol, start, length)
            )
        except TooLargeError:
            raise _Pause from None
        question[OF_STATE], question[OF_START] = target, -1 if is_timeless else start
        return math.inf if target == REFUSED else float(cost)


class _Pause(Exception):
    """No more answers for now; the states are then numbered afresh."""
