"""People's tour graphs as arrays, and the kernels that find paths through them.

Each label of each step has a row that counts the person's shifts with that label. A whole roster
reads its labels off those rows. In the LP, a column for a whole path takes one from each.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..native.jit import LANES, add, lesser, load, spread, store
from ..native.subroutine import inner
from ..pricing.layout import Floats, Ints
from ..rules.tour_graph import GAIN, LABEL, SOURCE, TARGET, TourGraph

# Columns of the table of tours, by group. The rows of labels follow `ONE_ROW`, which counts the
# LP's paths. `FAULT_ROW` holds minus the number of labels that no path can read.
FIRST_STEP, END_STEP, FAULT_ROW, ONE_ROW, LEAST, MOST, STRIDE, STALE, TOUR = range(9)
# Columns of the table of steps. Totals from `LOW` to `HIGH` can occur before the step.
FIRST_ARC, END_ARC, FIRST_LABEL, LABELS, STATES, FIRST_VALUE, LOW, HIGH, STEP = range(9)

_MOST_VALUES = 6_000_000  # states times totals; past it the total is left to its row


class TourTables(NamedTuple):
    tours: Ints
    steps: Ints  # each tour has one more, for its last layer
    arcs: Ints  # by step and source
    costs: Floats
    values: int  # that a search needs room for


def tour_tables(graphs: Sequence[TourGraph | None], first_rows: Sequence[int]) -> TourTables:
    """`first_rows` are the groups' `FAULT_ROW`s."""
    tours, known = np.zeros((len(graphs), TOUR), dtype=np.int64), dict[TourGraph, tuple[int, ...]]()
    steps, arcs, costs = (
        [np.zeros((0, STEP), np.int64)],
        [np.zeros((0, 4), np.int64)],
        [np.zeros(0)],
    )
    values = 0
    for own, graph, row in zip(tours, graphs, first_rows, strict=True):
        if graph is not None and graph not in known:
            table, own_arcs, own_costs, limits, size = _laid_out(graph)
            table[:, : END_ARC + 1] += sum(map(len, arcs))
            first, values = sum(map(len, steps)), max(values, size)
            known[graph] = first, first + len(table) - 1, *limits
            steps, arcs, costs = [*steps, table], [*arcs, own_arcs], [*costs, own_costs]
        if graph is not None:
            own[:] = *known[graph][:2], row, row + 1, *known[graph][2:], 1
    return TourTables(
        tours, np.concatenate(steps), np.concatenate(arcs), np.concatenate(costs), values
    )


def _laid_out(graph: TourGraph) -> tuple[Ints, Ints, Floats, tuple[int, int, int], int]:
    edges, (least, most) = graph.first_arc, graph.total
    order = np.lexsort(
        [graph.arcs[:, SOURCE], np.repeat(np.arange(len(edges) - 1), np.diff(edges))]
    )
    arcs = graph.arcs[order].astype(np.int64)
    layers = [arcs[low:high] for low, high in pairwise(edges)]
    states = np.array([1, *(layer[:, TARGET].max(initial=0) + 1 for layer in layers)])
    if states.sum() * (most + LANES) > _MOST_VALUES:
        arcs[:, GAIN] = least = most = 0
    gains = np.cumsum([0, *(layer[:, GAIN].max(initial=0) for layer in layers)])
    stride = (most + int(arcs[:, GAIN].max(initial=0)) - 1) // LANES * LANES + 2 * LANES
    labels = np.array([*map(len, graph.steps), 0])
    table = np.column_stack(
        [
            *(edges, [*edges[1:], edges[-1]], labels.cumsum() - labels, labels, states),
            (states.cumsum() - states) * stride,
            *(np.maximum(least - (gains[-1] - gains), 0), np.minimum(gains, most)),
        ]
    )
    return (
        table,
        arcs,
        graph.costs[order],
        (least, most, stride),
        int(states.sum()) * stride + LANES,
    )


@inner
def held_label(values: Ints, column: int, tour: Ints, step: Ints) -> int:
    """The label that whole shifts give a step. `values[:, column]` are the rows' values."""
    for label in range(1, step[LABELS] + 1):
        if values[tour[ONE_ROW] + step[FIRST_LABEL] + label, column]:
            return label
    return 0


