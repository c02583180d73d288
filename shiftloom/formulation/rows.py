"""A compiled problem as rows and pricing subproblems, in the arrays that kernels read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from ..model.clock import UNLIMITED
from ..model.problem import timeline_of
from ..pricing.layout import BY_WORK, FIRST_START, FLOATING, LAST_START, PART, Floats, Ints, Layout
from ..rules.contracts import Group, rest_row
from ..rules.sums import WORK, Constraint, Sum, Term, shift_count
from . import ledger
from .grouping import Grouping
from .tours import tour_tables

ROOM_FOR_ROWS = 6_000  # cuts and branches that can be in force together

# Columns of `Formulation.subproblems`.
FAMILY, FIRST, END, OWN_ROW = range(4)


class Formulation:
    """The rows are the cover cells, `activity * periods + t`, and then `constraints`.

    A family is the kinds that share their people and their cell costs, and so a sweep. A
    subproblem is a family's shifts that start in one window. Its own row, if it has one, counts
    the shifts of its subproblems and no others: one person's day, say, or all staff.
    """

    def __init__(self, grouping: Grouping, layout: Layout, big_m: bool = False) -> None:
        self.grouping, compiled = grouping, grouping.compiled
        self.cover = compiled.cover.first_rows(compiled.tasks.first_symbol)
        self.compiled, self.layout, self.cells = compiled, layout, self.cover.demand.size
        self.big_m = big_m
        self._lay_out_families()
        self.constraints = [
            *self._limits(),
            *compiled.tasks.constraints(big_m),
            *compiled.shared_rows,
        ]
        self.first_row_of_group = []
        for group in compiled.groups:
            self.first_row_of_group.append(self.cells + len(self.constraints))
            self.constraints += [*group.days, *group.amounts]
        self.first_row_of_group.append(self.cells + len(self.constraints))
        self._sums, tour_rows = len(self.constraints), []
        for group in compiled.groups:
            tour_rows.append(self.cells + len(self.constraints))
            self.constraints += _tour_rows(group)
        self.size = self.cells + len(self.constraints)
        self.tours = tour_tables([group.tour for group in compiled.groups], tour_rows)
        self.longest_record = max(
            [layout.reach, *(len(g.tour.steps) for g in compiled.groups if g.tour)]
        )
        self._owners_of = lru_cache(ROOM_FOR_ROWS)(self._owners)
        self._terms_of = lru_cache(4 * ROOM_FOR_ROWS)(self._spelt)
        self.sides, self.rates, self.terms = self.tables(self.constraints, self.cells)
        self.sides[self._sums :, ledger.RISING] = 0  # the LP's paths take from them
        # No cut or branch has more terms for one family than there are symbols, or than six.
        self.most_terms = len(self.terms) + ROOM_FOR_ROWS * max(6, compiled.alphabet.size)
        self.subproblems = np.array(list(self._subproblems()), dtype=np.int64).reshape(-1, 4)

    @cached_property
    def row_of_person_row(self) -> Ints:
        """For each row of the formulation that has everyone apart, the row here that sums it."""
        firsts = self.first_row_of_group
        group_of = {
            m: number for number, members in enumerate(self.grouping.members) for m in members
        }
        own = [
            np.arange(firsts[group_of[m]], firsts[group_of[m] + 1]) for m in range(len(group_of))
        ]
        return np.concatenate([np.arange(firsts[0]), *own, np.arange(firsts[-1], self.size)])

    def all_side_rows(self) -> Iterator[Constraint]:
        """The rows of tasks and contracts, with those that an LP makes only when it breaks them."""
        compiled, timeline = self.compiled, timeline_of(self.compiled.problem)
        yield from self.constraints[len(self._limited) : self._sums]
        for before, after in () if self.big_m else compiled.tasks.pairs:
            for period in compiled.tasks.overlap(before, after):
                yield compiled.tasks.order_row(before, after, period)
        for group in compiled.groups:
            for period in range(compiled.periods):
                yield rest_row(group, period, timeline, compiled.alphabet)

    def tables(self, constraints: Sequence[Constraint], first: int) -> tuple[Ints, Floats, Ints]:
        """Rows of `Ledger.sides`, `Ledger.rates` and `Ledger.terms`, numbered from `first`."""
        sides = np.zeros((len(constraints), ledger.SIDES), dtype=np.int64)
        rates, terms = np.zeros((len(constraints), 3)), []
        for place, (total, least, most, target, *prices) in enumerate(constraints):
            own, traits = self._terms_of(total)
            sides[place] = max(least, -UNLIMITED), target, min(most, UNLIMITED), 0, -1, *traits
            rates[place, ledger.UNDER :] = prices
            terms += [(first + place, *term) for term in own]
        return sides, rates, np.array(terms, dtype=np.int64).reshape(-1, ledger.TERM)

    def _spelt(self, total: Sum) -> tuple[Sequence[tuple[int, ...]], tuple[int, ...]]:
        """The sum's terms for each family that it counts, and its traits in `Ledger.sides`."""
        terms = [
            (*owner, *term[:5], len(total.terms) == 1 == term.weight)
            for term in total.terms
            for owner in self._owners_of(
                total.kinds, term._replace(symbol=0, first=0, last=0, weight=0)
            )
        ]
        # A row's terms must lie side by side, so they are all everyone's or all in families.
        if len({term[0] == len(self.families) for term in terms}) > 1:
            everyone = range(len(self.families))
            terms = [
                (family, *term[1:])
                for term in terms
                for family in (everyone if term[0] == len(self.families) else term[:1])
            ]
        jobs = range(self.compiled.tasks.first_symbol)
        traits = (
            all(term.weight > 0 for term in total.terms),
            all(abs(term.weight) == 1 for term in total.terms),
            any(term.symbol == WORK or term.symbol in jobs for term in total.terms),
        )
        return terms, traits

    def _owners(self, kinds: tuple[int, ...] | None, term: Term) -> list[tuple[int, int]]:
        """The families that a term counts, each with one kind or with -1 for all of them."""
        everyone = self.compiled.kinds
        kinds = tuple(range(len(everyone))) if kinds is None else kinds
        counted = defaultdict(list)
        for kind in kinds:
            if term.counts(everyone[kind].type, everyone[kind].people):
                counted[int(self.family_of[kind])].append(kind)
        if sum(map(len, counted.values())) == len(everyone):
            return [(len(self.families), -1)]
        return [
            (family, kind)
            for family, own in counted.items()
            for kind in ([-1] if len(own) == len(self._members[family]) else own)
        ]

    def _lay_out_families(self) -> None:
        compiled, kinds = self.compiled, self.layout.kinds
        group_of = {k: number for number, group in enumerate(compiled.groups) for k in group.kinds}
        found = defaultdict(list)
        for number, (part, floating) in enumerate(kinds[:, [PART, FLOATING]].tolist()):
            found[compiled.kinds[number].people, part, floating, group_of.get(number, -1)].append(
                number
            )
        self.rests = np.zeros(len(kinds), dtype=np.int64)
        for group in compiled.groups:
            self.rests[list(group.kinds)] = group.rests
        self._members = list(found.values())
        self.family_kinds = np.concatenate(self._members)
        sizes = np.array([len(members) for members in self._members])
        self.family_of = np.zeros(len(kinds), dtype=np.int64)
        self.family_of[self.family_kinds] = np.repeat(np.arange(len(sizes)), sizes)
        _, parts, floating, groups = zip(*found, strict=True)
        own, rests, first = (
            kinds[self.family_kinds],
            self.rests[self.family_kinds],
            sizes.cumsum() - sizes,
        )
        least, most = np.minimum.reduceat(own, first), np.maximum.reduceat(own, first)
        uneven = np.minimum.reduceat(rests, first) < np.maximum.reduceat(rests, first)
        self.families: Ints = np.column_stack(
            [
                *(parts, groups, first, first + sizes, least[:, BY_WORK], uneven, floating),
                *(least[:, FIRST_START], most[:, LAST_START] + 1),
            ]
        )

    def _limits(self) -> list[Constraint]:
        """One row for each set of kinds whose shifts are limited in number."""
        compiled, ranges = self.compiled, dict[tuple[int, ...], tuple[int, int]]()
        for kinds, least, most in compiled.limits:
            low, high = ranges.get(key := tuple(sorted(kinds)), (0, compiled.most_shifts))
            ranges[key] = max(low, least), min(high, most)
        tightest = np.full(len(compiled.kinds), compiled.most_shifts)
        for kinds, (_, most) in ranges.items():
            tightest[list(kinds)] = np.minimum(tightest[list(kinds)], most)
        for number, kind in enumerate(compiled.kinds):
            # A contract's rows already hold a person's kinds.
            is_free = self.families[self.family_of[number], ledger.GROUP] < 0
            if is_free and 0 < kind.most < tightest[number]:
                ranges[number,] = ranges.get((number,), (0,))[0], kind.most
        self._limited = list(ranges)
        return [
            Constraint(shift_count(kinds, compiled.alphabet, compiled.width), *limits)
            for kinds, limits in ranges.items()
        ]

    def _subproblems(self) -> Iterator[tuple[int, int, int, int]]:
        compiled, own_rows = self.compiled, self._own_limits()
        windows = lru_cache(None)(self._windows)
        for family, (part, group) in enumerate(self.families[:, : ledger.FIRST_KIND].tolist()):
            members = self._members[family]
            if not any(compiled.kinds[kind].most for kind in members):
                continue
            floating, first, end = self.families[family, ledger.FLOATING :].tolist()
            first, end = (0, compiled.periods) if floating and first < end else (first, end)
            spans = [(first, end, own_rows.get(family, -1))]
            if group >= 0:
                days = enumerate(compiled.groups[group].days, self.first_row_of_group[group])
                spans = [
                    (max(term.first, first), min(term.last, end), row)
                    for row, day in days
                    for term in day.sum.terms
                ]
            for low, high, row in spans:
                own = [(low, high)] if floating else windows(part, low, high)
                yield from ((family, *window, row) for window in own)

    def _windows(self, part: int, first: int, end: int) -> list[tuple[int, int]]:
        """The possible starts, in windows that one sweep can take."""
        starts = first + np.flatnonzero(np.isfinite(self.layout.cell_cost[part, -2, first:end]))
        windows = []
        for run in np.split(starts, np.flatnonzero(np.diff(starts) > self.layout.reach) + 1):
            while len(run):
                inside = int(np.searchsorted(run, run[0] + self.layout.window))
                windows.append((int(run[0]), int(run[inside - 1]) + 1))
                run = run[inside:]
        return windows

    def _own_limits(self) -> dict[int, int]:
        """For families with no contract: limits on whole families, the smallest first."""
        own: dict[int, int] = {}
        for place, kinds in sorted(enumerate(self._limited), key=lambda pair: len(pair[1])):
            families = set(self.family_of[list(kinds)].tolist())
            is_whole = sum(len(self._members[family]) for family in families) == len(kinds)
            is_free = (self.families[list(families), ledger.GROUP] < 0).all()
            if is_whole and is_free and families.isdisjoint(own):
                own |= dict.fromkeys(families, self.cells + place)
        return own


def _tour_rows(group: Group) -> list[Constraint]:
    """In the order that `tours` describes."""
    if group.tour is None:
        return []
    labels = [Sum(group.kinds, terms) for step in group.tour.steps for terms in step]
    return [Constraint(total, 0, 1) for total in (Sum(group.kinds, ()),) * 2 + tuple(labels)]
