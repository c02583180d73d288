"""What the soft rules and fair shares cost, and why. A table's first row holds its headings."""

from collections.abc import Iterator
from typing import NamedTuple

from ..model.problem import contracts_of, sharings_of
from ..model.rule import Fairness
from ..model.rule_check import RosterJudge
from .summary import Rows
from .view import View
from .wording import amount, hours_text


class SoftBreach(NamedTuple):
    employee: str
    text: str
    cost: float


def soft_breaches(view: View) -> Iterator[SoftBreach]:
    """Overtime, wishes not met and any other rule that was broken at its price."""
    for person, contract in zip(view.problem.employees, contracts_of(view.problem), strict=True):
        if priced := [(rule, rule.cost) for rule in contract.rules if rule.cost]:
            judge = RosterJudge(contract.days, view.by_person[person.name])
            for rule, price in priced:
                for text, units in judge.breaches(rule):
                    yield SoftBreach(person.name, text, price * units)


def soft_breach_rows(view: View) -> Rows:
    rows = ([name, text, amount(cost)] for name, text, cost in soft_breaches(view))
    return [["Person", "What", "Cost"], *rows]


def fair_share_rows(view: View) -> Rows:
    """For each person and each thing that is shared, what they have and what they are due."""
    problem, horizon, columns = view.problem, range(view.clock.periods), []
    for sharing in sharings_of(problem):
        measure = sharing.measure
        has = {n: measure.of(view.by_person[n], horizon) / measure.unit for n in sharing.shares}
        each = sum(has.values()) / (sharing.parts or 1)
        dues = {name: hours_text(each * share) for name, share in sharing.shares.items()}
        columns.append({name: f"{hours_text(has[name])} (due {dues[name]})" for name in has})
    names = (name for name in view.by_person if any(name in column for column in columns))
    rows = ([name, *(column.get(name, "") for column in columns)] for name in names)
    return [["Person", *map(_shared, problem.fairness)], *rows]


def _shared(fairness: Fairness) -> str:
    """Such as `Shifts: night; Sat, Sun`."""
    times = [f"{low}-{high}" for low, high in fairness.during or ()]
    filters = fairness.shift_types, fairness.activities, fairness.days, times
    narrowed = "; ".join(", ".join(map(str, names)) for names in filters if names)
    return ("Hours" if fairness.of == "work" else "Shifts") + f": {narrowed}" * bool(narrowed)
