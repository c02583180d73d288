"""The rows and tours of a compiled problem judge and cost rosters as the plain check does."""

import math
import random

import numpy as np
import pytest

from shiftloom import Activity, Employee, Problem, Rule, ShiftType, check
from shiftloom.model.problem import people_of, timeline_of
from shiftloom.rules.compile import compile_problem
from shiftloom.rules.compiled import Column
from shiftloom.rules.contracts import rest_row
from shiftloom.rules.sums import PRESENT, WORK, Sum
from shiftloom.rules.tour_graph import GAIN, SOURCE, TARGET
from tests.support.random_rosters import daily_choices, random_roster_problem, random_rule


def total(compiled, summed, columns):
    found = 0
    for column in columns:
        if summed.kinds is None or column.kind in summed.kinds:
            kind = compiled.kinds[column.kind]
            alphabet, terms = compiled.alphabet, summed.terms
            cells = [(column.start, alphabet.start), (column.end, alphabet.end)]
            for t, symbol in enumerate(column.word, column.start):
                cells += [(t, symbol), (t, PRESENT), *[(t, WORK)] * (symbol < alphabet.activities)]
            for term in (term for term in terms if term.counts(kind.type, kind.people)):
                inside = (s == term.symbol and term.first <= t < term.last for t, s in cells)
                found += term.weight * sum(inside)
    return found


def row_cost(compiled, row, columns):
    value = total(compiled, row.sum, columns)
    if not row.least <= value <= row.most:
        return math.inf
    return row.under * max(row.target - value, 0) + row.over * max(value - row.target, 0)


def tour_cost(compiled, group, columns):
    tour, costs = group.tour, {(0, 0): 0.0}
    for step, labels in enumerate(tour.steps):
        holding = [total(compiled, Sum(group.kinds, terms), columns) for terms in labels]
        assert sum(holding) <= 1
        read, before, costs = [1 - sum(holding), *holding].index(1), costs, {}
        for arc in range(*tour.first_arc[step : step + 2]):
            source, label, target, gain = tour.arcs[arc].tolist()
            for (state, gained), cost in before.items():
                if (state, label) == (source, read):
                    key = target, gained + gain
                    costs[key] = min(costs.get(key, math.inf), cost + tour.costs[arc])
    least, most = tour.total
    return min((cost for key, cost in costs.items() if least <= key[1] <= most), default=math.inf)


def compiled_cost(compiled, shifts):
    """All but the cost of cover."""
    columns = []
    for shift in shifts:
        owners = [(kind.type, shift.employee in kind.people) for kind in compiled.kinds]
        number = owners.index((shift.type, True))
        columns.append(Column(number, shift.start, compiled.alphabet.word(shift), 0.0))
    cost = sum(compiled.kinds[c.kind].cell_cost[compiled.cells(c)].sum() for c in columns)
    cost += sum(row_cost(compiled, row, columns) for row in compiled.shared_rows)
    timeline = timeline_of(compiled.problem)
    for group in compiled.groups:
        own = [column for column in columns if column.kind in group.kinds]
        rests = (rest_row(group, t, timeline, compiled.alphabet) for t in range(compiled.periods))
        for row in (*group.days, *group.amounts, *rests):
            if (cost := cost + row_cost(compiled, row, own)) == math.inf:
                return cost
        cost += tour_cost(compiled, group, own) if group.tour else 0
    return cost


def assert_agree(problem, seed, tries):
    """A walk that changes a day at a time, and keeps what breaks no more rules than before."""
    rng, compiled = random.Random(seed), compile_problem(problem)
    slots = [day for person in people_of(problem) for day in daily_choices(problem, person)]
    chosen, broken = [rng.choice([None, rng.choice(slot)]) for slot in slots], math.inf
    for _ in range(tries):
        trial, place = list(chosen), rng.randrange(len(slots))
        trial[place] = rng.choice([None, rng.choice(slots[place])])
        checked = check(problem, shifts := [*filter(None, trial)])
        own = [v for key, v in checked.cost_parts.items() if key not in ("work", "under", "over")]
        expected = pytest.approx(sum(own)) if checked.legal else math.inf
        assert compiled_cost(compiled, shifts) == expected, (shifts, checked.violations)
        if len(checked.violations) <= broken:
            chosen, broken = trial, len(checked.violations)


@pytest.mark.parametrize("seed", range(48))
def test_random_rosters_cost_the_same(seed):
    assert_agree(random_roster_problem(seed, days=[None, 7, 10, 14][seed // 12]), seed, 15)


def round_the_clock(seed):
    """Shifts of several lengths start at any time, so an end does not tell its shift's day."""
    rng = random.Random(seed)
    subject = ["weekly_rest", "rest", "starts_within", "work"][seed % 4]
    rule = random_rule(rng, subject)
    rule = rule.replace(starts_within="6h") if subject == "starts_within" else rule
    return Problem(
        period="6h",
        periods=28,
        cyclic=rng.random() < 0.5,
        weekday=rng.choice(["Mon", "Mon", "Thu"]),
        day_start=rng.choice([None, "12:00"]),
        activities=[Activity(name="desk", demand=1)],
        shift_types=[ShiftType(name="early", length=(1, 3)), ShiftType(name="late", length=2)],
        employees=[Employee(name="P1", rules=[rule.replace(cost=rng.choice([rule.cost, 1]))])],
    )


@pytest.mark.parametrize("seed", range(8))
def test_shifts_at_any_time_cost_the_same(seed):
    assert_agree(round_the_clock(seed), seed, 20)


def fortnight(*people):
    return Problem(
        period="24h",
        periods=14,
        weekday="Mon",
        activities=[Activity(name="desk", demand=1)],
        shift_types=[ShiftType(name=name, length=1) for name in ("early", "late", "night")],
        employees=[Employee(name=f"P{n}", **fields) for n, fields in enumerate(people)],
    )


def test_rows_alone_say_amounts_rest_and_the_most_days_in_a_row():
    rules = [Rule(work="48h", per="week", cost=1), Rule(rest="24h", shift_types=["night"])]
    (group,) = compile_problem(fortnight({"rules": rules, "most_days_in_a_row": 3})).groups
    assert (group.tour, group.rest, group.rests) == (None, 0, (0, 0, 1))


def test_people_with_the_same_rules_share_a_tour_with_few_labels_and_states():
    rules = [Rule(days_in_a_row=(2, 3), shift_types=["night"])]
    groups = compile_problem(fortnight({"rules": rules}, {"rules": rules, "wage": 1})).groups
    tour = groups[0].tour
    assert tour is groups[1].tour
    assert {len(labels) for labels in tour.steps} == {1}
    # In mid-horizon: no night, or the first, second or third of a run.
    middle = tour.arcs[slice(*tour.first_arc[7:9])]
    assert set(middle[:, SOURCE]) == set(middle[:, TARGET]) == {0, 1, 2, 3}


def test_a_tour_counts_the_work_of_types_with_one_length():
    person = {"rules": [Rule(weekends=(0, 1))], "total_work": ("40h", "100h")}
    tour = compile_problem(fortnight(person)).groups[0].tour
    assert tour.total == (2, 4)
    assert np.unique(tour.arcs[:, GAIN]).tolist() == [0, 1]
