"""A finished schedule under revision. Nothing stays on it that the plain check has not passed."""

import math
from collections import defaultdict
from collections.abc import Mapping

from ..model.check import Check, Verdicts, check_against, judge_shift
from ..model.cover import Cover
from ..model.kept import Kept
from ..model.problem import Problem, contracts_of, job_names, jobs_of, people_of, sharings_of
from ..model.schedule import Schedule, Shift
from ..model.staff_check import roster_verdict

Move = Mapping[int, Shift]  # new shifts, by the places of those that they replace

# Efforts, in rough microseconds.
_PER_SEGMENT, _PER_SHIFT_AND_RULE, _PER_CHECK, _PER_CHECKED_SEGMENT = 40, 6, 200, 4
_CHECKS_APART = 5  # the effort between two whole checks, in units of one


class Board:
    """A move is tried on the shifts and the people that it touches. Rules across people are left
    to a check of the whole schedule, which is dear, and so waits for several moves. Once such a
    check has failed, every move gets its own.

    Shifts are in order of their starts, which no move changes. `free` are the places of those
    that may be moved: a re-plan has already told people of the others.
    """

    def __init__(
        self, problem: Problem, cover: Cover, shifts: Schedule, cost: float, known: Verdicts
    ) -> None:
        self.problem, self._cover, self._known, self._cost = problem, cover, dict(known), cost
        self.shifts = sorted(shifts, key=lambda shift: shift.start)
        self._passed = list(self.shifts)
        self.best: Check | None = None
        kept = Kept.of(problem)
        self.free = [
            place
            for place, shift in enumerate(self.shifts)
            if shift.start >= kept.before and not (kept.earlier and shift in kept.earlier)
        ]
        self.employees = {person.name: person for person in people_of(problem)}
        self._contracts = dict(zip(self.employees, contracts_of(problem), strict=True))
        self._jobs = {name: set(jobs_of(e, problem)) for name, e in self.employees.items()}
        self._all_jobs = set(job_names(problem))
        self._hand_out()
        segments = sum(len(shift.segments) for shift in shifts)
        self.check_effort = _PER_CHECK + _PER_CHECKED_SEGMENT * segments + cover.demand.size / 50
        self.check_effort += sum(map(self._roster_effort, self.employees))
        self.effort = self._last_check = 0.0
        self.is_wary = False

    def attempt(self, move: Move) -> bool:
        """Make the move, unless it breaks a rule or raises the cost. It must leave the cover."""
        if not self._rise(move) <= self._rounding:
            return False
        for place, shift in move.items():
            self.places_of[self.shifts[place].employee].remove(place)
            self.shifts[place] = shift
            self.places_of[shift.employee].add(place)
        is_due = self.effort - self._last_check > _CHECKS_APART * self.check_effort
        return self.settle() if is_due or self.is_wary else True

    def settle(self) -> bool:
        """Check the whole schedule, and undo the moves since the last such check if it fails."""
        if self.shifts == self._passed:
            return True
        self.effort = self._last_check = self.effort + self.check_effort
        in_order = sorted(self.shifts, key=lambda shift: (shift.start, shift.end))
        checked = check_against(self.problem, self._cover, in_order, dict(self._known))
        if checked.legal and checked.cost <= self._cost + self._rounding:
            self.best, self._passed = checked, list(self.shifts)
            self._cost = min(self._cost, checked.cost)
            return True
        self.shifts[:], self.is_wary = self._passed, True
        self._hand_out()
        return False

    @property
    def _rounding(self) -> float:
        return 1e-10 + 1e-14 * self._cost

    def _hand_out(self) -> None:
        self.places_of: dict[str | None, set[int]] = defaultdict(set)
        for place, shift in enumerate(self.shifts):
            self.places_of[shift.employee].add(place)

    def _rise(self, move: Move) -> float:
        """In the cost; infinite if a rule is broken. The cheapest tests come first."""
        rise = 0.0
        for shift in move.values() if self.employees else ():
            self.effort += 3
            jobs = self._all_jobs.intersection(run.activity for run in shift.segments)
            if not jobs <= self._jobs[str(shift.employee)]:
                return math.inf
        for name in filter(None, dict.fromkeys(shift.employee for shift in move.values())):
            if not self._keeps_shares(name, move):
                return math.inf
            if (cost := self._roster_cost(name, move)) == math.inf:
                return cost
            if any(rule.cost for rule in self._contracts[name].rules):
                rise += cost - self._roster_cost(name, {})
        for place, shift in move.items():
            if (cost := self._own_cost(shift)) == math.inf:
                return cost
            rise += cost - self._own_cost(self.shifts[place])
        return rise

    def _keeps_shares(self, name: str, move: Move) -> bool:
        """A move that alters what is shared fairly is seldom free, and only a whole check tells."""
        gone = [self.shifts[place] for place in move if self.shifts[place].employee == name]
        come = [shift for shift in move.values() if shift.employee == name]
        for sharing in (sharing for sharing in sharings_of(self.problem) if name in sharing.shares):
            self.effort += 15
            measure, horizon = sharing.measure, range(sharing.measure.clock.periods)
            if measure.of(gone, horizon) != measure.of(come, horizon):
                return False
        return True

    def _roster_cost(self, name: str, move: Move) -> float:
        own = [self.shifts[place] for place in self.places_of[name] if place not in move]
        own += [shift for shift in move.values() if shift.employee == name]
        self.effort += self._roster_effort(name)
        faults, cost = roster_verdict(self.problem, name, self._contracts[name], own)
        return math.inf if faults else cost

    def _roster_effort(self, name: str) -> float:
        return (
            _PER_SHIFT_AND_RULE
            * (2 + len(self.places_of[name]))
            * (3 + len(self._contracts[name].rules))
        )

    def _own_cost(self, shift: Shift) -> float:
        self.effort += 5
        if (verdict := self._known.get(shift)) is None:
            self.effort += _PER_SEGMENT * (1 + len(shift.segments))
            verdict = self._known[shift] = judge_shift(self.problem, self.employees, shift)
        return math.inf if verdict[0] else sum(verdict[1])
