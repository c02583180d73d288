"""What to branch on. Every choice is a sum over cells, so pricing stays a cheapest-shift search."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor
from typing import NamedTuple

import numpy as np

from ..mip.cover_rows import folding
from ..rules.compiled import Compiled
from ..rules.layout import Floats
from .columns import cell_matrix
from .relaxation import Region, count_tally
from .restricted import Solution, Tally

import os

MODE = os.environ.get("MODE", "a")
_WHOLE = 1e-5


class Choice(NamedTuple):
    """A tally, or else a cover cell, whose value in the LP is a fraction."""

    subject: Tally | int
    value: float
    family: str


class Brancher:
    """Takes the choice that is expected to raise both children's bounds the most.

    It expects what the same subject gained before, or else the average of its family.
    """

    def __init__(self, compiled: Compiled) -> None:
        self._compiled, self._fold = compiled, folding(compiled)
        self._gains: dict[object, Floats] = {}  # by subject or family, then side: sum and count

    def choose(self, solution: Solution) -> Choice | None:
        compiled, rows = self._compiled, list(solution.shares)
        by_kind = np.zeros((len(rows), len(compiled.kinds)))
        by_kind[np.arange(len(rows)), [row.kind for row in rows]] = list(solution.shares.values())
        usage = (cell_matrix(compiled, rows) @ by_kind).T.reshape(
            len(compiled.kinds), -1, compiled.width
        )
        for choices in (self._counts(usage), self._aggregates(usage), self._cells(usage)):
            if (best := max(choices, key=self._promise, default=None)) is not None:
                return best
        return None

    def regions(self, region: Region, choice: Choice) -> Iterator[Region]:
        below = floor(choice.value)
        if isinstance(choice.subject, Tally):
            yield region.narrowed(choice.subject, 0, below)
            yield region.narrowed(choice.subject, below + 1, self._compiled.most_shifts)
            return
        least, most = region.least.copy(), region.most.copy()
        least.flat[choice.subject], most.flat[choice.subject] = below + 1, below
        yield replace(region, most=most)
        yield replace(region, least=least)

    def learn(self, choice: Choice, side: int, gain: float) -> None:
        if np.isfinite(gain):
            moved = 1 - choice.value % 1 if side else choice.value % 1
            for key in (choice.subject, choice.family):
                self._gains.setdefault(key, np.zeros((2, 2)))[side] += gain / max(moved, 0.05), 1

    def _promise(self, choice: Choice) -> float:
        promise = 1.0
        own, family = self._gains.get(choice.subject), self._gains.get(choice.family)
        for side, moved in enumerate((choice.value % 1, 1 - choice.value % 1)):
            if own is not None and own[side, 1]:
                rate = own[side, 0] / own[side, 1]
            elif family is not None and family[side, 1]:
                rate = (family[side, 0] + 1e-3) / family[side, 1]
            else:
                rate = 1e6
            promise *= rate * moved + 1e-6
        return promise

    def _counts(self, usage: Floats) -> Iterator[Choice]:
        counts = usage[:, self._compiled.alphabet.start].sum(axis=1)
        if _is_fraction(counts.sum()):
            everyone = count_tally(self._compiled, tuple(range(len(counts))))
            yield Choice(everyone, counts.sum(), "count")
            return
        for kind in np.flatnonzero(_is_fraction(counts)).tolist():
            yield Choice(count_tally(self._compiled, (kind,)), counts[kind], "count")

    def _aggregates(self, usage: Floats) -> Iterator[Choice]:
        alphabet, everyone = self._compiled.alphabet, tuple(range(len(usage)))
        people = self._fold @ usage.sum(axis=0).ravel()
        for cell in np.flatnonzero(_is_fraction(people)).tolist():
            yield Choice(cell, people[cell], "people")
        if MODE == "p" and _is_fraction(people).any():
            return
        groups = [everyone] + ([(kind,) for kind in everyone] if len(everyone) > 1 else [])
        for kinds in groups:
            for mark in (alphabet.start, alphabet.end):
                marks = usage[list(kinds), mark].sum(axis=0)
                so_far = np.cumsum(marks)
                for t in np.flatnonzero(_is_fraction(so_far) & (marks > _WHOLE)).tolist():
                    yield Choice(Tally(kinds, mark, 0, t + 1), so_far[t], f"mark {mark} {kinds}")

    def _cells(self, usage: Floats) -> Iterator[Choice]:
        for kind, symbol, t in np.argwhere(_is_fraction(usage)).tolist():
            yield Choice(Tally((kind,), symbol, t, t + 1), usage[kind, symbol, t], "cell")


def _is_fraction(values: Floats) -> np.ndarray:
    return np.abs(values - np.rint(values)) > _WHOLE
