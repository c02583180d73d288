"""Cheapest costs below and above every node at every period, on graphs that may have cycles."""

import numpy as np

from ..native.jit import kernel
from ..native.packed import packed
from ..rules.graph import ArcArrays, ShiftGraph
from .layout import Floats


def inside(graph: ShiftGraph, cells: Floats) -> Floats:
    """By period and node, the cheapest derivation when each symbol costs `cells[symbol, t]`."""
    values = np.full((graph.width, len(graph.arcs)), np.inf)
    values[:, : graph.leaves] = np.vstack([np.zeros(graph.width), cells, graph.gates]).T
    _fill_inside(packed(graph.arrays), values)
    return values


def outside(graph: ShiftGraph, below: Floats) -> Floats:
    """By period and node, the cheapest way to complete a derivation of it into a whole shift."""
    values = np.full(below.shape, np.inf)
    values[:, list(graph.roots)] = 0.0
    _fill_outside(packed(graph.arrays), below, values)
    return values


@kernel
def _fill_inside(arcs: ArcArrays, values: Floats) -> None:
    width, nodes = values.shape
    for t in range(width - 1, -1, -1):
        for node in range(nodes):
            best = values[t, node]
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                later = t + arcs.offset[arc]
                if later < width:
                    value = values[t, arcs.left[arc]] + values[later, arcs.right[arc]]
                    best = min(best, value + arcs.cost[arc])
            values[t, node] = best


@kernel
def _fill_outside(arcs: ArcArrays, below: Floats, values: Floats) -> None:
    width, nodes = values.shape
    for t in range(width):
        for node in range(nodes - 1, -1, -1):
            if values[t, node] + below[t, node] == np.inf:
                continue
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                left, right, later = arcs.left[arc], arcs.right[arc], t + arcs.offset[arc]
                if later < width:
                    above = values[t, node] + arcs.cost[arc]
                    values[t, left] = min(values[t, left], above + below[later, right])
                    values[later, right] = min(values[later, right], above + below[t, left])
