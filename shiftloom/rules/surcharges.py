"""The rules of a type that its graphs leave out."""

import math
from functools import lru_cache, partial
from itertools import count, groupby

from ..model.clock import Clock
from ..model.schedule import Segment
from ..model.shift_functions import can_charge, two_answers, verdict
from ..model.shift_type import ShiftType
from ..model.step_rule import StepRule
from .alphabet import Alphabet, Word
from .steps.answers import UNWATCHED, Answers
from .steps.compiling import Stepped

_ASKED_TWICE = 32  # the first so many shifts, and then one in so many, to catch a fickle function
_segment = lru_cache(maxsize=50_000)(Segment)


class Surcharges:
    """`cap` is that on different activities, if it is left out."""

    def __init__(
        self, rules: ShiftType, stepped: Stepped, cap: int | None, alphabet: Alphabet, clock: Clock
    ) -> None:
        self._rules = rules.replace(**dict.fromkeys(stepped.held)) if stepped.held else rules
        self._steps, self._error = [rule for rule, _ in stepped.left_out], stepped.error
        self._is_watched = all(why != UNWATCHED for _, why in stepped.left_out)
        if cap:
            step = partial(_within_cap, frozenset(alphabet.names[: alphabet.activities]), cap)
            self._steps.insert(0, StepRule(name="most_activities", initial=frozenset(), step=step))
        self._alphabet, self._clock, self._questions = alphabet, clock, count()
        self.read_whole_shifts = bool(self._rules.accept or self._rules.extra_cost or self._error)
        self.has_a_say = self.read_whole_shifts or bool(self._steps)
        self.can_charge = can_charge(self._rules, self._steps)

    def answers(self, width: int, most_states: int) -> Answers:
        """Those of the step rules, for a search that carries them."""
        steps = [] if self._error else self._steps
        return Answers(steps, self._alphabet.names, width, math.inf, most_states, self._is_watched)

    def of(self, start: int, word: Word) -> float:
        if self._error is not None:
            raise self._error
        alphabet = self._alphabet
        runs = [_segment(alphabet.names[s], start + a, start + b) for s, a, b in spans(word)]
        answer = verdict(self._rules, self._steps, runs, self._clock)
        asked = next(self._questions)
        is_sampled = asked < _ASKED_TWICE or asked % _ASKED_TWICE == 0
        if is_sampled and answer != verdict(self._rules, self._steps, runs, self._clock):
            raise two_answers(self._rules, runs, self._clock)
        return math.inf if answer.refusal else answer.cost


def _within_cap(
    activities: frozenset[str], cap: int, worked: frozenset[str], segment: Segment
) -> frozenset[str] | None:
    worked = worked | (activities & {segment.activity})
    return worked if len(worked) <= cap else None


@lru_cache(maxsize=4_096)
def spans(word: Word) -> list[tuple[int, int, int]]:
    """Each run's symbol, start and end."""
    found, end = [], 0
    for symbol, run in groupby(word):
        found.append((symbol, end, end := end + len(list(run))))
    return found
