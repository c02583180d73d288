"""All that binds a person across shifts, in periods and working days."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from .bound_rules import BoundRule, Rest, Runs, bind_rule, require_agreement
from .clock import DAY, UNLIMITED
from .days import PersonDays
from .errors import InputError
from .fields import count_limits
from .frozen import at
from .rule import History, Rule
from .schedule import Segment, Shift
from .shift_type import ShiftType
from .staff import Employee
from .timeline import Timeline


@dataclass(frozen=True)
class BoundContract:
    """The first five fields are what counting can use. `rules` are all the others, and hold
    `total_work` too where some shift's paid time is not its work."""

    pieces: tuple[tuple[int, int], ...] | None
    shifts: tuple[int, int]
    total_work: tuple[int, int]
    rest: int
    days_in_a_row: int
    linked: bool  # whether it says more than a number of shifts, which is at most one
    days: PersonDays
    rules: tuple[BoundRule, ...] = ()
    cost_if_used: float = 0.0

    def rest_after(self, shift_type: str | None) -> int:
        """The least periods from the end of a shift of the type to the next start."""
        hard = (rule for rule in self.rules if isinstance(rule, Rest) and rule.cost is None)
        own = (rule.periods for rule in hard if rule.types is None or shift_type in rule.types)
        return max([self.rest, *own])

    @property
    def first_start(self) -> int:
        """The first period in which the history allows a shift to start."""
        days = self.days
        rested = (shift.end + self.rest_after(shift.type) for shift in days.past)
        return max(0, days.timeline.day_begins(days.open.start), *rested) if days.past else 0


class ContractBinder:
    """People who have the same rule, and the same history, get the same bound rule."""

    def __init__(
        self,
        timeline: Timeline,
        shift_types: Sequence[ShiftType],
        jobs: Sequence[str],
        history: History | None,
    ) -> None:
        self._timeline, self._history = timeline, history
        self._bound = cache(lambda rule, days: bind_rule(rule, days, shift_types, jobs))
        self._no_past = PersonDays(timeline)
        self._pays_for_work_alone = all(
            rules.counts_as is None and not any(pause.paid for pause in rules.pauses)
            for rules in shift_types
        )
        self._past: dict[str | None, list[Shift]] = defaultdict(list)
        for shift in history.shifts if history else ():
            if history and shift.start < history.periods:
                self._past[shift.employee].append(_earlier(shift, history.periods))

    def contract(self, employee: Employee, compared: bool = False) -> BoundContract:
        """Someone who is `compared` with others is linked, whatever their rules."""
        timeline, clock = self._timeline, self._timeline.clock
        if employee.pieces is not None:
            return self._with_pieces(employee)
        least, most = count_limits(employee.shifts)
        shifts = max(least, int(employee.must_work)), min(most, timeline.days)
        days, total_work = self._days_of(employee.name), (0, UNLIMITED)
        rules = []
        for place, rule in enumerate(employee.rules):
            with at(f"rules[{place}]"):
                rules.append(self._bound(rule, days))
        require_agreement(rules)
        if employee.rules and clock.cyclic and clock.periods * clock.seconds % DAY:
            raise InputError("need a cyclic horizon to be of whole days", "rules")
        with at("total_work"):
            if self._pays_for_work_alone:
                total_work = clock.span(employee.total_work)
            elif employee.total_work is not None:
                rules.append(self._bound(Rule(work=employee.total_work), days))
        if most_days := employee.most_days_in_a_row:
            rules.append(self._bound(Rule(days_in_a_row=(None, most_days)), days))
        always = [rule for rule in rules if rule.cost is None and rule.types is None]
        rests = [rule.periods for rule in always if isinstance(rule, Rest)]
        rest = max([clock.span((employee.min_rest, None))[0], *rests])
        runs = [rule.most for rule in always if isinstance(rule, Runs) and not rule.off]
        in_a_row = min(runs, default=UNLIMITED)
        meets_another = (clock.cyclic or bool(days.past)) and (rest > 0 or bool(runs))
        own = len(rules) > bool(most_days) or employee.cost_if_used > 0 or compared
        linked = shifts[1] > 1 or total_work != (0, UNLIMITED) or meets_another or own
        return BoundContract(
            None, shifts, total_work, rest, in_a_row, linked, days, (*rules,), employee.cost_if_used
        )

    def _days_of(self, name: str) -> PersonDays:
        """Nothing is known of someone who has no shift in the history."""
        if not (past := self._past.get(name)) or self._history is None:
            return self._no_past
        known = self._timeline.day_of(-self._history.periods)
        return PersonDays(self._timeline, known, tuple(sorted(past, key=lambda s: s.start)))

    def _with_pieces(self, employee: Employee) -> BoundContract:
        clock = self._timeline.clock
        with at("pieces"):
            pieces = tuple(self._timeline.exactly(employee.pieces))
            again = [(start + clock.periods, end) for start, end in pieces[:1] if clock.cyclic]
            for before, after in pairwise([*pieces, *again]):
                if before[1] > after[0]:
                    raise InputError(f"two pieces overlap at {clock.label(after[0])}")
        count, any_work = len(pieces), (0, UNLIMITED)
        return BoundContract(
            pieces, (count, count), any_work, 0, UNLIMITED, count > 0, self._no_past
        )


def _earlier(shift: Shift, periods: int) -> Shift:
    """With no name, so that people with the same past are alike."""
    runs = (Segment(run.activity, run.start - periods, run.end - periods) for run in shift.segments)
    return Shift(runs, shift.type)
