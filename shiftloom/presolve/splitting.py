"""Splits a horizon into parts whose costs add up, such as the days of a shop that shuts at night.

Each part has the shifts that start in its own periods. They may run on into the next part's, but
only over idle ones: those in which nobody is wanted and each person costs the same.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..model.cover import Cover
from ..model.languages import Grammar
from ..pricing.layout import Floats, Ints
from ..pricing.redescribing import usable_cells
from ..pricing.unrolled import inside
from ..rules.compiled import Column, Compiled, Limit
from ..rules.counters import Language
from ..rules.description import Description

_MOST_PARTS = 400  # each has a search of its own to set up; past this, neighbours stay together
_MOST_VALUES = 4_000_000  # nodes times starts, that are looked at in one go

_Languages = dict[tuple[Language, int, bytes], Language]  # by the whole's, a width and gates


@dataclass(frozen=True, eq=False)
class Part:
    """`compiled` counts periods from the first of `starts`, and has only the whole's `kinds`."""

    compiled: Compiled
    starts: range
    kinds: tuple[int, ...]

    def to_whole(self, columns: Sequence[Column]) -> list[Column]:
        first = self.starts.start
        return [Column(self.kinds[c.kind], c.start + first, c.word, c.cost) for c in columns]

    def from_whole(self, columns: Sequence[Column]) -> list[Column]:
        first, own = self.starts.start, {kind: place for place, kind in enumerate(self.kinds)}
        return [Column(own[kind], start - first, word, cost) for kind, start, word, cost in columns]


def split(whole: Compiled) -> list[Part]:
    """Two or more parts, or none. The sum of their optima is a bound.

    A limit on the shifts of several parts holds in each alone. So that sum is the optimum, unless
    the parts' schedules together break such a limit. There is no split where that is likely.
    """
    descriptions = list(dict.fromkeys(kind.description for kind in whole.kinds))
    if whole.linked or any(own.judged or _spans_the_horizon(own) for own in descriptions):
        return []
    windows = _windows(whole, np.max([_latest_ends(whole, own) for own in descriptions], axis=0))
    if len(windows) < 2:
        return []
    kinds = [_kinds_in(whole, starts) for starts, _ in windows]
    wanted = [_wanted(whole.cover, starts) for starts, _ in windows]
    least_work = max(min(min(own.works, default=1) for own in descriptions), 1)
    limits: list[list[Limit]] = [[] for _ in windows]
    for limit in whole.limits:
        homes = [place for place, own in enumerate(kinds) if not own.isdisjoint(limit.kinds)] or [0]
        may_bind = limit.least or limit.most * least_work < sum(wanted[place] for place in homes)
        if may_bind and len(homes) > 1:
            return []
        for place in homes:
            limits[place].append(limit)
    languages: _Languages = {}
    return [
        _part(whole, *window, tuple(sorted(own)), own_limits, languages)
        for window, own, own_limits in zip(windows, kinds, limits, strict=True)
    ]


def _spans_the_horizon(description: Description) -> bool:
    language = description.rules.language
    return isinstance(language, Grammar) and language.rest is not None


