"""A re-plan as more kinds of shift, limits and priced sums, so that no method knows of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..model.cover import Table
from ..model.kept import Kept, promised_duties
from ..model.problem import Problem, clock_of, timeline_of
from ..model.schedule import Shift
from .alphabet import Alphabet
from .compiled import Kind, Limit
from .sums import Constraint, Sum, Term


def told_apart(kept: Kept) -> list[Shift]:
    """The earlier shifts that matter to more than where the search starts."""
    return [
        shift
        for shift in kept.earlier
        if kept.change_cost or shift in kept.pinned or shift.start < kept.before
    ]


def people_apart(kept: Kept) -> set[str | None]:
    """Those whom the earlier schedule tells from people who are otherwise alike."""
    return {shift.employee for shift in (kept.earlier if kept.cancel_cost else told_apart(kept))}


def shifts_to_keep(kept: Kept) -> int:
    """At most so many shifts are worth having although no demand needs them."""
    if kept.cancel_cost:
        return kept.earlier.total()
    return kept.pinned.total() + kept.pasts(kept.earlier).total()


def cancellation_rows(problem: Problem, kept: Kept, alphabet: Alphabet) -> Iterator[Constraint]:
    """A price on each start that a day lacks. A reward on cells would make their costs negative."""
    days = timeline_of(problem).day_of(np.arange(clock_of(problem).periods))
    for (name, day), count in promised_duties(problem, kept).items():
        edges = np.flatnonzero(np.diff(days == day, prepend=False, append=False)).reshape(-1, 2)
        starts = tuple(Term(alphabet.start, low, high, person=name) for low, high in edges.tolist())
        yield Constraint(Sum(None, starts), least=0, target=count, under=kept.cancel_cost)


def replanned(
    kinds: Sequence[Kind], kept: Kept, alphabet: Alphabet
) -> tuple[list[Kind], list[Limit]]:
    """The kinds of new shifts, in the order given; then of those under way; then of kept ones."""
    priced = {id(kind.cell_cost): kind.cell_cost for kind in kinds}
    for key, cells in priced.items():
        priced[key] = cells.copy()
        priced[key][alphabet.start] += kept.change_cost
    fresh = {key: cells.copy() for key, cells in priced.items()}
    for cells in fresh.values():
        cells[alphabet.start, : kept.before] = np.inf
    result = [replace(kind, cell_cost=fresh[id(kind.cell_cost)]) for kind in kinds]
    owned: dict[str | None, list[Kind]] = defaultdict(list)
    for kind in kinds:
        for name in kind.people or (None,):
            owned[name].append(kind)

    def add(kind: Kind, label: str, cells: Table, most: int) -> int:
        result.append(replace(kind, name=f"{kind.name}, {label}", cell_cost=cells, most=most))
        return len(result) - 1

    pasts, limits = kept.pasts(kept.earlier), []
    sharing: dict[Shift | None, list[int]] = defaultdict(list)
    under_way = dict.fromkeys(kept.past(s) for s in kept.earlier if s.end > kept.before)
    for past in filter(None, under_way):
        for kind in owned[past.employee] if past.end == kept.before else ():
            for cells in _beginning_with(past, priced[id(kind.cell_cost)], alphabet):
                sharing[past].append(add(kind, "under way", cells, pasts[past]))
    for shift in told_apart(kept):
        count = kept.earlier[shift]
        numbers = [
            add(kind, "kept", cells, count)
            for kind in owned[shift.employee]
            if kind.description.rules.name == shift.type
            for cells in _exactly(shift, kind.cell_cost, alphabet)
        ]
        limits.append(Limit(tuple(numbers), kept.pinned[shift], count))
        sharing[kept.past(shift)] += numbers
    limits += [Limit(tuple(sharing[past]), count, count) for past, count in pasts.items()]
    return result, limits


def _beginning_with(part: Shift, cells: Table, alphabet: Alphabet) -> Iterator[Table]:
    """The cell costs of the shifts that begin so; none if the part cannot be spelt."""
    runs = part.segments
    whole = all(a.end == b.start for a, b in pairwise(runs)) and all(r.length > 0 for r in runs)
    if (
        not whole
        or part.end >= cells.shape[1]
        or any(r.activity not in alphabet.names for r in runs)
    ):
        return
    usable = np.zeros(cells.shape, dtype=bool)
    usable[:, part.end :] = True
    usable[alphabet.start] = np.arange(cells.shape[1]) == part.start
    usable[list(alphabet.word(part)), np.arange(part.start, part.end)] = True
    yield np.where(usable, cells, np.inf)


def _exactly(shift: Shift, cells: Table, alphabet: Alphabet) -> Iterator[Table]:
    for own in _beginning_with(shift, cells, alphabet):
        own[: alphabet.start, shift.end :] = np.inf
        own[alphabet.end, shift.end + 1 :] = np.inf
        yield own
