"""Pricing without shifts that hold a task twice, which the graphs allow and no schedule does."""

import heapq
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ..pricing.layout import Floats, Ints
from .lanes import END_CELL, FIRST_CELL, Column, Lanes
from .pricing import Found, LanePricer
from .task_rules import TaskRules


def repeating(lanes: Lanes, tasks: TaskRules, found: Found) -> NDArray[np.bool_]:
    """Which of the shifts hold a task twice."""
    flags = np.zeros(len(found.lanes), dtype=bool)
    if tasks.count:
        shift = np.repeat(np.arange(len(flags)), np.diff(found.first))
        task = lanes.symbol[found.cells] - tasks.first_symbol
        own = (task >= 0) & (task < tasks.count)
        pairs, spent = np.unique(shift[own] * tasks.count + task[own], return_counts=True)
        flags[pairs[spent > tasks.length[pairs % tasks.count]] // tasks.count] = True
    return flags


def price_without_repeats(
    lanes: Lanes, tasks: TaskRules, pricer: LanePricer, chosen: Ints, values: Floats, budget: int
) -> Found:
    """As `LanePricer.price`, for lanes in rising order."""
    found = pricer.price(chosen, values, budget)
    if not (repeats := repeating(lanes, tasks, found)).any():
        return found
    floors, best = found.floors.copy(), np.full(len(chosen), np.inf)
    places = np.searchsorted(chosen, found.lanes)
    np.minimum.at(best, places[~repeats], found.values[~repeats])
    columns, worth = [], []
    for place in np.unique(places[repeats & (found.values < best[places])]).tolist():
        search = _cheapest(lanes, tasks, pricer, chosen[place], values, budget)
        column, value, floors[place] = search
        if column is not None:
            columns.append(column)
            worth.append(value)
    sizes = np.diff(found.first)
    return Found(
        np.array([*found.lanes[~repeats], *(column.lane for column in columns)], dtype=np.int64),
        np.concatenate([found.cells[np.repeat(~repeats, sizes)], *(c.cells for c in columns)]),
        np.cumsum([0, *sizes[~repeats], *(len(column.cells) for column in columns)]),
        np.concatenate([found.costs[~repeats], [column.cost for column in columns]]),
        np.concatenate([found.values[~repeats], worth]),
        floors,
    )


def _cheapest(
    lanes: Lanes, tasks: TaskRules, pricer: LanePricer, lane: int, values: Floats, budget: int
) -> tuple[Column | None, float, float]:
    """The lane's cheapest shift with no repeat, its value, and a floor under all such shifts.

    A repeat splits the search: the task starts either after its first start there, or no later.
    """
    own = np.arange(lanes.table[lane, FIRST_CELL], lanes.table[lane, END_CELL])
    serials, floor = count(), np.inf
    waiting: list[tuple[float, int, Column, Ints]] = []

    def look(barred: Ints) -> None:
        nonlocal floor
        saved, values[barred] = values[barred], np.inf
        found = pricer.price(np.array([lane]), values, budget)
        values[barred] = saved
        if found.floors[0] < (least := found.values.min(initial=np.inf)) - 1e-9:
            floor = min(floor, found.floors[0])  # the budget ran out
        if least < np.inf:
            column = found.column(int(found.values.argmin()))
            heapq.heappush(waiting, (least, next(serials), column, barred))

    look(own[:0])
    for _ in range(budget // 20):
        if not waiting:
            return None, np.inf, floor
        value, _, column, barred = heapq.heappop(waiting)
        if (repeat := _first_repeat(lanes, tasks, column)) is None:
            return column, value, min(floor, value)
        task, start = repeat
        cells = own[lanes.symbol[own] == tasks.first_symbol + task]
        look(np.concatenate([barred, cells[lanes.time[cells] <= start]]))
        look(np.concatenate([barred, cells[lanes.time[cells] >= start + tasks.length[task]]]))
    return None, np.inf, min([floor, *(entry[0] for entry in waiting)])


def _first_repeat(lanes: Lanes, tasks: TaskRules, column: Column) -> tuple[int, int] | None:
    """A task that the shift holds twice, and the first of its starts."""
    held = lanes.symbol[column.cells] - tasks.first_symbol
    for task in set(held[(held >= 0) & (held < tasks.count)].tolist()):
        if len(cells := column.cells[held == task]) > tasks.length[task]:
            return task, int(lanes.time[cells[0]])
    return None
