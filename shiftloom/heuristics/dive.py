"""Diving: force shifts of the LP's solution in, one after another, and price again."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ..pricing.relaxation import Region, Relaxation
from ..rules.compiled import Row
from ..search.run import Run

_ROUNDS_PER_STEP = 40


def dive(
    run: Run, relaxation: Relaxation, kept: Sequence[Row], on_end: Callable[[list[Row]], None]
) -> Iterator[None]:
    """Complete `kept` to a schedule. Yields after each round of pricing.

    `on_end` gets the shifts reached, which may break limits on cover.
    """
    region, held = Region.whole(run.compiled), Counter(kept)
    while True:
        for _ in islice(relaxation.rounds(region, held=held), _ROUNDS_PER_STEP):
            yield
        if (solution := relaxation.latest) is None:
            return
        held = Counter(solution.whole_shifts())
        if solution.is_whole:
            break
        nearest = max(solution.shares, key=lambda row: solution.shares[row] - held[row])
        held[nearest] += 1
        if held.total() > run.compiled.most_shifts:
            return
    run.offer(list(held.elements()), "dive")
    on_end(list(held.elements()))
