"""The shift in one slot, if any, as literals. The shift types share them, and each type's rules
hold where its own literal is true."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TypeVar

from ...model.clock import UNLIMITED, Clock
from ...model.schedule import Shift
from ...model.shift_type import shortest_shift, work_limits
from ...pricing.layout import Floats
from ...rules.alphabet import Alphabet
from ...rules.description import Description
from .clauses import FALSE, TRUE, Clauses, Line, each
from .slots import Slot

_Rule = TypeVar("_Rule")


class ShiftLiterals:
    """`on[symbol][t]` says what the shift does at `t`; `started(t)` and `ended(t)`, whether its
    start and its end are at or before `t`; `used`, whether there is a shift; and `amount`,
    the only integer, how much work it holds."""

    def __init__(self, clauses: Clauses, slot: Slot, alphabet: Alphabet, clock: Clock) -> None:
        self.slot, self.clauses, self.alphabet, self._clock = slot, clauses, alphabet, clock
        self._any_of, new = clauses.any_of, clauses.variable
        self.periods = range(slot.starts[0], slot.end)
        self.used = TRUE if slot.fixed else new()
        self.types = {own: new(own.rules.cost if own.is_plain else 0.0) for own in slot.types}
        self.on = [
            Line((t, new()) for t in self.periods if usable[t])
            for usable in slot.usable[:, : slot.end].tolist()
        ]
        self.work, self.amount = Line(), new(most=len(self.periods))
        self._jobs = [
            (job, line) for job, line in enumerate(self.on[: alphabet.activities]) if line
        ]
        self._started, self._ended = Line(), Line()
        for start, following in pairwise(slot.starts):
            self._started |= dict.fromkeys(range(start, following), new())
        if not slot.fixed:
            shortest = min(shortest_shift(own.rules, clock) for own in slot.types)
            self._ended |= {t: new() for t in self.periods[shortest:]}
        self._guards: dict[tuple[Description, ...], int] = {tuple(slot.types): TRUE}

        self._add_frame()
        for own, chosen in self.types.items():
            self._add_times(own, chosen)
        self._add_counters()
        self.add_runs(self.work, lambda own: own.plain.between_pauses)
        for job, _ in self._jobs:
            self._add_stretches(job)
        if len(self._jobs) > 1:
            self._add_changes()
            self._add_changes_at_pauses()

    def started(self, t: int) -> int:
        return self.used if t >= self.slot.starts[-1] else self._started[t]

    def ended(self, t: int) -> int:
        return self.used if t >= self.slot.end else self._ended[t]

    def of_type(self, name: str) -> int:
        return next((chosen for own, chosen in self.types.items() if own.rules.name == name), FALSE)

    def shift(self, x: Floats) -> Shift:
        """From a solution in which the slot is used. `x` is indexed by variable."""
        spelt = sorted((t, s) for s, line in enumerate(self.on) for t, v in line.items() if x[v])
        name = next(own.rules.name for own, chosen in self.types.items() if x[chosen])
        segments = self.alphabet.segments(spelt[0][0], tuple(symbol for _, symbol in spelt))
        person = self.slot.employee
        return Shift(segments, name, None if person is None else person.name)

    def by_rule(self, rule_of: Callable[[Description], _Rule]) -> Iterator[tuple[_Rule, int]]:
        """Each form that a rule takes among the types, and a literal for where it holds."""
        groups = defaultdict(list)
        for own in self.types:
            groups[rule_of(own)].append(own)
        for rule, group in groups.items():
            if (key := tuple(group)) not in self._guards:
                chosen = [self.types[own] for own in group]
                self._guards[key] = chosen[0] if len(group) == 1 else self._sum_of(chosen)
            yield rule, self._guards[key]

    def _sum_of(self, exclusive: list[int]) -> int:
        total = self.clauses.variable()
        self.clauses.total([*each(exclusive), (total, -1)], 0, 0)
        return total

    def _add_frame(self) -> None:
        """One unbroken shift of one type or none, with work at both ends."""
        total, started, ended = self.clauses.total, self.started, self.ended
        total([*each(self.types.values()), (self.used, -1)], 0, 0)
        pauses = self.on[self.alphabet.activities :]
        for t in self.periods:
            if jobs := [line[t] for _, line in self._jobs if t in line]:
                self.work[t] = jobs[0] if len(jobs) == 1 else self._sum_of(jobs)
            present = [self.work[t], *(line[t] for line in pauses)]
            total([*each(present), (ended(t), 1), (started(t), -1)], 0, 0)
            for by, before in ((started(t), started(t - 1)), (ended(t + 1), ended(t))):
                if by != before:
                    self._any_of(-before, by)
                    if any(pauses):
                        self._any_of(-by, before, self.work[t])

    def _add_times(self, own: Description, chosen: int) -> None:
        plain, started, ended = own.plain, self.started, self.ended
        shortest = shortest_shift(own.rules, self._clock)
        for t in self.slot.starts:
            if not plain.starts[t]:
                self._any_of(-chosen, -started(t), started(t - 1))
                continue
            self._any_of(-chosen, started(t - 1), -ended(t + shortest - 1))
            if t + plain.longest < self.slot.end:
                self._any_of(-chosen, -started(t), ended(t + plain.longest))
        for t in self.periods:
            if not plain.ends[t + 1]:
                self._any_of(-chosen, -ended(t + 1), ended(t))

    def _add_counters(self) -> None:
        """Totals in a shift. What a type may not do at all has a total of 0."""
        limits: dict[frozenset[int], dict[Description, tuple[int, int]]] = defaultdict(dict)
        jobs = frozenset(range(self.alphabet.activities))
        for own in self.types:
            allowed = {*own.plain.stretches, *(pause.symbol for pause in own.plain.pauses)}
            others = frozenset(range(len(self.on))) - allowed
            # The length has clauses of its own.
            counters = [
                (c.symbols, c.least, c.most) for c in own.plain.counters if c.name != "length"
            ]
            counters.append((jobs, *work_limits(own.rules, self._clock)))
            for symbols, least, most in [*counters, (others, 0, 0)]:
                low, high = limits[symbols].get(own, (0, UNLIMITED))
                limits[symbols][own] = max(low, least), min(high, most)
        self.clauses.total([*each(self.work.values()), (self.amount, -1)], 0, 0)
        self.add_total([self.amount], limits.pop(jobs, {}), len(self.periods))
        for symbols, by_type in limits.items():
            literals = [v for symbol in sorted(symbols) for v in self.on[symbol].values()]
            self.add_total(literals, by_type, len(literals))

    def add_total(
        self, variables: list[int], limits: dict[Description, tuple[int, int]], reach: int
    ) -> None:
        """The chosen type limits a sum, which cannot pass `reach`."""
        pairs = [(chosen, limits.get(own, (0, reach))) for own, chosen in self.types.items()]
        if any(least for _, (least, _) in pairs):
            lows = [(chosen, -min(least, reach + 1)) for chosen, (least, _) in pairs]
            self.clauses.total([*each(variables), *lows], least=0)
        if any(most < reach for _, (_, most) in pairs):
            highs = [(chosen, -min(most, reach)) for chosen, (_, most) in pairs]
            self.clauses.total([*each(variables), *highs], most=0)

    def add_runs(self, line: Line, length_of: Callable[[Description], tuple[int, int]]) -> None:
        """Each run of true literals in the line has a length in range."""
        longest = max((own.plain.longest for own in self.types), default=0)
        for (least, most), guard in self.by_rule(length_of):
            for t, now in line.items():
                for later in range(t + 1, t + least):
                    self._any_of(-guard, line[t - 1], -now, line[later])
                    if later not in line:
                        break
                if most < longest and t + most in line:
                    self._any_of(-guard, *(-line[t + k] for k in range(most + 1)))

    def _add_stretches(self, job: int) -> None:
        self.add_runs(self.on[job], lambda own: own.plain.stretches.get(job, (0, UNLIMITED)))

    def _add_changes(self) -> None:
        def price(own: Description) -> float | None:
            cost = own.plain.change_cost if own.is_plain else 0.0
            return None if own.rules.change_needs_pause else cost

        for cost, guard in self.by_rule(price):
            for t in self.periods[1:] if cost != 0 else ():
                change = FALSE if cost is None else self.clauses.variable(cost)
                for _, line in self._jobs:
                    self._any_of(-guard, -line[t - 1], -self.work[t], line[t], change)

    def _add_changes_at_pauses(self) -> None:
        def price(own: Description) -> float:
            return own.plain.change_cost_at_pause if own.plain.pauses and own.is_plain else 0

        new, work = self.clauses.variable, self.work
        for cost, guard in (pair for pair in self.by_rule(price) if pair[0]):
            changes = {t: new(cost) for t in work}
            for _, line in self._jobs:
                latest = FALSE  # whether this is the job that was last worked
                for t in self.periods:
                    if t in work:
                        self._any_of(-guard, -latest, work[t - 1], -work[t], line[t], changes[t])
                    before, latest = latest, new()
                    self._any_of(-line[t], latest)
                    self._any_of(-before, work[t], latest)
