"""A schedule that is being worked on. It may break rules, and it can go back to a kept state."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..model.cover import Cover
from ..model.problem import timeline_of
from ..native.packed import packed
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Column
from ..rules.sums import Constraint
from . import ledger as kernel
from .ledger import Ledger, Records
from .rows import ROOM_FOR_ROWS, Formulation
from .slots import KEEP, PUT, PUT_IF_IT_FITS, RECOUNT, REVERT, TAKE, TRUNCATE, amend

_MOST_SLOTS = 200_000


class Draft:
    """The first `fixed` shifts stay where they are; a search may move the loose ones after them."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.compiled = formulation, formulation.compiled
        self.ledger, self.fixed = _empty_ledger(formulation), 0
        self.extra_rows: list[Constraint] = []
        self._nothing = to_records([], 0)
        self._use_terms(formulation.terms)
        if formulation.tours.values:  # even an empty tour has a cost
            self.keep()

    def __len__(self) -> int:
        return int(self.ledger.counts[kernel.SHIFTS])

    @property
    def cost(self) -> float:
        return float(self.ledger.totals[kernel.COST] + self.ledger.totals[kernel.LOST])

    @property
    def breaches(self) -> int:
        """By how much hard rules are broken, in all."""
        return int(self.ledger.counts[kernel.BREACHES])

    @property
    def kept(self) -> tuple[int, float]:
        """The breaches and the cost of the kept state."""
        counts, totals = self.ledger.counts, self.ledger.totals
        return int(counts[kernel.KEPT_BREACHES]), float(totals[kernel.KEPT_COST])

    @property
    def values(self) -> Ints:
        """A view of each row's value."""
        return self.ledger.sides[: self.formulation.size, kernel.HELD]

    def people(self) -> Ints:
        return self.values[: self.formulation.cells].reshape(self.formulation.cover.demand.shape)

    def spans(self) -> tuple[Ints, Ints, Ints]:
        return spans_of(self.ledger.slots[: len(self)])

    def columns(self, first: int = 0) -> list[Column]:
        return to_columns(self.ledger.slots[first : len(self)], self.ledger.costs[first:])

    def kept_columns(self, first: int = 0) -> list[Column]:
        end = self.ledger.counts[kernel.KEPT_SHIFTS]
        return to_columns(self.ledger.kept_slots[first:end], self.ledger.kept_costs[first:])

    def coefficients(self, columns: Sequence[Column], first_row: int, rows: int) -> Ints:
        """By column, in so many rows from the first."""
        table = np.zeros((len(columns), rows), dtype=np.int64)
        records, _ = to_records(columns, self.formulation.layout.reach)
        kernel.tabulate(self.packed, records, first_row, table)
        return table

    def keep(self) -> None:
        self._amend(KEEP)

    def revert(self) -> None:
        self._amend(REVERT)

    def put(self, columns: Sequence[Column], only_if_they_fit: bool = False) -> bool:
        """Returns whether all went in."""
        order = PUT_IF_IT_FITS if only_if_they_fit else PUT
        return self._amend(order, columns) == len(columns)

    def take(self, columns: Sequence[Column]) -> bool:
        """Returns whether all were there."""
        return self._amend(TAKE, columns) == len(columns)

    def drop_loose(self) -> None:
        self._amend(TRUNCATE, slot=self.fixed)

    def load(self, columns: Sequence[Column], only_if_they_fit: bool = False) -> None:
        """Begin again from these shifts, all loose, and keep that state."""
        self.fixed = 0
        self.drop_loose()
        self.put(columns, only_if_they_fit)
        self.keep()

    def loosen(self, chosen: NDArray[np.bool_]) -> None:
        """Fix all shifts but the chosen, and keep that state."""
        self.keep()
        ledger, self.fixed = self.ledger, len(self) - int(chosen.sum())
        early = np.flatnonzero(chosen[: self.fixed])
        late = self.fixed + np.flatnonzero(~chosen[self.fixed :])
        for table in (ledger.slots, ledger.costs, ledger.kept_slots, ledger.kept_costs):
            table[early], table[late] = table[late], table[early]

    def set_extra_rows(self, rows: list[Constraint]) -> None:
        """Have these cuts and branches follow the formulation's own rows."""
        if rows == self.extra_rows:
            return
        first, self.extra_rows = self.formulation.size, rows
        sides, rates, terms = self.formulation.tables(rows, first)
        self.ledger.sides[first : first + len(rows)] = sides
        self.ledger.rates[first : first + len(rows)] = rates
        self._use_terms(np.concatenate([self.formulation.terms, terms]))
        self._amend(RECOUNT)

    def _use_terms(self, terms: Ints) -> None:
        rows, ledger = terms[:, kernel.ROW], self.ledger
        edges = np.flatnonzero(np.diff(rows, prepend=-1))
        place = np.searchsorted(rows[edges], rows)
        starts = np.minimum.reduceat(terms[:, kernel.FIRST], edges)[place]
        is_brief = np.maximum.reduceat(terms[:, kernel.LAST], edges)[place] - starts <= ledger.brief
        runs = 2 * terms[:, kernel.OWNER] + is_brief
        order = np.argsort(runs * 4 * self.compiled.width + starts * is_brief, kind="stable")
        first = np.searchsorted(runs[order], np.arange(2 * len(ledger.families) + 3))
        self.ledger = ledger._replace(
            terms=terms[order], first_term=first, row_starts=starts[order]
        )
        self.packed = packed(self.ledger)

    def _amend(self, order: int, columns: Sequence[Column] = (), slot: int = 0) -> int:
        longest = self.formulation.layout.reach
        records, costs = to_records(columns, longest) if columns else self._nothing
        return amend(self.packed, order, records, costs, slot)


