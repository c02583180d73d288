"""A person's rules across days: clauses for the usual ones, and a flow for each of the others."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from ...model.bound_rules import NO_MOST, BoundRule, Runs, Succession, Weekends
from ...model.clock import UNLIMITED
from ...model.contract import BoundContract
from ...rules.sums import Constraint, Sum
from ...rules.tour_graph import TourGraph
from ...rules.tours.build import has_machine, tour_of
from ...rules.tours.steps import Timetable
from .clauses import FALSE, TRUE, Clauses, each, require_size
from .shift import ShiftLiterals
from .sums import PersonSums, add_row

_NO_SUM = Sum(None, ())


class DayRules:
    def __init__(
        self,
        clauses: Clauses,
        contract: BoundContract,
        shifts: Sequence[ShiftLiterals],
        sums: PersonSums,
    ) -> None:
        self._clauses, self._contract, self._days, self._sums = (
            clauses,
            contract,
            contract.days,
            sums,
        )
        self._on_day = defaultdict(list)
        for shift in shifts:
            self._on_day[self._days.timeline.day_of(shift.periods.start)].append(shift)
        self._literal = cache(self._new_literal)

    def add(self, timetable: Timetable) -> None:
        clauses, contract = self._clauses, self._contract
        for shifts in (shifts for shifts in self._on_day.values() if len(shifts) > 1):
            clauses.total(each(shift.used for shift in shifts), most=1)
        if contract.cost_if_used:
            used = clauses.variable(contract.cost_if_used)
            for day in self._days.open:
                clauses.any_of(used, -self._works(day, None))
        for rule in contract.rules:
            if isinstance(rule, Runs):
                self._add_runs(rule)
            elif isinstance(rule, Succession):
                self._add_succession(rule)
            elif isinstance(rule, Weekends):
                self._add_weekends(rule)
            elif has_machine(rule):
                self._add_flow(tour_of([rule], 0.0, self._days, timetable, contract.rest, {}))

    def _works(self, day: int, types: frozenset[str | None] | None) -> int:
        return self._literal(self._days.folded(day), types)

    def _new_literal(self, day: int, types: frozenset[str | None] | None) -> int:
        if (past := self._days.past_by_day.get(day)) is not None:
            return TRUE if types is None or past.type in types else FALSE
        shifts = self._on_day[day]
        literals = [shift.used for shift in shifts]
        if types is not None:
            literals = [x for s in shifts for own, x in s.types.items() if own.rules.name in types]
        if len(literals) < 2:
            return literals[0] if literals else FALSE
        self._clauses.total([*each(literals), (either := self._clauses.variable(), -1)], 0, 0)
        return either

    def _breach(self, rule: BoundRule, units: int = 1) -> int:
        """A literal that excuses a clause, at the rule's price."""
        return FALSE if rule.cost is None else self._clauses.variable(rule.cost * units)

    def _before(self, day: int, count: int) -> range:
        """The known days among so many before this one, nearest first, for at most one lap."""
        days = self._days
        reach = len(days.open) if days.cyclic else day - days.known
        return range(day - 1, day - 1 - min(count, reach), -1)

    def _add_runs(self, rule: Runs) -> None:
        def in_run(day: int) -> int:
            return self._works(day, rule.types) * (-1 if rule.off else 1)

        for day in self._days.open:
            before = self._before(day, rule.most)
            if rule.most < UNLIMITED and (self._days.cyclic or len(before) == rule.most):
                run = dict.fromkeys(-in_run(other) for other in (day, *before))
                self._clauses.any_of(*run, self._breach(rule))
            before = self._before(day, rule.least)
            for length in range(1, len(before)):
                inside = (-in_run(other) for other in before[:length])
                breach = self._breach(rule, rule.least - length)
                self._clauses.any_of(in_run(day), *inside, in_run(before[length]), breach)

    def _add_succession(self, rule: Succession) -> None:
        for day in self._days.open:
            barred, breach = self._works(day, rule.barred), self._breach(rule)
            for other in self._before(day, rule.days):
                self._clauses.any_of(-barred, -self._works(other, rule.types), breach)

    def _add_weekends(self, rule: Weekends) -> None:
        clauses = self._clauses
        worked = [clauses.variable() for _ in rule.weekends]
        for literal, weekend in zip(worked, rule.weekends, strict=True):
            days = [self._works(day, rule.types) for day in weekend]
            clauses.any_of(-literal, *days)
            for day in days:
                clauses.any_of(literal, -day)
        for quota in rule.quotas:
            value, (least, most) = each(worked[n % len(worked)] for n in quota.days), quota.left
            most = len(value) + least if quota.most == NO_MOST else most
            if rule.cost is None:
                add_row(clauses, Constraint(_NO_SUM, least, most), value)
            else:
                add_row(clauses, Constraint(_NO_SUM, target=least, under=rule.cost), value)
                add_row(clauses, Constraint(_NO_SUM, target=most, over=rule.cost), value)

    def _add_flow(self, tour: TourGraph) -> None:
        clauses, arriving = self._clauses, {0: [TRUE]}
        require_size(clauses.size + len(tour.arcs))
        for labels, (first, last) in zip(tour.steps, pairwise(tour.first_arc), strict=True):
            leaving, reading, entering = (defaultdict[int, list[int]](list) for _ in range(3))
            arcs = zip(tour.arcs[first:last].tolist(), tour.costs[first:last].tolist(), strict=True)
            for (source, label, target, _), cost in arcs:
                arc = clauses.variable(cost)
                for table, key in ((leaving, source), (reading, label), (entering, target)):
                    table[key].append(arc)
            for state, literals in arriving.items():
                clauses.total([*each(literals), *each(leaving[state], -1)], 0, 0)
            for label, terms in enumerate(labels, 1):
                clauses.total([*self._sums.of(terms), *each(reading[label], -1)], 0, 0)
            arriving = entering
