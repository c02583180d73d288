"""Guided local search, in episodes that each draw their own settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..mip.cover_rows import cheapest_people
from ..native.jit import types_of
from ..native.packed import packed
from ..presolve.cost_range import typical_cost
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..rules.compiled import Row
from . import walk as kernel
from .exchange import hard_penalty
from .walk import Walk

_MOST_SLOTS = 20_000


@dataclass(frozen=True)
class Style:
    """Prices are in units of a typical cell's cost of one person too many."""

    zoom: float = 1.0  # multiplies that unit
    growth: float = 0.6  # weight that a fault gains each step
    decay: float = 0.02  # share of all weight that fades every 32 steps
    noise: float = 0.02
    cap: float = 1.5  # the most that a cell's cost counts before any weight
    gain_floor: float = 0.001
    gain_cap: float = 0.7
    gain_power: float = 0.85  # at 0 all faults gain alike; at 1 in proportion to their cost
    loyal: bool = True  # whether missing the aim is penalised even where it saves cost


class LocalSearch:
    """Knows the graphs and counters, but not `accept` functions."""

    def __init__(self, pricer: Pricer, seed: int) -> None:
        self._pricer, self._compiled = pricer, pricer.compiled
        self._penalty, self.scale = hard_penalty(self._compiled), typical_cost(self._compiled)
        self._state = self._blank(seed)
        self._packed, self._fresh = packed(self._state), True
        self.restart([], Style())
        self.reach = self._state.reach
        work = int(cheapest_people(self._compiled).sum())
        self.shifts_needed = min(2 * work // self.reach + 1, self._compiled.most_shifts)
        self.step_effort = 2 + pricer.window_effort * min(len(pricer.layout.cell_cost), 2)

    @property
    def best_cost(self) -> float:
        return float(self._state.totals[kernel.BEST_COST])

    def best(self) -> list[Row]:
        state = self._state
        return _rows(state.best_slots[: state.counts[kernel.BEST_SHIFTS]], state.best_costs)

    def current(self) -> list[Row]:
        state = self._state
        return _rows(state.slots[: state.counts[kernel.SHIFTS]], state.slot_costs)

    def advance(self, steps: int, goal: float = -np.inf) -> None:
        kernel.walk(*self._pricer.packed, self._packed, steps, float(goal), self._fresh)
        self._fresh = False

    def kernel_types(self) -> tuple[Any, ...]:
        """Those of the arguments that `advance` gives its kernel."""
        return types_of(*self._pricer.packed, self._packed, 0, 0.0, True)

    def restart(self, rows: Sequence[Row], style: Style, aim: Floats | None = None) -> None:
        """Begin an episode from legal shifts.

        `aim` is the people wanted in each cell, where a fraction allows both its neighbours. By
        default each cell aims at the number that would be cheapest for it alone.
        """
        state, compiled, cover = self._state, self._compiled, self._compiled.cover
        scale = self.scale * style.zoom
        wanted = cheapest_people(compiled) if aim is None else aim
        low, high = np.floor(wanted + 0.1).ravel(), np.ceil(wanted - 0.1).ravel()
        state.cells[:, kernel.LOW], state.cells[:, kernel.HIGH] = low, high
        # The true cost of the last person below the aim, of one within it, and of the next.
        others = np.column_stack([low - 1, low, high])
        short = others < cover.demand.reshape(-1, 1)
        slopes = np.where(short, state.slopes[:, :1], state.slopes[:, 1:])
        slopes[others < cover.least.reshape(-1, 1)] = -np.inf
        slopes[others >= cover.most.reshape(-1, 1)] = np.inf
        size, away = np.abs(slopes) / scale, np.array([-1, 0, 1])
        sign = np.where((away == 0) | (not style.loyal), np.sign(slopes), away)
        state.bands[..., 0] = sign * scale * np.minimum(size, style.cap)
        state.bands[..., 1] = (
            away * scale * np.clip(size, style.gain_floor, style.gain_cap) ** style.gain_power
        )
        state.bands[..., 2] = 0
        at_demand = compiled.offset + (cover.unit * cover.demand).sum()
        state.knobs[:] = (
            style.growth,
            style.decay,
            style.noise * scale,
            10 * self._penalty,
            at_demand,
        )
        self._fresh = True
        self._place(rows[: len(state.slots)])

    def _blank(self, seed: int) -> Walk:
        compiled, cover = self._compiled, self._compiled.cover
        lengths = [kind.description.lengths for kind in compiled.kinds]
        longest = max(1, *(high for _, high in lengths))
        needed = sum(limit.least for limit in compiled.limits)
        capacity = min(compiled.most_shifts, max(_MOST_SLOTS, needed))
        limits = [
            *compiled.limits,
            *(
                ((k,), 0, kind.most)
                for k, kind in enumerate(compiled.kinds)
                if kind.most < capacity
            ),
        ]
        members = np.zeros((len(compiled.kinds), len(limits)), dtype=np.int64)
        for column, (kinds, _, _) in enumerate(limits):
            members[list(kinds), column] = 1
        cells = np.full((cover.demand.size, 7), -1)
        cells[:, : kernel.LOW] = np.stack([cover.least, cover.demand, cover.most], -1).reshape(
            -1, 3
        )
        counts = np.zeros(9, dtype=np.int64)
        counts[kernel.RANDOM] = np.random.default_rng(seed).integers(1 << 62)
        slots, best_slots = np.zeros((2, capacity, kernel.WORD + longest), dtype=np.int64)
        return Walk(
            periods=compiled.periods,
            activities=compiled.alphabet.activities,
            reach=longest,
            cells=cells,
            slopes=np.stack([cover.unit - cover.under, cover.unit + cover.over], -1).reshape(-1, 2),
            bands=np.zeros((len(cells), 3, 3)),
            faults=np.zeros(len(cells), dtype=np.int64),
            prices=np.zeros((compiled.alphabet.size, compiled.width)),
            slots=slots,
            slot_costs=np.zeros(capacity),
            best_slots=best_slots,
            best_costs=np.zeros(capacity),
            dirtied=np.zeros(capacity, dtype=np.int64),
            members=members,
            limits=np.array(
                [(least, most, 0) for _, least, most in limits], dtype=np.int64
            ).reshape(-1, 3),
            extras=np.zeros(len(compiled.kinds)),
            counts=counts,
            totals=np.zeros(2),
            knobs=np.zeros(5),
        )

    def _place(self, rows: Sequence[Row]) -> None:
        state, compiled, cover = self._state, self._compiled, self._compiled.cover
        state.slots[state.dirtied[: state.counts[kernel.DIRTIED]], kernel.DIRTY] = 0
        for slot, row in enumerate(rows):
            header = row.kind, row.start, len(row.word), -100, 1
            state.slots[slot, : kernel.WORD + len(row.word)] = (*header, *row.word)
            state.slot_costs[slot], state.dirtied[slot] = row.cost, slot
        people = compiled.people(rows)
        state.cells[:, kernel.PEOPLE] = people.ravel()
        state.limits[:, 2] = state.members[[row.kind for row in rows]].sum(axis=0)
        gaps = (cover.least - people, people - cover.most, state.limits[:, 0] - state.limits[:, 2])
        state.counts[kernel.BREACHES] = sum(np.maximum(gap, 0).sum() for gap in gaps)
        state.counts[[kernel.SHIFTS, kernel.DIRTIED]] = len(rows)
        paid = compiled.offset + sum(row.cost for row in rows)
        state.totals[[kernel.COST, kernel.BEST_COST]] = paid + cover.cost(people).sum(), np.inf


def _rows(slots: np.ndarray, costs: Floats) -> list[Row]:
    return [
        Row(
            slot[kernel.KIND],
            slot[kernel.START],
            tuple(slot[kernel.WORD :][: slot[kernel.LENGTH]]),
            cost,
        )
        for slot, cost in zip(slots.tolist(), costs.tolist(), strict=False)
    ]
