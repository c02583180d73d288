"""From a `Problem` to a `Compiled` one. Graphs are built later, when a method asks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model.cover import Cover, Table, cover_of
from ..model.errors import TooLargeError
from ..model.fields import count_limits
from ..model.kept import Kept
from ..model.problem import Problem, clock_of, contracts_of, jobs_problem
from ..model.shift_type import ShiftType, longest_shift
from ..model.staff import is_linked
from .alphabet import Alphabet
from .compiled import Compiled, Kind, Limit
from .description import Description
from .orbits import Orbit, may_work, orbits_of, personal_cells
from .replanning import replanned, told_apart
from .task_windows import task_windows

_MOST_CELL_COSTS = 50_000_000


def compile_problem(problem: Problem) -> Compiled:
    jobs, linked, kept = jobs_problem(problem), is_linked(problem), Kept.of(problem)
    clock, alphabet, cover = clock_of(problem), Alphabet.of(jobs), _cover_with_tasks(problem)
    longest = max(1, *(longest_shift(rules, clock) for rules in problem.shift_types))
    width = clock.periods + (longest if clock.cyclic else 1)

    cell_cost = np.zeros((alphabet.size, width))
    closed = cover.most[:, np.arange(width) % clock.periods] == 0
    cell_cost[: alphabet.activities][closed] = np.inf
    cell_cost[: alphabet.start, -1] = np.inf
    cell_cost[alphabet.start, clock.periods :] = np.inf

    orbits = orbits_of(problem, {shift.employee for shift in told_apart(kept)})
    _require_room(len(orbits) + len(told_apart(kept)), cell_cost.size)
    most_shifts = _most_shifts(problem, cover, kept)
    kinds = [
        Kind(
            rules.name,
            Description(jobs, _no_longer_than_pieces(problem, rules), alphabet, width),
            cell_cost,
            min(count_limits(rules.count)[1], most_shifts),
        )
        for rules in problem.shift_types
    ]
    if orbits:
        # People who may work no type still need a kind, which has no shift.
        nobody = replace(kinds[0], cell_cost=np.full(cell_cost.shape, np.inf), most=0)
        kinds = [k for o in orbits for k in _kinds_of(problem, alphabet, kinds, o, linked)]
        kinds = kinds or [nobody]
    limits: list[Limit] = []
    if problem.replan is not None:
        kinds, limits = replanned(kinds, kept, alphabet)
    limits += _limits(problem, kinds, () if linked else orbits)
    return Compiled(
        problem, alphabet, width, cover, tuple(kinds), tuple(limits), most_shifts, linked=linked
    )


def _cover_with_tasks(problem: Problem) -> Cover:
    cover = cover_of(jobs_problem(problem))
    if problem.tasks:
        windows = task_windows(problem)
        for row, task in zip(cover.most[len(problem.activities) :], problem.tasks, strict=True):
            inside, name = np.zeros_like(row), task.name
            if windows.possible(name):
                last = windows.last_start[name] + windows.length[name]
                inside[windows.first_start[name] : last] = 1
            np.minimum(row, inside, out=row)  # `row` is 0 outside the opening hours
    return cover


def _no_longer_than_pieces(problem: Problem, rules: ShiftType) -> ShiftType:
    """A type that is worked only in fixed pieces needs no graph for longer shifts."""
    pairs = zip(problem.employees, contracts_of(problem), strict=True)
    fixed = [contract.pieces for employee, contract in pairs if may_work(employee, rules.name)]
    if not fixed or None in fixed:
        return rules
    longest = max((end - start for pieces in fixed for start, end in pieces or ()), default=0)
    least, most = clock_of(problem).span(rules.length)
    return rules.replace(length=(least, max(longest, least, 1))) if longest < most else rules


def _require_room(tables: int, cells: int) -> None:
    if tables * cells > _MOST_CELL_COSTS:
        raise TooLargeError(
            f"{tables:,} different employees and earlier shifts need {cells:,} costs each, and the "
            f"limit is {_MOST_CELL_COSTS:,} in all; use longer periods or a shorter horizon"
        )


def _most_shifts(problem: Problem, cover: Cover, kept: Kept) -> int:
    if problem.employees:
        most = sum(contract.shifts[1] for contract in contracts_of(problem))
    else:
        # No cost is negative, so a shift that no demand and no limit needs can be dropped.
        most = int(np.maximum(cover.demand, cover.least).sum()) + len(problem.tasks)
        most += sum(count_limits(rules.count)[0] for rules in problem.shift_types)
        most += kept.pinned.total() + kept.pasts(kept.earlier).total()
    return most if problem.staff is None else min(most, problem.staff)


def _kinds_of(
    problem: Problem, alphabet: Alphabet, by_type: Sequence[Kind], orbit: Orbit, linked: bool
) -> Iterator[Kind]:
    employee = orbit.sample
    singled_out = {wish.shift_type for wish in employee.preferences}
    tables: dict[str | None, Table] = {}
    for kind in by_type:
        if not may_work(employee, kind.name):
            continue
        key = kind.name if kind.name in singled_out else None
        if key not in tables:
            tables[key] = personal_cells(problem, alphabet, kind.cell_cost, employee, key)
        for people in [(name,) for name in orbit.people] if linked else [orbit.people]:
            owner = people[0] if len(people) == 1 else f"{people[0]} and {len(people) - 1} alike"
            most = min(kind.most, len(people) * orbit.contract.shifts[1])
            yield Kind(f"{kind.name} of {owner}", kind.description, tables[key], most, people)


def _limits(problem: Problem, kinds: Sequence[Kind], orbits: Sequence[Orbit]) -> Iterator[Limit]:
    of_type, of_people = defaultdict(list), defaultdict(list)
    for number, kind in enumerate(kinds):
        of_type[kind.description.rules.name].append(number)
        of_people[kind.people].append(number)
    for rules in problem.shift_types:
        if rules.count is not None:
            yield Limit(tuple(of_type[rules.name]), *count_limits(rules.count))
    if problem.staff is not None:
        yield Limit(tuple(range(len(kinds))), 0, problem.staff)
    for _, contract, people in orbits:
        least, most = (len(people) * count for count in contract.shifts)
        if least > most:
            yield Limit((), 1, 1)
        else:
            yield Limit(tuple(of_people[people]), least, most)
