"""The checker for rosters: hands a group's shifts to its people, by swaps and then by CP-SAT."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..cpcheck.hand_out_model import Question, Verdict, decide
from ..formulation import ledger as book
from ..formulation.draft import Draft
from ..formulation.grouping import Grouping
from ..native.packed import packed
from ..pricing.layout import Ints
from ..rules.compiled import Column
from ..search.run import Run
from .swaps import Swaps, swap_days

_MOVES_PER_SHIFT = 40  # at each temperature
_TEMPERATURES = np.geomspace(3.0, 0.3, 12).tolist()  # in periods of work or of rest
_MOVE_EFFORT = 0.25  # in rough microseconds
_CP_EFFORT = 0.3  # in CP-SAT's deterministic seconds
_MOST_CP_CHOICES = 1_500  # shifts times people; past it CP-SAT seldom settles what swaps did not


class Outcome(NamedTuple):
    """`columns` are people's own. They break contracts in the `failed` groups, if any."""

    verdict: Verdict
    columns: list[Column]
    failed: list[int]


class HandOut:
    def __init__(self, run: Run, draft: Draft, random: np.random.Generator) -> None:
        """The draft is on single people. It only lends its rows."""
        self._run, self._draft, self._random, self.effort = run, draft, random, 0.0

    def attempt(self, grouping: Grouping, aggregate: Sequence[Column]) -> Outcome:
        people = grouping.single.groups
        group_of = {
            k: n for n, members in enumerate(grouping.members) for k in people[members[0]].kinds
        }
        shifts = defaultdict(list)
        for column in aggregate:
            shifts[group_of.get(column.kind)].append(column)
        columns, verdicts = shifts[None], {}
        for number, members in enumerate(grouping.members):
            if len(members) == 1:
                columns += shifts[number]
                continue
            with self._run.timed("checker"):
                verdicts[number], owners = self._decide(members, shifts[number])
            place = {kind: place for place, kind in enumerate(people[members[0]].kinds)}
            columns += [
                column._replace(kind=people[members[owner]].kinds[place[column.kind]])
                for column, owner in zip(shifts[number], owners.tolist(), strict=True)
            ]
        failed = [number for number, verdict in verdicts.items() if verdict != "yes"]
        verdict: Verdict = "no" if "no" in verdicts.values() else "unknown" if failed else "yes"
        return Outcome(verdict, columns, failed)

    def _decide(self, members: Sequence[int], shifts: Sequence[Column]) -> tuple[Verdict, Ints]:
        question, weights = self._question(members, shifts)
        solved, owners = self._swap(question, weights)
        if solved:
            return "yes", owners
        if len(shifts) * len(members) > _MOST_CP_CHOICES:
            return "unknown", owners
        self.effort += 2_000 + 40 * len(shifts) * len(members)
        return decide(self._run, question, owners, _CP_EFFORT)

    def _question(self, members: Sequence[int], shifts: Sequence[Column]) -> tuple[Question, Ints]:
        """Also, what a unit of each amount weighs against a period of rest."""
        draft, leader = self._draft, self._draft.compiled.groups[members[0]]
        first_rows = np.array(draft.formulation.first_row_of_group)[list(members)]
        days, rows = len(leader.days), len(leader.days) + len(leader.amounts)
        counts = draft.coefficients(shifts, int(first_rows[0]), rows)
        sides = draft.ledger.sides[first_rows[:, None] + np.arange(days, rows)]
        start, end = np.array([(s.start, s.end) for s in shifts], dtype=np.int64).reshape(-1, 2).T
        cycle = draft.compiled.periods * draft.compiled.problem.cyclic
        day = counts[:, :days].argmax(axis=1) if days else start
        limits = np.ascontiguousarray(sides[..., [book.LEAST, book.MOST]])
        # Every soft limit is tried as a hard one.
        rates = draft.ledger.rates[first_rows[0] + days : first_rows[0] + rows]
        for side, (price, tighter) in enumerate(
            [(book.UNDER, np.maximum), (book.OVER, np.minimum)]
        ):
            soft = rates[:, price] > 0
            limits[:, soft, side] = tighter(limits[:, soft, side], sides[:, soft, book.TARGET])
        per_shift = np.abs(counts[:, days:]).max(axis=0, initial=1)
        weights = np.maximum(draft.formulation.layout.reach // 2 // per_shift, 1)
        return Question(
            day,
            start,
            end + draft.formulation.rests[[s.kind for s in shifts]],
            cycle,
            counts[:, days:],
            limits,
        ), weights

    def _swap(self, question: Question, weights: Ints) -> tuple[bool, Ints]:
        """Whether a legal hand-out was found, and each shift's person in the last one tried."""
        day, start, free_from, cycle, amounts, limits = question
        people, random = len(limits), self._random
        # A day that wraps round a cycle comes first, so its late shifts count as early.
        laps = cycle * ((day == 0) & (start > start[day > 0].min(initial=cycle)))
        owners, table = np.zeros_like(day), np.full((people, day.max(initial=0) + 1), -1)
        for today in np.unique(day).tolist():
            own = np.flatnonzero(day == today)
            owners[own] = random.permutation(people)[: len(own)]
        table[owners, day] = np.arange(len(day))
        sums = np.zeros(limits.shape[:2], dtype=np.int64)
        np.add.at(sums, owners, amounts)
        faults = np.zeros((people, 2), dtype=np.int64)
        faults[:, 0] = np.maximum(limits[..., 0] - sums, sums - limits[..., 1]).clip(0) @ weights
        shift, amount = np.nonzero(amounts)
        shifts = np.zeros((len(day) + 1, 3), dtype=np.int64)
        shifts[:-1, :2] = np.column_stack([start - laps, free_from - laps])
        shifts[:, 2] = np.searchsorted(shift, np.arange(len(shifts)))
        entries = np.column_stack([amount, amounts[shift, amount]])
        state = packed(Swaps(cycle, shifts, entries, weights, limits, table, sums, faults))
        left = 1
        for temperature in _TEMPERATURES if self._run.options.uses("swaps") else ():
            moves = _MOVES_PER_SHIFT * (len(day) + 20)
            left = swap_days(
                state, 1.0 - random.random((moves, 5)) * (1 - 1e-12) - 1e-13, temperature
            )
            self.effort += moves * _MOVE_EFFORT
            if not left or self._run.stopped():
                break
        person, _ = np.nonzero(table >= 0)
        owners[table[table >= 0]] = person
        return not left, owners
