"""From a `Problem` to a `Compiled` one. Graphs are built later, when a method asks."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..model.bound_rules import Amount
from ..model.clock import UNLIMITED
from ..model.cover import Cover, Table, cover_of
from ..model.errors import TooLargeError
from ..model.fields import count_limits
from ..model.kept import Kept
from ..model.problem import (
    Problem,
    clock_of,
    contracts_of,
    jobs_problem,
    people_of,
    sharings_of,
    timeline_of,
)
from ..model.shift_type import ShiftType, longest_shift
from .alphabet import Alphabet
from .amounts import AmountRows
from .compiled import Compiled, Kind, Limit
from .contracts import ContractRules, Group, Member
from .counters import Counter
from .description import Description
from .orbits import Orbit, may_work, orbits_of, personal_cells
from .presence_rows import presence_rows
from .replanning import cancellation_rows, people_apart, replanned, shifts_to_keep, told_apart
from .sums import Constraint
from .task_rules import TaskRules

_MOST_CELL_COSTS = 50_000_000


def compile_problem(problem: Problem) -> Compiled:
    jobs, kept, tasks = jobs_problem(problem), Kept.of(problem), TaskRules(problem)
    clock, alphabet, cover = clock_of(problem), Alphabet.of(jobs), _cover_with_tasks(problem, tasks)
    longest = max(1, *(longest_shift(rules, clock) for rules in problem.shift_types))
    width = clock.periods + (longest if clock.cyclic else 1)

    cell_cost = np.zeros((alphabet.size, width))
    closed = cover.most[:, np.arange(width) % clock.periods] == 0
    cell_cost[: alphabet.activities][closed] = np.inf
    cell_cost[: alphabet.start, -1] = np.inf
    cell_cost[alphabet.start, clock.periods :] = np.inf

    orbits = orbits_of(problem, people_apart(kept))
    _require_room(
        len({orbit.cells_key for orbit in orbits}) + len(told_apart(kept)), cell_cost.size
    )
    most_shifts = _most_shifts(problem, cover, kept)
    once_each = [
        Counter(f"time on task {n}", frozenset([tasks.first_symbol + n]), 0, length)
        for n, length in enumerate(tasks.length)
    ]
    by_work = _counts_work(problem, orbits)
    kinds = [
        Kind(
            rules.name,
            Description(
                jobs, _no_longer_than_pieces(problem, rules), alphabet, width, once_each, by_work
            ),
            cell_cost,
            min(count_limits(rules.count)[1], most_shifts),
        )
        for rules in problem.shift_types
    ]
    if orbits:
        # People who may work no type still need a kind, which has no shift.
        nobody = replace(kinds[0], cell_cost=np.full(cell_cost.shape, np.inf), most=0)
        kinds = list(_personal_kinds(problem, alphabet, kinds, orbits)) or [nobody]
    limits: list[Limit] = []
    if problem.replan is not None:
        kinds, limits = replanned(kinds, kept, alphabet)
    limits += _limits(problem, kinds, orbits)
    rules = ContractRules(timeline_of(problem), alphabet, width, by_work)
    groups = tuple(rules.groups(list(_members(kinds, orbits))))
    shared = (
        *presence_rows(problem, problem.presence, alphabet, width, cover),
        *_fair_shares(problem, AmountRows(alphabet, width), groups),
        *cancellation_rows(problem, kept, alphabet),
    )
    return Compiled(
        problem, alphabet, width, cover, (*kinds,), (*limits,), most_shifts, tasks, groups, shared
    )


def _counts_work(problem: Problem, orbits: Sequence[Orbit]) -> bool:
    """Whether some row counts the periods of work in people's shifts."""
    if any(orbit.contract.total_work != (0, UNLIMITED) for orbit in orbits):
        return True
    measures = [
        r.measure for orbit in orbits for r in orbit.contract.rules if isinstance(r, Amount)
    ]
    measures += [sharing.measure for sharing in sharings_of(problem)]
    by_length = any(rules.counts_as is None for rules in problem.shift_types)
    return by_length and any(m.of_work and m.activities is None for m in measures)


def _fair_shares(
    problem: Problem, rows: AmountRows, groups: Sequence[Group]
) -> Iterator[Constraint]:
    for sharing in sharings_of(problem):
        members = [group for group in groups if group.people[0] in sharing.shares]
        types = {group.people[0]: [*dict.fromkeys(group.types)] for group in members}
        kinds = tuple(sorted(kind for group in members for kind in group.kinds))
        yield from rows.of_sharing(sharing, types, kinds)


def _cover_with_tasks(problem: Problem, tasks: TaskRules) -> Cover:
    cover = cover_of(jobs_problem(problem))
    for task, most in enumerate(cover.most[tasks.first_symbol :]):
        inside = np.zeros_like(most)
        if tasks.first_start[task] <= tasks.last_start[task]:
            inside[tasks.first_start[task] : tasks.last_start[task] + tasks.length[task]] = 1
        np.minimum(most, inside, out=most)  # `most` is 0 outside the opening hours
    return cover


def _no_longer_than_pieces(problem: Problem, rules: ShiftType) -> ShiftType:
    """A type that is worked only in fixed pieces needs no graph for longer shifts."""
    pairs = zip(people_of(problem), contracts_of(problem), strict=True)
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
        most += shifts_to_keep(kept)
    return most if problem.staff is None else min(most, problem.staff)


def _personal_kinds(
    problem: Problem, alphabet: Alphabet, by_type: Sequence[Kind], orbits: Sequence[Orbit]
) -> Iterator[Kind]:
    tables: dict[Hashable, Table] = {}
    for orbit in orbits:
        singled_out = {wish.shift_type for wish in orbit.sample.preferences}
        teams = [(name,) for name in orbit.people] if orbit.contract.linked else [orbit.people]
        for kind in by_type:
            if not may_work(orbit.sample, kind.name):
                continue
            name = kind.name if kind.name in singled_out else None
            rules = kind.description.rules
            paid = orbit.sample.wage and alphabet.paid_weights(rules, clock_of(problem)).tobytes()
            if (key := (orbit.cells_key, name, paid)) not in tables:
                tables[key] = personal_cells(problem, alphabet, kind.cell_cost, orbit, rules)
            for people in teams:
                owner = (
                    people[0] if len(people) == 1 else f"{people[0]} and {len(people) - 1} alike"
                )
                most = min(kind.most, len(people) * orbit.contract.shifts[1])
                yield Kind(f"{kind.name} of {owner}", kind.description, tables[key], most, people)


def _members(kinds: Sequence[Kind], orbits: Sequence[Orbit]) -> Iterator[Member]:
    owned = defaultdict(list)
    for number, kind in enumerate(kinds):
        owned[kind.people].append(number)
    for orbit in orbits:
        for name in orbit.people if orbit.contract.linked else ():
            descriptions = [kinds[k].description for k in owned[name,]]
            yield Member(name, tuple(owned[name,]), descriptions, orbit.contract)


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
    for _, contract, people, _ in (orbit for orbit in orbits if not orbit.contract.linked):
        least, most = (len(people) * count for count in contract.shifts)
        if least > most:
            yield Limit((), 1, 1)
        else:
            yield Limit(tuple(of_people[people]), least, most)
