"""Which shifts to set loose, so that a search on a large schedule can work on a small part."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formulation import ledger as book
from ..formulation.draft import Draft
from ..formulation.rows import END, FAMILY, FIRST, OWN_ROW
from ..formulation.tours import END_STEP, FAULT_ROW
from ..pricing.layout import Floats, Ints
from .hints import Hint
from .losses import tally_losses

_RELATEDNESS = 0.3  # how much an activity in common counts, against a shift's length in time
_CLOSE = 0.1  # of the longest shift
_GOLDEN = (5**0.5 - 1) / 2
_SAMPLE = 24  # shifts whose reduced costs stand for those of all
_BY_TASK = 0.5  # the share of further foci that lie where a loose task could go
# Subproblems with room that join those of the loose shifts; more where anyone can take a whole day.
_IDLE, _IDLE_WHEN_FREE = 4, 12


class Focus(NamedTuple):
    activity: int
    period: int
    family: int = -1  # one that must take part, if any


class Neighbourhood(NamedTuple):
    starts: NDArray[np.bool_]  # the periods in which new shifts may start
    families: Ints  # those of the loose shifts
    preference: Floats | None  # by family, lowest first, if others with room may join


def loosen(
    draft: Draft, random: np.random.Generator, at: Focus, size: int, foci: int
) -> Neighbourhood:
    """Loosen about `size` shifts: round a focus, and with several `foci`
    also round other shifts of the same people, so that work can move between their days."""
    compiled, formulation = draft.compiled, draft.formulation
    periods, reach = compiled.periods, formulation.layout.reach
    kind, start, end = draft.spans()
    family, preference = formulation.family_of[kind], random.random(len(formulation.families))
    activity, focus, _ = at
    preference[np.arange(len(preference)) == at.family] = -1.0
    parts = formulation.families[:, book.PART]
    preference += _RELATEDNESS * np.isinf(formulation.layout.cell_cost[parts, activity, focus])
    own = (
        preference[family]
        if compiled.groups
        else random.random(len(kind)) - (family == at.family) * (len(preference) > 1)
    )
    if len(kind):
        # Shifts on the same activity can trade work with each other.
        words = draft.ledger.slots[: len(kind), book.WORD :]
        near = np.flatnonzero((start - reach <= focus) & (focus < end + reach))
        inside = np.arange(words.shape[1]) < (end - start)[near, None]
        on_it = (words[near] == activity) & inside
        own[near] -= _RELATEDNESS * on_it.any(axis=1)
        # Above all those that take it up or leave it close to the focus.
        edges = np.diff(on_it, axis=1, prepend=False, append=False)
        away = np.abs(start[near, None] + np.arange(edges.shape[1]) - focus)
        own[near] -= (edges & (away < _CLOSE * reach)).any(axis=1)
    chosen, starts = np.zeros(len(kind), dtype=bool), np.zeros(periods, dtype=bool)
    for _ in range(foci):
        distance = np.maximum(np.maximum(start - focus, focus - end), 0)
        if compiled.problem.cyclic:
            distance = np.minimum(
                distance, np.maximum(focus + periods, start) - np.minimum(focus + periods, end)
            )
        candidates = np.flatnonzero((distance <= reach) & ~chosen)
        order = candidates[np.argsort((distance + own * reach)[candidates])[: -(-size // foci)]]
        chosen[order] = True
        for period in (*start[order].tolist(), focus - reach // 2):
            around = np.arange(period - reach // 2 - 1, period + reach // 2 + 2)
            starts[around % periods if compiled.problem.cyclic else around.clip(0, periods - 1)] = (
                True
            )
        if len(order):
            own[np.isin(family, family[order])] -= 1.0
        focus = _next_focus(draft, order, random)
    draft.loosen(chosen)
    return Neighbourhood(starts, np.unique(family[chosen]), preference)


def _next_focus(draft: Draft, loose: Ints, random: np.random.Generator) -> int:
    """Where else a task in these shifts could be done; without one, in any shift."""
    tasks, slots, periods = draft.compiled.tasks, draft.ledger.slots, draft.compiled.periods
    words = [slots[slot, book.WORD :][: slots[slot, book.LENGTH]] for slot in loose]
    held = [
        n
        for word in words
        for n in set((word - tasks.first_symbol).tolist())
        if 0 <= n < tasks.count
    ]
    if held and random.random() < _BY_TASK:
        task = held[random.integers(len(held))]
        return int(random.integers(tasks.first_start[task], tasks.last_start[task] + 1))
    if not len(draft):
        return int(random.integers(periods))
    _, start, length = slots[random.integers(len(draft)), : book.STAMP].tolist()
    return int(start + random.integers(length)) % periods


def loosen_people(
    draft: Draft, groups: Sequence[int], periods: tuple[int, int] | None = None
) -> Neighbourhood:
    """Loosen all shifts of these people, or those that start in so many periods from the first."""
    formulation, (kind, start, _) = draft.formulation, draft.spans()
    is_chosen = np.isin(formulation.families[:, book.GROUP], groups)
    first, count = periods or (0, draft.compiled.periods)
    starts = (np.arange(draft.compiled.periods) - first) % draft.compiled.periods < count
    draft.loosen(is_chosen[formulation.family_of[kind]] & starts[start])
    return Neighbourhood(starts, np.flatnonzero(is_chosen), None)


def loosen_tours(
    draft: Draft, random: np.random.Generator, at: Focus, size: float
) -> Neighbourhood:
    """About `size` days of people: from a few days of many people to the whole tours of a few."""
    compiled, formulation = draft.compiled, draft.formulation
    days, people = max(len(group.days) for group in compiled.groups), len(compiled.groups)
    low, high = np.sort(np.clip([max(size / people, 2), size / 2], 1, max(days, 1)))
    span = np.exp(random.uniform(np.log(low), np.log(high)))
    count = int(np.ceil(span / max(days, 1) * compiled.periods))
    activity, focus, _ = at
    first = focus - int(random.integers(count))
    first = first if compiled.problem.cyclic else max(min(first, compiled.periods - count), 0)
    part, group = formulation.families[:, : book.GROUP + 1].T
    preference = random.random(people)
    preference[group[np.isfinite(formulation.layout.cell_cost[part, activity, focus])]] -= (
        _RELATEDNESS
    )
    preference[group[np.arange(len(group)) == at.family]] = -1.0
    return loosen_people(
        draft, np.argsort(preference)[: max(round(size / span), 2)].tolist(), (first, count)
    )


def broken_tours(draft: Draft, random: np.random.Generator) -> list[int]:
    """The people with a tour graph who break it, or any other rule of their own."""
    tours, sides, firsts = (
        draft.ledger.tours,
        draft.ledger.sides,
        draft.formulation.first_row_of_group,
    )
    broken = (sides[:, book.HELD] < sides[:, book.LEAST]) | (
        sides[:, book.HELD] > sides[:, book.MOST]
    )
    return [
        group
        for group in random.permutation(np.flatnonzero(tours[:, END_STEP])).tolist()
        if broken[tours[group, FAULT_ROW]] or broken[firsts[group] : firsts[group + 1]].any()
    ]


def subproblems_of(draft: Draft, neighbourhood: Neighbourhood) -> Ints:
    """Once the loose shifts are dropped: those that can replace them, and a few more with room."""
    table, sides = draft.formulation.subproblems, draft.ledger.sides
    open_starts = np.flatnonzero(neighbourhood.starts)
    low, high = (
        np.searchsorted(open_starts, table[:, FIRST]),
        np.searchsorted(open_starts, table[:, END]),
    )
    rows = table[:, OWN_ROW]
    usable = (low < high) & ((rows < 0) | (sides[rows, book.HELD] < sides[rows, book.MOST]))
    wanted = usable & np.isin(table[:, FAMILY], neighbourhood.families)
    if neighbourhood.preference is not None:
        idle = np.flatnonzero(usable & ~wanted)
        count = _IDLE if draft.compiled.linked else _IDLE_WHEN_FREE
        wanted[idle[np.argsort(neighbourhood.preference[table[idle, FAMILY]])[:count]]] = True
    chosen = table[wanted]
    chosen[:, FIRST], chosen[:, END] = open_starts[low[wanted]], open_starts[high[wanted] - 1] + 1
    return chosen


def some_fault(draft: Draft, aim: Floats, random: np.random.Generator) -> Focus:
    """A cell whose cover strays from the aim, or now and then any busy one."""
    people = draft.people()
    weights = np.abs(people - aim, dtype=float)
    weights += (0.3 * weights.sum() + 1) / (people.sum() + 1) * people + 1e-9
    return Focus(*divmod(_drawn(weights.cumsum(), random), people.shape[1]))


def in_turn(wanted: Ints, turn: int, random: np.random.Generator) -> Focus:
    """Where there is time for only a few visits to each day, chance would leave days out. Steps of
    the golden ratio through the demand spread them evenly, and keep threads apart."""
    so_far = wanted.sum(axis=0).cumsum()
    period = int(np.searchsorted(so_far, turn * _GOLDEN % 1 * so_far[-1], "right"))
    return Focus(_drawn(wanted[:, period].cumsum(), random), period)


def some_loss(draft: Draft, hint: Hint, scale: float, random: np.random.Generator) -> Focus:
    """A row or a shift, as likely as its part of the gap to the LP."""
    formulation, slots = draft.formulation, draft.ledger.slots
    duals = hint.for_people.own
    sample = random.integers(max(len(draft), 1), size=min(len(draft), _SAMPLE))
    totals = np.zeros(len(duals) + len(sample))
    tally_losses(draft.packed, duals, hint.cover.ravel(), sample, scale, totals)
    row = _drawn(totals, random)
    if row < formulation.cells and totals[-1]:
        return Focus(*divmod(row, draft.compiled.periods))
    if row >= len(duals) and totals[-1]:
        slot = sample[row - len(duals)]
    else:
        terms = formulation.terms[
            slice(*np.searchsorted(formulation.terms[:, book.ROW], [row, row + 1]))
        ]
        if not totals[-1] or not len(terms):
            return some_fault(draft, hint.cover, random)
        term, (kind, start, _) = random.choice(terms), draft.spans()
        inside = (term[book.FIRST] <= start) & (start < term[book.LAST])
        own = np.flatnonzero(inside & (formulation.family_of[kind] == term[book.OWNER]))
        if not len(own):
            family = int(term[book.OWNER]) if term[book.OWNER] < len(formulation.families) else -1
            symbol = (
                int(term[book.SYMBOL])
                if 0 <= term[book.SYMBOL] < draft.compiled.alphabet.activities
                else 0
            )
            period = (
                int(random.integers(term[book.FIRST], term[book.LAST])) % draft.compiled.periods
            )
            return Focus(symbol, period, family)
        slot = random.choice(own)
    kind, start, length = slots[slot, : book.STAMP].tolist()
    place = int(random.integers(length))
    activity = min(int(slots[slot, book.WORD + place]), draft.compiled.alphabet.activities - 1)
    return Focus(
        activity, (start + place) % draft.compiled.periods, int(formulation.family_of[kind])
    )


def _drawn(totals: Floats, random: np.random.Generator) -> int:
    return min(int(np.searchsorted(totals, random.random() * totals[-1], "right")), len(totals) - 1)