def _latest_ends(whole: Compiled, description: Description) -> Ints:
    """By start, a period by which every shift of the type has ended; 0 where none starts."""
    # At these costs, the cheapest shift from a start is the one that ends last.
    cells, graph = usable_cells(whole, description), description.priced.graph
    cells[whole.alphabet.end] -= np.arange(whole.width)
    free = graph.arrays._replace(cost=np.zeros(graph.size))
    ends, step = np.zeros(whole.width), max(_MOST_VALUES // len(graph.arcs), 1)
    for first in range(0, whole.width, step):
        periods = slice(first, first + step + description.lengths[1])
        piece = replace(graph, gates=np.where(np.isfinite(graph.gates[:, periods]), 0.0, np.inf))
        vars(piece)["arrays"] = free
        ends[first : first + step] = -inside(piece, cells[:, periods])[:step, graph.roots[0]]
    return ends.clip(0).astype(np.int64)[: whole.periods]


def _windows(whole: Compiled, ends: Ints) -> list[tuple[range, int]]:
    """The starts of each part, and the end of its last shift. Each has something to decide."""
    periods, is_busy = whole.periods, ~_idle(whole)
    busy_before = np.cumsum(np.concatenate([[0], is_busy, is_busy]))
    moments = np.arange(1, periods + 1)
    reached = np.maximum(np.maximum.accumulate(ends), moments)
    cuts = moments[busy_before[reached] == busy_before[moments]]
    if periods not in cuts:  # a cyclic horizon whose end is tied to its beginning
        return []
    useful_before = np.cumsum(np.append(0, busy_before[ends] > busy_before[:periods]))[cuts]
    # The earliest cut after each run of useful starts; the last part takes all that follows.
    counts, firsts = np.unique(useful_before, return_index=True)
    inner = cuts[firsts[counts > 0][:-1]].tolist()
    stride = len(inner) // _MOST_PARTS + 1
    edges = [0, *inner[stride - 1 :: stride], periods]
    return [(range(first, end), int(reached[end - 1])) for first, end in pairwise(edges)]


def _idle(whole: Compiled) -> NDArray[np.bool_]:
    cover = whole.cover
    is_linear = (cover.demand == 0) & (cover.least == 0) & (cover.most >= whole.most_shifts)
    is_linear &= ((cover.over_factors == 1).all(axis=1) & (cover.over_rise == 0))[:, None]
    return np.asarray((is_linear | (cover.most == 0)).all(axis=0))


def _kinds_in(whole: Compiled, starts: range) -> set[int]:
    """Those that may start there, and perhaps more."""
    periods, alphabet = slice(starts.start, starts.stop), whole.alphabet

    def may_start(cells: Floats) -> bool:
        is_present = np.isfinite(cells[: alphabet.start, periods]).any(axis=0)
        return bool((is_present & np.isfinite(cells[alphabet.start, periods])).any())

    tables = {id(kind.cell_cost): kind.cell_cost for kind in whole.kinds}
    usable = {key for key, cells in tables.items() if may_start(cells)}
    return {number for number, kind in enumerate(whole.kinds) if id(kind.cell_cost) in usable}


def _wanted(cover: Cover, starts: range) -> int:
    return int(np.maximum(cover.demand[:, starts], cover.least[:, starts]).sum())


def _part(
    whole: Compiled,
    starts: range,
    end: int,
    kinds: tuple[int, ...],
    limits: Sequence[Limit],
    languages: _Languages,
) -> Part:
    periods, alphabet = slice(starts.start, end + 1), whole.alphabet
    # No cost is negative, so a shift that no demand and no limit needs can be dropped.
    needed = _wanted(whole.cover, starts) + sum(limit.least for limit in limits)
    most_shifts, own = min(whole.most_shifts, needed), [whole.kinds[number] for number in kinds]
    tables = {id(kind.cell_cost): kind.cell_cost for kind in own}
    for key, cells in tables.items():
        tables[key] = cells[:, periods].copy()
        tables[key][alphabet.start, len(starts) :] = tables[key][: alphabet.start, -1] = np.inf
    narrowed = {
        k.description: cast(Description, _Narrowed(k.description, periods, languages)) for k in own
    }
    compiled = replace(
        whole,
        width=end + 1 - starts.start,
        cover=_cover_between(whole.cover, starts, end),
        kinds=tuple(
            replace(
                kind,
                description=narrowed[kind.description],
                cell_cost=tables[id(kind.cell_cost)],
                most=min(kind.most, most_shifts),
            )
            for kind in own
        ),
        limits=tuple(_renumbered(limits, kinds)),
        most_shifts=most_shifts,
        offset=0.0 if starts.start else whole.offset,
    )
    return Part(compiled, starts, kinds)


def _cover_between(cover: Cover, starts: range, end: int) -> Cover:
    periods = np.arange(starts.start, end) % cover.demand.shape[1]
    tables = {
        name: np.ascontiguousarray(getattr(cover, name)[:, periods])
        for name in ("demand", "least", "most", "unit", "under", "over")
    }
    # Demand in a closed period counts in the part that owns the period.
    tables["demand"][:, len(starts) :] = tables["least"][:, len(starts) :] = 0
    return replace(cover, **tables)


def _renumbered(limits: Sequence[Limit], kinds: tuple[int, ...]) -> Iterator[Limit]:
    places = {number: place for place, number in enumerate(kinds)}
    for limit in limits:
        yield limit._replace(kinds=tuple(places[k] for k in limit.kinds if k in places))


class _Narrowed:
    """Stands for a description in some periods. Its graphs differ only in their gates, and parts
    with the same gates share them."""

    def __init__(self, whole: Description, periods: slice, known: _Languages) -> None:
        self._whole, self._periods, self._known = whole, periods, known

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._whole, name)
        if isinstance(value, Language):
            gates = value.graph.gates[:, self._periods].copy()
            own = replace(value, graph=replace(value.graph, gates=gates))
            key = value, gates.shape[1], gates.tobytes()
            value = vars(self)[name] = self._known.setdefault(key, own)
        return value
