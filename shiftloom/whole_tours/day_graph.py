"""A person's tour graph and rest, as one automaton that reads a class of shift on each day."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.timeline import Timeline
from ..pricing.layout import Ints
from ..rules.tour_graph import GAIN, LABEL, NO_DAY, SOURCE, TARGET, TourGraph
from ..rules.tours.layers import Layer, any_labels, joined, minimised, product
from .listing import ListedShifts, Unsuited

_Marks = frozenset[tuple[int, int]]  # steps, each with a label


class DayGraph(NamedTuple):
    """Class 0 of each day holds the day off."""

    layers: Sequence[Layer]
    gains: Sequence[Ints]  # by day and class
    class_of: Ints  # by shift of the listing; -1 for those that the graph cannot read


class _Class(NamedTuple):
    """Shifts of one day that no rule tells apart. Beside the `label` of that day's step, they set
    those of `later` steps, and on a cycle those of steps in the `next_lap`."""

    label: int
    start: int
    rested: int
    later: _Marks
    next_lap: _Marks


class _State(NamedTuple):
    """On a cycle the first shift sets the `deadline` for all rest, since it comes round again. The
    marks that the last one makes are guessed at the outset, and `owed` until then."""

    earliest: float
    deadline: float
    marks: _Marks
    owed: _Marks


def day_graph(
    listing: ListedShifts,
    timeline: Timeline,
    order: Sequence[int],
    tour: TourGraph | None,
    rests: Sequence[tuple[str, int]],
) -> DayGraph:
    """The layers read the days in `order`. `rests` follow the types that the person may work."""
    layers, gains, days, labels = _steps(listing, order, tour)
    starts, rested = listing.starts, np.full(len(listing.shifts), -1)
    for name, rest in rests:
        rested[listing.of_type[name]] = listing.ends[listing.of_type[name]] + rest
    lap = timeline.clock.periods if timeline.clock.cyclic else 0
    ahead = (starts - timeline.day_begins(order[0])) // lap * lap if lap else 0
    shifts = [np.flatnonzero((listing.days == day) & (rested >= 0)) for day in days]
    starts, rested = starts - ahead, rested - ahead
    # Nothing is left to work on a day that the history has filled.
    filled = len(days) - len(tour.steps) if tour else 0
    shifts[:filled] = [own[:0] for own in shifts[:filled]]

    class_of, worked = np.full(len(starts), -1), [own for own in shifts if len(own)]
    gaps = [starts[other].min() - rested[one].max() for one, other in pairwise(worked)]
    gaps += [starts[worked[0]].min() + lap - rested[worked[-1]].max()] if lap and worked else []
    if NO_DAY not in days and min(gaps, default=0) >= 0:
        for step, own in enumerate(shifts):
            class_of[own] = [labels[shift].get(step, 0) for shift in own]
        return DayGraph(layers, gains, class_of)

    classes, views = [], []
    for step, own in enumerate(shifts):
        found: dict[_Class, int] = {}
        for shift in own.tolist():
            later = frozenset(mark for mark in labels[shift].items() if mark[0] > step)
            next_lap = frozenset(mark for mark in labels[shift].items() if mark[0] < step)
            key = _Class(labels[shift].get(step, 0), starts[shift], rested[shift], later, next_lap)
            class_of[shift] = found.setdefault(key, 1 + len(found))
        classes.append(None if days[step] == NO_DAY else [*found])
        seen = range(len(gains[step])) if days[step] == NO_DAY else [0, *(c.label for c in found)]
        views.append(np.array(seen))
    # `product` takes the last label that a view shows for the last that there is.
    layers = [own.only(own.label <= view.max()) for own, view in zip(layers, views, strict=True)]
    layers = minimised(product(_sequences(classes, lap), layers, views))
    of_days = [step for step, day in enumerate(days) if day != NO_DAY]
    return DayGraph(_by_day(layers, of_days), [gains[n][views[n]] for n in of_days], class_of)


def _steps(
    listing: ListedShifts, order: Sequence[int], tour: TourGraph | None
) -> tuple[list[Layer], list[Ints], list[int], list[dict[int, int]]]:
    """By step its layer, its labels' gains and its day; and by shift and step, its label.

    The days that the tour does not read come first, with a step each.
    """
    read = [day for day in tour.days if day != NO_DAY] if tour else []
    days, labels = list(order[: len(order) - len(read)]), [dict[int, int]() for _ in listing.shifts]
    layers, gains = any_labels([1] * len(days)), [np.zeros(1, np.int64)] * len(days)
    if [*days, *read] != list(order):
        raise Unsuited
    if tour is None:
        return layers, gains, days, labels
    for step, (first, end) in zip(tour.steps, pairwise(tour.first_arc), strict=True):
        for label, terms in enumerate(step, 1):
            for shift in listing.sum(terms)[0].tolist():
                labels[shift][len(layers)] = label
        arcs, costs = tour.arcs[first:end], tour.costs[first:end]
        layers.append(Layer(arcs[:, SOURCE], arcs[:, LABEL], arcs[:, TARGET], costs))
        gains.append(np.zeros(len(step) + 1, dtype=np.int64))
        gains[-1][arcs[:, LABEL]] = arcs[:, GAIN]
    return layers, gains, [*days, *tour.days], labels


def _sequences(classes: Sequence[list[_Class] | None], lap: int) -> list[Layer]:
    """The automaton of shifts with enough rest between them. At a day's step it reads a class,
    from 1. At any other, where `classes` has None, it reads the label that those have set."""
    everything = [own for day in classes for own in day or ()]
    latest = max((own.rested for own in everything), default=0)
    guesses = dict.fromkeys([frozenset(), *(own.next_lap for own in everything)])
    states, layers = {_State(-math.inf, math.inf, guess, guess): 0 for guess in guesses}, []
    for step, day in enumerate(classes):
        coming = next(filter(None, classes[step + 1 :]), ())
        soonest = min((own.start for own in coming), default=math.inf)
        reached: dict[_State, int] = {}
        arcs = []
        for state, source in states.items():
            for label, after in _moves(state, step, day, lap, latest):
                if not after.owed or step + 1 < len(classes):
                    after = after._replace(earliest=max(after.earliest, soonest))
                    arcs.append((source, label, reached.setdefault(after, len(reached))))
        sources, labels, targets = np.array(arcs).T
        layers.append(Layer(sources, labels, targets, np.zeros(len(arcs))))
        states = reached
    return minimised(layers)


def _moves(
    state: _State, step: int, day: list[_Class] | None, lap: int, latest: int
) -> Iterator[tuple[int, _State]]:
    if day is None:
        label = dict(state.marks).get(step, 0)
        yield label, state._replace(marks=state.marks - {(step, label)})
        return
    yield 0, state
    for number, own in enumerate(day, 1):
        deadline = min(state.deadline, own.start + lap, latest) if lap else state.deadline
        is_rested = state.earliest <= own.start and own.rested <= deadline
        if is_rested and own.next_lap in (state.owed, frozenset()):
            marks, owed = state.marks | own.later, state.owed - own.next_lap
            yield number, _State(own.rested, deadline, marks, owed)


def _by_day(layers: Sequence[Layer], of_days: Sequence[int]) -> list[Layer]:
    """Each other step is joined to the day's before it, or else to the first."""
    blank = [
        own if step in of_days else own._replace(label=0 * own.label)
        for step, own in enumerate(layers)
    ]
    edges = [0, *of_days[1:], len(layers)]
    return minimised([reduce(joined, blank[first:end]) for first, end in pairwise(edges)])
