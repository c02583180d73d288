"""One step that builds, improves and repairs: take a shift out and put the best one in."""

from collections.abc import Callable, Sequence

import numpy as np

from ..presolve.cost_range import hard_penalty
from ..pricing.layout import Floats
from ..rules.compiled import Column, Compiled

BestShift = Callable[[Floats, int], Column | None]  # prices and a kind


def exchange(
    compiled: Compiled,
    columns: Sequence[Column],
    best_shift: BestShift,
    stopped: Callable[[], bool],
) -> list[Column] | None:
    """Repeat the step until no shift can be bettered or added. None if limits stay broken."""
    penalty = hard_penalty(compiled)
    current, unchanged = list(columns), 0
    while unchanged <= len(current) and not stopped():
        # Adding is tried after every change, and then each shift in turn.
        out = current.pop(0) if unchanged else None
        prices = _marginal_prices(compiled, current, penalty)
        extras = _kind_prices(compiled, current, penalty)
        best, value = None, 0.0
        old = 0.0 if out is None else _value(compiled, out, prices, extras)
        for kind in np.flatnonzero(np.isfinite(extras)).tolist():
            column = best_shift(prices, kind)
            if column is not None and (own := _value(compiled, column, prices, extras)) < value:
                best, value = column, own
        improved = value < old - 1e-9 - 1e-12 * abs(value)
        kept = best if improved else out
        current += [] if kept is None else [kept]
        unchanged = 0 if improved else unchanged + 1
    return current if compiled.cost(current) < np.inf else None


def _value(compiled: Compiled, column: Column, prices: Floats, extras: Floats) -> float:
    return float(column.cost + prices[compiled.cells(column)].sum() + extras[column.kind])


def _marginal_prices(compiled: Compiled, columns: Sequence[Column], penalty: float) -> Floats:
    cover, people = compiled.cover, compiled.people(columns)
    prices = cover.marginal(people)
    prices -= penalty * (people < cover.least)
    return compiled.prices(np.where(people < cover.most, prices, np.inf))


def _kind_prices(compiled: Compiled, columns: Sequence[Column], penalty: float) -> Floats:
    """What one more shift of each kind does to the limits on their numbers."""
    counts = np.bincount([column.kind for column in columns], minlength=len(compiled.kinds))
    extras = np.where(counts < [kind.most for kind in compiled.kinds], 0.0, np.inf)
    for kinds, least, most in compiled.limits:
        total = counts[list(kinds)].sum()
        extras[list(kinds)] += np.inf if total >= most else -2 * penalty * (total < least)
    return extras