def to_records(columns: Sequence[Column], longest: int) -> tuple[Records, Floats]:
    records = np.zeros((len(columns), kernel.WORD + longest), dtype=np.int32)
    for record, (kind, start, word, _) in zip(records, columns, strict=True):
        record[: kernel.WORD + len(word)] = (kind, start, len(word), 0, *word)
    return records, np.array([column.cost for column in columns], dtype=float)


def to_columns(records: Records, costs: Floats) -> list[Column]:
    return [
        Column(kind, start, tuple(word[:length]), cost)
        for (kind, start, length, _, *word), cost in zip(
            records.tolist(), costs[: len(records)].tolist(), strict=True
        )
    ]


def spans_of(records: Records) -> tuple[Ints, Ints, Ints]:
    """The kind, start and end of each shift."""
    kind, start, length = records[:, : kernel.STAMP].T.astype(np.int64)
    return kind, start, start + length


def _empty_ledger(formulation: Formulation) -> Ledger:
    compiled, cells, size = formulation.compiled, formulation.cells, formulation.size
    tours = formulation.tours
    cover, tasks, longest = formulation.cover, compiled.tasks, formulation.layout.reach
    sides = np.zeros((size + ROOM_FOR_ROWS, kernel.SIDES), dtype=np.int64)
    rates = np.zeros((len(sides), 3))
    sides[:cells, : kernel.HELD] = np.stack([cover.least, cover.demand, cover.most], -1).reshape(
        -1, 3
    )
    sides[:cells, kernel.CURVE] = np.arange(cells) // compiled.periods if cover.grows else -1
    sides[:cells, kernel.RISING] = 1
    rates[:cells] = np.stack([cover.unit, cover.under, cover.over], -1).reshape(-1, 3)
    sides[cells:size], rates[cells:size] = formulation.sides, formulation.rates
    breaches = sides[:, kernel.LEAST].clip(0).sum() - sides[:, kernel.MOST].clip(max=0).sum()
    cost = cover.cost(np.zeros_like(cover.demand)).sum() + compiled.offset
    target = formulation.sides[:, kernel.TARGET]
    cost += formulation.rates[:, kernel.UNDER] @ target.clip(0)
    cost -= formulation.rates[:, kernel.OVER] @ target.clip(max=0)
    sizes = np.array([len(group.people) for group in compiled.groups], dtype=np.int32)
    needed = sum(limit.least for limit in compiled.limits)
    capacity = min(compiled.most_shifts, max(_MOST_SLOTS, needed))
    slots, kept_slots = np.zeros((2, capacity, kernel.WORD + longest), dtype=np.int32)
    return Ledger(
        periods=compiled.periods,
        cyclic=compiled.problem.cyclic,
        activities=compiled.alphabet.activities,
        cells=cells,
        symbols=compiled.alphabet.size,
        lasting=size,
        sides=sides,
        rates=rates,
        curves=_curves(cover),
        terms=formulation.terms,
        first_term=np.zeros(0, dtype=np.int64),
        row_starts=np.zeros(0, dtype=np.int64),
        brief=-(-compiled.periods // timeline_of(compiled.problem).days) + 1,
        families=formulation.families,
        family_kinds=formulation.family_kinds,
        family_of=formulation.family_of,
        rests=formulation.rests,
        worked=np.zeros(len(sizes), dtype=np.int64),
        free=np.repeat(sizes, compiled.periods).reshape(-1, compiled.periods),
        tasks=_table([(length, 0, 0, 0, compiled.periods) for length in tasks.length], 5),
        pairs=_table(tasks.pairs, 2),
        tours=tours.tours.copy(),
        steps=tours.steps,
        arcs=tours.arcs,
        arc_costs=tours.costs,
        tour_costs=np.zeros(len(sizes)),
        labels=np.zeros(formulation.longest_record, dtype=np.int64),
        label_prices=np.zeros(
            size - formulation.first_row_of_group[-1] + formulation.longest_record
        ),
        paths=np.zeros(tours.values),
        slots=slots,
        costs=np.zeros(capacity),
        kept_slots=kept_slots,
        kept_costs=np.zeros(capacity),
        dirty=np.zeros(capacity, dtype=np.int64),
        dirtied=np.zeros(capacity, dtype=np.int64),
        entries=np.zeros((longest + len(sides) - cells, 2), dtype=np.int64),
        counts=np.array([0, breaches, 0, 0, breaches, 1]),
        totals=np.array([cost, 0.0, cost]),
    )


def _table(rows: Sequence[Sequence[int]], columns: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(-1, columns)


def _curves(cover: Cover) -> Floats:
    listed = max(cover.under_factors.shape[1], cover.over_factors.shape[1])
    curves = np.zeros((len(cover.demand), 2, listed + 2))
    sides = (cover.under_factors, cover.under_rise), (cover.over_factors, cover.over_rise)
    for side, (factors, rise) in enumerate(sides):
        later = factors[:, -1:] + rise[:, None] * np.arange(1, listed - factors.shape[1] + 1)
        curves[:, side, 1:-1] = np.hstack([factors, later]).cumsum(axis=1)
        curves[:, side, -1] = rise
    return curves
