"""People's contracts as sums over cells."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..model.clock import UNLIMITED
from ..model.problem import contracts_of, timeline_of
from ..pricing.layout import Floats, Ints
from .lanes import FIRST_START, NOBODY, Lanes
from .sums import Rule

_TOLERANCE = 1e-6


def ceiling(most: int) -> float:
    return np.inf if most >= UNLIMITED else most


def _cells_of(lanes: Lanes, person: int) -> Ints:
    units = np.flatnonzero(lanes.person == person)
    return np.arange(lanes.first_cell[units[0]], lanes.first_cell[units[-1] + 1])


def contract_rules(lanes: Lanes) -> Iterator[Rule]:
    """The number of shifts, the total work and the days in a row. Rest is left to `Rest`."""
    problem, alphabet = lanes.compiled.problem, lanes.compiled.alphabet
    timeline, contracts = timeline_of(problem), contracts_of(problem)
    for person in np.unique(lanes.person[lanes.person != NOBODY]).tolist():
        contract, cells = contracts[person], _cells_of(lanes, person)
        starts = cells[lanes.symbol[cells] == alphabet.start]
        if contract.shifts != (0, timeline.days):
            yield Rule(starts, 1, *contract.shifts)
        if contract.total_work != (0, UNLIMITED):
            work = cells[lanes.symbol[cells] < alphabet.activities]
            yield Rule(work, 1, contract.total_work[0], ceiling(contract.total_work[1]))
        day = timeline.day_of(lanes.time[starts])
        if problem.cyclic and contract.days_in_a_row < UNLIMITED:
            most = min(contract.days_in_a_row, timeline.days - 1)
            for first in range(timeline.days if most < timeline.days - 1 else 1):
                yield Rule(starts[(day - first) % timeline.days <= most], 1, -np.inf, most)
        elif (most := contract.days_in_a_row) < timeline.days:
            for first in range(timeline.days - most):
                yield Rule(starts[(first <= day) & (day <= first + most)], 1, -np.inf, most)


class Rest:
    """In each period a person is on at most one shift, counting the rest after it as part of it.

    There is such a rule for every person and period, so they are made only when broken.
    """

    def __init__(self, lanes: Lanes) -> None:
        compiled = lanes.compiled
        self._lanes, self._periods = lanes, compiled.periods
        self._laps = 4 if compiled.problem.cyclic else 1
        rests = np.array([0, *(c.rest for c in contracts_of(compiled.problem))])
        person = lanes.person[lanes.unit]
        self._marks = np.flatnonzero((lanes.symbol >= compiled.alphabet.start) & (person != NOBODY))
        self._person = person[self._marks]
        self._people = len(rests) - 1
        ending = lanes.symbol[self._marks] == compiled.alphabet.end
        self._step = np.where(ending, -1.0, 1.0)
        rest = np.minimum(rests[self._person + 1], compiled.periods)
        self._moment = lanes.time[self._marks] + ending * rest
        self._released = np.zeros(len(lanes.table), dtype=np.int64)
        np.maximum.at(self._released, lanes.lane[self._marks], self._moment)

    def _occupied(self, usage: Floats) -> Floats:
        """By person and period."""
        used, span = np.flatnonzero(usage[self._marks]), self._laps * self._periods
        places = self._person[used] * (span + 1) + np.minimum(self._moment[used], span)
        steps = usage[self._marks[used]] * self._step[used]
        changes = np.bincount(places, steps, minlength=self._people * (span + 1))
        running = changes.reshape(self._people, span + 1)[:, :span].cumsum(axis=1)
        return running.reshape(self._people, self._laps, self._periods).sum(axis=1)

    def faults(self, usage: Floats) -> float:
        return float((self._occupied(usage) > 1.5).sum()) if len(self._marks) else 0.0

    def broken(self, usage: Floats) -> Iterator[Rule]:
        """The worst period of each stretch in which a person is asked for too much."""
        if not len(self._marks):
            return
        occupied = self._occupied(usage)
        over = np.diff(occupied > 1 + _TOLERANCE, axis=1, prepend=False, append=False)
        people, edges = np.nonzero(over)
        for person, low, high in zip(people[::2], edges[::2], edges[1::2], strict=True):
            yield self._rule(person, low + occupied[person, low:high].argmax())

    def _rule(self, person: int, period: int) -> Rule:
        own = np.arange(*np.searchsorted(self._person, [person, person + 1]))
        released = self._released[self._lanes.lane[self._marks[own]]]
        # In a lane that is over by then, every start cancels against an end.
        counted = np.concatenate(
            [
                own[(self._moment[own] <= moment) & (moment < released)]
                for moment in range(period, self._laps * self._periods, self._periods)
            ]
        )
        return Rule(self._marks[counted], self._step[counted], -np.inf, 1)

    def blocked(self, usage: Floats, unit: int, cells: slice) -> NDArray[np.bool_] | bool:
        """The unit's cells that come too soon after, or too shortly before, a shift in use."""
        lanes = self._lanes
        if (person := lanes.person[unit]) == NOBODY:
            return False
        own = np.arange(*np.searchsorted(self._person, [person, person + 1]))
        own = own[usage[self._marks[own]] > 0.5]
        earlier = lanes.table[lanes.lane[self._marks[own]], FIRST_START] < lanes.opens[unit]
        rest = contracts_of(lanes.compiled.problem)[person].rest
        free_from = self._moment[own[earlier]].max(initial=0)
        free_until = self._moment[own[~earlier]].min(initial=2 * UNLIMITED) - rest
        return (lanes.time[cells] < free_from) | (lanes.time[cells] > free_until)
