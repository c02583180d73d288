"""Every shift that anyone may work, and what each adds to a sum."""

from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from ..model.problem import timeline_of
from ..pricing.in_order import shifts_in_order
from ..pricing.layout import Floats, Ints
from ..pricing.pricer import with_surcharge
from ..pricing.redescribing import usable_cells
from ..rules.compiled import Column, Compiled, Kind
from ..rules.sums import PRESENT, WORK, Term

_MOST_SHIFTS_A_DAY = 64


class Unsuited(Exception):
    """Whole tours cannot hold the problem, or would take too much room."""


class ListedShifts:
    """The shifts of one type are numbered together, whoever works them.

    `cells` has an item for each cell of each shift, marks included, in order of period.
    """

    def __init__(self, compiled: Compiled) -> None:
        self._compiled, timeline = compiled, timeline_of(compiled.problem)
        self.shifts: list[Column] = []
        self.of_type: dict[str, range] = {}
        for name, kind in {kind.type: kind for kind in compiled.kinds}.items():
            first, room = len(self.shifts), _MOST_SHIFTS_A_DAY * timeline.days - len(self.shifts)
            self.shifts += _shifts(compiled, kind, room)
            self.of_type[name] = range(first, len(self.shifts))
        if not self.shifts:
            raise Unsuited
        self.numbers = {
            (name, self.shifts[number].start, self.shifts[number].word): number
            for name, own in self.of_type.items()
            for number in own
        }
        self.starts = np.array([shift.start for shift in self.shifts])
        self.ends = np.array([shift.end for shift in self.shifts])
        self.days: Ints = timeline.day_of(self.starts) % timeline.days
        cells, first_cell = compiled.cell_numbers(self.shifts)
        symbols, periods = np.divmod(cells, compiled.width)
        owners = np.repeat(np.arange(len(self.shifts)), np.diff(first_cell))
        self.cells = np.vstack([owners, symbols, periods])[:, np.argsort(periods, kind="stable")]
        self._costs = np.array([shift.cost for shift in self.shifts])
        self.sum = cache(self._sum)

    def costs(self, kind: Kind) -> Floats:
        """Of the shifts of the kind's type, which are infinite where it may not work them."""
        (owners, symbols, periods), own = self.cells, self.of_type[kind.type]
        paid = np.bincount(owners, kind.cell_cost[symbols, periods], len(self.shifts))
        return (self._costs + paid)[own.start : own.stop]

    def _sum(self, terms: tuple[Term, ...]) -> tuple[Ints, Ints]:
        """The shifts that count in the terms, whoever works them, and their weights."""
        alphabet, total = self._compiled.alphabet, np.zeros(len(self.shifts), dtype=np.int64)
        classes = {WORK: alphabet.activities, PRESENT: alphabet.start}
        for term in terms:
            low, high = np.searchsorted(self.cells[2], [term.first, term.last])
            owners, symbols, periods = self.cells[:, low:high]
            counts = symbols < classes[term.symbol] if term.symbol < 0 else symbols == term.symbol
            counts &= (periods - term.first) % term.step == 0
            uses = term.weight * np.bincount(owners[counts], minlength=len(total))
            for own in (
                [range(len(total))] if term.types is None else map(self.of_type.get, term.types)
            ):
                if own:
                    total[own.start : own.stop] += uses[own.start : own.stop]
        shifts = np.flatnonzero(total)
        return shifts, total[shifts]


def _shifts(compiled: Compiled, kind: Kind, most: int) -> list[Column]:
    """The legal shifts in the cells that any kind of this type may use, without their costs."""
    usable = usable_cells(compiled, kind.description)
    anyone = replace(compiled, kinds=(replace(kind, cell_cost=usable),))
    derived = list(islice(shifts_in_order(anyone, 0, np.zeros(usable.shape)), most + 1))
    if len(derived) > most:
        raise Unsuited
    # Of a shift's derivations the cheapest comes first, and so is written last.
    distinct = {shift[1:3]: shift for _, shift in reversed(derived) if shift is not None}
    charged = (with_surcharge(anyone, shift) for _, shift in sorted(distinct.items()))
    return [shift for shift in charged if shift.cost < np.inf]
