"""Optima of tiny problems by trying everything. Only the plain check is trusted."""

import math
from itertools import product

import numpy as np

from shiftloom import Segment, Shift
from shiftloom.model.cover import cover_of, people_at_work
from shiftloom.model.fields import count_limits
from shiftloom.model.problem import clock_of
from shiftloom.model.shift_check import shift_cost, shift_faults


def legal_shifts(problem, rules):
    """Every shift of the type that passes the plain check and avoids closed periods."""
    clock, closed = clock_of(problem), cover_of(problem).most == 0
    activities = [activity.name for activity in problem.activities]
    names = activities + [pause.name for pause in rules.pauses]
    longest = min(clock.periods, clock.span(rules.length)[1])
    for length in range(1, longest + 1):
        starts = range(clock.periods if clock.cyclic else clock.periods - length + 1)
        for word in product(names, repeat=length):
            if word[0] not in activities or word[-1] not in activities:
                continue
            for start in starts:
                shift = spelt(word, start, rules.name)
                if not shift_faults(problem, rules, shift) and not (
                    people_at_work(problem, [shift])[closed].any()
                ):
                    yield shift


def spelt(word, start=0, type=None):
    """The shift that has one name of the word in each period."""
    segments = []
    for t, name in enumerate(word, start):
        first = segments.pop().start if segments and segments[-1].activity == name else t
        segments.append(Segment(name, first, t + 1))
    return Shift(segments, type)


def optimum(problem):
    """The least cost of a legal schedule with anonymous staff; infinite if there is none."""
    cover = cover_of(problem)
    limits = [count_limits(rules.count) for rules in problem.shift_types]
    options = [
        (kind, people_at_work(problem, [shift]).ravel(), shift_cost(problem, rules, shift))
        for kind, rules in enumerate(problem.shift_types)
        for shift in legal_shifts(problem, rules)
    ]
    size = cover.demand.size
    steps = np.zeros((len(options), size + len(limits)), dtype=np.int8)
    for step, (kind, people, _) in zip(steps, options, strict=True):
        step[:size], step[size + kind] = people, 1
    costs = np.array([cost for _, _, cost in options])
    lowest = np.array([*cover.least.ravel(), *(low for low, _ in limits)])
    highest = np.array([*cover.most.ravel(), *(high for _, high in limits)])

    # A state is the cover and the number of each type, with the cheapest way to reach it.
    states, paid, best = np.zeros((1, len(lowest)), dtype=np.int8), np.zeros(1), math.inf
    for used in range(problem.staff + 1):
        if used:
            states = (states[:, None] + steps).reshape(-1, len(lowest))
            paid = (paid[:, None] + costs).ravel()
            order = np.argsort(paid)
            order = order[(states[order] <= highest).all(axis=1)]
            _, first = np.unique(states[order].view(f"V{len(lowest)}"), return_index=True)
            states, paid = states[order[first]], paid[order[first]]
        legal = (states >= lowest).all(axis=1)
        people = states[legal, :size].reshape(-1, *cover.demand.shape)
        best = (paid[legal] + cover.cost(people).sum(axis=(1, 2))).min(initial=best)
    return float(best)
