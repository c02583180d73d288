"""Activities that are only the sum of others."""

import numpy as np
from numpy.typing import NDArray

from ..grid import quoted
from ..words import TOTAL
from . import vocabulary as says
from .context import Context

Figures = NDArray[np.float64]

# Small numbers add up by chance; so many different rows seldom do.
_ROWS_THAT_CONVINCE = 3


def is_sum(total: Figures, parts: Figures) -> bool:
    rounding = 0.05 * (len(parts) + 1) if (parts % 1).any() else 1e-9
    return bool(total.any() and np.allclose(total, parts.sum(axis=0), rtol=0, atol=rounding))


def totals_among(names: list[str], amounts: Figures, context: Context) -> list[int]:
    """The rows of `amounts` to leave out: by name, or as the sum of the rest or those before."""
    free = [n for n, name in enumerate(names) if not context.choices.chooses(name)]
    totals = [n for n in free if TOTAL.is_in(names[n]) and _is_only_a_total(names[n])]
    totals = totals if len(totals) < len(names) else []
    context.left_out([names[n] for n in totals], "a total of other activities")
    sizes, since = amounts.sum(axis=1), 0
    for n in (n for n in free if n not in totals):
        rest = [other for other in range(len(names)) if other != n and other not in totals]
        before = [other for other in rest if since <= other < n]
        for parts in (rest, before):
            is_near = abs(sizes[parts].sum() - sizes[n]) <= 0.05 * sizes[n]
            if np.count_nonzero(sizes[parts]) < 2 - TOTAL.is_in(names[n]) or not is_near:
                continue
            if is_sum(amounts[n], amounts[parts]):
                if _is_taken_for_total(names, amounts, n, parts, context):
                    totals.append(n)
                    since = n + 1
                break
        else:
            if TOTAL.is_in(names[n]) and len(names) > 1:
                fix = f"If it is a total, give --leave-out '{names[n]}'."
                context.note(f"{names[n]!r} is not the sum of others, and was kept. {fix}")
    return totals


def _is_only_a_total(name: str) -> bool:
    """`Total loss` may be an activity, and `Total calls` is one beside `Chats`."""
    return says.is_generic(name) and not says.CALLS.is_in(name)


def _is_taken_for_total(
    names: list[str], amounts: Figures, n: int, parts: list[int], context: Context
) -> bool:
    rows = np.unique(amounts[parts][:, amounts[n] > 0], axis=1)
    overlap = np.count_nonzero(np.count_nonzero(rows, axis=0) > 1)
    what = f"the sum of {quoted(names[part] for part in parts)}"
    if TOTAL.is_in(names[n]) or says.ALL.is_in(names[n]) or overlap >= _ROWS_THAT_CONVINCE:
        context.left_out([names[n]], f"{what}; to keep it, list the activities with --columns")
        return True
    context.note(f"{names[n]!r} equals {what}. If it is a total, give --leave-out '{names[n]}'.")
    return False
