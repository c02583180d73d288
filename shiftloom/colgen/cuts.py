"""Rows that are too many to list, made when the LP breaks them."""

from collections.abc import Iterator

import numpy as np

from ..formulation.ledger import GROUP
from ..model.problem import timeline_of
from ..rules.contracts import rest_row
from ..rules.sums import Constraint
from .relaxation import Relaxation


def broken_rows(
    relaxation: Relaxation, tolerance: float, for_groups: bool = True
) -> list[Constraint]:
    """Without `for_groups`, rest is held only for people on their own."""
    return [*_order(relaxation, tolerance), *_rest(relaxation, tolerance, for_groups)]


def _order(relaxation: Relaxation, tolerance: float) -> Iterator[Constraint]:
    tasks = relaxation.compiled.tasks
    if not tasks.pairs or relaxation.formulation.big_m:
        return
    started = relaxation.started()
    for before, after in tasks.pairs:
        if periods := tasks.overlap(before, after):
            earlier = np.array(periods) - tasks.length[before]
            lead = started[after, periods] - np.where(earlier >= 0, started[before, earlier], 0)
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
    group = formulation.families[formulation.family_of[kind], GROUP]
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
