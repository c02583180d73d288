"""The shapes of a type's shifts: the lengths of their blocks of work, and their pauses."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ...model.errors import TooLargeError
from ..counters import Counter
from ..plain import PauseRule, PlainRules, Progress

_MOST_STEPS = 400_000

Stage = tuple[tuple[int, ...], int]  # the pauses taken so far, and the place in their order


class Before(NamedTuple):
    """Before a block of work: each length that it may have, and the place after it."""

    blocks: tuple[tuple[int, int], ...]


class After(NamedTuple):
    """After a block: each pause that may come, with its length and the place after it."""

    may_end: bool
    pauses: tuple[tuple[PauseRule, int, int], ...]


@dataclass
class Outlook:
    """All that can happen in one stage, wherever in it a shift stands."""

    most_work: int = 0  # in the shift so far, at the end of the stage's block
    longest_block: int = 0
    may_end: bool = False
    pauses: dict[tuple[int, Stage], set[int]] = field(default_factory=lambda: defaultdict(set))


class Shapes:
    """A minimal automaton, every place of which lies on the way to a whole shape.

    It holds the `counters` that treat all activities alike. `first` is None if there is no shape.
    """

    def __init__(self, rules: PlainRules) -> None:
        self._rules, self._steps = rules, 0
        work = frozenset(range(rules.alphabet.activities))
        self.counters = [c for c in rules.counters if work <= c.symbols or not work & c.symbols]
        self._counted = [Counter("work", work, 0, rules.longest), *self.counters]
        self.outlooks: dict[Stage, Outlook] = defaultdict(Outlook)
        self._befores: dict[Before, int] = {}
        self._afters: dict[After, int] = {}
        self._before, self._after = cache(self._before_block), cache(self._after_block)
        self.first = self._before(rules.initial, (0,) * len(self._counted))
        self.first_stage: Stage = rules.initial[:2]
        self.befores, self.afters = list(self._befores), list(self._afters)

    def _before_block(self, progress: Progress, totals: tuple[int, ...]) -> int | None:
        blocks = []
        for length in self._rules.block_lengths:
            if (later := self._adding(totals, 0, length)) is None:
                break
            if (place := self._after(self._rules.later(progress, length), later)) is not None:
                blocks.append((length, place))
        if not blocks:
            return None
        outlook, longest = self.outlooks[progress[:2]], blocks[-1][0]
        outlook.most_work = max(outlook.most_work, totals[0] + longest)
        outlook.longest_block = max(outlook.longest_block, longest)
        return self._befores.setdefault(Before(tuple(blocks)), len(self._befores))

    def _after_block(self, progress: Progress, totals: tuple[int, ...]) -> int | None:
        rules, outlook, pauses = self._rules, self.outlooks[progress[:2]], []
        for kind, pause in enumerate(rules.pauses):
            if (paused := rules.pausing(progress, kind)) is None:
                continue
            for length in range(max(pause.length[0], 1), min(pause.length[1], rules.longest) + 1):
                if (later := self._adding(totals, pause.symbol, length)) is None:
                    break
                if (place := self._before(rules.later(paused, length), later)) is not None:
                    pauses.append((pause, length, place))
                    outlook.pauses[pause.symbol, paused[:2]].add(length)
        enough = all(total >= c.least for total, c in zip(totals, self._counted, strict=True))
        after = After(enough and rules.complete(progress), tuple(pauses))
        outlook.may_end |= after.may_end
        return self._afters.setdefault(after, len(self._afters)) if any(after) else None

    def _adding(self, totals: tuple[int, ...], symbol: int, length: int) -> tuple[int, ...] | None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise TooLargeError("the type's shifts have too many shapes")
        later = []
        for total, counter in zip(totals, self._counted, strict=True):
            later.append(total + length if symbol in counter.symbols else total)
            if later[-1] > counter.most:
                return None
        return tuple(later)
