"""Fewer changes of activity: two people on shift together trade what they do for a while.

A trade runs from one cut to another, or to the ends of both shifts, so the cover stays. Most
break some rule of a shift, and the plain check is dear, so the commonest faults are screened out
here. The screen decides only what is tried.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterator
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

from ..model.clock import UNLIMITED
from ..model.fields import count_limits
from ..model.problem import Problem, clock_of, jobs_problem
from ..model.schedule import Segment, Shift, joined
from ..model.shift_type import work_limits
from .board import Board, Move

_BITS = 20  # of each count in a tally


class _Side(NamedTuple):
    """What lies on one side of a cut: the nearest job, and how long it runs from the cut on.

    The length is 0 where a pause comes first. There is no job beyond the shift's end.
    """

    job: str | None
    length: int


_NOTHING = _Side(None, 0)


class _Rules:
    """What all the shift types ask of a stretch, and each of the amounts of work and pauses."""

    def __init__(self, problem: Problem) -> None:
        clock, types = clock_of(problem), problem.shift_types
        lows, highs = zip(*(clock.span(rules.stretch) for rules in types), strict=True)
        self.stretches: dict[str | None, tuple[int, int]] = {}
        for job in jobs_problem(problem).activities:
            least, most = clock.span(job.stretch)
            self.stretches[job.name] = max(least, min(lows)), min(most, max(highs))
        self.needs_pause = all(rules.change_needs_pause for rules in types)
        pauses = dict.fromkeys(pause.name for rules in types for pause in rules.pauses)
        self.unit_of = {name: 1 << _BITS * place for place, name in enumerate(pauses, 1)}
        self._limits: dict[str | None, list[tuple[int, int]]] = {}
        for rules in types:
            counts = {pause.name: count_limits(pause.count) for pause in rules.pauses}
            own = (counts.get(name, (0, 0)) for name in pauses)
            self._limits[rules.name] = [work_limits(rules, clock), *own]
        self.allows = cache(self._allows)

    def _allows(self, shift_type: str | None, tally: int) -> bool:
        return all(
            least <= (tally >> _BITS * place) % (1 << _BITS) <= most
            for place, (least, most) in enumerate(self._limits[shift_type])
        )

    def can_join(self, left: _Side, right: _Side) -> bool:
        if left.length and right.length:
            if left.job == right.job:
                least, most = self.stretches[left.job]
                return least <= left.length + right.length <= most
            if self.needs_pause:
                return False
        elif not left.length and not right.length:
            return left.job is None and right.job is None
        return all(
            not side.length or side.length >= self.stretches[side.job][0] for side in (left, right)
        )


class _Line:
    """A shift as seen from each cut. A tally packs its work and its count of each pause."""

    def __init__(self, shift: Shift, rules: _Rules) -> None:
        self.shift, self.start, self.end = shift, shift.start, shift.end
        runs, self._units = shift.segments, rules.unit_of
        self.edges = [run.start for run in runs] + [self.end]
        work = [run for run in runs if run.activity not in self._units]
        # Each is a cut, whether it is the side after it, and the nearest job on that side. The
        # shift offers its own, and wants those that would spare it a change.
        self.wants, self.offers = set[tuple[int, bool, str]](), set[tuple[int, bool, str]]()
        for last, run, following in zip([None, *work], work, [*work[1:], None], strict=False):
            since, until = (
                last.end if last else self.start,
                following.start if following else self.end,
            )
            self.offers.update((cut, True, run.activity) for cut in range(since, run.end))
            self.offers.update(
                (cut, False, run.activity) for cut in range(run.start + 1, until + 1)
            )
            if following and following.activity != run.activity:
                for cut in (run.end, until):
                    self.wants |= {(cut, True, run.activity), (cut, False, following.activity)}
        self._tallies = [0]
        for run in runs:
            self._tallies.append(self._tallies[-1] + self._units.get(run.activity, run.length))
        self.total = self._tallies[-1]
        self.sides = cache(self._sides)

    def tally(self, cut: int) -> int:
        """Of all that comes before a cut, which is not inside a pause."""
        if cut >= self.end:
            return self.total
        place = bisect_right(self.edges, cut) - 1
        return self._tallies[place] + cut - self.edges[place]

    def _sides(self, cut: int) -> tuple[_Side, _Side] | None:
        """None inside a pause. A pause always has work right before and after it."""
        runs, left, right = self.shift.segments, _NOTHING, _NOTHING
        before, after = bisect_left(self.edges, cut) - 1, bisect_right(self.edges, cut) - 1
        if before == after and runs[before].activity in self._units:
            return None
        if before >= 0:
            paused = runs[before].activity in self._units
            left = _Side(runs[before - paused].activity, 0 if paused else cut - runs[before].start)
        if after < len(runs):
            paused = runs[after].activity in self._units
            right = _Side(runs[after + paused].activity, 0 if paused else runs[after].end - cut)
        return left, right


def trade_activities(board: Board) -> Iterator[bool]:
    """One pass over the shifts. Yields after each small step, with whether it made a trade."""
    rules, lines = _Rules(board.problem), dict[int, _Line]()

    def line_at(place: int) -> _Line:
        shift = board.shifts[place]
        if place not in lines or lines[place].shift is not shift:
            lines[place] = _Line(shift, rules)
            board.effort += 20 + shift.end - shift.start
        return lines[place]

    starts = [board.shifts[place].start for place in board.free]
    longest = max((shift.end - shift.start for shift in board.shifts), default=0)
    for place in board.free:
        if not (one := line_at(place)).wants:
            continue
        near = board.free[bisect_left(starts, one.start - longest) : bisect_right(starts, one.end)]
        for partner in near:
            one, other = line_at(place), line_at(partner)
            board.effort += 1
            if partner == place or not (met := one.wants & other.offers):
                continue
            cuts = {cut for cut, _, _ in met}
            board.effort += 5 * len(cuts)
            if any((_gain(rules, one, other, cut) or 0) > 0 for cut in cuts):
                board.effort += 6 * (len(one.edges) + len(other.edges))
                for pair in _trades(rules, one, other):
                    board.effort += 25
                    move: Move = dict(zip((place, partner), pair, strict=True))
                    yield (is_made := board.attempt(move))
                    if is_made:
                        break
        yield False


def changes_in(shift: Shift, pauses: Container[str]) -> int:
    """A change of activity may be made at a pause."""
    jobs = [run.activity for run in shift.segments if run.activity not in pauses]
    return sum(before != after for before, after in pairwise(jobs))


def _gain(rules: _Rules, one: _Line, other: _Line, cut: int) -> int | None:
    """How many changes go if the two shifts cross over at a cut. None if they cannot."""
    if not (one.start <= cut <= one.end and other.start <= cut <= other.end):
        return None
    if (own := one.sides(cut)) is None or (theirs := other.sides(cut)) is None:
        return None
    (a, b), (c, d) = own, theirs
    if not (rules.can_join(a, d) and rules.can_join(c, b)):
        return None
    return _differ(a, b) + _differ(c, d) - _differ(a, d) - _differ(c, b)


def _differ(left: _Side, right: _Side) -> bool:
    return left.job != right.job and left.job is not None and right.job is not None


def _trades(rules: _Rules, one: _Line, other: _Line) -> Iterator[tuple[Shift, Shift]]:
    """Those that pass the screen and leave fewer changes, the best first."""
    cuts = sorted({*one.edges, *other.edges})
    gains = {cut: gain for cut in cuts if (gain := _gain(rules, one, other, cut)) is not None}
    gains[UNLIMITED] = 0
    spans = [(a, b) for a, b in combinations(gains, 2) if gains[a] + gains[b] > 0]
    shifts, units = (one.shift, other.shift), rules.unit_of
    for low, high in sorted(spans, key=lambda span: -gains[span[0]] - gains[span[1]]):
        taken = other.tally(high) - other.tally(low) - one.tally(high) + one.tally(low)
        types = one.shift.type, other.shift.type
        for own, theirs in dict.fromkeys((types, types[::-1])):
            if rules.allows(own, one.total + taken) and rules.allows(theirs, other.total - taken):
                pair = _spliced(*shifts, low, high, own), _spliced(*shifts[::-1], low, high, theirs)
                fewer = sum(changes_in(s, units) for s in shifts) - sum(
                    changes_in(s, units) for s in pair
                )
                if fewer > 0 and all(shift.segments for shift in pair):
                    yield pair


def _spliced(shift: Shift, giver: Shift, low: int, high: int, shift_type: str | None) -> Shift:
    parts = ((shift, 0, low), (giver, low, high), (shift, high, UNLIMITED))
    runs = (
        Segment(run.activity, max(run.start, start), min(run.end, end))
        for source, start, end in parts
        for run in source.segments
        if run.start < end and start < run.end
    )
    return Shift(joined(runs), shift_type, shift.employee)
