"""The people that each period needs: as the table gives them, or from its calls by Erlang C."""

import math
from typing import Any

import numpy as np

from ....model.clock import duration_seconds
from ....model.errors import InputError
from ....model.limits import MOST_STAFF
from .context import Context
from .curves import Curves
from .periods import Periods
from .totals import Figures

# A formula's 3.0000000000000004 means 3.
_NOISE = 1e-9


def activity_fields(curves: Curves, periods: Periods, context: Context) -> list[dict[str, Any]]:
    """The `demand` of each activity and, if it came from calls, its `calls`."""
    if context.of_calls:
        return _from_calls(curves, periods, context)
    _require_modest(curves.amounts, curves)
    whole = np.ceil(curves.amounts - _NOISE)
    if len(rounded := np.argwhere((whole - curves.amounts > _NOISE).T)):
        slot, row = rounded[0]
        context.note(
            f"Fractional demand was rounded up in {len(rounded):,} of "
            f"{np.count_nonzero(curves.sources >= 0):,} cells, first in "
            f"{curves.records[curves.sources[row, slot]].where}: "
            f"{curves.amounts[row, slot]:g} to {whole[row, slot]:g}."
        )
    if periods.has_finer_rows:
        context.note(
            f"The table's {periods.words}; each period takes the highest demand of its rows."
        )
    return [{"demand": row} for row in periods.highest(whole).astype(int).tolist()]


def _from_calls(curves: Curves, periods: Periods, context: Context) -> list[dict[str, Any]]:
    options, handling = context.options, _handling(curves, context)
    load = curves.amounts * handling / periods.lengths
    _require_modest(load, curves)
    offered, work = (
        periods.shared_out(curves.amounts),
        periods.shared_out(curves.amounts * handling),
    )
    mean = np.divide(work, offered, out=np.zeros_like(work), where=offered > 0)
    if periods.has_finer_rows and options.sum_calls:
        agents = _agents(work / np.maximum(periods.seconds_covered, 1), mean, context)
    else:
        _require_modest(by_row := _agents(load, handling, context), curves)
        agents = periods.highest(by_row)
    if periods.has_finer_rows and not options.sum_calls:
        context.note(
            f"The table's {periods.words}; each period takes the highest demand of its rows. "
            "To add up its calls first, which asks for fewer agents, give --sum-calls."
        )
    target = {
        "answer_seconds": duration_seconds(options.answer_within),
        "service_level": options.service_level,
        "shrinkage": options.shrinkage or 0.0,
    }
    rows = zip(
        agents.astype(int).tolist(), offered.round(6).tolist(), mean.round(6).tolist(), strict=True
    )
    return [
        {"demand": demand, "calls": {"offered": calls, "handle_seconds": seconds, **target}}
        for demand, calls, seconds in rows
    ]


def _handling(curves: Curves, context: Context) -> Figures:
    """Where calls have no handling time, that of the options, or else their queue's mean."""
    handling, stated = curves.handling.copy(), context.options.handle_time
    for row, (calls, seconds) in enumerate(zip(curves.amounts, handling, strict=True)):
        if not len(lacking := np.flatnonzero((calls > 0) & (seconds == 0))):
            continue
        place = curves.place(row, int(lacking[0]))
        if stated is not None and duration_seconds(stated):
            seconds[lacking] = duration_seconds(stated)
        elif stated is not None:
            raise InputError("the handling time must be above 0", place)
        elif seconds.any():
            seconds[lacking] = mean = np.average(seconds, weights=calls * (seconds > 0))
            context.note(
                f"Calls with no handling time, first in {place}, were given their queue's mean "
                f"of {mean:.0f}s; or give --handle-time."
            )
        else:
            cause = "calls need a handling time: --handle-time, or a 'handle time' column"
            raise InputError(cause, place)
    return handling


def _agents(load: Figures, handling: Figures, context: Context) -> Figures:
    from ....queueing.erlang import agents_needed

    options, agents, busy = context.options, np.zeros(load.shape), load > 0
    patience = duration_seconds(options.answer_within) / handling[busy]
    present = 1 - (options.shrinkage or 0)
    agents[busy] = [
        math.ceil(agents_needed(erlangs, wait, options.service_level) / present - _NOISE)
        for erlangs, wait in zip(load[busy].tolist(), patience.tolist(), strict=True)
    ]
    return agents


def _require_modest(people: Figures, curves: Curves) -> None:
    for row, slot in np.argwhere(people > MOST_STAFF)[:1]:
        cause = f"needs more than the limit of {MOST_STAFF:,} people"
        raise InputError(cause, curves.place(row, slot))
