"""The LP over the shifts generated so far, with its duals held in a box."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..mip.cover_rows import folding
from ..mip.lp import LinearProgram
from ..mip.model import ModelBuilder
from ..rules.compiled import Compiled, Row
from ..rules.layout import Floats, Ints
from .columns import cell_matrix

_SHIFTS_PER_ROW = 4


class Tally(NamedTuple):
    """Counts the uses of a symbol, from period `first` up to `last`, by shifts of some kinds."""

    kinds: tuple[int, ...]
    symbol: int
    first: int
    last: int


class Solution(NamedTuple):
    """`strayed` is how far each row leans on its box. If none does, the solution is a true one."""

    value: float
    shares: dict[Row, float]
    people: Floats
    duals: Floats
    strayed: Floats

    def whole_shifts(self) -> list[Row]:
        return [row for row, share in self.shares.items() for _ in range(int(share + 1e-6))]

    @property
    def is_whole(self) -> bool:
        return all(abs(share - round(share)) < 1e-6 for share in self.shares.values())


class RestrictedProgram:
    """Its rows are the open cover cells, then the tallies. The limits are the first tallies.

    Every row may be missed at a price on either side. That keeps the LP feasible, and its duals
    within `box` of `centre`, without which they swing for hundreds of rounds.
    """

    def __init__(self, compiled: Compiled, remaining: Callable[[], float], box: float) -> None:
        self._compiled, self._first_box, cover = compiled, box, compiled.cover
        self.cells = cells = np.flatnonzero(cover.most > 0)
        self._fold = folding(compiled)[cells]
        self._demand = cover.demand.ravel()[cells]
        short = (cover.under - cover.unit).ravel()[cells]
        builder = ModelBuilder()
        self._few = builder.add_columns(len(cells), short)
        self._many = builder.add_columns(len(cells), (cover.over + cover.unit).ravel()[cells])
        self._up, self._down = (builder.add_columns(len(cells)) for _ in range(2))
        terms = [(1.0, self._few), (-1.0, self._many), (1.0, self._up), (-1.0, self._down)]
        builder.add_rows(terms, self._demand, self._demand)
        self.program = LinearProgram(builder.build(), remaining)
        people = np.where(cover.most > 0, cover.demand, 0)
        self._base = compiled.offset + float(cover.cost(people).sum())
        self.rows: list[Row] = []
        self.matrix = cell_matrix(compiled, [])
        self.tallies: dict[Tally, int] = {}
        self._tally_cells = sparse.csr_array((0, self.matrix.shape[0]))
        self._tally_kinds = np.zeros((0, len(compiled.kinds)))
        self._columns = np.zeros(0, dtype=np.int64)
        self._known: set[Row] = set()
        self._held: Mapping[Row, int] = {}
        self._reduced = np.zeros(0)
        self.box, self.centre = np.full(len(cells), box), np.minimum(short, 0)

    def add(self, rows: Iterable[Row]) -> int:
        """Returns how many of the shifts were new."""
        fresh = [row for row in dict.fromkeys(rows) if row not in self._known]
        if not fresh:
            return 0
        self._known.update(fresh)
        self.rows += fresh
        cells = cell_matrix(self._compiled, fresh)
        self.matrix = sparse.hstack([self.matrix, cells], format="csc")
        tallied = (self._tally_cells @ cells).toarray() * self._tally_kinds[
            :, [r.kind for r in fresh]
        ]
        matrix = sparse.vstack(
            [sparse.csc_array(self._fold @ cells), sparse.csc_array(tallied)], format="csc"
        )
        self._columns = np.append(self._columns, self.program.columns + np.arange(len(fresh)))
        self.program.add_columns(np.array([row.cost for row in fresh]), matrix)
        return len(fresh)

    def restrict(self, least: Ints, most: Ints, sides: Mapping[Tally, tuple[int, int]]) -> None:
        """Limit the people in each cell, and these tallies; free all other tallies."""
        program, demand = self.program, self._demand
        least, most = least.ravel()[self.cells], most.ravel()[self.cells]
        program.set_bounds(self._few, np.maximum(demand - most, 0), np.maximum(demand - least, 0))
        program.set_bounds(self._many, np.maximum(least - demand, 0), np.maximum(most - demand, 0))
        for tally in sides:
            if tally not in self.tallies:
                self._add_tally(tally)
        limits = np.array([sides.get(tally, (-np.inf, np.inf)) for tally in self.tallies])
        program.set_sides(len(demand) + np.arange(len(limits)), *limits.reshape(-1, 2).T)

    def hold(self, held: Mapping[Row, int]) -> None:
        """Force shifts into the solution so many times, and release those forced before."""
        self.add(held)
        places = [place for place, row in enumerate(self.rows) if row in held or row in self._held]
        self.program.set_bounds(
            self._columns[places], [held.get(self.rows[p], 0) for p in places], np.inf
        )
        self._held = dict(held)

    def recentre(self, duals: Floats, widen: Floats | None = None) -> None:
        """Move the box. Without `widen` it takes its first size again."""
        self.centre = np.pad(duals, (0, len(self.box) - len(duals)))
        self.box = np.full(len(self.box), self._first_box) if widen is None else self.box * widen
        self.program.set_costs(self._up, self.centre + self.box)
        self.program.set_costs(self._down, self.box - self.centre)

    def solve(self) -> Solution | None:
        self._forget_dear_shifts()
        optimum = self.program.solve()
        if optimum is None:
            return None
        self._reduced = optimum.reduced[self._columns]
        strayed = optimum.x[self._up] + optimum.x[self._down]
        x = optimum.x[self._columns]
        shares = {self.rows[place]: float(x[place]) for place in np.flatnonzero(x > 1e-9)}
        people = np.zeros(self._compiled.cover.unit.shape)
        people.flat[self.cells] = self._fold @ (self.matrix @ x)
        return Solution(optimum.objective + self._base, shares, people, optimum.duals, strayed)

    def _add_tally(self, tally: Tally) -> None:
        compiled, program = self._compiled, self.program
        weights = np.zeros((compiled.alphabet.size, compiled.width))
        weights[tally.symbol, tally.first : tally.last] = 1
        members = np.isin(np.arange(len(compiled.kinds)), tally.kinds)
        entries = (weights.ravel() @ self.matrix) * members[[row.kind for row in self.rows]]
        program.add_row(self._columns[entries > 0], entries[entries > 0])
        row = self.tallies[tally] = len(self.box)
        self._tally_cells = sparse.vstack(
            [self._tally_cells, sparse.csr_array(weights.reshape(1, -1))], format="csr"
        )
        self._tally_kinds = np.vstack([self._tally_kinds, members])
        self._up, self._down = (
            np.append(self._up, program.columns),
            np.append(self._down, program.columns + 1),
        )
        self.box, self.centre = np.append(self.box, self._first_box), np.append(self.centre, 0.0)
        slacks = sparse.csc_array(([1.0, -1.0], ([row, row], [0, 1])), shape=(row + 1, 2))
        program.add_columns(np.full(2, self._first_box), slacks)

    def _forget_dear_shifts(self) -> None:
        reduced = self._reduced
        if len(reduced) <= 100 + _SHIFTS_PER_ROW * len(self.box):
            return
        kept = np.ones(len(self.rows), dtype=bool)
        kept[: len(reduced)] = reduced <= max(float(np.median(reduced)), 1e-7)
        kept |= [row in self._held for row in self.rows]
        dropped = self._columns[~kept]
        self.program.drop_columns(dropped)
        self._columns, self._up, self._down = (
            columns - np.searchsorted(dropped, columns)
            for columns in (self._columns[kept], self._up, self._down)
        )
        self.rows = [row for row, keep in zip(self.rows, kept.tolist(), strict=True) if keep]
        self.matrix, self._known, self._reduced = self.matrix[:, kept], set(self.rows), np.zeros(0)
