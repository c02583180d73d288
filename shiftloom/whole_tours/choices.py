"""What each person may do on each day, and what that adds to each row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..model.errors import TooLargeError
from ..model.problem import timeline_of
from ..pricing.layout import Ints
from ..rules.compiled import Column, Compiled
from ..rules.contracts import Group
from ..rules.sums import Constraint, Term, shift_count
from ..rules.tour_graph import NO_DAY
from .day_graph import day_graph
from .listing import ListedShifts, Unsuited

Places = NDArray[np.int32]

_MOST_ARCS = 100_000_000  # over all people; an LP on all of them takes 25 bytes for each


class Choices:
    """A slot is one person's day, `person * days + day`. Its choices lie in order of class, and
    the first is the day off, which has the shift -1 of the kind -1.

    `rows` are those that people share, and then each person's amounts.
    """

    def __init__(self, compiled: Compiled) -> None:
        groups, timeline = compiled.groups, timeline_of(compiled.problem)
        has_contracts = sum(len(g.kinds) for g in groups if g.counts_shifts) == len(compiled.kinds)
        orders = [[day for day in g.tour.days if day != NO_DAY] for g in groups if g.tour]
        if compiled.tasks.count or not has_contracts or not orders or not all(orders):
            raise Unsuited
        self._compiled, self.days = compiled, timeline.days
        first_day = orders[0][0] if timeline.clock.cyclic else 0
        order = np.roll(np.arange(self.days), -first_day).tolist()
        self._listing = listing = ListedShifts(compiled)
        built = cache(lambda tour, rests: day_graph(listing, timeline, order, tour, rests))
        try:
            self.graphs = [built(g.tour, (*zip(g.types, g.rests, strict=True),)) for g in groups]
        except TooLargeError:
            raise Unsuited from None
        if sum(len(layer.cost) for graph in self.graphs for layer in graph.layers) > _MOST_ARCS:
            raise Unsuited
        self.first_class = firsts([len(own) for graph in self.graphs for own in graph.gains])
        classes = self._list(np.argsort(order))
        self.first_of_class = np.searchsorted(classes, np.arange(self.first_class[-1] + 1))
        self.first_of_slot = self.first_of_class[self.first_class]
        self.slot_of = np.repeat(np.arange(len(groups) * self.days), np.diff(self.first_of_slot))
        self._shared = [
            Constraint(shift_count(kinds, compiled.alphabet, compiled.width), least, most)
            for kinds, least, most in compiled.limits
        ]
        self._shared += compiled.shared_rows
        self.rows = [*self._shared, *(row for group in groups for row in group.amounts)]

    def columns(self, choices: Places) -> list[Column]:
        chosen, shifts = choices[self._shifts[choices] >= 0], self._listing.shifts
        own = (table[chosen].tolist() for table in (self._shifts, self._kinds, self.costs))
        return [
            shifts[n]._replace(kind=kind, cost=cost) for n, kind, cost in zip(*own, strict=True)
        ]

    def of(self, columns: Sequence[Column]) -> Places:
        """By person and day, those of a legal schedule."""
        size, kinds, numbers = (
            len(self._listing.shifts),
            self._compiled.kinds,
            self._listing.numbers,
        )
        wanted = [c.kind * size + numbers[kinds[c.kind].type, c.start, c.word] for c in columns]
        worked = np.flatnonzero(np.isin(self._kinds * size + self._shifts, wanted))
        choices = self.first_of_slot[:-1].astype(np.int32)
        choices[self.slot_of[worked]] = worked
        return choices.reshape(-1, self.days)

    def cover(self) -> sparse.csr_array:
        """By cell of cover and choice."""
        compiled, (owners, symbols, periods) = self._compiled, self._listing.cells
        works = symbols < compiled.alphabet.activities
        cells = symbols[works] * compiled.periods + periods[works] % compiled.periods
        # The last column, which is empty, is the day off's.
        shape = compiled.cover.demand.size, len(self._listing.shifts) + 1
        table = sparse.csc_array((np.ones(len(cells), np.int64), (cells, owners[works])), shape)
        return table[:, self._shifts].tocsr()

    def weights(self) -> sparse.csr_array:
        """By row and choice."""
        naming: dict[str | None, list[tuple[int, Constraint]]] = defaultdict(list)
        for number, row in enumerate(self._shared):
            by_person = defaultdict(list)
            for term in row.sum.terms:
                by_person[term.person].append(term._replace(person=None))
            for name, terms in by_person.items():
                naming[name].append((number, Constraint(row.sum._replace(terms=tuple(terms)))))
        parts, first = list[tuple[Ints, Ints, Ints]](), len(self._shared)
        for person, group in enumerate(self._compiled.groups):
            own = [*naming[None], *naming[group.people[0]], *enumerate(group.amounts, first)]
            parts += self._entries(person, group, own)
            first += len(group.amounts)
        numbers, choices, weights = map(np.concatenate, zip(*parts, strict=True))
        matrix = sparse.csr_array((weights, (numbers, choices)), (len(self.rows), len(self.costs)))
        matrix.eliminate_zeros()
        return matrix

    def _list(self, day_of: Ints) -> Ints:
        """Set the shift, the kind and the cost of each choice. Returns its class."""
        listing, off = self._listing, np.full(len(self.first_class) - 1, -1)
        parts = [(self.first_class[:-1], off, off, np.zeros(len(off)))]
        for person, graph in enumerate(self.graphs):
            for number in self._compiled.groups[person].kinds:
                kind = self._compiled.kinds[number]
                shifts, costs = np.array(listing.of_type[kind.type], np.int64), listing.costs(kind)
                usable = (costs < np.inf) & (graph.class_of[shifts] >= 0) & (kind.most > 0)
                shifts = shifts[usable]
                slots = person * self.days + day_of[listing.days[shifts]]
                classes = self.first_class[slots] + graph.class_of[shifts]
                parts.append((classes, shifts, np.full(len(shifts), number), costs[usable]))
        classes, *others = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(classes, kind="stable")
        self._shifts, self._kinds, self.costs = (table[order] for table in others)
        return classes[order]

    def _entries(
        self, person: int, group: Group, rows: Sequence[tuple[int, Constraint]]
    ) -> Iterator[tuple[Ints, Ints, Ints]]:
        """The row, the choice and the weight of each entry that the person has in the rows."""

        def is_about(term: Term) -> bool:
            return term.among is None or group.people[0] in term.among

        first, end = self.first_of_slot[[person * self.days, (person + 1) * self.days]]
        worked = first + np.flatnonzero(self._shifts[first:end] >= 0)
        by_kinds = defaultdict(list)
        for number, row in rows:
            by_kinds[row.sum.kinds].append((number, tuple(filter(is_about, row.sum.terms))))
        for kinds, sums in by_kinds.items():
            counted = worked if kinds is None else worked[np.isin(self._kinds[worked], kinds)]
            shifts, weights = zip(*(self._listing.sum(terms) for _, terms in sums), strict=True)
            by_shift = sparse.csr_array(
                (np.concatenate(weights), np.concatenate(shifts), firsts([*map(len, shifts)])),
                shape=(len(sums), len(self._listing.shifts)),
            )
            table, numbers = by_shift[:, self._shifts[counted]].tocoo(), [n for n, _ in sums]
            yield np.array(numbers)[table.row], counted[table.col], table.data


def firsts(sizes: Sequence[int] | Ints) -> Ints:
    """Where each of some lots begins, and where the last ends."""
    return np.append(0, np.cumsum(sizes, dtype=np.int64))
