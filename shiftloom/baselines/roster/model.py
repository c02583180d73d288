"""The whole model: people's contracts, cover, tasks and what a re-plan keeps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, pairwise

import numpy as np
from scipy import sparse

from ...mip.cover_rows import add_cover
from ...mip.model import ModelBuilder
from ...model.bound_rules import Amount
from ...model.clock import UNLIMITED
from ...model.contract import BoundContract
from ...model.cover import cover_of
from ...model.fields import count_limits
from ...model.kept import Duty, Kept, promised_duties
from ...model.measure import measure_of
from ...model.problem import (
    Problem,
    contracts_of,
    jobs_problem,
    people_of,
    sharings_of,
    timeline_of,
)
from ...model.rule import Rule
from ...model.schedule import Shift
from ...model.staff import Employee
from ...model.task import task_length
from ...pricing.layout import Floats
from ...rules.amounts import AmountRows
from ...rules.compiled import Compiled
from ...rules.presence_rows import presence_rows
from ...rules.tours.steps import Timetable
from ..formulation import Formulation, Part, Poll
from .clauses import FALSE, TRUE, Clauses, each, require_size
from .day_rules import DayRules
from .language import add_language
from .pauses import add_pauses
from .shift import ShiftLiterals
from .slots import Slot, Slots
from .sums import PersonSums, add_row


def roster_formulation(compiled: Compiled, poll: Poll) -> Formulation:
    """Its solutions are read as shifts with names, not as rows."""
    return _Roster(compiled.problem, poll).formulation(compiled.most_shifts)


class _Roster:
    def __init__(self, problem: Problem, poll: Poll) -> None:
        self._problem, self._poll, self._timeline = problem, poll, timeline_of(problem)
        self._clauses, self._slots = Clauses(), Slots(problem)
        self._names = self._slots.alphabet.names
        self._amounts = AmountRows(self._slots.alphabet, self._slots.width)
        self._shifts: list[ShiftLiterals] = []
        self._parts: list[Part] = []

    def formulation(self, most_shifts: int) -> Formulation:
        if self._problem.employees:
            self._add_people()
        else:
            self._add_anonymous_staff(most_shifts)
        self._add_numbers_of_shifts()
        self._add_tasks()
        self._add_replan()
        self._poll()
        builder = self._clauses.builder()
        self._add_cover(builder)
        require_size(builder.columns + builder.rows)
        literals = self._shifts

        def shifts(x: Floats) -> list[Shift]:
            values = np.append(0, np.rint(x))
            return [shift.shift(values) for shift in literals if values[shift.used]]

        return Formulation(builder.build(), shifts, self._parts)

    def _add_people(self) -> None:
        people, cells = [], 0
        for slots in self._slots.of_people():
            self._poll()
            people.append(slots)
            require_size(cells := cells + sum(slot.cells for slot in slots))
        problem, sums = self._problem, {}
        for person, contract, slots in zip(
            people_of(problem), contracts_of(problem), people, strict=True
        ):
            with self._clauses.part(self._parts):
                shifts = [self._add_shift(slot) for slot in slots]
                sums[person.name] = own = PersonSums(self._clauses, shifts)
                self._add_wage(person, own)
                self._add_preferences(person, shifts)
                if contract.pieces is None:
                    self._add_contract(person, contract, shifts, own)
        self._add_presence(sums)
        types = {person.name: self._type_names(person) for person in people_of(problem)}
        for sharing in sharings_of(problem):
            for row in self._amounts.of_sharing(sharing, types, None):
                value = [
                    pair for term in row.sum.terms for pair in sums[str(term.person)].of([term])
                ]
                add_row(self._clauses, row, value)

    def _add_presence(self, sums: dict[str, PersonSums]) -> None:
        problem, slots = self._problem, self._slots
        cover = cover_of(jobs_problem(problem))
        for row in presence_rows(problem, problem.presence, slots.alphabet, slots.width, cover):
            value = []
            for name, own in sums.items():
                value += own.of([term for term in row.sum.terms if term.counts("", (name,))])
            add_row(self._clauses, row, value)

    def _type_names(self, person: Employee) -> list[str]:
        return [own.rules.name for own in self._slots.types_of(person)]

    def _add_anonymous_staff(self, count: int) -> None:
        slots = self._slots.anonymous(count)
        require_size(len(slots) and len(slots) * slots[0].cells)
        # They are alike, so those who work may come first.
        for before, after in pairwise([self._add_shift(slot) for slot in slots]):
            self._clauses.any_of(before.used, -after.used)

    def _add_shift(self, slot: Slot) -> ShiftLiterals:
        self._poll()
        shift = ShiftLiterals(self._clauses, slot, self._slots.alphabet, self._timeline.clock)
        add_pauses(shift)
        for own in (own for own in slot.types if not own.is_plain):
            add_language(shift, own)
        require_size(self._clauses.size)
        self._shifts.append(shift)
        return shift

    def _add_wage(self, person: Employee, sums: PersonSums) -> None:
        paid = measure_of(Rule(work="any"), True, self._timeline, self._problem.shift_types, 0)
        horizon = range(self._timeline.clock.periods)
        terms = self._amounts.terms(paid, horizon, self._type_names(person)) if person.wage else []
        for variable, seconds in sums.of(terms):
            self._clauses.charge(variable, person.wage * seconds / 3600)

    def _add_preferences(self, person: Employee, shifts: Sequence[ShiftLiterals]) -> None:
        clauses, clock = self._clauses, self._timeline.clock
        hours = clock.seconds / 3600
        for wish in person.preferences:
            during = None if wish.during is None else self._timeline.inside(wish.during)
            for shift in shifts:
                job = wish.activity
                line = shift.work if job is None else shift.on[self._names.index(job)]
                chosen = TRUE if wish.shift_type is None else shift.of_type(wish.shift_type)
                for t in (t for t in line if during is None or during[t % clock.periods]):
                    if chosen == TRUE:
                        clauses.charge(line[t], wish.cost * hours)
                    elif chosen != FALSE:
                        clauses.any_of(-chosen, -line[t], clauses.variable(wish.cost * hours))

    def _add_contract(
        self,
        person: Employee,
        contract: BoundContract,
        shifts: Sequence[ShiftLiterals],
        sums: PersonSums,
    ) -> None:
        clauses, slots, names = self._clauses, self._slots, self._type_names(person)
        clauses.total(each(shift.used for shift in shifts), *contract.shifts)
        if contract.total_work != (0, UNLIMITED):
            clauses.total(each(shift.amount for shift in shifts), *contract.total_work)
        for amount in (rule for rule in contract.rules if isinstance(rule, Amount)):
            for row in self._amounts.of_amount(amount, contract.days, names, None):
                add_row(clauses, row, sums.of(row.sum.terms))
        timetable = Timetable(contract.days, slots.types_of(person), slots.alphabet, slots.width)
        DayRules(clauses, contract, shifts, sums).add(timetable)
        for shift in shifts:
            clauses.any_of(-shift.started(contract.first_start - 1))
        self._add_rest(contract.rest, shifts, None)
        for name in (name for name in names if contract.rest_after(name) > contract.rest):
            self._add_rest(contract.rest_after(name), shifts, name)

    def _add_rest(self, rest: int, shifts: Sequence[ShiftLiterals], after_type: str | None) -> None:
        clock = self._timeline.clock
        pairs = [(before, after, 0) for before, after in combinations(shifts, 2)]
        if clock.cyclic:
            again = combinations_with_replacement(shifts, 2)
            pairs += [(before, after, clock.periods) for after, before in again]
        for before, after, cycle in pairs:
            worked = before.used if after_type is None else before.of_type(after_type)
            for t in after.slot.starts:
                if t + cycle - rest >= before.slot.end:
                    break
                self._clauses.any_of(-worked, -after.started(t), before.ended(t + cycle - rest))

    def _add_numbers_of_shifts(self) -> None:
        problem, total = self._problem, self._clauses.total
        if problem.staff is not None:
            total(each(shift.used for shift in self._shifts), most=problem.staff)
        for rules in (rules for rules in problem.shift_types if rules.count is not None):
            total(each(s.of_type(rules.name) for s in self._shifts), *count_limits(rules.count))

    def _add_tasks(self) -> None:
        """A task's stretch is its length, so so many periods of it in all are one run."""
        clauses, periods = self._clauses, self._timeline.clock.periods
        done, start, length = {}, {}, {}
        for job, task in enumerate(self._problem.tasks, len(self._problem.activities)):
            name, lines = task.name, [shift.on[job] for shift in self._shifts]
            done[name] = TRUE if task.miss_cost is None else -clauses.variable(task.miss_cost)
            start[name] = clauses.variable(most=periods)
            length[name] = size = task_length(task, self._timeline)
            times = [(literal, t % periods) for line in lines for t, literal in line.items()]
            clauses.total([*each(literal for literal, _ in times), (done[name], -size)], 0, 0)
            clauses.total([*times, (start[name], -size), (done[name], -sum(range(size)))], 0, 0)
            for line in lines:  # it does not wrap round a cycle
                clauses.any_of(-line[periods - 1], -line[periods])
        for task in self._problem.tasks:
            for name in task.after:
                clauses.any_of(-done[task.name], done[name])
                slack = (-done[task.name], periods + length[name])
                clauses.total([(start[task.name], 1), (start[name], -1), slack], least=length[name])

    def _add_replan(self) -> None:
        if self._problem.replan is None:
            return
        clauses, kept = self._clauses, Kept.of(self._problem)
        for shift in self._shifts:
            clauses.charge(shift.used, kept.change_cost)
        for earlier, count in kept.earlier.items():
            if kept.change_cost or earlier in kept.pinned:
                matches = [same for _, same in self._matches(earlier, True, -kept.change_cost)]
                clauses.total(each(matches), kept.pinned[earlier], count)
        self._add_cancellations(kept)
        pasts = defaultdict(list)
        for past, count in kept.pasts(kept.earlier).items():
            found = list(self._matches(past, past.end < kept.before))
            clauses.total(each(same for _, same in found), count, count)
            for shift, same in found:
                pasts[shift].append(same)
        for shift in self._shifts:
            if (begun := shift.started(kept.before - 1)) != FALSE:
                clauses.total([*each(pasts[shift]), (begun, -1)], 0, 0)

    def _add_cancellations(self, kept: Kept) -> None:
        promised = promised_duties(self._problem, kept)
        starts: dict[Duty, list[tuple[int, int]]] = defaultdict(list)
        for shift in self._shifts if promised else ():
            name = shift.slot.employee.name if shift.slot.employee else None
            for t in shift.slot.starts:
                begins = [(shift.started(t), 1), (shift.started(t - 1), -1)]
                starts[name, self._timeline.day_of(t)] += begins
        for duty, count in promised.items():
            lost = self._clauses.variable(kept.cancel_cost, count)
            self._clauses.total([*starts[duty], (lost, 1)], least=count)

    def _matches(
        self, part: Shift, whole: bool, cost: float = 0.0
    ) -> Iterator[tuple[ShiftLiterals, int]]:
        """A literal for each slot, true only if its shift begins with `part`, or is all of it."""
        self._poll()
        runs = part.segments
        if any(a.end != b.start for a, b in pairwise(runs)) or any(
            run.length <= 0 or run.activity not in self._names for run in runs
        ):
            return
        word = self._slots.alphabet.word(part)
        for shift in self._shifts:
            person = shift.slot.employee
            if (person and person.name) != part.employee or part.start not in shift.slot.starts:
                continue
            same = self._clauses.variable(cost)
            for literal in (
                *(shift.on[symbol][t] for t, symbol in enumerate(word, part.start)),
                -shift.started(part.start - 1),
                shift.ended(part.end) if whole else TRUE,
                TRUE if part.type is None else shift.of_type(part.type),
            ):
                self._clauses.any_of(-same, literal)
            yield shift, same

    def _add_cover(self, builder: ModelBuilder) -> None:
        columns = np.arange(builder.columns)
        cover, periods = cover_of(self._problem), self._timeline.clock.periods
        cells, variables = [], []
        for shift in self._shifts:
            for activity, line in enumerate(shift.on[: len(cover.demand)]):
                cells += [activity * periods + t % periods for t in line]
                variables += [literal - 1 for literal in line.values()]
        shape = cover.demand.size, len(columns)
        matrix = sparse.csr_array((np.ones(len(cells)), (cells, variables)), shape=shape)
        able = np.diff(matrix.indptr).reshape(cover.demand.shape)
        add_cover(builder, cover, (cover.least, np.minimum(cover.most, able)), [(matrix, columns)])
