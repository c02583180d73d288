"""Kernels for the LP's columns that are paths through tour graphs.

A path's record has the kind `-1 - group`, and its labels for a word.
"""

import numpy as np
from numpy.typing import NDArray

from ..formulation.ledger import HELD, KIND, LENGTH, START, WORD, Ledger, Records
from ..formulation.tours import (
    END_STEP,
    FIRST_LABEL,
    FIRST_STEP,
    LABELS,
    ONE_ROW,
    held_label,
    trace_path,
    value_paths,
)
from ..native.subroutine import inner
from ..pricing.layout import Floats


@inner
def path_entries(ledger: Ledger, is_live: NDArray[np.bool_], path: Records) -> int:
    """As `fitting_entries`. A path fits if it has every label that is held, and its others can
    still be had."""
    tour, entries, count = ledger.tours[-1 - path[KIND]], ledger.entries, 1
    entries[0, 0], entries[0, 1] = tour[ONE_ROW], 1
    for place in range(path[LENGTH]):
        step, label = ledger.steps[tour[FIRST_STEP] + place], path[WORD + place]
        held, row = (
            held_label(ledger.sides, HELD, tour, step),
            tour[ONE_ROW] + step[FIRST_LABEL] + label,
        )
        if label != held and (held or not is_live[row]):
            return -1
        if label and is_live[row]:
            entries[count, 0], entries[count, 1] = row, -1
            count += 1
    return count


@inner
def price_paths(ledger: Ledger, is_live: NDArray[np.bool_], slopes: Floats, group: int) -> float:
    """The least value of a path that fits, without the price of its `ONE_ROW`."""
    tour, prices = ledger.tours[group], ledger.label_prices
    for place in range(tour[END_STEP] - tour[FIRST_STEP]):
        step = ledger.steps[tour[FIRST_STEP] + place]
        held = held_label(ledger.sides, HELD, tour, step)
        for label in range(step[LABELS] + 1):
            row = tour[ONE_ROW] + step[FIRST_LABEL] + label
            price = slopes[row, 1] if label and is_live[row] else 0.0
            fits = label == held or (not held and is_live[row])
            prices[place + step[FIRST_LABEL] + label] = price if fits else np.inf
    return value_paths(ledger.steps, ledger.arcs, ledger.arc_costs, tour, prices, ledger.paths)


@inner
def record_path(ledger: Ledger, group: int, slack: float, seed: int, path: Records) -> float:
    """After `price_paths`: record a path within `slack` of the best. Returns its cost."""
    tour, prices, labels = ledger.tours[group], ledger.label_prices, ledger.labels
    cost = trace_path(
        ledger.steps, ledger.arcs, ledger.arc_costs, tour, prices, ledger.paths, slack, seed, labels
    )
    path[KIND], path[START], path[LENGTH] = -1 - group, 0, tour[END_STEP] - tour[FIRST_STEP]
    for place in range(path[LENGTH]):
        path[WORD + place] = labels[place]
    return cost