@inner
def nearest_path(
    steps: Ints, arcs: Ints, costs: Floats, tour: Ints, labels: Ints, paths: Floats
) -> tuple[int, float]:
    """The fewest labels to change so that some path reads them, and the cheapest such path's cost.

    `paths` holds those two figures for each state of two layers.
    """
    here = 0
    paths[0], paths[1] = 0.0, 0.0
    for place in range(tour[END_STEP] - tour[FIRST_STEP]):
        step = steps[tour[FIRST_STEP] + place]
        there = here + 2 * step[STATES]
        for state in range(steps[tour[FIRST_STEP] + place + 1, STATES]):
            paths[there + 2 * state] = np.inf
        for arc in range(step[FIRST_ARC], step[END_ARC]):
            source, target = here + 2 * arcs[arc, SOURCE], there + 2 * arcs[arc, TARGET]
            changed = paths[source] + (arcs[arc, LABEL] != labels[place])
            cost = paths[source + 1] + costs[arc]
            if changed < paths[target] or (changed == paths[target] and cost < paths[target + 1]):
                paths[target], paths[target + 1] = changed, cost
        here = there
    fewest, cheapest = 1e6, 0.0
    for state in range(here, here + 2 * steps[tour[END_STEP], STATES], 2):
        if paths[state] < fewest or (paths[state] == fewest and paths[state + 1] < cheapest):
            fewest, cheapest = paths[state], paths[state + 1]
    return int(fewest), cheapest


@inner
def value_paths(
    steps: Ints, arcs: Ints, costs: Floats, tour: Ints, prices: Floats, paths: Floats
) -> float:
    """value(step, state, total) = min over arcs of cost + price + value(next, target, total + gain)

    The price of label k of the n-th step is `prices[n + FIRST_LABEL + k]`. Returns the least value
    of a whole path.
    """
    first, stride = tour[FIRST_STEP], tour[STRIDE]
    for place in range(tour[END_STEP] - first, -1, -1):
        step, is_last = steps[first + place], first + place == tour[END_STEP]
        for state in range(step[STATES]):
            row = step[FIRST_VALUE] + state * stride
            for total in range(0, stride, LANES):
                store(paths, row + total, spread(np.inf))
            for total in range(tour[LEAST], tour[MOST] + 1 if is_last else 0):
                paths[row + total] = 0.0
        for arc in range(step[FIRST_ARC], step[END_ARC]):
            price = costs[arc] + prices[place + step[FIRST_LABEL] + arcs[arc, LABEL]]
            source = step[FIRST_VALUE] + arcs[arc, SOURCE] * stride
            target = (
                steps[first + place + 1, FIRST_VALUE] + arcs[arc, TARGET] * stride + arcs[arc, GAIN]
            )
            for total in range(step[LOW], step[HIGH] + 1 if price < np.inf else 0, LANES):
                value = add(load(paths, target + total), spread(price))
                store(paths, source + total, lesser(load(paths, source + total), value))
    return paths[0]


@inner
def trace_path(
    steps: Ints,
    arcs: Ints,
    costs: Floats,
    tour: Ints,
    prices: Floats,
    paths: Floats,
    slack: float,
    seed: int,
    labels: Ints,
) -> float:
    """After `value_paths`: put into `labels` a path whose value is within `slack` of the least.
    The seed chooses among them. Returns the path's cost."""
    first, paid = tour[FIRST_STEP], 0.0
    state = total = 0
    for place in range(tour[END_STEP] - first):
        step, after = steps[first + place], steps[first + place + 1, FIRST_VALUE]
        arc, high = step[FIRST_ARC], step[END_ARC]
        while arc < high:
            middle = (arc + high) >> 1
            arc, high = (middle + 1, high) if arcs[middle, SOURCE] < state else (arc, middle)
        least = paths[step[FIRST_VALUE] + state * tour[STRIDE] + total]
        chosen, best, lost = arc, np.inf, 0.0
        while arc < step[END_ARC] and arcs[arc, SOURCE] == state:
            loss = costs[arc] + prices[place + step[FIRST_LABEL] + arcs[arc, LABEL]]
            loss += paths[after + arcs[arc, TARGET] * tour[STRIDE] + total + arcs[arc, GAIN]]
            seed = seed * 6364136223846793005 + 1442695040888963407
            score = loss - least - slack * (seed >> 40 & 0xFFFF) / 0x20000
            if score < best:
                chosen, best, lost = arc, score, loss - least
            arc += 1
        labels[place], paid, slack = (
            arcs[chosen, LABEL],
            paid + costs[chosen],
            max(slack - lost, 0.0),
        )
        state, total = arcs[chosen, TARGET], total + arcs[chosen, GAIN]
    return paid
