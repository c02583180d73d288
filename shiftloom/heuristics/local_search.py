"""Guided local search on a draft's loose shifts, in episodes that each have their own style."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formulation import ledger as book
from ..formulation import tours
from ..formulation.charging import new_charges
from ..formulation.draft import Draft
from ..formulation.rows import END, FAMILY, FIRST, OWN_ROW
from ..mip.cover_rows import cheapest_people
from ..model.clock import UNLIMITED
from ..native.jit import types_of
from ..native.packed import packed
from ..presolve.cost_range import hard_penalty, typical_cost
from ..pricing.layout import Floats, Ints
from ..pricing.pricer import Pricer
from . import walk as kernel
from .tour_walk import Tours, walk_tours
from .walk import Walk

_PRICED = 0.2  # in typical costs: the least dual that ties a row to its limit
_NARROW_SPAN = 64  # starts that a step looks at, where one sweep cannot take them all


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
    firmness: float = 2.0  # the price of a period of work outside a contract, before any weight
    by_tours: bool = False  # whether a step replaces a tour, at prices centred on the aim's duals
    rivalry: float = 1.0  # the share of steps in which someone else may take the shift


class Aim(NamedTuple):
    """The least and most people wanted in each cell. With an LP's `duals`, a row on work that has
    a price aims at the limit that it lies on."""

    low: NDArray[Any]
    high: NDArray[Any]
    duals: Floats | None = None


class LocalSearch:
    def __init__(self, pricer: Pricer, draft: Draft, seed: int) -> None:
        self._pricer, self.draft, compiled = pricer, draft, draft.compiled
        self._penalty, self.scale = hard_penalty(compiled), typical_cost(compiled)
        self._ideal = cheapest_people(compiled).ravel()
        self._charges = new_charges(draft.formulation, draft.ledger, judging=True, whole=True)
        self._state = self._blank(seed)
        self._packed, self._fresh = (packed(self._charges), packed(self._state)), True
        self._tours: Tours | None = None
        self.effort = 0.0

    def advance(self, steps: int, goal: float = -np.inf) -> None:
        """The draft keeps the best state that was seen."""
        counts = self._state.counts
        counts[kernel.SWEPT], first = 0, int(counts[kernel.STEP])
        arguments = list(self._arguments(steps, goal))
        if self._tours is None:
            kernel.walk(*arguments)
        else:
            arguments.insert(5, self._tours)
            walk_tours(*arguments)
        self._fresh = False
        self.effort += 20 + 2 * (counts[kernel.STEP] - first) + counts[kernel.SWEPT] / 10_000
        self.effort += self._pricer.counted_effort()

    def kernel_types(self) -> tuple[Any, ...]:
        """Those of the arguments that `advance` gives its kernel."""
        return types_of(*self._arguments(0, 0.0))

    def _arguments(self, steps: int, goal: float) -> tuple[Any, ...]:
        return (
            *self._pricer.packed,
            self.draft.packed,
            *self._packed,
            steps,
            float(goal),
            self._fresh,
        )

    def begin(
        self,
        style: Style,
        aim: Aim | None = None,
        starts: NDArray[np.bool_] | None = None,
    ) -> None:
        """Begin an episode, in which new shifts may have the flagged `starts`.

        By default each cell aims at the number of people that would be cheapest for it alone.
        """
        state, aims, formulation = self._state, self._charges.aims, self.draft.formulation
        sides, cells, scale = self.draft.ledger.sides, formulation.cells, self.scale * style.zoom
        live = self._open(starts)
        low, high = (
            (self._ideal, self._ideal) if aim is None else (side.ravel() for side in aim[:2])
        )
        low, high = low[live].astype(np.int64), high[live].astype(np.int64)
        aims[live, kernel.LOW], aims[live, kernel.HIGH] = low, high
        duals = aim.duals if aim and aim.duals is not None else np.zeros(formulation.size)
        state.centres[live] = duals[live] * style.by_tours
        self._tours = packed(self._tours_at(duals)) if style.by_tours else None
        # A fault gains weight by what it costs: the last person below the aim, or the first above.
        others = np.column_stack([low - 1, high])
        own = sides[live]
        rates = self.draft.ledger.rates[live]
        slopes = np.where(
            others < own[:, [book.TARGET]], -rates[:, [book.UNDER]], rates[:, [book.OVER]]
        )
        size = np.abs(slopes + rates[:, [book.UNIT]] - state.centres[live, None]) / scale
        size[(others < own[:, [book.LEAST]]) | (others >= own[:, [book.MOST]])] = np.inf
        state.gains[live] = scale * size.clip(style.gain_floor, style.gain_cap) ** style.gain_power
        rest = slice(cells, formulation.size)
        aims[rest] = sides[rest][:, [book.LEAST, book.MOST]]
        prices = (
            duals[rest] * sides[rest, book.ON_WORK] * ~self.draft.ledger.rates[rest].any(axis=1)
        )
        for side, is_on in enumerate([prices < -_PRICED * scale, prices > _PRICED * scale]):
            aims[rest][is_on] = aims[rest][is_on][:, [side]]
        # One shift at a time seldom leads from one legal tour to another, so the labels stay.
        labels = slice(formulation.first_row_of_group[-1], formulation.size)
        aims[labels] = (-UNLIMITED, 1) if style.by_tours else sides[labels, book.HELD, None]
        of_work = style.firmness * scale
        state.least_fines[rest] = np.where(sides[rest, book.ON_WORK], of_work, 10 * self._penalty)
        state.gains[rest] = scale * style.gain_cap**style.gain_power
        state.weights[state.live[: state.counts[kernel.LIVE]]] = 0.0
        state.counts[kernel.FIXED], self._fresh = self.draft.fixed, True
        state.knobs[:] = (
            *(style.growth, style.decay, style.noise * scale, style.cap * scale),
            *(style.loyal, style.rivalry),
        )

    def _tours_at(self, duals: Floats) -> Tours:
        """The duals of days and of labels are left out: a path holds both exactly."""
        state = self._blank_tours
        state.duals[:] = duals
        state.duals[self.draft.formulation.subproblems[:, OWN_ROW]] = 0.0
        return state

    @cached_property
    def _blank_tours(self) -> Tours:
        formulation, ledger = self.draft.formulation, self.draft.ledger
        groups = formulation.families[formulation.subproblems[:, FAMILY], book.GROUP]
        order, firsts = np.argsort(groups, kind="stable"), np.array(formulation.first_row_of_group)
        toured = np.flatnonzero(ledger.tours[:, tours.END_STEP])
        spans = np.searchsorted(groups[order], [toured, toured + 1])
        places = np.full(formulation.size, -1)
        for first, end, _, row in ledger.tours[toured, : tours.ONE_ROW + 1].tolist():
            steps = np.repeat(np.arange(end - first), ledger.steps[first:end, tours.LABELS])
            places[row + 1 : row + 1 + len(steps)] = steps + np.arange(1, len(steps) + 1)
        room = len(ledger.label_prices) + len(ledger.slots)
        shifts, old_shifts = np.zeros((2, room, ledger.slots.shape[1]), dtype=np.int32)
        return Tours(
            people=np.column_stack([toured, *spans, firsts[toured], firsts[toured + 1]]),
            subproblems=formulation.subproblems[order],
            duals=np.zeros(formulation.size),
            places=places,
            shifts=shifts,
            costs=np.zeros(room),
            old_shifts=old_shifts,
            old_costs=np.zeros(room),
        )

    def _open(self, starts: NDArray[np.bool_] | None) -> Ints:
        """Shut all other starts, and list the rows in play. Returns the cells among them."""
        state, compiled, formulation = self._state, self.draft.compiled, self.draft.formulation
        periods, reach = compiled.periods, self._pricer.layout.reach
        moments = np.arange(periods) if starts is None else np.flatnonzero(starts)
        self._charges.cells[compiled.alphabet.start] = np.inf
        self._charges.cells[compiled.alphabet.start, moments] = 0.0
        touched = np.zeros(periods, dtype=bool)
        touched[(moments[:, None] + np.arange(reach)) % periods] = True
        cells = np.flatnonzero((formulation.cover.most > 0) & touched)
        live = np.concatenate([cells, np.arange(formulation.cells, formulation.size)])
        state.live[: len(live)], state.moments[: len(moments)] = live, moments
        state.counts[[kernel.LIVE, kernel.MOMENTS]] = len(live), len(moments)
        return cells

    def _blank(self, seed: int) -> Walk:
        formulation, layout = self.draft.formulation, self._pricer.layout
        size, terms, periods = formulation.size, formulation.terms, self.draft.compiled.periods
        scopes, rows = np.tile([-1, periods - 1, 0], (size, 1)), terms[:, book.ROW]
        np.minimum.at(scopes[:, kernel.FIRST], rows, terms[:, book.FIRST])
        np.maximum.at(scopes[:, kernel.LAST], rows, terms[:, book.LAST])
        scopes[:, kernel.LAST] = scopes[:, kernel.LAST].clip(scopes[:, kernel.FIRST] + 1, periods)
        scopes[rows, kernel.OWNER] = terms[:, book.OWNER]
        shared = (terms[:, book.OWNER] != scopes[rows, kernel.OWNER]) | (
            terms[:, book.OWNER] == len(formulation.families)
        )
        scopes[rows[shared], kernel.OWNER] = -1
        counts = np.zeros(10, dtype=np.int64)
        counts[kernel.RANDOM] = np.random.default_rng(seed).integers(1 << 62)
        is_short = (
            formulation.subproblems[:, END].max(initial=0)
            - formulation.subproblems[:, FIRST].min(initial=periods)
            <= layout.window
        )
        counts[kernel.SPAN] = (
            layout.window if is_short else min(max(_NARROW_SPAN, layout.reach), layout.window)
        )
        return Walk(
            places=np.full(size, -1),
            centres=np.zeros(size),
            least_fines=np.zeros(size),
            gains=np.zeros((size, 2)),
            weights=np.zeros((size, 2)),
            scopes=scopes,
            faults=np.zeros(size, dtype=np.int64),
            live=np.zeros(size, dtype=np.int64),
            moments=np.zeros(periods, dtype=np.int64),
            chosen=np.zeros(book.WORD + layout.reach, dtype=np.int32),
            counts=counts,
            knobs=np.zeros(6),
        )
