"""Among columns of figures, telling demand from totals and from other measures.

Most words for a measure may name an activity too, as `traffic` and `missed deliveries` do. So a
heading counts against a column only with other evidence: the headings beside it, or its numbers.
"""

from itertools import pairwise

import numpy as np

from ....model.errors import InputError
from ..grid import quoted
from ..words import TOTAL, words_of
from . import vocabulary as says
from .context import Context
from .totals import is_sum

Samples = dict[str, list[float]]  # some numbers of each column, by its heading

TAKE_OTHERS = "to choose for yourself, give --columns"
# A column with numbers so many times as large as another's counts something else.
_LARGER = 5
_FEWEST_ANSWERED = 0.7  # as a share of the calls offered


def demand_among(samples: Samples, has_timing: bool, is_long: bool, context: Context) -> list[str]:
    """The headings of the demand. A long table has just one."""
    totals = [name for name in samples if _is_total(name, samples)]
    context.left_out(totals, "a total of other columns")
    samples = {name: numbers for name, numbers in samples.items() if name not in totals}
    names = (_calls if context.of_calls else _people)(samples, has_timing, is_long, context)
    context.left_out([name for name in samples if name not in names], f"not demand; {TAKE_OTHERS}")
    _require_one(names if is_long else [name for name in names if _says_demand(name, context)])
    (_note_if_answered if context.of_calls else _note_doubts)(names, samples, context)
    return names


def _require_one(rivals: list[str]) -> None:
    if len(rivals) > 1:
        cause = f"any of {quoted(rivals)} may be the demand"
        raise InputError(f"{cause}; choose, as with --columns '{rivals[0]}'")


def _says_demand(name: str, context: Context) -> bool:
    kinds = (says.OFFERED, says.CALLS) if context.of_calls else (says.NEED, says.PEOPLE)
    return any(says.is_only(name, kind) for kind in kinds)


def _is_total(name: str, samples: Samples) -> bool:
    """`Total calls` beside `Answered` is the demand, and `Staff` beside its parts is not."""
    # The calls offered are the sum of those answered and those lost, and still the demand.
    if not says.is_generic(name) or (_counts_calls(name) and not TOTAL.is_in(name)):
        return False
    others = [
        other for other in samples if other != name and not _is_measure(other, _counts_calls(name))
    ]
    others = [other for other in others if not (TOTAL.is_in(other) and says.is_generic(other))]
    if TOTAL.is_all_of(name):
        return bool(others)
    parts = [samples[other] for other in others if len(samples[other]) == len(samples[name])]
    enough = len(parts) > (0 if TOTAL.is_in(name) else 1)
    return enough and is_sum(np.array(samples[name]), np.array(parts))


def _is_measure(name: str, is_export: bool) -> bool:
    """In a phone system's export, one word of a measure is enough; elsewhere it must be all."""
    if says.NEED.is_in(name):
        return False
    if says.SURELY_MEASURE.is_in(name) or says.AVERAGE.is_all_of(name):
        return True
    rest = says.MEASURE.without(says.PHONE_MEASURE.without(words_of(name)))
    is_named = says.MEASURE.is_in(name) or says.PHONE_MEASURE.is_in(name)
    if is_export or not is_named:
        return is_named or (is_export and says.PHONE_SHORTHAND.is_in(name))
    return says.is_generic(rest)


def _counts_calls(name: str) -> bool:
    return says.is_only(name, says.CALLS) or says.OFFERED.is_in(name)


