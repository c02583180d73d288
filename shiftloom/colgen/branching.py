"""What to branch on. Every choice is a sum over cells, so pricing stays a cheapest-shift search."""

from collections.abc import Iterator
from math import floor
from typing import NamedTuple

import numpy as np

from ..pricing.layout import Floats
from .region import Region, Subject, Tally
from .relaxation import Relaxation


class Choice(NamedTuple):
    """A subject whose value in the LP is a fraction."""

    subject: Subject
    value: float
    family: object

    def regions(self, region: Region, most: int) -> tuple[Region, Region]:
        below = floor(self.value)
        return region.narrowed(self.subject, 0, below), region.narrowed(
            self.subject, below + 1, most
        )


class Brancher:
    """Takes the choice that is expected to raise both children's LPs the most.

    It expects what the same subject gained before, or else the average of its family.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._compiled = relaxation, relaxation.compiled
        self._gains: dict[object, list[float]] = {}  # sum and count downwards, then upwards
        self._tiny = 1e-4 * relaxation.scale

    def choose(self, region: Region, margin: float) -> Choice | None:
        """The best choice that is more than `margin` from a whole number."""
        usage = self._relaxation.usage()
        tiers = [self._counts(usage, margin), self._sums(usage, margin), self._cells(usage, margin)]
        room = len(region.tallies) < self._relaxation.most_tallies
        for tier in tiers:
            choices = [
                choice
                for choice in tier
                if (
                    room or not isinstance(choice.subject, Tally) or choice.subject in region.ranges
                )
                and _divides(region, choice)
            ]
            if choices:
                return max(choices, key=self._promise)
        return None

    def learn(self, choice: Choice, side: int, gain: float) -> None:
        moved = 1 - choice.value % 1 if side else choice.value % 1
        for key in (choice.subject, ("family", choice.family)):
            record = self._gains.setdefault(key, [0.0] * 4)
            record[2 * side] += max(gain, 0.0) / max(moved, 0.1)
            record[2 * side + 1] += 1

    def _promise(self, choice: Choice) -> float:
        own, family = self._gains.get(choice.subject), self._gains.get(("family", choice.family))
        expected = []
        for place, moved in ((0, choice.value % 1), (2, 1 - choice.value % 1)):
            record = own if own and own[place + 1] else family
            rate = record[place] / record[place + 1] if record and record[place + 1] else 1e9
            expected.append((rate + self._tiny) * moved)
        return (expected[0] + self._tiny) * (expected[1] + self._tiny)

    def _counts(self, usage: Floats, margin: float) -> Iterator[Choice]:
        compiled = self._compiled
        counts = usage[:, compiled.alphabet.start].sum(axis=1)
        if _is_fraction(counts.sum(), margin):
            yield Choice(
                Tally.of_shifts(compiled, tuple(range(len(counts)))), counts.sum(), "count"
            )
        for kind in np.flatnonzero(_is_fraction(counts, margin)).tolist():
            yield Choice(Tally.of_shifts(compiled, (kind,)), counts[kind], "count")

    def _sums(self, usage: Floats, margin: float) -> Iterator[Choice]:
        alphabet, everyone = self._compiled.alphabet, tuple(range(len(usage)))
        people, together = self._relaxation.people().ravel(), usage.sum(axis=0)
        for cell in np.flatnonzero(_is_fraction(people, margin)).tolist():
            yield Choice(cell, people[cell], "people")
        pauses = together[alphabet.activities : alphabet.start]
        for pause, t in np.argwhere(_is_fraction(pauses, margin)).tolist():
            yield Choice(
                Tally(everyone, alphabet.activities + pause, t, t + 1), pauses[pause, t], pause
            )
        for kinds in dict.fromkeys([everyone, *((kind,) for kind in everyone)]):
            for mark in (alphabet.start, alphabet.end):
                marks = usage[list(kinds), mark].sum(axis=0)
                so_far = np.cumsum(marks)
                for t in np.flatnonzero(
                    _is_fraction(so_far, margin) & (marks > margin / 4)
                ).tolist():
                    yield Choice(Tally(kinds, mark, 0, t + 1), so_far[t], (mark, kinds))

    def _cells(self, usage: Floats, margin: float) -> Iterator[Choice]:
        for kind, symbol, t in np.argwhere(_is_fraction(usage, margin)).tolist():
            yield Choice(Tally((kind,), symbol, t, t + 1), usage[kind, symbol, t], "cell")


def _is_fraction(values: Floats, margin: float) -> np.ndarray:
    return np.abs(values - np.rint(values)) > margin


def _divides(region: Region, choice: Choice) -> bool:
    """Shares that have not settled may lie outside the range already given to a subject."""
    least, most = region.ranges.get(choice.subject, (0, np.inf))
    return least < choice.value < most
