"""Branching rules, each of which finds a sum that must be whole.

S1, S2 and S3 are those of Boyer, Gendron and Rousseau.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..pricing.layout import Floats, Ints
from .lanes import TYPE, Column, Lanes
from .master import Master

_WHOLE = 1e-5


def fractional_sum(master: Master, rule: str) -> tuple[Ints, Floats, float] | None:
    """Cells, weights and their fractional total; None if the use of every cell is whole."""
    usage = master.usage()
    for cells, weights in _candidates(master, usage, rule):
        total = float(weights @ usage[cells])
        if abs(total - round(total)) > _WHOLE:
            return cells, weights, total
    return None


def _candidates(master: Master, usage: Floats, rule: str) -> Iterator[tuple[Ints, Floats]]:
    lanes, tasks = master.formulation.lanes, master.formulation.tasks
    if rule in ("s2", "totals") and tasks.count:
        # The split of a window that is nearest to halving its task.
        started = tasks.starts(usage).cumsum(axis=1)
        task, period = np.unravel_index(np.abs(started - 0.5).argmin(), started.shape)
        yield tasks.started_by(int(task), int(period))
    if rule == "totals":
        for cells in _totals(lanes, usage):
            yield cells, np.ones(len(cells))
    shares = master.fractions()
    order = np.flatnonzero(shares)
    order = order[np.argsort(-shares[order], kind="stable")]
    columns = [master.columns[number] for number in order]
    ranked = columns
    if rule == "s3":
        ranked = sorted(columns, key=lambda c: not np.isin(c.cells, tasks.all_cells).any())
    for first in ranked:
        unit = lanes.unit_of[first.lane]
        rivals = (c for c in columns if c is not first and lanes.unit_of[c.lane] == unit)
        for cells in _splits(lanes, usage, first, next(rivals, None)):
            yield cells, np.ones(len(cells))
    for cell in np.flatnonzero(np.abs(usage - np.rint(usage)) > _WHOLE)[:1]:
        yield np.array([cell]), np.ones(1)


def _totals(lanes: Lanes, usage: Floats) -> Iterator[Ints]:
    """Sums over all people, which no swap between two of them can make whole.

    First the shifts of a type, then those started by a period, then the people on a job.
    """
    width, starts = lanes.compiled.width, lanes.starts
    types, times = lanes.table[lanes.lane[starts], TYPE], lanes.time[starts]
    size = len(lanes.descriptions) * width
    started = np.bincount(types * width + times, usage[starts], size).reshape(-1, width).cumsum(1)
    yield starts[types == _nearest_a_half(started[:, -1])]
    kind, period = divmod(_nearest_a_half(started.ravel()), width)
    yield starts[(types == kind) & (times <= period)]
    places = lanes.symbol * width + lanes.time
    yield np.flatnonzero(places == _nearest_a_half(np.bincount(places, usage)))


def _nearest_a_half(totals: NDArray[Any]) -> int:
    return int(np.abs(totals % 1 - 0.5).argmin())


def _splits(lanes: Lanes, usage: Floats, first: Column, second: Column | None) -> Iterator[Ints]:
    """For each period in which two shifts differ, a set of its jobs that tells them apart."""
    unit = lanes.unit_of[first.lane]
    own = np.arange(lanes.first_cell[unit], lanes.first_cell[unit + 1])
    mark = lanes.compiled.alphabet.start
    yield own[lanes.symbol[own] == mark]
    jobs = [_jobs_by_period(lanes, column) for column in (first, second)]
    for period in sorted(jobs[0].keys() | jobs[1].keys()):
        one, other = (job.get(period) for job in jobs)
        if one == other:
            continue
        one, other = (other, None) if one is None else (one, other)
        cells = own[(lanes.time[own] == period) & (lanes.symbol[own] < mark)]
        symbols = lanes.symbol[cells]
        # Jobs that are not in use are shared out, so that both sides lose some freedom.
        idle = np.setdiff1d(symbols, symbols[usage[cells] > 0])
        yield cells[(symbols == one) | np.isin(symbols, idle[::2])]


def _jobs_by_period(lanes: Lanes, column: Column | None) -> dict[int, int]:
    if column is None:
        return {}
    return {int(lanes.time[cell]): int(lanes.symbol[cell]) for cell in column.cells[1:-1]}
