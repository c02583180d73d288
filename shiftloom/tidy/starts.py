"""Steadier starts: two people swap their shifts of one working day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ..model.clock import DAY
from ..model.problem import timeline_of
from .board import Board


def jump(start: int, other: int) -> int:
    """Between the times of day of two starts, in seconds and the shorter way round the clock."""
    return abs((other - start + DAY // 2) % DAY - DAY // 2)


def swap_shifts(board: Board) -> Iterator[bool]:
    """One pass over the shifts. Yields after each small step, with whether it made a swap.

    A swap must lessen how far, by the clock, people's starts move from one shift to the next.
    """
    if not board.employees:
        return
    timeline, shifts = timeline_of(board.problem), board.shifts
    times = [shift.start * timeline.clock.seconds for shift in shifts]
    on_day = defaultdict(list)
    for place in board.free:
        on_day[timeline.day_of(shifts[place].start)].append(place)

    def beside(place: int) -> list[int]:
        """The starts of the same person's shifts before and after."""
        own = sorted(board.places_of[shifts[place].employee])
        rank = own.index(place)
        board.effort += 2
        return [times[other] for other in own[max(rank - 1, 0) : rank + 2] if other != place]

    def jumps(starts: list[int], place: int) -> int:
        return sum(jump(start, times[place]) for start in starts)

    for places in on_day.values():
        around = {place: beside(place) for place in places}
        for place in places:
            own, gains = around[place], []
            present = jumps(own, place)
            for partner in places if present else ():
                board.effort += 1.5
                if (gain := present - jumps(own, partner)) > 0:
                    gain += jumps(around[partner], partner) - jumps(around[partner], place)
                    if gain > 0 and shifts[partner].employee != shifts[place].employee:
                        gains.append((-gain, partner))
            for _, partner in sorted(gains):
                one, other = shifts[place], shifts[partner]
                move = {
                    place: replace(one, employee=other.employee),
                    partner: replace(other, employee=one.employee),
                }
                board.effort += 10
                if is_made := board.attempt(move):
                    around[place], around[partner] = beside(place), beside(partner)
                yield is_made
                if is_made:
                    break
            yield False