def _calls(samples: Samples, has_timing: bool, is_long: bool, context: Context) -> list[str]:
    is_export = has_timing or any(map(_counts_calls, samples))
    measures = [name for name in samples if _is_measure(name, is_export) or _is_staffing(name)]
    if not (names := [name for name in samples if name not in measures]):
        # Calls that were answered are fewer than those offered, but may be all that there is.
        for name in (names := [name for name in measures if says.ANSWERED.is_in(name)]):
            context.note(f"{name!r} was read as the calls offered, since no column gives those.")
        return names
    counts = [name for name in names if _counts_calls(name)]
    if counts and (has_timing or measures or is_long):
        offered = [name for name in counts if says.OFFERED.is_in(name)]
        calls = offered or [name for name in names if says.CALLS.is_in(name)]
        return [name for name in names if name in calls or says.CHANNEL.is_in(name)]
    if calls := [name for name in names if says.CALLS.is_in(name)] if measures else []:
        return calls
    # Beside measures that are known, any column of an export may be one that is not.
    _require_one(names if any(map(says.PHONE_MEASURE.is_in, measures)) else [])
    return names


def _is_staffing(name: str) -> bool:
    of_people = says.AGENTS.is_in(name) or (says.NEED.is_in(name) and words_of(name) != "demand")
    return of_people and not says.CALLS.is_in(name) and says.is_generic(name)


def _people(samples: Samples, has_timing: bool, is_long: bool, context: Context) -> list[str]:
    sizes = {name: float(np.mean(numbers)) for name, numbers in samples.items()}
    has_calls = any(says.is_only(name, says.CALLS) or "offered" in words_of(name) for name in sizes)
    names = [name for name in sizes if not _is_measure(name, has_timing or has_calls)]
    if needed := [name for name in names if says.is_only(name, says.NEED)]:
        return needed
    people = [n for n in names if says.NEED.is_in(n) or says.is_only(n, says.PEOPLE)]
    is_export = any(says.PHONE_MEASURE.is_in(name) for name in sizes if name not in names)
    if not people and (has_timing or (has_calls and (is_long or is_export))):
        raise InputError("this is a table of calls; give --service-level and --answer-within")
    if people and is_long:
        return people
    doubtful = [
        n for n in names if says.LARGE_MEASURE.is_all_of(n) or says.MAYBE_MEASURE.is_all_of(n)
    ]
    usual = max((sizes[name] for name in people or names if name not in doubtful), default=0)
    large = [name for name in names if sizes[name] > _LARGER * usual > 0]
    if people:
        planned = {says.stem(name) for name in people if says.NEED.is_in(name)}
        stems = {name: says.stem(says.MEASURE.without(words_of(name))) for name in names}
        twins = [name for name in names if name not in people and stems[name] in planned]
        return [name for name in names if name not in (*doubtful, *large, *twins)]
    counted = [name for name in large if says.LARGE_MEASURE.is_all_of(name)]
    if counted or len(names) < len(sizes):  # a table with one measure is likely to have more
        counted += [name for name in doubtful if name in large or not usual]
    return [name for name in names if name not in counted]


def _note_if_answered(names: list[str], samples: Samples, context: Context) -> None:
    for before, name in pairwise(names):
        pairs = list(zip(samples[name], samples[before], strict=False))
        is_near = sum(samples[name]) > _FEWEST_ANSWERED * sum(samples[before])
        if is_near and all(own <= other for own, other in pairs):
            context.note(
                f"{name!r} was read as a queue of its own. If it counts those of {before!r} that "
                f"were answered, give --leave-out '{name}'."
            )


def _note_doubts(names: list[str], samples: Samples, context: Context) -> None:
    sizes = {name: float(np.mean(samples[name])) for name in names}
    for name in names:
        rest = max((size for other, size in sizes.items() if other != name), default=0)
        is_doubtful = says.MAYBE_MEASURE.is_all_of(name) or says.LARGE_MEASURE.is_all_of(name)
        if says.OFFERED.is_in(name) or (says.CALLS.is_in(name) and not says.PEOPLE.is_in(name)):
            context.note(
                f"The column {name!r} was read as people. If it counts calls, "
                "give --handle-time, --service-level and --answer-within."
            )
        elif sizes[name] > (1 if is_doubtful else 2) * _LARGER * rest > 0 or (
            is_doubtful and not rest
        ):
            context.note(
                f"The column {name!r} was read as people. If it counts something else, "
                f"give --leave-out '{name}'."
            )
