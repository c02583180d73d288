"""Among columns of figures, telling demand from totals and from other measures."""

from itertools import pairwise

import numpy as np

from ....model.errors import InputError
from ..grid import quoted
from ..words import TOTAL, words_of
from . import vocabulary as says
from .context import Context
from .totals import is_sum

TAKE_OTHERS = "to choose for yourself, give --columns"
# Beside a column of people, one with numbers so many times as large counts something else.
_LARGER = 5
_FEWEST_ANSWERED = 0.7  # as a share of the calls offered


def demand_among(
    samples: dict[str, list[float]], has_timing: bool, is_long: bool, context: Context
) -> list[str]:
    """The headings of the demand. Those that say so outright are `leading`, and judge the rest."""
    names = list(samples)

    def leave(unwanted: list[str], why: str) -> None:
        context.left_out(unwanted, why)
        names[:] = [name for name in names if name not in unwanted]

    measures = [name for name in names if _is_measure(name, context)]
    if context.of_calls and measures == names:
        # Calls that were answered are fewer than those offered, but may be all that there is.
        measures = [name for name in measures if not says.ANSWERED.is_in(name)]
        for name in set(names) - set(measures):
            context.note(f"{name!r} was read as the calls offered, since no column gives those.")
    leave(measures, f"not demand; {TAKE_OTHERS}")
    counts = [name for name in names if says.OFFERED.is_in(name) or says.is_only(name, says.CALLS)]
    people = [name for name in names if says.NEED.is_in(name) or says.is_only(name, says.PEOPLE)]
    is_export = has_timing or any(map(says.PHONE_MEASURE.is_in, measures))
    if not context.of_calls and not people and (has_timing or (counts and (is_long or is_export))):
        raise InputError("this is a table of calls; give --service-level and --answer-within")
    leading = counts if context.of_calls else people
    if totals := [name for name in names if _is_total(name, names, leading, samples)]:
        leave(totals if totals != names else [], "a total of other columns")
    if leading := [name for name in leading if name in names]:
        kept = (
            _queues(names, leading)
            if context.of_calls
            else _people(names, leading, samples, is_long)
        )
        leave([name for name in names if name not in kept], f"not demand; {TAKE_OTHERS}")
    elif measures and not context.of_calls:
        weak = [name for name in names if says.MAYBE_MEASURE.is_all_of(name)]
        leave(weak, f"not demand; {TAKE_OTHERS}")
    alike = [name for name in names if says.is_generic(name)]
    # Beside measures that are known, any column of an export may be one that is not.
    is_unsure = context.of_calls and any(map(says.PHONE_MEASURE.is_in, measures)) and not leading
    if len(rivals := names if is_long or is_unsure else alike if leading else []) > 1:
        raise InputError(
            f"any of {quoted(rivals)} may be the demand; choose, as with --columns '{rivals[0]}'"
        )
    (_note_if_answered if context.of_calls else _note_doubts)(names, samples, context)
    return names


def _is_measure(name: str, context: Context) -> bool:
    of_people = says.PEOPLE.is_in(name) or says.NEED.is_in(name)
    if context.of_calls and of_people and not says.CALLS.is_in(name):
        return words_of(name) != "demand"
    is_named = says.MEASURE.is_in(name) or says.PHONE_MEASURE.is_in(name)
    return (is_named and not says.NEED.is_in(name)) or says.AVERAGE.is_all_of(name)


def _is_total(
    name: str, names: list[str], leading: list[str], samples: dict[str, list[float]]
) -> bool:
    """`Total calls` beside `Answered` is the demand, and `Staff` beside its parts is not."""
    if name not in leading:
        return TOTAL.is_in(name)
    parts = [samples[other] for other in names if other != name and not TOTAL.is_in(other)]
    if not parts or any(len(part) != len(samples[name]) for part in parts):
        return False
    by_name = TOTAL.is_in(name) and any(not says.is_generic(other) for other in leading)
    adds_up = is_sum(np.array(samples[name]), np.array(parts))
    return by_name or (adds_up and says.is_generic(name) and (len(parts) > 1 or TOTAL.is_in(name)))


def _queues(names: list[str], counts: list[str]) -> list[str]:
    offered = [name for name in counts if says.OFFERED.is_in(name)]
    further = [name for name in names if says.CHANNEL.is_in(name)]
    return [*(offered or [name for name in names if says.CALLS.is_in(name)]), *further]


def _people(
    names: list[str], people: list[str], samples: dict[str, list[float]], is_long: bool
) -> list[str]:
    if needed := [name for name in people if says.NEED.is_in(name)]:
        return needed
    most = _LARGER * max(sum(samples[name]) for name in people)
    others = [name for name in names if not says.MAYBE_MEASURE.is_all_of(name)]
    return (
        people if is_long else [name for name in others if sum(samples[name]) <= most or not most]
    )


def _note_if_answered(names: list[str], samples: dict[str, list[float]], context: Context) -> None:
    for before, name in pairwise(names):
        pairs = list(zip(samples[name], samples[before], strict=False))
        is_near = sum(samples[name]) > _FEWEST_ANSWERED * sum(samples[before])
        if is_near and all(own <= other for own, other in pairs):
            context.note(
                f"{name!r} was read as a queue of its own. If it counts those of {before!r} that "
                f"were answered, give --leave-out '{name}'."
            )


def _note_doubts(names: list[str], samples: dict[str, list[float]], context: Context) -> None:
    sizes = {name: float(np.mean(samples[name])) for name in names}
    for name in names:
        rest = max((size for other, size in sizes.items() if other != name), default=0)
        if says.OFFERED.is_in(name) or (says.CALLS.is_in(name) and not says.PEOPLE.is_in(name)):
            context.note(
                f"The column {name!r} was read as people. If it counts calls, "
                "give --handle-time, --service-level and --answer-within."
            )
        elif (
            sizes[name]
            > (_LARGER if says.MAYBE_MEASURE.is_all_of(name) else 2 * _LARGER) * rest
            > 0
        ):
            context.note(
                f"The column {name!r} was read as people, though its numbers are far above the "
                f"others. If it counts something else, give --leave-out '{name}'."
            )
