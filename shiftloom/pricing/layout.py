"""The arrays that the cheapest-shift kernels work on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.clock import UNLIMITED
from ..model.errors import TooLargeError
from ..native.jit import LANES
from ..rules.compiled import Compiled
from ..rules.counters import count_range
from ..rules.graph import ShiftGraph, leaf, merged

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_MOST_VALUES = 60_000_000
_MEMO_SLOTS, _ANSWER_SLOTS = 1 << 16, 1 << 20
_WIDEST_WINDOW = 112  # starts in a sweep: wider ones overlap less, narrower ones stay in the cache

# Columns of `Layout.kinds`, `Layout.steps` and `Layout.arcs`.
ROOT, PART, FIRST_START, LAST_START, COUNTED, BY_WORK, JUDGED, FLOATING, CARRIED, RULES = range(10)
NODE, EARLIEST, LATEST, NEAREST, FARTHEST = range(5)
LEFT, RIGHT, OFFSET, LEFT_SLOT, RIGHT_SLOT = range(5)
# Rows of `Scratch.charges`.
ON_WORK, ON_PAUSES, ON_STARTS, ON_ENDS = range(4)
# Entries of `Scratch.judge`: a `native.callback`, whether costs count, and a question.
ADDRESS, CHARGING, OF_KIND, OF_STATE, OF_SYMBOL, OF_START, OF_LENGTH = range(7)
NOTHING, CLOSING, WHOLE_SHIFT = -1, -2, -3  # in place of a symbol
BY_STATE, BY_SHIFT = 1, 2  # what the answers for a `CARRIED` kind depend on


class Layout(NamedTuple):
    """All kinds in one graph. A part is the kinds that share their cell costs, and so a sweep.

    A sweep takes at most `window` starts. The value of node `n` at period `t` then stands at
    `n * stride + t - origin`, where the origin is the first of those starts.

    A kind is `COUNTED` if its graph leaves counters out, `BY_WORK` if each arc of its root settles
    the amount of work, and `JUDGED` if a Python function has the last word on its shifts. The root
    of a `FLOATING` kind spans the horizon and lies before the start, so its `FIRST_START` and
    `LAST_START` are the root's. See `carrying` for the kinds whose `RULES` are `CARRIED`.
    """

    activities: int
    symbols: int
    leaves: int
    reach: int  # no shift is longer
    window: int
    stride: int
    first: Ints  # the arcs of node n run from first[n] to first[n + 1]
    arcs: Ints
    cost: Floats
    work: Ints  # by arc, for the roots of kinds that are `BY_WORK`
    gates: Floats
    cell_cost: Floats  # by part, symbol and period
    kinds: Ints
    part_steps: Ints  # the steps of part p run from part_steps[p] to part_steps[p + 1]
    steps: Ints  # a node, the periods where it may be used, and its distances from the root
    sweep_efforts: Ints  # by part: for each start, in rough tenths of a nanosecond
    counts: Ints  # by node, least or most, and counter
    limits: Ints  # by kind, least or most, and counter
    settled: NDArray[np.bool_]  # nodes whose derivations are all the same to counters and rules
    runs: Ints  # where rules are carried: the symbol and length that each settled node spells


class Scratch(NamedTuple):
    """Working memory. Each thread needs its own."""

    values: Floats
    cost: Floats  # by arc; those of roots may carry a price on the amount of work
    charges: Floats  # by period: prices on whole classes of symbols
    swept: Ints  # the part, first start and end of starts of the last sweep
    searched: Ints  # the searches for counters so far, and the arcs that they tried
    word: Ints  # the traced shift, from its first period
    stack: Ints
    frames: Ints
    bounds: Floats
    tallies: Ints
    choices: Ints
    memo_keys: Ints
    memo_costs: Floats
    search_counted: Ints  # that kernel's address, so that it is compiled only if it is needed
    judge: Ints
    read: Ints  # by depth: how far the carried rules have come
    surcharge: Floats  # what they charge for the shift last found
    answers: Ints  # theirs: a key, and the next state
    answer_costs: Floats


def lay_out(compiled: Compiled) -> tuple[Layout, int]:
    """The layout, and the most nodes that one derivation holds."""
    languages = [kind.description.priced for kind in compiled.kinds]
    graph = merged([language.graph for language in languages])
    parts = list({id(kind.cell_cost): kind.cell_cost for kind in compiled.kinds}.values())
    numbers = {id(cells): part for part, cells in enumerate(parts)}
    kinds = np.zeros((len(compiled.kinds), RULES + 1), dtype=np.int64)
    kinds[:, ROOT] = graph.roots
    kinds[:, PART] = [numbers[id(kind.cell_cost)] for kind in compiled.kinds]
    kinds[:, COUNTED] = [bool(language.counters) for language in languages]
    kinds[:, JUDGED] = [kind.description.judged for kind in compiled.kinds]
    work, by_work = _work_of_arcs(graph, compiled.alphabet.activities)
    kinds[:, BY_WORK] = by_work[kinds[:, ROOT]]
    shortest = min(kind.description.lengths[0] for kind in compiled.kinds)
    cell_cost = np.array(parts)
    for cells in cell_cost:
        cells[-2, ~_has_room(cells[:-2], shortest)] = np.inf

    levels = _levels(graph)
    delays = np.full(len(graph.arcs), -UNLIMITED)
    delays[leaf(compiled.alphabet.start)] = 0
    for head, left, right, offset in levels:
        np.maximum.at(delays, head, np.maximum(delays[left], delays[right] + offset))
    kinds[:, FLOATING] = delays[kinds[:, ROOT]] > 0
    steps, tables = [], dict[tuple[bytes, bytes], Ints]()
    for part, cells in enumerate(cell_cost):
        members = kinds[:, PART] == part
        roots = np.unique(kinds[members, ROOT])
        # People who differ only in their wage can use the same cells.
        if (key := (np.packbits(np.isfinite(cells)).tobytes(), roots.tobytes())) not in tables:
            tables[key] = _ranges(graph, levels, cells, roots)
        table = tables[key]
        kinds[members, FIRST_START] = table[kinds[members, ROOT], EARLIEST]
        kinds[members, LAST_START] = table[kinds[members, ROOT], LATEST]
        steps.append(table[1:][table[1:, EARLIEST] <= table[1:, LATEST]])
    all_steps = np.concatenate(steps)
    reach = int(all_steps[:, FARTHEST].max(initial=0))
    used = kinds[kinds[:, FIRST_START] <= kinds[:, LAST_START]]
    starts = int(used[:, LAST_START].max() - used[:, FIRST_START].min() + 1) if len(used) else 1
    window = min(starts, max(_WIDEST_WINDOW, 2 * reach))
    stride = (window + reach + LANES + 8) // 8 * 8
    if len(graph.arcs) * stride > _MOST_VALUES:
        raise TooLargeError(
            f"the rules need a table of {len(graph.arcs):,} nodes by {stride:,} periods, "
            f"and the limit is {_MOST_VALUES:,} entries; limit the length of shifts"
        )

    counted = list(dict.fromkeys(c.symbols for language in languages for c in language.counters))
    counts = np.zeros((len(graph.arcs), 2, len(counted)), dtype=np.int64)
    limits = np.zeros((len(languages), 2, len(counted)), dtype=np.int64)
    limits[:, 1] = UNLIMITED
    for column, symbols in enumerate(counted):
        counts[:, :, column] = np.transpose(count_range(graph, symbols))
    for limit, language in zip(limits, languages, strict=True):
        for counter in language.counters:
            column = counted.index(counter.symbols)
            limit[0, column] = max(limit[0, column], counter.least)
            limit[1, column] = min(limit[1, column], counter.most)

    first, left, right, offset, cost = graph.arrays
    layout = Layout(
        activities=compiled.alphabet.activities,
        symbols=graph.symbols,
        leaves=graph.leaves,
        reach=reach,
        window=window,
        stride=stride,
        first=first,
        arcs=np.column_stack([left, right, offset, left * stride, right * stride + offset]),
        cost=cost,
        work=work,
        gates=graph.gates,
        cell_cost=cell_cost,
        kinds=kinds,
        part_steps=np.cumsum([0, *map(len, steps)]),
        steps=all_steps,
        sweep_efforts=np.array(
            [300 + 10 * len(s) + np.diff(first)[s[:, NODE]].sum() for s in steps]
        ),
        counts=counts,
        limits=limits,
        settled=np.all(counts[:, 0] == counts[:, 1], axis=1),
        runs=np.zeros((0, 2), dtype=np.int64),
    )
    size = [1] * len(graph.arcs)
    for node in range(graph.leaves, len(size)):
        size[node] += max([size[arc[0]] + size[arc[1]] for arc in graph.arcs[node]], default=0)
    return layout, max(size)


def new_scratch(layout: Layout, depth: int) -> Scratch:
    values = np.full(len(layout.first) * layout.stride, np.inf)
    values[: layout.stride] = 0.0
    depth, slots = depth + 2, _ANSWER_SLOTS if len(layout.runs) else 0
    return Scratch(
        values=values,
        cost=layout.cost.copy(),
        charges=np.zeros((4, layout.cell_cost.shape[2])),
        swept=np.array([-1, 0, 0]),
        searched=np.zeros(2, dtype=np.int64),
        word=np.zeros(layout.stride, dtype=np.int64),
        stack=np.zeros((2 * depth + 2, 3), dtype=np.int64),
        frames=np.zeros((depth, 2), dtype=np.int64),
        bounds=np.zeros((depth, 3)),
        tallies=np.zeros((depth, 2, layout.counts.shape[2]), dtype=np.int64),
        choices=np.zeros(depth, dtype=np.int64),
        memo_keys=np.zeros(_MEMO_SLOTS, dtype=np.int64),
        memo_costs=np.zeros(_MEMO_SLOTS),
        search_counted=np.zeros(1, dtype=np.int64),
        judge=np.ones(OF_LENGTH + 1, dtype=np.int64),
        read=np.zeros((depth, 6), dtype=np.int64),
        surcharge=np.zeros(1),
        answers=np.zeros((slots, 2), dtype=np.int64),
        answer_costs=np.zeros(slots),
    )


def _has_room(cells: Floats, length: int) -> NDArray[np.bool_]:
    """The periods that begin a run of so many, each with some usable symbol."""
    unusable = np.cumsum(np.pad(~np.isfinite(cells).any(axis=0), (1, length), constant_values=1))
    return unusable[length:-1] == unusable[: cells.shape[1]]


def _work_of_arcs(graph: ShiftGraph, activities: int) -> tuple[Ints, NDArray[np.bool_]]:
    """Each arc's least work; and the nodes that are no one's child and whose arcs all settle it."""
    first, left, right, _, _ = graph.arrays
    least, most = map(np.array, count_range(graph, frozenset(range(activities))))
    work, settles = least[left] + least[right], np.ones(len(graph.arcs), dtype=bool)
    settles[np.repeat(np.arange(len(settles)), np.diff(first))[work < most[left] + most[right]]] = 0
    settles[left] = settles[right] = False
    return work, settles


def _levels(graph: ShiftGraph) -> list[tuple[Ints, Ints, Ints, Ints]]:
    """Heads, left and right children and offsets of the arcs, in groups from the leaves up."""
    level = [0] * len(graph.arcs)
    for node in range(graph.leaves, len(level)):
        below = [level[child] for arc in graph.arcs[node] for child in arc[:2]]
        level[node] = 1 + max(below, default=0)
    first, left, right, offset, _ = graph.arrays
    heads = np.repeat(np.arange(len(level)), np.diff(first))
    arc_levels = np.array(level)[heads]
    order = np.argsort(arc_levels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(arc_levels[order])) + 1)
    return [(heads[group], left[group], right[group], offset[group]) for group in groups]


def _ranges(
    graph: ShiftGraph, levels: list[tuple[Ints, Ints, Ints, Ints]], cells: Floats, roots: Ints
) -> Ints:
    """A row of `Layout.steps` for every node; its periods are empty if no root can use it."""
    count = len(graph.arcs)
    early, late = np.full(count, UNLIMITED), np.full(count, -1)
    early[0], late[0] = 0, UNLIMITED
    for node, usable in enumerate(np.isfinite(np.vstack([cells, graph.gates])), start=leaf(0)):
        if usable.any():
            early[node], late[node] = np.flatnonzero(usable)[[0, -1]]
    spans = []
    for head, left, right, offset in levels:
        low = np.maximum(early[left], early[right] - offset)
        high = np.minimum(late[left], late[right] - offset)
        np.minimum.at(early, head[low <= high], low[low <= high])
        np.maximum.at(late, head[low <= high], high[low <= high])
        spans.append((low, high))

    table = np.tile([0, UNLIMITED, -1, UNLIMITED, -1], (count, 1))
    table[:, NODE] = np.arange(count)
    table[roots, EARLIEST], table[roots, LATEST] = early[roots], late[roots]
    table[roots, NEAREST:] = 0
    for (head, left, right, offset), (low, high) in zip(levels[::-1], spans[::-1], strict=True):
        parent = table[head]
        low, high = np.maximum(low, parent[:, EARLIEST]), np.minimum(high, parent[:, LATEST])
        live = low <= high
        for child, shift in ((left[live], 0), (right[live], offset[live])):
            np.minimum.at(table[:, EARLIEST], child, low[live] + shift)
            np.maximum.at(table[:, LATEST], child, high[live] + shift)
            np.minimum.at(table[:, NEAREST], child, parent[live, NEAREST] + shift)
            np.maximum.at(table[:, FARTHEST], child, parent[live, FARTHEST] + shift)
    return table
