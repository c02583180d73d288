"""Kernels for the LP's columns that are paths through tour graphs.

A path's record has the kind `-1 - group`, and its labels for a word.
"""

import numpy as np
from numpy.typing import NDArray

from ..formulation.ledger import HELD, KIND, LENGTH, START, WORD, Ledger, Records
from ..formulation.tours import (
    END_ARC,
    END_STEP,
    FIRST_ARC,
    FIRST_LABEL,
    FIRST_STEP,
    LABELS,
    ONE_ROW,
    cheapest_path,
    held_label,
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
def price_paths(
    ledger: Ledger, is_live: NDArray[np.bool_], slopes: Floats, group: int, path: Records
) -> tuple[float, float, int]:
    """Put the cheapest path that fits into `path`. Returns its value without the price of its
    `ONE_ROW`, its cost, and the arcs looked at."""
    tour, prices = ledger.tours[group], ledger.label_prices
    length = tour[END_STEP] - tour[FIRST_STEP]
    for place in range(length):
        step = ledger.steps[tour[FIRST_STEP] + place]
        held = held_label(ledger.sides, HELD, tour, step)
        for label in range(step[LABELS] + 1):
            row = tour[ONE_ROW] + step[FIRST_LABEL] + label
            price = slopes[row, 1] if label and is_live[row] else 0.0
            fits = label == held or (not held and is_live[row])
            prices[place + step[FIRST_LABEL] + label] = price if fits else np.inf
    value, cost = cheapest_path(
        ledger.steps, ledger.arcs, ledger.arc_costs, tour, prices, ledger.labels, ledger.paths
    )
    path[KIND], path[START], path[LENGTH] = -1 - group, 0, length
    for place in range(length):
        path[WORD + place] = ledger.labels[place]
    return (
        value,
        cost,
        ledger.steps[tour[END_STEP], END_ARC] - ledger.steps[tour[FIRST_STEP], FIRST_ARC],
    )
