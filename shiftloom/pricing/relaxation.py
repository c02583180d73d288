"""Column generation: the LP over all legal shifts, at the root or at a node of a tree."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..rules.compiled import Compiled, Row
from ..rules.layout import Floats, Ints
from ..rules.pricer import Pricer
from ..search.run import Run
from .lagrangian import Proof, cell_floors, shift_floor, typical_cost
from .restricted import RestrictedProgram, Solution, Tally

import os

_FIRST_BOX = float(os.environ.get("BOX", 0.05))
_MOVE = float(os.environ.get("MOVE", 0.3))
_WIDEN = float(os.environ.get("WIDEN", 2))
_WIDEST_BOX = 1e12
_SEARCH_BUDGETS = (100, 3_000, 100_000)


@dataclass(frozen=True, eq=False)
class Region:
    """The schedules with so many people in each cell, and with these tallies in these ranges."""

    least: Ints
    most: Ints
    sides: Mapping[Tally, tuple[int, int]]

    @classmethod
    def whole(cls, compiled: Compiled) -> "Region":
        region = cls(
            compiled.cover.least, np.minimum(compiled.cover.most, compiled.most_shifts), {}
        )
        for kinds, least, most in compiled.limits:
            region = region.narrowed(
                count_tally(compiled, kinds), least, min(most, compiled.most_shifts)
            )
        for number, kind in enumerate(compiled.kinds):
            if kind.most < compiled.most_shifts:
                region = region.narrowed(count_tally(compiled, (number,)), 0, kind.most)
        return region

    def narrowed(self, tally: Tally, least: int, most: int) -> "Region":
        low, high = self.sides.get(tally, (least, most))
        return Region(
            self.least, self.most, {**self.sides, tally: (max(low, least), min(high, most))}
        )

    @property
    def is_empty(self) -> bool:
        return bool((self.least > self.most).any()) or any(
            low > high for low, high in self.sides.values()
        )


def count_tally(compiled: Compiled, kinds: tuple[int, ...]) -> Tally:
    return Tally(tuple(sorted(kinds)), compiled.alphabet.start, 0, compiled.width)


class Relaxation:
    """After `rounds`, `proof` holds for the region, and `solution` is its LP's if one was found."""

    def __init__(self, run: Run, pricer: Pricer) -> None:
        self._run, self._pricer, self._compiled = run, pricer, run.compiled
        compiled = run.compiled
        self._scale = typical_cost(compiled)
        self.program = RestrictedProgram(compiled, run.remaining, _FIRST_BOX * self._scale)
        self.solution: Solution | None = None
        self.latest: Solution | None = None
        self.proof = Proof(
            -np.inf, np.zeros(compiled.cover.unit.shape), np.zeros(len(compiled.kinds))
        )
        self.effort = 0.0  # in rough microseconds, but the same on every machine

    def rounds(
        self, region: Region, centre: Floats | None = None, held: Mapping[Row, int] | None = None
    ) -> Iterator[float]:
        """Yields the best bound after each round, until the LP is solved or the run stops.

        With shifts `held`, the bounds are for the schedules that include them.
        """
        program = self.program
        self.solution = self.latest = None
        self.proof = self.proof._replace(bound=-np.inf)
        if region.is_empty:
            self.proof = self.proof._replace(bound=np.inf)
            yield np.inf
            return
        program.restrict(region.least, region.most, region.sides)
        program.hold(held or {})
        program.recentre(program.centre if centre is None else centre)
        budgets, at_centre = list(_SEARCH_BUDGETS), -np.inf
        while not self._run.stopped() and program.box.max(initial=0) < _WIDEST_BOX:
            iterations = program.program.iterations
            if (solution := program.solve()) is None:
                return
            self.latest, iterations = solution, program.program.iterations - iterations
            self.effort += 1500 + iterations * (10 + len(program.box) / 5) + 2 * len(program.rows)
            self._run.stats["pricing_rounds"] += 1
            proof, rows = self._price(region, solution.duals, budgets[0], held or {})
            self.proof = proof if proof.bound > self.proof.bound else self.proof
            open_gap = solution.value - proof.bound
            strayed = solution.strayed > 1e-7
            tolerance = 1e-7 * self._scale + 1e-9 * abs(solution.value)
            if not strayed.any() and solution.value - self.proof.bound <= tolerance:
                self.solution = solution
            added = 0 if self.solution else program.add(rows)
            if not added and not strayed.any():
                if open_gap > 100 * tolerance and len(budgets) > 1 and not self.solution:
                    del budgets[0]
                else:
                    self.solution = solution
            elif not added or open_gap < _MOVE * (solution.value - at_centre) < np.inf:
                at_centre = proof.bound
                program.recentre(solution.duals, np.where(strayed, _WIDEN, 1.0))
            yield self.proof.bound
            if self.solution:
                return

    def _price(
        self, region: Region, duals: Floats, budget: int, held: Mapping[Row, int]
    ) -> tuple[Proof, list[Row]]:
        """The bound that the duals prove, and the shifts that they undervalue."""
        compiled, program = self._compiled, self.program
        prices = np.zeros(compiled.cover.unit.shape)
        prices.flat[program.cells] = -duals[: len(program.cells)]
        bound = compiled.offset + cell_floors(compiled, prices, region.least, region.most)[0].sum()
        pars = np.zeros(len(compiled.kinds))
        priced_tallies: list[list[Tally]] = [[] for _ in compiled.kinds]
        for tally, (least, most) in region.sides.items():
            if not (dual := duals[program.tallies[tally]]):
                continue
            bound += min(dual * least, dual * most)
            if tally == count_tally(compiled, tally.kinds):
                pars[list(tally.kinds)] += dual
            else:
                for kind in tally.kinds:
                    priced_tallies[kind].append(tally)

        floors, rows = np.zeros(len(pars)), []
        for tallies in dict.fromkeys(map(tuple, priced_tallies)):
            table = compiled.prices(prices)
            for tally in tallies:
                table[tally.symbol, tally.first : tally.last] -= duals[program.tallies[tally]]
            alike = np.array([tuple(own) == tallies for own in priced_tallies])
            priced = self._pricer.below(table, np.where(alike, pars - 1e-9, -np.inf), budget)
            floors[alike] = priced.floors[alike]
            rows += priced.rows
            for row, count in held.items():
                if alike[row.kind]:
                    bound += count * max(
                        row.cost + table[compiled.cells(row)].sum() - pars[row.kind], 0
                    )
        bound += shift_floor(compiled, floors - pars)
        return Proof(float(bound), prices, np.minimum(pars, floors)), rows
