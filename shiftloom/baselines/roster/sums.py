"""Sums over the cells of people's shifts, in the literals of their slots."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from ...model.clock import UNLIMITED
from ...rules.sums import PRESENT, WORK, Constraint, Term
from .clauses import FALSE, Clauses, each
from .shift import ShiftLiterals

Weighted = list[tuple[int, int]]


class PersonSums:
    def __init__(self, clauses: Clauses, shifts: Sequence[ShiftLiterals]) -> None:
        self._clauses, self._shifts = clauses, shifts
        self._known: dict[Term, Weighted] = {}

    def of(self, terms: Iterable[Term]) -> Weighted:
        found = []
        for term in terms:
            if (key := term._replace(weight=1, person=None)) not in self._known:
                self._known[key] = [
                    pair
                    for shift in self._shifts
                    if shift.periods.start < term.last and term.first <= shift.periods.stop
                    for pair in self._in_shift(key, shift)
                ]
            found += [(literal, weight * term.weight) for literal, weight in self._known[key]]
        return found

    def _in_shift(self, term: Term, shift: ShiftLiterals) -> Weighted:
        net: dict[int, int] = defaultdict(int)
        for literal, weight in _of_any_type(term, shift):
            net[literal] += weight
        value = [
            (literal, weight) for literal, weight in net.items() if literal != FALSE and weight
        ]
        chosen = [
            literal
            for own, literal in shift.types.items()
            if term.types is None or own.rules.name in term.types
        ]
        if not value or not chosen or len(chosen) == len(shift.types):
            return value if chosen else []
        if value == [(shift.used, 1)]:
            return each(chosen)
        # A new variable is the value where one of the types is chosen, and else 0.
        most = 1 if term.symbol >= shift.alphabet.start else len(shift.periods)
        clauses, part = self._clauses, self._clauses.variable(most=most)
        clauses.total([(part, 1), *each(chosen, -most)], most=0)
        clauses.total([*value, (part, -1)], least=0)
        clauses.total([*value, (part, -1), *each(chosen, most)], most=most)
        return [(part, 1)]


def _of_any_type(term: Term, shift: ShiftLiterals) -> Weighted:
    periods = range(max(term.first, shift.periods.start), min(term.last, shift.periods.stop))
    if term.symbol >= shift.alphabet.start:
        by = shift.started if term.symbol == shift.alphabet.start else shift.ended
        return [(by(term.last - 1), 1), (by(term.first - 1), -1)]
    if term.symbol == PRESENT:
        return [*each(map(shift.started, periods)), *each(map(shift.ended, periods), -1)]
    if term.symbol == WORK and periods == shift.periods:
        return [(shift.amount, 1)]
    line = shift.work if term.symbol == WORK else shift.on[term.symbol]
    return each(line[t] for t in periods)


def add_row(clauses: Clauses, row: Constraint, value: Weighted) -> None:
    """`value` is the row's sum."""
    if row.least > row.most:
        clauses.any_of(FALSE)
    elif row.least > -UNLIMITED or row.most < UNLIMITED:
        clauses.total(value, row.least, row.most if row.most < UNLIMITED else inf)
    room = abs(row.target) + sum(
        abs(weight) * clauses.most_of(literal) for literal, weight in value
    )
    if row.under:
        clauses.total([*value, (clauses.variable(row.under, room), 1)], least=row.target)
    if row.over:
        clauses.total([*value, (clauses.variable(row.over, room), -1)], most=row.target)
