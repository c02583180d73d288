"""The layout for a search that carries Python rules along."""

import numpy as np

from ..rules.compiled import Compiled
from .layout import (
    BY_SHIFT,
    BY_STATE,
    CARRIED,
    COUNTED,
    JUDGED,
    NOTHING,
    OFFSET,
    ROOT,
    RULES,
    Ints,
    Layout,
)


def carrying(layout: Layout, compiled: Compiled, whole_shifts: bool) -> Layout:
    """Kinds with a function of `whole_shifts` stay `JUDGED`, unless that is set."""
    kinds, numbers = layout.kinds.copy(), dict[int, int]()
    for row, kind in zip(kinds, compiled.kinds, strict=True):
        if row[JUDGED] and (whole_shifts or not kind.description.surcharges.read_whole_shifts):
            way = BY_SHIFT if kind.description.surcharges.read_whole_shifts else BY_STATE
            row[[JUDGED, COUNTED, CARRIED]] = False, True, way
            row[RULES] = numbers.setdefault(id(kind.description), len(numbers))
    if not numbers:
        return layout
    runs = _runs(layout, compiled.alphabet.start, set(kinds[:, ROOT].tolist()))
    return layout._replace(kinds=kinds, runs=runs, settled=runs[:, 1] >= 0)


def _runs(layout: Layout, spelt: int, roots: set[int]) -> Ints:
    """For a node that always spells one run from its own period, the symbol and the length; for
    any other, a length of -1. The first so many symbols are `spelt`; the marks are not."""
    nothing, varied = (NOTHING, 0), (NOTHING, -1)
    runs = [(node - 1, 1) if 0 < node <= spelt else nothing for node in range(layout.leaves)]

    def joined(left: int, right: int, offset: int) -> tuple[int, int]:
        (one, length), (other, more) = runs[left], runs[right]
        if more == 0 or length < 0:
            return runs[left]
        fits = more > 0 and offset == length and one in (NOTHING, other)
        return (other, length + more) if fits else varied

    first, arcs = layout.first.tolist(), layout.arcs[:, : OFFSET + 1].tolist()
    for node in range(layout.leaves, len(first) - 1):
        ways = {joined(*arc) for arc in arcs[first[node] : first[node + 1]]}
        runs.append(ways.pop() if len(ways) == 1 and node not in roots else varied)
    return np.array(runs)
