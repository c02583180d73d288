"""Rows that are too many to list, made when the LP breaks them."""

from collections.abc import Iterator

import numpy as np

from ..formulation import ledger as book
from ..model.problem import timeline_of
from ..pricing.layout import Floats
from ..rules.contracts import rest_row
from ..rules.sums import Constraint
from .pool import SHARE
from .relaxation import Relaxation


def broken_rows(
    relaxation: Relaxation, tolerance: float, for_groups: bool = True
) -> list[Constraint]:
    """Without `for_groups`, rest is held only for people on their own."""
    return [*_order(relaxation, tolerance), *_rest(relaxation, tolerance, for_groups)]


def started(relaxation: Relaxation) -> Floats:
    """By task and period, how much of the task has started by then."""
    (records, values, _), tasks = relaxation.in_use(), relaxation.compiled.tasks
    starts, words = np.zeros((tasks.count, relaxation.compiled.periods)), records[:, book.WORD :]
    is_new = np.diff(words, axis=1, prepend=-1) != 0
    is_task = (words >= tasks.first_symbol) & (words < tasks.first_symbol + tasks.count)
    is_task &= np.arange(words.shape[1]) < records[:, [book.LENGTH]]
    column, place = np.nonzero(is_task & is_new)
    cells = (
        words[column, place] - tasks.first_symbol,
        (records[column, book.START] + place) % starts.shape[1],
    )
    np.add.at(starts, cells, values[column, SHARE])
    held = relaxation.draft.ledger.tasks
    done = np.flatnonzero(held[:, book.CELLS] == held[:, book.DURATION])
    starts[done, held[done, book.STARTS]] += 1
    return starts.cumsum(axis=1)


def _order(relaxation: Relaxation, tolerance: float) -> Iterator[Constraint]:
    tasks = relaxation.compiled.tasks
    if not tasks.pairs or relaxation.formulation.big_m:
        return
    begun = started(relaxation)
    for before, after in tasks.pairs:
        if periods := tasks.overlap(before, after):
            earlier = np.array(periods) - tasks.length[before]
            lead = begun[after, periods] - np.where(earlier >= 0, begun[before, earlier], 0)
            if lead.max() > tolerance:
                # The last of the worst periods rules out the most later starts.
                worst = np.flatnonzero(lead >= lead.max() - tolerance / 4)
                yield from (tasks.order_row(before, after, periods[t]) for t in worst[[0, -1]])


def _rest(relaxation: Relaxation, tolerance: float, for_groups: bool) -> Iterator[Constraint]:
    """The worst period of each stretch in which shifts outnumber those who can work them."""
    compiled, formulation = relaxation.compiled, relaxation.formulation
    if not compiled.groups:
        return
    periods, shares = compiled.periods, relaxation.shares()
    kind, start, end = relaxation.spans()
    kind = kind.clip(0)
    group = formulation.families[formulation.family_of[kind], book.GROUP]
    used = (group >= 0) & (shares > 0)
    laps = 3 if compiled.problem.cyclic else 1
    size = laps * periods + 1
    until = np.minimum(end + formulation.rests[kind], size - 1)
    steps = np.zeros((len(compiled.groups), size))
    np.add.at(steps, (group[used], start[used]), shares[used])
    np.add.at(steps, (group[used], until[used]), -shares[used])
    busy = steps[:, :-1].cumsum(axis=1).reshape(len(steps), laps, periods).sum(axis=1)
    excess = busy - relaxation.draft.ledger.free
    numbers, edges = np.nonzero(np.diff(excess > tolerance, axis=1, prepend=False, append=False))
    timeline = timeline_of(compiled.problem)
    for number, low, high in zip(numbers[::2], edges[::2], edges[1::2], strict=True):
        if for_groups or len(compiled.groups[number].people) == 1:
            worst = int(low + excess[number, low:high].argmax())
            yield rest_row(compiled.groups[number], worst, timeline, compiled.alphabet)
